/* Low-passing a function of time, to take out its noise or round off its corners. */
#ifndef CW_SIGNALS_SMOOTHING_H
#define CW_SIGNALS_SMOOTHING_H

#include "base/pool.h"

/* The filter rings for this many radians of its cut-off, before and after a feature. */
#define CW_RINGING_PHASE 200

typedef struct {
    double low, high; /* the result holds between these */
    double margin;    /* the function is read this far beyond them */
    double spacing;   /* of samples that resolve it, but for its noise */
    double cutoff;    /* the frequency that is halved; 0 for the least that keeps within `deviation` */
    double deviation; /* relative to the peak */
    double
        turn; /* if above 0, cos(omega t) becomes cos(omega t - lag), whose sine is times erf(omega / turn) */
    double lag;
} cw_smoothing;

/* Replaces the function. Where no cut-off keeps within the deviation, it stays and `smoothed` is false. */
cw_status cw_smooth(const cw_smoothing *request, cw_pool *pool, cw_function *function, bool *smoothed,
                    cw_error *error);

#endif
