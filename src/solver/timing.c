/* Choosing the time step: each frequency's error, weighted with its share of the field. */
#include "solver/timing.h"

#include "base/limits.h"
#include "solver/tableau.h"

#include <float.h>
#include <math.h>

static double factorial(int n) {
    double product = 1;
    for (int k = 2; k <= n; k++) product *= k;
    return product;
}

static double power(double x, int n) {
    double product = 1;
    for (int k = 0; k < n; k++) product *= x;
    return product;
}

/* The weights that blend the solves cancel, and their size grows 3.6 times with each stage. */
double cw_radau_rounding(int stages) {
    return DBL_EPSILON * 0.5 * power(3.6, stages);
}

/* With x = omega dt, a step errs by the remainder of the Pade approximant at its end, and that adds up.
 * Between its ends it errs by the interpolation error, whose slope the field at an injection shows. */
double cw_timing_error(const cw_timing_needs *needs, const cw_stepper_choice *stepper) {
    int q = stepper->stages;
    double steps = fmax(1, (needs->duration - needs->begin) / stepper->dt), error = 0;
    double interpolation = 4 / (factorial(q) * power(4, q));
    double pade = q ? factorial(q) * factorial(q - 1) / (factorial(2 * q) * factorial(2 * q - 1)) : 0;
    for (int k = 0; k < CW_SPECTRUM_BINS; k++) {
        double x = (k + 1) * needs->spectrum->omega_max / CW_SPECTRUM_BINS * stepper->dt;
        double here =
            stepper->kind == CW_STEPPER_NEWMARK
                ? x * x *
                      (steps * (fabs(stepper->gamma - 0.5) / 2 + x * fmax(stepper->beta, 0.25) / 3) + 0.125)
                : power(x, q) * (interpolation * (1 + x / q) + steps * pade * power(x, q));
        error += needs->spectrum->share[k] * fmin(here, 2);
    }
    return error;
}

/* More stages take longer steps for the same work, until rounding shows: it adds up over the periods, and
 * a thin layer's derivative magnifies it. */
static int stages_for(const cw_timing_needs *needs) {
    double omega = needs->spectrum->omega_max;
    double growth =
        10 + omega * (needs->duration - needs->begin) / 10 + (omega > 0 ? 30 / (omega * needs->thinnest) : 0);
    int stages = CW_MAX_STAGES;
    while (stages > 6 && cw_radau_rounding(stages) * growth > needs->tolerance / 4) stages -= 2;
    return stages;
}

static double longest_step(const cw_timing_needs *needs, cw_stepper_choice stepper) {
    enum { BISECTIONS = 16 };
    if (!(needs->spectrum->omega_max > 0)) return needs->duration;
    double high = 1.5 * stepper.stages / needs->spectrum->omega_max, low = 1e-6 * high;
    for (int i = 0; i < BISECTIONS; i++) {
        stepper.dt = sqrt(low) * sqrt(high);
        *(cw_timing_error(needs, &stepper) > needs->tolerance / 3 ? &high : &low) = stepper.dt;
    }
    return low;
}

cw_status cw_timing_choose(const cw_timing_needs *needs, cw_stepper_choice *stepper, cw_error *error) {
    if (stepper->kind == CW_STEPPER_NEWMARK) {
        stepper->stages = 0;
        if (stepper->beta == 0) stepper->beta = 0.25;
        if (stepper->gamma == 0) stepper->gamma = 0.5;
    } else {
        if (stepper->stages == 0) stepper->stages = stages_for(needs);
        if (stepper->dt == 0)
            stepper->dt = needs->duration / ceil(needs->duration / longest_step(needs, *stepper));
    }
    double steps = (needs->duration - fmin(needs->begin, 0)) / stepper->dt;
    if (steps <= CW_MAX_STEPS) return CW_OK;
    return CW_FAIL(error, CW_LIMIT,
                   "the run needs %.3g steps of %.3g, past the limit of %g steps. " CW_UNITS_HINT, steps,
                   stepper->dt, (double)CW_MAX_STEPS);
}
