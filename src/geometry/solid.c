/* The outlines of solids of revolution. */
#include "geometry/solid.h"

#include "numerics/vector.h"

#include <stdio.h>
#include <string.h>

enum { POINTS_PER_TURN = 512, SCANNED_PIECES = 32, MAX_PIECES = 2048 };

static const double LEAST_LENGTH = 1e-30, GREATEST_LENGTH = 1e30;

/* Points of an outline that are nearer than this fraction of its size are one point. */
static const double SAME_POINT = 1e-9;

/* The same for the ends of a curve, where a square root may magnify the rounding of a formula. */
static const double SAME_END = 1e-6;

static const double CURVE_TOLERANCE = 2e-14, NOISIEST_CURVE = 1e-9;

void cw_arc_at(const cw_arc *arc, double t, double point[2]) {
    const double u = arc->from + t * (arc->to - arc->from);
    for (int i = 0; i < 2; i++) {
        if (t <= 0 || t >= 1)
            point[i] = arc->ends[t >= 1][i];
        else if (arc->kind == CW_ARC_LINE)
            point[i] = arc->ends[0][i] + t * (arc->ends[1][i] - arc->ends[0][i]);
        else if (arc->kind == CW_ARC_ELLIPSE)
            point[i] = arc->center[i] + arc->scale[i] * (i == 0 ? cos(u) : sin(u));
        else
            point[i] =
                arc->center[i] + arc->scale[i] * cw_table_within(&arc->tables[i], u, arc->from, arc->to);
    }
}

cw_arc cw_arc_moved(cw_arc arc, const double scale[2], double shift) {
    for (int i = 0; i < 2; i++) {
        arc.scale[i] *= scale[i];
        arc.center[i] = scale[i] * arc.center[i] + i * shift;
        for (int end = 0; end < 2; end++) arc.ends[end][i] = scale[i] * arc.ends[end][i] + i * shift;
    }
    return arc;
}

static cw_arc ellipse(double rho, double z, double across, double along, double from, double to) {
    cw_arc arc = {
        .kind = CW_ARC_ELLIPSE, .center = {rho, z}, .scale = {across, along}, .from = from, .to = to};
    for (int end = 0; end < 2; end++) {
        const double u = end ? to : from, end_rho = rho + across * cos(u);
        arc.ends[end][0] = end_rho > SAME_POINT * across ? end_rho : 0;
        arc.ends[end][1] = z + along * sin(u);
    }
    return arc;
}

cw_arc cw_arc_of_sphere(double radius) {
    return ellipse(0, 0, radius, radius, -CW_PI / 2, CW_PI / 2);
}

double cw_segment_distance(const double point[2], const double a[2], const double b[2]) {
    const double x = b[0] - a[0], y = b[1] - a[1], px = point[0] - a[0], py = point[1] - a[1];
    const double square = x * x + y * y, along = square > 0 ? (px * x + py * y) / square : 0;
    const double t = along < 0 ? 0 : along > 1 ? 1 : along;
    return sqrt((px - t * x) * (px - t * x) + (py - t * y) * (py - t * y));
}

double cw_meridian_area(const cw_meridian *outline) {
    double twice = 0;
    for (size_t i = 0; i < outline->point_count; i++) {
        const double *a = outline->points[i], *b = outline->points[(i + 1) % outline->point_count];
        twice += (a[0] + b[0]) * (b[1] - a[1]);
    }
    return fabs(twice) / 2;
}

static size_t steps_along(const cw_arc *arc) {
    if (arc->kind == CW_ARC_LINE) return 1;
    const double turns = fabs(arc->to - arc->from) / (arc->kind == CW_ARC_ELLIPSE ? 2 * CW_PI : 0.5);
    return 2 * (size_t)(1 + turns * POINTS_PER_TURN / 2);
}

static cw_status trace(const cw_arc *arcs, size_t count, cw_pool *pool, cw_meridian *outline,
                       cw_error *error) {
    size_t room = 0, used = 0;
    for (size_t i = 0; i < count; i++) room += steps_along(&arcs[i]) + 1;
    double(*points)[2];
    CW_ALLOCATE(pool, points, room, error);
    for (size_t i = 0; i < count; i++) {
        const size_t steps = steps_along(&arcs[i]);
        const double *end = arcs[i].ends[1], *next = arcs[(i + 1) % count].ends[0];
        const bool joined = end[0] == next[0] && end[1] == next[1];
        for (size_t j = 0; j < steps + !joined; j++)
            cw_arc_at(&arcs[i], (double)j / (double)steps, points[used++]);
    }
    *outline = (cw_meridian){count, arcs, used, (const double(*)[2])points};
    return CW_OK;
}

