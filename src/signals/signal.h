/* A waveform is a signal that is prepared for one run: its values, when it begins and ends, and its spectrum.
 * A `lag` is how much later than the signal a wave is at some point. */
#ifndef CW_SIGNALS_SIGNAL_H
#define CW_SIGNALS_SIGNAL_H

#include "numerics/table.h"
#include "signals/spectrum.h"
#include "signals/tuning.h"

enum { CW_MAX_DERIVATIVE = 3 };

static inline bool cw_signal_is_absent(const cw_signal *signal) {
    return signal->kind == CW_SIGNAL_FUNCTION && !signal->function.call;
}

/* The wave in the ball at time t is made of the signal at u = t - lag, for lags from least to most. */
typedef struct {
    double least_lag, most_lag;
    double duration, tolerance;
    int derivatives; /* the highest that will be asked for */
    int emphasis;    /* the field grows as omega to this power: 2 for a dipole. It widens the spectrum */
    bool gated;      /* the run starts at t = 0 whatever came before, with no warning */
    const cw_observer *observer;
} cw_waveform_request;

/* Read-only once made, so threads may share one. */
typedef struct {
    double begin, end; /* negligible outside these values of u; infinite where it never is */
    double peak;       /* during the run; 0 if it is silent */
    /* It has no beginning, so the wave must be switched on at t = 0. Otherwise the wave starts at
     * begin + its lag, which may be before t = 0. The spectrum leaves the switch out: see cw_spectrum_cut. */
    bool abrupt;
    cw_spectrum spectrum;

    cw_signal signal;                       /* the built-in kinds are evaluated in closed form, */
    cw_table tables[CW_MAX_DERIVATIVE + 1]; /* and a function through these */
} cw_waveform;

/* Checks the signal, and gives the warnings about late starts and signals that are not smooth. */
cw_status cw_waveform_new(const cw_signal *signal, const cw_waveform_request *request, cw_pool *pool,
                          cw_waveform *waveform, cw_error *error);

/* The value (derivative 0) or a derivative at any u. It stays smooth until a timeline of the run ends. */
double cw_waveform_at(const cw_waveform *waveform, int derivative, double u);

/* The value as a function, for as long as the waveform stays where it is. */
cw_function cw_waveform_function(cw_waveform *waveform);

/* The value or a derivative of a signal of a built-in kind, which needs no preparation. */
double cw_signal_formula(const cw_signal *signal, int derivative, double u);

/* Its envelope and the derivatives of that, at the time u from its middle. */
void cw_signal_envelope(const cw_signal *signal, int highest, double u, double *derivatives);

/* A step at which samples of a table miss none of its smooth features above `level` times its peak. */
double cw_table_spacing(const cw_table *table, double level);

/* A number above 0 for a warning to suggest: rounded up to two digits. */
double cw_round_up(double value);

#endif
