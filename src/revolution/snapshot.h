/* The real fields within a body's ball as a weighted sum over frequencies, as a Bromwich integral needs them.
 */
#ifndef CW_REVOLUTION_SNAPSHOT_H
#define CW_REVOLUTION_SNAPSHOT_H

#include "fields/regions.h"
#include "revolution/body.h"

typedef struct cw_snapshot cw_snapshot;

/* From bound scatterers of one fit of one body, as a cluster's solutions hold them. They must outlive it. */
cw_status cw_snapshot_new(size_t count, const cw_scatterer *const *scatterers, cw_pool *pool,
                          cw_snapshot **snapshot, cw_error *error);

/* One weight for each frequency. It is cheap: an element's sum is made when a point first needs it. */
void cw_snapshot_set(cw_snapshot *snapshot, const double complex *weights);

/* Adds the real part of the weighted sum of a total field. Both arrays hold x, y, z for each point. Threads
 * may call it at once. */
cw_status cw_snapshot_add(cw_snapshot *snapshot, cw_field field, size_t count, const double *points,
                          double *values, cw_error *error);

/* A body's permittivity and permeability at infinite frequency. False, and neither is set, in a conductor and
 * in the medium round the body. On any thread. */
bool cw_revolution_medium(const cw_revolution *body, const double point[3], cw_principal_values *eps,
                          cw_principal_values *mu);

#endif
