/* The power that leaves a sphere about the origin, and the energy that has left it. */
#ifndef CW_MONITORS_FLUX_H
#define CW_MONITORS_FLUX_H

#include "fields/fields.h"

typedef struct cw_flux cw_flux;

/* It lives in the pool, and can be read until the simulation is freed. */
cw_status cw_flux_new(cw_fields *fields, cw_part part, double radius, cw_pool *pool, cw_flux **flux,
                      cw_error *error);

/* Call it before the pool is released. The field may have been freed. */
void cw_flux_stop(cw_flux *flux);

/* The integral of (E x H) . r over the sphere, at the current time. */
cw_status cw_flux_read(cw_flux *flux, double *power, cw_error *error);

/* The time between readings at which cw_flux_accumulate meets the simulation's tolerance. */
double cw_flux_interval(const cw_fields *fields);

/* energies[i] is the integral of the power from times[0] to times[i]. The times are that interval apart,
 * but the last may be closer. */
void cw_flux_accumulate(size_t count, const double *times, const double *powers, double *energies);

#endif
