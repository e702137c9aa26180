/* Writes a field of place and time as a few products of a snapshot and a history. */
#include "signals/separation.h"

#include "base/limits.h"
#include "numerics/rank.h"
#include "numerics/vector.h"

#include <cblas.h>
#include <float.h>
#include <math.h>
#include <string.h>

enum {
    FIRST_PROBES = 24,
    /* One in this many pairs of point and time is checked. A resolved feature covers hundreds. */
    CHECK_STRIDE = 37
};

static const double MAX_WORK = 1e11; /* probe values times rank */

/* The worst point errs more than the worst probe. Without slack, most snapshots would be taken twice. */
static const double SLACK = 10;

typedef struct {
    const cw_separation_request *request;
    cw_separation *result;
    size_t width, samples;
    double accuracy, least_accuracy;
    bool *is_probe;
    size_t probe_count;
    double *probed; /* [sample][probe][width] */
    /* The first `reduced` probes count only through these rows of R, [rank][sample], which keep their lengths
     * and angles. */
    size_t reduced;
    double *triangle, triangle_peak;
    cw_pool probe_pool, triangle_pool, history_pool, snapshot_pool;
} search;

static void release_search(search *s) {
    cw_pool_release(&s->probe_pool);
    cw_pool_release(&s->triangle_pool);
    cw_pool_release(&s->history_pool);
    cw_pool_release(&s->snapshot_pool);
}

static cw_status check_size(const search *s, size_t point_count, size_t time_count, cw_error *error) {
    double bytes = sizeof(double) * (double)point_count * (double)s->width * (double)time_count;
    double work = (double)(s->probe_count * s->width) * (double)s->samples * (double)s->result->rank;
    if (bytes <= CW_MAX_BYTES / 8 && work <= MAX_WORK) return CW_OK;
    return CW_FAIL(error, CW_LIMIT,
                   "the function is too intricate to sample within the limits (%zu points, %zu times, rank "
                   "%zu or more). If its values are noisy, raise 'tolerance'; else shorten 'duration'",
                   s->request->point_count, s->samples, s->result->rank);
}

static cw_status sample(search *s, size_t count, const double *points, double time, double *values,
                        cw_error *error) {
    CW_TRY(cw_sample(&s->request->sampler, count, points, time, values, error));
    s->result->peak = fmax(s->result->peak, cw_largest(count * s->width, values));
    if (s->request->most_peak > 0)
        s->accuracy =
            fmax(s->least_accuracy, s->request->accuracy * fmin(1, s->request->most_peak / s->result->peak));
    return CW_OK;
}

/* Records the whole histories of more points. */
static cw_status add_probes(search *s, size_t count, const size_t *indices, cw_error *error) {
    CW_TRY(check_size(s, s->probe_count + count, s->samples, error));
    CW_SCRATCH(scratch);
    size_t old_row = s->probe_count * s->width, row = old_row + count * s->width;
    double *points, *probed;
    CW_ALLOCATE(&scratch, points, 3 * count, error);
    CW_ALLOCATE(&scratch, probed, s->samples * row, error);
    for (size_t i = 0; i < count; i++) {
        memcpy(points + 3 * i, s->request->points + 3 * indices[i], 3 * sizeof *points);
        s->is_probe[indices[i]] = true;
    }
    for (size_t j = 0; j < s->samples; j++) {
        if (old_row) memcpy(probed + j * row, s->probed + j * old_row, old_row * sizeof *probed);
        CW_TRY(sample(s, count, points, s->request->timeline->times[j], probed + j * row + old_row, error));
    }
    cw_pool_release(&s->probe_pool);
    cw_pool_merge(&s->probe_pool, &scratch);
    s->probed = probed;
    s->probe_count += count;
    return CW_OK;
}

