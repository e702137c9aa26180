/* A custom wave's drives: its snapshots on the interface, expanded in harmonics.
 *
 * TM needs E alone. TE needs H, or else the time integrals of dU/dt = -r E_phi and of its radial slope,
 * which comes from spheres just inside and outside. */
#include "sources/custom/custom.h"

#include "base/parallel.h"
#include "harmonics/transform.h"
#include "numerics/rank.h"
#include "numerics/vector.h"

#include <cblas.h>
#include <string.h>

enum { U, FLUX, CHANNELS, LEAST_DEGREE = 8, SEARCH_DEGREE = 400 };

/* Takes the two fields that fix the drives, E and either impedance H or (d (r E) / dr) / (k r). */
typedef struct {
    const cw_custom *custom;
    double radius, wavenumber;
    cw_difference stencil;
    cw_transform transform;
    double *points, *raw, *fields, *coefficients;
} sphere;

static double level_of(const cw_custom *custom) {
    return fmax(custom->setting->tolerance / 300, fmax(30 * custom->scan.noise, 1e-12));
}

static cw_status sphere_new(const cw_custom *custom, int lmax, cw_pool *pool, sphere *s, cw_error *error) {
    double radius = custom->excitation.scattered_inner, k = cw_custom_wavenumber(custom, radius);
    *s = (sphere){custom, radius, k,
                  .stencil = cw_difference_for(custom->setting->tolerance / 30, custom->scan.noise, k)};
    CW_TRY(cw_transform_new(lmax, pool, &s->transform, error));
    size_t size = 3 * s->transform.point_count;
    CW_ALLOCATE(pool, s->points, size, error);
    CW_ALLOCATE(pool, s->raw, size, error);
    CW_ALLOCATE(pool, s->fields, 2 * size, error);
    CW_ALLOCATE(pool, s->coefficients, 6 * cw_harmonic_count(lmax), error);
    return CW_OK;
}

/* Adds a field on the sphere of this radius to each of the two, with these weights. */
static cw_status add_sphere(sphere *s, const cw_sampler *sampler, double radius, double time, double first,
                            double second, cw_error *error) {
    size_t size = 3 * s->transform.point_count;
    for (size_t i = 0; i < size; i++) s->points[i] = radius * s->transform.points[i];
    CW_TRY(cw_sample(sampler, s->transform.point_count, s->points, time, s->raw, error));
    cblas_daxpy((int)size, first, s->raw, 1, s->fields, 1);
    cblas_daxpy((int)size, second, s->raw, 1, s->fields + size, 1);
    return CW_OK;
}

static cw_status expand(sphere *s, double time, cw_error *error) {
    const cw_custom *custom = s->custom;
    memset(s->fields, 0, 6 * s->transform.point_count * sizeof *s->fields);
    if (custom->H.function.call) {
        CW_TRY(add_sphere(s, &custom->E, s->radius, time, 1, 0, error));
        CW_TRY(add_sphere(s, &custom->H, s->radius, time, 0, custom->impedance, error));
    } else {
        for (size_t i = 0; i < s->stencil.count; i++) {
            double r = s->radius + s->stencil.offset[i] * s->stencil.step;
            CW_TRY(add_sphere(s, &custom->E, r, time, s->stencil.value[i],
                              s->stencil.slope[i] * r / (s->wavenumber * s->radius), error));
        }
    }
    return cw_transform_forward(&s->transform, 2, s->fields, s->coefficients, error);
}

/* Differences are noisy, so without H only E is judged. */
static bool is_resolved(const sphere *s) {
    int lmax = s->transform.lmax;
    double tail = cw_degree_tail(s->coefficients, lmax);
    if (s->custom->H.function.call)
        tail = fmax(tail, cw_degree_tail(s->coefficients + 3 * cw_harmonic_count(lmax), lmax));
    return tail <= level_of(s->custom) * s->custom->separation.peak;
}

/* Raises *lmax until it resolves the wave at one time, or leaves it if no degree within reach does. */
static cw_status search_degree(const cw_custom *custom, double time, int *lmax, cw_error *error) {
    int most = 2 * *lmax > SEARCH_DEGREE ? 2 * *lmax : SEARCH_DEGREE;
    for (int degree = *lmax * 5 / 4; degree <= most && degree <= CW_MAX_DEGREE; degree = degree * 5 / 4) {
        CW_SCRATCH(scratch);
        sphere s;
        CW_TRY(cw_progress(custom->setting->observer, 0, error));
        CW_TRY(sphere_new(custom, degree, &scratch, &s, error));
        CW_TRY(expand(&s, time, error));
        if (!is_resolved(&s)) continue;
        *lmax = degree + degree / 16;
        break;
    }
    return CW_OK;
}

