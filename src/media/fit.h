/* Fitting a passive permittivity to samples of it:
 *
 *     eps(omega) = high_frequency + sum of strength / (frequency^2 - omega^2 - i damping omega).
 *
 * With high_frequency >= 1 and no number negative, each term absorbs at every frequency, so the sum does, and
 * a run in time is stable. The `misfit` is the root mean square of |fit - eps| / |eps|. */
#ifndef CW_MEDIA_FIT_H
#define CW_MEDIA_FIT_H

#include "media/body.h"

typedef struct {
    double omega;
    double complex eps;
    double weight; /* 1 for a measurement, and less for a value that was interpolated */
} cw_fit_sample;

typedef struct {
    size_t count;
    const cw_fit_sample *samples; /* at least 2, by ascending frequency */
    double tolerance;             /* of the misfit at the samples of weight 1 */
    int max_poles;                /* up to CW_MAX_POLES */
    double guard[2]; /* optional: a wider band that is to hold no sharp line beyond the samples */
    const cw_observer *observer;
    bool quick; /* search less, for a misfit some per cent larger */
    bool sharp; /* allow lines much narrower than the gaps between measurements */
} cw_fit_request;

/* The fewest poles that meet the tolerance, or else the best that was found. The same request gives the same
 * result. A term of stiffness 0 is a Drude pole. */
cw_status cw_fit_poles(const cw_fit_request *request, cw_dispersion *fit, cw_error *error);

#endif
