/* Complex vectors of three components. No product conjugates. */
#ifndef CW_NUMERICS_COMPLEX_VECTOR_H
#define CW_NUMERICS_COMPLEX_VECTOR_H

#include <complex.h>
#include <stdbool.h>

/* `product` must not be `a` or `b`. */
static inline void cw_complex_cross(const double complex a[3], const double complex b[3],
                                    double complex product[3]) {
    for (int i = 0; i < 3; i++)
        product[i] = a[(i + 1) % 3] * b[(i + 2) % 3] - a[(i + 2) % 3] * b[(i + 1) % 3];
}

static inline double complex cw_along_vector(const double complex vector[3], const double direction[3]) {
    return vector[0] * direction[0] + vector[1] * direction[1] + vector[2] * direction[2];
}

static inline bool cw_is_real_vector(const double complex vector[3]) {
    return cimag(vector[0]) == 0 && cimag(vector[1]) == 0 && cimag(vector[2]) == 0;
}

#endif