/* Without H the points fill a thin shell, so that the terms also hold for the radial slope. */
static cw_status separate(cw_custom *custom, int lmax, cw_pool *pool, cw_error *error) {
    CW_SCRATCH(scratch);
    size_t count = cw_harmonic_count(lmax);
    double radius = custom->excitation.scattered_inner, *points;
    double depth =
        custom->H.function.call ? 0 : fmin(0.5 / cw_custom_wavenumber(custom, radius), radius / lmax);
    double top = fmin(radius + depth, custom->setting->radius);
    CW_ALLOCATE(&scratch, points, 3 * count, error);
    for (size_t i = 0; i < count; i++)
        cw_spread_on_sphere(i, (double[3]){0}, top - 2 * depth * cw_spread(i), points + 3 * i);
    CW_TRY(cw_scan_separate(&custom->scan, count, points, custom->setting->tolerance / 300, pool, &scratch,
                            &custom->separation, error));
    custom->separation.snapshots = NULL;
    return CW_OK;
}

static void keep_term(const sphere *s, double *term) {
    int lmax = s->transform.lmax;
    size_t count = cw_harmonic_count(lmax);
    const double *E = s->coefficients, *other = E + 3 * count;
    bool has_H = s->custom->H.function.call;
    for (int l = 1; l <= lmax; l++) {
        double root = sqrt(l * (l + 1.0));
        for (size_t i = cw_harmonic_index(l, -l); i <= cw_harmonic_index(l, l); i++) {
            term[i] = E[i];
            term[count + i] = root * E[count + i];
            term[2 * count + i] =
                has_H ? other[i] : -root * root * E[2 * count + i] / (s->wavenumber * s->radius);
            term[3 * count + i] = root * (has_H ? other[count + i] : -other[2 * count + i]);
        }
    }
}

/* Stops early, with a higher *lmax, if the wave needs one. Otherwise `tail` is what the degrees missed. */
static cw_status expand_terms(cw_custom *custom, int *lmax, double *tail, cw_pool *pool, cw_error *error) {
    CW_SCRATCH(scratch);
    size_t rank = custom->separation.rank, size = (size_t)2 * CHANNELS * cw_harmonic_count(*lmax);
    double *terms;
    sphere s;
    CW_TRY(sphere_new(custom, *lmax, &scratch, &s, error));
    CW_ALLOCATE(pool, terms, rank * size, error);
    custom->coefficients = terms;
    custom->grid_lmax = *lmax;
    *tail = 0;
    for (size_t k = 0; k < rank; k++) {
        CW_TRY(cw_progress(custom->setting->observer, (double)k / (double)rank, error));
        CW_TRY(expand(&s, custom->separation.times[k], error));
        keep_term(&s, terms + k * size);
        if (is_resolved(&s) || custom->scan.spectrum.nonsmooth) continue;
        if (*tail == 0) CW_TRY(search_degree(custom, custom->separation.times[k], lmax, error));
        if (*lmax > custom->grid_lmax) break;
        *tail = fmax(*tail, cw_degree_tail(s.coefficients, *lmax) / custom->separation.peak);
    }
    return CW_OK;
}

static cw_status check_degree(int lmax, cw_error *error) {
    if (lmax <= CW_MAX_DEGREE) return CW_OK;
    return CW_FAIL(error, CW_LIMIT, "the custom wave needs %d degrees, and the limit is %d. " CW_UNITS_HINT,
                   lmax, CW_MAX_DEGREE);
}

cw_status cw_custom_project(cw_custom *custom, cw_pool *pool, cw_error *error) {
    cw_excitation *self = &custom->excitation;
    int lmax =
        cw_spectrum_degree(&custom->scan.spectrum, custom->index * self->scattered_inner, level_of(custom));
    double tail;
    lmax = lmax + 3 > LEAST_DEGREE ? lmax + 3 : LEAST_DEGREE;
    while (custom->grid_lmax < lmax) {
        CW_SCRATCH(attempt);
        CW_TRY(check_degree(lmax, error));
        CW_TRY(separate(custom, lmax, &attempt, error));
        CW_TRY(expand_terms(custom, &lmax, &tail, &attempt, error));
        if (custom->grid_lmax < lmax) continue;
        cw_pool_merge(pool, &attempt);
        if (tail > custom->setting->tolerance / 10)
            cw_warn(
                custom->setting->observer,
                "the custom wave is not smooth on the interface r = %g: %.1g of its peak is left at degree "
                "%d, so the fields may miss the tolerance. Has it an edge, or a singularity near there?",
                self->scattered_inner, tail, lmax);
    }
    self->lmax = lmax;
    self->peak = custom->separation.peak;
    self->begin = fmin(custom->separation.begin, self->end);
    double over = fmin(custom->separation.end, self->end);
    if (!custom->separation.lingers) self->end = over;
    self->idle = self->end - over;
    return CW_OK;
}

