/* A formula's drives: its snapshots on the interface, expanded in harmonics.
 *
 * With the parts (R, S, T) = (radial, psi, phi) of a field's harmonic, and beta = l (l + 1), its curl has the
 * parts
 *
 *     (beta T / r,  (r T)' / r,  (R - (r S)') / r).
 *
 * TM needs the first two parts of E, and TE those of H. Where H is not given, it is the time integral of the
 * curl of E. A Hertz vector takes two curls for one field, and one curl and a time derivative for the other.
 * The radial derivatives come from spheres just inside and outside the interface. */
#include "sources/custom/custom.h"

#include "base/parallel.h"
#include "harmonics/transform.h"
#include "numerics/rank.h"
#include "numerics/vector.h"
#include "sources/custom/rings.h"
#include "sources/tuning.h"

#include <cblas.h>
#include <string.h>

enum { U, FLUX, CHANNELS, MOST_FIELDS = 3, PEAK_POINTS = 256, PEAK_TERMS = 8 };

/* The given field and its radial derivatives over powers of the wavenumber; or E and impedance H. */
typedef struct {
    const cw_custom *custom;
    double radius, wavenumber;
    cw_difference stencil;
    cw_transform transform;
    int meridians; /* 0 where the whole grid is sampled */
    size_t field_count, point_count;
    double *points, *raw, *sampled, *fields, *coefficients, *weights;
} sphere;

static double level_of(const cw_custom *custom) {
    return fmax(CW_SAMPLING_SHARE * custom->setting->tolerance, fmax(30 * custom->scan.noise, 1e-12));
}

/* E over the given field, at the top of the band. */
static double gain_of(const cw_custom *custom) {
    if (!custom->formula.potential) return 1;
    const double k = cw_custom_wavenumber(custom, custom->excitation.scattered_inner);
    return k * k * (custom->formula.wave->magnetic ? custom->impedance : 1);
}

static cw_status sphere_new(const cw_custom *custom, int lmax, int meridians, cw_pool *pool, sphere *s,
                            cw_error *error) {
    const double radius = custom->excitation.scattered_inner, k = cw_custom_wavenumber(custom, radius);
    /* A degree l varies as r^l, which may be faster than the band. */
    const double accuracy = custom->setting->tolerance / 30, fastest = fmax(k, 0.25 * lmax / radius);
    *s = (sphere){custom,
                  radius,
                  k,
                  .meridians = meridians,
                  .field_count = custom->formula.potential ? 3 : 2,
                  .stencil = custom->formula.potential
                                 ? cw_difference_of_five(accuracy, fastest)
                                 : cw_difference_for(accuracy, custom->scan.noise, fastest)};
    CW_TRY(cw_transform_new(lmax, pool, &s->transform, error));
    const cw_transform *grid = &s->transform;
    s->point_count = meridians ? (size_t)grid->rings * (size_t)meridians : grid->point_count;
    CW_ALLOCATE(pool, s->points, 3 * s->point_count, error);
    CW_ALLOCATE(pool, s->raw, 3 * s->point_count, error);
    CW_ALLOCATE(pool, s->fields, s->field_count * 3 * grid->point_count, error);
    CW_ALLOCATE(pool, s->coefficients, s->field_count * 3 * cw_harmonic_count(lmax), error);
    s->sampled = s->fields;
    if (meridians == 0) return CW_OK;
    CW_ALLOCATE(pool, s->sampled, s->field_count * 3 * s->point_count, error);
    CW_ALLOCATE(pool, s->weights, grid->azimuths * meridians, error);
    for (int j = 0; j < grid->azimuths; j++)
        cw_meridian_weights(meridians, 2 * CW_PI * (j + 0.5) / grid->azimuths,
                            s->weights + (ptrdiff_t)j * meridians);
    return CW_OK;
}

/* Adds a function on the sphere of this radius to each of the fields, with these weights. */
static cw_status add_sphere(sphere *s, const cw_sampler *sampler, double radius, double time,
                            const double weights[MOST_FIELDS], cw_error *error) {
    const size_t size = 3 * s->point_count, meridians = (size_t)s->meridians;
    for (size_t i = 0; i < size && !meridians; i++) s->points[i] = radius * s->transform.points[i];
    for (size_t i = 0; i < s->point_count && meridians; i++)
        cw_point_on_meridian(s->meridians, (int)(i % meridians), radius,
                             s->transform.points[3 * (i / meridians) * (size_t)s->transform.azimuths + 2],
                             s->points + 3 * i);
    CW_TRY(cw_sample(sampler, s->point_count, s->points, time, s->raw, error));
    for (size_t f = 0; f < s->field_count && f < MOST_FIELDS; f++)
        cblas_daxpy((int)size, weights[f], s->raw, 1, s->sampled + f * size, 1);
    return CW_OK;
}

