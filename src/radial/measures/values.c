/* Complex fields at points: the modes, from a station or from their outgoing wave, and the closed forms. */
#include "radial/measures/tap.h"

#include "base/parallel.h"
#include "harmonics/harmonics.h"
#include "numerics/spherical_waves.h"
#include "numerics/vector.h"

#include <string.h>

enum { POINTS_AT_ONCE = 64 };

static const double complex *signals_of(const cw_tap_spectra *from, size_t excitation, size_t k) {
    return from->amplitudes->signals[k * from->amplitudes->wave_count + excitation];
}

cw_dipole_phasor cw_dipole_at(const cw_tap_spectra *from, size_t excitation, size_t k, cw_uniform *medium) {
    const cw_body *body = from->tap->solver->setting.body;
    const cw_wave *wave = from->tap->solver->excitations.list[excitation]->wave;
    double omega = from->tap->request->omega[k], r = cw_norm(wave->position);
    const cw_layer *layer = cw_body_layer_at(body, r);
    *medium = r > body->radius || body->radius == 0
                  ? cw_uniform_at(omega, body->background_eps, body->background_mu)
                  : cw_uniform_at(omega, cw_layer_value(layer, CW_EPS_RADIAL, r, omega),
                                  cw_layer_value(layer, CW_MU_RADIAL, r, omega));
    cw_dipole_phasor dipole = {0};
    for (int i = 0; i < 3; i++) {
        dipole.position[i] = wave->position[i];
        (wave->magnetic ? dipole.magnetic : dipole.electric)[i] =
            wave->moment[i] * signals_of(from, excitation, k)[0];
    }
    return dipole;
}

void cw_planes_at(const cw_tap_spectra *from, size_t excitation, size_t k, cw_plane_phasor *planes) {
    const cw_wave *wave = from->tap->solver->excitations.list[excitation]->wave;
    const double complex *signals = signals_of(from, excitation, k);
    for (const cw_plane_wave *one = wave->planes; one < wave->planes + wave->plane_count; one++, planes++) {
        double complex later = cexp(I * from->tap->request->omega[k] * one->delay);
        for (int i = 0; i < 3; i++) {
            planes->direction[i] = one->direction[i] / cw_norm(one->direction);
            planes->amplitude[i] = later * (one->amplitude[i] * signals[0] + one->quadrature[i] * signals[1]);
        }
    }
}

/* Some neighbours in the list of points, and their sums as [point][frequency][x, y, z]. */
typedef struct {
    const cw_tap_spectra *from;
    const cw_measure_request *request;
    size_t first, count;
    cw_complex_estimate *sums;
} batch;

static double radius_of(const batch *points, size_t i) {
    return fmin(cw_norm(points->request->points + 3 * (points->first + i)),
                points->from->tap->solver->fields.radius);
}

static cw_status add_closed_form(const batch *points, size_t excitation, cw_error *error) {
    const cw_tap_spectra *from = points->from;
    const cw_measure_request *request = points->request;
    const cw_radial *solver = from->tap->solver;
    const cw_excitation *source = solver->excitations.list[excitation];
    const cw_body *body = solver->setting.body;
    double weights[POINTS_AT_ONCE];
    for (size_t i = 0; i < points->count; i++)
        weights[i] = cw_closed_form_weight(&solver->setting, source, request->part, radius_of(points, i));
    if (cw_largest(points->count, weights) == 0) return CW_OK;
    CW_SCRATCH(scratch);
    cw_plane_phasor *planes;
    CW_ALLOCATE(&scratch, planes, source->wave->plane_count, error);
    for (size_t k = 0; k < request->count; k++) {
        cw_phasors fields[POINTS_AT_ONCE];
        memset(fields, 0, points->count * sizeof *fields);
        cw_uniform medium = cw_uniform_at(request->omega[k], body->background_eps, body->background_mu);
        const double *places = request->points + 3 * points->first;
        if (source->wave->kind == CW_WAVE_DIPOLE) {
            cw_dipole_phasor dipole = cw_dipole_at(from, excitation, k, &medium);
            cw_dipole_fields(&medium, 1, &dipole, points->count, places, fields);
        } else {
            cw_planes_at(from, excitation, k, planes);
            cw_plane_fields(&medium, source->wave->plane_count, planes, points->count, places, fields);
        }
        double relative = from->amplitudes->errors[k * from->amplitudes->wave_count + excitation];
        for (size_t i = 0; i < 3 * points->count; i++) {
            double complex value = fields[i / 3].of[request->field][i % 3];
            if (weights[i / 3] != 0)
                cw_add_scaled(&points->sums[3 * (i / 3 * request->count + k) + i % 3], weights[i / 3],
                              (cw_complex_estimate){value, relative * cabs(value)});
        }
    }
    return CW_OK;
}