typedef struct {
    const cw_custom *custom;
    cw_drives *drives;
    int lmax;
    size_t samples;
    const double *histories[2]; /* by family: [term][sample] */
    double gains[2];            /* their largest values */
} drive_job;

/* Orders that move together, as all of a plane wave's do, become one pattern. */
static cw_status drive_family(const drive_job *job, int degree, cw_family family, cw_error *error) {
    CW_SCRATCH(scratch);
    const cw_custom *custom = job->custom;
    size_t rank = custom->separation.rank, count = cw_harmonic_count(custom->grid_lmax);
    size_t orders = 2 * (size_t)degree + 1, first = cw_harmonic_index(degree, -degree);
    double *matrix, *histories, r = custom->excitation.scattered_inner, beta = degree * (degree + 1.0);
    CW_ALLOCATE(&scratch, matrix, orders * CHANNELS * rank, error);
    for (size_t k = 0; k < rank; k++)
        for (size_t channel = 0; channel < CHANNELS; channel++)
            cblas_daxpy((int)orders, 1 / custom->separation.peak,
                        custom->coefficients + ((2 * k + family) * CHANNELS + channel) * count + first, 1,
                        matrix + channel * rank + k, CHANNELS * (int)rank);
    double threshold = level_of(custom) / (job->gains[family] * sqrt((double)orders));
    cw_low_rank parts;
    CW_TRY(cw_low_rank_new((int)orders, CHANNELS * (int)rank, matrix, threshold, &scratch, &parts, error));
    if (parts.rank == 0) return CW_OK;
    double size = custom->separation.peak / (family == CW_TM ? 1 : custom->impedance);
    double medium =
        family == CW_TM ? custom->setting->body->background_eps : custom->setting->body->background_mu;
    const double scales[CHANNELS] = {[U] = size * medium * r * r / beta, [FLUX] = size * r / sqrt(beta)};
    CW_ALLOCATE(&scratch, histories, (size_t)parts.rank * CHANNELS * job->samples, error);
    for (size_t channel = 0; channel < CHANNELS; channel++)
        cblas_dgemm(CblasRowMajor, CblasNoTrans, CblasNoTrans, parts.rank, (int)job->samples, (int)rank,
                    scales[channel], parts.factors + channel * rank, CHANNELS * (int)rank,
                    job->histories[family], (int)job->samples, 0, histories + channel * job->samples,
                    CHANNELS * (int)job->samples);
    cw_surface_drive drive = {degree, family, r, false, (size_t)parts.rank, parts.basis, histories};
    return job->drives->add_surface(job->drives, &drive, error);
}

static cw_status drive_degree(void *context, size_t index, int thread, cw_error *error) {
    (void)thread;
    const drive_job *job = context;
    CW_TRY(drive_family(job, job->lmax - (int)index, CW_TM, error));
    return drive_family(job, job->lmax - (int)index, CW_TE, error);
}

cw_status cw_custom_drive(const cw_excitation *self, const cw_timeline *timeline, int lmax, cw_drives *drives,
                          cw_error *error) {
    CW_SCRATCH(scratch);
    const cw_custom *custom = (const cw_custom *)self;
    size_t rank = custom->separation.rank, size = rank * timeline->sample_count;
    double *histories;
    if (rank == 0) return CW_OK;
    CW_ALLOCATE(&scratch, histories, 2 * size, error);
    cw_separation_resample(&custom->separation, timeline, histories);
    drive_job job = {custom, drives, lmax < self->lmax ? lmax : self->lmax, timeline->sample_count,
                     .histories = {histories, histories}};
    if (!custom->H.function.call) {
        double omega = cw_custom_wavenumber(custom, self->scattered_inner) / custom->index;
        for (size_t i = 0; i < size; i++) histories[size + i] = omega * histories[i];
        cw_timeline_integrate(timeline, rank, histories + size);
        job.histories[CW_TE] = histories + size;
    }
    for (size_t family = 0; family < 2; family++)
        job.gains[family] = fmax(1, cw_largest(size, job.histories[family]));
    return cw_parallel(custom->setting->threads, (size_t)job.lmax, drive_degree, &job, error);
}
