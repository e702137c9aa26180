/* Far fields, radiated power and cross sections. */
#include "monitors/radiation.h"

#include "monitors/sphere.h"
#include "numerics/spherical_waves.h"
#include "numerics/vector.h"

#include <string.h>

enum { MAX_DIPOLE_DEGREE = 640 };

static const double LEAST_AREA = 1e-4; /* see cw_estimate */

struct cw_radiation {
    const cw_far_field *monitor;
    cw_analysis analysis;
    cw_spectra amplitudes; /* each mode's factor of its tangential harmonic in F */
    cw_radiation_totals totals;
};

/* A mode's amplitude in F is (-i)^l r times this, from its tangential e = E and h = Z H. The Wronskian with
 * the regular wave psi_l(k r) also removes whatever incident wave the stepped field holds. */
static double complex outgoing(cw_family family, cw_spherical_wave wave, double complex e, double complex h) {
    double complex scaled =
        family == CW_TM ? -I * wave.psi * e - wave.psi_slope * h : wave.psi_slope * e - I * wave.psi * h;
    return cw_scale(scaled, -wave.exponent);
}

static cw_status project_outgoing(cw_radiation *self, cw_pool *pool, cw_error *error) {
    static const double complex POWERS_OF_MINUS_I[] = {1, -I, -1, I};
    const cw_far_field *monitor = self->monitor;
    size_t count = monitor->record.frequencies.count;
    double r = monitor->record.source.radius;
    cw_spherical_wave *waves;
    CW_SCRATCH(scratch);
    cw_spectra surface;
    CW_TRY(cw_analysis_spectra(&self->analysis, 0, monitor->mode_count, 2, &scratch, &surface, error));
    CW_ALLOCATE(&scratch, waves, monitor->lmax + 1, error);
    for (int version = 0; version < CW_VERSIONS; version++)
        CW_ALLOCATE(pool, self->amplitudes.values[version], monitor->mode_count * count, error);
    for (size_t k = 0; k < count; k++) {
        double omega = fmin(monitor->record.frequencies.omega[k], monitor->record.info.omega_max);
        cw_spherical_waves(monitor->lmax, monitor->index * omega * r, waves);
        for (size_t mode = 0; mode < monitor->mode_count; mode++) {
            int l = monitor->modes[mode].degree;
            if (l == 0) continue; /* a charge does not radiate */
            for (int version = 0; version < CW_VERSIONS; version++) {
                const double complex *fields = surface.values[version] + 2 * mode * count + k;
                self->amplitudes.values[version][mode * count + k] =
                    POWERS_OF_MINUS_I[l % 4] * r *
                    outgoing(monitor->modes[mode].family, waves[l], fields[0], fields[count]);
            }
        }
    }
    return CW_OK;
}

/* Adds k^2 Z / (4 pi) exp(-i k n . position) times (n x p) x n / index, or times m x n for a magnetic moment.
 */
static void add_dipoles(const cw_radiation *self, int version, size_t k, const double n[3],
                        double complex amplitude[3]) {
    const cw_far_field *monitor = self->monitor;
    const cw_frequencies *frequencies = &monitor->record.frequencies;
    double wavenumber = monitor->index * frequencies->omega[k];
    for (size_t i = 0; i < monitor->dipole_count; i++) {
        const cw_far_dipole *source = &monitor->dipoles[i];
        double lag = monitor->record.signals[source->excitation].lag;
        double complex factor =
            wavenumber * wavenumber * monitor->impedance / (4 * CW_PI) *
            cexp(-I * (wavenumber * cw_dot(n, source->position) + frequencies->omega[k] * lag)) *
            self->analysis.signals.values[version][source->excitation * frequencies->count + k];
        double across[3], along = cw_dot(n, source->moment);
        cw_cross(source->moment, n, across);
        for (int axis = 0; axis < 3; axis++)
            amplitude[axis] +=
                factor *
                (source->magnetic ? across[axis] : (source->moment[axis] - along * n[axis]) / monitor->index);
    }
}

