/* The closed form and the drives of a wave that is a sum over frequencies of sums of plane waves. */
#include "sources/profiles/synthesis.h"

#include "base/parallel.h"
#include "numerics/vector.h"
#include "signals/sampling.h"
#include "sources/tuning.h"

#include <cblas.h>
#include <string.h>

enum { POINTS_AT_ONCE = 64, PEAK_POINTS = 16, PEAK_TIMES = 2048 };

typedef double complex phasors[2][3]; /* E and H */

typedef struct {
    cw_excitation excitation;
    cw_synthesis of;
    /* The lines' fields at recent points, so that a probe sums the plane waves only once. A point has one
     * slot. */
    size_t slot_count;
    double (*points)[3]; /* NaN where a slot is empty */
    phasors *fields;     /* [slot][line] */
} synthesis;

static cw_uniform medium_at(const synthesis *s, size_t line) {
    const cw_body *body = s->of.setting->body;
    return cw_uniform_at(cw_series_omega(&s->of.series, line), body->background_eps, body->background_mu);
}

/* ---- The closed form ---- */

typedef struct {
    const synthesis *s;
    size_t count;
    double points[POINTS_AT_ONCE][3];
    phasors *fields; /* [point][line] */
} batch;

static cw_status sum_line(void *context, size_t line, int thread, cw_error *error) {
    (void)thread;
    (void)error;
    const batch *b = context;
    const cw_synthesis *of = &b->s->of;
    const cw_uniform medium = medium_at(b->s, line);
    cw_phasors all[POINTS_AT_ONCE];
    memset(all, 0, b->count * sizeof *all);
    cw_plane_fields(&medium, of->count, of->planes + line * of->count, b->count, b->points[0], all);
    for (size_t i = 0; i < b->count; i++)
        memcpy(b->fields[i * of->series.line_count + line], all[i].of, sizeof(phasors));
    return CW_OK;
}

static cw_status sum_lines(batch *b, cw_pool *pool, cw_error *error) {
    const cw_synthesis *of = &b->s->of;
    CW_ALLOCATE(pool, b->fields, b->count * of->series.line_count, error);
    return cw_parallel(of->count > 1 ? of->setting->threads : 1, of->series.line_count, sum_line, b, error);
}

/* The real field at a time, by Horner's rule over the lines. */
static void field_at(const cw_series *series, phasors *lines, bool magnetic, double time, double value[3]) {
    const double complex step = cexp(-I * series->spacing * time), phase = cexp(-I * series->lowest * time);
    double complex sum[3] = {0};
    for (size_t r = series->line_count; r-- > 0;)
        for (int c = 0; c < 3; c++) sum[c] = sum[c] * step + lines[r][magnetic][c];
    for (int c = 0; c < 3; c++) value[c] = creal(sum[c] * phase);
}

static size_t slot_of(const synthesis *s, const double point[3]) {
    unsigned long long bits[3], hash = 0;
    memcpy(bits, point, sizeof bits);
    for (int c = 0; c < 3; c++) hash = ((hash ^ bits[c]) % 4294967291U) * 2654435761U;
    return (size_t)((hash >> 16U) % s->slot_count);
}

static cw_status add_field(const cw_excitation *self, const cw_field_query *query, double weight,
                           double *values, cw_error *error) {
    const synthesis *s = (const synthesis *)self;
    const cw_series *series = &s->of.series;
    const bool magnetic = query->field == CW_FIELD_H || query->field == CW_FIELD_B;
    const size_t lines = series->line_count;
    if (!(query->time > series->begin && query->time < series->end)) return CW_OK;
    weight *= cw_background_factor(s->of.setting, query->field);
    for (size_t next = 0; next < query->count;) {
        CW_SCRATCH(scratch);
        batch missed = {.s = s};
        size_t places[POINTS_AT_ONCE];
        double value[3];
        for (; next < query->count && missed.count < POINTS_AT_ONCE; next++) {
            const double *point = query->points + 3 * next, *known = s->points[slot_of(s, point)];
            if (known[0] == point[0] && known[1] == point[1] && known[2] == point[2]) {
                field_at(series, s->fields + slot_of(s, point) * lines, magnetic, query->time, value);
                cblas_daxpy(3, weight, value, 1, values + 3 * next, 1);
            } else {
                memcpy(missed.points[missed.count], point, sizeof missed.points[0]);
                places[missed.count++] = next;
            }
        }
        if (missed.count) CW_TRY(sum_lines(&missed, &scratch, error));
        for (size_t i = 0; i < missed.count; i++) {
            const size_t slot = slot_of(s, missed.points[i]);
            field_at(series, missed.fields + i * lines, magnetic, query->time, value);
            cblas_daxpy(3, weight, value, 1, values + 3 * places[i], 1);
            memcpy(s->points[slot], missed.points[i], sizeof s->points[slot]);
            memcpy(s->fields + slot * lines, missed.fields + i * lines, lines * sizeof(phasors));
        }
    }
    return CW_OK;
}

