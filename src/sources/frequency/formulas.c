/* A custom wave or a potential that oscillates at one real frequency. Its complex amplitude is its value at t
 * = 0 plus i times that a quarter period later. */
#include "numerics/vector.h"
#include "sources/custom/formula.h"
#include "sources/frequency/kinds.h"
#include "sources/residual.h"
#include "sources/tuning.h"

typedef struct {
    cw_source source;
    cw_formula formula;
    double omega;
    cw_difference stencil;
    size_t count;
    cw_basis *spheres;             /* with the degrees that the wave has on them */
    double complex **coefficients; /* of each */
} formula_source;

/* Without H, B = curl E / (i omega): its value at a time is that of curl E a quarter period later, over
 * omega. */
static cw_status add_real(const formula_source *f, bool magnetic, cw_field_query query, double *values,
                          cw_error *error) {
    if (!magnetic || f->formula.potential || f->formula.H.function.call)
        return cw_formula_add(&f->formula, magnetic, &query, 1, values, error);
    query.time += CW_PI / (2 * f->omega);
    return cw_formula_add_curl(&f->formula, &f->stencil, &query, 1 / (f->omega * f->formula.mu), values,
                               error);
}

static cw_status add_fields(const cw_source *self, const cw_tone *tone, size_t count, const double *points,
                            cw_phasors *fields, cw_error *error) {
    const formula_source *f = (const formula_source *)self;
    for (int n = 0; n < 4; n++) {
        CW_SCRATCH(scratch);
        const bool magnetic = n / 2;
        const double complex weight = tone->signal[0] * (n % 2 ? I : 1);
        double *values;
        CW_ALLOCATE(&scratch, values, 3 * count, error);
        CW_TRY(add_real(
            f, magnetic,
            (cw_field_query){.time = n % 2 * CW_PI / (2 * f->omega), .count = count, .points = points},
            values, error));
        for (size_t i = 0; i < 3 * count; i++) {
            fields[i / 3].of[magnetic ? CW_FIELD_H : CW_FIELD_E][i % 3] += weight * values[i];
            fields[i / 3].of[magnetic ? CW_FIELD_B : CW_FIELD_D][i % 3] +=
                weight * values[i] * (magnetic ? tone->medium.mu : tone->medium.eps);
        }
    }
    return CW_OK;
}

static cw_status add_multipoles(const cw_source *self, const cw_tone *tone, const cw_basis *basis,
                                cw_multipole_kind kind, double complex *coefficients, cw_error *error) {
    if (kind == CW_OUTGOING) return CW_OK;
    const formula_source *f = (const formula_source *)self;
    size_t index;
    CW_TRY(cw_find_sphere(f->count, f->spheres, basis, &index, error));
    const size_t count =
        cw_multipole_count(basis->lmax < f->spheres[index].lmax ? basis->lmax : f->spheres[index].lmax);
    for (size_t i = 0; i < count; i++) coefficients[i] += tone->signal[0] * f->coefficients[index][i];
    return CW_OK;
}

/* The highest degree whose field on the sphere is above `level` times that of the strongest. */
static cw_status last_degree(const cw_basis *basis, const double complex *coefficients, double level,
                             int *last, cw_error *error) {
    CW_SCRATCH(scratch);
    cw_mode_profile *profiles;
    double largest = 0;
    CW_ALLOCATE(&scratch, profiles, 2 * basis->lmax, error);
    CW_TRY(cw_multipole_profiles(basis, CW_REGULAR, 1, &basis->radius, profiles, error));
    *last = 0;
    for (int l = 1; l <= basis->lmax; l++) {
        const cw_mode_profile *p = &profiles[cw_degree_index(l, CW_ELECTRIC)];
        const double electric = cabs(p->radial) + l * cabs(p->psi),
                     magnetic = l * cabs(p->phi / basis->medium.admittance);
        double size = 0;
        for (int m = -l; m <= l; m++)
            size = hypot(size, hypot(electric * cabs(coefficients[cw_multipole_index(l, m, CW_ELECTRIC)]),
                                     magnetic * cabs(coefficients[cw_multipole_index(l, m, CW_MAGNETIC)])));
        largest = fmax(largest, size);
        if (size > level * largest) *last = l;
    }
    return CW_OK;
}

