/* The yardstick: the seconds that LAPACK needs here for the band solves of the paper's method alone. They
 * have 401 unknowns and a half bandwidth of 20, for 3360 real modes (L = 40) and 11000 steps. The fastest
 * of 20 steps is scaled up, and split perfectly over two cores. */
#include "clock.h"

#include <lapacke.h>
#include <math.h>
#include <stdio.h>

enum { UNKNOWNS = 401, BAND = 20, LMAX = 40, STEPS = 11000, TRIES = 20, CORES = 2 };

static double factor[UNKNOWNS][BAND + 1], loads[2 * (2 * LMAX + 1)][UNKNOWNS];

static double time_one_step(void) {
    for (size_t mode = 0; mode < sizeof loads / sizeof *loads; mode++)
        for (int i = 0; i < UNKNOWNS; i++) loads[mode][i] = 1;
    double began = seconds_now();
    for (int degree = 1; degree <= LMAX; degree++)
        LAPACKE_dpbtrs_work(LAPACK_COL_MAJOR, 'L', UNKNOWNS, BAND, 2 * (2 * degree + 1), &factor[0][0],
                            BAND + 1, &loads[0][0], UNKNOWNS);
    return seconds_now() - began;
}

int main(void) {
    for (int column = 0; column < UNKNOWNS; column++)
        for (int below = 0; below <= BAND; below++) factor[column][below] = below == 0 ? 2 : 0.01;
    if (LAPACKE_dpbtrf_work(LAPACK_COL_MAJOR, 'L', UNKNOWNS, BAND, &factor[0][0], BAND + 1)) return 1;
    double fastest = INFINITY;
    for (int i = 0; i < TRIES; i++) fastest = fmin(fastest, time_one_step());
    printf("%.1f\n", fastest * STEPS / CORES);
    return 0;
}
