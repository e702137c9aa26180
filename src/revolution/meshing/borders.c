/* Cutting outlines into segments. */
#include "revolution/meshing/borders.h"

#include "numerics/vector.h"
#include "revolution/tuning.h"

#include <string.h>

enum { HALF_DISC = -1, BISECTIONS = 52 };

static const double SAME_POINT = 1e-9;
static const double STRAIGHT = 1e-3; /* a smaller angle between tangents is none */
static const double TANGENT_STEP = 1e-8;
static const double NOISE_GAIN = 20; /* from a curve to its bulge, which divides by t (1 - t) */

/* Shorter segments may be as long as they like beside a gap. Otherwise an acute corner would be cut for ever.
 */
static const double SHORT = 0.04;

typedef struct cw_border {
    cw_arc arc;
    double from, to;
    int ends[2], filling;
    int same; /* the first border with this shape, which alone has segments */
} border;

typedef struct {
    cw_borders *made;
    double cosines[CW_TABLE_TERMS][CW_TABLE_TERMS];
    cw_error *error;
} builder;

static double distance(const double a[2], const double b[2]) {
    return sqrt((a[0] - b[0]) * (a[0] - b[0]) + (a[1] - b[1]) * (a[1] - b[1]));
}

/* Positive if p is to the left of the line from a to b. */
static double side(const double a[2], const double b[2], const double p[2]) {
    return (b[0] - a[0]) * (p[1] - a[1]) - (b[1] - a[1]) * (p[0] - a[0]);
}

/* The place is given in the frame of the part that is named first. */
static cw_status conflict(const cw_borders *self, int first, int second, const double at[2], const char *verb,
                          cw_error *error) {
    const int one = first > second ? first : second, other = first > second ? second : first;
    if (one == HALF_DISC) return CW_FAIL(error, CW_LIMIT, "a body of revolution is too large to mesh");
    const cw_filling *fillings = self->assembly->fillings, *named = &fillings[one];
    const double radius = self->assembly->ball.radius;
    return CW_FAIL(
        error, CW_INVALID,
        "%s %s %s near its rho = %.4g, z = %.4g. Surfaces may share flat faces and corners, but must not "
        "cross, or come within %.2g without an angle",
        named->name.text, verb,
        other == HALF_DISC ? "the axis"
        : other == one     ? "itself"
                           : fillings[other].name.text,
        radius * at[0], named->sign * (radius * at[1] - named->shift) + 0.0, radius * CW_SHORTEST_SEGMENT);
}

static cw_status too_many(cw_error *error) {
    return CW_FAIL(
        error, CW_LIMIT,
        "the outlines of a body of revolution need more segments than the limit of %d; widen its thinnest "
        "gaps and layers, or give it fewer corners",
        CW_MAX_SEGMENTS);
}

/* ---- Borders ---- */

static int point_at(cw_borders *self, const double at[2]) {
    for (size_t i = 0; i < self->point_count; i++)
        if (distance(self->points[i], at) <= SAME_POINT) return (int)i;
    memcpy(self->points[self->point_count], at, sizeof *self->points);
    return (int)self->point_count++;
}

static cw_status add_border(cw_borders *self, border added, cw_error *error) {
    if (self->border_count == CW_MAX_SEGMENTS) return too_many(error);
    double middle[2], other_middle[2];
    cw_arc_at(&added.arc, (added.from + added.to) / 2, middle);
    added.same = (int)self->border_count;
    for (int i = (int)self->border_count - 1; i >= 0; i--) {
        const border *other = &self->borders[i];
        const int flip = other->ends[0] != added.ends[0];
        if (other->ends[flip] != added.ends[0] || other->ends[!flip] != added.ends[1]) continue;
        cw_arc_at(&other->arc, (other->from + other->to) / 2, other_middle);
        if (distance(middle, other_middle) > SAME_POINT) continue;
        if (other->filling == added.filling)
            return conflict(self, added.filling, added.filling, middle, "runs back along", error);
        added.same = other->same;
    }
    self->borders[self->border_count++] = added;
    return CW_OK;
}

