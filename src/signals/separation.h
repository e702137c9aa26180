/* Writes a field of place and time as a few products, f(x, t) = sum over k of f(x, t_k) history_k(t).
 *
 * This interpolative decomposition comes from the whole histories of a few probes, so the caller's
 * function is needed everywhere only at the times t_k. A sparse sample of all other points and times
 * confirms it, and the points that disagree become probes. */
#ifndef CW_SIGNALS_SEPARATION_H
#define CW_SIGNALS_SEPARATION_H

#include "signals/sampling.h"
#include "signals/timeline.h"

typedef struct {
    cw_sampler sampler;
    const cw_timeline *timeline;
    size_t point_count;
    const double *points; /* where the products must hold */
    double accuracy;      /* relative to the peak */
    double least_peak;    /* where the field is weaker than this, it sets the scale instead */
    double most_peak;     /* and likewise where it is stronger than this, unless it is 0 */
    const cw_observer *observer;
} cw_separation_request;

typedef struct {
    cw_timeline timeline;
    size_t rank;
    const double *times;     /* t_k */
    double *histories;       /* [rank][sample] */
    const double *snapshots; /* [rank][point][width]: f(x, t_k) at the request's points */
    double peak;             /* the largest component met */
    double begin, end;       /* outside these times the field is negligible */
    bool lingers;            /* its integral over time is not, after `end` */
} cw_separation;

/* The snapshots go to `snapshot_pool`, since they are large and often not needed for long. */
cw_status cw_separate(const cw_separation_request *request, cw_pool *pool, cw_pool *snapshot_pool,
                      cw_separation *separation, cw_error *error);

/* Each term's history at one time. */
void cw_separation_at(const cw_separation *separation, double time, double *factors);

/* Fills [rank][sample] on another timeline. */
void cw_separation_resample(const cw_separation *separation, const cw_timeline *timeline, double *histories);

/* The same with the histories' slopes times `scale`. */
cw_status cw_separation_slopes(const cw_separation *separation, const cw_timeline *timeline, double scale,
                               double *slopes, cw_error *error);

#endif
