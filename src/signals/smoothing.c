/* Low-passing a function of time. The result is a sum of Gaussians on a grid, so it is smooth. */
#include "signals/smoothing.h"

#include "numerics/vector.h"
#include "signals/band.h"

#include <gsl/gsl_fft_halfcomplex.h>
#include <gsl/gsl_fft_real.h>

/* In steps of the grid. Such Gaussians make up frequencies below a quarter of the sampling rate to 1e-14. */
static const double GAUSSIAN_WIDTH = 1.8;
enum { GAUSSIAN_REACH = 15 };

/* The filter falls from 1 to 0 between these multiples of its cut-off. */
static const double PASS = 0.7, STOP = 1.3;

typedef struct {
    double low, spacing;
    size_t size;      /* a power of two, for which the transforms cannot fail */
    size_t margin;    /* samples that are tapered at each end */
    double *samples;  /* of the noisy function */
    double *spectrum; /* theirs */
    double *filtered; /* samples, or in the end the Gaussians' weights */
} grid;

static cw_status sum_gaussians(void *user, double time, double *value, cw_error *error) {
    (void)error;
    const grid *g = user;
    const double place = (time - g->low) / g->spacing;
    const double first = fmax(0, ceil(place - GAUSSIAN_REACH));
    const double end = fmin((double)g->size, floor(place + GAUSSIAN_REACH) + 1);
    *value = 0;
    if (!(first < end)) return CW_OK;
    /* The ratio of one Gaussian to the next changes by a constant factor. */
    const double rate = 0.5 / (GAUSSIAN_WIDTH * GAUSSIAN_WIDTH), x = first - place, change = exp(-2 * rate);
    double gaussian = exp(-rate * x * x), ratio = exp(-rate * (2 * x + 1));
    for (size_t i = (size_t)first; i < (size_t)end; i++) {
        *value += g->filtered[i] * gaussian;
        gaussian *= ratio;
        ratio *= change;
    }
    return CW_OK;
}

/* `cutoff` is in radians a step. */
static void filter(grid *g, double cutoff, bool for_gaussians) {
    for (size_t k = 0; k <= g->size / 2; k++) {
        const double omega = 2 * CW_PI * (double)k / (double)g->size, z = GAUSSIAN_WIDTH * omega;
        double gain = omega > STOP * cutoff ? 0 : 0.5 * erfc(5 * (omega / cutoff - 1) / (1 - PASS));
        if (for_gaussians) gain *= exp(0.5 * z * z) / (GAUSSIAN_WIDTH * sqrt(2 * CW_PI));
        g->filtered[k] = gain * g->spectrum[k];
        if (k > 0) g->filtered[g->size - k] = gain * g->spectrum[g->size - k];
    }
    (void)gsl_fft_halfcomplex_radix2_inverse(g->filtered, 1, g->size);
}

/* Multiplies the spectrum by cos(lag) - i sin(lag) erf(omega / turn), with omega and turn in radians a step.
 */
static void turn_cosines(grid *g, double turn, double lag) {
    g->spectrum[0] *= cos(lag);
    for (size_t k = 1; k < g->size / 2; k++) {
        const double gain = sin(lag) * erf(2 * CW_PI * (double)k / (double)g->size / turn),
                     real = g->spectrum[k];
        g->spectrum[k] = cos(lag) * real + gain * g->spectrum[g->size - k];
        g->spectrum[g->size - k] = cos(lag) * g->spectrum[g->size - k] - gain * real;
    }
}

static bool stays_within(grid *g, double cutoff, double deviation) {
    filter(g, cutoff, false);
    double peak = 0, worst = 0;
    for (size_t i = g->margin; i < g->size - g->margin; i++) {
        peak = fmax(peak, fabs(g->samples[i]));
        worst = fmax(worst, fabs(g->filtered[i] - g->samples[i]));
    }
    return worst <= deviation * peak;
}

static cw_status sample(const cw_smoothing *request, const cw_function *function, cw_pool *pool, grid *g,
                        cw_error *error) {
    const double length = request->high - request->low + 2 * request->margin;
    size_t count;
    CW_TRY(cw_sample_count(length, request->spacing, &count, error));
    *g = (grid){.low = request->low - request->margin, .size = 1024};
    while (g->size < count) g->size *= 2;
    g->spacing = length / (double)g->size;
    g->margin = (size_t)(request->margin / g->spacing);
    CW_ALLOCATE(pool, g->samples, g->size, error);
    CW_ALLOCATE(pool, g->spectrum, g->size, error);
    CW_ALLOCATE(pool, g->filtered, g->size, error);
    for (size_t i = 0; i < g->size; i++) {
        const double time = g->low + (double)i * g->spacing;
        CW_TRY(function->call(function->user, time, &g->samples[i], error));
        if (!isfinite(g->samples[i]))
            return CW_FAIL(error, CW_INVALID, "the signal is not finite at t = %g", time);
        g->spectrum[i] = g->samples[i];
    }
    cw_taper(g->spectrum, g->size, g->margin, g->margin);
    (void)gsl_fft_real_radix2_transform(g->spectrum, 1, g->size);
    return CW_OK;
}

/* Zero where even the highest is too low. */
static double least_cutoff(grid *g, double highest, double deviation) {
    if (!stays_within(g, highest, deviation)) return 0;
    double low = 2 * CW_PI / (double)g->size, high = highest;
    while (high > 1.05 * low) {
        const double middle = sqrt(low * high);
        *(stays_within(g, middle, deviation) ? &high : &low) = middle;
    }
    return high;
}

cw_status cw_smooth(const cw_smoothing *request, cw_pool *pool, cw_function *function, bool *smoothed,
                    cw_error *error) {
    *smoothed = false;
    grid *g;
    CW_ALLOCATE(pool, g, 1, error);
    CW_TRY(sample(request, function, pool, g, error));
    const double highest = 0.5 * CW_PI / STOP;
    /* A little above the least cut-off, the filter takes the noise and leaves the signal whole. */
    const double cutoff = request->cutoff > 0 ? request->cutoff * g->spacing
                                              : 1.15 * least_cutoff(g, highest, request->deviation);
    if (cutoff == 0) return CW_OK;
    if (request->turn > 0) turn_cosines(g, request->turn * g->spacing, request->lag);
    filter(g, fmin(highest, cutoff), true);
    *function = (cw_function){.call = sum_gaussians, .user = g};
    *smoothed = true;
    return CW_OK;
}