static cw_status add_spread_probes(search *s, cw_error *error) {
    CW_SCRATCH(scratch);
    size_t total = s->request->point_count, count = s->probe_count / 2, *indices;
    if (count < FIRST_PROBES) count = FIRST_PROBES;
    if (count > total - s->probe_count) count = total - s->probe_count;
    CW_ALLOCATE(&scratch, indices, count, error);
    for (size_t i = 0; i < count; i++) {
        size_t index = (size_t)(cw_spread(s->probe_count + i) * (double)total);
        while (s->is_probe[index]) index = (index + 1) % total;
        s->is_probe[index] = true;
        indices[i] = index;
    }
    return add_probes(s, count, indices, error);
}

/* Chooses the times t_k, and the histories R11^-1 R that give the probes' values at all others. */
static cw_status decompose(search *s, size_t **chosen, cw_error *error) {
    CW_SCRATCH(scratch);
    const size_t known = s->result->rank, added = (s->probe_count - s->reduced) * s->width,
                 row = known + added;
    const size_t most = row < s->samples ? row : s->samples;
    const double peak = s->result->peak;
    size_t rank, *pivots;
    double *rest, *triangle, *corner, *times, *histories;
    CW_ALLOCATE(&scratch, rest, row * s->samples, error);
    for (size_t j = 0; j < s->samples && peak > 0; j++) {
        const double *values = s->probed + (j * s->probe_count + s->reduced) * s->width;
        for (size_t k = 0; k < known; k++)
            rest[j * row + k] = s->triangle[k * s->samples + j] * (s->triangle_peak / peak);
        for (size_t i = 0; i < added; i++) rest[j * row + known + i] = values[i] / peak;
    }
    cw_pool_release(&s->history_pool);
    cw_pool_release(&s->triangle_pool);
    CW_ALLOCATE(&s->history_pool, pivots, most, error);
    CW_ALLOCATE(&s->triangle_pool, triangle, most * s->samples, error);
    CW_TRY(cw_pivot((int)s->samples, (int)row, rest, s->accuracy / 3, pivots, triangle, &rank, error));
    s->triangle = triangle;
    s->triangle_peak = peak;
    s->reduced = s->probe_count;
    CW_ALLOCATE(&scratch, corner, rank * rank, error);
    CW_ALLOCATE(&s->history_pool, times, rank, error);
    CW_ALLOCATE(&s->history_pool, histories, rank * s->samples, error);
    memcpy(histories, triangle, rank * s->samples * sizeof *histories);
    for (size_t k = 0; k < rank; k++) {
        times[k] = s->request->timeline->times[pivots[k]];
        for (size_t i = 0; i <= k; i++) corner[i * rank + k] = triangle[i * s->samples + pivots[k]];
    }
    if (rank)
        cblas_dtrsm(CblasRowMajor, CblasLeft, CblasUpper, CblasNoTrans, CblasNonUnit, (int)rank,
                    (int)s->samples, 1, corner, (int)rank, histories, (int)s->samples);
    s->result->rank = rank;
    s->result->times = times;
    s->result->histories = histories;
    *chosen = pivots;
    return CW_OK;
}

/* Whether the histories also fit the probes from `first` on, which had no part in choosing them. */
static cw_status fits_probes(const search *s, size_t first, const size_t *pivots, bool *fits,
                             cw_error *error) {
    CW_SCRATCH(scratch);
    const cw_separation *result = s->result;
    const size_t row = s->probe_count * s->width, added = row - first * s->width;
    double *misfits, *snapshots;
    CW_ALLOCATE(&scratch, misfits, s->samples * added, error);
    CW_ALLOCATE(&scratch, snapshots, result->rank * added, error);
    for (size_t j = 0; j < s->samples; j++)
        memcpy(misfits + j * added, s->probed + (j + 1) * row - added, added * sizeof *misfits);
    for (size_t k = 0; k < result->rank; k++)
        memcpy(snapshots + k * added, misfits + pivots[k] * added, added * sizeof *misfits);
    cblas_dgemm(CblasRowMajor, CblasTrans, CblasNoTrans, (int)s->samples, (int)added, (int)result->rank, -1,
                result->histories, (int)s->samples, snapshots, (int)added, 1, misfits, (int)added);
    *fits = cw_largest(s->samples * added, misfits) <= 2 * s->accuracy * result->peak;
    return CW_OK;
}

