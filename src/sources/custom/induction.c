/* The magnetic field of a custom wave that gives E alone.
 *
 * With E = sum of E(x, t_k) history_k(t) all through the ball, B = -sum of curl E(x, t_k) times the integral
 * of history_k. The curls do not change in time, so those of large batches, such as a frame's, are kept. */
#include "sources/custom/custom.h"

#include <cblas.h>
#include <math.h>
#include <string.h>

enum { LEVELS = 11, LEAST_KEPT = 16, MOST_BATCHES = 4096 };

static const double MOST_BYTES = 256e6;

/* The terms for one accuracy, a power of ten. Their histories are integrated. */
typedef struct {
    bool ready;
    cw_separation terms;
    cw_difference stencil;
} level;

typedef struct batch {
    struct batch *next;
    const level *level;
    size_t count;
    double *points, *curls; /* [term][point][3] */
} batch;

struct cw_induction_cache {
    cw_pool *pool;
    level levels[LEVELS];
    batch *batches;
    size_t batch_count;
    double bytes;
};

cw_status cw_induction_cache_new(cw_pool *pool, struct cw_induction_cache **cache, cw_error *error) {
    CW_ALLOCATE(pool, *cache, 1, error);
    (*cache)->pool = pool;
    return CW_OK;
}

/* Whatever is in the ball has crossed its surface, so half the points lie there. */
static cw_status prepare(const cw_custom *custom, double accuracy, level *l, cw_error *error) {
    CW_SCRATCH(scratch);
    cw_scan scan = custom->scan;
    double radius = custom->setting->radius, k = cw_custom_wavenumber(custom, radius), *points;
    size_t count = (size_t)fmin(pow(k * radius / 2 + 20, 2), 1e5);
    CW_ALLOCATE(&scratch, points, 3 * count, error);
    for (size_t i = 0; i < count; i++)
        (i % 2 ? cw_spread_on_sphere : cw_spread_in_ball)(i / 2, (double[3]){0}, radius, points + 3 * i);
    CW_TRY(cw_scan_separate(
        &scan, (cw_separation_request){.point_count = count, .points = points, .accuracy = accuracy / 100},
        custom->induction->pool, &scratch, &l->terms, error));
    cw_timeline_integrate(&l->terms.timeline, l->terms.rank, l->terms.histories);
    l->terms.snapshots = NULL;
    l->stencil = cw_difference_for(accuracy / 10, scan.noise, k);
    l->ready = true;
    return CW_OK;
}

static cw_status add_curl(const cw_custom *custom, const cw_difference *stencil, size_t count,
                          const double *points, double time, double weight, double *curl, cw_error *error) {
    const cw_field_query query = {.time = time, .count = count, .points = points};
    return cw_formula_add_curl(&custom->formula, stencil, &query, weight, curl, error);
}

/* The batch of these points, made now if it is new; NULL if it is too small to keep, or there is no room. */
static cw_status find_batch(const cw_custom *custom, const level *l, const cw_field_query *query,
                            const batch **found, cw_error *error) {
    struct cw_induction_cache *cache = custom->induction;
    size_t size = 3 * query->count;
    double bytes = sizeof(double) * (double)size * ((double)l->terms.rank + 1);
    *found = NULL;
    if (query->count < LEAST_KEPT) return CW_OK;
    for (*found = cache->batches; *found; *found = (*found)->next)
        if ((*found)->level == l && (*found)->count == query->count &&
            memcmp((const void *)(*found)->points, (const void *)query->points, size * sizeof(double)) == 0)
            return CW_OK;
    if (cache->bytes + bytes > MOST_BYTES || cache->batch_count == MOST_BATCHES) return CW_OK;
    CW_SCRATCH(scratch);
    batch *b;
    CW_ALLOCATE(&scratch, b, 1, error);
    *b = (batch){.next = cache->batches, .level = l, .count = query->count};
    CW_ALLOCATE(&scratch, b->points, size, error);
    CW_ALLOCATE(&scratch, b->curls, l->terms.rank * size, error);
    memcpy(b->points, query->points, size * sizeof *b->points);
    for (size_t k = 0; k < l->terms.rank; k++)
        CW_TRY(add_curl(custom, &l->stencil, b->count, b->points, l->terms.times[k], 1, b->curls + k * size,
                        error));
    cw_pool_merge(cache->pool, &scratch);
    cache->bytes += bytes;
    cache->batch_count++;
    *found = cache->batches = b;
    return CW_OK;
}

cw_status cw_custom_add_induction(const cw_custom *custom, const cw_field_query *query, double weight,
                                  double *values, cw_error *error) {
    if (custom->scan.peak == 0) return CW_OK;
    CW_SCRATCH(scratch);
    double digits = ceil(-log10(fmax(query->accuracy, custom->setting->tolerance)) - 1e-9), *factors;
    int index = (int)fmin(fmax(digits, 1), LEVELS - 1);
    level *l = &custom->induction->levels[index];
    const batch *kept;
    if (!l->ready) CW_TRY(prepare(custom, pow(10, -index), l, error));
    CW_TRY(find_batch(custom, l, query, &kept, error));
    CW_ALLOCATE(&scratch, factors, l->terms.rank, error);
    cw_separation_at(&l->terms, query->time, factors);
    for (size_t k = 0; k < l->terms.rank; k++) {
        if (kept)
            cblas_daxpy(3 * (int)kept->count, -weight * factors[k], kept->curls + 3 * k * kept->count, 1,
                        values, 1);
        else
            CW_TRY(add_curl(custom, &l->stencil, query->count, query->points, l->terms.times[k],
                            -weight * factors[k], values, error));
    }
    return CW_OK;
}
