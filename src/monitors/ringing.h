/* Fourier transforms of records that end while they still ring.
 *
 * Once a pulse has passed, a mode's field is a sum of damped exponentials, so each sample is a fixed
 * combination of those before it. A predictor fitted to the end of the record continues it for ever, and
 * the continuation has a Fourier sum in closed form. */
#ifndef CW_MONITORS_RINGING_H
#define CW_MONITORS_RINGING_H

#include "base/pool.h"

#include <complex.h>

/* Series that ring at the same frequencies, such as the components of one mode. */
typedef struct {
    size_t channel_count, length;
    const double *samples; /* [channel][length] */
    size_t free_from;      /* nothing drives the series from this sample on */
    double negligible;     /* an end that is smaller than this is not continued */
} cw_ringing;

/* The sums over all n >= 0 of sample[n] turn^n, for `count` turns exp(i omega dt), as [channel][count].
 * `check` is made in the same way without the last samples, so best - check shows what they still change. */
cw_status cw_ringing_transform(const cw_ringing *ringing, size_t count, const double complex *turns,
                               double complex *best, double complex *check, cw_error *error);

#endif
