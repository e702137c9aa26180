/* Where Im z >= 0, xi is stable upwards in the degree, and the ratios of psi downwards. The Wronskian then
 * sizes psi, which is safe at its zeros too. */
#include "numerics/spherical_waves.h"

#include <float.h>

/* The ratios forget their start beyond the turning point or, with loss, as exp(-l^2 Im z / |z|^2). Well past
 * the turning point, each step damps the start by (z / 2 l)^2. */
double cw_spherical_waves_cost(int lmax, double complex z) {
    double size = cabs(z), loss = fabs(cimag(z));
    if (lmax > 2 * size) return lmax + 2 + ceil(18.5 / log(1.8 * lmax / size));
    double start = fmax(lmax, size) + 8 * cbrt(size);
    if (loss > 0) start = fmin(start, hypot(lmax, size * sqrt(50 / loss)));
    return start + 20;
}

static void in_upper_half(int lmax, double complex z, cw_spherical_wave *waves) {
    double complex inverse = cw_reciprocal(z), ratio = 0; /* psi_l / psi_(l-1) */
    for (int l = (int)cw_spherical_waves_cost(lmax, z); l >= 1; l--) {
        double complex denominator = (2.0 * l + 1) * inverse - ratio;
        ratio = cw_reciprocal(denominator != 0 ? denominator : DBL_EPSILON);
        if (l <= lmax) waves[l].psi = ratio;
    }
    double halvings = -cimag(z) / log(2), exponent = floor(halvings);
    double complex below = exp2(halvings - exponent) * cexp(I * creal(z)), xi = -I * below;
    for (int l = 1; l <= lmax; l++) {
        double complex next = (2.0 * l - 1) * inverse * xi - below;
        below = xi;
        xi = next;
        exponent += cw_normalize_pair(&xi, &below);
        double complex psi_below = I * cw_reciprocal(waves[l].psi * below - xi);
        double complex psi = waves[l].psi * psi_below;
        waves[l] =
            (cw_spherical_wave){psi, psi_below - l * inverse * psi, xi, below - l * inverse * xi, exponent};
    }
}

/* Below the real axis, psi(z) = conj psi(conj z) and xi(z) = 2 psi(z) - conj xi(conj z). */
void cw_spherical_waves(int lmax, double complex z, cw_spherical_wave *waves) {
    in_upper_half(lmax, cimag(z) < 0 ? conj(z) : z, waves);
    for (int l = 1; l <= lmax && cimag(z) < 0; l++) {
        cw_spherical_wave w = waves[l];
        double exponent = fmax(w.exponent, 0);
        double complex xi =
            2 * cw_scale(w.psi, -w.exponent - exponent) - cw_scale(w.xi, w.exponent - exponent);
        double complex xi_slope =
            2 * cw_scale(w.psi_slope, -w.exponent - exponent) - cw_scale(w.xi_slope, w.exponent - exponent);
        waves[l] = (cw_spherical_wave){conj(cw_scale(w.psi, exponent - w.exponent)),
                                       conj(cw_scale(w.psi_slope, exponent - w.exponent)), conj(xi),
                                       conj(xi_slope), exponent};
    }
}
