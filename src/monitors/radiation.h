/* Far fields, radiated power and cross sections. */
#ifndef CW_MONITORS_RADIATION_H
#define CW_MONITORS_RADIATION_H

#include "monitors/far_field.h"

typedef struct cw_radiation cw_radiation; /* the results so far; free it before its monitor */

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
