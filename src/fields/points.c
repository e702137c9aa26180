/* The field at points: in each region, its multipole sums and its direct term. */
#include "fields/regions.h"

#include "base/parallel.h"
#include "numerics/sort.h"
#include "numerics/vector.h"

#include <cblas.h>
#include <stdlib.h>
#include <string.h>

/* A point's index, to be sorted by `key`. */
typedef struct {
    double key;
    size_t index;
} entry;

static int by_key(const void *a, const void *b) {
    const entry *x = a, *y = b;
    if (x->key != y->key) return x->key < y->key ? -1 : 1;
    return (x->index > y->index) - (x->index < y->index);
}

static double pattern_times(const cw_mode *mode, const double *harmonics) {
    if (!mode->pattern) return harmonics[cw_harmonic_index(mode->degree, mode->order)];
    return cblas_ddot(2 * mode->degree + 1, mode->pattern, 1,
                      harmonics + cw_harmonic_index(mode->degree, -mode->degree), 1);
}

void cw_mode_vectors(const cw_mode *mode, cw_field field, const cw_harmonic_values *harmonics,
                     double radial[3], double tangential[3]) {
    const bool poloidal = cw_is_poloidal(mode->family, field);
    const double y = poloidal ? pattern_times(mode, harmonics->y) : 0;
    const double theta = pattern_times(mode, harmonics->psi_theta),
                 phi = pattern_times(mode, harmonics->psi_phi);
    for (int i = 0; i < 3; i++) {
        radial[i] = y * harmonics->r[i];
        tangential[i] = poloidal ? theta * harmonics->theta[i] + phi * harmonics->phi[i]
                                 : phi * harmonics->theta[i] - theta * harmonics->phi[i];
    }
}

/* ---- One sum ---- */

typedef struct {
    cw_harmonic_values angular;
    cw_mode_profiles *profiles;
} workspace;

typedef struct {
    const cw_multipole_sum *sum;
    const cw_field_choice *choice;
    const double *points;
    double *values;
    entry *by_radius;
    size_t *starts; /* of each batch: up to CW_RADII points of one panel */
    const cw_harmonics *harmonics;
    workspace *spaces; /* by thread */
} summing;

static void offset_from(const double center[3], const double point[3], double offset[3]) {
    for (int i = 0; i < 3; i++) offset[i] = point[i] - center[i];
}

static cw_status sum_batch(void *context, size_t batch, int thread, cw_error *error) {
    const summing *job = context;
    const cw_multipole_sum *sum = job->sum;
    workspace *space = &job->spaces[thread];
    const entry *entries = job->by_radius + job->starts[batch];
    const int count = (int)(job->starts[batch + 1] - job->starts[batch]);
    double radii[CW_RADII];
    for (int k = 0; k < count; k++) radii[k] = entries[k].key;
    memset(space->profiles, 0, sum->mode_count * sizeof *space->profiles);
    CW_TRY(sum->profiles(sum, job->choice, cw_interval_of(sum->edges, sum->panel_count, entries->key), count,
                         radii, space->profiles, error));
    for (int k = 0; k < count; k++) {
        double offset[3], outwards[3], across[3], *value = job->values + 3 * entries[k].index;
        offset_from(sum->center, job->points + 3 * entries[k].index, offset);
        bool has_harmonics = false; /* far ahead of a wave, no mode needs them */
        for (size_t mode = 0; mode < sum->mode_count; mode++) {
            const double radial = space->profiles[mode].radial[k],
                         tangential = space->profiles[mode].tangential[k];
            if (radial == 0 && tangential == 0) continue;
            if (!has_harmonics) cw_harmonics_at(job->harmonics, offset, &space->angular);
            has_harmonics = true;
            cw_mode_vectors(&sum->modes[mode], job->choice->field, &space->angular, outwards, across);
            for (int i = 0; i < 3; i++) value[i] += radial * outwards[i] + tangential * across[i];
        }
    }
    return CW_OK;
}

/* Sorts the points by radius, and returns the number of batches. */
static size_t make_batches(const summing *job, size_t count) {
    const cw_multipole_sum *sum = job->sum;
    for (size_t i = 0; i < count; i++) {
        double offset[3];
        offset_from(sum->center, job->points + 3 * i, offset);
        job->by_radius[i] =
            (entry){fmax(sum->edges[0], fmin(cw_norm(offset), sum->edges[sum->panel_count])), i};
    }
    qsort(job->by_radius, count, sizeof *job->by_radius, by_key);
    size_t batches = 0, panel = 0;
    for (size_t i = 0; i < count; i++) {
        const size_t own = cw_interval_of(sum->edges, sum->panel_count, job->by_radius[i].key);
        if (i == 0 || own != panel || i - job->starts[batches - 1] == CW_RADII) job->starts[batches++] = i;
        panel = own;
    }
    job->starts[batches] = count;
    return batches;
}

