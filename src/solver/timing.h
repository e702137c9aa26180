/* Choosing the time step from the spectrum. */
#ifndef CW_SOLVER_TIMING_H
#define CW_SOLVER_TIMING_H

#include "waves/spectrum.h"

typedef struct {
    const cw_spectrum *spectrum;
    double begin, duration, tolerance;
    double thinnest; /* the least width of a span between interfaces */
} cw_timing_needs;

/* Fills in the defaults of a stepper, and refuses too many steps. */
cw_status cw_timing_choose(const cw_timing_needs *needs, cw_stepper_choice *stepper, cw_error *error);

/* The error that a stepper is expected to leave, relative to the peak. */
double cw_timing_error(const cw_timing_needs *needs, const cw_stepper_choice *stepper);

/* The relative rounding error of one Radau step. */
double cw_radau_rounding(int stages);

#endif
