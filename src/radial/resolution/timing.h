/* Choosing the time step and the stages from the spectrum, and estimating the errors that they leave. */
#ifndef CW_RADIAL_RESOLUTION_TIMING_H
#define CW_RADIAL_RESOLUTION_TIMING_H

#include "radial/mesh/mesh.h"
#include "signals/spectrum.h"

/* How much the derivative in the thinnest element amplifies the round-off of U. */
typedef struct {
    double anywhere, in_metal;
} cw_amplification;

typedef struct {
    const cw_spectrum *spectrum;
    double begin, duration, tolerance;
    cw_amplification amplification;
    double bytes_per_stage;
} cw_timing_needs;

typedef struct {
    cw_stepper_choice choice;    /* with every default filled in */
    double truncation, rounding; /* the errors expected of it, relative to the peak */
} cw_timing;

cw_amplification cw_round_off_amplification(const cw_mesh *mesh, double omega, double duration);

/* How far past the duration any stepper of a simulation, its pilot or its sketch may read the drives. */
double cw_timing_overrun(const cw_stepper_choice *choice, double begin, double duration, double omega_max);

/* Refuses too many steps. */
cw_status cw_timing_choose(const cw_timing_needs *needs, const cw_stepper_choice *choice, cw_timing *timing,
                           cw_error *error);

#endif