static cw_status amplitude_towards(const cw_radiation *self, int version, const double direction[3],
                                   double complex *amplitudes, cw_error *error) {
    const cw_far_field *monitor = self->monitor;
    size_t count = monitor->record.frequencies.count;
    CW_SCRATCH(scratch);
    cw_harmonic_values values;
    CW_TRY(cw_harmonic_values_new(monitor->lmax, &scratch, &values, error));
    cw_harmonics_at(monitor->harmonics, direction, &values);
    memset(amplitudes, 0, 3 * count * sizeof *amplitudes);
    for (size_t mode = 0; mode < monitor->mode_count; mode++) {
        double radial[3], tangential[3];
        cw_mode_vectors(&monitor->modes[mode], CW_FIELD_E, &values, radial, tangential);
        for (size_t i = 0; i < 3 * count; i++)
            amplitudes[i] += self->amplitudes.values[version][mode * count + i / 3] * tangential[i % 3];
    }
    for (size_t k = 0; k < count; k++) add_dipoles(self, version, k, values.r, amplitudes + 3 * k);
    return CW_OK;
}

cw_status cw_radiation_amplitude(const cw_radiation *radiation, const double direction[3],
                                 double complex *amplitudes, cw_error *error) {
    return amplitude_towards(radiation, CW_BEST, direction, amplitudes, error);
}

/* The dipoles' direct radiation at one frequency, in harmonics. */
typedef struct {
    cw_transform transform;
    double *values, *coefficients[CW_VERSIONS]; /* the real part, then the imaginary part */
} direct_radiation;

/* exp(i x cos theta) has degrees up to x + 6 x^(1/3) + 8 above 1e-6, and the power goes by their square. */
static cw_status direct_radiation_new(const cw_far_field *monitor, cw_pool *pool, direct_radiation *direct,
                                      cw_error *error) {
    const cw_record *record = &monitor->record;
    double distance = 0, omega = 0;
    for (size_t i = 0; i < monitor->dipole_count; i++)
        distance = fmax(distance, cw_norm(monitor->dipoles[i].position));
    for (size_t k = 0; k < record->frequencies.count; k++) omega = fmax(omega, record->frequencies.omega[k]);
    double x = monitor->index * fmin(omega, record->info.omega_max) * distance, degree = x + 7 * cbrt(x) + 10;
    if (degree > MAX_DIPOLE_DEGREE)
        return CW_FAIL(error, CW_LIMIT,
                       "the pattern of a dipole so far away needs degrees past the limit of %d; use part = "
                       "\"scattered\"",
                       MAX_DIPOLE_DEGREE);
    CW_TRY(cw_transform_new((int)degree, pool, &direct->transform, error));
    CW_ALLOCATE(pool, direct->values, 6 * direct->transform.point_count, error);
    for (int version = 0; version < CW_VERSIONS; version++)
        CW_ALLOCATE(pool, direct->coefficients[version],
                    cw_harmonic_count((int)degree) * 2 * CW_HARMONIC_KINDS, error);
    return CW_OK;
}

static cw_status expand_dipoles(const cw_radiation *self, size_t k, direct_radiation *direct,
                                cw_error *error) {
    size_t points = direct->transform.point_count;
    for (int version = 0; version < CW_VERSIONS; version++) {
        for (size_t point = 0; point < points; point++) {
            double complex amplitude[3] = {0};
            add_dipoles(self, version, k, direct->transform.points + 3 * point, amplitude);
            for (size_t axis = 0; axis < 3; axis++) {
                direct->values[3 * point + axis] = creal(amplitude[axis]);
                direct->values[3 * (points + point) + axis] = cimag(amplitude[axis]);
            }
        }
        CW_TRY(cw_transform_forward(&direct->transform, 2, direct->values, direct->coefficients[version],
                                    error));
    }
    return CW_OK;
}

