/* Where a field's surfaces cut a plane. A sphere's cut is a circle. That of a surface of revolution is traced
 * side by side: each side of its polygon turns into a piece of a cone, which a plane cuts in two arcs. */
#include "fields/outlines.h"

#include "numerics/vector.h"

enum { POINTS_OF_AN_ARC = 96 }; /* at most, where one side makes half a turn */

double cw_surface_distance(const cw_surface *surface, const double point[3]) {
    double offset[3], across[3];
    for (int i = 0; i < 3; i++) offset[i] = point[i] - surface->center[i];
    if (surface->corner_count == 0) return cw_norm(offset) - surface->radius;
    cw_cross(offset, surface->axis, across);
    const double rho = cw_norm(across), z = cw_dot(offset, surface->axis);
    double least = INFINITY;
    bool inside = false;
    for (size_t i = 0; i < surface->corner_count; i++) {
        const double *a = surface->corners[i], *b = surface->corners[(i + 1) % surface->corner_count];
        const double side[2] = {b[0] - a[0], b[1] - a[1]}, to[2] = {rho - a[0], z - a[1]};
        const double square = side[0] * side[0] + side[1] * side[1];
        if (square == 0 || (a[0] == 0 && b[0] == 0)) continue; /* the axis is no surface */
        if ((a[1] > z) != (b[1] > z) && to[0] < to[1] * side[0] / side[1]) inside = !inside;
        const double t = fmax(0, fmin(1, (to[0] * side[0] + to[1] * side[1]) / square));
        const double x = to[0] - t * side[0], y = to[1] - t * side[1];
        least = fmin(least, x * x + y * y);
    }
    return inside ? -sqrt(least) : sqrt(least);
}

/* The plane, seen from a surface. With e1 the unit vector along the normal's part across the axis and
 * e2 = axis x e1, the plane is tilt x1 + along z = height. */
typedef struct {
    const cw_surface *surface;
    double tilt, along, height;
    double centre[2], e1[2], e2[2], axis[2]; /* along u and v */
    cw_pool *pool;
    cw_section *sections;
    size_t count;
} cutter;

static void set_cutter(const double origin[3], const double u[3], const double v[3], cutter *self) {
    const cw_surface *surface = self->surface;
    double normal[3], offset[3], e1[3], e2[3];
    cw_cross(u, v, normal);
    for (int i = 0; i < 3; i++) offset[i] = surface->center[i] - origin[i];
    cw_cross(surface->axis, normal, e2);
    self->tilt = cw_norm(e2);
    if (self->tilt < 1e-9) self->tilt = 0;
    for (int i = 0; i < 3; i++) e2[i] = self->tilt > 0 ? e2[i] / self->tilt : v[i];
    cw_cross(e2, surface->axis, e1);
    self->along = cw_dot(normal, surface->axis);
    self->height = -cw_dot(offset, normal);
    for (int k = 0; k < 2; k++) {
        const double *direction = k == 0 ? u : v;
        self->centre[k] = cw_dot(offset, direction);
        self->e1[k] = cw_dot(e1, direction);
        self->e2[k] = cw_dot(e2, direction);
        self->axis[k] = cw_dot(surface->axis, direction);
    }
}

static void add_circle(cutter *self, double radius) {
    self->sections[self->count++] =
        (cw_section){self->surface, {self->centre[0], self->centre[1]}, .radius = radius};
}

/* A plane across the axis cuts each side that passes its height in a circle. */
static void cut_across(cutter *self) {
    const cw_surface *surface = self->surface;
    const double z = self->height / self->along;
    for (size_t i = 0; i < surface->corner_count; i++) {
        const double *a = surface->corners[i], *b = surface->corners[(i + 1) % surface->corner_count];
        if ((a[1] > z) != (b[1] > z) && a[0] + b[0] > 0)
            add_circle(self, a[0] + (z - a[1]) * (b[0] - a[0]) / (b[1] - a[1]));
    }
}

/* The circle of a corner meets the plane at this x1, if |x1| <= rho. */
static double x1_at(const cutter *self, const double corner[2]) {
    return (self->height - self->along * corner[1]) / self->tilt;
}

