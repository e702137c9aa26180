/* Each mode's outgoing wave, and the far field and the power that they make with the dipoles.
 *
 * With the Riccati-Bessel function psi of k r, and a mode's components in the units of E, the Wronskian
 *
 *     W(r) = -r (i psi tangential + psi' toroidal)
 *
 * is constant in the background. It is blind to a regular wave, and is the amplitude of an outgoing one. */
#include "radial/measures/tap.h"

#include "base/parallel.h"
#include "harmonics/harmonics.h"
#include "numerics/spherical_waves.h"
#include "numerics/vector.h"
#include "radial/stepping/operator.h"

#include <float.h>
#include <string.h>

static const double complex POWERS_OF_MINUS_I[] = {1, -I, -1, I};

/* Adds the Wronskian of a station on a sphere, times `factor`, or with the contrasts of a node in the body
 * the node's share of the integral of
 *
 *     W' = i k r psi' chi_t tangential + i psi chi_r radial - k r psi chi toroidal,
 *
 * where each chi is its component's permittivity or permeability over the background's, less 1. */
static void add_wronskians(const cw_tap_spectra *from, const cw_station *at, size_t node, size_t k,
                           cw_spherical_wave *waves, cw_complex_estimate *sums) {
    const cw_radial *solver = from->tap->solver;
    const cw_expansion *expansion = &solver->expansion;
    const cw_mesh *mesh = expansion->mesh;
    double omega = from->tap->request->omega[k], r = at->radii[node], x = from->index * omega * r;
    if (r == 0) return;
    double complex factors[2][CW_RELATIONS];
    for (cw_family family = CW_TM; family <= CW_TE; family++)
        for (cw_relation component = CW_INERTIA; component < CW_RELATIONS; component++) {
            const double complex on_sphere[] = {at->kind == CW_AT_INTERFACE ? I * omega * r : -r, -I * r, 0};
            const double complex in_volume[] = {-x, I * x, I};
            cw_coefficient coefficient = cw_coefficient_of(family, component);
            bool magnetic = coefficient >= CW_MU_RADIAL;
            double background =
                magnetic ? solver->setting.body->background_mu : solver->setting.body->background_eps;
            double complex factor = on_sphere[component];
            if (at->kind == CW_AT_VOLUME)
                factor = in_volume[component] * mesh->weights[node] / 2 *
                         (at->radii[at->count - 1] - at->radii[0]) *
                         (cw_layer_value(mesh->layers[at->element], coefficient, r, omega) - background) /
                         background;
            factors[family][component] = factor * (magnetic ? from->impedance : 1);
        }
    cw_relation with_slope = at->kind == CW_AT_VOLUME ? CW_TANGENTIAL : CW_INERTIA;
    cw_spherical_waves(expansion->lmax, x, waves);
    for (size_t mode = 0; mode < expansion->mode_count; mode++) {
        int l = expansion->modes[mode].degree;
        if (l == 0) continue; /* a charge does not radiate */
        double shift = from->exponents[k * ((size_t)expansion->lmax + 1) + (size_t)l] - waves[l].exponent;
        double psi = creal(cw_scale(waves[l].psi, shift)), slope = creal(cw_scale(waves[l].psi_slope, shift));
        for (cw_relation component = CW_INERTIA; component < CW_RELATIONS; component++)
            cw_add_scaled(&sums[mode],
                          factors[expansion->modes[mode].family][component] *
                              (component == with_slope ? slope : psi),
                          cw_component_at(from, mode, at, component, node, k));
    }
}

/* The simulation's error is relative to a wave that arrives from outside, however little of it is scattered.
 * A surface on the interface lies just inside it, so the jump there comes off. */
