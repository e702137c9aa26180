/* What a layered sphere keeps at one frequency, for src/radial/frequency alone.
 *
 * Let f be the regular radial solution and g the outgoing one. A wave that arrives at a wall makes the field
 * A f further in and B g further out, where A f - B g is that wave, or minus it at a concave wall. */
#ifndef CW_RADIAL_FREQUENCY_SPHERE_PARTS_H
#define CW_RADIAL_FREQUENCY_SPHERE_PARTS_H

#include "radial/frequency/path.h"
#include "radial/frequency/sphere.h"

/* value 2^exponent */
typedef struct {
    double complex value;
    double exponent;
} cw_wide_complex;

/* One wall, for one polarization. The lists are by degree. */
typedef struct {
    cw_radial_state *solutions[2]; /* f and g on the wall, by cw_multipole_kind */
    cw_wide_complex *weights[2];   /* A and B */
} cw_wall_part;

typedef struct {
    size_t layer;       /* of the room that the wall faces; the layer count for wall 0 */
    size_t first, last; /* the layers that the wall's waves reach: up to a conductor either way */
    cw_wall_part parts[2];
} cw_sphere_wall;

typedef struct {
    cw_scatterer base;
    const cw_body *body;
    cw_path paths[2]; /* by polarization */
    cw_sphere_wall *walls;
} cw_sphere;

/* Which solution a wave that arrives at a wall makes in a layer. In its own room that is what leaves the
 * walls. False where it makes none. */
static inline bool cw_sphere_solution(const cw_sphere *sphere, size_t wall, size_t layer,
                                      cw_multipole_kind *kind) {
    const cw_sphere_wall *w = &sphere->walls[wall];
    *kind = layer < w->layer || (layer == w->layer && sphere->base.walls[wall].concave) ? CW_REGULAR
                                                                                        : CW_OUTGOING;
    return layer >= w->first && layer <= w->last;
}

/* The highest degree that has any field at a radius, inside or outside. */
int cw_sphere_reach(const cw_sphere *sphere, double r);

/* Two methods of cw_scatterer. */
cw_status cw_sphere_profiles(const cw_scatterer *self, size_t wall, size_t count, const double *radii,
                             cw_mode_profile *profiles, double complex (*media)[4], cw_error *error);
cw_status cw_sphere_fields(const cw_scatterer *self, const double complex *arriving, size_t count,
                           const double *points, cw_phasors *fields, cw_error *error);

#endif
