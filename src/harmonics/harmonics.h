/* Real vector spherical harmonics at a point.
 *
 * Y_lm is orthonormal on the unit sphere: cos(m phi) for m > 0, sin(|m| phi) for m < 0, and no
 * Condon-Shortley sign. l is its degree and m its order. Psi_lm is its surface gradient and Phi_lm = Psi_lm x
 * r, both of squared norm l (l + 1). A field is the sum of radial Y r + psi Psi + phi Phi. */
#ifndef CW_HARMONICS_HARMONICS_H
#define CW_HARMONICS_HARMONICS_H

#include "base/pool.h"

static inline size_t cw_harmonic_index(int degree, int order) {
    int index = degree * (degree + 1) + order;
    return (size_t)index;
}

static inline size_t cw_harmonic_count(int lmax) {
    return (size_t)(lmax + 1) * (size_t)(lmax + 1);
}

/* Recurrence coefficients up to a degree. Read-only once made, so threads may share one. */
typedef struct cw_harmonics cw_harmonics;

cw_status cw_harmonics_new(int lmax, cw_pool *pool, const cw_harmonics **harmonics, cw_error *error);

/* Psi = psi_theta theta + psi_phi phi, and so Phi = psi_phi theta - psi_theta phi. */
typedef struct {
    double r[3], theta[3], phi[3];   /* unit vectors */
    double *y, *psi_theta, *psi_phi; /* the caller's arrays, by cw_harmonic_index */
} cw_harmonic_values;

cw_status cw_harmonic_values_new(int lmax, cw_pool *pool, cw_harmonic_values *values, cw_error *error);

/* `direction` has any length; zero counts as +z. Finite and exact on the axis too. */
void cw_harmonics_at(const cw_harmonics *harmonics, const double direction[3], cw_harmonic_values *values);

/* The same for the highest degree alone. The arrays hold 2 lmax + 1 values, order m at lmax + m. */
void cw_harmonics_of_degree(const cw_harmonics *harmonics, const double direction[3],
                            cw_harmonic_values *values);

#endif
