/* Radau IIA collocation, from the Schur form of its matrix.
 *
 * With q stages it is the discontinuous Galerkin method of degree q - 1 in time (Lesaint and Raviart, 1974).
 * In the orthonormal Legendre polynomials phi_n on [0, 1], the coefficients Y of the solution obey
 *
 *     (B Y - phi(0) y0) / dt = A Y + F,   B_mn = integral of phi_m phi_n' + phi_m(0) phi_n(0).
 *
 * Diagonalizing B would amplify round-off 3.6 times with each stage. Its Schur vectors are orthogonal, and
 * amplify nothing. The Schur form is triangular, so each solve depends on those before it. But
 * B + B^T = phi(0) phi(0)^T + phi(1) phi(1)^T, so it does so only through two running sums. */
#include "radial/stepping/tableau.h"

#include "numerics/quadrature.h"

#include <lapacke.h>
#include <math.h>

enum { MOST = CW_MAX_STAGES };

static double phi_at_end(int n) {
    return sqrt(2 * n + 1);
}

static double phi_at_start(int n) {
    return n % 2 ? -phi_at_end(n) : phi_at_end(n);
}

/* The collocation polynomial is Y(x) + (y0 - Y(0)) p(x) / p(0), where p = P_q - P_(q-1) vanishes at the
 * fractions. For even q, p(0) = 2. */
cw_dense_output cw_tableau_dense_output(const cw_tableau *tableau, double fraction) {
    int q = tableau->stages;
    double legendre[MOST + 1];
    cw_legendre(q + 1, 2 * fraction - 1, legendre);
    cw_dense_output output = {.start = (legendre[q] - legendre[q - 1]) / 2};
    for (int n = 0; n < q; n++) {
        double weight = phi_at_end(n) * legendre[n] - output.start * phi_at_start(n);
        for (int j = 0; j < tableau->solve_count; j++)
            output.weights[j] += weight * tableau->solves[j].shape[n];
    }
    return output;
}

/* Two Schur vectors, and what all solves share. */
typedef struct {
    const double *first, *second;
    double dt;
    double analysis[MOST][MOST]; /* from the values at the fractions to Legendre coefficients */
} block;

/* Adds the solve whose Z is dual . Y, and adds Z shape to Y. Both are given in the block's two vectors. */
static void add_solve(cw_tableau *tableau, const block *pair, double complex eigenvalue,
                      const double complex shape[2], const double complex dual[2]) {
    cw_stage *solve = &tableau->solves[tableau->solve_count++];
    solve->s = eigenvalue / pair->dt;
    for (int n = 0; n < tableau->stages; n++) {
        double complex reading = dual[0] * pair->first[n] + dual[1] * pair->second[n];
        solve->shape[n] = shape[0] * pair->first[n] + shape[1] * pair->second[n];
        solve->from_behind += reading * phi_at_start(n) / pair->dt;
        solve->from_ahead -= reading * phi_at_end(n) / pair->dt;
        solve->to_behind -= solve->shape[n] * phi_at_start(n);
        solve->to_ahead += solve->shape[n] * phi_at_end(n);
        for (int i = 0; i < tableau->stages; i++) solve->forcing[i] += reading * pair->analysis[n][i];
    }
}

/* A block [[a, b], [c, a]] has the eigenvalue a + i sqrt(-b c), with the eigenvector (x, y). */
static void add_block(cw_tableau *tableau, const block *pair, double complex eigenvalue, double b, double c,
                      bool complex_system) {
    double complex x = sqrt(fabs(b / (b - c))), y = I * copysign(sqrt(fabs(c / (b - c))), b);
    if (!complex_system) {
        add_solve(tableau, pair, eigenvalue, (double complex[]){x, y}, (double complex[]){1 / x, 1 / y});
        return;
    }
    add_solve(tableau, pair, conj(eigenvalue), (double complex[]){y, x}, (double complex[]){-y, x});
    add_solve(tableau, pair, eigenvalue, (double complex[]){x, y}, (double complex[]){x, -y});
}

/* Radau's rule has the weights 1 / sum of phi_n^2, and is exact for the product of two phi. */
static void place_fractions(cw_tableau *tableau, double analysis[MOST][MOST]) {
    int q = tableau->stages;
    cw_radau_nodes(q, tableau->fractions);
    for (int i = 0; i < q; i++) {
        double legendre[MOST], squares = 0;
        cw_legendre(q, tableau->fractions[i], legendre);
        for (int n = 0; n < q; n++) squares += (2 * n + 1) * legendre[n] * legendre[n];
        for (int n = 0; n < q; n++) analysis[n][i] = phi_at_end(n) * legendre[n] / squares;
        tableau->fractions[i] = (1 + tableau->fractions[i]) / 2;
    }
}

/* The Schur form is right to about 1e-14, and a step would multiply every field by the same wrong factor. */
static void keep_constants(cw_tableau *tableau) {
    cw_stage *end = tableau->solves + tableau->solve_count;
    long double complex behind = 1, ahead = 0;
    bool real = tableau->solve_count < tableau->stages;
    for (const cw_stage *solve = tableau->solves; solve < end; solve++) {
        long double complex z = (solve->from_behind * behind + solve->from_ahead * ahead) / solve->s;
        behind += real ? creall(solve->to_behind * z) : solve->to_behind * z;
        ahead += real ? creall(solve->to_ahead * z) : solve->to_ahead * z;
    }
    for (cw_stage *solve = tableau->solves; solve < end; solve++) {
        solve->to_ahead = (double complex)(solve->to_ahead / ahead);
        solve->from_ahead = (double complex)(solve->from_ahead * ahead);
    }
}

cw_status cw_tableau_init(cw_tableau *tableau, int stages, double dt, bool complex_system, cw_error *error) {
    enum { WORK = 8 * MOST };
    *tableau = (cw_tableau){.stages = stages};
    block pair = {.dt = dt};
    place_fractions(tableau, pair.analysis);
    double form[MOST][MOST], vectors[MOST][MOST], real[MOST], imaginary[MOST], work[WORK]; /* by columns */
    for (int n = 0; n < stages; n++)
        for (int m = 0; m < stages; m++)
            form[n][m] = n > m ? phi_at_end(m) * phi_at_end(n) : phi_at_start(m) * phi_at_start(n);
    lapack_int sorted;
    bool found = LAPACKE_dgees_work(LAPACK_COL_MAJOR, 'V', 'N', NULL, stages, form[0], MOST, &sorted, real,
                                    imaginary, vectors[0], MOST, work, WORK, NULL) == 0;
    for (int k = stages - 2; k >= 0; k -= 2) {
        if (!found || !(imaginary[k] > 0))
            return CW_FAIL(error, CW_NUMERICAL, "LAPACK did not find the Schur form of %d stages", stages);
        pair.first = vectors[k];
        pair.second = vectors[k + 1];
        add_block(tableau, &pair, CMPLX(real[k], imaginary[k]), form[k + 1][k], form[k][k + 1],
                  complex_system);
    }
    keep_constants(tableau);
    for (int i = 0; i < stages; i++) {
        cw_dense_output output = cw_tableau_dense_output(tableau, tableau->fractions[i]);
        for (int j = 0; j < tableau->solve_count; j++) tableau->solves[j].values[i] = output.weights[j];
    }
    return CW_OK;
}
