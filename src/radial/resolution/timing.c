/* Choosing the time step: each frequency's error, weighted with its share of the field. */
#include "radial/resolution/timing.h"

#include "base/limits.h"
#include "radial/resolution/tuning.h"
#include "radial/stepping/tableau.h"
#include "radial/stepping/tuning.h"

#include <float.h>
#include <gsl/gsl_pow_int.h>
#include <math.h>

static double factorial(int n) {
    double product = 1;
    for (int k = 2; k <= n; k++) product *= k;
    return product;
}

/* A stepper, and for Radau's q stages each bin's (omega / omega_max)^q. */
typedef struct {
    cw_stepper_choice choice;
    double interpolation, pade, powers[CW_SPECTRUM_BINS];
} scheme;

static void prepare_scheme(const cw_stepper_choice *choice, scheme *made) {
    int q = choice->stages;
    made->choice = *choice;
    made->interpolation = 4 / (factorial(q) * pow(4, q));
    made->pade = q ? factorial(q) * factorial(q - 1) / (factorial(2 * q) * factorial(2 * q - 1)) : 0;
    for (int k = 0; k < CW_SPECTRUM_BINS; k++) made->powers[k] = gsl_pow_int((k + 1.0) / CW_SPECTRUM_BINS, q);
}

static double step_count(const cw_timing_needs *needs, double dt) {
    return fmax(1, (needs->duration - needs->begin) / dt);
}

/* With x = omega dt, Radau errs at a step's end by the remainder of the Pade approximant,
 * x^(2q) q! (q - 1)! / ((2q)! (2q - 1)!), which adds up over the steps. Between the ends it errs as
 * polynomial interpolation does, by 4 (x / 4)^q / q!; a field at an interface also shows the slope of that
 * error. Newmark's errors are of the second order. No frequency errs by more than twice its share. */
static double truncation_error(const cw_timing_needs *needs, const scheme *trial, double dt) {
    const cw_stepper_choice *stepper = &trial->choice;
    double steps = step_count(needs, dt), most = needs->spectrum->omega_max * dt, error = 0;
    double q = stepper->stages, highest = fmin(pow(most, q), 1e150);
    for (int k = 0; k < CW_SPECTRUM_BINS; k++) {
        double x = (k + 1) * most / CW_SPECTRUM_BINS, power = highest * trial->powers[k];
        double here =
            stepper->kind == CW_STEPPER_NEWMARK
                ? x * x *
                      (steps * (fabs(stepper->gamma - 0.5) / 2 + x * fmax(stepper->beta, 0.25) / 3) + 0.125)
                : power * (trial->interpolation * (1 + x / q) + steps * trial->pade * power);
        error += needs->spectrum->share[k] * (here < 2 ? here : 2);
    }
    return error;
}

/* How long a current lasts in a medium whose value has a pole at zero frequency: 1 / gamma for Drude's model
 * and 0 for Ohm's law. Negative in any other medium. */
static double current_lifetime(const cw_dispersion *value) {
    double longest = -1;
    for (const cw_term *term = value->terms; term < value->terms + value->term_count; term++) {
        if (term->order == 1 && term->damping == 0) longest = fmax(longest, 0);
        if (term->order == 2 && term->stiffness == 0)
            longest = fmax(longest, term->damping > 0 ? 1 / term->damping : INFINITY);
    }
    return longest;
}

/* A derivative on an element of order p and width h turns a relative round-off of U into one p^2 length / h
 * times as large, where U changes over that length. The field at the centre is a second derivative. In a
 * metal D is the integral of the current, so it gathers the current's round-off for as long as that lasts. */
cw_amplification cw_round_off_amplification(const cw_mesh *mesh, double omega, double duration) {
    cw_amplification most = {0};
    double order = mesh->node_count - 1;
    for (size_t e = 0; e < mesh->element_count; e++) {
        if (mesh->layers[e]->conductor) continue;
        cw_dispersion eps, mu;
        double r = mesh->edges[e + 1];
        cw_layer_dispersion(mesh->layers[e], CW_EPS_TANGENTIAL, r, &eps);
        cw_layer_dispersion(mesh->layers[e], CW_MU_TANGENTIAL, r, &mu);
        double complex s = CMPLX(omega / 4, -omega / 2);
        double k = omega > 0 ? omega * sqrt(cabs(cw_dispersion_at(&eps, s) * cw_dispersion_at(&mu, s))) : 0;
        double length = r / (1 + fmax(k, omega) * r);
        double gain = order * order * (e == 0 ? 8 : 1) * length / (r - mesh->edges[e]);
        most.anywhere = fmax(most.anywhere, gain);
        double lifetime = fmin(duration, fmax(current_lifetime(&eps), current_lifetime(&mu)));
        if (lifetime >= 0)
            most.in_metal = fmax(most.in_metal, gain * fmax(1, CW_CURRENT_ROUND_OFF * omega * lifetime));
    }
    return most;
}

