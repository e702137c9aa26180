/* Tables: accuracy, derivatives, breaks and noise. */
#include "numerics/table.h"

#include "larger.h"

#include <math.h>
#include <setjmp.h>
#include <stdarg.h>
#include <stdint.h>
#include <string.h>

#include <cmocka.h>

typedef struct {
    double (*f)(double x, double parameter);
    double parameter;
} formula;

static cw_status call(void *user, double x, double *value, cw_error *error) {
    (void)error;
    const formula *given = user;
    *value = given->f(x, given->parameter);
    return CW_OK;
}

static cw_table tabulate(formula given, double low, double high, double tolerance, cw_pool *pool) {
    cw_table table;
    cw_error error;
    cw_table_request request = {low, high, tolerance, 64, "f", "x", 0};
    assert_int_equal(cw_table_new(&(cw_function){0, call, &given}, &request, pool, &table, &error), CW_OK);
    return table;
}

static double worst_error(const cw_table *table, formula exact) {
    double low = table->edges[0], high = table->edges[table->piece_count], worst = 0;
    for (int i = 0; i < 2003; i++) {
        double x = low + (high - low) * (i + 0.37) / 2003;
        worst = larger(worst, fabs(cw_table_at(table, x) - exact.f(x, exact.parameter)));
    }
    return worst;
}

static double uniform(uint64_t *seed) {
    *seed = *seed * 6364136223846793005U + 1442695040888963407U;
    return (double)(*seed >> 11) / 0x1p53;
}

static double wave(double x, double omega) {
    return sin(omega * x);
}

static double wave_slope(double x, double omega) {
    return omega * cos(omega * x);
}

static double pulse(double x, double width) {
    return cos(40 * x) * exp(-pow((x - 0.6) / width, 2));
}

static double smooth_step(double x, double width) {
    return tanh((x - 0.4) / width);
}

static double bump(double x, double width) {
    double u = (x - 0.5) / width;
    return fabs(u) < 1 ? exp(-1 / (1 - u * u)) : 0;
}

static double jump(double x, double at) {
    return sin(30 * x) + (x < at ? 0 : 0.5);
}

static double kink(double x, double at) {
    return sin(30 * x) + fabs(x - at);
}

static double bend(double x, double at) {
    return exp(x) + (x < at ? 0 : 3 * (x - at) * (x - at));
}

static double stairs(double x, double count) {
    return floor(x * count);
}

static double noisy(double x, double level) {
    uint64_t seed;
    memcpy(&seed, &x, sizeof seed);
    seed = (seed ^ seed >> 29) * 0xbf58476d1ce4e5b9U;
    seed ^= seed >> 32;
    return sin(x) + level * uniform(&seed);
}

static double power(double x, double exponent) {
    return pow(x, exponent);
}

static void smooth_functions_have_no_breaks(void **state) {
    (void)state;
    uint64_t seed = 1;
    for (int i = 0; i < 200; i++) {
        CW_SCRATCH(pool);
        double u = uniform(&seed), tolerance = pow(10, -6 - 7.5 * uniform(&seed));
        const formula cases[] = {{wave, 300 * u},
                                 {pulse, pow(10, -2.5 * u)},
                                 {smooth_step, pow(10, -5 * u)},
                                 {bump, 0.05 + 0.4 * u}};
        cw_table table = tabulate(cases[i % 4], 0, 1, tolerance, &pool);
        assert_int_equal(table.break_count, 0);
        assert_false(table.nonsmooth);
        assert_true(worst_error(&table, cases[i % 4]) < 20 * tolerance + 1e-12);
    }
}