static cw_status add_arc(cw_borders *self, const cw_arc *arc, int filling, cw_error *error) {
    const int last = point_at(self, arc->ends[1]);
    const double length = distance(arc->ends[0], arc->ends[1]);
    border piece = {*arc, .ends = {0, point_at(self, arc->ends[0])}, .filling = filling};
    while (piece.to < 1) {
        piece = (border){*arc, piece.to, 1, {piece.ends[1], last}, filling, 0};
        for (int i = 0; arc->kind == CW_ARC_LINE && i < (int)self->point_count; i++) {
            if (i == last || i == piece.ends[0]) continue;
            const double t = distance(arc->ends[0], self->points[i]) / length;
            if (t > piece.from && t < piece.to &&
                cw_segment_distance(self->points[i], arc->ends[0], arc->ends[1]) <= SAME_POINT) {
                piece.to = t;
                piece.ends[1] = i;
            }
        }
        if (arc->kind != CW_ARC_LINE || piece.ends[0] != piece.ends[1])
            CW_TRY(add_border(self, piece, error));
    }
    return CW_OK;
}

static cw_status gather(cw_borders *self, cw_error *error) {
    const cw_assembly *assembly = self->assembly;
    const double scale[2] = {1 / assembly->ball.radius, 1 / assembly->ball.radius};
    const cw_arc outer = cw_arc_of_sphere(1), axis = {.kind = CW_ARC_LINE, .ends = {{0, 1}, {0, -1}}};
    for (int pass = 0; pass < 2; pass++) { /* all ends first, as they cut the lines */
        if (pass == 1) {
            CW_TRY(add_arc(self, &outer, HALF_DISC, error));
            CW_TRY(add_arc(self, &axis, HALF_DISC, error));
        }
        for (size_t f = 0; f < assembly->filling_count; f++)
            for (size_t i = 0; i < assembly->fillings[f].outline.arc_count; i++) {
                const cw_arc arc = cw_arc_moved(assembly->fillings[f].outline.arcs[i], scale, 0);
                if (self->point_count > CW_MAX_SEGMENTS) return too_many(error);
                for (int end = 0; end < 2; end++) (void)point_at(self, arc.ends[end]);
                if (pass == 1) CW_TRY(add_arc(self, &arc, (int)f, error));
            }
    }
    return CW_OK;
}

/* ---- Corners ---- */

/* The unit tangent that leads from one end into a border. */
static void tangent(const border *piece, int end, double direction[2]) {
    double at[2];
    const double t = end ? piece->to : piece->from;
    const double step = piece->arc.kind == CW_ARC_LINE    ? 0.5
                        : piece->arc.kind == CW_ARC_TABLE ? TANGENT_STEP
                                                          : STRAIGHT / 100;
    cw_arc_at(&piece->arc, t + (end ? -step : step) * (piece->to - piece->from), at);
    cw_arc_at(&piece->arc, t + (end ? -2 * step : 2 * step) * (piece->to - piece->from), direction);
    const double length = distance(at, direction);
    for (int i = 0; i < 2; i++) direction[i] = length > 0 ? (direction[i] - at[i]) / length : 0;
}

static double length_of(const border *piece) {
    double length = 0, a[2], b[2];
    for (int i = 0; i < 8; i++) {
        cw_arc_at(&piece->arc, piece->from + (piece->to - piece->from) * i / 8, a);
        cw_arc_at(&piece->arc, piece->from + (piece->to - piece->from) * (i + 1) / 8, b);
        length += distance(a, b);
    }
    return length;
}

/* Whether two borders that meet without an angle are one analytic curve, as far as can be told. */
static bool continues(const border *a, const border *b) {
    if (a == b || (a->arc.kind == CW_ARC_LINE && b->arc.kind == CW_ARC_LINE)) return true;
    return a->arc.kind == CW_ARC_ELLIPSE && b->arc.kind == CW_ARC_ELLIPSE &&
           distance(a->arc.center, b->arc.center) <= SAME_POINT &&
           fabs(a->arc.scale[0] - b->arc.scale[0]) <= SAME_POINT;
}

