/* A wave that transforms itself, for a sum in time. It is prepared as an excitation about each sphere of the
 * request. The Laplace transforms of its drives there (sources/drives.h) give its radial and tangential
 * fields, and so the regular part of each multipole. */
#include "numerics/vector.h"
#include "sources/excitation.h"
#include "sources/frequency/kinds.h"
#include "sources/moved.h"

#include <cblas.h>
#include <string.h>

/* The drives on one sphere. Each degree has a pool, as they are added in parallel. */
typedef struct {
    cw_drives methods;
    cw_timeline timeline;
    int lmax;
    cw_surface_drive *drives; /* [cw_degree_index]; these waves give each degree and family one */
    cw_pool *pools;
} sphere_drives;

typedef struct {
    cw_source source;
    cw_pool *pool;
    cw_observer observer;
    cw_body body;
    cw_setting setting;
    double begin, end, taper, highest;
    size_t count;
    cw_basis *spheres;
    sphere_drives *drives;
    cw_excitation **closed_form; /* made when it is first needed */
} history_source;

static cw_status keep_drive(cw_drives *self, const cw_surface_drive *drive, cw_error *error) {
    const sphere_drives *s = (const sphere_drives *)self;
    const size_t orders = 2 * (size_t)drive->degree + 1, size = 2 * drive->count * s->timeline.sample_count;
    cw_surface_drive *kept = &s->drives[cw_degree_index(drive->degree, (int)drive->family)];
    double *copy;
    CW_ALLOCATE(&s->pools[cw_degree_index(drive->degree, (int)drive->family)], copy,
                size + (drive->patterns ? drive->count * orders : 0), error);
    *kept = *drive;
    kept->histories = memcpy(copy, drive->histories, size * sizeof *copy);
    if (drive->patterns)
        kept->patterns = memcpy(copy + size, drive->patterns, drive->count * orders * sizeof *copy);
    return CW_OK;
}

static cw_status record_sphere(const history_source *h, const cw_basis *sphere, sphere_drives *s,
                               cw_error *error) {
    CW_SCRATCH(scratch);
    cw_setting setting = h->setting;
    cw_wave *moved;
    cw_excitation *excitation;
    setting.radius = setting.interface_radius = sphere->radius;
    CW_TRY(cw_wave_seen_from(h->source.wave, sphere->center, cw_background_index(&setting), &scratch, &moved,
                             error));
    CW_TRY(cw_excitation_new(moved, true, &setting, &scratch, &excitation, error));
    if (!(excitation->peak > 0 && excitation->end > excitation->begin)) return CW_OK;
    *s = (sphere_drives){{keep_drive, NULL}, .lmax = excitation->lmax};
    CW_TRY(cw_timeline_new(excitation->begin, excitation->end,
                           fmax(excitation->spectrum.omega_max, h->highest), setting.tolerance / 30, h->pool,
                           &s->timeline, error));
    CW_ALLOCATE(h->pool, s->drives, 2 * s->lmax, error);
    CW_ALLOCATE(&scratch, s->pools, 2 * s->lmax, error);
    const cw_status status = excitation->drive(excitation, &s->timeline, s->lmax, &s->methods, error);
    for (int i = 0; i < 2 * s->lmax; i++) cw_pool_merge(h->pool, &s->pools[i]);
    s->pools = NULL;
    return status;
}

/* The radial and the tangential field are those of a regular plus an outgoing multipole. The second is what a
 * formula has of a misfit, or a gate of its switching. */
static cw_status add_drive(const sphere_drives *s, const cw_surface_drive *drive, const cw_basis *basis,
                           const cw_mode_profile *regular, const cw_mode_profile *outgoing,
                           const double complex *weights, double complex *real, cw_error *error) {
    CW_SCRATCH(scratch);
    const int l = drive->degree, samples = (int)s->timeline.sample_count;
    const double r = basis->radius;
    const double complex medium = drive->family == CW_TM ? basis->medium.eps : basis->medium.mu;
    const double complex determinant = regular->radial * outgoing->psi - regular->psi * outgoing->radial;
    double complex *transforms;
    CW_ALLOCATE(&scratch, transforms, 2 * drive->count, error);
    cblas_dgemm(CblasRowMajor, CblasNoTrans, CblasNoTrans, 2 * (int)drive->count, 2, samples, 1,
                drive->histories, samples, (const double *)weights, 2, 0, (double *)transforms, 2);
    for (size_t k = 0; k < drive->count; k++) {
        const double complex radial = transforms[2 * k] * (l * (l + 1.0) / (r * r)) / medium,
                             psi = transforms[2 * k + 1] / r;
        const double complex coefficient = (radial * outgoing->psi - psi * outgoing->radial) / determinant;
        for (int m = -l; m <= l; m++)
            real[cw_multipole_index(l, m, (int)drive->family)] +=
                coefficient * (drive->patterns ? drive->patterns[k * (2 * (size_t)l + 1) + (size_t)(m + l)]
                                               : m + l == (int)k);
    }
    return CW_OK;
}