static void breaks_are_located(void **state) {
    (void)state;
    uint64_t seed = 2;
    const double precision[] = {1e-14, 1e-11, 1e-5};
    for (int i = 0; i < 300; i++) {
        CW_SCRATCH(pool);
        double at = i < 21 ? floor(i / 3.0 + 1) / 8 : 0.001 + 0.998 * uniform(&seed);
        const formula cases[] = {{jump, at}, {kink, at}, {bend, at}};
        cw_table table = tabulate(cases[i % 3], 0, 1, 1e-13, &pool);
        assert_int_equal(table.break_count, 1);
        assert_true(fabs(table.breaks[0] - at) < precision[i % 3]);
        assert_false(table.nonsmooth);
        assert_true(worst_error(&table, cases[i % 3]) < 1e-11);
    }
}

static void a_jump_has_two_limits(void **state) {
    (void)state;
    CW_SCRATCH(pool);
    cw_table table = tabulate((formula){stairs, 500}, 0, 1, 1e-13, &pool);
    assert_int_equal(table.break_count, 499);
    assert_true(cw_table_within(&table, 0.5, 0.498, 0.5) == 249);
    assert_true(cw_table_within(&table, 0.5, 0.5, 0.502) == 250);
}

static void long_signals_and_their_slopes(void **state) {
    (void)state;
    CW_SCRATCH(pool);
    cw_table table = tabulate((formula){wave, 40}, -3, 500, 1e-13, &pool), slope;
    cw_error error;
    assert_false(table.nonsmooth);
    assert_int_equal(table.break_count, 0);
    assert_in_range(table.piece_count, 1000, 10000);
    assert_true(worst_error(&table, (formula){wave, 40}) < 1e-10);
    assert_int_equal(cw_table_derivative(&table, &pool, &slope, &error), CW_OK);
    assert_true(worst_error(&slope, (formula){wave_slope, 40}) < 40 * 1e-8);
}

static void the_unit_does_not_matter(void **state) {
    (void)state;
    CW_SCRATCH(pool);
    cw_table plain = tabulate((formula){wave, 50}, 0, 1, 1e-12, &pool);
    cw_table tiny = tabulate((formula){wave, 50 * 0x1p40}, 0, 0x1p-40, 1e-12, &pool);
    assert_int_equal(plain.piece_count, tiny.piece_count);
    assert_true(cw_table_at(&plain, 0.3) == cw_table_at(&tiny, 0.3 * 0x1p-40));
}

static void noise_relaxes_the_tolerance(void **state) {
    (void)state;
    for (int digits = 0; digits <= 10; digits++) {
        CW_SCRATCH(pool);
        double level = pow(10, -digits);
        cw_table table = tabulate((formula){noisy, level}, 0, 3, 1e-13, &pool);
        assert_true(table.nonsmooth);
        assert_true(table.piece_count < 1000);
        assert_true(worst_error(&table, (formula){noisy, 0}) < 30 * level);
    }
}

static void singularities_stay_local(void **state) {
    (void)state;
    CW_SCRATCH(pool);
    cw_table root = tabulate((formula){power, 0.5}, 0, 1, 1e-13, &pool);
    assert_true(root.nonsmooth && root.piece_count < 200);
    assert_true(worst_error(&root, (formula){power, 0.5}) < 1e-12);
    assert_true(tabulate((formula){power, 0}, 0, 1, 1e-13, &pool).constant);
}

static void nan_is_reported(void **state) {
    (void)state;
    CW_SCRATCH(pool);
    cw_table table;
    cw_error error;
    cw_function root = {0, call, &(formula){power, 0.5}};
    cw_table_request request = {-1, 1, 1e-12, 4, "eps", "r", 0};
    assert_int_equal(cw_table_new(&root, &request, &pool, &table, &error), CW_INVALID);
    assert_non_null(strstr(error.message, "'eps' is NaN at r = -0.9"));
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(smooth_functions_have_no_breaks), cmocka_unit_test(breaks_are_located),
        cmocka_unit_test(a_jump_has_two_limits),           cmocka_unit_test(long_signals_and_their_slopes),
        cmocka_unit_test(the_unit_does_not_matter),        cmocka_unit_test(noise_relaxes_the_tolerance),
        cmocka_unit_test(singularities_stay_local),        cmocka_unit_test(nan_is_reported)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
