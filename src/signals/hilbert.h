/* Signals with their quadrature: the same with sines for its cosines. */
#ifndef CW_SIGNALS_HILBERT_H
#define CW_SIGNALS_HILBERT_H

#include "signals/signal.h"

/* Prepares a signal, and if `count` is 2 its quadrature, which is derived where it is NULL or absent.
 * `spectrum` is their mean. Unlike cw_waveform_new, it honours the signal's `phase_lag`. */
cw_status cw_waveform_pair(const cw_signal *signal, const cw_signal *quadrature, int count,
                           const cw_waveform_request *request, cw_pool *pool, cw_waveform *waveforms,
                           cw_spectrum *spectrum, cw_error *error);

#endif
