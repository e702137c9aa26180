/* Finds the band of a caller's function by sampling it ever more densely. */
#include "signals/band.h"

#include "base/limits.h"
#include "numerics/vector.h"
#include "signals/timeline.h"

#include <cblas.h>

enum { DOUBTFUL_COUNT = 8192, MAX_COUNT = 1 << 18, MAX_GUESSED_COUNT = 1 << 21, STRETCHES = 8 };

/* Until the sampling is this much denser than at first, a slow tail may be that of a short, smooth pulse. */
enum { NONSMOOTH_REFINEMENT = 16 };

typedef struct {
    const cw_band_request *request;
    size_t series_count, count;
    double spacing, *values; /* [series][count] */
    cw_pool pool;
} record;

static void release_record(record *r) {
    cw_pool_release(&r->pool);
}

/* Samples `count` times, of which the even ones are known after the first call. */
static cw_status densify(record *r, size_t count, cw_error *error) {
    const cw_band_request *request = r->request;
    CW_SCRATCH(scratch);
    double *values, *row, spacing = (request->end + request->taper - request->begin) / (double)count;
    CW_ALLOCATE(&scratch, values, r->series_count * count, error);
    CW_ALLOCATE(&scratch, row, r->series_count, error);
    for (size_t j = 0; j < count; j++) {
        bool known = r->values && j % 2 == 0;
        if (!known)
            CW_TRY(cw_sample(&request->sampler, request->probe_count, request->probes,
                             request->begin + (double)j * spacing, row, error));
        for (size_t i = 0; i < r->series_count; i++)
            values[i * count + j] = known ? r->values[i * r->count + j / 2] : row[i];
    }
    cw_pool_release(&r->pool);
    cw_pool_merge(&r->pool, &scratch);
    r->values = values;
    r->count = count;
    r->spacing = spacing;
    return CW_OK;
}

/* Adds the probes' size at `time`, and the error of interpolating them there on the timeline's nodes. */
static cw_status add_misfit(const record *r, const cw_timeline *timeline, double time, double *misfits,
                            double *sizes, cw_error *error) {
    const cw_band_request *request = r->request;
    CW_SCRATCH(scratch);
    double weights[CW_PANEL_NODES], *sum, *row;
    size_t first;
    if (!cw_timeline_stencil(timeline, time, false, &first, weights)) return CW_OK;
    CW_ALLOCATE(&scratch, sum, r->series_count, error);
    CW_ALLOCATE(&scratch, row, r->series_count, error);
    CW_TRY(cw_sample(&request->sampler, request->probe_count, request->probes, time, sum, error));
    *sizes += cw_largest(r->series_count, sum);
    for (size_t j = 0; j < CW_PANEL_NODES; j++) {
        CW_TRY(cw_sample(&request->sampler, request->probe_count, request->probes, timeline->times[first + j],
                         row, error));
        cblas_daxpy((int)r->series_count, -weights[j], row, 1, sum, 1);
    }
    *misfits += cw_largest(r->series_count, sum);
    return CW_OK;
}

/* The sample that halves the magnitudes of a stretch: a loud one, but unlikely to be at a jump. */
static size_t middle_of(const record *r, size_t first, size_t length) {
    int series = (int)r->series_count, stride = (int)r->count;
    double total = 0, passed = 0;
    for (size_t j = first; j < first + length; j++) total += cblas_dasum(series, r->values + j, stride);
    for (; length > 1; first++, length--) {
        passed += cblas_dasum(series, r->values + first, stride);
        if (passed >= total / 2) break;
    }
    return first;
}

/* Equal steps can make a fast carrier look slow, and unequal ones cannot. A smooth function must be met in
 * every stretch, and a rough one on the whole. */