static cw_status expand(sphere *s, double time, cw_error *error) {
    const cw_formula *formula = &s->custom->formula;
    const cw_difference *d = &s->stencil;
    const double k = s->wavenumber;
    memset(s->sampled, 0, s->field_count * 3 * s->point_count * sizeof *s->sampled);
    if (formula->H.function.call) {
        CW_TRY(add_sphere(s, &formula->given, s->radius, time, (double[MOST_FIELDS]){1}, error));
        CW_TRY(add_sphere(s, &formula->H, s->radius, time, (double[MOST_FIELDS]){0, s->custom->impedance},
                          error));
    }
    for (size_t i = 0; i < d->count && !formula->H.function.call; i++)
        CW_TRY(add_sphere(s, &formula->given, s->radius + d->offset[i] * d->step, time,
                          (double[MOST_FIELDS]){d->value[i], d->slope[i] / k, d->curvature[i] / (k * k)},
                          error));
    const size_t azimuths = (size_t)s->transform.azimuths, meridians = (size_t)s->meridians;
    for (size_t ring = 0; ring < s->field_count * (size_t)s->transform.rings && meridians; ring++)
        cblas_dgemm(CblasRowMajor, CblasNoTrans, CblasNoTrans, (int)azimuths, 3, s->meridians, 1, s->weights,
                    s->meridians, s->sampled + 3 * ring * meridians, 3, 0, s->fields + 3 * ring * azimuths,
                    3);
    return cw_transform_forward(&s->transform, s->field_count, s->fields, s->coefficients, error);
}

/* What the grid misses, over the peak. Differences are noisy, so only the given fields are judged. */
static double tail_of(const sphere *s) {
    const int lmax = s->transform.lmax;
    double tail = cw_degree_tail(s->coefficients, lmax);
    if (s->custom->formula.H.function.call)
        tail = fmax(tail, cw_degree_tail(s->coefficients + 3 * cw_harmonic_count(lmax), lmax));
    if (s->custom->formula.potential) /* but not below what rounding leaves */
        tail = fmax(0, tail - 1e-13 * lmax * s->custom->separation.peak) * gain_of(s->custom) *
               fmax(1, pow(lmax / (s->wavenumber * s->radius), 2));
    return tail / s->custom->excitation.peak;
}

/* Raises *lmax until it resolves the wave at one time, or leaves it if no degree within reach does. The front
 * of a wave that is not smooth has a tail that falls as a low power of the degree, which soon shows. */
static cw_status search_degree(const sphere *first, double time, int *lmax, cw_error *error) {
    const cw_custom *custom = first->custom;
    const int most = 2 * *lmax > CW_SEARCH_DEGREE ? 2 * *lmax : CW_SEARCH_DEGREE;
    for (int degree = *lmax * 5 / 4; degree <= most && degree <= CW_MAX_DEGREE; degree = degree * 5 / 4) {
        CW_SCRATCH(scratch);
        sphere s;
        CW_TRY(cw_progress(custom->setting->observer, 0, error));
        CW_TRY(sphere_new(custom, degree, first->meridians, &scratch, &s, error));
        CW_TRY(expand(&s, time, error));
        if (tail_of(&s) <= level_of(custom)) {
            *lmax = degree + degree / 16;
            break;
        }
        if (custom->scan.spectrum.nonsmooth && degree > 2 * *lmax &&
            tail_of(&s) > tail_of(first) * pow((double)*lmax / degree, 3))
            break;
    }
    return CW_OK;
}

/* A potential's E may be far weaker than its scan, as where the wave runs along the axis. */
static cw_status measure_potential(cw_custom *custom, size_t count, const double *points, cw_error *error) {
    custom->excitation.peak = 1e-4 * custom->scan.peak;
    for (size_t k = 0; k < custom->separation.rank && k < PEAK_TERMS; k++) {
        double E[3 * PEAK_POINTS] = {0};
        const cw_field_query query = {CW_FIELD_E, custom->separation.times[k], 1e-3,
                                      count < PEAK_POINTS ? count : PEAK_POINTS, points};
        CW_TRY(cw_formula_add(&custom->formula, false, &query, 1, E, error));
        custom->excitation.peak = fmax(custom->excitation.peak, cw_largest((size_t)3 * PEAK_POINTS, E));
    }
    return CW_OK;
}

