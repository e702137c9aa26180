/* Exact integrals of an exponential times a polynomial.
 *
 * The integral m_k of exp(w (1 - x)) P_k(x) over [-1, 1] is a modified spherical Bessel function, so
 * m_(k-1) - m_(k+1) = -(2 k + 1) m_k / w. */
#include "kernels/moments.h"

#include "kernels/arithmetic.h"
#include "numerics/quadrature.h"

void cw_projection_init(cw_projection *projection) {
    double nodes[CW_MOMENTS], weights[CW_MOMENTS], legendre[CW_MOMENTS];
    cw_gauss(CW_MOMENTS, nodes, weights);
    for (int i = 0; i < CW_MOMENTS; i++) {
        projection->nodes[i] = 0.5 * (1 + nodes[i]);
        cw_legendre(CW_MOMENTS, nodes[i], legendre);
        for (int k = 0; k < CW_MOMENTS; k++) projection->matrix[k][i] = (k + 0.5) * weights[i] * legendre[k];
    }
}

void cw_project(const cw_projection *projection, const double values[CW_MOMENTS], double series[CW_MOMENTS]) {
    for (int k = 0; k < CW_MOMENTS; k++) {
        series[k] = 0;
        for (int i = 0; i < CW_MOMENTS; i++) series[k] += projection->matrix[k][i] * values[i];
    }
}

static void recur_upward(double complex w, double complex *moments) {
    const double complex inverse = 1 / w, decay = cexp(2 * w);
    moments[0] = (decay - 1) * inverse;
    moments[1] = (moments[0] - decay - 1) * inverse;
    for (int k = 1; k + 1 < CW_MOMENTS; k++)
        moments[k + 1] = moments[k - 1] + (2 * k + 1) * inverse * moments[k];
}

/* Miller's method on m_k / w^k, which divides by nothing. The scale follows from sum (k + 1/2) m_k = 1. */
static void recur_downward(double complex w, double complex *moments) {
    const double complex square = w * w;
    double complex above = 0, current = 1e-100, sum = 0;
    for (int k = 22 + (int)(1.5 * cw_size(w)); k >= 0; k--) {
        if (k < CW_MOMENTS) moments[k] = current;
        sum = (k + 0.5) * current + w * sum;
        const double complex below = square * above - (2 * k + 1) * current;
        above = current;
        current = below;
    }
    double complex factor = cw_reciprocal(sum);
    for (int k = 0; k < CW_MOMENTS; k++) {
        moments[k] *= factor;
        factor *= w;
    }
}

void cw_moments(double complex rate, double width, double complex moments[CW_MOMENTS]) {
    const double complex w = 0.5 * width * rate;
    if (cw_size(w) < 48)
        recur_downward(w, moments);
    else
        recur_upward(w, moments);
    for (int k = 0; k < CW_MOMENTS; k++) moments[k] *= 0.5 * width;
}