static cw_status is_aliased(const record *r, const cw_spectrum *spectrum, bool *aliased, cw_error *error) {
    const cw_band_request *request = r->request;
    CW_SCRATCH(scratch);
    cw_timeline timeline;
    double misfits = 0, sizes = 0, peak = cw_largest(r->series_count * r->count, r->values);
    size_t stretch = (size_t)((request->end - request->begin) / r->spacing) / STRETCHES;
    CW_TRY(cw_timeline_new(request->begin, request->end, spectrum->omega_max, request->tolerance, &scratch,
                           &timeline, error));
    for (size_t first = 0; first < STRETCHES * stretch; first += stretch) {
        double time = request->begin + ((double)middle_of(r, first, stretch) + 0.3) * r->spacing;
        CW_TRY(add_misfit(r, &timeline, time, &misfits, &sizes, error));
    }
    *aliased =
        misfits >
        (spectrum->nonsmooth ? sizes / 2 : fmax(30 * request->tolerance + 300 * request->noise, 1e-8) * peak);
    return CW_OK;
}

/* What the finest spacing resolves changes by at most pi / 16 of its peak within a sixteenth of it. Seeing
 * much more spares the samples that would lead up to a refusal. */
static cw_status is_hopeless(const record *r, double finest, bool *hopeless, cw_error *error) {
    const cw_band_request *request = r->request;
    CW_SCRATCH(scratch);
    double *row, peak = cw_largest(r->series_count * r->count, r->values);
    CW_ALLOCATE(&scratch, row, r->series_count, error);
    size_t loud = middle_of(r, 0, (size_t)((request->end - request->begin) / r->spacing));
    int changes = 0;
    for (int k = -STRETCHES; k <= STRETCHES; k++) {
        double time = request->begin + (double)loud * r->spacing + k * finest / (16 * STRETCHES);
        CW_TRY(cw_sample(&request->sampler, request->probe_count, request->probes, fmax(time, request->begin),
                         row, error));
        cblas_daxpy((int)r->series_count, -1, r->values + loud, (int)r->count, row, 1);
        if (cw_largest(r->series_count, row) > peak / 2) changes |= k < 0 ? 1 : 2;
    }
    *hopeless = changes == 3; /* a jump shows on one side only */
    return CW_OK;
}

cw_status cw_band_find(const cw_band_request *request, cw_spectrum *spectrum, cw_error *error) {
    __attribute__((cleanup(release_record)))
    record r = {.request = request, .series_count = request->probe_count * request->sampler.width};
    double span = request->end + request->taper - request->begin, previous = 0;
    double needed = 1.3 * request->guess * span / CW_PI;
    size_t count = request->first_count;
    while ((double)count < needed && count <= MAX_GUESSED_COUNT) count *= 2;
    const size_t most = count < MAX_COUNT ? MAX_COUNT : MAX_GUESSED_COUNT;
    for (bool hopeless = false; count <= most && !hopeless; count *= 2) {
        bool resolved, aliased;
        CW_TRY(cw_progress(request->observer, 0, error));
        CW_TRY(densify(&r, count, error));
        cw_samples samples = {.series_count = r.series_count,
                              .count = count,
                              .values = r.values,
                              .spacing = r.spacing,
                              .taper_out = (size_t)(request->taper / r.spacing),
                              .accuracy = 3 * request->noise,
                              .emphasis = request->emphasis};
        CW_TRY(cw_spectrum_of_samples(&samples, request->tolerance, spectrum, &resolved, error));
        if (spectrum->omega_max == 0) return CW_OK;
        /* A rough function is never resolved, but the place where its tail is cut settles. */
        bool settled = count >= NONSMOOTH_REFINEMENT * request->first_count &&
                       spectrum->omega_max * r.spacing < CW_PI / 4 && spectrum->omega_max < 1.3 * previous;
        previous = spectrum->omega_max;
        if (count >= DOUBTFUL_COUNT) CW_TRY(is_hopeless(&r, span / (double)most, &hopeless, error));
        if (!resolved && !settled) continue;
        CW_TRY(is_aliased(&r, spectrum, &aliased, error));
        if (!aliased) return CW_OK;
    }
    return CW_FAIL(error, CW_LIMIT, "'%s' varies too fast: the limit of %zu samples does not resolve it. %s",
                   request->name, most, CW_UNITS_HINT);
}