/* The coefficient in F of one harmonic: that of the dipoles, and of the modes of its degree, `first` to
 * `end`. */
static double complex coefficient(const cw_radiation *self, const direct_radiation *direct, int version,
                                  size_t k, cw_family family, int degree, int order, size_t first,
                                  size_t end) {
    const cw_far_field *monitor = self->monitor;
    double complex sum = 0;
    if (direct->values && degree <= direct->transform.lmax) {
        size_t size = cw_harmonic_count(direct->transform.lmax);
        const double *real = direct->coefficients[version] + cw_tangential_kind(family, CW_FIELD_E) * size +
                             cw_harmonic_index(degree, order);
        sum = CMPLX(real[0], real[CW_HARMONIC_KINDS * size]);
    }
    for (size_t mode = first; mode < end; mode++)
        if (monitor->modes[mode].family == family)
            sum += monitor->modes[mode].pattern[degree + order] *
                   self->amplitudes.values[version][mode * monitor->record.frequencies.count + k];
    return sum;
}

static double squared(double complex z) {
    return creal(z) * creal(z) + cimag(z) * cimag(z);
}

/* |F + change|^2 differs from |F|^2 by at most (2 |F| + |change|) |change|, harmonic by harmonic. */
static void integrate_power(cw_radiation *self, const direct_radiation *direct, size_t k) {
    const cw_far_field *monitor = self->monitor;
    int lmax = direct->transform.lmax > monitor->lmax ? direct->transform.lmax : monitor->lmax;
    for (size_t l = 0, first = 0, end = 0; l <= (size_t)lmax; l++, first = end) {
        int degree = (int)l;
        while (end < monitor->mode_count && monitor->modes[end].degree == degree) end++;
        for (cw_family family = CW_TM; family <= CW_TE; family++) {
            double power = 0, change = 0, norm = cw_harmonic_norm(CW_ON_PSI, degree);
            for (int order = -degree; order <= degree; order++) {
                double complex best =
                    coefficient(self, direct, CW_BEST, k, family, degree, order, first, end);
                power += norm * squared(best);
                change += norm * squared(best - coefficient(self, direct, CW_CHECK, k, family, degree, order,
                                                            first, end));
            }
            self->totals.scattering[k] += power;
            self->totals.error[k] += CW_ERROR_MARGIN * (2 * sqrt(power * change) + change);
        }
    }
}

/* A small body that hardly absorbs has a forward amplitude that is almost real, so the optical theorem
 * magnifies the simulation's error, which is typically a tenth of its tolerance. */
static void warn_of_cancellation(const cw_radiation *self, const double complex *ahead,
                                 const cw_observer *observer) {
    const cw_record *record = &self->monitor->record;
    double worst = 0;
    for (size_t k = 0; k < record->frequencies.count; k++) {
        double size = sqrt(squared(ahead[3 * k]) + squared(ahead[3 * k + 1]) + squared(ahead[3 * k + 2]));
        double bound = 4 * CW_PI / (self->monitor->index * record->frequencies.omega[k]) * size;
        if (cw_analysis_in_band(&self->analysis, k))
            worst = fmax(worst, record->info.tolerance / 10 / self->analysis.shares[k] * bound /
                                    fabs(self->totals.extinction[k]));
    }
    if (worst > record->frequencies.tolerance)
        cw_warn(observer,
                "the body absorbs so little that its extinction and absorption may be off by %.1g of the "
                "extinction; lower the simulation's 'tolerance', or shorten the pulse",
                worst);
}

