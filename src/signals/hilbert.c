/* The quadrature of a signal. That of a function is its Hilbert transform, -i sign(omega), but with
 * erf(omega / turn) for the sign. The kernel is then exp(-(turn t / 2)^2) / (pi t), so that a pulse with low
 * frequencies, whose exact transform falls only as a power of t, still has a beginning. */
#include "signals/hilbert.h"

#include "numerics/vector.h"
#include "signals/smoothing.h"

/* `turn` is this share of the carrier, or of a twentieth of the band if that is higher. */
static const double TURN = 1.0 / 20;

/* The kernel is below 1e-13 from this time on, in units of 1 / turn. */
static const double KERNEL_REACH = 11;

/* The same at any tolerance, so that a finer run has the same wave. */
static cw_status find_carrier(const cw_signal *signal, cw_waveform_request request, double *carrier,
                              cw_error *error) {
    CW_SCRATCH(scratch);
    cw_waveform surveyed;
    request.tolerance = 1e-6;
    CW_TRY(cw_waveform_new(signal, &request, &scratch, &surveyed, error));
    *carrier = fmax(signal->omega > 0 ? signal->omega : cw_spectrum_mean(&surveyed.spectrum),
                    surveyed.spectrum.omega_max / 20);
    return CW_OK;
}

/* `signal` becomes the waveform's, with its carrier later by the phase `lag`. */
static cw_status transform(const cw_waveform *waveform, double lag, const cw_waveform_request *request,
                           cw_pool *pool, cw_signal *signal, cw_error *error) {
    double carrier;
    CW_TRY(find_carrier(&waveform->signal, *request, &carrier, error));
    const double turn = TURN * carrier, reach = KERNEL_REACH / turn;
    cw_waveform longer;
    cw_waveform_request wider = *request;
    wider.least_lag -= reach;
    wider.most_lag += reach;
    CW_TRY(cw_waveform_new(&waveform->signal, &wider, pool, &longer, error));
    const cw_table *table = &longer.tables[0];
    const double cutoff = 2 * fmax(waveform->spectrum.omega_max, longer.spectrum.omega_max);
    const cw_smoothing filter = {.low = table->edges[0],
                                 .high = table->edges[table->piece_count],
                                 .margin = reach,
                                 .spacing = 1 / cutoff,
                                 .cutoff = cutoff,
                                 .turn = turn,
                                 .lag = lag};
    *signal = (cw_signal){.omega = carrier,
                          .function = cw_waveform_function(&longer),
                          .has_beginning = isfinite(longer.begin),
                          .beginning = isfinite(longer.begin) ? longer.begin - reach : 0};
    bool filtered;
    return cw_smooth(&filter, pool, &signal->function, &filtered, error);
}

static cw_status lagging(const cw_waveform *waveform, double lag, cw_waveform_request request, cw_pool *pool,
                         cw_waveform *result, cw_error *error) {
    CW_SCRATCH(scratch);
    cw_signal signal = waveform->signal;
    if (signal.kind != CW_SIGNAL_FUNCTION)
        signal.phase -= lag;
    else if (waveform->spectrum.omega_max > 0)
        CW_TRY(transform(waveform, lag, &request, &scratch, &signal, error));
    CW_TRY(cw_waveform_new(&signal, &request, pool, result, error));
    result->signal.function = (cw_function){0}; /* it goes with the scratch pool */
    return CW_OK;
}

cw_status cw_waveform_pair(const cw_signal *signal, const cw_signal *quadrature, int count,
                           const cw_waveform_request *request, cw_pool *pool, cw_waveform *waveforms,
                           cw_spectrum *spectrum, cw_error *error) {
    cw_waveform plain;
    cw_waveform_request quiet = *request;
    quiet.observer = &(const cw_observer){0}; /* the others would only repeat the warnings */
    CW_TRY(cw_waveform_new(signal, request, pool, &plain, error));
    waveforms[0] = plain;
    if (signal->phase_lag != 0) CW_TRY(lagging(&plain, signal->phase_lag, quiet, pool, waveforms, error));
    if (count > 1 && quadrature && !cw_signal_is_absent(quadrature))
        CW_TRY(cw_waveform_new(quadrature, &quiet, pool, &waveforms[1], error));
    else if (count > 1)
        CW_TRY(lagging(&plain, signal->phase_lag + CW_PI / 2, quiet, pool, &waveforms[1], error));
    *spectrum = (cw_spectrum){0};
    for (int i = 0; i < count; i++) cw_spectrum_add(spectrum, &waveforms[i].spectrum, 1.0 / count);
    return CW_OK;
}