static cw_status add_sum(summing *job, size_t count, int threads, cw_error *error) {
    CW_SCRATCH(scratch);
    const cw_multipole_sum *sum = job->sum;
    const int lmax = sum->modes[sum->mode_count - 1].degree;
    CW_ALLOCATE(&scratch, job->by_radius, count, error);
    CW_ALLOCATE(&scratch, job->starts, count + 1, error);
    const size_t batches = make_batches(job, count);
    for (size_t i = 0; sum->prepare && i < count; i++)
        CW_TRY(sum->prepare(sum, job->by_radius[i].key, job->by_radius[i].key, error));
    if (count < CW_RADII) threads = 1;
    CW_TRY(cw_harmonics_new(lmax, &scratch, &job->harmonics, error));
    CW_ALLOCATE(&scratch, job->spaces, threads, error);
    for (workspace *space = job->spaces; space < job->spaces + threads; space++) {
        CW_TRY(cw_harmonic_values_new(lmax, &scratch, &space->angular, error));
        CW_ALLOCATE(&scratch, space->profiles, sum->mode_count, error);
    }
    return cw_parallel(threads, batches, sum_batch, job, error);
}

cw_status cw_region_add_sums(const cw_fields *fields, const cw_region *region, const cw_field_choice *choice,
                             size_t count, const double *points, double *values, cw_error *error) {
    for (size_t i = 0; i < region->sum_count && choice->part != CW_PART_INCIDENT; i++) {
        summing job = {&region->sums[i], choice, .points = points};
        job.values = values;
        if (job.sum->mode_count > 0) CW_TRY(add_sum(&job, count, fields->info.threads, error));
    }
    return CW_OK;
}

/* ---- All regions ---- */

static cw_status refuse_point(const cw_fields *fields, const double point[3], cw_error *error) {
    if (isinf(fields->radius))
        return CW_FAIL(error, CW_INVALID, "the point (%g, %g, %g) is not finite, or too far away", point[0],
                       point[1], point[2]);
    return CW_FAIL(
        error, CW_INVALID,
        "the point (%g, %g, %g) lies outside the ball; move it, raise 'radius', which is %g, or leave "
        "'radius' out",
        point[0], point[1], point[2], fields->radius);
}

cw_status cw_fields_sample(cw_fields *fields, const cw_field_choice *choice, size_t count,
                           const double *points, double *values, cw_error *error) {
    if (count == 0) return CW_OK;
    if ((unsigned)choice->field > CW_FIELD_B || (unsigned)choice->part > CW_PART_SPLIT)
        return CW_FAIL(error, CW_INVALID, "the field or the part is of an unknown kind");
    CW_SCRATCH(scratch);
    entry *by_region;
    double(*sorted)[3], (*found)[3];
    CW_ALLOCATE(&scratch, by_region, count, error);
    CW_ALLOCATE(&scratch, sorted, 2 * count, error);
    found = sorted + count;
    for (size_t i = 0; i < count; i++) {
        const cw_region *region = cw_region_at(fields, points + 3 * i);
        if (!region) return refuse_point(fields, points + 3 * i, error);
        by_region[i] = (entry){(double)(region - fields->regions), i};
    }
    qsort(by_region, count, sizeof *by_region, by_key);
    for (size_t i = 0; i < count; i++) memcpy(sorted[i], points + 3 * by_region[i].index, sizeof *sorted);
    for (size_t first = 0, end = 1; end <= count; end++) {
        if (end < count && by_region[end].key == by_region[first].key) continue;
        const cw_region *region = &fields->regions[(size_t)by_region[first].key];
        cw_field_choice own = *choice;
        if (end - first < count) own.columns = 0;
        CW_TRY(cw_region_add_sums(fields, region, &own, end - first, sorted[first], found[first], error));
        if (cw_region_has_direct(region, own.part))
            CW_TRY(region->add_direct(region, &own, end - first, sorted[first], found[first], error));
        first = end;
    }
    for (size_t i = 0; i < count; i++) memcpy(values + 3 * by_region[i].index, found[i], sizeof *found);
    return CW_OK;
}
