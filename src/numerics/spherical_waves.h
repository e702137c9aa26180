/* The Riccati-Bessel functions psi_l = z j_l and xi_l = z h_l of a complex argument, scaled so that no
 * degree overflows. */
#ifndef CW_NUMERICS_SPHERICAL_WAVES_H
#define CW_NUMERICS_SPHERICAL_WAVES_H

#include <complex.h>

/* The true xi and its slope are 2^exponent times these, and the true psi and its slope 2^-exponent times.
 * psi xi' - psi' xi = i. */
typedef struct {
    double complex psi, psi_slope, xi, xi_slope;
    double exponent;
} cw_spherical_wave;

/* How many steps of recurrence the function below takes. It must be below INT_MAX. */
double cw_spherical_waves_cost(int lmax, double complex z);

/* Fills waves[1 .. lmax], for z != 0 with Im z >= 0. */
void cw_spherical_waves(int lmax, double complex z, cw_spherical_wave *waves);

/* value 2^exponent, for a whole exponent of any size. */
double complex cw_scale(double complex value, double exponent);

/* Scales two numbers to a size near 1, and returns the exponent taken out. */
int cw_normalize_pair(double complex *a, double complex *b);

#endif
