/* Vectors, most of three components. */
#ifndef CW_NUMERICS_VECTOR_H
#define CW_NUMERICS_VECTOR_H

#include <math.h>
#include <stddef.h>

#define CW_PI 3.14159265358979323846

static inline double cw_dot(const double a[3], const double b[3]) {
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
}

static inline double cw_norm(const double a[3]) {
    return sqrt(cw_dot(a, a));
}

static inline double cw_distance(const double a[3], const double b[3]) {
    const double offset[3] = {a[0] - b[0], a[1] - b[1], a[2] - b[2]};
    return cw_norm(offset);
}

/* `product` must not be `a` or `b`. */
static inline void cw_cross(const double a[3], const double b[3], double product[3]) {
    product[0] = a[1] * b[2] - a[2] * b[1];
    product[1] = a[2] * b[0] - a[0] * b[2];
    product[2] = a[0] * b[1] - a[1] * b[0];
}

/* The largest magnitude of any number of components. */
static inline double cw_largest(size_t count, const double *values) {
    double largest = 0;
    for (size_t i = 0; i < count; i++)
        if (fabs(values[i]) > largest) largest = fabs(values[i]);
    return largest;
}

#endif