/* The weights of a station's radii that give the field at r. */
static void weigh_radii(const cw_mesh *mesh, const cw_station *at, double r, double *weights) {
    if (!at->bases) {
        cw_mesh_basis(mesh, at->element, r, weights);
        return;
    }
    size_t nearest = 0;
    for (size_t i = 0; i < at->count; i++) {
        weights[i] = 0;
        if (fabs(at->radii[i] - r) < fabs(at->radii[nearest] - r)) nearest = i;
    }
    weights[nearest] = 1;
}

/* Adds a mode's component, which goes with one of its two vectors. */
static void add_component(cw_complex_estimate sums[3], const cw_mode *mode, cw_relation component,
                          double vectors[2][3], double complex factor, cw_complex_estimate value) {
    if (component == CW_INERTIA && mode->family == CW_TE) factor = -factor;
    cw_complex_estimate scaled = {0};
    cw_add_scaled(&scaled, factor, value);
    for (int i = 0; i < 3; i++) {
        sums[i].value += vectors[component != CW_RADIAL][i] * scaled.value;
        sums[i].error += fabs(vectors[component != CW_RADIAL][i]) * scaled.error;
    }
}

static bool is_part_of(const cw_mode *mode, cw_field field, cw_relation component) {
    return cw_is_poloidal(mode->family, field) == (component != CW_INERTIA);
}

static void add_recorded(const batch *points, double r, double (*vectors)[2][3], cw_complex_estimate *sums) {
    const cw_expansion *expansion = &points->from->tap->solver->expansion;
    const cw_station *at = points->from->tap->point_stations[cw_mesh_element_at(expansion->mesh, r)];
    double weights[CW_MAX_NODES];
    weigh_radii(expansion->mesh, at, r, weights);
    for (size_t mode = 0; mode < expansion->mode_count; mode++)
        for (cw_relation component = CW_INERTIA; component < CW_RELATIONS; component++) {
            if (!is_part_of(&expansion->modes[mode], points->request->field, component)) continue;
            for (size_t k = 0; k < points->request->count; k++) {
                cw_complex_estimate value = {0};
                for (size_t i = 0; i < at->count; i++)
                    if (weights[i] != 0)
                        cw_add_scaled(&value, weights[i],
                                      cw_component_at(points->from, mode, at, component, i, k));
                add_component(sums + 3 * k, &expansion->modes[mode], component, vectors[mode], 1, value);
            }
        }
}

/* Fills xi and its slope alone. Unlike psi, they cost the same at any distance. */
static void outgoing_waves(int lmax, double x, cw_spherical_wave *waves) {
    double complex below = cexp(I * x), xi = -I * below;
    double exponent = 0;
    for (int l = 1; l <= lmax; l++) {
        double complex next = (2.0 * l - 1) / x * xi - below;
        below = xi;
        xi = next;
        exponent += cw_normalize_pair(&xi, &below);
        waves[l] = (cw_spherical_wave){.xi = xi, .xi_slope = below - l / x * xi, .exponent = exponent};
    }
}

/* In the units of E, the components of an outgoing wave are W / r times -i xi, xi' and l (l + 1) xi / (k r).
 */
static void add_outgoing(const batch *points, double r, double (*vectors)[2][3], cw_spherical_wave *waves,
                         cw_complex_estimate *sums) {
    const cw_tap_spectra *from = points->from;
    const cw_expansion *expansion = &from->tap->solver->expansion;
    const double units[] = {1, 1 / from->impedance, from->index / from->impedance,
                            from->index}; /* E, H, D, B */
    cw_field field = points->request->field;
    for (size_t k = 0; k < points->request->count; k++) {
        double x = from->index * points->request->omega[k] * r;
        outgoing_waves(expansion->lmax, x, waves);
        for (size_t i = 0; i < expansion->mode_count; i++) {
            const cw_mode *mode = &expansion->modes[i];
            int l = mode->degree;
            if (l == 0) continue;
            double shift = waves[l].exponent - from->exponents[k * ((size_t)expansion->lmax + 1) + (size_t)l];
            const double complex factors[] = {-I * waves[l].xi, waves[l].xi_slope,
                                              l * (l + 1.0) / x * waves[l].xi};
            for (cw_relation component = CW_INERTIA; component < CW_RELATIONS; component++)
                if (is_part_of(mode, field, component))
                    add_component(sums + 3 * k, mode, component, vectors[i],
                                  cw_scale(factors[component], shift) * units[field] / r,
                                  from->outgoing[k * expansion->mode_count + i]);
        }
    }
}