/* Without H the points fill a thin shell, so that the terms also hold for the radial derivatives. */
static cw_status separate(cw_custom *custom, int lmax, int *meridians, cw_pool *pool, cw_error *error) {
    CW_SCRATCH(scratch);
    cw_scan *scan = &custom->scan;
    const cw_sampler *sampler = custom->formula.potential ? &custom->formula.given : &scan->sampler;
    const double radius = custom->excitation.scattered_inner, gain = gain_of(custom);
    const double depth =
        custom->formula.H.function.call ? 0 : fmin(0.5 / cw_custom_wavenumber(custom, radius), radius / lmax);
    const double top = fmin(radius + depth, custom->setting->radius);
    size_t count = cw_harmonic_count(lmax);
    cw_timeline timeline;
    double *points;
    CW_TRY(cw_scan_timeline(scan, &scratch, &timeline, error));
    *meridians = 0;
    if (lmax >= 2 * CW_MOST_MERIDIANS)
        CW_TRY(cw_count_meridians(
            sampler, &timeline, top - 2 * depth, top, 1e-2 * level_of(custom) * scan->peak / gain,
            (double)count * (double)timeline.sample_count / CW_RING_STRIDE, meridians, error));
    if (*meridians) count = 2 * (size_t)lmax * (size_t)*meridians;
    CW_ALLOCATE(&scratch, points, 3 * count, error);
    for (size_t i = 0; i < count; i++) {
        double *point = points + 3 * i;
        cw_spread_on_sphere(i, (double[3]){0}, top - 2 * depth * cw_spread(i), point);
        if (*meridians) /* evenly in theta, as the poles would else have too few */
            cw_point_on_meridian(*meridians, (int)(i % (size_t)*meridians), cw_norm(point),
                                 sin(CW_PI / 2 * point[2] / cw_norm(point)), point);
    }
    const cw_separation_request request = {*sampler,
                                           .point_count = count,
                                           .points = points,
                                           .accuracy = CW_SAMPLING_SHARE * custom->setting->tolerance,
                                           .least_peak = 1e-4 * scan->peak / gain,
                                           .most_peak =
                                               custom->formula.potential ? 3 * scan->peak / gain : 0};
    CW_TRY(cw_scan_separate(scan, request, pool, &scratch, &custom->separation, error));
    custom->separation.snapshots = NULL;
    custom->excitation.peak = custom->separation.peak;
    return custom->formula.potential ? measure_potential(custom, count, points, error) : CW_OK;
}

static void keep_term(const sphere *s, double *term) {
    const cw_custom *custom = s->custom;
    const size_t count = cw_harmonic_count(s->transform.lmax);
    const double x = s->wavenumber * s->radius, gain = gain_of(custom);
    for (int l = 1; l <= s->transform.lmax; l++) {
        const double beta = l * (l + 1.0), root = sqrt(beta);
        for (size_t i = cw_harmonic_index(l, -l); i <= cw_harmonic_index(l, l); i++) {
            const double *R = s->coefficients + i, *S = R + count, *T = S + count;
            const size_t slope = 3 * count, curvature = 6 * count;
            double own[2] = {*R, *S}, other[2] = {R[slope], S[slope]};
            if (!custom->formula.H.function.call) {
                const double sign = !custom->formula.potential       ? -1
                                    : custom->formula.wave->magnetic ? -gain
                                                                     : gain;
                other[0] = sign * beta * *T / x;
                other[1] = sign * (*T / x + T[slope]);
            }
            if (custom->formula.potential) {
                own[0] = gain * beta / x * ((*R - *S) / x - S[slope]);
                own[1] = gain * ((R[slope] - 2 * S[slope]) / x - S[curvature]);
            }
            term[i] = own[0];
            term[count + i] = root * own[1];
            term[2 * count + i] = other[0];
            term[3 * count + i] = root * other[1];
        }
    }
}

