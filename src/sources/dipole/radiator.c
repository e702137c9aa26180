/* The field of a point dipole in a uniform, isotropic medium, dispersive or not.
 *
 * With kappa = s sqrt(eps mu), the Laplace transforms of the amplitudes are p(s) exp(-kappa R) / (4 pi) times
 *
 *     near = 1 / R^3 + kappa / R^2,   far = kappa^2 / R,   swirl = s (1 / R^2 + kappa / R),
 *
 * where along = 3 near + far and across = near + far. They give D and H of an electric dipole, and H and
 * -E / mu of a magnetic one. */
#include "sources/dipole/radiator.h"

#include "numerics/vector.h"
#include "signals/hilbert.h"

#include <cblas.h>

enum { MAX_LINES = 16384, TIMES_AT_ONCE = 96 };

static const double TAPER = 0.75; /* of the duration: a Bromwich sum's signal dies away after the run */

struct cw_bromwich_line {
    double complex s, kappa, weight;
    double complex factors[4]; /* see field_factors */
};

/* What turns the terms above into the fields of the dipole's own kind and of the other, then into their
 * densities. */
static void field_factors(bool magnetic, double complex eps, double complex mu, double complex factors[4]) {
    factors[0] = magnetic ? 1 : 1 / eps;
    factors[1] = magnetic ? -mu : 1;
    factors[2] = magnetic ? mu : 1;
    factors[3] = magnetic ? -eps * mu : mu;
}

static void closed_form(const cw_radiator *radiator, double R, size_t time_count, const double *times,
                        size_t stride, double *amplitudes) {
    double index = sqrt(radiator->eps * radiator->mu), scale = 1 / (4 * CW_PI * R);
    double complex factors[4];
    field_factors(radiator->magnetic, radiator->eps, radiator->mu, factors);
    for (size_t j = 0; j < time_count; j++) {
        double p[3];
        for (int order = 0; order < 3; order++)
            p[order] = scale * cw_waveform_at(&radiator->waveform, order, times[j] - index * R);
        double near = (p[0] / R + index * p[1]) / R, far = index * index * p[2];
        for (size_t density = 0; density < 2; density++) {
            double *out = amplitudes + density * CW_DENSITY * stride + j;
            out[CW_ALONG * stride] = creal(factors[2 * density]) * (3 * near + far);
            out[CW_ACROSS * stride] = creal(factors[2 * density]) * (near + far);
            out[CW_SWIRL * stride] = creal(factors[2 * density + 1]) * (p[1] / R + index * p[2]);
        }
    }
}

static void transforms_at(const struct cw_bromwich_line *line, double R, size_t stride, double complex *out) {
    double complex wave = line->weight * cexp(-line->kappa * R) / (4 * CW_PI * R), rate = 1 / R + line->kappa;
    double complex near = wave * rate / R, far = wave * line->kappa * line->kappa;
    for (size_t density = 0; density < 2; density++, out += CW_DENSITY * stride) {
        out[CW_ALONG * stride] = line->factors[2 * density] * (3 * near + far);
        out[CW_ACROSS * stride] = line->factors[2 * density] * (near + far);
        out[CW_SWIRL * stride] = line->factors[2 * density + 1] * wave * line->s * rate;
    }
}

/* The real part of the sum of transform exp(s t), as a real product with the conjugate of exp(s t). */
static cw_status bromwich_sum(const cw_radiator *radiator, size_t distance_count, const double *distances,
                              size_t time_count, const double *times, double *amplitudes, cw_error *error) {
    CW_SCRATCH(scratch);
    size_t lines = radiator->line_count, rows = CW_AMPLITUDES * distance_count;
    double complex *transforms, *phases;
    CW_ALLOCATE(&scratch, transforms, rows * lines, error);
    CW_ALLOCATE(&scratch, phases, (time_count < TIMES_AT_ONCE ? time_count : TIMES_AT_ONCE) * lines, error);
    for (size_t i = 0; i < distance_count; i++)
        for (size_t k = 0; k < lines; k++)
            transforms_at(&radiator->lines[k], distances[i], distance_count * lines,
                          transforms + i * lines + k);
    for (size_t first = 0; first < time_count; first += TIMES_AT_ONCE) {
        size_t count = time_count - first < TIMES_AT_ONCE ? time_count - first : TIMES_AT_ONCE;
        for (size_t j = 0; j < count; j++) {
            double elapsed = times[first + j] - radiator->origin;
            for (size_t k = 0; k < lines; k++)
                phases[j * lines + k] = elapsed > 0 ? conj(cexp(radiator->lines[k].s * elapsed)) : 0;
        }
        cblas_dgemm(CblasRowMajor, CblasNoTrans, CblasTrans, (int)rows, (int)count, 2 * (int)lines, 1,
                    (const double *)transforms, 2 * (int)lines, (const double *)phases, 2 * (int)lines, 0,
                    amplitudes + first, (int)time_count);
    }
    return CW_OK;
}