static cw_status find_at_frequency(void *context, size_t k, int thread, cw_error *error) {
    (void)thread;
    const cw_tap_spectra *from = context;
    const cw_radial_tap *tap = from->tap;
    const cw_expansion *expansion = &tap->solver->expansion;
    size_t count = expansion->mode_count, degrees = (size_t)expansion->lmax + 1;
    CW_SCRATCH(scratch);
    cw_spherical_wave *waves;
    cw_complex_estimate *outgoing = from->outgoing + k * count, *jumps, *integrals;
    CW_ALLOCATE(&scratch, waves, degrees, error);
    CW_ALLOCATE(&scratch, jumps, 2 * count, error);
    integrals = jumps + count;
    cw_spherical_waves(expansion->lmax, from->index * tap->request->omega[k] * tap->outgoing_from, waves);
    for (size_t l = 1; l < degrees; l++) from->exponents[k * degrees + l] = waves[l].exponent;
    add_wronskians(from, tap->surface, 0, k, waves, outgoing);
    if (tap->interface) add_wronskians(from, tap->interface, 0, k, waves, jumps);
    for (const cw_station *at = tap->stations; tap->faint && at < tap->stations + tap->station_count; at++)
        for (size_t node = 0; at->kind == CW_AT_VOLUME && node < at->count; node++)
            add_wronskians(from, at, node, k, waves, integrals);
    bool on_interface = tap->interface && tap->interface->element == tap->surface->element, arrives = false;
    for (size_t i = 0; i < expansion->excitation_count; i++)
        arrives = arrives || isinf(expansion->excitations[i]->scattered_outer);
    for (size_t mode = 0; mode < count; mode++) {
        if (on_interface) outgoing[mode].value -= jumps[mode].value;
        if (on_interface || arrives) outgoing[mode].error += jumps[mode].error;
        if (tap->faint && integrals[mode].error < outgoing[mode].error) outgoing[mode] = integrals[mode];
    }
    return CW_OK;
}

cw_status cw_find_outgoing(cw_tap_spectra *from, cw_pool *pool, cw_error *error) {
    const cw_radial *solver = from->tap->solver;
    size_t count = from->tap->request->count;
    CW_ALLOCATE(pool, from->outgoing, count * solver->expansion.mode_count, error);
    CW_ALLOCATE(pool, from->exponents, count * ((size_t)solver->expansion.lmax + 1), error);
    return cw_parallel(solver->setting.threads, count, find_at_frequency, from, error);
}

/* ---- The far field ---- */

/* It outlives the simulation. */
typedef struct {
    size_t count, mode_count, dipole_count;
    int lmax;
    cw_mode *modes;
    const cw_harmonics *harmonics;
    cw_complex_estimate *amplitudes; /* [frequency][mode]: W */
    double *wavenumbers;
    /* [frequency][dipole], of those whose direct field reaches infinity. Their moments p and m are scaled so
     * that F = exp(-i k n . position) ((n x p) x n + m x n). */
    cw_dipole_phasor *dipoles;
} pattern;

static double complex dot(const double complex a[3], const double b[3]) {
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
}

static cw_status amplitude(const cw_measurement *found, const double n[3], double complex *amplitudes,
                           cw_error *error) {
    const pattern *self = found->pattern;
    CW_SCRATCH(scratch);
    cw_harmonic_values harmonics;
    CW_TRY(cw_harmonic_values_new(self->lmax, &scratch, &harmonics, error));
    cw_harmonics_at(self->harmonics, n, &harmonics);
    for (size_t i = 0; i < 3 * self->count; i++)
        amplitudes[i] = isnan(found->radiated[i / 3].value) ? CMPLX(NAN, NAN) : 0;
    for (size_t mode = 0; mode < self->mode_count; mode++) {
        double radial[3], tangential[3];
        cw_mode_vectors(&self->modes[mode], CW_FIELD_E, &harmonics, radial, tangential);
        double complex phase = POWERS_OF_MINUS_I[self->modes[mode].degree % 4];
        for (size_t i = 0; i < 3 * self->count; i++)
            amplitudes[i] +=
                phase * self->amplitudes[i / 3 * self->mode_count + mode].value * tangential[i % 3];
    }
    for (size_t i = 0; i < self->count * self->dipole_count; i++) {
        const cw_dipole_phasor *one = &self->dipoles[i];
        size_t k = i / self->dipole_count;
        double complex phase = cexp(-I * self->wavenumbers[k] * cw_dot(n, one->position)),
                       along = dot(one->electric, n);
        for (size_t a = 0, b = 1, c = 2; a < 3; a++, b = c, c = a - 1)
            amplitudes[3 * k + a] +=
                phase * (one->electric[a] - along * n[a] + one->magnetic[b] * n[c] - one->magnetic[c] * n[b]);
    }
    return CW_OK;
}

