/* The energy within a body's ball, of a weighted sum over frequencies as in snapshot.h. */
#ifndef CW_REVOLUTION_ENERGY_H
#define CW_REVOLUTION_ENERGY_H

#include "revolution/body.h"

/* Adds the electric, the magnetic and, unless it is not wanted, the stored energy. `around` is the layer
 * whose medium lies round the body, or NULL for the background. */
cw_status cw_revolution_energy(size_t count, const cw_scatterer *const *scatterers,
                               const double complex *weights, const cw_layer *around, bool stored,
                               double energies[3], cw_error *error);

#endif
