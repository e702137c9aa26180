/* The multipoles of one plane wave or one dipole, in a frame whose axis n points along the wave or at the
 * dipole. Only the orders 0 and 1 occur there, so work and memory grow as the degree, not as its square.
 *
 * For each degree and polarization there is a number R and a vector T across n. The coefficient of the real
 * harmonic Y_lm (harmonics.h) is R Y_lm(n) + T . Psi_lm(n). Scaling and profiles are those of multipoles.h.
 */
#ifndef CW_HARMONICS_ALIGNED_H
#define CW_HARMONICS_ALIGNED_H

#include "harmonics/multipoles.h"

typedef struct {
    int lmax;
    double axes[3][3];          /* n, and the unit vectors theta and phi there */
    double complex (*terms)[3]; /* by cw_degree_index: R, and T along theta and phi */
} cw_aligned;

/* The regular multipoles of a plane wave whose direction is real. */
cw_status cw_aligned_of_plane(const cw_basis *basis, const cw_plane_phasor *plane, cw_pool *pool,
                              cw_aligned *aligned, cw_error *error);

/* Regular multipoles of a dipole outside the basis's sphere, or outgoing ones of a dipole inside. */
cw_status cw_aligned_of_dipole(const cw_basis *basis, cw_multipole_kind kind, const cw_dipole_phasor *dipole,
                               cw_pool *pool, cw_aligned *aligned, cw_error *error);

/* Adds E and H in a direction of any length, from profiles by cw_degree_index up to a degree. */
void cw_aligned_synthesis(const cw_aligned *aligned, int lmax, const double direction[3],
                          const cw_mode_profile *profiles, cw_phasors *fields);

/* Sets the sums over the orders of conj(a) b, by cw_degree_index, up to the lower of the two degrees. */
void cw_aligned_products(const cw_aligned *a, const cw_aligned *b, double complex *products);

/* Adds all orders up to a degree, as coefficients of the real harmonics. */
cw_status cw_aligned_spread(const cw_aligned *aligned, int lmax, double complex *real, cw_error *error);

/* Sets the coefficients of the complex harmonics with m = -1, 0 and 1, in the frame theta, phi, n. */
void cw_aligned_orders(const cw_aligned *aligned, int degree, int polarization, double complex orders[3]);

#endif