cw_status cw_meridian_move(cw_meridian *outline, double sign, double shift, cw_pool *pool, cw_error *error) {
    cw_arc *arcs;
    CW_ALLOCATE(pool, arcs, outline->arc_count, error);
    for (size_t i = 0; i < outline->arc_count; i++)
        arcs[i] = cw_arc_moved(outline->arcs[i], (const double[]){1, sign}, shift);
    return trace(arcs, outline->arc_count, pool, outline, error);
}

cw_status cw_meridian_of_shell(double inner, double outer, cw_pool *pool, cw_meridian *outline,
                               cw_error *error) {
    cw_arc *arcs;
    CW_ALLOCATE(pool, arcs, 2, error);
    arcs[0] = cw_arc_of_sphere(outer);
    arcs[1] = ellipse(0, 0, inner, inner, CW_PI / 2, -CW_PI / 2);
    return trace(arcs, inner > 0 ? 2 : 1, pool, outline, error);
}

/* ---- Shapes ---- */

typedef struct {
    const cw_solid *solid;
    char name[160];
    cw_arc *arcs;
    size_t count;
    cw_pool *pool;
    cw_error *error;
} builder;

static cw_status check_length(const builder *self, const char *key, double length, bool optional) {
    if ((optional && length == 0) || (length >= LEAST_LENGTH && length <= GREATEST_LENGTH)) return CW_OK;
    return CW_FAIL(self->error, length > 0 && isfinite(length) ? CW_LIMIT : CW_INVALID,
                   "'%s' of %s is %g; a length must be between the limits %g and %g", key, self->name, length,
                   LEAST_LENGTH, GREATEST_LENGTH);
}

/* Leaves out a line of no length, and one along the axis. */
static void add_line(builder *self, const double a[2], const double b[2], double size) {
    if (hypot(a[0] - b[0], a[1] - b[1]) <= SAME_POINT * size || (a[0] == 0 && b[0] == 0)) return;
    self->arcs[self->count++] = (cw_arc){.kind = CW_ARC_LINE, .ends = {{a[0], a[1]}, {b[0], b[1]}}};
}

/* A circle of radius r touches both sides of a corner at r tan(turn / 2) from it. A tip's is about the axis.
 */
static cw_status add_cone(builder *self, double bottom, double top) {
    const double height = self->solid->height, r = self->solid->rounding, half = height / 2;
    CW_TRY(check_length(self, "radius", bottom, false));
    CW_TRY(check_length(self, "tip_radius", top, true));
    CW_TRY(check_length(self, "height", height, false));
    CW_TRY(check_length(self, "rounding", r, true));
    const double side = hypot(bottom - top, height), normal = atan2(bottom - top, height);
    const double low = tan((CW_PI / 2 + normal) / 2), high = tan((CW_PI / 2 - normal) / (top > 0 ? 2 : 1));
    const double most = fmin(fmin(bottom / low, side / (low + high)), top > 0 ? top / high : INFINITY);
    if (r > most * (1 + SAME_POINT))
        return CW_FAIL(self->error, CW_INVALID, "'rounding' of %s is %g, but at most %.12g fits", self->name,
                       r, most);
    const double size = fmax(side, fmax(bottom, top));
    const cw_arc fillets[2] = {ellipse(bottom - r * low, r - half, r, r, -CW_PI / 2, normal),
                               top > 0 ? ellipse(top - r * high, half - r, r, r, normal, CW_PI / 2)
                                       : ellipse(0, half - r / sin(normal), r, r, normal, CW_PI / 2)};
    const double *last = (const double[]){0, -half};
    for (int i = 0; i < 2; i++) {
        add_line(self, last, fillets[i].ends[0], size);
        if (r > 0) self->arcs[self->count++] = fillets[i];
        last = fillets[i].ends[1];
    }
    add_line(self, last, (const double[]){0, last[1]}, size);
    return CW_OK;
}

static cw_status add_torus(builder *self) {
    const double major = self->solid->major, minor = self->solid->minor;
    CW_TRY(check_length(self, "major", major, false));
    CW_TRY(check_length(self, "minor", minor, false));
    if (minor >= major)
        return CW_FAIL(self->error, CW_INVALID, "%s reaches its axis; 'minor' must be below 'major'",
                       self->name);
    self->arcs[self->count++] = ellipse(major, 0, minor, minor, 0, 2 * CW_PI);
    self->arcs[0].ends[1][1] = 0;
    return CW_OK;
}

static cw_status crosses_axis(const builder *self, const double point[2]) {
    return CW_FAIL(self->error, CW_INVALID,
                   "%s crosses the axis: it reaches rho = %g at z = %g; keep rho at 0 or more", self->name,
                   point[0], point[1]);
}

