/* Vector spherical harmonics at points, and their transforms. */
#include "base/limits.h"
#include "harmonics/transform.h"
#include "numerics/vector.h"

#include <gsl/gsl_sf_legendre.h>
#include <setjmp.h>
#include <stdarg.h>
#include <stdint.h>

#include <cmocka.h>

static cw_harmonic_values values_at(int lmax, const double direction[3], cw_pool *pool) {
    cw_error error;
    const cw_harmonics *harmonics;
    cw_harmonic_values values;
    assert_int_equal(cw_harmonics_new(lmax, pool, &harmonics, &error), CW_OK);
    assert_int_equal(cw_harmonic_values_new(lmax, pool, &values, &error), CW_OK);
    cw_harmonics_at(harmonics, direction, &values);
    return values;
}

/* GSL's function has the Condon-Shortley sign. */
static double reference(int l, int m, double theta, double phi) {
    const int order = m < 0 ? -m : m;
    const double legendre = gsl_sf_legendre_sphPlm(l, order, cos(theta)) * (order % 2 ? -1 : 1);
    return m == 0 ? legendre : sqrt(2) * legendre * (m > 0 ? cos(order * phi) : sin(order * phi));
}

static void values_and_gradients_match_gsl(void **state) {
    (void)state;
    CW_SCRATCH(pool);
    const double theta = 2.1, phi = -0.7, h = 1e-6;
    const double direction[3] = {3e-9 * sin(theta) * cos(phi), 3e-9 * sin(theta) * sin(phi),
                                 3e-9 * cos(theta)};
    const cw_harmonic_values values = values_at(40, direction, &pool);
    for (int l = 0; l <= 40; l++) {
        for (int m = -l; m <= l; m++) {
            const size_t i = cw_harmonic_index(l, m);
            const double polar = reference(l, m, theta + h, phi) - reference(l, m, theta - h, phi);
            const double azimuthal = reference(l, m, theta, phi + h) - reference(l, m, theta, phi - h);
            assert_true(fabs(values.y[i] - reference(l, m, theta, phi)) < 1e-13);
            assert_true(fabs(values.psi_theta[i] - polar / (2 * h)) < 1e-7);
            assert_true(fabs(values.psi_phi[i] - azimuthal / (2 * h * sin(theta))) < 1e-7);
        }
    }
}

/* Over all orders, Y^2 adds up to (2 l + 1) / (4 pi), and each component of Psi to l (l + 1) / 2 times that.
 * At sin theta = 0.37, sin^m underflows for orders that matter. */
static void the_addition_theorem_holds_at_the_highest_degree(void **state) {
    (void)state;
    static double rows[3][2 * CW_MAX_DEGREE + 1];
    const double directions[][3] = {{0, 0, 0},     {0, 0, -1},      {1e-200, 0, 1}, {1e-9, 2e-9, 1},
                                    {0, 1e-3, -1}, {0.3, -0.26, 1}, {1, 1, 0}};
    CW_SCRATCH(pool);
    cw_error error;
    const cw_harmonics *harmonics;
    const int l = CW_MAX_DEGREE;
    assert_int_equal(cw_harmonics_new(l, &pool, &harmonics, &error), CW_OK);
    for (size_t i = 0; i < sizeof directions / sizeof *directions; i++) {
        cw_harmonic_values values = {.y = rows[0], .psi_theta = rows[1], .psi_phi = rows[2]};
        cw_harmonics_of_degree(harmonics, directions[i], &values);
        for (int k = 0; k < 3; k++) {
            double sum = 0;
            for (int m = 0; m <= 2 * l; m++) sum += rows[k][m] * rows[k][m];
            assert_true(fabs(sum / ((2 * l + 1) / (4 * CW_PI) * (k ? 0.5 * l * (l + 1) : 1)) - 1) < 2e-12);
        }
    }
}

