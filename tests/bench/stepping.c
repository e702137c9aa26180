/* The stepping loop on the headline cloak: its rate on one thread beside dgemm's, its time on two threads,
 * and whether both give the same bits. Each time is the fastest of several. */
#include "check.h"
#include "clock.h"

#include <cblas.h>
#include <math.h>

enum { TRIES = 15, SIZE = 1000 };

static double dgemm_rate(void) {
    static double a[SIZE * SIZE], b[SIZE * SIZE], c[SIZE * SIZE];
    for (int i = 0; i < SIZE * SIZE; i++) a[i] = b[i] = 1.0 / (i + 1);
    double fastest = INFINITY;
    for (int i = 0; i < TRIES; i++) {
        double began = seconds_now();
        cblas_dgemm(CblasColMajor, CblasNoTrans, CblasNoTrans, SIZE, SIZE, SIZE, 1, a, SIZE, b, SIZE, 0, c,
                    SIZE);
        fastest = fmin(fastest, seconds_now() - began);
    }
    return 2.0 * SIZE * SIZE * SIZE / fastest;
}

typedef struct {
    double seconds, flops, field[3];
} outcome;

static outcome step_cloak(int threads) {
    const cw_shell cloak = {
        0.15, 0.35, .medium = {.kind = CW_MEDIUM_PENDRY, .omega = 40, .gamma_e = 0.001, .gamma_m = 0.001}};
    const cw_plane_wave plane = {.direction = {1, 0, 0}, .amplitude = {0, 0, 1}};
    const cw_wave pulse = {
        .signal = {.kind = CW_SIGNAL_GAUSSIAN, .omega = 40, .delay = 4, .width = 0.5, .phase = 160},
        .planes = &plane,
        .plane_count = 1};
    const cw_scene scene = {.radius = 1,
                            .duration = 11,
                            .geometry = {.shells = &cloak, .shell_count = 1},
                            .incident = &pulse,
                            .incident_count = 1,
                            .threads = threads};
    cw_simulation *simulation;
    cw_error error;
    check(cw_simulation_new(&scene, &simulation, &error), &error);
    cw_info info = cw_simulation_info(simulation);
    check(cw_simulation_advance(simulation, info.start + info.dt / 2, &error), &error); /* factors */
    double began = seconds_now();
    check(cw_simulation_advance(simulation, scene.duration, &error), &error);
    outcome result = {.seconds = seconds_now() - began,
                      .flops = info.flops_per_step * (double)(info.steps - 1)};
    check(cw_simulation_sample(simulation, CW_FIELD_E, CW_PART_TOTAL, 1, (double[]){0.1, 0.2, 0.1},
                               result.field, &error),
          &error);
    cw_simulation_free(simulation);
    return result;
}

int main(void) {
    double one = INFINITY, two = INFINITY, flops = 0;
    bool same = true;
    for (int i = 0; i < TRIES; i++) {
        outcome alone = step_cloak(1), shared = step_cloak(2);
        one = fmin(one, alone.seconds);
        two = fmin(two, shared.seconds);
        flops = alone.flops;
        for (int k = 0; k < 3; k++) same = same && alone.field[k] == shared.field[k];
    }
    printf("rate %.4g dgemm %.4g one %.5f two %.5f same %d\n", flops / one, dgemm_rate(), one, two, same);
    return 0;
}
