/* The fields inside a layered sphere at one frequency. */
#include "numerics/vector.h"
#include "radial/frequency/sphere_parts.h"
#include "radial/frequency/tuning.h"

#include <stdlib.h>

enum { RADII_AT_ONCE = 16, POINTS_AT_ONCE = 128 };

/* A conductor's surface counts as outside it, and any other interface as inside. */
static const cw_layer *layer_at(const cw_body *body, double r) {
    const cw_layer *layer = cw_body_layer_at(body, r);
    bool last = layer == &body->layers[body->layer_count - 1];
    return layer->conductor && !last && r >= layer->outer * (1 - CW_TOUCHING) ? layer + 1 : layer;
}

/* NULL where the field has died out. */
static const cw_segment *segment_at(const cw_path *path, const cw_layer *layer, double x) {
    size_t first = 0, last = path->segment_count - 1;
    while (first < last) {
        const size_t middle = (first + last) / 2;
        const cw_segment *segment = path->segments[middle];
        if (segment->layer > layer || (segment->layer == layer && x <= segment->outer))
            last = middle;
        else
            first = middle + 1;
    }
    const cw_segment *segment = path->segments[first];
    return segment->layer == layer && x >= segment->inner * (1 - 4 * CW_TOUCHING) ? segment : NULL;
}

static double away_from_centre(const cw_body *body, double r) {
    return fmax(r, CW_SEGMENT_CENTRE * body->layers[0].outer);
}

/* In a uniform medium, a degree l beyond twice the size parameter falls at least as the l-th power of the
 * ratio of radii, from the nearer face of its layer on. */
int cw_sphere_reach(const cw_sphere *sphere, double r) {
    const cw_basis *outside = &sphere->base.walls[0].basis;
    double size = cabs(outside->medium.k) * outside->radius, depth = log(r / outside->radius);
    int most = r > outside->radius ? outside->lmax : 0;
    if (r <= outside->radius) {
        r = away_from_centre(sphere->body, r);
        const cw_layer *layer = layer_at(sphere->body, r);
        depth = fmin(log(layer->outer / r), layer->inner > 0 ? log(r / layer->inner) : INFINITY);
        for (const cw_path *path = sphere->paths; path < sphere->paths + 2; path++) {
            const cw_segment *segment = segment_at(path, layer, r * path->scale);
            if (!segment) continue;
            if (segment->lmax > most) most = segment->lmax;
            size = segment->series ? INFINITY : fmax(size, fabs(creal(segment->index)) * segment->outer);
        }
    }
    return (int)fmin(most, 2 * size + 2 + CW_SEGMENT_DECAY / fabs(depth));
}

/* phi = u / r, psi = i p / r and radial = i beta u / (omega eps_r r^2); a magnetic multipole has -i for i. */
static void set_profiles(const cw_path *path, int polarization, const cw_segment *segment, int lmax, double x,
                         const cw_wide_complex *weights, const cw_radial_state *states,
                         cw_mode_profile *profiles) {
    const double complex eps_r =
        segment->series ? cw_path_medium(path, segment->layer, x).eps_r : segment->eps;
    const double complex turn = polarization == CW_ELECTRIC ? I : -I,
                         radial = turn * cw_reciprocal(eps_r * x);
    for (int l = 1; l <= lmax; l++) {
        const double exponent = weights[l].exponent + states[l].exponent;
        if (exponent < -800) continue;
        const double complex weight = cw_scale(weights[l].value * (path->scale / x), exponent);
        const double complex phi = weight * states[l].u;
        profiles[cw_degree_index(l, polarization)] =
            (cw_mode_profile){l * (l + 1.0) * radial * phi, turn * weight * states[l].p, phi};
    }
}

/* The medium as the equations have it, with their trace of loss. */
static void set_medium(const cw_sphere *sphere, double r, double complex medium[4]) {
    cw_path path = sphere->paths[0];
    for (size_t p = 0; p < 2; p++) {
        path.polarization = (int)p;
        const cw_radial_medium m = cw_path_medium(&path, layer_at(sphere->body, r), r * path.scale);
        medium[2 * p] = m.eps_r * conj(path.outside.omega) / path.scale;
        medium[2 * p + 1] = m.eps_t * conj(path.outside.omega) / path.scale;
    }
}

