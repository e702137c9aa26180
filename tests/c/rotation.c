/* Turned patterns, against the harmonics evaluated at turned points. */
#include "fields/planes/rotation.h"

#include "harmonics/harmonics.h"
#include "numerics/vector.h"

#include <setjmp.h>
#include <stdarg.h>
#include <stdint.h>

#include <cmocka.h>

static double value_of(const cw_mode *mode, const cw_harmonic_values *values) {
    double sum = 0;
    for (int m = -mode->degree; m <= mode->degree; m++)
        sum += mode->pattern[m + mode->degree] * values->y[cw_harmonic_index(mode->degree, m)];
    return sum;
}

static void check_axes(const double axes[3][3], int lmax) {
    enum { COUNT = 7 };
    const int degrees[COUNT] = {0, 1, 2, 2, 5, lmax - 1, lmax};
    CW_SCRATCH(pool);
    cw_error error;
    cw_mode modes[COUNT];
    for (int i = 0; i < COUNT; i++) {
        double *pattern = cw_pool_take(&pool, 2 * (size_t)degrees[i] + 1, sizeof *pattern, &error);
        for (int m = 0; m <= 2 * degrees[i]; m++) pattern[m] = sin(1.0 + i + 0.7 * m * m);
        modes[i] = (cw_mode){degrees[i], CW_TM, pattern, 0};
    }
    const cw_mode *turned;
    const cw_harmonics *harmonics;
    cw_harmonic_values before, after;
    assert_int_equal(cw_modes_turn(COUNT, modes, axes, &pool, &turned, &error), CW_OK);
    assert_int_equal(cw_harmonics_new(lmax, &pool, &harmonics, &error), CW_OK);
    assert_int_equal(cw_harmonic_values_new(lmax, &pool, &before, &error), CW_OK);
    assert_int_equal(cw_harmonic_values_new(lmax, &pool, &after, &error), CW_OK);
    for (int trial = 0; trial < 3; trial++) {
        const double point[3] = {cos(3.0 * trial + 1), sin(5.0 * trial + 2), trial - 0.8};
        const double local[3] = {cw_dot(axes[0], point), cw_dot(axes[1], point), cw_dot(axes[2], point)};
        cw_harmonics_at(harmonics, point, &before);
        cw_harmonics_at(harmonics, local, &after);
        for (int i = 0; i < COUNT; i++) {
            const double bound = 1e-14 * pow(degrees[i] + 1, 1.5);
            assert_true(fabs(value_of(&modes[i], &before) - value_of(&turned[i], &after)) < bound);
        }
    }
}

static void coordinate_planes(void **state) {
    (void)state;
    check_axes((const double[3][3]){{1, 0, 0}, {0, 0, 1}, {0, -1, 0}}, 20);
    check_axes((const double[3][3]){{0, 1, 0}, {0, 0, 1}, {1, 0, 0}}, 20);
    check_axes((const double[3][3]){{0, 1, 0}, {1, 0, 0}, {0, 0, -1}}, 20);
    check_axes((const double[3][3]){{0.6, 0.8, 0}, {-0.8, 0.6, 0}, {0, 0, 1}}, 20);
}

/* 2^-degree, the smallest entry of the quarter turn, underflows from degree 1075. */
static void oblique_axes_at_a_high_degree(void **state) {
    (void)state;
    check_axes((const double[3][3]){{0.36, 0.48, -0.8}, {-0.8, 0.6, 0}, {0.48, 0.64, 0.6}}, 1200);
}

int main(void) {
    const struct CMUnitTest tests[] = {cmocka_unit_test(coordinate_planes),
                                       cmocka_unit_test(oblique_axes_at_a_high_degree)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