/* The integral of F_a . conj(F_b) over all directions. With x = k |d| for their distance d, the means of
 * exp(-i k n . d) times 1, n and n n are j0, -i j1 d and j1 / x - j2 d d, for a unit d. */
static double complex dipole_product(const cw_dipole_phasor *a, const cw_dipole_phasor *b,
                                     double wavenumber) {
    double d[3], j[3] = {1, 0, 0};
    for (int i = 0; i < 3; i++) d[i] = a->position[i] - b->position[i];
    double distance = cw_norm(d), x = wavenumber * distance;
    if (x > 0) {
        cw_spherical_wave waves[3];
        cw_spherical_waves(2, x, waves);
        for (int l = 1; l <= 2; l++) j[l] = creal(cw_scale(waves[l].psi, -waves[l].exponent)) / x;
        j[0] = sin(x) / x;
        for (int i = 0; i < 3; i++) d[i] /= distance;
    }
    double complex sum = j[2] * (dot(a->electric, d) * conj(dot(b->electric, d)) +
                                 dot(a->magnetic, d) * conj(dot(b->magnetic, d)));
    for (size_t p = 0, q = 1, r = 2; p < 3; p++, q = r, r = p - 1) {
        sum += (2 * j[0] - j[2]) / 3 *
               (a->electric[p] * conj(b->electric[p]) + a->magnetic[p] * conj(b->magnetic[p]));
        sum -= I * j[1] *
               (a->electric[p] * conj(b->magnetic[q] * d[r] - b->magnetic[r] * d[q]) +
                conj(b->electric[p]) * (a->magnetic[q] * d[r] - a->magnetic[r] * d[q]));
    }
    return 4 * CW_PI * sum;
}

/* Adds twice the real part of each dipole's product with the modes. A dipole is a contrast at one point, so
 * its own W follows from the formula for W'. */
static cw_status add_interference(const pattern *self, cw_estimate *powers, cw_error *error) {
    CW_SCRATCH(scratch);
    cw_harmonic_values harmonics;
    cw_spherical_wave *waves;
    double(*vectors)[2][2][3]; /* [mode][E, H][radial, tangential] */
    CW_TRY(cw_harmonic_values_new(self->lmax, &scratch, &harmonics, error));
    CW_ALLOCATE(&scratch, waves, self->lmax + 1, error);
    CW_ALLOCATE(&scratch, vectors, self->mode_count, error);
    for (size_t i = 0; i < self->dipole_count && self->mode_count > 0; i++) {
        cw_harmonics_at(self->harmonics, self->dipoles[i].position, &harmonics);
        for (size_t mode = 0; mode < self->mode_count; mode++)
            for (cw_field field = CW_FIELD_E; field <= CW_FIELD_H; field++)
                cw_mode_vectors(&self->modes[mode], field, &harmonics, vectors[mode][field][0],
                                vectors[mode][field][1]);
        for (size_t k = 0; k < self->count; k++) {
            const cw_dipole_phasor *one = &self->dipoles[k * self->dipole_count + i];
            double x = fmax(self->wavenumbers[k] * cw_norm(one->position), 1e-50);
            cw_spherical_waves(self->lmax, x, waves);
            for (size_t mode = 0; mode < self->mode_count; mode++) {
                int l = self->modes[mode].degree;
                if (l == 0) continue;
                bool electric = self->modes[mode].family == CW_TM;
                const double complex *own = electric ? one->electric : one->magnetic;
                double(*poloidal)[3] = vectors[mode][!electric], *toroidal = vectors[mode][electric][1];
                double complex crossed =
                    electric ? -dot(one->magnetic, toroidal) : dot(one->electric, toroidal);
                double complex product =
                    I * waves[l].psi_slope * dot(own, poloidal[1]) +
                    waves[l].psi * (l * (l + 1.0) / x * I * dot(own, poloidal[0]) + crossed);
                powers[k].value += 8 * CW_PI / x *
                                   creal(conj(self->amplitudes[k * self->mode_count + mode].value) *
                                         cw_scale(product, -waves[l].exponent));
            }
        }
    }
    return CW_OK;
}