static cw_status own_series(const cw_excitation *self, double radius, double accuracy, cw_pool *pool,
                            cw_series *series, cw_error *error) {
    (void)radius, (void)accuracy, (void)pool, (void)error;
    *series = ((const synthesis *)self)->of.series;
    return CW_OK;
}

static void own_planes(const cw_excitation *self, const cw_series *series, size_t line,
                       cw_plane_phasor *planes) {
    (void)series;
    const cw_synthesis *of = &((const synthesis *)self)->of;
    memcpy(planes, of->planes + line * of->count, of->count * sizeof *planes);
}

/* ---- Drives ---- */

typedef struct {
    const synthesis *s;
    cw_drives *drives;
    int lmax;
    size_t samples;
    double complex *coefficients; /* [line][cw_multipole_index], of real harmonics */
    cw_mode_profile *profiles;    /* [line][cw_degree_index], on the interface */
    double *phases;               /* [line][cos, sin][sample] */
} projection;

static cw_status project_line(void *context, size_t line, int thread, cw_error *error) {
    (void)thread;
    const projection *p = context;
    const cw_synthesis *of = &p->s->of;
    const cw_basis basis = {
        .radius = of->setting->interface_radius, .medium = medium_at(p->s, line), .lmax = p->lmax};
    double complex *coefficients = p->coefficients + line * cw_multipole_count(p->lmax);
    cw_multipoles_to_real(p->lmax, coefficients, coefficients);
    return cw_multipole_profiles(&basis, CW_REGULAR, 1, &basis.radius,
                                 p->profiles + line * 2 * (size_t)p->lmax, error);
}

static cw_status expand_line(void *context, size_t line, int thread, cw_error *error) {
    CW_SCRATCH(scratch);
    const projection *p = context;
    const cw_synthesis *of = &p->s->of;
    const cw_basis basis = {
        .radius = of->setting->interface_radius, .medium = medium_at(p->s, line), .lmax = p->lmax};
    cw_plane_phasor *planes;
    size_t count = 0;
    CW_ALLOCATE(&scratch, planes, of->count, error);
    for (const cw_plane_phasor *plane = of->planes + line * of->count;
         plane < of->planes + (line + 1) * of->count; plane++)
        if (cw_largest(6, (const double *)plane->amplitude) > 0) planes[count++] = *plane;
    CW_TRY(cw_multipoles_of_planes(&basis, count, planes,
                                   p->coefficients + line * cw_multipole_count(p->lmax), error));
    return project_line(context, line, thread, error);
}

/* U and the flux are those of drives.h: the real parts of their lines times exp(-i omega t). */
static cw_status drive_family(const projection *p, int l, int family, cw_error *error) {
    CW_SCRATCH(scratch);
    const cw_setting *setting = p->s->of.setting;
    const int orders = 2 * l + 1;
    const size_t lines = p->s->of.series.line_count;
    const double r = setting->interface_radius,
                 medium = cw_background_factor(setting, family == CW_TM ? CW_FIELD_D : CW_FIELD_B);
    double complex *terms;
    double *histories;
    CW_ALLOCATE(&scratch, terms, 2 * (size_t)orders * lines, error);
    CW_ALLOCATE(&scratch, histories, 2 * (size_t)orders * p->samples, error);
    for (size_t line = 0; line < lines; line++) {
        const cw_mode_profile *profile =
            &p->profiles[line * 2 * (size_t)p->lmax + cw_degree_index(l, family)];
        for (int m = -l; m <= l; m++) {
            const double complex a =
                p->coefficients[line * cw_multipole_count(p->lmax) + cw_multipole_index(l, m, family)];
            terms[2 * (size_t)(m + l) * lines + line] =
                a * profile->radial * (medium * r * r / (l * (l + 1.0)));
            terms[(2 * (size_t)(m + l) + 1) * lines + line] = a * profile->psi * r;
        }
    }
    cblas_dgemm(CblasRowMajor, CblasNoTrans, CblasNoTrans, 2 * orders, (int)p->samples, 2 * (int)lines, 1,
                (const double *)terms, 2 * (int)lines, p->phases, (int)p->samples, 0, histories,
                (int)p->samples);
    const cw_surface_drive drive = {l, (cw_family)family, r, .count = (size_t)orders, .histories = histories};
    return p->drives->add_surface(p->drives, &drive, error);
}

/* Both families of a degree are one task, since only different degrees may be added in parallel. */
static cw_status drive_degree(void *context, size_t index, int thread, cw_error *error) {
    (void)thread;
    const projection *p = context;
    for (int family = 0; family < 2; family++) CW_TRY(drive_family(p, p->lmax - (int)index, family, error));
    return CW_OK;
}

