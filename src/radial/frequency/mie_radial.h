/* The radial equations at one frequency. With x = omega r and beta = l (l + 1), the TM part obeys
 *
 *     du/dx = eps_t p,      dp/dx = (beta / (eps_r x^2) - mu_t) u,
 *
 * and the TE part the same with eps and mu exchanged. u and p are continuous. The regular solution is
 * carried outwards along a path of segments: by Bessel functions through a uniform, isotropic layer, and by
 * Taylor series through the short segments of any other. */
#ifndef CW_RADIAL_FREQUENCY_MIE_RADIAL_H
#define CW_RADIAL_FREQUENCY_MIE_RADIAL_H

#include "media/body.h"
#include "numerics/spherical_waves.h"
#include "numerics/table.h"

/* The true u and p are 2^exponent times these. */
typedef struct {
    double complex u, p;
    double exponent;
} cw_mie_state;

/* Named for the TM part. */
typedef struct {
    double complex eps_t, eps_r, mu_t;
} cw_mie_medium;

typedef struct {
    int count;
    double complex powers[CW_TABLE_TERMS]; /* of t, which runs from -1 to 1 across a segment */
} cw_mie_polynomial;

typedef struct cw_mie_segment {
    const cw_layer *layer;
    double inner, outer; /* in x */
    int lmax;            /* higher degrees have died out before they get this deep */
    bool uniform;
    cw_mie_polynomial eps_t, barrier, mu_t; /* unless uniform; the barrier is 1 / (eps_r x^2) */
    cw_mie_state *entry;                    /* at `inner`, by degree */
    struct cw_mie_segment *next;            /* outwards */
} cw_mie_segment;

typedef struct {
    bool magnetic; /* the TE part */
    double omega;
    cw_mie_segment *first; /* NULL for a bare conductor. There is no field inside it */
    bool on_conductor;     /* the path starts on one */
    bool absorbing;
    double states; /* the sum of the segments' lmax */
} cw_mie_path;

/* Fields nearer the centre than this fraction of the first layer count as those at that radius. */
#define CW_MIE_CENTRE 1e-12

/* The medium as the solver sees it: a zero of eps_r, where the equations are singular, gets a trace of loss.
 */
cw_mie_medium cw_mie_medium_at(const cw_mie_path *path, const cw_layer *layer, double x);

/* The wavenumber over omega, with Im >= 0. */
double complex cw_mie_index(cw_mie_medium medium);

/* Divides the body into segments, given the path's `magnetic` and `omega`. */
cw_status cw_mie_plan(const cw_body *body, int lmax, cw_pool *pool, cw_mie_path *path, cw_error *error);

/* From the segment's entry to x, for degrees 1 .. its lmax. `scratch` holds 2 (lmax + 1) items. */
void cw_mie_carry(const cw_mie_path *path, const cw_mie_segment *segment, double x,
                  cw_spherical_wave *scratch, cw_mie_state *states);

#endif
