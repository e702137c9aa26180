/* The energy between two radii. */
#ifndef CW_MONITORS_ENERGY_H
#define CW_MONITORS_ENERGY_H

#include "base/error.h"

typedef struct {
    double electric, magnetic; /* eps E^2 / 2 and mu H^2 / 2, with eps and mu at infinite frequency */
    double stored;             /* in the oscillators of dispersive media */
} cw_energy;

/* At the current time. */
cw_status cw_energy_within(cw_simulation *simulation, cw_part part, double inner, double outer,
                           cw_energy *energy, cw_error *error);

/* The energy in the ball of the field that the solver steps. It needs no closed form, so it is quick, and it
 * is all there is once the waves have passed. */
cw_status cw_energy_stepped(cw_simulation *simulation, double *energy, cw_error *error);

/* The time by which every wave has left a sphere and every source has stopped; INFINITY if one goes on. */
double cw_quiet_time(const cw_simulation *simulation, double radius);

#endif
