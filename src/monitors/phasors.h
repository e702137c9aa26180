/* Complex fields at chosen points and frequencies. */
#ifndef CW_MONITORS_PHASORS_H
#define CW_MONITORS_PHASORS_H

#include "monitors/record.h"

typedef struct {
    cw_field field;
    cw_part part;
    size_t count;
    const double *points; /* x, y, z of each */
} cw_phasor_request;

typedef struct cw_phasors cw_phasors;

cw_status cw_phasors_new(const cw_simulation *simulation, const cw_frequencies *frequencies,
                         const cw_phasor_request *request, cw_pool *pool, cw_phasors **monitor,
                         cw_error *error);
cw_record *cw_phasors_record(cw_phasors *monitor);

/* Lists in the pool. */
typedef struct {
    size_t point_count;
    double complex *values; /* [point][x, y, z][frequency] */
    double *errors;         /* by frequency: the largest at any point, from the end of the run */
} cw_phasor_results;

cw_status cw_phasors_solve(const cw_phasors *monitor, const cw_observer *observer, cw_pool *pool,
                           cw_phasor_results *results, cw_error *error);

#endif
