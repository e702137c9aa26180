/* xi is stable upwards in the degree, and the ratios of psi downwards. The Wronskian then sizes psi, which
 * is safe at its zeros too. */
#include "numerics/spherical_waves.h"

#include <float.h>
#include <math.h>

double complex cw_scale(double complex value, double exponent) {
    int power = (int)fmax(-4 * DBL_MAX_EXP, fmin(exponent, 4 * DBL_MAX_EXP));
    return ldexp(creal(value), power) + I * ldexp(cimag(value), power);
}

int cw_normalize_pair(double complex *a, double complex *b) {
    int exponent = 0;
    (void)frexp(fabs(creal(*a)) + fabs(cimag(*a)) + fabs(creal(*b)) + fabs(cimag(*b)), &exponent);
    double factor = ldexp(1, -exponent);
    *a *= factor;
    *b *= factor;
    return exponent;
}

/* The ratios forget their start beyond the turning point or, with loss, as exp(-l^2 Im z / |z|^2). */
double cw_spherical_waves_cost(int lmax, double complex z) {
    double size = cabs(z), start = fmax(lmax, size) + 8 * cbrt(size);
    if (cimag(z) > 0) start = fmin(start, hypot(lmax, size * sqrt(50 / cimag(z))));
    return start + 20;
}

void cw_spherical_waves(int lmax, double complex z, cw_spherical_wave *waves) {
    double complex inverse = 1 / z, ratio = 0; /* psi_l / psi_(l-1) */
    for (int l = (int)cw_spherical_waves_cost(lmax, z); l >= 1; l--) {
        double complex denominator = (2.0 * l + 1) * inverse - ratio;
        ratio = 1 / (denominator != 0 ? denominator : DBL_EPSILON);
        if (l <= lmax) waves[l].psi = ratio;
    }
    double halvings = -cimag(z) / log(2), exponent = floor(halvings);
    double complex below = exp2(halvings - exponent) * cexp(I * creal(z)), xi = -I * below;
    for (int l = 1; l <= lmax; l++) {
        double complex next = (2.0 * l - 1) * inverse * xi - below;
        below = xi;
        xi = next;
        exponent += cw_normalize_pair(&xi, &below);
        double complex psi_below = I / (waves[l].psi * below - xi), psi = waves[l].psi * psi_below;
        waves[l] =
            (cw_spherical_wave){psi, psi_below - l * inverse * psi, xi, below - l * inverse * xi, exponent};
    }
}
