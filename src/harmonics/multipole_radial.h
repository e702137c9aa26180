/* The radial functions of a basis (multipoles.h), for src/harmonics alone. */
#ifndef CW_HARMONICS_MULTIPOLE_RADIAL_H
#define CW_HARMONICS_MULTIPOLE_RADIAL_H

#include "harmonics/multipoles.h"
#include "numerics/spherical_waves.h"

/* One thread at a time. Its lists run from degree 1 to lmax. */
typedef struct {
    const cw_basis *basis;
    cw_multipole_kind kind;
    cw_spherical_wave *on_sphere, *scratch;
    double complex *ratio; /* h_(l-1)(k R) / h_l(k R) */

    /* At the last radius, with x = k r: */
    double complex inverse_x, *value, *slope; /* 1 / x, z_l and (x z_l)' / x */
} cw_radial_functions;

cw_status cw_radial_functions_new(const cw_basis *basis, cw_multipole_kind kind, cw_pool *pool,
                                  cw_radial_functions *functions, cw_error *error);

void cw_radial_functions_at(cw_radial_functions *functions, double r);

#endif