static cw_status add_multipoles(const cw_source *self, const cw_tone *tone, const cw_basis *basis,
                                cw_multipole_kind kind, double complex *coefficients, cw_error *error) {
    if (kind == CW_OUTGOING) return CW_OK;
    CW_SCRATCH(scratch);
    const history_source *h = (const history_source *)self;
    size_t index;
    CW_TRY(cw_find_sphere(h->count, h->spheres, basis, &index, error));
    const sphere_drives *s = &h->drives[index];
    cw_basis own = *basis;
    if (s->lmax < own.lmax) own.lmax = s->lmax;
    if (own.lmax < 1) return CW_OK;
    const size_t degrees = 2 * (size_t)own.lmax;
    double complex *weights, *real;
    cw_mode_profile *profiles;
    CW_ALLOCATE(&scratch, weights, s->timeline.sample_count, error);
    CW_ALLOCATE(&scratch, real, cw_multipole_count(own.lmax), error);
    CW_ALLOCATE(&scratch, profiles, 2 * degrees, error);
    cw_transform_weights(&s->timeline, h->end, h->taper, tone->medium.omega, weights);
    CW_TRY(cw_multipole_profiles(&own, CW_REGULAR, 1, &own.radius, profiles, error));
    CW_TRY(cw_multipole_profiles(&own, CW_OUTGOING, 1, &own.radius, profiles + degrees, error));
    for (size_t i = 0; i < degrees; i++)
        if (s->drives[i].count)
            CW_TRY(add_drive(s, &s->drives[i], &own, &profiles[i], &profiles[degrees + i], weights, real,
                             error));
    cw_multipoles_from_real(own.lmax, real, real);
    for (size_t i = 0; i < cw_multipole_count(own.lmax); i++) coefficients[i] += tone->signal[0] * real[i];
    return CW_OK;
}

static cw_status add_fields(const cw_source *self, const cw_tone *tone, size_t count, const double *points,
                            cw_phasors *fields, cw_error *error) {
    CW_SCRATCH(scratch);
    const history_source *h = (const history_source *)self;
    if (!*h->closed_form) {
        cw_setting *setting;
        cw_excitation *made;
        CW_ALLOCATE(h->pool, setting, 1, error);
        *setting = h->setting;
        setting->open = setting->closed_form_only = true;
        CW_TRY(cw_excitation_new(self->wave, true, setting, h->pool, &made, error));
        *h->closed_form = made;
    }
    const cw_excitation *excitation = *h->closed_form;
    double farthest = 0, *values;
    for (size_t i = 0; i < count; i++) farthest = fmax(farthest, cw_norm(points + 3 * i));
    cw_timeline timeline;
    double complex *weights;
    CW_TRY(cw_timeline_new(fmin(h->begin, excitation->begin) - cw_background_index(&h->setting) * farthest,
                           h->end + h->taper, fmax(excitation->spectrum.omega_max, h->highest),
                           h->setting.tolerance / 30, &scratch, &timeline, error));
    CW_ALLOCATE(&scratch, weights, timeline.sample_count, error);
    CW_ALLOCATE(&scratch, values, 3 * count, error);
    cw_transform_weights(&timeline, h->end, h->taper, tone->medium.omega, weights);
    for (size_t n = 0; n < 2 * timeline.sample_count; n++) {
        const cw_field_query query = {n % 2 ? CW_FIELD_H : CW_FIELD_E, timeline.times[n / 2], 0, count,
                                      points};
        memset(values, 0, 3 * count * sizeof *values);
        CW_TRY(excitation->add_field(excitation, &query, 1, values, error));
        for (size_t i = 0; i < 3 * count; i++) {
            const double complex term = tone->signal[0] * weights[n / 2] * values[i];
            fields[i / 3].of[query.field][i % 3] += term;
            fields[i / 3].of[n % 2 ? CW_FIELD_B : CW_FIELD_D][i % 3] +=
                term * (n % 2 ? tone->medium.mu : tone->medium.eps);
        }
    }
    return CW_OK;
}

cw_status cw_history_source_new(const cw_wave *wave, const cw_source_request *request, cw_pool *pool,
                                const cw_source **source, cw_error *error) {
    history_source *h;
    CW_ALLOCATE(pool, h, 1, error);
    /* The simulation's own excitation has given the warnings. */
    *h = (history_source){{wave, .calls_back = true, .fields = add_fields, .multipoles = add_multipoles},
                          pool,
                          {NULL, request->observer->progress, request->observer->user},
                          .begin = request->begin,
                          .end = request->end,
                          .taper = request->taper,
                          .highest = fabs(creal(request->background.omega)),
                          .count = request->basis_count};
    double radius = 1 / cabs(request->background.k);
    for (size_t i = 0; i < h->count; i++)
        radius = fmax(radius, cw_norm(request->bases[i].center) + request->bases[i].radius);
    const cw_geometry empty = {.background_eps = creal(request->background.eps),
                               .background_mu = creal(request->background.mu)};
    CW_TRY(cw_body_new(&empty, radius, &h->observer, pool, &h->body, error));
    h->setting = (cw_setting){&h->body,           radius,       request->end + request->taper,
                              request->tolerance, .threads = 1, .observer = &h->observer};
    CW_ALLOCATE(pool, h->spheres, h->count, error);
    CW_ALLOCATE(pool, h->drives, h->count, error);
    // NOLINTNEXTLINE(bugprone-sizeof-expression): a pointer
    CW_ALLOCATE(pool, h->closed_form, 1, error);
    for (size_t i = 0; i < h->count; i++) {
        const cw_basis *sphere = &request->bases[i];
        h->spheres[i] = *sphere;
        CW_TRY(record_sphere(h, sphere, &h->drives[i], error));
    }
    *source = &h->source;
    return CW_OK;
}