/* Stops early, with a higher *lmax, if the wave needs one. Otherwise `tail` is what the degrees missed. */
static cw_status expand_terms(cw_custom *custom, int *lmax, int meridians, double *tail, cw_pool *pool,
                              cw_error *error) {
    CW_SCRATCH(scratch);
    const size_t rank = custom->separation.rank, size = (size_t)2 * CHANNELS * cw_harmonic_count(*lmax);
    double *terms;
    sphere s;
    CW_TRY(sphere_new(custom, *lmax, meridians, &scratch, &s, error));
    CW_ALLOCATE(pool, terms, rank * size, error);
    custom->coefficients = terms;
    custom->grid_lmax = *lmax;
    *tail = 0;
    for (size_t k = 0; k < rank; k++) {
        CW_TRY(cw_progress(custom->setting->observer, (double)k / (double)rank, error));
        CW_TRY(expand(&s, custom->separation.times[k], error));
        keep_term(&s, terms + k * size);
        if (tail_of(&s) <= level_of(custom)) continue;
        if (*tail == 0) CW_TRY(search_degree(&s, custom->separation.times[k], lmax, error));
        if (*lmax > custom->grid_lmax) break;
        *tail = fmax(*tail, tail_of(&s));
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
    lmax = lmax + 3 > CW_LEAST_GRID_DEGREE ? lmax + 3 : CW_LEAST_GRID_DEGREE;
    while (custom->grid_lmax < lmax) {
        CW_SCRATCH(attempt);
        CW_TRY(check_degree(lmax, error));
        int meridians;
        CW_TRY(separate(custom, lmax, &meridians, &attempt, error));
        CW_TRY(expand_terms(custom, &lmax, meridians, &tail, &attempt, error));
        if (custom->grid_lmax < lmax) continue;
        cw_pool_merge(pool, &attempt);
        if (tail > custom->setting->tolerance / 10 && !cw_scan_is_nonsmooth(&custom->scan))
            cw_warn(custom->setting->observer,
                    "%s is not smooth on the interface r = %g: %.1g of its peak is left at degree "
                    "%d, so the fields may miss the tolerance. Has it an edge, or a singularity near there?",
                    custom->scan.noun, self->scattered_inner, tail, lmax);
    }
    self->lmax = lmax;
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
    const double *histories[2]; /* of each half of the coefficients: [term][sample] */
    double gains[2];            /* their largest values */
} drive_job;

/* Orders that move together, as all of a plane wave's do, become one pattern. */
static cw_status drive_family(const drive_job *job, int degree, cw_family family, cw_error *error) {
    CW_SCRATCH(scratch);
    const cw_custom *custom = job->custom;
    size_t rank = custom->separation.rank, count = cw_harmonic_count(custom->grid_lmax);
    const size_t half = (family == CW_TE) != (custom->formula.potential && custom->formula.wave->magnetic);
    size_t orders = 2 * (size_t)degree + 1, first = cw_harmonic_index(degree, -degree);
    double *matrix, *histories, r = custom->excitation.scattered_inner, beta = degree * (degree + 1.0);
    CW_ALLOCATE(&scratch, matrix, orders * CHANNELS * rank, error);
    for (size_t k = 0; k < rank; k++)
        for (size_t channel = 0; channel < CHANNELS; channel++)
            cblas_daxpy((int)orders, 1 / custom->excitation.peak,
                        custom->coefficients + ((2 * k + half) * CHANNELS + channel) * count + first, 1,
                        matrix + channel * rank + k, CHANNELS * (int)rank);
    double threshold = level_of(custom) / (job->gains[half] * sqrt((double)orders));
    cw_low_rank parts;
    CW_TRY(cw_low_rank_new((int)orders, CHANNELS * (int)rank, matrix, threshold, &scratch, &parts, error));
    if (parts.rank == 0) return CW_OK;
    double size = custom->excitation.peak / (family == CW_TM ? 1 : custom->impedance);
    double medium =
        family == CW_TM ? custom->setting->body->background_eps : custom->setting->body->background_mu;
    const double scales[CHANNELS] = {[U] = size * medium * r * r / beta, [FLUX] = size * r / sqrt(beta)};
    CW_ALLOCATE(&scratch, histories, (size_t)parts.rank * CHANNELS * job->samples, error);
    for (size_t channel = 0; channel < CHANNELS; channel++)
        cblas_dgemm(CblasRowMajor, CblasNoTrans, CblasNoTrans, parts.rank, (int)job->samples, (int)rank,
                    scales[channel], parts.factors + channel * rank, CHANNELS * (int)rank,
                    job->histories[half], (int)job->samples, 0, histories + channel * job->samples,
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
    if (!custom->formula.H.function.call) {
        const double omega = cw_custom_wavenumber(custom, self->scattered_inner) / custom->index;
        if (custom->formula.potential) {
            CW_TRY(cw_separation_slopes(&custom->separation, timeline, 1 / omega, histories + size, error));
        } else {
            cblas_daxpy((int)size, omega, histories, 1, histories + size, 1);
            cw_timeline_integrate(timeline, rank, histories + size);
        }
        job.histories[1] = histories + size;
    }
    for (size_t half = 0; half < 2; half++) job.gains[half] = fmax(1, cw_largest(size, job.histories[half]));
    return cw_parallel(custom->setting->threads, (size_t)job.lmax, drive_degree, &job, error);
}