static void find_corner(cw_borders *self, int vertex) {
    const border *met[2] = {NULL, NULL};
    double tangents[2][2] = {{0}}, shortest = self->assembly->tight / self->assembly->ball.radius;
    int count = 0;
    for (size_t i = 0; i < self->border_count; i++)
        for (int end = 0; end < 2; end++) {
            const border *piece = &self->borders[i];
            if (piece->ends[end] != vertex || piece->filling == HALF_DISC || piece->same != (int)i) continue;
            if (count < 2) tangent(met[count] = piece, end, tangents[count]);
            shortest = fmin(shortest, length_of(piece));
            count++;
        }
    if (count == 0) return;
    const double *at = self->points[vertex];
    if (at[0] == 0) { /* a border goes on in its mirror image */
        met[1] = met[0];
        tangents[1][0] = -tangents[0][0];
        tangents[1][1] = tangents[0][1];
        count *= 2;
    }
    const double cosine = -(tangents[0][0] * tangents[1][0] + tangents[0][1] * tangents[1][1]);
    const double turn = count == 2 ? acos(fmax(-1, fmin(1, cosine))) : CW_PI / 2;
    if (turn < STRAIGHT && met[1] && continues(met[0], met[1])) return;
    self->corners[self->corner_count++] =
        (cw_corner){vertex, {at[0], at[1]}, CW_CORNER_REACH * shortest, turn};
}

/* ---- Segments ---- */

/* The point of a segment's arc that lies over the fraction t of its chord. */
static void over_chord(const cw_borders *self, const cw_border_segment *segment, double t, double point[2]) {
    const double *a = self->points[segment->ends[0]], *b = self->points[segment->ends[1]];
    const double chord[2] = {b[0] - a[0], b[1] - a[1]}, square = chord[0] * chord[0] + chord[1] * chord[1];
    double low = segment->from, high = segment->to, along = t;
    for (int step = 0; step < BISECTIONS; step++) {
        cw_arc_at(&self->borders[segment->border].arc, (low + high) / 2, point);
        along = ((point[0] - a[0]) * chord[0] + (point[1] - a[1]) * chord[1]) / square;
        *(along < t ? &low : &high) = (low + high) / 2;
    }
    for (int i = 0; i < 2; i++) point[i] += (t - along) * chord[i];
}

/* Fits the bulge, with the arc's own parameter or with the distance along the chord. */
static bool fit(const builder *self, cw_border_segment *segment, bool by_chord) {
    enum { N = CW_TABLE_TERMS };
    const double *a = self->made->points[segment->ends[0]], *b = self->made->points[segment->ends[1]];
    const double length = distance(a, b);
    cw_bulge *bulge = &segment->bulge;
    double across = 0, whole = 0, tail = 0;
    *bulge = (cw_bulge){0};
    for (int j = 0; j < N; j++) {
        const double t = (1 + self->cosines[1][j]) / 2;
        double point[2];
        if (by_chord)
            over_chord(self->made, segment, t, point);
        else
            cw_arc_at(&self->made->borders[segment->border].arc,
                      segment->from + t * (segment->to - segment->from), point);
        const double chord[2] = {a[0] + t * (b[0] - a[0]), a[1] + t * (b[1] - a[1])};
        across = fmax(across, fabs(side(a, b, point)) / (length * t * (1 - t)));
        whole = fmax(whole, distance(point, chord) / (t * (1 - t)));
        for (int i = 0; i < 2; i++)
            for (int k = 0; k < N; k++)
                bulge->series[i][k] +=
                    (k ? 2.0 : 1.0) / N * self->cosines[k][j] * (point[i] - chord[i]) / (t * (1 - t));
    }
    for (int i = 0; i < 2; i++) {
        for (int k = N - 1; k > 0; k--)
            bulge->slopes[i][k - 1] = (k + 1 < N ? bulge->slopes[i][k + 1] : 0) + 4 * k * bulge->series[i][k];
        bulge->slopes[i][0] /= 2;
        tail = fmax(tail, fmax(fabs(bulge->series[i][N - 1]), fabs(bulge->series[i][N - 2])));
    }
    segment->sagitta = across / 4;
    /* A short segment's misfit moves only a little of the surface. */
    const cw_table *tables = self->made->borders[segment->border].arc.tables;
    const double noise = tables ? NOISE_GAIN * fmax(tables[0].accuracy, tables[1].accuracy) : 0;
    return tail * fmin(1, length / SHORT) <= fmax(CW_CURVE_TAIL, noise) && whole <= length / 2;
}