static cw_status fit_probes(search *s, cw_error *error) {
    size_t *pivots;
    CW_TRY(decompose(s, &pivots, error));
    for (bool fits = false; !fits && s->probe_count < s->request->point_count;) {
        size_t first = s->probe_count;
        CW_TRY(cw_progress(s->request->observer, 0, error));
        CW_TRY(add_spread_probes(s, error));
        CW_TRY(fits_probes(s, first, pivots, &fits, error));
        CW_TRY(decompose(s, &pivots, error));
    }
    return CW_OK;
}

static cw_status take_snapshots(search *s, cw_error *error) {
    const cw_separation_request *request = s->request;
    size_t size = request->point_count * s->width, rank = s->result->rank;
    double *snapshots;
    cw_pool_release(&s->snapshot_pool);
    CW_TRY(check_size(s, request->point_count, rank, error));
    CW_ALLOCATE(&s->snapshot_pool, snapshots, rank * size, error);
    for (size_t k = 0; k < rank; k++) {
        CW_TRY(cw_progress(request->observer, (double)k / (double)rank, error));
        CW_TRY(sample(s, request->point_count, request->points, s->result->times[k], snapshots + k * size,
                      error));
    }
    s->result->snapshots = snapshots;
    return CW_OK;
}

/* The misfit of every CHECK_STRIDE-th point from `offset` on, each at as small a share of the times. */
static cw_status check_stripe(search *s, size_t offset, double *misfits, cw_error *error) {
    CW_SCRATCH(scratch);
    const cw_separation *result = s->result;
    size_t total = s->request->point_count, count = (total - offset + CHECK_STRIDE - 1) / CHECK_STRIDE;
    size_t width = s->width, size = count * width;
    double *points, *values, *snapshots;
    CW_ALLOCATE(&scratch, points, 3 * count, error);
    CW_ALLOCATE(&scratch, values, size, error);
    CW_ALLOCATE(&scratch, snapshots, result->rank * size, error);
    for (size_t i = 0; i < count; i++) {
        size_t index = offset + i * CHECK_STRIDE;
        memcpy(points + 3 * i, s->request->points + 3 * index, 3 * sizeof *points);
        for (size_t k = 0; k < result->rank; k++)
            memcpy(snapshots + k * size + i * width, result->snapshots + (k * total + index) * width,
                   width * sizeof *snapshots);
    }
    for (size_t j = offset * 14 % CHECK_STRIDE; j < s->samples; j += CHECK_STRIDE) {
        CW_TRY(sample(s, count, points, s->request->timeline->times[j], values, error));
        for (size_t k = 0; k < result->rank; k++)
            cblas_daxpy((int)size, -result->histories[k * s->samples + j], snapshots + k * size, 1, values,
                        1);
        for (size_t i = 0; i < count; i++) {
            double *misfit = &misfits[offset + i * CHECK_STRIDE];
            *misfit = fmax(*misfit, cw_largest(width, values + i * width));
        }
    }
    return CW_OK;
}

/* Makes probes of the worst misfit in each stretch of the points that disagree, if there are any. */
static cw_status check_points(search *s, bool *confirmed, cw_error *error) {
    CW_SCRATCH(scratch);
    size_t total = s->request->point_count, count = 0, *failed;
    double *misfits;
    CW_ALLOCATE(&scratch, misfits, total, error);
    CW_ALLOCATE(&scratch, failed, total, error);
    for (size_t offset = 0; offset < CHECK_STRIDE && offset < total; offset++)
        CW_TRY(check_stripe(s, offset, misfits, error));
    for (size_t i = 0; i < total; i++)
        if (!s->is_probe[i] && misfits[i] > SLACK * s->accuracy * s->result->peak) failed[count++] = i;
    *confirmed = count == 0;
    size_t stretches = count < s->probe_count ? count : s->probe_count;
    for (size_t n = 0; n < stretches; n++) {
        size_t worst = failed[n * count / stretches];
        for (size_t i = n * count / stretches; i < (n + 1) * count / stretches; i++)
            if (misfits[failed[i]] > misfits[worst]) worst = failed[i];
        failed[n] = worst;
    }
    return *confirmed ? CW_OK : add_probes(s, stretches, failed, error);
}

