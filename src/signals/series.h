/* Signals as Fourier series, for waves whose shape depends on the frequency.
 *
 * A `line` is one frequency of the series. The period is longer than the signals by the spread of the lags at
 * which a wave reads them, so that no later copy of a signal is heard while the first lasts. */
#ifndef CW_SIGNALS_SERIES_H
#define CW_SIGNALS_SERIES_H

#include "signals/signal.h"

#include <complex.h>

enum { CW_MAX_LINES = 16384 };

/* Signal k at the time u is the real part of the sum over the lines r of amplitudes[r][k] exp(-i omega_r u).
 */
typedef struct {
    size_t signal_count, line_count;
    double lowest, spacing; /* omega_r = lowest + r spacing */
    const double complex *amplitudes;
    double begin, end; /* the wave is made of the series between these times t, and is zero outside them */
} cw_series;

static inline double cw_series_omega(const cw_series *series, size_t line) {
    return series->lowest + (double)line * series->spacing;
}

typedef struct {
    void (*at)(const void *context, double time, double *values); /* one for each signal */
    const void *context;
    size_t signal_count;
    double begin, end; /* of the signals; infinite where they have none */
    const cw_spectrum *spectrum;
    double least_lag, most_lag, duration; /* as for a waveform */
    double accuracy;                      /* relative to the peak */
} cw_series_request;

/* Signals that go on beyond the run are tapered off there. */
cw_status cw_series_new(const cw_series_request *request, cw_pool *pool, cw_series *series, cw_error *error);

/* For how long beyond the times that a run needs its signals are then read. */
double cw_series_taper(const cw_series_request *request);

/* The request for a signal and its quadrature signal, or for the first alone. */
cw_series_request cw_series_of_waveforms(size_t count, const cw_waveform *waveforms,
                                         const cw_spectrum *spectrum);

#endif