/* Every term has a norm of at most 1. */
static void fill_randomly(int lmax, size_t fields, double *coefficients) {
    uint32_t seed = 7;
    for (size_t part = 0; part < 3 * fields; part++) {
        for (int l = 0; l <= lmax; l++) {
            const double scale = part % 3 == 0 ? 1 : l == 0 ? 0 : 1 / sqrt(l * (l + 1));
            for (int m = -l; m <= l; m++) {
                seed = seed * 1664525U + 1013904223U;
                *coefficients++ = scale * (seed / 2147483648.0 - 1);
            }
        }
    }
}

static void assert_sum_at_point(int lmax, const double *coefficients, const double *point,
                                const double *field) {
    CW_SCRATCH(pool);
    const cw_harmonic_values at = values_at(lmax, point, &pool);
    const size_t count = cw_harmonic_count(lmax);
    const double *radial = coefficients, *psi = radial + count, *phi = psi + count;
    double r = 0, polar = 0, azimuthal = 0;
    for (size_t i = 0; i < count; i++) {
        r += radial[i] * at.y[i];
        polar += psi[i] * at.psi_theta[i] + phi[i] * at.psi_phi[i];
        azimuthal += psi[i] * at.psi_phi[i] - phi[i] * at.psi_theta[i];
    }
    for (int c = 0; c < 3; c++)
        assert_true(fabs(r * at.r[c] + polar * at.theta[c] + azimuthal * at.phi[c] - field[c]) <
                    1e-13 * (lmax + 1));
}

static void check_round_trip(int lmax, size_t fields) {
    CW_SCRATCH(pool);
    cw_error error;
    cw_transform transform;
    assert_int_equal(cw_transform_new(lmax, &pool, &transform, &error), CW_OK);
    const size_t size = 3 * cw_harmonic_count(lmax), points = transform.point_count;
    double *given = cw_pool_take(&pool, fields * size, sizeof(double), &error);
    double *found = cw_pool_take(&pool, fields * size, sizeof(double), &error);
    double *values = cw_pool_take(&pool, fields * 3 * points, sizeof(double), &error);
    fill_randomly(lmax, fields, given);
    assert_int_equal(cw_transform_inverse(&transform, fields, given, values, &error), CW_OK);
    for (size_t p = 0; p < points; p += points / 7 + 1)
        assert_sum_at_point(lmax, given + (fields - 1) * size, transform.points + 3 * p,
                            values + 3 * ((fields - 1) * points + p));
    assert_int_equal(cw_transform_forward(&transform, fields, values, found, &error), CW_OK);
    for (size_t i = 0; i < fields * size; i++) assert_true(fabs(found[i] - given[i]) < 1e-12);
}

static void small_transforms_round_trip_in_batches(void **state) {
    (void)state;
    for (int lmax = 0; lmax <= 12; lmax++) check_round_trip(lmax, 2 * (size_t)lmax + 1);
}

static void degree_256_round_trips(void **state) {
    (void)state;
    check_round_trip(256, 1);
}

static void degrees_out_of_range_are_refused(void **state) {
    (void)state;
    CW_SCRATCH(pool);
    cw_error error;
    const cw_harmonics *harmonics;
    cw_transform transform;
    assert_int_equal(cw_harmonics_new(CW_MAX_DEGREE + 1, &pool, &harmonics, &error), CW_LIMIT);
    assert_int_equal(cw_transform_new(-1, &pool, &transform, &error), CW_LIMIT);
    assert_int_equal(cw_transform_new(CW_MAX_TRANSFORM_DEGREE + 1, &pool, &transform, &error), CW_LIMIT);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(values_and_gradients_match_gsl),
        cmocka_unit_test(the_addition_theorem_holds_at_the_highest_degree),
        cmocka_unit_test(small_transforms_round_trip_in_batches),
        cmocka_unit_test(degree_256_round_trips),
        cmocka_unit_test(degrees_out_of_range_are_refused),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