static cw_status drive(const cw_excitation *self, const cw_timeline *timeline, int lmax, cw_drives *drives,
                       cw_error *error) {
    CW_SCRATCH(scratch);
    const synthesis *s = (const synthesis *)self;
    const cw_series *series = &s->of.series;
    const size_t lines = series->line_count;
    projection p = {s, drives, lmax < self->lmax ? lmax : self->lmax, .samples = timeline->sample_count};
    if (!(self->scattered_inner > 0) || p.lmax < 1) return CW_OK;
    const double bytes = 16.0 * ((double)lines * (double)p.samples + ((double)lines + (double)p.samples / 2) *
                                                                         (double)cw_multipole_count(p.lmax));
    if (bytes > CW_MAX_BYTES)
        return CW_FAIL(
            error, CW_LIMIT,
            "the incident wave needs %.3g GB, more than the limit of %.3g GB: %d degrees, %zu frequencies "
            "and %zu times. Shorten the run",
            1e-9 * bytes, 1e-9 * CW_MAX_BYTES, p.lmax, lines, p.samples);
    CW_ALLOCATE(&scratch, p.coefficients, lines * cw_multipole_count(p.lmax), error);
    CW_ALLOCATE(&scratch, p.profiles, lines * 2 * (size_t)p.lmax, error);
    CW_ALLOCATE(&scratch, p.phases, 2 * lines * p.samples, error);
    for (size_t j = 0; j < p.samples; j++) {
        const double time = timeline->times[j];
        for (size_t line = 0; line < lines && time > (s->of.abrupt ? 0 : series->begin) && time < series->end;
             line++) {
            p.phases[2 * line * p.samples + j] = cos(cw_series_omega(series, line) * time);
            p.phases[(2 * line + 1) * p.samples + j] = sin(cw_series_omega(series, line) * time);
        }
    }
    CW_TRY(cw_parallel(s->of.setting->threads, lines, expand_line, &p, error));
    CW_TRY(cw_progress(s->of.setting->observer, 0, error));
    return cw_parallel(s->of.setting->threads, (size_t)p.lmax, drive_degree, &p, error);
}

/* ---- Size and times ---- */

/* The largest |E| during the run, on a spiral that winds out from the centre to the interface, or to the
 * ball. */
static cw_status measure_peak(synthesis *s, cw_error *error) {
    CW_SCRATCH(scratch);
    const cw_setting *setting = s->of.setting;
    const cw_series *series = &s->of.series;
    const double radius = setting->interface_radius > 0 ? setting->interface_radius : setting->radius;
    const double first = fmax(series->begin, 0), span = fmin(series->end, setting->duration) - first;
    const size_t times = (size_t)fmax(0, fmin(PEAK_TIMES, 16 + span * s->of.spectrum.omega_max));
    batch probes = {s, .count = PEAK_POINTS};
    for (size_t i = 0; i < PEAK_POINTS; i++)
        cw_spread_on_sphere(i, (double[3]){0}, radius * fmin(1, 2.0 * (double)i / PEAK_POINTS),
                            probes.points[i]);
    CW_TRY(sum_lines(&probes, &scratch, error));
    s->excitation.peak = s->of.least_peak;
    for (size_t i = 0; i < PEAK_POINTS && span > 0; i++)
        for (size_t j = 0; j < times; j++) {
            double E[3];
            field_at(series, probes.fields + i * series->line_count, false, first + span * cw_spread(j), E);
            s->excitation.peak = fmax(s->excitation.peak, hypot(hypot(E[0], E[1]), E[2]));
        }
    return CW_OK;
}

cw_status cw_synthesis_new(const cw_synthesis *of, cw_pool *pool, cw_excitation **excitation,
                           cw_error *error) {
    const cw_setting *setting = of->setting;
    const size_t lines = of->series.line_count;
    synthesis *s;
    CW_ALLOCATE(pool, s, 1, error);
    s->of = *of;
    s->slot_count = (size_t)fmax(
        1, fmin(of->count > 1 ? 8191 : 1, CW_POINT_CACHE_BYTES / sizeof(phasors) / (double)(lines + 1)));
    CW_ALLOCATE(pool, s->points, s->slot_count, error);
    CW_ALLOCATE(pool, s->fields, s->slot_count * lines, error);
    for (size_t i = 0; i < s->slot_count; i++) s->points[i][0] = NAN;
    cw_excitation *self = *excitation = &s->excitation;
    *self = (cw_excitation){drive,
                            add_field,
                            .calls_user = true,
                            .incident = true,
                            .scattered_inner = setting->interface_radius,
                            .scattered_outer = INFINITY,
                            .begin = fmin(setting->duration, of->abrupt ? 0 : of->series.begin),
                            .end = fmin(setting->duration, of->series.end),
                            .spectrum = of->spectrum,
                            .local_fields = CW_ALL_FIELDS,
                            .planes = {of->count, own_series, own_planes}};
    if (lines == 0) return CW_OK;
    CW_TRY(measure_peak(s, error));
    const double reach = of->index * setting->interface_radius;
    self->lmax = cw_spectrum_degree(&of->spectrum, reach,
                                    1e-3 * setting->tolerance * fmin(1, self->peak / (100 * of->least_peak)));
    if (of->abrupt) cw_spectrum_cut(&self->spectrum, 1 / setting->radius);
    if (self->lmax <= CW_MAX_DEGREE) return CW_OK;
    return CW_FAIL(
        error, CW_LIMIT,
        "frequencies up to omega = %g at the radius %g need degrees past the limit of %d. " CW_UNITS_HINT,
        of->spectrum.omega_max, setting->interface_radius, CW_MAX_DEGREE);
}
