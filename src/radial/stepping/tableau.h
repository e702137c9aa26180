/* Radau IIA collocation, diagonalized.
 *
 * A step of y' = A y + f from y0 solves (s_j - A) Z_j = y0 + F_j at a few complex s_j, exactly as the
 * Laplace transform does. Within the step, y = start y0 + Re sum weights_j Z_j. */
#ifndef CW_RADIAL_STEPPING_TABLEAU_H
#define CW_RADIAL_STEPPING_TABLEAU_H

#include "base/error.h"

#include <complex.h>

enum { CW_MAX_STAGES = 12 };

typedef struct {
    int stages;
    int solves; /* half the stages; all of them, conjugates last, for a complex system */
    double dt;
    double fractions[CW_MAX_STAGES];                      /* of the step, where f is sampled */
    double complex s[CW_MAX_STAGES];                      /* by solve */
    double complex forcing[CW_MAX_STAGES][CW_MAX_STAGES]; /* F_j = sum forcing[j][i] f(fractions[i]) */
    long double polynomial[CW_MAX_STAGES + 1];            /* whose zeros are the fractions */
    long double complex residues[CW_MAX_STAGES / 2][CW_MAX_STAGES + 1]; /* polynomials in the fraction */
} cw_tableau;

typedef struct {
    double start;
    double complex weights[CW_MAX_STAGES];
} cw_blend;

cw_status cw_tableau_init(cw_tableau *tableau, int stages, double dt, bool complex_system, cw_error *error);

/* How to combine the solves for the time at `fraction` of the step. */
cw_blend cw_tableau_blend(const cw_tableau *tableau, double fraction);

#endif
