/* Preparing a signal for a run: its peak, its times and its spectrum. */
#include "signals/signal.h"

#include "numerics/vector.h"
#include "signals/survey.h"

enum { LINES = 2048 };

/* The envelope's spectrum within step / 2 of `offset`. A step divides a Gaussian's by the frequency, and adds
 * the carrier's own line. */
static double envelope_line(const cw_signal *signal, double offset, double step) {
    const double carrier = offset > -0.5 * step && offset <= 0.5 * step;
    if (signal->kind == CW_SIGNAL_HARMONIC) return carrier;
    const double near = (fabs(offset) - 0.5 * step) * signal->width, far = near + step * signal->width;
    const double gaussian = near > 12 ? 0 : 0.5 * (erfc(near / sqrt(2)) - erfc(far / sqrt(2)));
    if (signal->kind == CW_SIGNAL_GAUSSIAN) return gaussian;
    return 0.6 * carrier + gaussian / (sqrt(2 * CW_PI) * fmax(1, near));
}

/* Of the whole run, but at least a millionth of the signal's own scale. */
static double built_in_peak(const cw_signal *signal, double last) {
    if (signal->kind == CW_SIGNAL_HARMONIC) return 1;
    const double width = signal->width, from_middle = last - signal->delay;
    const double top = signal->kind == CW_SIGNAL_GAUSSIAN ? fmin(from_middle, 0) : from_middle;
    double envelope[CW_MAX_DERIVATIVE + 1];
    cw_signal_envelope(signal, 0, top, envelope);
    /* A carrier that starts from zero and is slower than the envelope never reaches 1. */
    const double time = signal->kind == CW_SIGNAL_GAUSSIAN ? width : fmax(width, from_middle);
    return fmax(1e-6, envelope[0] * fmin(1, fabs(cos(signal->phase)) + 0.6 * signal->omega * time));
}

static void prepare_built_in(const cw_waveform_request *request, cw_waveform *waveform) {
    const cw_signal *signal = &waveform->signal;
    waveform->peak = built_in_peak(signal, request->duration - request->least_lag);
    waveform->begin = -INFINITY;
    waveform->end = INFINITY;
    double top = signal->omega;
    if (signal->kind == CW_SIGNAL_HARMONIC) {
        waveform->abrupt = !request->gated;
    } else {
        /* In the tail, each derivative gains a factor of up to 7 over its own peak. */
        const double level = CW_SILENCE * request->tolerance * waveform->peak / pow(7, request->derivatives);
        const double half_length = signal->width * sqrt(-2 * log(level));
        waveform->begin = signal->delay - half_length;
        if (signal->kind == CW_SIGNAL_GAUSSIAN) waveform->end = signal->delay + half_length;
        top += 11 / signal->width;
    }
    const double step = 1.3 * top / LINES;
    double lines[LINES];
    for (int k = 0; k < LINES; k++) {
        const double both_signs = envelope_line(signal, k * step - signal->omega, step) +
                                  envelope_line(signal, k * step + signal->omega, step);
        lines[k] = (k == 0 ? 0.5 : 1) * both_signs;
    }
    (void)cw_spectrum_of_lines(lines, LINES, step, request->emphasis, false,
                               request->tolerance * waveform->peak, &waveform->spectrum);
}

static void warn_if_late(const cw_waveform_request *request, const cw_signal *signal) {
    const double last = request->duration - request->least_lag;
    const bool function = signal->kind == CW_SIGNAL_FUNCTION;
    const double width = function ? signal->finest : signal->width;
    /* A function that states its width is a pulse under a Gaussian, which begins where that is 1e-16. */
    const double middle = function ? signal->beginning + 8.6 * width : signal->delay;
    if (signal->kind == CW_SIGNAL_HARMONIC || (function && !signal->has_beginning) ||
        last > middle - CW_LATE_WIDTHS * width)
        return;
    cw_warn(request->observer,
            "the signal arrives only at t = %.3g, after the run has ended at t = %g, so next to nothing will "
            "be seen of it; "
            "duration = %g would do, or a shorter 'delay'",
            middle + request->least_lag, request->duration,
            cw_round_up(middle + request->most_lag + (width > 0 ? 4 * width : request->duration)));
}

static cw_status check_signal(const cw_signal *signal, cw_error *error) {
    if (signal->kind == CW_SIGNAL_FUNCTION) {
        if (isfinite(signal->beginning + signal->phase_lag) && signal->accuracy >= 0 && signal->accuracy < 1)
            return CW_OK;
        return CW_FAIL(error, CW_INVALID,
                       "a signal's 'beginning' must be finite, and its 'accuracy' from 0 to 1");
    }
    const bool harmonic = signal->kind == CW_SIGNAL_HARMONIC;
    if (!harmonic && signal->kind != CW_SIGNAL_GAUSSIAN && signal->kind != CW_SIGNAL_CONTINUOUS)
        return CW_FAIL(error, CW_INVALID, "unknown kind of signal, %d", (int)signal->kind);
    if (!isfinite(2 * signal->omega) || signal->omega < 0 || !isfinite(signal->delay) ||
        !isfinite(signal->phase))
        return CW_FAIL(error, CW_INVALID,
                       "a signal's 'omega', 'delay' and 'phase' must be finite, and 'omega' 0 or more");
    const double scale = harmonic ? signal->omega : signal->width;
    if (!(scale > 1e-150 && scale < 1e150))
        return CW_FAIL(error, CW_INVALID, "a signal's '%s' must be from 1e-150 to 1e150, not %g",
                       harmonic ? "omega" : "width", scale);
    return CW_OK;
}

cw_status cw_waveform_new(const cw_signal *signal, const cw_waveform_request *request, cw_pool *pool,
                          cw_waveform *waveform, cw_error *error) {
    CW_TRY(check_signal(signal, error));
    if (!isfinite(request->duration + request->most_lag - request->least_lag))
        return CW_FAIL(error, CW_INVALID, "a wave's delay and distance must be finite");
    *waveform = (cw_waveform){.signal = *signal};
    if (signal->kind == CW_SIGNAL_FUNCTION)
        CW_TRY(cw_survey_signal(request, pool, waveform, error));
    else
        prepare_built_in(request, waveform);
    warn_if_late(request, signal);
    if (waveform->abrupt)
        cw_warn(
            request->observer,
            "the signal has no beginning, so no delay would keep the wave out of the ball until t = 0: it is "
            "switched on abruptly, and the fields will miss the tolerance. Use cw.signals.continuous, or "
            "give a plane wave a gate");
    return CW_OK;
}
