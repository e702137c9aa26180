/* A body at one complex frequency, as multiple scattering sees it. Multipoles are those of multipoles.h.
 *
 * A `plan` holds what does not depend on the frequency. It is made on the caller's thread, where the user's
 * functions are tabulated, and then makes `scatterers` on any thread. Both are read-only once made.
 *
 * A `room` is a uniform, isotropic layer of a sphere, or its hole, that holds other bodies or sources. The
 * sphere is then a `host`. A `wall` is a sphere at which multipoles arrive, and from which others leave:
 *
 *     wall                             arriving    leaving
 *     0: the body's enclosing sphere   regular     outgoing
 *     a room's outer wall (concave)    outgoing    regular
 *     a room's inner wall, if r > 0    regular     outgoing
 *
 * After wall 0 come the rooms in their given order, each with its outer wall and then its inner one. All
 * have the body's centre and degree. What arrives at a room's walls is the direct field of what the room
 * holds: reflections between the walls of one body are the scatterer's own work. An array of coefficients
 * holds cw_multipole_count(lmax) for each wall in turn. A body without rooms has wall 0 alone. */
#ifndef CW_FIELDS_SCATTERER_H
#define CW_FIELDS_SCATTERER_H

#include "harmonics/multipoles.h"

typedef struct {
    cw_basis basis; /* its medium is the one that the wall faces */
    int room;       /* -1 for wall 0 */
    bool concave;
} cw_wall;

typedef struct cw_scatterer cw_scatterer;

/* Each kind of body puts this first in a struct of its own. */
struct cw_scatterer {
    int lmax;
    size_t wall_count;
    const cw_wall *walls;
    double error;  /* an estimate, relative to the peak field; 0 where only rounding limits it */
    bool lossless; /* at a real frequency: the body absorbs nothing, in its rooms or elsewhere */

    /* A layered sphere's response depends on the degree alone: [leaving wall][arriving wall]
     * [cw_degree_index]. NULL for other bodies. */
    const double complex *diagonal;

    /* Sets `leaving` to the T-matrix times `arriving`. They are separate arrays. */
    cw_status (*apply)(const cw_scatterer *self, const double complex *arriving, double complex *leaving,
                       cw_error *error);

    /* The time-averaged power that the body absorbs outside its rooms, at a real frequency. It keeps its
     * digits where extinction less scattering would not. */
    cw_status (*absorption)(const cw_scatterer *self, const double complex *arriving, double *power,
                            cw_error *error);

    /* Adds the total fields at points inside wall 0, in the scene's coordinates. In a room it adds only what
     * leaves the walls, to which the caller adds the direct field of the room's contents. */
    cw_status (*fields)(const cw_scatterer *self, const double complex *arriving, size_t count,
                        const double *points, cw_phasors *fields, cw_error *error);

    /* The radial parts of those fields, for a coefficient 1 arriving at a wall: [radius][cw_degree_index].
     * A radius on an interface counts as inside it. `media`, unless NULL, gets the radial and tangential
     * permittivity and then permeability at each radius, for D and B. NULL for all but layered spheres. */
    cw_status (*profiles)(const cw_scatterer *self, size_t wall, size_t count, const double *radii,
                          cw_mode_profile *profiles, double complex (*media)[4], cw_error *error);
};

typedef struct cw_scatterer_plan cw_scatterer_plan;

struct cw_scatterer_plan {
    double center[3], radius; /* of wall 0 */

    /* The degree that the body needs on its own under plane waves, in the medium round it. */
    int (*degree)(const cw_scatterer_plan *self, const cw_uniform *outside, double tolerance);

    /* Optional, at a real frequency. Raises that degree to any higher one that resonates sharply. */
    cw_status (*find_resonance)(const cw_scatterer_plan *self, const cw_uniform *outside, double tolerance,
                                int *degree, cw_error *error);

    /* The body at the frequency of `outside`, the medium round it. The scatterer lives in `pool`, and the
     * plan must outlive it. `observer` is NULL on any thread but the caller's. */
    cw_status (*at)(const cw_scatterer_plan *self, const cw_uniform *outside, int lmax,
                    const cw_observer *observer, cw_pool *pool, const cw_scatterer **scatterer,
                    cw_error *error);
};

#endif
