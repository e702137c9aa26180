/* The harmonics of a transverse field that varies along one direction only, as a plane wave does. They follow
 * from its values on that diameter, at a cost of O(lmax^2) in place of a transform's O(lmax^3). */
#ifndef CW_MONITORS_AXIAL_H
#define CW_MONITORS_AXIAL_H

#include "harmonics/harmonics.h"

typedef struct {
    int lmax;
    size_t point_count;
    const double *points;   /* x, y, z on the diameter of the unit sphere */
    const double *moments;  /* [point][k]: 2 pi P_k times the point's Gauss weight, for k <= lmax + 1 */
    cw_harmonic_values end; /* in the direction */
} cw_axial;

cw_status cw_axial_new(int lmax, const double direction[3], cw_pool *pool, cw_axial *axial, cw_error *error);

/* As cw_transform_forward, for one field. */
void cw_axial_forward(const cw_axial *axial, const double *values, double *coefficients);

#endif
