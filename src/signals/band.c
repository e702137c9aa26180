/* The one loop that samples histories until their spectrum is known. */
#include "signals/band.h"

#include "base/limits.h"
#include "numerics/vector.h"
#include "signals/timeline.h"
#include "signals/tuning.h"

#include <cblas.h>
#include <float.h>
#include <gsl/gsl_fft_real.h>
#include <string.h>

enum { STRETCHES = 8, MOST_SERIES = 64 };

typedef struct {
    const cw_band_request *request;
    size_t count;
    double spacing, peak, *values; /* [sample][series] */
    cw_pool pool;
} record;

static void release_record(record *r) {
    cw_pool_release(&r->pool);
}

cw_status cw_sample_count(double length, double spacing, size_t *count, cw_error *error) {
    const double needed = fmax(128, ceil(length / spacing));
    if (!(needed <= CW_MAX_SIGNAL_SAMPLES))
        return CW_FAIL(
            error, CW_LIMIT,
            "over a time of %g, the signal needs more than the limit of %d samples. " CW_UNITS_HINT, length,
            CW_MAX_SIGNAL_SAMPLES);
    *count = (size_t)needed;
    return CW_OK;
}

/* Samples `count` times, of which the even ones are known after the first call. */
static cw_status densify(record *r, size_t count, cw_error *error) {
    const cw_band_request *request = r->request;
    const size_t row = request->series_count;
    CW_SCRATCH(scratch);
    double *values;
    CW_ALLOCATE(&scratch, values, count * row, error);
    r->spacing = (request->high - request->low) / (double)count;
    for (size_t j = 0; j < count; j++) {
        if (r->values && j % 2 == 0)
            memcpy(values + j * row, r->values + j / 2 * row, row * sizeof *values);
        else
            CW_TRY(request->at(request->context, request->low + (double)j * r->spacing, values + j * row,
                               error));
    }
    cw_pool_release(&r->pool);
    cw_pool_merge(&r->pool, &scratch);
    r->values = values;
    r->count = count;
    r->peak = cw_largest(count * row, values);
    return CW_OK;
}

/* Each line is the largest modulus among the transforms of the series. */
static cw_status transform(const record *r, cw_spectrum *spectrum, bool *resolved, cw_error *error) {
    const cw_band_request *request = r->request;
    CW_SCRATCH(scratch);
    size_t size = 256;
    while (size < r->count + r->count / 2) size *= 2;
    double *window, *series, *lines;
    CW_ALLOCATE(&scratch, window, r->count, error);
    CW_ALLOCATE(&scratch, series, size, error);
    CW_ALLOCATE(&scratch, lines, size / 2, error);
    for (size_t i = 0; i < r->count; i++) window[i] = 1 / r->peak;
    cw_taper(window, r->count, (size_t)(request->taper_in / r->spacing),
             (size_t)(request->taper_out / r->spacing));
    for (size_t s = 0; s < request->series_count; s++) {
        for (size_t i = 0; i < size; i++)
            series[i] = i < r->count ? window[i] * r->values[i * request->series_count + s] : 0;
        (void)gsl_fft_real_radix2_transform(series, 1, size); /* it cannot fail for a power of two */
        lines[0] = fmax(lines[0], 0.25 * series[0] * series[0]);
        for (size_t k = 1; k < size / 2; k++)
            lines[k] = fmax(lines[k], series[k] * series[k] + series[size - k] * series[size - k]);
    }
    /* Rounding errs in a carrier's phase, which grows to about `count`. Noise adds up as a random walk. */
    const double noise = fmax(request->noise, DBL_EPSILON * (double)r->count) * sqrt((double)r->count);
    for (size_t k = 0; k < size / 2; k++)
        lines[k] = lines[k] > 4 * noise * noise ? 2 * sqrt(lines[k]) / (double)size : 0;
    *resolved = cw_spectrum_of_lines(lines, size / 2, 2 * CW_PI / ((double)size * r->spacing),
                                     request->emphasis, request->band_limited, request->tolerance, spectrum);
    return CW_OK;
}

/* The sample that halves the magnitudes of a stretch: a loud one, but unlikely to be at a jump. */
static size_t middle_of(const record *r, size_t first, size_t length) {
    const size_t row = r->request->series_count;
    double left = cblas_dasum((int)(length * row), r->values + first * row, 1) / 2;
    for (; length > 1; first++, length--)
        if ((left -= cblas_dasum((int)row, r->values + first * row, 1)) <= 0) break;
    return first;
}

static size_t untapered_count(const record *r) {
    return (size_t)((r->request->high - r->request->taper_out - r->request->low) / r->spacing);
}

/* Equal steps can make a fast carrier look slow, and a timeline's unequal ones cannot. They must give a
 * smooth function in every stretch, and one that is not smooth on the whole. */
