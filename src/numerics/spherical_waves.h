/* The Riccati-Bessel functions psi_l = z j_l and xi_l = z h_l of a complex argument, scaled so that no
 * degree overflows. */
#ifndef CW_NUMERICS_SPHERICAL_WAVES_H
#define CW_NUMERICS_SPHERICAL_WAVES_H

#include <complex.h>
#include <math.h>
#include <stdint.h>
#include <string.h>

/* The true xi and its slope are 2^exponent times these, and the true psi and its slope 2^-exponent times.
 * psi xi' - psi' xi = i. */
typedef struct {
    double complex psi, psi_slope, xi, xi_slope;
    double exponent;
} cw_spherical_wave;

/* Below the real axis psi and xi both grow as exp(-Im z), which one exponent cannot scale away. */
#define CW_LOWEST_IMAGINARY (-300.0)

/* How many steps of recurrence the function below takes. It must be below INT_MAX. */
double cw_spherical_waves_cost(int lmax, double complex z);

/* Fills waves[1 .. lmax], for z != 0 with Im z >= CW_LOWEST_IMAGINARY. */
void cw_spherical_waves(int lmax, double complex z, cw_spherical_wave *waves);

/* |Re z| + |Im z|, a cheap measure of size. */
static inline double cw_size_of(double complex z) {
    return fabs(creal(z)) + fabs(cimag(z));
}

static inline double cw_abs_squared(double complex z) {
    return creal(z) * creal(z) + cimag(z) * cimag(z);
}

/* 1 / z, without the cost of the C library's division where the square of z is in range. */
static inline double complex cw_reciprocal(double complex z) {
    double square = cw_abs_squared(z);
    return square > 1e-290 && square < 1e290 ? conj(z) * (1 / square) : 1 / z;
}

/* value 2^exponent, for a whole exponent of any size. */
static inline double complex cw_scale(double complex value, double exponent) {
    if (!(fabs(exponent) < 1000)) {
        int power = (int)fmax(-4096, fmin(exponent, 4096));
        return CMPLX(ldexp(creal(value), power), ldexp(cimag(value), power));
    }
    uint64_t bits = (uint64_t)((int)exponent + 1023) << 52;
    double factor;
    memcpy(&factor, &bits, sizeof factor);
    return value * factor;
}

/* Keeps the size of two numbers within a factor 2^32 of 1, and returns the exponent taken out. */
static inline int cw_normalize_pair(double complex *a, double complex *b) {
    double size = cw_size_of(*a) + cw_size_of(*b);
    if (size > 0x1p-32 && size < 0x1p32) return 0;
    int exponent = 0;
    (void)frexp(size, &exponent);
    *a = cw_scale(*a, -exponent);
    *b = cw_scale(*b, -exponent);
    return exponent;
}

#endif
