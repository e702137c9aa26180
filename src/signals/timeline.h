/* The times at which drives are sampled: equal panels of Gauss nodes, with t = 0 on a panel's edge.
 * A history is one value for each sample; it is a polynomial on each panel and zero outside them all. */
#ifndef CW_SIGNALS_TIMELINE_H
#define CW_SIGNALS_TIMELINE_H

#include "base/pool.h"

enum { CW_PANEL_NODES = 48 };

typedef struct {
    double begin, width; /* of the first panel; of each panel */
    size_t panel_count, sample_count;
    const double *times;
    double nodes[CW_PANEL_NODES], weights[CW_PANEL_NODES], barycentric[CW_PANEL_NODES]; /* on [-1, 1] */
} cw_timeline;

/* Covers [begin, end], and resolves a spectrum that has fallen to the tolerance at omega_max. */
cw_status cw_timeline_new(double begin, double end, double omega_max, double tolerance, cw_pool *pool,
                          cw_timeline *timeline, cw_error *error);

/* The weights of the CW_PANEL_NODES samples from *first on that give a history's value at `time`.
 * False outside the timeline. On an edge, `from_left` takes the earlier panel. */
bool cw_timeline_stencil(const cw_timeline *timeline, double time, bool from_left, size_t *first,
                         double weights[CW_PANEL_NODES]);

/* Replace `count` histories in a row by their integrals from the beginning, or by their slopes. */
void cw_timeline_integrate(const cw_timeline *timeline, size_t count, double *histories);
void cw_timeline_differentiate(const cw_timeline *timeline, size_t count, double *histories);

#endif
