/* The harmonics of a transverse field that varies along one direction only. */
#include "monitors/axial.h"

#include "numerics/quadrature.h"
#include "numerics/vector.h"

cw_status cw_axial_new(int lmax, const double direction[3], cw_pool *pool, cw_axial *axial, cw_error *error) {
    size_t count = (size_t)lmax + 2;
    CW_SCRATCH(scratch);
    const cw_harmonics *harmonics;
    double *nodes, *weights, *points, *moments;
    CW_ALLOCATE(&scratch, nodes, count, error);
    CW_ALLOCATE(&scratch, weights, count, error);
    CW_ALLOCATE(pool, points, 3 * count, error);
    CW_ALLOCATE(pool, moments, count * count, error);
    CW_TRY(cw_harmonics_new(lmax, &scratch, &harmonics, error));
    *axial = (cw_axial){.lmax = lmax, .point_count = count, .points = points, .moments = moments};
    CW_TRY(cw_harmonic_values_new(lmax, pool, &axial->end, error));
    cw_harmonics_at(harmonics, direction, &axial->end);
    cw_gauss((int)count, nodes, weights);
    for (size_t i = 0; i < count; i++) {
        for (size_t axis = 0; axis < 3; axis++) points[3 * i + axis] = nodes[i] * axial->end.r[axis];
        cw_legendre((int)count, nodes[i], moments + i * count);
        for (size_t k = 0; k < count; k++) moments[i * count + k] *= 2 * CW_PI * weights[i];
    }
    return CW_OK;
}

typedef struct {
    double theta, phi;
} transverse;

/* w_k, the integral over the sphere of the field times P_k. */
static transverse moment(const cw_axial *axial, const double *values, int k) {
    double sum[3] = {0};
    for (size_t i = 0; i < axial->point_count; i++)
        for (size_t axis = 0; axis < 3; axis++)
            sum[axis] += axial->moments[i * axial->point_count + (size_t)k] * values[3 * i + axis];
    return (transverse){cw_dot(sum, axial->end.theta), cw_dot(sum, axial->end.phi)};
}

/* The Cartesian components of l Y r + Psi, Phi and (l + 1) Y r - Psi are harmonics of the degrees l - 1, l
 * and l + 1. By the Funk-Hecke formula, the field's product with each is w of that degree times its value at
 * the end. */
void cw_axial_forward(const cw_axial *axial, const double *values, double *coefficients) {
    size_t count = cw_harmonic_count(axial->lmax);
    double *radial = coefficients, *psi = radial + count, *phi = psi + count;
    radial[0] = psi[0] = phi[0] = 0;
    transverse below = moment(axial, values, 0), here = moment(axial, values, 1);
    for (int l = 1; l <= axial->lmax; l++) {
        transverse above = moment(axial, values, l + 1);
        double share = 1 / (2.0 * l + 1), lower = share / l, upper = share / (l + 1),
               norm = 1 / (l * (l + 1.0));
        for (size_t i = cw_harmonic_index(l, -l); i <= cw_harmonic_index(l, l); i++) {
            double psi_theta = axial->end.psi_theta[i], psi_phi = axial->end.psi_phi[i];
            double with_below = below.theta * psi_theta + below.phi * psi_phi;
            double with_above = above.theta * psi_theta + above.phi * psi_phi;
            radial[i] = share * (with_below - with_above);
            psi[i] = lower * with_below + upper * with_above;
            phi[i] = norm * (here.theta * psi_phi - here.phi * psi_theta);
        }
        below = here;
        here = above;
    }
}