cw_status cw_sphere_profiles_to(const cw_scatterer *self, int lmax, size_t wall, size_t count,
                                const double *radii, cw_mode_profile *profiles, double complex (*media)[4],
                                cw_error *error) {
    CW_SCRATCH(pool);
    const cw_sphere *sphere = (const cw_sphere *)self;
    const cw_body *body = sphere->body;
    const size_t row = 2 * (size_t)lmax, stride = (size_t)lmax + 1;
    const bool shared = sphere->paths[0].segments == sphere->paths[1].segments;
    cw_spherical_wave *scratch;
    cw_radial_state *states;
    CW_ALLOCATE(&pool, scratch, stride, error);
    CW_ALLOCATE(&pool, states, (count < RADII_AT_ONCE ? count : RADII_AT_ONCE) * stride, error);
    memset(profiles, 0, count * row * sizeof *profiles);
    for (size_t i = 0; i < count && media; i++)
        set_medium(sphere, away_from_centre(body, radii[i]), media[i]);
    for (int p = 0; p < (shared ? 1 : 2); p++) {
        const cw_path *path = &sphere->paths[p];
        for (size_t first = 0, run = 0; first < count; first += run) { /* radii in one segment go together */
            const cw_segment *segment = NULL;
            double x[RADII_AT_ONCE];
            for (run = 0; run < RADII_AT_ONCE && first + run < count; run++) {
                const double r = away_from_centre(body, radii[first + run]);
                const cw_segment *found = segment_at(path, layer_at(body, r), x[run] = r * path->scale);
                if (run > 0 && found != segment) break;
                segment = found;
            }
            cw_multipole_kind kind;
            if (!segment || !cw_sphere_solution(sphere, wall, (size_t)(segment->layer - body->layers), &kind))
                continue;
            const int top = lmax < segment->lmax ? lmax : segment->lmax;
            cw_segment_states(segment, kind, top, run, x, scratch, stride, states);
            for (size_t i = 0; i < run; i++)
                for (int q = p; q <= (shared ? 1 : p); q++)
                    set_profiles(path, q, segment, top, x[i], sphere->walls[wall].parts[q].weights[kind],
                                 states + i * stride, profiles + (first + i) * row);
        }
    }
    return CW_OK;
}

cw_status cw_sphere_profiles(const cw_scatterer *self, size_t wall, size_t count, const double *radii,
                             cw_mode_profile *profiles, double complex (*media)[4], cw_error *error) {
    return cw_sphere_profiles_to(self, self->lmax, wall, count, radii, profiles, media, error);
}

void cw_sphere_add_fields(const cw_phasors *found, const double offset[3], const double complex medium[4],
                          cw_phasors *sum) {
    const double r = hypot(hypot(offset[0], offset[1]), offset[2]);
    const double unit[3] = {r > 0 ? offset[0] / r : 0, r > 0 ? offset[1] / r : 0, r > 0 ? offset[2] / r : 1};
    for (size_t field = CW_FIELD_E; field <= CW_FIELD_H; field++) {
        const double complex *value = found->of[field];
        const double complex radial = value[0] * unit[0] + value[1] * unit[1] + value[2] * unit[2];
        for (int c = 0; c < 3; c++) {
            sum->of[field][c] += value[c];
            sum->of[field + 2][c] +=
                medium[2 * field] * radial * unit[c] + medium[2 * field + 1] * (value[c] - radial * unit[c]);
        }
    }
}

typedef struct {
    double r, offset[3];
    size_t index;
} located;

static int outwards(const void *a, const void *b) {
    const located *x = a, *y = b;
    return x->r != y->r ? (x->r > y->r) - (x->r < y->r) : (x->index > y->index) - (x->index < y->index);
}

/* The points are taken by rising radius, so that they share the series of a segment. */
cw_status cw_sphere_fields(const cw_scatterer *self, const double complex *arriving, size_t count,
                           const double *points, cw_phasors *fields, cw_error *error) {
    CW_SCRATCH(pool);
    const size_t most = count < POINTS_AT_ONCE ? count : POINTS_AT_ONCE;
    located *sorted;
    cw_mode_profile *profiles;
    cw_phasors *found;
    double complex(*media)[4];
    CW_ALLOCATE(&pool, sorted, count, error);
    CW_ALLOCATE(&pool, profiles, most * 2 * (size_t)self->lmax, error);
    CW_ALLOCATE(&pool, media, most, error);
    CW_ALLOCATE(&pool, found, most, error);
    for (size_t i = 0; i < count; i++) {
        for (size_t c = 0; c < 3; c++)
            sorted[i].offset[c] = points[3 * i + c] - self->walls[0].basis.center[c];
        sorted[i].r = cw_norm(sorted[i].offset);
        sorted[i].index = i;
    }
    qsort(sorted, count, sizeof *sorted, outwards);
    for (const located *first = sorted; first < sorted + count; first += most) {
        const size_t left = (size_t)(sorted + count - first), used = left < most ? left : most;
        double radii[POINTS_AT_ONCE], offsets[POINTS_AT_ONCE][3];
        for (size_t i = 0; i < used; i++) {
            radii[i] = first[i].r;
            memcpy(offsets[i], first[i].offset, sizeof offsets[i]);
        }
        memset(found, 0, used * sizeof *found);
        for (size_t wall = 0; wall < self->wall_count; wall++) {
            CW_TRY(cw_sphere_profiles(self, wall, used, radii, profiles, wall == 0 ? media : NULL, error));
            CW_TRY(cw_multipole_synthesis(self->lmax, arriving + wall * cw_multipole_count(self->lmax), used,
                                          (const double *)offsets, profiles, found, error));
        }
        for (size_t i = 0; i < used; i++)
            cw_sphere_add_fields(&found[i], offsets[i], media[i], &fields[first[i].index]);
        if (used == left) break;
    }
    return CW_OK;
}