static cw_status add_modes(const batch *points, const cw_harmonics *tables, cw_error *error) {
    const cw_radial_tap *tap = points->from->tap;
    const cw_expansion *expansion = &tap->solver->expansion;
    CW_SCRATCH(scratch);
    cw_harmonic_values harmonics;
    cw_spherical_wave *waves;
    double(*vectors)[2][3];
    CW_TRY(cw_harmonic_values_new(expansion->lmax, &scratch, &harmonics, error));
    CW_ALLOCATE(&scratch, waves, expansion->lmax + 1, error);
    CW_ALLOCATE(&scratch, vectors, expansion->mode_count, error);
    for (size_t i = 0; i < points->count; i++) {
        cw_harmonics_at(tables, points->request->points + 3 * (points->first + i), &harmonics);
        for (size_t mode = 0; mode < expansion->mode_count; mode++)
            cw_mode_vectors(&expansion->modes[mode], points->request->field, &harmonics, vectors[mode][0],
                            vectors[mode][1]);
        cw_complex_estimate *sums = points->sums + 3 * i * points->request->count;
        if (radius_of(points, i) > tap->outgoing_from)
            add_outgoing(points, radius_of(points, i), vectors, waves, sums);
        else
            add_recorded(points, radius_of(points, i), vectors, sums);
    }
    return CW_OK;
}

typedef struct {
    const cw_tap_spectra *from;
    const cw_harmonics *tables;
    cw_measurement *found;
    double *errors; /* [batch][frequency] */
} evaluation;

static cw_status evaluate_batch(void *context, size_t index, int thread, cw_error *error) {
    (void)thread;
    const evaluation *job = context;
    const cw_tap_spectra *from = job->from;
    const cw_radial_tap *tap = from->tap;
    const cw_measure_request *request = tap->request;
    size_t first = index * POINTS_AT_ONCE, left = request->point_count - first, count = request->count;
    batch points = {from, request, first, left < POINTS_AT_ONCE ? left : POINTS_AT_ONCE, NULL};
    CW_SCRATCH(scratch);
    CW_ALLOCATE(&scratch, points.sums, 3 * points.count * count, error);
    if (request->part != CW_PART_INCIDENT) CW_TRY(add_modes(&points, job->tables, error));
    for (size_t i = 0; i < tap->solver->excitations.count; i++)
        if (cw_is_known_by_frequency(tap->solver->excitations.list[i]->wave))
            CW_TRY(add_closed_form(&points, i, error));
    for (size_t i = 0; i < 3 * points.count * count; i++) {
        size_t point = first + i / 3 / count, k = i / 3 % count, channel = tap->direct + 3 * point + i % 3;
        cw_complex_estimate sum = points.sums[i];
        if (channel < tap->tap.edges[tap->tap.group_count])
            cw_add_scaled(&sum, 1,
                          (cw_complex_estimate){from->spectra->values[channel * count + k],
                                                from->spectra->errors[channel * count + k]});
        if (isnan(creal(from->amplitudes->unit[k]))) sum = (cw_complex_estimate){CMPLX(NAN, NAN), NAN};
        job->found->values[3 * (k * request->point_count + point) + i % 3] = sum.value;
        if (isnan(sum.error) || sum.error > job->errors[index * count + k])
            job->errors[index * count + k] = sum.error;
    }
    return CW_OK;
}

cw_status cw_find_values(const cw_tap_spectra *from, cw_measurement *found, cw_error *error) {
    const cw_radial *solver = from->tap->solver;
    const cw_measure_request *request = from->tap->request;
    size_t batches = (request->point_count + POINTS_AT_ONCE - 1) / POINTS_AT_ONCE;
    CW_SCRATCH(scratch);
    evaluation job = {from, .found = found};
    CW_TRY(cw_harmonics_new(solver->expansion.lmax, &scratch, &job.tables, error));
    CW_ALLOCATE(&scratch, job.errors, batches * request->count, error);
    CW_TRY(cw_parallel(solver->setting.threads, batches, evaluate_batch, &job, error));
    for (size_t i = 0; i < batches * request->count; i++) {
        double *largest = &found->value_errors[i % request->count];
        if (isnan(job.errors[i]) || job.errors[i] > *largest) *largest = job.errors[i];
    }
    return CW_OK;
}
