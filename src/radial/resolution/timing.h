/* Choosing the time step from the spectrum, and the form of the step from the rounding that it may leave. */
#ifndef CW_RADIAL_RESOLUTION_TIMING_H
#define CW_RADIAL_RESOLUTION_TIMING_H

#include "radial/mesh/mesh.h"
#include "signals/spectrum.h"

/* How much the thinnest element's derivative magnifies the rounding of U. */
typedef struct {
    double anywhere, in_metal;
} cw_sharpness;

typedef struct {
    const cw_spectrum *spectrum;
    double begin, duration, tolerance;
    cw_sharpness sharpness;
    bool quick;          /* speed matters more than the last digit */
    bool complex_valued; /* the media are, which rules out incremental steps */
} cw_timing_needs;

typedef struct {
    cw_stepper_choice choice;    /* with every default filled in */
    bool incremental;            /* Radau solves for the change of the state: slower, with less rounding */
    double truncation, rounding; /* the errors expected of it, relative to the peak */
} cw_timing;

cw_sharpness cw_timing_sharpness(const cw_mesh *mesh, double omega);

/* How far past the duration any stepper of a simulation, its pilot or its sketch may read the drives. */
double cw_timing_overrun(const cw_stepper_choice *choice, double begin, double duration, double omega_max);

/* Refuses too many steps. */
cw_status cw_timing_choose(const cw_timing_needs *needs, const cw_stepper_choice *choice, cw_timing *timing,
                           cw_error *error);

#endif
