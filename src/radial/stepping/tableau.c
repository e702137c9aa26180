/* Radau IIA collocation, diagonalized in closed form.
 *
 * With p the polynomial whose zeros are the q collocation points, a step of y' = z y has
 * y(x) = N(x, z) / N(0, z), where N(x, z) = sum over k of p^(k)(x) z^(q - k). The solves sit at the poles
 * in z and the weights are the residues. These reach 1e5, so they are found in extended precision: an
 * eigensolver's rounding would return at every step. */
#include "radial/stepping/tableau.h"

#include "numerics/quadrature.h"
#include "numerics/vector.h"

#include <lapacke.h>

typedef long double complex wide;

static long double binomial(int n, int k) {
    long double value = 1;
    for (int i = 0; i < k; i++) value = value * (n - i) / (i + 1);
    return value;
}

/* The coefficient of x^power in N(x, z). */
static wide numerator(const cw_tableau *tableau, int power, wide z, wide *slope) {
    wide value = 0;
    long double falling = 1;
    *slope = 0;
    for (int k = 0; k <= tableau->stages; k++) {
        if (k > 0) falling *= power + k;
        *slope = *slope * z + value;
        value = value * z + (power + k <= tableau->stages ? falling * tableau->polynomial[power + k] : 0);
    }
    return value;
}

/* The zeros of N(0, z) above the real axis, by Aberth's iteration. */
static void find_poles(const cw_tableau *tableau, wide *poles) {
    enum { ITERATIONS = 50 };
    int half = tableau->stages / 2;
    for (int j = 0; j < half; j++) poles[j] = 1.4 * tableau->stages * cexp(I * 1.2 * (j + 0.5) / half);
    long double moved = 1;
    for (int iteration = 0; iteration < ITERATIONS && moved > 1e-11L; iteration++) {
        moved = 0;
        for (int j = 0; j < half; j++) {
            wide slope, value = numerator(tableau, 0, poles[j], &slope), repulsion = 0;
            for (int k = 0; k < half; k++)
                repulsion += 1 / (poles[j] - conjl(poles[k])) + (k == j ? 0 : 1 / (poles[j] - poles[k]));
            wide step = value / (slope - value * repulsion);
            poles[j] -= step;
            moved = fmaxl(moved, cabsl(step));
        }
    }
}

cw_blend cw_tableau_blend(const cw_tableau *tableau, double fraction) {
    int half = tableau->stages / 2;
    long double start = 0;
    for (int k = tableau->stages; k >= 0; k--) start = start * fraction + tableau->polynomial[k];
    cw_blend blend = {.start = (double)(start / tableau->polynomial[0])};
    for (int j = 0; j < half; j++) {
        wide residue = 0;
        for (int k = tableau->stages; k >= 0; k--) residue = residue * fraction + tableau->residues[j][k];
        blend.weights[j] = (double complex)(residue * (tableau->solves == half ? -2 : -1) / tableau->dt);
        if (tableau->solves > half) blend.weights[half + j] = conj(blend.weights[j]);
    }
    return blend;
}

/* The forcing is the inverse of the map from the solves to the values at the collocation points. */
static cw_status invert_blends(cw_tableau *tableau, cw_error *error) {
    int q = tableau->stages, half = q / 2;
    double map[CW_MAX_STAGES][CW_MAX_STAGES], inverse[CW_MAX_STAGES][CW_MAX_STAGES] = {{0}};
    double both = tableau->solves == half ? 1 : 2;
    lapack_int pivots[CW_MAX_STAGES];
    for (int i = 0; i < q; i++) {
        cw_blend blend = cw_tableau_blend(tableau, tableau->fractions[i]);
        for (int j = 0; j < half; j++) {
            map[j][i] = both * creal(blend.weights[j]);
            map[half + j][i] = -both * cimag(blend.weights[j]);
        }
        inverse[i][i] = 1;
    }
    if (LAPACKE_dgesv_work(LAPACK_COL_MAJOR, q, q, map[0], CW_MAX_STAGES, pivots, inverse[0], CW_MAX_STAGES))
        return CW_FAIL(error, CW_NUMERICAL, "the time step %g is beyond the range of numbers", tableau->dt);
    for (int j = 0; j < half; j++)
        for (int i = 0; i < q; i++) {
            tableau->forcing[j][i] = CMPLX(inverse[i][j], inverse[i][half + j]);
            tableau->forcing[half + j][i] = conj(tableau->forcing[j][i]);
        }
    return CW_OK;
}

cw_status cw_tableau_init(cw_tableau *tableau, int stages, double dt, bool complex_system, cw_error *error) {
    int half = stages / 2;
    *tableau = (cw_tableau){stages, complex_system ? stages : half, .dt = dt};
    cw_radau_nodes(stages, tableau->fractions);
    for (int i = 0; i < stages; i++) tableau->fractions[i] = (1 + tableau->fractions[i]) / 2;
    /* p(x) = P_q(2x - 1) - P_(q-1)(2x - 1), whose coefficients are whole numbers. */
    for (int k = 0; k <= stages; k++)
        tableau->polynomial[k] = (k % 2 ? -1 : 1) * (binomial(stages, k) * binomial(stages + k, k) +
                                                     binomial(stages - 1, k) * binomial(stages - 1 + k, k));
    wide poles[CW_MAX_STAGES / 2];
    find_poles(tableau, poles);
    for (int j = 0; j < half; j++) {
        wide slope, unused;
        numerator(tableau, 0, poles[j], &slope);
        for (int k = 1; k <= stages; k++)
            tableau->residues[j][k] = numerator(tableau, k, poles[j], &unused) / slope;
        tableau->s[j] = (double complex)(poles[j] / dt);
        tableau->s[half + j] = conj(tableau->s[j]);
    }
    return invert_blends(tableau, error);
}
