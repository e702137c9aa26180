/* Choosing the time step: each frequency's error, weighted with its share of the field. */
#include "radial/resolution/timing.h"

#include "base/limits.h"
#include "radial/stepping/tableau.h"

#include <float.h>
#include <math.h>

/* The most that omega_max dt may be for each stage. */
static const double MOST_PHASE = 1.5;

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

/* With x = omega dt, a step errs by the remainder of the Pade approximant at its end, and that adds up.
 * Between its ends it errs by the interpolation error, whose slope the field at an injection shows. */
static double truncation_error(const cw_timing_needs *needs, const cw_stepper_choice *stepper) {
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

static bool conducts(const cw_dispersion *value) {
    for (int k = 0; k < value->term_count; k++)
        if ((value->terms[k].order == 2 ? value->terms[k].stiffness : value->terms[k].damping) == 0)
            return true;
    return false;
}

/* The field at the centre is a second derivative, which magnifies further. */
cw_sharpness cw_timing_sharpness(const cw_mesh *mesh, double omega) {
    cw_sharpness most = {0};
    double degree = mesh->node_count - 1;
    for (size_t e = 0; e < mesh->element_count; e++) {
        if (mesh->layers[e]->conductor) continue;
        cw_dispersion eps, mu;
        double r = mesh->edges[e + 1];
        cw_layer_dispersion(mesh->layers[e], CW_EPS_TANGENTIAL, r, &eps);
        cw_layer_dispersion(mesh->layers[e], CW_MU_TANGENTIAL, r, &mu);
        double complex s = CMPLX(omega / 4, -omega / 2);
        double k = omega > 0 ? omega * sqrt(cabs(cw_dispersion_at(&eps, s) * cw_dispersion_at(&mu, s))) : 0;
        double length = r / (1 + fmax(k, omega) * r); /* over which U changes */
        double gain = degree * degree * (e == 0 ? 8 : 1) * length / (r - mesh->edges[e]);
        most.anywhere = fmax(most.anywhere, gain);
        if (conducts(&eps) || conducts(&mu)) most.in_metal = fmax(most.in_metal, gain);
    }
    return most;
}

/* The weights that blend the solves cancel, and they grow 3.6 times with each stage. The factors' rounding
 * is the same at every step, so it adds up. An incremental step blends a change, which is smaller.
 * Nothing pulls a rough U back in a metal, so there its noise walks at random. */
static double rounding_error(const cw_timing_needs *needs, const cw_timing *timing) {
    int q = timing->choice.stages;
    double dt = timing->choice.dt, steps = (needs->duration - needs->begin) / dt;
    double change = timing->incremental ? fmin(1, needs->spectrum->omega_max * dt / q) : 1;
    double sharpness = fmax(needs->sharpness.anywhere, 2 * needs->sharpness.in_metal * sqrt(steps));
    return DBL_EPSILON * (0.25 * power(3.6, q) * change * (steps + 2 * sharpness) + sharpness / 4);
}

static double longest_step(const cw_timing_needs *needs, cw_stepper_choice stepper) {
    enum { BISECTIONS = 16 };
    if (!(needs->spectrum->omega_max > 0)) return needs->duration;

    double high = MOST_PHASE * stepper.stages / needs->spectrum->omega_max, low = 1e-6 * high;
    for (int i = 0; i < BISECTIONS; i++) {
        stepper.dt = sqrt(low) * sqrt(high);
        *(truncation_error(needs, &stepper) > needs->tolerance / 3 ? &high : &low) = stepper.dt;
    }
    return low;
}

/* Steps end at the duration, unless that is a mere fraction of a step after an early start. */
static double fitted_step(const cw_timing_needs *needs, double longest) {
    if (needs->duration < longest / 2 && needs->begin < 0) return longest;
    return needs->duration / ceil(needs->duration / longest);
}

double cw_timing_overrun(const cw_stepper_choice *choice, double begin, double duration, double omega_max) {
    double longest = omega_max > 0 ? MOST_PHASE * CW_MAX_STAGES / omega_max : 0;
    return fmax(1.5 * choice->dt, duration < longest / 2 && begin < 0 ? longest : 0);
}

/* Four stages take some twenty times the steps of six, so they are the last resort. */
static bool is_worth_it(const cw_timing_needs *needs, const cw_timing *best, const cw_timing *trial) {
    return best->rounding > needs->tolerance && needs->duration - needs->begin < 2e5 * trial->choice.dt;
}

/* More stages take longer steps for the same work. The first form whose rounding fits the tolerance wins,
 * and else the one with the least. */
static cw_timing choose_radau(const cw_timing_needs *needs, const cw_stepper_choice *given) {

    cw_timing best = {.rounding = INFINITY};
    int most = given->stages ? given->stages : CW_MAX_STAGES, fewest = given->stages  ? given->stages
                                                                       : needs->quick ? 6
                                                                                      : 4;
    for (int stages = most; stages >= fewest; stages -= 2) {
        cw_timing trial = {.choice = *given};
        trial.choice.stages = stages;
        if (given->dt == 0) trial.choice.dt = fitted_step(needs, longest_step(needs, trial.choice));
        trial.truncation = truncation_error(needs, &trial.choice);
        if (stages == 4 && stages < most && !is_worth_it(needs, &best, &trial)) break;
        if (stages < most && trial.truncation > fmax(needs->tolerance, best.rounding)) break;
        for (int form = 0; form < (needs->complex_valued ? 1 : 2); form++) {
            trial.incremental = form == 1;
            trial.rounding = rounding_error(needs, &trial);
            if (!(trial.rounding >= best.rounding) || best.choice.stages == 0) best = trial;
            if (best.rounding <= needs->tolerance / 2) return best;
        }
    }
    return best;
}

static cw_timing choose_newmark(const cw_timing_needs *needs, const cw_stepper_choice *given) {
    cw_timing timing = {.choice = {CW_STEPPER_NEWMARK, given->dt, 0, given->beta != 0 ? given->beta : 0.25,
                                   given->gamma != 0 ? given->gamma : 0.5}};
    timing.truncation = truncation_error(needs, &timing.choice);
    return timing;
}

cw_status cw_timing_choose(const cw_timing_needs *needs, const cw_stepper_choice *choice, cw_timing *timing,
                           cw_error *error) {
    *timing =
        choice->kind == CW_STEPPER_NEWMARK ? choose_newmark(needs, choice) : choose_radau(needs, choice);
    double steps = (needs->duration - fmin(needs->begin, 0)) / timing->choice.dt;
    if (steps <= CW_MAX_STEPS) return CW_OK;
    return CW_FAIL(error, CW_LIMIT,
                   "the run needs %.3g steps of %.3g, past the limit of %g steps. " CW_UNITS_HINT, steps,
                   timing->choice.dt, (double)CW_MAX_STEPS);
}
