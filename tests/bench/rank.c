/* rank L: a custom wave that drives every order of the degrees up to about L. It is a train of 2 L + 20 short
 * pulses from scattered directions, through an empty ball of water, so the scattered field is the error.
 * The formula is in C, since in Lua its own cost would hide the engine's. */
#include "check.h"
#include "clock.h"

#include <math.h>

enum { MOST_PULSES = 1000 };

static const double INDEX = 1.33, CYCLES = 5.6, REACH = 6.5;

typedef struct {
    int count;
    double width, spacing, first, seconds;
    double slowness[MOST_PULSES][3], polarization[MOST_PULSES][3];
} train;

static cw_status formula(void *user, size_t count, const double *points, double time, double *values,
                         cw_error *error) {
    (void)error;
    train *pulses = user;
    double began = seconds_now();
    for (size_t i = 0; i < 3 * count; i++) values[i] = 0;
    for (int k = 0; k < pulses->count; k++) {
        const double *d = pulses->slowness[k], late = time - pulses->first - k * pulses->spacing;
        if (fabs(late) > 1.1 * INDEX + REACH * pulses->width) continue;
        for (size_t i = 0; i < 3 * count; i += 3) {
            double u =
                (late - d[0] * points[i] - d[1] * points[i + 1] - d[2] * points[i + 2]) / pulses->width;
            if (fabs(u) > REACH) continue;
            double signal = cos(CYCLES * u) * exp(-u * u / 2);
            for (size_t axis = 0; axis < 3; axis++)
                values[i + axis] += signal * pulses->polarization[k][axis];
        }
    }
    pulses->seconds += seconds_now() - began;
    return CW_OK;
}

/* The directions lie on a Fibonacci spiral, taken in a shuffled order. */
static void aim(train *pulses, int lmax) {
    pulses->count = 2 * lmax + 20;
    pulses->width = 10 * INDEX / (lmax - 2 * cbrt(lmax));
    pulses->spacing = 0.7 * pulses->width;
    pulses->first = 1.1 * INDEX + REACH * pulses->width;
    for (int k = 0; k < pulses->count; k++) {
        double z = 2 * fmod(0.7549 * (k + 1), 1) - 1, across = sqrt(1 - z * z), c = cos(2.4 * k),
               s = sin(2.4 * k);
        const double direction[3] = {across * c, across * s, z}, polarization[3] = {-s, c, 0};
        for (int axis = 0; axis < 3; axis++) {
            pulses->slowness[k][axis] = INDEX * direction[axis];
            pulses->polarization[k][axis] = polarization[axis];
        }
    }
}

int main(int count, char **words) {
    static train pulses;
    long lmax = count == 2 ? strtol(words[1], NULL, 10) : 0;
    if (lmax < 10 || 2 * lmax + 20 > MOST_PULSES) return 2;
    aim(&pulses, (int)lmax);
    const cw_wave wave = {.kind = CW_WAVE_CUSTOM, .E = {formula, &pulses}};
    const cw_scene scene = {.radius = 1,
                            .interface_radius = 1,
                            .duration = 2 * pulses.first + pulses.count * pulses.spacing,
                            .geometry = {.background_eps = INDEX * INDEX},
                            .incident = &wave,
                            .incident_count = 1};
    cw_simulation *simulation;
    cw_error error;
    double began = seconds_now(), worst = 0;
    check(cw_simulation_new(&scene, &simulation, &error), &error);
    double built = seconds_now(), in_formula = pulses.seconds;
    for (int i = 1; i <= 10; i++) {
        double field[3];
        check(cw_simulation_advance(simulation, scene.duration * i / 10, &error), &error);
        check(cw_simulation_sample(simulation, CW_FIELD_E, CW_PART_SCATTERED, 1,
                                   (double[]){0.6, -0.05 * i, 0.4}, field, &error),
              &error);
        for (int axis = 0; axis < 3; axis++)
            worst = isnan(field[axis]) ? INFINITY : fmax(worst, fabs(field[axis]));
    }
    cw_info info = cw_simulation_info(simulation);
    printf("lmax %d problems %zu unknowns %zu steps %zu formula %.1f setup %.1f stepping %.1f error %.1e\n",
           info.lmax, info.problems, info.unknowns, info.steps, in_formula, built - began - in_formula,
           seconds_now() - built, worst / info.peak);
    cw_simulation_free(simulation);
    return 0;
}
