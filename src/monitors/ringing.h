/* Fourier transforms of records that end while they still ring.
 *
 * Once a pulse has passed, a mode's field is a sum of damped exponentials, so each sample is a fixed
 * combination of those before it. A predictor fitted to the end of the record continues it for ever, and the
 * continuation has a Fourier sum in closed form (linear prediction, or Prony's method).
 *
 *     angle     omega times the interval between samples
 *     held out  the last samples, which a first fit does not see and must predict */
#ifndef CW_MONITORS_RINGING_H
#define CW_MONITORS_RINGING_H

#include "base/pool.h"

#include <complex.h>

/* The frequencies at which sums are wanted. Read-only once made. */
typedef struct {
    size_t count;
    const double complex *powers; /* [n][frequency]: exp(i n angle), for the first few n */
    const double *drifts;         /* how far the series' own resonances may be off, in angle; or NULL */
} cw_angles;

cw_status cw_angles_new(size_t count, const double *omega, double interval, cw_pool *pool, cw_angles *angles,
                        cw_error *error);

/* Series that ring at the same frequencies, such as the components of one mode. */
typedef struct {
    size_t channel_count, length;
    const double *samples; /* [channel][length] */
    size_t free_from;      /* nothing drives the series from this sample on */
    double negligible;     /* the fit need not be better than this fraction of the largest sample */
    double remaining;      /* the largest field that is left at the end, recorded or not; 0 if unknown */
} cw_ringing;

typedef struct {
    double complex *sums; /* [channel][frequency]: over all n >= 0 of sample[n] exp(i n angle) */
    double *errors;       /* of each sum */
    bool *sharp; /* by frequency: most of the error comes from a resonance that far outlasts the record */
} cw_ringing_sums;

cw_status cw_ringing_transform(const cw_ringing *ringing, const cw_angles *angles, const cw_ringing_sums *out,
                               cw_error *error);

#endif
