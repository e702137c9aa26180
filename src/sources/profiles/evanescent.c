/* The wave behind total internal reflection. With the effective index N along d, the background's n, and
 * q = sqrt(N^2 - n^2), its direction is (N d + i q normal) / n. The s wave has E = normal x d at its
 * position, and the p wave has E = direction x (normal x d), so that its H is that of a plane wave with |E|
 * = 1. */
#include "numerics/vector.h"
#include "signals/hilbert.h"
#include "sources/profiles/frame.h"
#include "sources/profiles/synthesis.h"
#include "sources/tuning.h"

cw_status cw_evanescent_plane(const cw_wave *wave, const cw_uniform *medium, cw_plane_phasor *plane,
                              cw_error *error) {
    cw_frame frame;
    CW_TRY(cw_frame_new(wave, &frame, error));
    const double complex index = medium->k / medium->omega;
    if (!(wave->index >= creal(index) * (1 - 1e-12) && wave->index < 1e30))
        return CW_FAIL(error, CW_INVALID,
                       "an evanescent wave's 'index' must be from the background's, %g, to 1e30",
                       creal(index));
    const double complex along = wave->index / index,
                         across = I * csqrt((wave->index - index) * (wave->index + index)) / index;
    const double complex phase =
        cexp(I * medium->omega * wave->delay - I * medium->k *
                                                   (along * cw_dot(wave->direction, wave->position) +
                                                    across * cw_dot(wave->u, wave->position)));
    for (int c = 0; c < 3; c++) {
        plane->direction[c] = along * wave->direction[c] + across * wave->u[c];
        plane->amplitude[c] =
            phase * (wave->magnetic ? along * wave->u[c] - across * wave->direction[c] : -frame.axes[1][c]);
    }
    if (isfinite(cabs(phase)) && cabs(phase) < 1e150) return CW_OK;
    return CW_FAIL(
        error, CW_LIMIT,
        "the evanescent wave has grown past the limit of 1e150 at the origin; shift it less along 'normal'");
}

/* The decay exp(-|omega| q z) has a kink at omega = 0, which gives frequencies near 0 tails that never end.
 */
static void warn_of_static_part(const cw_setting *setting, const cw_spectrum *spectrum) {
    const double share = spectrum->share[0] + spectrum->share[1];
    if (share > setting->tolerance)
        cw_warn(setting->observer,
                "the evanescent wave's signal has %.1g of its peak near omega = 0. That part has no "
                "beginning or end, "
                "and is cut short, so the fields may be off by as much; give the signal more cycles, as with "
                "omega * width = 6",
                share);
}

cw_status cw_evanescent_new(const cw_wave *wave, bool incident, const cw_setting *setting, cw_pool *pool,
                            cw_excitation **excitation, cw_error *error) {
    (void)incident;
    CW_SCRATCH(scratch);
    const cw_body *body = setting->body;
    cw_uniform medium = cw_uniform_at(1e-100, body->background_eps, body->background_mu);
    cw_plane_phasor *planes, checked;
    CW_TRY(cw_evanescent_plane(wave, &medium, &checked, error));
    const double decay = sqrt(fmax(0, pow(wave->index, 2) - pow(cw_background_index(setting), 2)));
    const double delay = wave->delay - wave->index * cw_dot(wave->direction, wave->position),
                 reach = wave->index * setting->radius;
    cw_synthesis made = {setting, .count = 1, .index = wave->index + decay};
    cw_waveform waveforms[2];
    cw_waveform_request request = {delay - reach, delay + reach, setting->duration, setting->tolerance,
                                   .observer = cw_signal_observer(setting)};
    CW_TRY(cw_waveform_pair(&wave->signal, &wave->quadrature_signal, 2, &request, &scratch, waveforms,
                            &made.spectrum, error));
    warn_of_static_part(setting, &made.spectrum);
    /* Away from its position one end of the band outgrows the other, and what was left out there grows with
     * it. */
    const double height = cw_dot(wave->u, wave->position), mean = cw_spectrum_mean(&made.spectrum);
    const double gain = exp((made.spectrum.omega_max - mean) * decay * (setting->radius + fabs(height)));
    request.tolerance = fmax(1e-13, setting->tolerance / gain);
    request.observer = &(const cw_observer){0};
    if (wave->signal.kind != CW_SIGNAL_FUNCTION)
        CW_TRY(cw_waveform_pair(&wave->signal, &wave->quadrature_signal, 2, &request, &scratch, waveforms,
                                &made.spectrum, error));
    cw_series_request signals = cw_series_of_waveforms(2, waveforms, &made.spectrum);
    signals.least_lag = request.least_lag;
    signals.most_lag = request.most_lag;
    signals.duration = setting->duration;
    signals.accuracy = fmax(1e-14, CW_SAMPLING_SHARE * request.tolerance);
    CW_TRY(cw_series_new(&signals, pool, &made.series, error));
    CW_ALLOCATE(pool, planes, made.series.line_count, error);
    for (size_t line = 0; line < made.series.line_count; line++) {
        double complex weights[2];
        medium =
            cw_uniform_at(cw_series_omega(&made.series, line), body->background_eps, body->background_mu);
        CW_TRY(cw_evanescent_plane(wave, &medium, &planes[line], error));
        cw_complex_weights(cw_wave_factor(wave), made.series.amplitudes + 2 * line, weights);
        for (int c = 0; c < 3; c++) planes[line].amplitude[c] *= weights[0];
    }
    made.planes = planes;
    made.abrupt = waveforms[0].abrupt;
    made.least_peak =
        CW_LEAST_PEAK * waveforms[0].peak * cabs(cw_wave_factor(wave)) * exp(mean * decay * height);
    if (made.spectrum.omega_max * decay * (setting->radius + height) > 300)
        return CW_FAIL(error, CW_LIMIT,
                       "within %g of the origin the evanescent wave grows past the limit of exp(300); lower "
                       "its 'index', "
                       "or look nearer. " CW_UNITS_HINT,
                       setting->radius);
    return cw_synthesis_new(&made, pool, excitation, error);
}
