/* A monitor of spectra: far fields, cross sections, decay rates or complex fields, from one run in time. */
#ifndef CW_MONITORS_SPECTRA_H
#define CW_MONITORS_SPECTRA_H

#include "fields/measures.h"

enum { CW_MAX_FREQUENCIES = 100000 };

typedef struct cw_monitor cw_monitor;

/* Starts to record. It lives in the pool, with its own copy of the request. `tolerance` is the relative error
 * past which it warns; 0 stands for 100 times the simulation's, and at least 1e-4. */
cw_status cw_monitor_new(cw_fields *fields, const cw_measure_request *request, double tolerance,
                         cw_pool *pool, cw_monitor **monitor, cw_error *error);

/* Call it before the pool is released. The field may have been freed. */
void cw_monitor_stop(cw_monitor *monitor);

/* Whether the results change as the run goes on. They do not where the solver takes each frequency alone. */
bool cw_monitor_records(const cw_monitor *monitor);

/* The results at the field's current time, in the pool, and their warnings. A `dry` call, which
 * only tries a scene out, solves nothing. */
cw_status cw_monitor_measure(cw_monitor *monitor, bool dry, const cw_observer *observer, cw_pool *pool,
                             cw_measurement *measurement, cw_error *error);

#endif