/* The optical theorem: 4 pi / k Im(conj(e) . F) ahead, with e the incident E at the centre. */
static cw_status find_extinction(cw_radiation *self, const cw_observer *observer, double *errors,
                                 cw_error *error) {
    const cw_far_field *monitor = self->monitor;
    const cw_record *record = &monitor->record;
    size_t count = record->frequencies.count;
    CW_SCRATCH(scratch);
    double complex *ahead;
    CW_ALLOCATE(&scratch, ahead, 3 * count, error);
    for (int version = 0; version < CW_VERSIONS; version++) {
        CW_TRY(amplitude_towards(self, version, monitor->incidence, ahead, error));
        const double complex *signals = self->analysis.signals.values[version];
        for (size_t k = 0; k < count; k++) {
            double omega = record->frequencies.omega[k], area = 0;
            for (size_t axis = 0; axis < 3; axis++) {
                double complex e =
                    record->amplitude[axis] * signals[k] + record->quadrature[axis] * signals[count + k];
                area += 4 * CW_PI / (monitor->index * omega) * cimag(conj(e) * ahead[3 * k + axis]);
            }
            if (version == CW_BEST) self->totals.extinction[k] = area;
            errors[k] = CW_ERROR_MARGIN * fabs(area - self->totals.extinction[k]);
        }
        if (version == CW_BEST) warn_of_cancellation(self, ahead, observer);
    }
    return CW_OK;
}

/* Scattering and extinction each count against their own size, which may differ a thousandfold. What the
 * simulation's own error scatters from the interface is too small to worry about. */
static cw_status warn_of_errors(const cw_radiation *self, const double *extinction_errors,
                                const cw_observer *observer, cw_error *error) {
    const cw_record *record = &self->monitor->record;
    size_t count = record->frequencies.count;
    double noise = record->single_plane * record->info.tolerance * record->info.interface_radius, *sizes;
    CW_SCRATCH(scratch);
    CW_ALLOCATE(&scratch, sizes, 2 * count, error);
    for (size_t k = 0; k < count; k++) {
        sizes[k] = fmax(self->totals.scattering[k], 4 * CW_PI * noise * noise);
        sizes[count + k] = fmax(self->totals.extinction[k], sizes[k]);
    }
    const cw_estimate estimates[] = {{sizes, self->totals.error, LEAST_AREA},
                                     {sizes + count, extinction_errors, LEAST_AREA}};
    cw_analysis_warn(&self->analysis, 2, estimates, observer);
    return CW_OK;
}

cw_status cw_radiation_new(const cw_far_field *monitor, const cw_observer *observer, cw_pool *pool,
                           const cw_radiation **radiation, cw_error *error) {
    size_t count = monitor->record.frequencies.count;
    CW_SCRATCH(scratch);
    cw_radiation *self;
    double *extinction_errors;
    CW_ALLOCATE(pool, self, 1, error);
    CW_ALLOCATE(pool, self->totals.scattering, count, error);
    CW_ALLOCATE(pool, self->totals.extinction, count, error);
    CW_ALLOCATE(pool, self->totals.error, count, error);
    CW_ALLOCATE(&scratch, extinction_errors, count, error);
    self->monitor = monitor;
    self->totals.impedance = monitor->impedance;
    direct_radiation direct = {0};
    if (monitor->dipole_count > 0) CW_TRY(direct_radiation_new(monitor, &scratch, &direct, error));
    CW_TRY(cw_analysis_new(&monitor->record, pool, &self->analysis, error));
    CW_TRY(project_outgoing(self, pool, error));
    for (size_t k = 0; k < count; k++) {
        if (direct.values) CW_TRY(expand_dipoles(self, k, &direct, error));
        integrate_power(self, &direct, k);
    }
    if (monitor->wants_extinction && monitor->lossless)
        memcpy(self->totals.extinction, self->totals.scattering, count * sizeof(double));
    else if (monitor->wants_extinction)
        CW_TRY(find_extinction(self, observer, extinction_errors, error));
    CW_TRY(warn_of_errors(self, extinction_errors, observer, error));
    for (size_t k = 0; k < count; k++)
        if (extinction_errors[k] > self->totals.error[k]) self->totals.error[k] = extinction_errors[k];
    *radiation = self;
    return CW_OK;
}

cw_radiation_totals cw_radiation_sums(const cw_radiation *radiation) {
    return radiation->totals;
}
