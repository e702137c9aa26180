/* Vector spherical harmonic transforms on a Gauss grid, at a cost of O(lmax^3). */
#ifndef CW_HARMONICS_TRANSFORM_H
#define CW_HARMONICS_TRANSFORM_H

#include "harmonics/harmonics.h"

enum { CW_MAX_TRANSFORM_DEGREE = 1000 }; /* the tables take 2 lmax^3 bytes */

/* Read-only once made, so threads may share one. Rings run from north to south, and on each the azimuths
 * are 2 pi (j + 1/2) / azimuths. */
typedef struct cw_transform {
    int lmax, rings, azimuths;
    size_t point_count;    /* rings x azimuths, ring by ring */
    const double *points;  /* x, y, z on the unit sphere */
    const double *weights; /* of each point; they add up to 4 pi */
    const struct cw_transform_tables *tables;
} cw_transform;

/* The grid is exact for fields of degree up to lmax. */
cw_status cw_transform_new(int lmax, cw_pool *pool, cw_transform *transform, cw_error *error);

/* `values` holds x, y, z at each point, for `count` fields in a row. `coefficients` holds, for each
 * field, the arrays radial, psi and phi, each of cw_harmonic_count(lmax). Safe inside cw_parallel. */
cw_status cw_transform_forward(const cw_transform *transform, size_t count, const double *values,
                               double *coefficients, cw_error *error);
cw_status cw_transform_inverse(const cw_transform *transform, size_t count, const double *coefficients,
                               double *values, cw_error *error);

#endif
