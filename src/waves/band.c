/* Finds the band of a caller's function by sampling it ever more densely. */
#include "waves/band.h"

#include "base/limits.h"
#include "numerics/vector.h"
#include "waves/timeline.h"

#include <cblas.h>

enum { FIRST_COUNT = 512, MAX_COUNT = 1 << 18, MAX_GUESSED_COUNT = 1 << 21, PANELS_CHECKED = 8 };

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
    double *values, *row, spacing = (request->end + request->fade - request->begin) / (double)count;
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

/* The largest error at `time` of interpolating the probes on the Gauss nodes of its panel. */
static cw_status misfit_at(const record *r, const cw_timeline *timeline, double time, double *misfit,
                           cw_error *error) {
    const cw_band_request *request = r->request;
    CW_SCRATCH(scratch);
    double weights[CW_PANEL_NODES], *sum, *row;
    size_t first;
    if (!cw_timeline_stencil(timeline, time, false, &first, weights)) return CW_OK;
    CW_ALLOCATE(&scratch, sum, r->series_count, error);
    CW_ALLOCATE(&scratch, row, r->series_count, error);
    CW_TRY(cw_sample(&request->sampler, request->probe_count, request->probes, time, sum, error));
    for (size_t j = 0; j < CW_PANEL_NODES; j++) {
        CW_TRY(cw_sample(&request->sampler, request->probe_count, request->probes, timeline->times[first + j],
                         row, error));
        cblas_daxpy((int)r->series_count, -weights[j], row, 1, sum, 1);
    }
    *misfit = fmax(*misfit, cw_largest(r->series_count, sum));
    return CW_OK;
}

/* Equal steps make a fast carrier look slow, and unequal ones cannot. The test is at the loudest time of
 * each of some stretches. */
static cw_status is_aliased(const record *r, const cw_spectrum *spectrum, bool *aliased, cw_error *error) {
    const cw_band_request *request = r->request;
    CW_SCRATCH(scratch);
    cw_timeline timeline;
    double misfit = 0, peak = cw_largest(r->series_count * r->count, r->values);
    size_t stretch = (size_t)((request->end - request->begin) / r->spacing) / PANELS_CHECKED;
    CW_TRY(cw_timeline_new(request->begin, request->end, spectrum->omega_max, request->tolerance, &scratch,
                           &timeline, error));
    for (size_t first = 0; first < PANELS_CHECKED * stretch; first += stretch) {
        size_t loudest = first;
        double size = 0;
        for (size_t i = 0; i < r->series_count; i++)
            for (size_t j = first; j < first + stretch; j++)
                if (fabs(r->values[i * r->count + j]) > size)
                    size = fabs(r->values[i * r->count + j]), loudest = j;
        CW_TRY(
            misfit_at(r, &timeline, request->begin + ((double)loudest + 0.3) * r->spacing, &misfit, error));
    }
    *aliased = misfit > fmax(10 * request->tolerance, spectrum->rough ? 0.3 : 1e-9) * peak;
    return CW_OK;
}

cw_status cw_band_find(const cw_band_request *request, cw_spectrum *spectrum, cw_error *error) {
    __attribute__((cleanup(release_record)))
    record r = {.request = request, .series_count = request->probe_count * request->sampler.width};
    double span = request->end + request->fade - request->begin, previous = 0;
    double needed = 1.3 * request->guess * span / CW_PI;
    size_t count = FIRST_COUNT;
    while ((double)count < needed && count <= MAX_GUESSED_COUNT) count *= 2;
    for (size_t most = count < MAX_COUNT ? MAX_COUNT : MAX_GUESSED_COUNT; count <= most; count *= 2) {
        bool resolved, aliased;
        CW_TRY(cw_progress(request->observer, 0, error));
        CW_TRY(densify(&r, count, error));
        cw_samples samples = {.series_count = r.series_count,
                              .count = count,
                              .values = r.values,
                              .spacing = r.spacing,
                              .fade_out = (size_t)(request->fade / r.spacing),
                              .emphasis = request->emphasis};
        CW_TRY(cw_spectrum_of_samples(&samples, request->tolerance, spectrum, &resolved, error));
        if (spectrum->omega_max == 0) return CW_OK;
        /* A rough function is never resolved, but the place where its tail is cut settles. */
        bool settled = spectrum->omega_max * r.spacing < CW_PI / 4 && spectrum->omega_max < 1.3 * previous;
        previous = spectrum->omega_max;
        if (!resolved && !settled) continue;
        CW_TRY(is_aliased(&r, spectrum, &aliased, error));
        if (!aliased) return CW_OK;
    }
    return CW_FAIL(error, CW_LIMIT, "'%s' varies too fast: the limit of %zu samples does not resolve it. %s",
                   request->name, count / 2, CW_UNITS_HINT);
}

double cw_band_quantile(const cw_spectrum *spectrum, double fraction) {
    double total = 0, below = 0;
    int bin = 0;
    for (int k = 0; k < CW_SPECTRUM_BINS; k++) total += spectrum->share[k];
    while (bin + 1 < CW_SPECTRUM_BINS && (below += spectrum->share[bin]) < fraction * total) bin++;
    return (bin + 0.5) * spectrum->omega_max / CW_SPECTRUM_BINS;
}
