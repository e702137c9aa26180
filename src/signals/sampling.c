/* Where and how the caller's fields are sampled. */
#include "signals/sampling.h"

#include "harmonics/harmonics.h"
#include "numerics/vector.h"

#include <cblas.h>

cw_status cw_sample(const cw_sampler *sampler, size_t count, const double *points, double time,
                    double *values, cw_error *error) {
    if (count == 0) return CW_OK;
    CW_TRY(sampler->function.call(sampler->function.user, count, points, time, values, error));
    for (size_t i = 0; i < count * sampler->width; i++) {
        if (isfinite(values[i])) continue;
        const double *at = points + 3 * (i / sampler->width);
        return CW_FAIL(error, CW_CALLBACK,
                       "a field's function is not finite at x = %g, y = %g, z = %g, t = %g", at[0], at[1],
                       at[2], time);
    }
    return CW_OK;
}

cw_status cw_check_oscillation(const cw_sampler *sampler, const char *name, const double centre[3],
                               double radius, double omega, double tolerance, cw_error *error) {
    enum { POINTS = 128, PHASES = 5 };
    static const double PHASE[PHASES] = {0, CW_PI / 2, 2.4, 5.3, 31.7};
    double points[POINTS][3], values[PHASES][POINTS * CW_MAX_WIDTH], peak = 0, misfit = 0;
    for (size_t i = 0; i < POINTS; i++)
        cw_spread_in_ball(i, centre, radius * (double)(i + 1) / POINTS, points[i]);
    for (size_t k = 0; k < PHASES; k++) {
        CW_TRY(cw_sample(sampler, POINTS, points[0], PHASE[k] / omega, values[k], error));
        for (size_t i = 0; i < POINTS * sampler->width && k > 0; i++) {
            peak = fmax(peak, fabs(values[k][i]));
            misfit = fmax(misfit,
                          fabs(values[k][i] - cos(PHASE[k]) * values[0][i] - sin(PHASE[k]) * values[1][i]));
        }
    }
    if (misfit <= tolerance * peak) return CW_OK;
    return CW_FAIL(error, CW_INVALID,
                   "at one frequency, '%s' must oscillate as cos(omega t + phase) with omega = %.10g, but it "
                   "differs from that "
                   "by %.1g of its peak; take its envelope away, or run it in time with cw.simulation",
                   name, omega, misfit / peak);
}

/* Multiples of irrational steps: in d dimensions, the powers of 1 / g where g^(d + 1) = g + 1. */
static double fraction(size_t index, double step) {
    double multiple = 0.37 + (double)index * step;
    return multiple - floor(multiple);
}

double cw_spread(size_t index) {
    return fraction(index, 0.6180339887498949);
}

static void place(double height, double turn, const double centre[3], double radius, double point[3]) {
    double z = 2 * height - 1, ring = radius * sqrt(1 - z * z);
    point[0] = centre[0] + ring * cos(2 * CW_PI * turn);
    point[1] = centre[1] + ring * sin(2 * CW_PI * turn);
    point[2] = centre[2] + radius * z;
}

void cw_spread_on_sphere(size_t index, const double centre[3], double radius, double point[3]) {
    place(fraction(index, 0.7548776662466927), fraction(index, 0.5698402909980532), centre, radius, point);
}

void cw_spread_in_ball(size_t index, const double centre[3], double radius, double point[3]) {
    place(fraction(index, 0.8191725133961645), fraction(index, 0.6710436067037893), centre,
          radius * cbrt(fraction(index, 0.5497004779019703)), point);
}

/* By the addition theorem, the squares of one degree's Y add up to (2 l + 1) / (4 pi) everywhere. */
double cw_degree_size(const double *coefficients, int lmax, int degree) {
    const double *first = coefficients + cw_harmonic_index(degree, -degree);
    double norms[3];
    for (size_t part = 0; part < 3; part++)
        norms[part] = cblas_dnrm2(2 * degree + 1, first + part * cw_harmonic_count(lmax), 1);
    return sqrt((2 * degree + 1) / (4 * CW_PI)) *
           hypot(norms[0], sqrt(degree * (degree + 1.0)) * hypot(norms[1], norms[2]));
}

double cw_degree_tail(const double *coefficients, int lmax) {
    return fmax(cw_degree_size(coefficients, lmax, lmax), cw_degree_size(coefficients, lmax, lmax - 1));
}

/* With x = wavenumber step, two points err by x^2 / 2 and four by x^4 / 6. Noise adds noise / x. */
cw_difference cw_difference_for(double accuracy, double noise, double wavenumber) {
    noise = fmax(noise, 1e-14);
    if (noise / sqrt(accuracy) < accuracy / 10) {
        double h = sqrt(accuracy) / wavenumber;
        return (cw_difference){2, h, {-1, 1}, {0.5, 0.5}, {-0.5 / h, 0.5 / h}, {0}};
    }
    double h = pow(fmax(accuracy, 3 * pow(noise, 0.8)), 0.25) / wavenumber;
    return (cw_difference){4,
                           h,
                           {-2, -1, 1, 2},
                           {-1 / 6.0, 2 / 3.0, 2 / 3.0, -1 / 6.0},
                           {1 / (12 * h), -2 / (3 * h), 2 / (3 * h), -1 / (12 * h)},
                           {0}};
}

/* It errs by x^4 / 30, and rounding adds about 1e-15 / x^2. */
cw_difference cw_difference_of_five(double accuracy, double wavenumber) {
    const double h = fmax(pow(10 * accuracy, 0.25), 6e-3) / wavenumber, a = 1 / (12 * h), b = a / h;
    return (cw_difference){5,
                           h,
                           {-2, -1, 0, 1, 2},
                           {0, 0, 1, 0, 0},
                           {a, -8 * a, 0, 8 * a, -a},
                           {-b, 16 * b, -30 * b, 16 * b, -b}};
}
