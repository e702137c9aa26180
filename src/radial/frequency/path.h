/* The radial equations at one complex frequency. With x = |omega| r and beta = l (l + 1), the electric (TM)
 * multipoles obey
 *
 *     du/dx = eps_t p,      dp/dx = (beta / (eps_r x^2) - mu_t) u,
 *
 * where the permittivity and the permeability are multiplied by omega / |omega|. The magnetic (TE) ones obey
 * the same with the two exchanged. u is r times a Debye potential, and u and p are continuous.
 *
 * segment   A uniform, isotropic layer, in which u is a sum of Riccati-Bessel functions; or a short piece of
 *           any other layer, in which it is a Taylor series; or a perfect conductor.
 * path      The segments of a body, for one polarization.
 *
 * The regular solution is carried outwards and the outgoing one inwards. Each grows that way, so it is
 * stable. Both start afresh on a conductor. */
#ifndef CW_RADIAL_FREQUENCY_PATH_H
#define CW_RADIAL_FREQUENCY_PATH_H

#include "harmonics/multipoles.h"
#include "media/body.h"
#include "numerics/spherical_waves.h"
#include "numerics/table.h"

/* The true u and p are 2^exponent times these. */
typedef struct {
    double complex u, p;
    double exponent;
    /* Im(conj(u) p) at a real frequency. The outward power is beta / 2 times it. Each segment adds what it
     * absorbs, so it keeps its digits however small it is. */
    double flux;
} cw_radial_state;

/* u1 p2 - p1 u2, less its exponent. It is the same at all radii. */
static inline double complex cw_wronskian(const cw_radial_state *a, const cw_radial_state *b) {
    return a->u * b->p - a->p * b->u;
}

/* Named for the electric multipoles. */
typedef struct {
    double complex eps_t, eps_r, mu_t;
} cw_radial_medium;

typedef struct {
    int count;
    double complex powers[CW_TABLE_TERMS]; /* of t, which runs from -1 to 1 across a segment */
} cw_polynomial;

/* A solution within a segment, as two weights times 2^exponents: of psi and xi in a uniform segment, and of
 * the series with (u, p) = (1, 0) and (0, 1) in the middle of any other. */
typedef struct {
    double complex weights[2];
    double exponents[2];
} cw_segment_solution;

typedef struct cw_segment {
    const cw_layer *layer;
    double inner, outer; /* in x */
    int lmax;            /* higher degrees have died out on their way here from any wall */
    bool lossy;

    double complex index, admittance;  /* of a uniform segment: u goes with index x, and p = admittance u' */
    double complex eps, index_squared; /* of the same, with every digit of their imaginary parts */
    struct cw_segment_series {
        cw_polynomial eps_t, barrier, mu_t; /* the barrier is 1 / (eps_r x^2) */
        int terms;                          /* that the series need */
    } * series;                             /* NULL in a uniform segment */

    cw_segment_solution *solutions[2]; /* by cw_multipole_kind and degree, once carried across */
} cw_segment;

typedef struct {
    const cw_body *body;
    cw_uniform outside;
    int polarization, lmax;
    /* Waves arrive in these layers as well as from outside, so the path reaches them with all degrees. */
    size_t room_count;
    const size_t *rooms;
    bool analytic; /* it keeps all degrees everywhere, so that the regular solution is analytic in omega */

    size_t deepest; /* the innermost room, or the layer count */
    double scale;   /* |omega| */
    size_t segment_count;
    cw_segment **segments; /* outwards. There is no field inside the first */
    bool lossy;
    double states; /* the sum of the segments' lmax */
} cw_path;

/* Divides the body into segments, given the members down to `analytic`. */
cw_status cw_path_plan(cw_path *path, cw_pool *pool, cw_error *error);

/* The medium of the equations above. */
cw_radial_medium cw_path_medium(const cw_path *path, const cw_layer *layer, double x);

/* Carries `states`, by degree, across a segment in the direction of their kind. Degrees above `known` start
 * here, and all do on a conductor. The segment keeps the solution. `scratch` holds 2 (lmax + 1) items. */
cw_status cw_segment_carry(const cw_path *path, cw_segment *segment, cw_multipole_kind kind, int known,
                           cw_spherical_wave *scratch, cw_pool *pool, cw_radial_state *states,
                           cw_error *error);

/* A solution that the segment keeps, at `count` values of x and up to a degree no higher than its own:
 * states[i stride + degree], without fluxes. */
void cw_segment_states(const cw_segment *segment, cw_multipole_kind kind, int lmax, size_t count,
                       const double *x, cw_spherical_wave *scratch, size_t stride, cw_radial_state *states);

#endif
