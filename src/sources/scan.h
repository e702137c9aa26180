/* A scan is a first look at a caller's function of place and time: when it is on, how strong it is, and in
 * which band. */
#ifndef CW_SOURCES_SCAN_H
#define CW_SOURCES_SCAN_H

#include "signals/separation.h"
#include "sources/excitation.h"

typedef struct {
    /* The caller fills these. */
    const cw_setting *setting;
    cw_sampler sampler;
    const char *name, *noun; /* "E" and "the custom wave" */
    double guess;            /* of omega_max, or 0 */
    bool any_envelope;       /* it need not solve Maxwell's equations, so any envelope will switch it on */
    bool may_begin_early;    /* being on at t = 0 is no cause for a warning, if it has a beginning */

    double begin; /* 0, or the earlier time before which the function is quiet */
    double peak;  /* its largest component; 0 if it is silent */
    double noise; /* of its values, relative to the peak: rounding, or the error of a numerical formula */
    bool abrupt;  /* it is on at t = 0, and has no beginning */
    cw_spectrum spectrum;
} cw_scan;

/* Looks at the points through the run. Warns if the function is on at t = 0. */
cw_status cw_scan_run(cw_scan *scan, size_t point_count, const double *points, cw_error *error);

/* The same with points all through the ball. */
cw_status cw_scan_ball(cw_scan *scan, cw_error *error);

/* From `begin` to a margin past the duration, which covers the last step of any run. */
cw_status cw_scan_timeline(const cw_scan *scan, cw_pool *pool, cw_timeline *timeline, cw_error *error);

/* Separates the request's sampler, by default the scan's, as cw_separate does. It supplies the timeline and
 * the observer. Places that the first look missed may widen the scan's band. */
cw_status cw_scan_separate(cw_scan *scan, cw_separation_request request, cw_pool *pool,
                           cw_pool *snapshot_pool, cw_separation *separation, cw_error *error);

/* Whether its start, or a jump or a kink, has had a warning or will have one from the next function. */
bool cw_scan_is_nonsmooth(const cw_scan *scan);

void cw_scan_warn_if_nonsmooth(const cw_scan *scan);

#endif
