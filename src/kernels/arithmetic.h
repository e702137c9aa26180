/* Quick complex arithmetic, for numbers whose squares neither overflow nor underflow. */
#ifndef CW_KERNELS_ARITHMETIC_H
#define CW_KERNELS_ARITHMETIC_H

#include <complex.h>
#include <math.h>

/* Within a factor sqrt(2) of |z|. */
static inline double cw_size(double complex z) {
    return fabs(creal(z)) + fabs(cimag(z));
}

static inline double cw_squared_modulus(double complex z) {
    return creal(z) * creal(z) + cimag(z) * cimag(z);
}

/* Without the care for infinities that makes C's product slow. */
static inline double complex cw_product(double complex a, double complex b) {
    return CMPLX(creal(a) * creal(b) - cimag(a) * cimag(b), creal(a) * cimag(b) + cimag(a) * creal(b));
}

static inline double complex cw_reciprocal(double complex z) {
    return conj(z) * (1 / cw_squared_modulus(z));
}

#endif