static cw_status is_aliased(const record *r, const cw_spectrum *spectrum, bool *aliased, cw_error *error) {
    const cw_band_request *request = r->request;
    CW_SCRATCH(scratch);
    cw_timeline timeline;
    double misfits = 0, sizes = 0, weights[CW_PANEL_NODES], sum[MOST_SERIES], row[MOST_SERIES];
    const size_t stretch = untapered_count(r) / STRETCHES;
    CW_TRY(cw_timeline_new(request->low, request->high - request->taper_out, spectrum->omega_max,
                           request->tolerance, &scratch, &timeline, error));
    for (size_t first = 0, node; first < STRETCHES * stretch; first += stretch) {
        const double time = request->low + ((double)middle_of(r, first, stretch) + 0.3) * r->spacing;
        if (!cw_timeline_stencil(&timeline, time, false, &node, weights)) continue;
        CW_TRY(request->at(request->context, time, sum, error));
        sizes += cw_largest(request->series_count, sum);
        for (size_t j = 0; j < CW_PANEL_NODES; j++) {
            CW_TRY(request->at(request->context, timeline.times[node + j], row, error));
            cblas_daxpy((int)request->series_count, -weights[j], row, 1, sum, 1);
        }
        misfits += cw_largest(request->series_count, sum);
    }
    *aliased = misfits > (spectrum->nonsmooth
                              ? sizes / 2
                              : fmax(30 * request->tolerance + 100 * request->noise, 1e-8) * r->peak);
    return CW_OK;
}

/* What the finest spacing resolves changes by at most pi / 16 of its peak within a sixteenth of it. Seeing
 * much more spares the samples that would lead up to a refusal. */
static cw_status is_hopeless(const record *r, double finest, bool *hopeless, cw_error *error) {
    const cw_band_request *request = r->request;
    const size_t loud = middle_of(r, 0, untapered_count(r));
    double row[MOST_SERIES];
    unsigned changes = 0;
    for (int k = -STRETCHES; k <= STRETCHES; k++) {
        const double time = request->low + (double)loud * r->spacing + k * finest / (16 * STRETCHES);
        CW_TRY(request->at(request->context, fmax(time, request->low), row, error));
        cblas_daxpy((int)request->series_count, -1, r->values + loud * request->series_count, 1, row, 1);
        if (cw_largest(request->series_count, row) > r->peak / 2) changes |= k < 0 ? 1U : 2U;
    }
    *hopeless = changes == 3; /* a jump shows on one side only */
    return CW_OK;
}

cw_status cw_band_find(const cw_band_request *request, cw_spectrum *spectrum, double *peak, cw_error *error) {
    __attribute__((cleanup(release_record))) record r = {.request = request};
    const double span = request->high - request->low;
    size_t first;
    CW_TRY(cw_sample_count(span, request->spacing * (1 + 1e-12), &first, error));
    size_t count = first;
    while ((double)count < 1.3 * request->guess * span / CW_PI && count <= CW_MOST_GUESSED_SAMPLES)
        count *= 2;
    const size_t most = request->tabulated        ? CW_MAX_SIGNAL_SAMPLES
                        : count < CW_MOST_SAMPLES ? CW_MOST_SAMPLES
                                                  : CW_MOST_GUESSED_SAMPLES;
    *spectrum = (cw_spectrum){0};
    for (bool hopeless = request->series_count > MOST_SERIES; count <= most && !hopeless; count *= 2) {
        const double previous = spectrum->omega_max;
        bool resolved = true, aliased = false;
        if (request->observer) CW_TRY(cw_progress(request->observer, 0, error));
        CW_TRY(densify(&r, count, error));
        if (peak) *peak = r.peak;
        if (r.peak >= DBL_MIN) CW_TRY(transform(&r, spectrum, &resolved, error));
        if (spectrum->omega_max == 0) return CW_OK;
        /* What is not smooth is never resolved, but the place where its tail is cut settles. */
        const bool far_below = spectrum->omega_max * r.spacing < CW_PI / 5;
        if (request->tabulated &&
            (resolved || far_below || count >= 2 * CW_SETTLED_REFINEMENT * first || 2 * count > most))
            return CW_OK;
        if (request->tabulated) continue;
        if (count >= CW_DOUBTFUL_SAMPLES) CW_TRY(is_hopeless(&r, span / (double)most, &hopeless, error));
        const bool settled =
            count >= CW_SETTLED_REFINEMENT * first && far_below && spectrum->omega_max < 1.3 * previous;
        if (!resolved && !settled) continue;
        CW_TRY(is_aliased(&r, spectrum, &aliased, error));
        if (!aliased) return CW_OK;
    }
    return CW_FAIL(error, CW_LIMIT, "'%s' varies too fast: the limit of %zu samples does not resolve it. %s",
                   request->name, most, CW_UNITS_HINT);
}
