/* A survey tabulates a signal that is given as a function, and finds its peak, its times and its spectrum. */
#ifndef CW_SIGNALS_SURVEY_H
#define CW_SIGNALS_SURVEY_H

#include "signals/signal.h"

/* Fills in the rest of a waveform whose `signal` is a function. */
cw_status cw_survey_signal(const cw_waveform_request *request, cw_pool *pool, cw_waveform *waveform,
                           cw_error *error);

#endif
