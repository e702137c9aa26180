/* The Fourier series of signals. Its lines lie at odd multiples of pi / period, so none has the frequency 0.
 */
#include "signals/series.h"

#include "base/limits.h"
#include "numerics/vector.h"

#include <gsl/gsl_fft_complex.h>

static void first_waveform(const void *context, double time, double *values) {
    values[0] = cw_waveform_at(context, 0, time);
}

static void both_waveforms(const void *context, double time, double *values) {
    for (int k = 0; k < 2; k++) values[k] = cw_waveform_at((const cw_waveform *)context + k, 0, time);
}

cw_series_request cw_series_of_waveforms(size_t count, const cw_waveform *waveforms,
                                         const cw_spectrum *spectrum) {
    const cw_waveform *last = &waveforms[count - 1];
    return (cw_series_request){count > 1 ? both_waveforms : first_waveform,
                               waveforms,
                               count,
                               fmin(waveforms->begin, last->begin),
                               fmax(waveforms->end, last->end),
                               .spectrum = spectrum};
}

/* A tabulated signal goes on for twice this. */
double cw_series_taper(const cw_series_request *request) {
    const double length = request->duration + request->most_lag - request->least_lag;
    return fmin(length / 2, 0.5 * CW_TAPER_PHASE / cw_spectrum_mean(request->spectrum));
}

/* Fills [signal][size] with each signal's transform, which has `count` samples from `low` on. */
static cw_status transform(const cw_series_request *request, double low, double step, size_t count,
                           const double tapers[2], size_t size, double complex *lines, double *peak,
                           cw_error *error) {
    CW_SCRATCH(scratch);
    double *window, *values;
    CW_ALLOCATE(&scratch, window, count, error);
    CW_ALLOCATE(&scratch, values, request->signal_count, error);
    for (size_t j = 0; j < count; j++) window[j] = 1;
    cw_taper(window, count, (size_t)(tapers[0] / step), (size_t)(tapers[1] / step));
    *peak = 0;
    for (size_t j = 0; j < count; j++) {
        request->at(request->context, low + (double)j * step, values);
        *peak = fmax(*peak, window[j] * cw_largest(request->signal_count, values));
        const double complex weight =
            2 * window[j] / (double)size * cexp(I * CW_PI * (double)j / (double)size);
        for (size_t k = 0; k < request->signal_count; k++) lines[k * size + j] = weight * values[k];
    }
    for (size_t k = 0; k < request->signal_count; k++)
        (void)gsl_fft_complex_radix2_backward((double *)(lines + k * size), 1,
                                              size); /* it cannot fail for a power of two */
    return CW_OK;
}

/* How many lines, from `first` on in steps of `stride`, add up to less than `level`. */
static size_t negligible(size_t signal_count, size_t size, const double complex *first, ptrdiff_t stride,
                         size_t most, double level) {
    size_t count = 0;
    for (double sum = 0; count < most; count++) {
        double largest = 0;
        for (size_t k = 0; k < signal_count; k++)
            largest = fmax(largest, cabs(first[(ptrdiff_t)(k * size) + (ptrdiff_t)count * stride]));
        sum += largest;
        if (sum > level) break;
    }
    return count;
}

cw_status cw_series_new(const cw_series_request *request, cw_pool *pool, cw_series *series, cw_error *error) {
    CW_SCRATCH(scratch);
    const double taper = cw_series_taper(request), needed = request->duration - request->least_lag;
    const double tapers[2] = {isinf(request->begin) ? taper : 0, request->end > needed + taper ? taper : 0};
    const double low = tapers[0] > 0 ? -request->most_lag - taper : request->begin,
                 high = fmin(request->end, needed + taper);
    *series = (cw_series){.signal_count = request->signal_count};
    if (!(high > low && request->spectrum->omega_max > 0)) return CW_OK;
    const double period = high - low + request->most_lag - request->least_lag;
    const double highest = 1.3 * request->spectrum->omega_max + (tapers[0] + tapers[1] > 0 ? 60 / taper : 0);
    size_t size = 256;
    while ((double)size < highest * period / CW_PI && size <= (size_t)64 * CW_MAX_LINES) size *= 2;
    const double step = period / (double)size;
    size_t first = 0, count = size;
    double complex *lines = NULL, *kept;
    if (size <= (size_t)64 * CW_MAX_LINES) {
        double peak;
        CW_ALLOCATE(&scratch, lines, request->signal_count * size, error);
        CW_TRY(transform(request, low, step, (size_t)fmin((high - low) / step + 1, (double)size), tapers,
                         size, lines, &peak, error));
        const size_t top = (size_t)fmin(highest * period / (2 * CW_PI), 0.5 * (double)size - 1);
        first = negligible(request->signal_count, size, lines, 1, top + 1, request->accuracy * peak);
        const size_t end =
            top + 1 -
            negligible(request->signal_count, size, lines + top, -1, top + 1, request->accuracy * peak);
        count = end > first ? end - first : 0;
    }
    if (count > CW_MAX_LINES)
        return CW_FAIL(
            error, CW_LIMIT,
            "over a time of %g, the wave's signal needs more than the limit of %d frequencies; shorten "
            "'duration'. " CW_UNITS_HINT,
            period, CW_MAX_LINES);
    CW_ALLOCATE(pool, kept, count * request->signal_count, error);
    *series = (cw_series){request->signal_count,   count, 2 * CW_PI * ((double)first + 0.5) / period,
                          2 * CW_PI / period,      kept,  low + request->least_lag,
                          high + request->most_lag};
    for (size_t r = 0; r < count; r++)
        for (size_t k = 0; k < request->signal_count; k++)
            *kept++ = lines[k * size + first + r] * cexp(I * cw_series_omega(series, r) * low);
    return CW_OK;
}