/* The round-off of the factors is the same at every step, so it adds up. That of U is amplified by the
 * derivative. In a conductor, round-off in U is undamped and grows as sqrt(steps). */
static double rounding_error(const cw_timing_needs *needs, double dt) {
    double steps = step_count(needs, dt);
    double amplification =
        fmax(needs->amplification.anywhere, 2 * needs->amplification.in_metal * sqrt(steps));
    return DBL_EPSILON * (CW_ROUND_OFF_PER_STEP * steps + CW_ROUND_OFF_OF_U * amplification);
}

static double longest_step(const cw_timing_needs *needs, const scheme *trial) {
    enum { BISECTIONS = 16 };
    if (!(needs->spectrum->omega_max > 0)) return needs->duration;
    double high = CW_MOST_PHASE * trial->choice.stages / needs->spectrum->omega_max, low = 1e-6 * high;
    for (int i = 0; i < BISECTIONS; i++) {
        double dt = sqrt(low) * sqrt(high);
        *(truncation_error(needs, trial, dt) > CW_STEP_SHARE * needs->tolerance ? &high : &low) = dt;
    }
    return low;
}

/* Steps end at the duration, unless that is a mere fraction of a step after an early start. */
static double fitted_step(const cw_timing_needs *needs, double longest) {
    if (needs->duration < longest / 2 && needs->begin < 0) return longest;
    return needs->duration / ceil(needs->duration / longest);
}

double cw_timing_overrun(const cw_stepper_choice *choice, double begin, double duration, double omega_max) {
    double longest = omega_max > 0 ? CW_MOST_PHASE * CW_MAX_STAGES / omega_max : 0;
    return fmax(1.5 * choice->dt, duration < longest / 2 && begin < 0 ? longest : 0);
}

static cw_timing radau_with(const cw_timing_needs *needs, int stages, double dt) {
    scheme trial;
    prepare_scheme(&(cw_stepper_choice){CW_STEPPER_RADAU, .stages = stages}, &trial);
    trial.choice.dt = dt > 0 ? dt : fitted_step(needs, longest_step(needs, &trial));
    return (cw_timing){trial.choice, truncation_error(needs, &trial, trial.choice.dt),
                       rounding_error(needs, trial.choice.dt)};
}

/* More stages take longer steps for the same work, but their factors take longer to make, and more memory. */
static cw_timing cheapest_radau(const cw_timing_needs *needs) {
    cw_timing best = {0};
    double least = INFINITY;
    for (int stages = CW_FEWEST_STAGES; stages <= CW_MAX_STAGES; stages += 2) {
        double budget = stages > CW_LEAN_STAGES ? CW_LEAN_BYTES : CW_MAX_BYTES / 4;
        if (least < INFINITY && stages * needs->bytes_per_stage > budget) break;
        cw_timing trial = radau_with(needs, stages, 0);
        double work = stages * (step_count(needs, trial.choice.dt) + CW_FACTOR_STEPS);
        if (work < least || best.choice.stages == 0) best = trial, least = work;
    }
    return best;
}

/* A step of the scene's own keeps at least the automatic stages, so that a shorter one is never worse. */
static cw_timing choose_radau(const cw_timing_needs *needs, const cw_stepper_choice *given) {
    if (given->stages) return radau_with(needs, given->stages, given->dt);
    cw_timing timing = cheapest_radau(needs);
    if (given->dt == 0) return timing;
    timing = radau_with(needs, timing.choice.stages, given->dt);
    while (timing.truncation > CW_STEP_SHARE * needs->tolerance && timing.choice.stages < CW_MAX_STAGES)
        timing = radau_with(needs, timing.choice.stages + 2, given->dt);
    return timing;
}

static cw_timing choose_newmark(const cw_timing_needs *needs, const cw_stepper_choice *given) {
    scheme trial;
    prepare_scheme(&(cw_stepper_choice){CW_STEPPER_NEWMARK, given->dt, 0,
                                        given->beta != 0 ? given->beta : 0.25,
                                        given->gamma != 0 ? given->gamma : 0.5},
                   &trial);
    return (cw_timing){trial.choice, truncation_error(needs, &trial, given->dt), 0};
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