static void shape(const builder *self, cw_border_segment *segment) {
    const cw_arc_kind kind = self->made->borders[segment->border].arc.kind;
    if (kind == CW_ARC_LINE) return;
    const bool open = segment->ends[0] != segment->ends[1];
    if (!open || !(fit(self, segment, false) || (kind == CW_ARC_TABLE && fit(self, segment, true))))
        segment->sagitta = INFINITY;
}

static cw_status split(const builder *self, size_t index) {
    cw_borders *made = self->made;
    if (made->segment_count == CW_MAX_SEGMENTS) return too_many(self->error);
    cw_border_segment *first = &made->segments[index], *second = first + 1;
    memmove(second, first, (made->segment_count++ - index) * sizeof *first);
    first->to = second->from = (first->from + first->to) / 2;
    first->ends[1] = second->ends[0] = (int)made->point_count++;
    cw_arc_at(&made->borders[first->border].arc, first->to, made->points[first->ends[1]]);
    shape(self, first);
    shape(self, second);
    return CW_OK;
}

/* Whether a segment is too long or too curved beside another. */
static bool crowds(const cw_borders *self, const cw_border_segment *segment, const double middle[2],
                   const cw_border_segment *other, double care) {
    const double *a = self->points[segment->ends[0]], *b = self->points[segment->ends[1]];
    const double *c = self->points[other->ends[0]], *d = self->points[other->ends[1]];
    const double length = distance(a, b);
    double gap = cw_segment_distance(middle, c, d);
    if (gap > 2 * length) return false;
    bool meets = false;
    for (int end = 0; end < 2; end++) {
        if (other->ends[end] == segment->ends[0] || other->ends[end] == segment->ends[1])
            meets = true;
        else
            gap = fmin(gap, cw_segment_distance(end ? d : c, a, b));
    }
    const bool crossing = !meets && side(a, b, c) * side(a, b, d) < 0 && side(c, d, a) * side(c, d, b) < 0 &&
                          fmax(fabs(side(a, b, c)), fabs(side(a, b, d))) > SAME_POINT * length;
    if (crossing || gap <= SAME_POINT || segment->sagitta > care * CW_SAGITTA_OVER_GAP * gap) return true;
    if (meets) return length > CW_SEGMENT_RATIO * distance(c, d);
    return length > fmax(SHORT, CW_LENGTH_OVER_GAP * gap);
}

static cw_status must_split(const builder *self, size_t index, double longest, double care, bool *must) {
    const cw_borders *made = self->made;
    const cw_border_segment *segment = &made->segments[index];
    const border *own = &made->borders[segment->border];
    const double length = distance(made->points[segment->ends[0]], made->points[segment->ends[1]]);
    double middle[2];
    cw_arc_at(&own->arc, (segment->from + segment->to) / 2, middle);
    /* A circle's sagitta is length turn / 8. */
    *must = length > longest || !(8 * segment->sagitta <= care * CW_SEGMENT_TURN * length);
    int neighbour = own->filling;
    for (size_t i = 0; i < made->segment_count && !*must; i++) {
        const cw_border_segment *other = &made->segments[i];
        *must = i != index && other->sagitta < INFINITY && crowds(made, segment, middle, other, care);
        if (*must) neighbour = made->borders[other->border].filling;
    }
    if (*must && fmax(length, 2 * distance(middle, made->points[segment->ends[0]])) < CW_SHORTEST_SEGMENT)
        return conflict(made, own->filling, neighbour, middle, "crosses or touches", self->error);
    return CW_OK;
}

