/* The characteristic function D of a layered sphere: the Wronskian of its regular and its outgoing radial
 * solution, normalized to be analytic in omega. Its zeros are the resonances. */
#ifndef CW_RADIAL_FREQUENCY_CHARACTERISTIC_H
#define CW_RADIAL_FREQUENCY_CHARACTERISTIC_H

#include "radial/frequency/path.h"

typedef struct {
    const cw_body *body;
    double complex eps, mu; /* of the background, at all frequencies */
    int polarization;
} cw_characteristic;

/* Fills logs[l] = log D for l = 1 .. lmax. The imaginary parts are known up to multiples of 2 pi. */
cw_status cw_characteristic_logs(const cw_characteristic *self, double complex omega, int lmax,
                                 double complex *logs, cw_error *error);

/* The imaginary part of a sharp resonance at the real frequency omega, from the power that it loses. Its
 * relative error is of the order of 1 / Q^2, where that of a root is Q times the rounding. `step` is a change
 * of frequency over which D is nearly linear. `rounding` gets what a lossy background leaves uncertain. */
cw_status cw_characteristic_damping(const cw_characteristic *self, double omega, int degree, double step,
                                    double *imaginary, double *rounding, cw_error *error);

#endif
