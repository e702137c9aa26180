/* Far fields, radiated power and cross sections, from each mode's tangential fields on the ball's surface. */
#ifndef CW_FIELDS_FAR_FIELD_H
#define CW_FIELDS_FAR_FIELD_H

#include "fields/record.h"

typedef struct cw_far_field cw_far_field; /* records during the run */
typedef struct cw_radiation cw_radiation; /* the results so far; free it before its monitor */

/* Both parts leave out incident waves that come from infinity. CW_PART_SCATTERED leaves out the dipoles among
 * the incident waves too. `extinction` needs one plane wave alone. */
cw_status cw_far_field_new(const cw_simulation *simulation, const cw_frequencies *frequencies, cw_part part,
                           bool extinction, cw_pool *pool, cw_far_field **monitor, cw_error *error);
cw_record *cw_far_field_record(cw_far_field *monitor);

/* The direction of the plane wave, where that is the only wave or source. Otherwise NULL. */
const double *cw_far_field_incidence(const cw_far_field *monitor);

/* Lists by frequency. Far away, E = F exp(i k r) / r. */
typedef struct {
    double *scattering; /* the integral of |F|^2 over all directions */
    double *extinction; /* where it was asked for; else 0 */
    double *error;      /* of both, from the end of the run */
    double impedance;   /* of the background: the mean radiated power is scattering / (2 impedance) */
} cw_radiation_totals;

cw_status cw_radiation_new(const cw_far_field *monitor, const cw_observer *observer, cw_pool *pool,
                           const cw_radiation **radiation, cw_error *error);
cw_radiation_totals cw_radiation_sums(const cw_radiation *radiation);

/* F in one direction, as [frequency][x, y, z]. */
cw_status cw_radiation_amplitude(const cw_radiation *radiation, const double direction[3],
                                 double complex *amplitudes, cw_error *error);

#endif
