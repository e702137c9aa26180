/* Learning what a signal is like when it is given as a function. */
#ifndef CW_WAVES_SURVEY_H
#define CW_WAVES_SURVEY_H

#include "waves/signal.h"

/* A signal counts as silent below this times the tolerance. */
#define CW_SILENCE 3e-3

/* A fade beyond the run lasts up to this many radians of the signal, and so widens its band by a tenth. */
#define CW_FADE_PHASE 400

enum { CW_MAX_SIGNAL_SAMPLES = 1 << 23 };

/* Fills in the rest of a waveform whose `signal` is a function. */
cw_status cw_survey_signal(const cw_waveform_request *request, cw_pool *pool, cw_waveform *waveform,
                           cw_error *error);

/* A step at which samples of the table miss none of its smooth features above `level` times its peak. */
double cw_survey_spacing(const cw_table *table, double level);

/* Histories that can be evaluated cheaply at any time from low to high. */
typedef struct {
    double (*at)(const void *context, size_t series, double time);
    const void *context;
    size_t series_count;
    double low, high;
    double fade_in, fade_out; /* as times */
    double spacing;           /* to try first */
    double accuracy;
    int emphasis;
} cw_histories;

/* Samples as densely as the band needs. `peak` is the largest sample. */
cw_status cw_survey_spectrum(const cw_histories *histories, double tolerance, cw_spectrum *spectrum,
                             double *peak, cw_error *error);

/* The samples that span `length` at this spacing, unless they are past the limit. */
cw_status cw_survey_count(double length, double spacing, size_t *count, cw_error *error);

#endif