static cw_status add_corners(builder *self) {
    const size_t count = self->solid->corner_count;
    const double *corners = self->solid->corners;
    if (count < 3 || !corners)
        return CW_FAIL(self->error, CW_INVALID, "%s needs at least 3 corners", self->name);
    if (count > CW_MAX_ARCS)
        return CW_FAIL(self->error, CW_LIMIT,
                       "%s has more corners than the limit of %d; give a smooth outline as a function",
                       self->name, CW_MAX_ARCS);
    for (size_t i = 0; i < 2 * count; i++)
        if (!isfinite(corners[i]))
            return CW_FAIL(self->error, CW_INVALID, "%s has a corner that is not finite", self->name);
    const double size = cw_largest(2 * count, corners);
    CW_TRY(check_length(self, "outline", size, false));
    for (size_t i = 0; i < count; i++) {
        double ends[2][2];
        for (size_t end = 0; end < 2; end++) {
            memcpy(ends[end], corners + 2 * ((i + end) % count), sizeof ends[end]);
            if (fabs(ends[end][0]) <= SAME_POINT * size) ends[end][0] = 0;
        }
        if (ends[0][0] < 0) return crosses_axis(self, ends[0]);
        add_line(self, ends[0], ends[1], size);
    }
    return CW_OK;
}

typedef struct {
    const cw_point_function *curve;
    int index;
} coordinate;

static cw_status coordinate_at(void *user, double u, double *value, cw_error *error) {
    const coordinate *self = user;
    double point[2] = {NAN, NAN};
    CW_TRY(self->curve->call(self->curve->user, &u, point, error));
    *value = point[self->index];
    return CW_OK;
}

static cw_status tabulate_curve(const builder *self, cw_table tables[2]) {
    if (!self->solid->curve.call) return CW_FAIL(self->error, CW_INVALID, "%s has no function", self->name);
    const cw_table_request request = {0, 1, CURVE_TOLERANCE, SCANNED_PIECES, "outline", "u", MAX_PIECES};
    for (int i = 0; i < 2; i++) {
        const cw_function function = {.call = coordinate_at, .user = &(coordinate){&self->solid->curve, i}};
        CW_TRY(cw_table_new(&function, &request, self->pool, &tables[i], self->error));
        if (tables[i].accuracy > NOISIEST_CURVE)
            return CW_FAIL(self->error, CW_INVALID,
                           "%s is noisy, by %.1g of its size; give a smooth function, or a list of corners",
                           self->name, tables[i].accuracy);
        CW_TRY(check_length(self, "outline", tables[i].peak, false));
    }
    return CW_OK;
}

/* The first u beyond `from` at which either coordinate has a kink, or 1. */
static double next_break(const cw_table tables[2], double from) {
    double to = 1;
    for (int i = 0; i < 2; i++)
        for (size_t j = 0; j < tables[i].break_count; j++) {
            const double u = tables[i].breaks[j];
            if (u > from + SAME_END && u < 1 - SAME_END) to = fmin(to, u);
        }
    return to;
}

/* A table is poor at a square root, so the curve itself gives its ends, unless it fails just there. */
static void read_end(const builder *self, double u, double point[2]) {
    const cw_point_function *curve = &self->solid->curve;
    double found[2] = {NAN, NAN};
    cw_error ignored;
    if (curve->call(curve->user, &u, found, &ignored) == CW_OK && isfinite(found[0] + found[1]))
        memcpy(point, found, sizeof found);
}