/* Raises the grid's degree until the wave's own have died away on it. */
static cw_status expand(formula_source *f, size_t index, const cw_source_request *request, cw_pool *pool,
                        cw_error *error) {
    cw_basis *sphere = &f->spheres[index];
    const cw_tone tone = cw_steady_tone(request->background);
    const int asked = sphere->lmax, least = cw_multipole_degree(cabs(tone.medium.k) * sphere->radius,
                                                                CW_SAMPLING_SHARE * request->tolerance);
    int last;
    sphere->medium = request->background;
    for (sphere->lmax = least + 4;; sphere->lmax += sphere->lmax / 2) {
        CW_ALLOCATE(pool, f->coefficients[index], cw_multipole_count(sphere->lmax), error);
        CW_TRY(cw_sample_multipoles(&f->source, &tone, sphere, CW_REGULAR, sphere->lmax,
                                    f->coefficients[index], error));
        CW_TRY(last_degree(sphere, f->coefficients[index], CW_CUBATURE_SHARE * request->tolerance, &last,
                           error));
        CW_TRY(cw_progress(request->observer, 0, error));
        if (last < sphere->lmax - 1 || sphere->lmax > CW_SEARCH_DEGREE / 2 + least) break;
    }
    CW_TRY(last_degree(sphere, f->coefficients[index], 3 * request->tolerance, &last, error));
    if (last >= sphere->lmax - 1)
        cw_warn(request->observer,
                "the wave's formula is not smooth on the body of radius %g, so the fields may miss the "
                "tolerance. Has it an "
                "edge, or a singularity near there?",
                sphere->radius);
    else if (last > asked && last > least)
        cw_warn(request->observer,
                "the wave's formula varies faster on the body of radius %g than a plane wave does, so the "
                "fields there may "
                "miss the tolerance; lmax = %d would do",
                sphere->radius, last + last / 4);
    return CW_OK;
}

/* The formula in time, for the test of Maxwell's equations. */
typedef struct {
    cw_excitation excitation;
    const formula_source *f;
    const double *center;
} examined;

static cw_status add_examined(const cw_excitation *self, const cw_field_query *query, double weight,
                              double *values, cw_error *error) {
    (void)weight;
    const examined *e = (const examined *)self;
    for (size_t i = 0; i < query->count; i++) {
        const double *x = query->points + 3 * i,
                     point[3] = {x[0] + e->center[0], x[1] + e->center[1], x[2] + e->center[2]};
        CW_TRY(add_real(e->f, query->field == CW_FIELD_H,
                        (cw_field_query){.time = query->time, .count = 1, .points = point}, values + 3 * i,
                        error));
    }
    return CW_OK;
}

static cw_status examine(const formula_source *f, const cw_basis *sphere, const cw_source_request *request,
                         cw_error *error) {
    const cw_wave *wave = f->source.wave;
    const char *name = f->formula.potential ? "psi" : "E";
    CW_TRY(cw_check_oscillation(&f->formula.given, name, sphere->center, sphere->radius, f->omega,
                                request->tolerance, error));
    if (f->formula.H.function.call)
        CW_TRY(cw_check_oscillation(&f->formula.H, "H", sphere->center, sphere->radius, f->omega,
                                    request->tolerance, error));
    if (cimag(request->background.eps) != 0 || cimag(request->background.mu) != 0)
        return CW_FAIL(error, CW_INVALID,
                       "a wave that is a function of place and time needs a background without loss; use "
                       "cw.waves.from_plane");
    const cw_body body = {.background_eps = f->formula.eps, .background_mu = f->formula.mu};
    const cw_setting setting = {&body, sphere->radius, .duration = 2 * CW_PI / f->omega};
    const examined e = {
        {.add_field = add_examined, .wave = wave, .spectrum = cw_spectrum_line(f->omega)}, f, sphere->center};
    const cw_excitation *list = &e.excitation;
    const double limit = fmax(request->tolerance, f->formula.potential ? 1e-6 : 1e-8);
    cw_residual residual;
    CW_TRY(cw_residual_measure(
        &(cw_residual_request){&setting, 1, &list, 0, setting.duration, limit, f->formula.potential},
        &residual, error));
    if (residual.worst > limit)
        cw_warn(request->observer,
                "'%s' does not solve %s in the background: its residual is %.1e, above the tolerance %g. "
                "Write it with "
                "t - n direction . x for the background's index n; for a profile that is not a solution, use "
                "cw.waves.from_plane",
                name, f->formula.potential ? "the wave equation" : "Maxwell's equations", residual.worst,
                request->tolerance);
    return CW_OK;
}

cw_status cw_formula_source_new(const cw_wave *wave, const cw_source_request *request, cw_pool *pool,
                                const cw_source **source, cw_error *error) {
    formula_source *f;
    const double k = cabs(request->background.k);
    CW_ALLOCATE(pool, f, 1, error);
    *f = (formula_source){{wave, .calls_back = true, .fields = add_fields, .multipoles = add_multipoles},
                          .omega = creal(request->background.omega),
                          .count = request->basis_count};
    CW_TRY(cw_formula_new(wave, creal(request->background.eps), creal(request->background.mu), &f->formula,
                          error));
    CW_ALLOCATE(pool, f->spheres, f->count, error);
    CW_ALLOCATE(pool, f->coefficients, f->count, error);
    f->formula.wavenumber = k;
    f->stencil = cw_difference_for(1e-4 * request->tolerance, 0, k);
    CW_TRY(examine(f, f->count ? request->bases : &(cw_basis){.radius = 1 / k}, request, error));
    for (size_t i = 0; i < f->count; i++) {
        f->spheres[i] = request->bases[i];
        CW_TRY(expand(f, i, request, pool, error));
    }
    *source = &f->source;
    return CW_OK;
}
