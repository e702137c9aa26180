/* The quadrature of a signal: the same with sines for its cosines. */
#ifndef CW_SIGNALS_HILBERT_H
#define CW_SIGNALS_HILBERT_H

#include "signals/signal.h"

/* Prepares the quadrature of a waveform, for the request that it was made for. */
cw_status cw_waveform_quadrature(const cw_waveform *waveform, const cw_waveform_request *request,
                                 cw_pool *pool, cw_waveform *quadrature, cw_error *error);

#endif
