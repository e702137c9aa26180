/* The values of signals: the closed forms of the built-in ones, and the tables of the others. */
#include "signals/signal.h"

#include "numerics/vector.h"

/* The derivatives of a Gaussian follow Hermite's
 * recurrence, and the slope of the error function is a Gaussian. */
void cw_signal_envelope(const cw_signal *signal, int highest, double u, double *derivatives) {
    derivatives[0] = 1;
    if (signal->kind == CW_SIGNAL_HARMONIC) return;
    const double width = signal->width, z = u / width;
    const int first = signal->kind == CW_SIGNAL_CONTINUOUS;
    if (first) derivatives[0] = 0.5 * erfc(-z / sqrt(2));
    if (highest < first) return;
    double before = 0, now = fabs(z) < 30 ? exp(-0.5 * z * z) / (first ? sqrt(2 * CW_PI) * width : 1) : 0;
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
    cw_signal_envelope(signal, derivative, u, envelope);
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

double cw_round_up(double value) {
    const double digit = pow(10, floor(log10(value)) - 1);
    return digit * ceil(value / digit);
}

/* Chebyshev terms up to k hold frequencies up to 2 k / width. The narrow pieces that close in on a jump or a
 * singularity are left out: no spacing would resolve those. */
double cw_table_spacing(const cw_table *table, double level) {
    const double length = table->edges[table->piece_count] - table->edges[0];
    const double narrow =
        table->break_count > 0 || table->nonsmooth ? length / (double)table->piece_count / 16 : 0;
    double spacing = length;
    for (size_t piece = 0; piece < table->piece_count; piece++) {
        const double *terms = table->coefficients + piece * CW_TABLE_TERMS;
        const double width = table->edges[piece + 1] - table->edges[piece];
        int k = CW_TABLE_TERMS - 1;
        while (k > 0 && fabs(terms[k]) <= level * table->peak) k--;
        if (k > 2 && width > narrow) spacing = fmin(spacing, 1.5 * width / k);
    }
    return spacing;
}