/* The probes span the histories of all points, so they tell when the field is on. */
static void find_span(const search *s) {
    const cw_timeline *timeline = s->request->timeline;
    size_t row = s->probe_count * s->width, first = s->samples - 1, last = 0;
    double level = s->accuracy * s->result->peak;
    for (size_t j = 0; j < s->samples; j++) {
        if (cw_largest(row, s->probed + j * row) <= level / 10) continue;
        if (j < first) first = j;
        last = j;
    }
    for (size_t i = 0; i < row; i++) {
        double integral = 0; /* in half panels */
        for (size_t j = 0; j < s->samples; j++)
            integral += timeline->weights[j % CW_PANEL_NODES] * s->probed[j * row + i];
        if (fabs(integral) > level / 10) s->result->lingers = true;
    }
    s->result->begin = first ? timeline->times[first - 1] : timeline->begin;
    s->result->end = fmax(s->result->begin, timeline->times[last + 1 < s->samples ? last + 1 : last]);
}

/* A phase omega t is rounded, so no function of late times is smoother than this. */
static double rounding_noise(const cw_timeline *timeline) {
    double panels = fabs(timeline->begin) / timeline->width + (double)timeline->panel_count;
    return 4 * DBL_EPSILON * CW_PANEL_NODES * (panels + 10);
}

cw_status cw_separate(const cw_separation_request *request, cw_pool *pool, cw_pool *snapshot_pool,
                      cw_separation *separation, cw_error *error) {
    CW_SCRATCH(scratch);
    *separation = (cw_separation){.timeline = *request->timeline, .peak = request->least_peak};
    __attribute__((cleanup(release_search))) search s = {
        .request = request,
        .result = separation,
        .width = request->sampler.width,
        .samples = request->timeline->sample_count,
        .accuracy = fmax(request->accuracy, rounding_noise(request->timeline)),
        .least_accuracy = rounding_noise(request->timeline),
    };
    CW_ALLOCATE(&scratch, s.is_probe, request->point_count, error);
    CW_TRY(add_spread_probes(&s, error));
    for (bool confirmed = false; !confirmed;) {
        CW_TRY(fit_probes(&s, error));
        CW_TRY(take_snapshots(&s, error));
        CW_TRY(check_points(&s, &confirmed, error));
    }
    find_span(&s);
    cw_pool_merge(pool, &s.history_pool);
    cw_pool_merge(snapshot_pool, &s.snapshot_pool);
    return CW_OK;
}

/* Each term's history at one time goes to factors[k stride]. */
static void interpolate(const cw_separation *separation, double time, double *factors, size_t stride) {
    double weights[CW_PANEL_NODES];
    size_t first = 0, samples = separation->timeline.sample_count;
    bool inside = cw_timeline_stencil(&separation->timeline, time, false, &first, weights);
    for (size_t k = 0; k < separation->rank; k++)
        factors[k * stride] =
            inside ? cblas_ddot(CW_PANEL_NODES, weights, 1, separation->histories + k * samples + first, 1)
                   : 0;
}

void cw_separation_at(const cw_separation *separation, double time, double *factors) {
    interpolate(separation, time, factors, 1);
}

void cw_separation_resample(const cw_separation *separation, const cw_timeline *timeline, double *histories) {
    for (size_t j = 0; j < timeline->sample_count; j++)
        interpolate(separation, timeline->times[j], histories + j, timeline->sample_count);
}

cw_status cw_separation_slopes(const cw_separation *separation, const cw_timeline *timeline, double scale,
                               double *slopes, cw_error *error) {
    CW_SCRATCH(scratch);
    const size_t size = separation->rank * separation->timeline.sample_count;
    cw_separation derived = *separation;
    CW_ALLOCATE(&scratch, derived.histories, size, error);
    cblas_daxpy((int)size, scale, separation->histories, 1, derived.histories, 1);
    cw_timeline_differentiate(&derived.timeline, derived.rank, derived.histories);
    cw_separation_resample(&derived, timeline, slopes);
    return CW_OK;
}
