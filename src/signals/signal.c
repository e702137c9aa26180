/* Preparing signals, and the closed forms of the built-in ones. */
#include "signals/signal.h"

#include "numerics/vector.h"
#include "signals/survey.h"

enum { LINES = 2048 };

static const double SQRT_2 = 1.41421356237309504880, SQRT_2_PI = 2.50662827463100050242;

/* The envelope and its derivatives at the time u from its middle. Those of a Gaussian follow Hermite's
 * recurrence, and the slope of the error function is a Gaussian. */
static void envelope_at(const cw_signal *signal, int highest, double u, double *derivatives) {
    derivatives[0] = 1;
    if (signal->kind == CW_SIGNAL_HARMONIC) return;
    const double width = signal->width, z = u / width;
    const int first = signal->kind == CW_SIGNAL_CONTINUOUS;
    if (first) derivatives[0] = 0.5 * erfc(-z / SQRT_2);
    if (highest < first) return;
    double before = 0, now = fabs(z) < 30 ? exp(-0.5 * z * z) / (first ? SQRT_2_PI * width : 1) : 0;
    for (int k = 0; first + k <= highest; k++) {
        derivatives[first + k] = now;
        const double next = -(z * now + k * before / width) / width;
        before = now;
        now = next;
    }
}

double cw_signal_formula(const cw_signal *signal, int derivative, double u) {
    u -= signal->delay;
    double envelope[CW_MAX_DERIVATIVE + 1] = {0};
    envelope_at(signal, derivative, u, envelope);
    const double angle = signal->omega * u + signal->phase;
    if (derivative == 0) return envelope[0] * cos(angle);
    /* Leibniz's rule. Each derivative turns the carrier by a quarter. */
    double carrier = cos(angle), ahead = -sin(angle), factor = 1, sum = 0;
    for (int k = 0; k <= derivative; k++) {
        sum += factor * carrier * envelope[derivative - k];
        factor *= signal->omega * (derivative - k) / (k + 1);
        const double turned = -carrier;
        carrier = ahead;
        ahead = turned;
    }
    return sum;
}

double cw_waveform_at(const cw_waveform *waveform, int derivative, double u) {
    if (waveform->signal.kind != CW_SIGNAL_FUNCTION)
        return cw_signal_formula(&waveform->signal, derivative, u);
    const cw_table *table = &waveform->tables[derivative];
    return u < table->edges[0] ? 0 : cw_table_at(table, u);
}

static cw_status read_waveform(void *waveform, double u, double *value, cw_error *error) {
    (void)error;
    *value = cw_waveform_at(waveform, 0, u);
    return CW_OK;
}

cw_function cw_waveform_function(cw_waveform *waveform) {
    return (cw_function){.call = read_waveform, .user = waveform};
}

/* The envelope's spectrum within step / 2 of `offset`. A step divides a Gaussian's by the frequency, and adds
 * the carrier's own line. */
static double envelope_line(const cw_signal *signal, double offset, double step) {
    const double carrier = offset > -0.5 * step && offset <= 0.5 * step;
    if (signal->kind == CW_SIGNAL_HARMONIC) return carrier;
    const double near = (fabs(offset) - 0.5 * step) * signal->width, far = near + step * signal->width;
    const double gaussian = near > 12 ? 0 : 0.5 * (erfc(near / SQRT_2) - erfc(far / SQRT_2));
    if (signal->kind == CW_SIGNAL_GAUSSIAN) return gaussian;
    return 0.6 * carrier + gaussian / (SQRT_2_PI * fmax(1, near));
}

/* Of the whole run, but at least a millionth of the signal's own scale. */
static double built_in_peak(const cw_signal *signal, double last) {
    if (signal->kind == CW_SIGNAL_HARMONIC) return 1;
    const double width = signal->width, from_middle = last - signal->delay;
    const double top = signal->kind == CW_SIGNAL_GAUSSIAN ? fmin(from_middle, 0) : from_middle;
    double envelope[CW_MAX_DERIVATIVE + 1];
    envelope_at(signal, 0, top, envelope);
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
    (void)cw_spectrum_of_lines(lines, LINES, step, request->emphasis, request->tolerance * waveform->peak,
                               &waveform->spectrum);
}

double cw_suggested_delay(double delay) {
    const double digit = pow(10, floor(log10(delay)) - 1);
    return digit * ceil(delay / digit);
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
    if (waveform->abrupt)
        cw_warn(
            request->observer,
            "the signal has no beginning, so no delay would keep the wave out of the ball until t = 0: it is "
            "switched on abruptly, and the fields will miss the tolerance. Use cw.signals.continuous, or "
            "give a plane wave a gate");
    return CW_OK;
}
