/* Radau IIA collocation, as a cascade of solves at a few complex values s_j of the Laplace variable.
 *
 * A step of y' = A y + f from y0 begins with behind = y0 and ahead = 0. Each solve in turn does
 *
 *     (s_j - A) Z_j = from_behind_j behind + from_ahead_j ahead + F_j,
 *     behind += Re(to_behind_j Z_j),   ahead += Re(to_ahead_j Z_j),
 *
 * and then `ahead` is y at the step's end. Z_j is called a stage. Within the step, the dense output is
 * y = start y0 + Re sum weights_j Z_j. A complex system has twice the solves, and leaves out every Re. */
#ifndef CW_RADIAL_STEPPING_TABLEAU_H
#define CW_RADIAL_STEPPING_TABLEAU_H

#include "base/error.h"

#include <complex.h>

enum { CW_MAX_STAGES = 20 };

typedef struct {
    double complex s, from_behind, from_ahead, to_behind, to_ahead;
    double complex forcing[CW_MAX_STAGES]; /* F = sum forcing[i] f(fractions[i]) */
    double complex shape[CW_MAX_STAGES];   /* the Legendre coefficients in time that Z multiplies */
    double complex values[CW_MAX_STAGES];  /* y(fractions[i]) = Re sum of values[i] Z */
} cw_stage;

typedef struct {
    int stages, solve_count;
    double fractions[CW_MAX_STAGES]; /* of the step, where f is sampled */
    cw_stage solves[CW_MAX_STAGES];
} cw_tableau;

typedef struct {
    double start;
    double complex weights[CW_MAX_STAGES];
} cw_dense_output;

/* `stages` is even. */
cw_status cw_tableau_init(cw_tableau *tableau, int stages, double dt, bool complex_system, cw_error *error);

/* The weights for the time at `fraction` of the step. */
cw_dense_output cw_tableau_dense_output(const cw_tableau *tableau, double fraction);

#endif