/* |F + change|^2 differs from |F|^2 by at most (2 |F| + |change|) |change|. */
static double power_error(double power, double change) {
    return (2 * sqrt(fabs(power)) + change) * change;
}

/* The modes' own power, and the square of a bound on the error of their F. Degrees and families are
 * orthogonal. A passive body scatters at most 2 pi (2 l + 1) / k^2 of a plane wave into each. */
static cw_status add_modes(const cw_tap_spectra *from, const pattern *self, cw_estimate *powers,
                           double *changes, cw_error *error) {
    CW_SCRATCH(scratch);
    const cw_mode_pairs *pairs = &from->pairs;
    cw_estimate *parts; /* [frequency][family]: the power, and the error of F */
    CW_ALLOCATE(&scratch, parts, 2 * self->count, error);
    for (const cw_mode_pair *pair = pairs->list; pair < pairs->list + pairs->count;) {
        int l = self->modes[pair->a].degree;
        memset(parts, 0, 2 * self->count * sizeof *parts);
        for (; pair < pairs->list + pairs->count && self->modes[pair->a].degree == l; pair++)
            for (size_t k = 0; k < self->count; k++) {
                const cw_complex_estimate *w = self->amplitudes + k * self->mode_count;
                cw_estimate *part = &parts[2 * k + self->modes[pair->a].family];
                double norm = l * (l + 1.0) * pair->overlap;
                part->value += norm * creal(conj(w[pair->a].value) * w[pair->b].value);
                if (pair->a == pair->b) part->error += sqrt(norm) * w[pair->a].error;
            }
        for (size_t i = 0; i < 2 * self->count; i++) {
            double most = 2 * CW_PI * (2 * l + 1) / pow(self->wavenumbers[i / 2], 2);
            double miss = power_error(parts[i].value, parts[i].error);
            bool bounded =
                from->tap->request->kind == CW_MEASURE_EXTINCTION && miss > fmax(most, parts[i].value);
            powers[i / 2].value += parts[i].value;
            powers[i / 2].error += bounded ? fmax(most, parts[i].value) : miss;
            changes[i / 2] += parts[i].error * parts[i].error;
        }
    }
    return CW_OK;
}

/* Lists the dipoles whose direct field counts far away, and adds their errors to those of F. */
static cw_status list_dipoles(const cw_tap_spectra *from, cw_pool *pool, pattern *self, double *changes,
                              cw_error *error) {
    const cw_radial *solver = from->tap->solver;
    for (int pass = 0; pass < 2; pass++) {
        size_t listed = 0;
        for (size_t i = 0; i < solver->excitations.count; i++) {
            const cw_excitation *wave = solver->excitations.list[i];
            double weight = cw_closed_form_weight(&solver->setting, wave, from->tap->request->part, DBL_MAX);
            if (weight == 0 || wave->wave->kind != CW_WAVE_DIPOLE) continue;
            for (size_t k = 0; pass == 1 && k < self->count; k++) {
                cw_uniform medium;
                cw_dipole_phasor *one = &self->dipoles[k * self->dipole_count + listed];
                double factor = weight * pow(self->wavenumbers[k], 2) * from->impedance / (4 * CW_PI);
                *one = cw_dipole_at(from, i, k, &medium);
                for (int axis = 0; axis < 3; axis++) {
                    one->electric[axis] *= factor / from->index;
                    one->magnetic[axis] *= factor;
                }
                changes[k] += sqrt(creal(dipole_product(one, one, 0))) *
                              from->amplitudes->errors[k * from->amplitudes->wave_count + i];
            }
            listed++;
        }
        self->dipole_count = listed;
        if (pass == 0) CW_ALLOCATE(pool, self->dipoles, self->count * listed, error);
    }
    return CW_OK;
}

