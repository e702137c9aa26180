/* Taking the noise out of a function of time. */
#ifndef CW_WAVES_SMOOTHING_H
#define CW_WAVES_SMOOTHING_H

#include "base/pool.h"

typedef struct {
    double low, high; /* the result holds between these */
    double margin;    /* the function is read this far beyond them */
    double spacing;   /* of samples that resolve it, but for its noise */
    double deviation; /* allowed, relative to the peak */
} cw_smoothing;

/* Replaces the function by the low-passed one of least band that stays within the deviation. Where there is
 * none, as at a jump, the function stays and `smoothed` is false. */
cw_status cw_smooth(const cw_smoothing *request, cw_pool *pool, cw_function *function, bool *smoothed,
                    cw_error *error);

#endif