/* Narrows the fractions [from, to] of a side to those where rho > |x1|. Both are linear along it. */
static bool clip_side(const cutter *self, const double a[2], const double b[2], double *from, double *to) {
    *from = 0;
    *to = 1;
    for (int sign = -1; sign <= 1; sign += 2) {
        const double first = a[0] + sign * x1_at(self, a), last = b[0] + sign * x1_at(self, b);
        if (first <= 0 && last <= 0) return false;
        if (first < 0) *from = fmax(*from, first / (first - last));
        if (last < 0) *to = fmin(*to, first / (first - last));
    }
    return *from < *to;
}

/* A run of points (rho, z) becomes a curve with x2 >= 0 and its mirror image. These join at the run's ends,
 * or are two curves if the run is the whole polygon. */
static cw_status add_run(cutter *self, size_t length, const double (*run)[2], bool whole, cw_error *error) {
    double(*points)[2];
    CW_ALLOCATE(self->pool, points, 2 * length, error);
    for (size_t i = 0; i < length; i++) {
        const double x1 = x1_at(self, run[i]), x2 = sqrt(fmax(0, run[i][0] * run[i][0] - x1 * x1));
        for (int k = 0; k < 2; k++) {
            const double middle = self->centre[k] + x1 * self->e1[k] + run[i][1] * self->axis[k];
            points[i][k] = middle + x2 * self->e2[k];
            points[2 * length - 1 - i][k] = middle - x2 * self->e2[k];
        }
    }
    for (size_t half = 0; half < (whole ? 2U : 1U); half++)
        self->sections[self->count++] =
            (cw_section){self->surface, .point_count = whole ? length : 2 * length,
                         .points = (const double(*)[2])points + half * length};
    return CW_OK;
}

/* The azimuth at which the circle of a point of the side meets the plane. */
static double azimuth_at(const cutter *self, const double a[2], const double b[2], double t) {
    const double point[2] = {a[0] + t * (b[0] - a[0]), a[1] + t * (b[1] - a[1])};
    return point[0] > 0 ? acos(fmax(-1, fmin(1, x1_at(self, point) / point[0]))) : CW_PI / 2;
}

static cw_status cut_obliquely(cutter *self, cw_error *error) {
    CW_SCRATCH(scratch);
    const cw_surface *surface = self->surface;
    const size_t corners = surface->corner_count;
    size_t start = 0, length = 0;
    double(*run)[2];
    CW_ALLOCATE(&scratch, run, corners * (POINTS_OF_AN_ARC + 2), error);
    while (start < corners && surface->corners[start][0] > fabs(x1_at(self, surface->corners[start])))
        start++;
    for (size_t i = start; i < start + corners; i++) {
        const double *a = surface->corners[i % corners], *b = surface->corners[(i + 1) % corners];
        double from, to;
        if (clip_side(self, a, b, &from, &to)) {
            const double turn = fabs(azimuth_at(self, a, b, to) - azimuth_at(self, a, b, from));
            const int steps = 1 + (int)(POINTS_OF_AN_ARC * sqrt(turn / CW_PI));
            for (int k = length > 0; k <= steps; k++, length++) {
                const double t = from + (to - from) * (1 - cos(CW_PI * k / steps)) / 2;
                for (int c = 0; c < 2; c++) run[length][c] = a[c] + t * (b[c] - a[c]);
            }
        }
        if (length == 0 || (b[0] > fabs(x1_at(self, b)) && i + 1 < start + corners)) continue;
        CW_TRY(add_run(self, length, (const double(*)[2])run, start == corners, error));
        length = 0;
    }
    return CW_OK;
}

cw_status cw_fields_outlines(const cw_fields *fields, const double origin[3], const double u[3],
                             const double v[3], cw_pool *pool, size_t *count, const cw_section **sections,
                             cw_error *error) {
    cutter self = {.pool = pool};
    size_t most = 0;
    for (size_t i = 0; i < fields->surface_count; i++) most += fields->surfaces[i].corner_count + 2;
    CW_ALLOCATE(pool, self.sections, most, error);
    for (size_t i = 0; i < fields->surface_count; i++) {
        self.surface = &fields->surfaces[i];
        set_cutter(origin, u, v, &self);
        const double radius = self.surface->radius, height = fabs(self.height);
        if (height >= radius) continue;
        if (self.surface->corner_count == 0)
            add_circle(&self, sqrt(radius - height) * sqrt(radius + height));
        else if (self.tilt == 0)
            cut_across(&self);
        else
            CW_TRY(cut_obliquely(&self, error));
    }
    *count = self.count;
    *sections = self.sections;
    return CW_OK;
}