static cw_status new_pattern(const cw_tap_spectra *from, cw_pool *pool, pattern **made, cw_error *error) {
    const cw_expansion *expansion = &from->tap->solver->expansion;
    size_t count = from->tap->request->count, modes = expansion->mode_count;
    pattern *self;
    CW_ALLOCATE(pool, self, 1, error);
    *self = (pattern){count, modes, .lmax = expansion->lmax};
    CW_TRY(cw_harmonics_new(self->lmax, pool, &self->harmonics, error));
    CW_ALLOCATE(pool, self->modes, modes, error);
    CW_ALLOCATE(pool, self->amplitudes, count * modes, error);
    CW_ALLOCATE(pool, self->wavenumbers, count, error);
    for (size_t k = 0; k < count; k++) self->wavenumbers[k] = from->index * from->tap->request->omega[k];
    for (size_t mode = 0; mode < modes; mode++) {
        size_t l = (size_t)expansion->modes[mode].degree;
        double *orders;
        CW_ALLOCATE(pool, orders, 2 * l + 1, error);
        self->modes[mode] = expansion->modes[mode];
        self->modes[mode].pattern =
            memcpy(orders, expansion->modes[mode].pattern, (2 * l + 1) * sizeof *orders);
        for (size_t k = 0; k < count; k++) {
            double exponent = -from->exponents[k * ((size_t)self->lmax + 1) + l];
            cw_complex_estimate scaled = from->outgoing[k * modes + mode];
            self->amplitudes[k * modes + mode] = (cw_complex_estimate){
                cw_scale(scaled.value, exponent), creal(cw_scale(scaled.error, exponent))};
        }
    }
    *made = self;
    return CW_OK;
}

cw_status cw_find_radiation(const cw_tap_spectra *from, cw_pool *pool, cw_measurement *found,
                            cw_error *error) {
    CW_SCRATCH(scratch);
    pattern *self;
    double *changes;
    cw_estimate *powers = found->radiated;
    CW_TRY(new_pattern(from, pool, &self, error));
    CW_ALLOCATE(&scratch, changes, self->count, error);
    CW_TRY(add_modes(from, self, powers, changes, error));
    for (size_t k = 0; k < self->count; k++) changes[k] = sqrt(changes[k]);
    CW_TRY(list_dipoles(from, pool, self, changes, error));
    CW_TRY(add_interference(self, powers, error));
    for (size_t k = 0; k < self->count; k++) {
        const cw_dipole_phasor *dipoles = self->dipoles + k * self->dipole_count;
        double terms = 0;
        for (size_t a = 0; a < self->dipole_count; a++)
            for (size_t b = 0; b <= a; b++) {
                double term =
                    (a == b ? 1 : 2) * creal(dipole_product(&dipoles[a], &dipoles[b], self->wavenumbers[k]));
                powers[k].value += term;
                terms += fabs(term);
            }
        if (self->dipole_count > 0)
            powers[k].error = power_error(powers[k].value, changes[k]) + 32 * DBL_EPSILON * terms;
        if (isnan(creal(from->amplitudes->unit[k]))) powers[k] = (cw_estimate){NAN, NAN};
    }
    found->amplitude = amplitude;
    found->pattern = self;
    return CW_OK;
}
