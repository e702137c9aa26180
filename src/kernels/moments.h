/* Exact integrals of an exponential times a polynomial, however stiff or oscillatory the exponential. */
#ifndef CW_KERNELS_MOMENTS_H
#define CW_KERNELS_MOMENTS_H

#include <complex.h>

enum { CW_MOMENTS = 16 };

/* Takes a polynomial of degree below CW_MOMENTS from its values at the nodes to its Legendre series. */
typedef struct {
    double nodes[CW_MOMENTS]; /* on [0, 1] */
    double matrix[CW_MOMENTS][CW_MOMENTS];
} cw_projection;

void cw_projection_init(cw_projection *projection);
void cw_project(const cw_projection *projection, const double values[CW_MOMENTS], double series[CW_MOMENTS]);

/* moments[k] is the integral of exp(rate (width - t)) P_k(2 t / width - 1) over [0, width]. Re rate <= 0. */
void cw_moments(double complex rate, double width, double complex moments[CW_MOMENTS]);

static inline double complex cw_integrate(const double complex moments[CW_MOMENTS],
                                          const double series[CW_MOMENTS]) {
    double complex sum = 0;
    for (int k = CW_MOMENTS - 1; k >= 0; k--) sum += moments[k] * series[k];
    return sum;
}

#endif
