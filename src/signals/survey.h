/* Learning what a signal is like when it is given as a function. */
#ifndef CW_SIGNALS_SURVEY_H
#define CW_SIGNALS_SURVEY_H

#include "signals/signal.h"

/* A signal counts as silent below this times the tolerance. */
#define CW_SILENCE 3e-3

/* A taper beyond the run lasts up to this many radians of the signal, and so widens its band by a tenth. */
#define CW_TAPER_PHASE 400

/* Fills in the rest of a waveform whose `signal` is a function. */
cw_status cw_survey_signal(const cw_waveform_request *request, cw_pool *pool, cw_waveform *waveform,
                           cw_error *error);

#endif
