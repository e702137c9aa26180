/* Quadrature, low rank, the matrix exponential and the Radau tableau against closed forms. */
#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>

#include "numerics/exponential.h"
#include "numerics/quadrature.h"
#include "numerics/rank.h"
#include "numerics/vector.h"
#include "radial/stepping/tableau.h"

static double moment(int count, const double *nodes, const double *weights, int power) {
    double sum = 0;
    for (int i = 0; i < count; i++) sum += weights[i] * pow(nodes[i], power);
    return sum;
}

static void rules_integrate_their_highest_even_power(void **state) {
    (void)state;
    double nodes[500], weights[500];
    for (int count = 2; count < 500; count += 1 + count / 3) {
        cw_gauss(count, nodes, weights);
        assert_true(fabs(moment(count, nodes, weights, 2 * count - 2) - 2.0 / (2 * count - 1)) < 1e-14);
        cw_lobatto(count, nodes, weights);
        assert_true(fabs(moment(count, nodes, weights, 2 * count - 4) - 2.0 / (2 * count - 3)) < 1e-14);
    }
}

static void low_rank_finds_terms_of_very_different_sizes(void **state) {
    (void)state;
    enum { ROWS = 9, COLUMNS = 40, RANK = 4 };
    double matrix[ROWS][COLUMNS] = {{0}}, rest[ROWS][COLUMNS];
    for (int i = 0; i < ROWS; i++)
        for (int j = 0; j < COLUMNS; j++) {
            for (int k = 0; k < RANK; k++)
                matrix[i][j] += pow(1e-3, k) * cos(k * (i + 0.3)) * sin((k + 1) * 0.37 * j);
            rest[i][j] = matrix[i][j];
        }
    CW_SCRATCH(pool);
    cw_error error;
    cw_low_rank parts;
    assert_int_equal(cw_low_rank_new(ROWS, COLUMNS, &rest[0][0], 1e-12, &pool, &parts, &error), CW_OK);
    assert_int_equal(parts.rank, RANK);
    for (int i = 0; i < ROWS; i++)
        for (int j = 0; j < COLUMNS; j++) {
            double sum = 0;
            for (int k = 0; k < RANK; k++) sum += parts.basis[k * ROWS + i] * parts.factors[k * COLUMNS + j];
            assert_true(fabs(sum - matrix[i][j]) < 1e-12);
        }
}

static void the_exponential_turns_a_fast_oscillator(void **state) {
    (void)state;
    const double omega = 3e9, time = 7e-9;
    double complex matrix[] = {0, 1, -omega * omega, 0};
    cw_error error;
    assert_int_equal(cw_matrix_exponential(2, time, matrix, &error), CW_OK);
    assert_true(cabs(matrix[0] - cos(omega * time)) < 1e-13);
    assert_true(cabs(matrix[1] * omega - sin(omega * time)) < 1e-13);
    assert_true(cabs(matrix[2] / omega + sin(omega * time)) < 1e-13);
}

/* y' = -2 y + f with y = 1 + t^q, which collocation of degree q reproduces exactly. */
static void radau_is_exact_for_polynomials(void **state) {
    (void)state;
    for (int q = 2; q <= CW_MAX_STAGES; q += 2) {
        cw_tableau tableau;
        cw_error error;
        assert_int_equal(cw_tableau_init(&tableau, q, 0.9, false, &error), CW_OK);
        cw_dense_output output = cw_tableau_dense_output(&tableau, 0.8);
        double y = output.start, behind = 1, ahead = 0;
        for (int j = 0; j < tableau.solve_count; j++) {
            const cw_stage *solve = &tableau.solves[j];
            double complex load = solve->from_behind * behind + solve->from_ahead * ahead;
            for (int i = 0; i < q; i++) {
                double t = 0.9 * tableau.fractions[i];
                load += solve->forcing[i] * (q * pow(t, q - 1) + 2 * (1 + pow(t, q)));
            }
            double complex stage = load / (solve->s + 2);
            behind += creal(solve->to_behind * stage);
            ahead += creal(solve->to_ahead * stage);
            y += creal(output.weights[j] * stage);
        }
        assert_true(fabs(y - 1 - pow(0.72, q)) < 3e-14);
        assert_true(fabs(ahead - 1 - pow(0.9, q)) < 3e-14);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(rules_integrate_their_highest_even_power),
        cmocka_unit_test(low_rank_finds_terms_of_very_different_sizes),
        cmocka_unit_test(the_exponential_turns_a_fast_oscillator),
        cmocka_unit_test(radau_is_exact_for_polynomials),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