cw_status cw_radiator_amplitudes(const cw_radiator *radiator, size_t distance_count, const double *distances,
                                 size_t time_count, const double *times, double *amplitudes,
                                 cw_error *error) {
    if (radiator->line_count)
        return bromwich_sum(radiator, distance_count, distances, time_count, times, amplitudes, error);
    for (size_t i = 0; i < distance_count; i++)
        closed_form(radiator, distances[i], time_count, times, distance_count * time_count,
                    amplitudes + i * time_count);
    return CW_OK;
}

/* The Laplace transform of equally spaced samples, by the trapezoidal rule in Horner's form. */
static double complex laplace(size_t count, const double *samples, double step, double complex s) {
    double complex sum = 0, shift = cexp(-s * step);
    for (size_t j = count; j-- > 0;) sum = sum * shift + samples[j];
    return step * sum;
}

/* Lines at s = damping + i (k + 1/2) 2 pi / period give the field plus its later copies, each weaker by
 * exp(-damping period). A period of four runs keeps the growth of rounding errors below 1e4. */
static cw_status plan_lines(cw_radiator *radiator, const cw_dispersion medium[2], double duration,
                            double tolerance, cw_pool *pool, cw_error *error) {
    CW_SCRATCH(scratch);
    const cw_waveform *waveform = &radiator->waveform;
    double origin = waveform->abrupt ? 0 : fmin(waveform->begin, duration / 2), taper = TAPER * duration;
    double length = duration + taper - origin, period = fmax(4 * (duration - origin), length);
    double damping = log(1e3 / tolerance) / period, spacing = 2 * CW_PI / period;
    double highest = 1.3 * waveform->spectrum.omega_max + 130 / taper, step = CW_PI / highest;
    if (!(highest / spacing <= MAX_LINES))
        return CW_FAIL(error, CW_LIMIT,
                       "a dipole in a dispersive layer needs %.3g frequencies for this duration and signal, "
                       "and the limit is %d; shorten 'duration'",
                       highest / spacing, MAX_LINES);
    size_t count = (size_t)ceil(highest / spacing), sample_count = (size_t)ceil(length / step);
    struct cw_bromwich_line *lines;
    double *samples;
    CW_ALLOCATE(pool, lines, count, error);
    CW_ALLOCATE(&scratch, samples, sample_count, error);
    for (size_t j = 0; j < sample_count; j++) {
        double t = origin + (double)j * step;
        samples[j] = cw_waveform_at(waveform, 0, t) * erfc(11 * ((t - duration) / taper - 0.5)) / 2;
    }
    radiator->wavenumber = 0;
    for (size_t k = 0; k < count; k++) {
        double complex s = CMPLX(damping, ((double)k + 0.5) * spacing);
        double complex eps = cw_dispersion_at(&medium[0], s), mu = cw_dispersion_at(&medium[1], s);
        lines[k].s = s;
        lines[k].kappa = csqrt(s * eps) * csqrt(s * mu); /* a passive medium keeps Re kappa > 0 */
        lines[k].weight = laplace(sample_count, samples, step, s) * spacing / CW_PI;
        field_factors(radiator->magnetic, eps, mu, lines[k].factors);
        if (k == 0 || cimag(s) <= waveform->spectrum.omega_max)
            radiator->wavenumber = fmax(radiator->wavenumber, cabs(lines[k].kappa));
    }
    radiator->lines = lines;
    radiator->line_count = count;
    radiator->origin = origin;
    return CW_OK;
}

cw_status cw_radiator_new(const cw_wave *dipole, const cw_layer *layer, const cw_setting *setting,
                          cw_pool *pool, cw_radiator *radiator, cw_error *error) {
    cw_dispersion medium[2];
    cw_layer_dispersion(layer, CW_EPS_RADIAL, layer->outer, &medium[0]);
    cw_layer_dispersion(layer, CW_MU_RADIAL, layer->outer, &medium[1]);
    *radiator = (cw_radiator){
        .magnetic = dipole->magnetic, .eps = medium[0].high_frequency, .mu = medium[1].high_frequency};
    double index = sqrt(radiator->eps * radiator->mu), offset = cw_norm(dipole->position);
    cw_waveform_request request = {.least_lag = index * fmax(0, offset - setting->radius),
                                   .most_lag = index * (offset + setting->radius),
                                   .duration = setting->duration,
                                   .tolerance = setting->tolerance,
                                   .derivatives = 2,
                                   .emphasis = 2,
                                   .observer = cw_signal_observer(setting)};
    if (layer->dispersive) {
        request.duration *= 1 + TAPER;
        request.tolerance /= 100; /* the Bromwich sum magnifies what the signal's ends and band leave out */
    }
    cw_spectrum spectrum;
    CW_TRY(cw_waveform_pair(&dipole->signal, NULL, 1, &request, pool, &radiator->waveform, &spectrum, error));
    radiator->wavenumber = index * spectrum.omega_max;
    if (!layer->dispersive || radiator->waveform.peak == 0) return CW_OK;
    return plan_lines(radiator, medium, setting->duration, setting->tolerance, pool, error);
}