static cw_status cut(const builder *self, double longest, double care) {
    cw_borders *made = self->made;
    for (size_t i = 0; i < made->border_count; i++) {
        const border *piece = &made->borders[i];
        if (piece->same != (int)i) continue;
        cw_border_segment *segment = &made->segments[made->segment_count++];
        *segment =
            (cw_border_segment){(int)i, {piece->ends[0], piece->ends[1]}, piece->from, .to = piece->to};
        shape(self, segment);
    }
    for (bool must, changed = true; changed;) {
        changed = false;
        for (size_t i = 0; i < made->segment_count; i++) {
            CW_TRY(must_split(self, i, longest, care, &must));
            if (must) CW_TRY(split(self, i++));
            changed = changed || must;
        }
    }
    while (made->outer_count < made->segment_count &&
           made->borders[made->segments[made->outer_count].border].filling == HALF_DISC)
        made->outer_count++;
    return CW_OK;
}

cw_status cw_borders_new(const cw_assembly *assembly, double longest, double care, cw_pool *pool,
                         cw_borders *borders, cw_error *error) {
    *borders = (cw_borders){.assembly = assembly};
    builder self = {.made = borders, .error = error};
    cw_chebyshev_cosines(self.cosines);
    CW_ALLOCATE(pool, borders->points, 2 * CW_MAX_SEGMENTS + 4, error);
    CW_ALLOCATE(pool, borders->borders, CW_MAX_SEGMENTS, error);
    CW_ALLOCATE(pool, borders->segments, CW_MAX_SEGMENTS, error);
    CW_TRY(gather(borders, error));
    CW_ALLOCATE(pool, borders->corners, borders->point_count, error);
    for (int vertex = 0; vertex < (int)borders->point_count; vertex++) find_corner(borders, vertex);
    return cut(&self, longest, care);
}

/* ---- Inside and outside ---- */

/* A ray from the point towards larger rho crosses the outline of each filling that holds it an odd number of
 * times. */
static void find_holders(const cw_borders *self, const double point[2], bool *odd, bool *inside) {
    memset(odd, 0, self->border_count * sizeof *odd);
    memset(inside, 0, self->assembly->filling_count * sizeof *inside);
    for (size_t i = self->outer_count; i < self->segment_count; i++) {
        const double *a = self->points[self->segments[i].ends[0]],
                     *b = self->points[self->segments[i].ends[1]];
        if ((a[1] > point[1]) != (b[1] > point[1]) && (side(a, b, point) > 0) == (b[1] > a[1]))
            odd[self->segments[i].border] ^= true;
    }
    for (size_t i = 0; i < self->border_count; i++)
        if (self->borders[i].filling != HALF_DISC)
            inside[self->borders[i].filling] ^= odd[self->borders[i].same];
}

cw_status cw_borders_classify(const cw_borders *borders, size_t count, const double (*points)[2],
                              int *fillings, cw_error *error) {
    CW_SCRATCH(scratch);
    const int total = (int)borders->assembly->filling_count;
    bool *odd, *inside;
    struct {
        int parent; /* the filling next outside it, plus 2; 0 until it is known */
        bool shows;
        const double *at;
    } * nests;
    CW_ALLOCATE(&scratch, odd, borders->border_count, error);
    CW_ALLOCATE(&scratch, inside, total, error);
    CW_ALLOCATE(&scratch, nests, total, error);
    for (size_t i = 0; i < count; i++) {
        find_holders(borders, points[i], odd, inside);
        int last = HALF_DISC;
        for (int f = 0; f < total; f++) {
            if (!inside[f]) continue;
            const int earlier = nests[f].parent - 2;
            if (nests[f].parent != 0 && earlier != last)
                return conflict(borders, f, earlier > last ? earlier : last,
                                earlier > last ? nests[f].at : points[i], "overlaps", error);
            nests[f].parent = last + 2;
            nests[f].at = points[i];
            last = f;
        }
        fillings[i] = last;
        if (last != HALF_DISC) nests[last].shows = true;
    }
    for (int f = 0; f < total; f++) {
        int children = 0, child = 0;
        for (int g = f + 1; g < total; g++)
            if (nests[g].parent == f + 2) children++, child = g;
        if (!nests[f].shows && children == 1)
            return conflict(borders, child, f, nests[f].at, "has the same surface as", error);
    }
    return CW_OK;
}