static cw_status add_curve(builder *self) {
    cw_table *tables;
    CW_ALLOCATE(self->pool, tables, 2, self->error);
    CW_TRY(tabulate_curve(self, tables));
    const double near = SAME_END * fmax(tables[0].peak, tables[1].peak);
    double first[2] = {0}, last[2] = {0}, from = 0;
    while (from < 1) {
        cw_arc arc = {.kind = CW_ARC_TABLE,
                      .scale = {1, 1},
                      .from = from,
                      .to = next_break(tables, from),
                      .tables = tables};
        for (int end = 0; end < 2; end++) {
            for (int i = 0; i < 2; i++)
                arc.ends[end][i] = cw_table_within(&tables[i], end ? arc.to : from, from, arc.to);
            if (end ? arc.to == 1 : from == 0) read_end(self, end, arc.ends[end]);
            if (fabs(arc.ends[end][0]) <= near) arc.ends[end][0] = 0;
        }
        if (from > 0 && hypot(arc.ends[0][0] - last[0], arc.ends[0][1] - last[1]) > near)
            return CW_FAIL(self->error, CW_INVALID,
                           "%s jumps at u = %g, from rho = %g, z = %g; make it continuous", self->name, from,
                           last[0], last[1]);
        memcpy(from > 0 ? arc.ends[0] : first, from > 0 ? last : arc.ends[0], sizeof last);
        if (arc.to == 1 && hypot(arc.ends[1][0] - first[0], arc.ends[1][1] - first[1]) <= near)
            memcpy(arc.ends[1], first, sizeof first);
        memcpy(last, arc.ends[1], sizeof last);
        if (self->count == CW_MAX_ARCS)
            return CW_FAIL(self->error, CW_LIMIT, "%s has more corners than the limit of %d", self->name,
                           CW_MAX_ARCS);
        double middle[2];
        cw_arc_at(&arc, 0.382, middle); /* where no symmetry puts it on the axis */
        const double length = hypot(middle[0] - last[0], middle[1] - last[1]);
        if (fabs(middle[0]) + fabs(arc.ends[0][0]) + fabs(last[0]) > near && length > near)
            self->arcs[self->count++] = arc;
        from = arc.to;
    }
    if (first[0] < 0 || last[0] < 0) return crosses_axis(self, first[0] < 0 ? first : last);
    if ((first[0] == 0 && last[0] == 0) || (first[0] == last[0] && first[1] == last[1])) return CW_OK;
    return CW_FAIL(
        self->error, CW_INVALID,
        "%s is open: it runs from rho = %g, z = %g to rho = %g, z = %g. Let it end where it begins, or "
        "let both ends lie on the axis",
        self->name, first[0], first[1], last[0], last[1]);
}

static cw_status add_shape(builder *self) {
    const cw_solid *solid = self->solid;
    switch (solid->shape) {
    case CW_SHAPE_SPHEROID:
        CW_TRY(check_length(self, "equatorial", solid->equatorial, false));
        CW_TRY(check_length(self, "polar", solid->polar, false));
        self->arcs[self->count++] = ellipse(0, 0, solid->equatorial, solid->polar, -CW_PI / 2, CW_PI / 2);
        return CW_OK;
    case CW_SHAPE_CYLINDER:
        return add_cone(self, solid->radius, solid->radius);
    case CW_SHAPE_CONE:
        return add_cone(self, solid->radius, solid->tip_radius);
    case CW_SHAPE_TORUS:
        return add_torus(self);
    case CW_SHAPE_CORNERS:
        return add_corners(self);
    case CW_SHAPE_CURVE:
        return add_curve(self);
    default:
        return CW_FAIL(self->error, CW_INVALID, "a solid has an unknown shape");
    }
}

cw_status cw_meridian_of_solid(const cw_solid *solid, cw_pool *pool, cw_meridian *outline, cw_error *error) {
    builder self = {.solid = solid, .pool = pool, .error = error};
    cw_solid_name(solid, self.name, sizeof self.name);
    CW_ALLOCATE(pool, self.arcs, CW_MAX_ARCS, error);
    CW_TRY(add_shape(&self));
    if (self.count == 0) return CW_FAIL(error, CW_INVALID, "%s encloses nothing", self.name);
    CW_TRY(trace(self.arcs, self.count, pool, outline, error));
    const double *leftmost = outline->points[0];
    for (size_t i = 0; i < outline->point_count; i++)
        if (outline->points[i][0] < leftmost[0]) leftmost = outline->points[i];
    const double size = cw_largest(2 * outline->point_count, outline->points[0]);
    return leftmost[0] < -SAME_POINT * size ? crosses_axis(&self, leftmost) : CW_OK;
}

void cw_solid_name(const cw_solid *solid, char *text, size_t size) {
    char shape[80] = "solid of revolution";
    if (solid->shape == CW_SHAPE_SPHEROID)
        (void)snprintf(shape, sizeof shape, "spheroid of semi-axes %g and %g", solid->equatorial,
                       solid->polar);
    else if (solid->shape == CW_SHAPE_TORUS)
        (void)snprintf(shape, sizeof shape, "torus of radii %g and %g", solid->major, solid->minor);
    else if (solid->shape == CW_SHAPE_CYLINDER || solid->shape == CW_SHAPE_CONE)
        (void)snprintf(shape, sizeof shape, "%s of radius %g and height %g",
                       solid->shape == CW_SHAPE_CONE ? "cone" : "cylinder", solid->radius, solid->height);
    else if (solid->shape == CW_SHAPE_CORNERS)
        (void)snprintf(shape, sizeof shape, "outline of %zu corners", solid->corner_count);
    else if (solid->shape == CW_SHAPE_CURVE)
        (void)snprintf(shape, sizeof shape, "outline");
    (void)snprintf(text, size, "the %s about (%g, %g, %g)", shape, solid->center[0], solid->center[1],
                   solid->center[2]);
}
