/* Stepping an outgoing wave with the system's own Radau scheme.
 *
 * Let J f be minus the integral of f from y to 1, and W = dV/dy. Integrated once, the equation is
 *
 *     4 n b J dW/dtau = l (l + 1) J (U(b) + J W) - (1 + y)^2 W + a constant,
 *
 * whose Legendre coefficients 1 to l are M w' = A w + l (l + 1) U(b) e_1. J and y are tridiagonal in this
 * basis, so M and A have one diagonal below the main one and three above it. */
#include "radial/fields/outgoing.h"

#include "base/dispatch.h"
#include "base/limits.h"
#include "numerics/quadrature.h"

#include <lapacke.h>
#include <math.h>
#include <string.h>

/* As LAPACK stores a banded matrix. */
enum { BELOW = 1, ABOVE = 3, DIAGONAL = BELOW + ABOVE, BAND = DIAGONAL + BELOW + 1 };

/* LU = s M - A for each solve, with the reciprocals of U's diagonal. */
struct cw_outgoing_factors {
    int degree;
    double complex (*columns)[BAND]; /* [solve][column] */
    lapack_int *pivots;              /* [solve][column] */
    double *mass;                    /* M's entries in column k are +- this */
};

cw_status cw_outgoing_scheme_init(cw_outgoing_scheme *scheme, double radius, double index, int stages,
                                  double dt, cw_error *error) {
    scheme->radius = radius;
    scheme->index = index;
    scheme->dt = dt;
    CW_TRY(cw_tableau_init(&scheme->tableau, stages, dt, false, error));
    scheme->nodes[0] = -1;
    for (int i = 0; i < stages; i++) scheme->nodes[i + 1] = 2 * scheme->tableau.fractions[i] - 1;
    cw_barycentric(stages + 1, scheme->nodes, scheme->barycentric);
    cw_differentiation(stages + 1, scheme->nodes, scheme->barycentric, scheme->slopes);
    return CW_OK;
}

/* The coefficient of P_i in J P_k = (P_(k+1) - P_(k-1)) / (2 k + 1), where P_(-1) stands for P_0. */
static double integral(int i, int k) {
    return (i == k + 1 ? 1.0 : i == (k > 0 ? k - 1 : 0) ? -1.0 : 0.0) / (2 * k + 1);
}

/* The coefficient of P_i in (1 + y) P_k = P_k + ((k + 1) P_(k+1) + k P_(k-1)) / (2 k + 1). */
static double product(int i, int k) {
    return i == k ? 1 : (i == k + 1 ? k + 1.0 : i == k - 1 ? k : 0.0) / (2 * k + 1);
}

static double stiffness(int degree, int i, int k) {
    double sum = 0;
    for (int m = k > 0 ? k - 1 : 0; m <= k + 1; m++)
        sum += degree * (degree + 1.0) * integral(i, m) * integral(m, k) - product(i, m) * product(m, k);
    return sum;
}

cw_status cw_outgoing_factor(const cw_outgoing_scheme *scheme, int degree, cw_pool *pool,
                             const cw_outgoing_factors **factors, cw_error *error) {
    const double mass = 4 * scheme->index * scheme->radius;
    cw_outgoing_factors *made;
    CW_ALLOCATE(pool, made, 1, error);
    CW_ALLOCATE(pool, made->columns, scheme->tableau.solve_count * degree, error);
    CW_ALLOCATE(pool, made->pivots, scheme->tableau.solve_count * degree, error);
    CW_ALLOCATE(pool, made->mass, degree, error);
    made->degree = degree;
    for (int k = 0; k < degree; k++) {
        made->mass[k] = mass / (2 * k + 1);
        for (int row = k > ABOVE ? k - ABOVE : 0; row <= k + BELOW && row < degree; row++) {
            const double M = mass * integral(row + 1, k), A = stiffness(degree, row + 1, k);
            for (int j = 0; j < scheme->tableau.solve_count; j++)
                made->columns[j * degree + k][DIAGONAL + row - k] = scheme->tableau.solves[j].s * M - A;
        }
    }
    for (ptrdiff_t j = 0; j < scheme->tableau.solve_count; j++) {
        double complex(*columns)[BAND] = made->columns + j * degree;
        if (LAPACKE_zgbtrf_work(LAPACK_COL_MAJOR, degree, degree, BELOW, ABOVE, *columns, BAND,
                                made->pivots + j * degree))
            return CW_FAIL(error, CW_NUMERICAL, "the outgoing wave of degree %d cannot be stepped", degree);
        for (int k = 0; k < degree; k++) columns[k][DIAGONAL] = 1 / columns[k][DIAGONAL];
    }
    *factors = made;
    return CW_OK;
}

/* Without C's recovery of infinities, which keeps a loop from being fast. */
static inline double complex times(double complex a, double complex b) {
    return CMPLX(creal(a) * creal(b) - cimag(a) * cimag(b), creal(a) * cimag(b) + cimag(a) * creal(b));
}

/* What zgbtrs does, without its call of BLAS for every row. */
static void substitute(const cw_outgoing_factors *factors, ptrdiff_t solve, double complex *z) {
    const int count = factors->degree;
    double complex(*columns)[BAND] = factors->columns + solve * count;
    const lapack_int *pivots = factors->pivots + solve * count;
    for (int k = 0; k + 1 < count; k++) {
        const bool swapped = pivots[k] != k + 1;
        const double complex pivot = z[k + swapped], other = z[k + !swapped];
        z[k] = pivot;
        z[k + 1] = other - times(columns[k][DIAGONAL + 1], pivot);
    }
    for (int k = count - 1; k >= 0; k--) {
        double complex sum = z[k];
        for (int d = count - 1 - k < DIAGONAL ? count - 1 - k : DIAGONAL; d > 0; d--)
            sum -= times(columns[k + d][DIAGONAL - d], z[k + d]);
        z[k] = times(sum, columns[k][DIAGONAL]);
    }
}

static double slope_at(const cw_outgoing_scheme *scheme, ptrdiff_t node, const double *row) {
    const int count = scheme->tableau.stages + 1;
    double slope = 0;
    for (int i = 0; i < count; i++) slope += scheme->slopes[node * count + i] * row[i];
    return slope;
}

void cw_outgoing_step(const cw_outgoing_scheme *scheme, const cw_outgoing_factors *factors,
                      const double (*state)[2], const double *trace, double *table) {
    const int degree = factors->degree, stages = scheme->tableau.stages;
    const ptrdiff_t width = stages + 2;
    double behind[CW_MAX_DEGREE], ahead[CW_MAX_DEGREE];
    double complex z[CW_MAX_DEGREE];
    memset(table, 0, (size_t)(degree * width) * sizeof *table);
    for (int k = 0; k < degree; k++) {
        behind[k] = state[k][0];
        ahead[k] = 0;
    }
    for (int j = 0; j < scheme->tableau.solve_count; j++) {
        const cw_stage *solve = &scheme->tableau.solves[j];
        double complex forcing = 0;
        double re[CW_MAX_STAGES], im[CW_MAX_STAGES];
        for (int i = 0; i < stages; i++) {
            forcing += solve->forcing[i] * trace[i];
            re[i] = creal(solve->values[i]);
            im[i] = cimag(solve->values[i]);
        }
        for (int k = 0; k < degree; k++) {
            z[k] = factors->mass[k] * (solve->from_behind * behind[k] + solve->from_ahead * ahead[k]);
            if (k >= 2) z[k - 2] -= z[k];
        }
        z[0] += degree * (degree + 1.0) * forcing;
        substitute(factors, j, z);
        for (int k = 0; k < degree; k++) {
            behind[k] += creal(times(solve->to_behind, z[k]));
            ahead[k] += creal(times(solve->to_ahead, z[k]));
            double *row = table + k * width + 1;
#pragma omp simd
            for (int i = 0; i < stages; i++) row[i] += re[i] * creal(z[k]) - im[i] * cimag(z[k]);
        }
    }
    memcpy(table + degree * width + 1, trace, (size_t)stages * sizeof *trace);
    for (int k = 0; k <= degree; k++, table += width) {
        table[0] = state[k][0];
        table[stages + 1] = state[k][1] - slope_at(scheme, 0, table);
    }
}

void cw_outgoing_end(const cw_outgoing_scheme *scheme, int degree, const double *table, double (*state)[2]) {
    const int stages = scheme->tableau.stages;
    for (int k = 0; k <= degree; k++, table += stages + 2) {
        state[k][0] = table[stages];
        state[k][1] = slope_at(scheme, stages, table);
    }
}

/* ---- Values ---- */

// NOLINTNEXTLINE(bugprone-macro-parentheses): the argument is a name
#define EACH_RADIUS(i) _Pragma("omp simd") for (int i = 0; i < CW_RADII; i++)

cw_status cw_outgoing_at_radii(const cw_outgoing_scheme *scheme, int lmax, const double radii[CW_RADII],
                               cw_pool *pool, cw_outgoing_weights *weights, cw_error *error) {
    CW_ALLOCATE(pool, weights->legendre, 2 * (lmax + 2), error);
    double(*P)[CW_RADII] = weights->legendre, (*integrals)[CW_RADII] = weights->integrals = P + lmax + 2;
    EACH_RADIUS(i) {
        const double x = scheme->radius / radii[i];
        weights->stretch[i] = -2 * x / radii[i];
        P[0][i] = 1;
        P[1][i] = 2 * x - 1;
        integrals[0][i] = 2 * (x - 1);
    }
    for (int k = 1; k < lmax; k++) {
        const double rise = (2 * k + 1.0) / (k + 1), fall = k / (k + 1.0), scale = 1 / (2 * k + 1.0);
        EACH_RADIUS(i) {
            P[k + 1][i] = rise * P[1][i] * P[k][i] - fall * P[k - 1][i];
            integrals[k][i] = scale * (P[k + 1][i] - P[k - 1][i]);
        }
    }
    return CW_OK;
}

/* The slope of a step's polynomial is exact to the scheme's order at the stages. With the slope that the step
 * before ended with, it is interpolated as accurately as the values are. */
void cw_outgoing_at_times(const cw_outgoing_scheme *scheme, const double places[CW_RADII],
                          cw_outgoing_weights *weights) {
    const int count = scheme->tableau.stages + 1;
    double(*value)[CW_RADII] = weights->in_time[0], (*rate)[CW_RADII] = weights->in_time[1];
    memset(weights->in_time, 0, sizeof weights->in_time);
    for (int i = 0; i < CW_RADII; i++) {
        double basis[CW_TIME_NODES];
        if (isnan(places[i])) continue;
        cw_lagrange(count, scheme->nodes, scheme->barycentric, places[i], basis);
        for (int node = 0; node < count; node++) value[node][i] = basis[node];
    }
    const double scale = 2 / scheme->dt;
    for (int node = 0; node < count; node++)
        for (int other = 0; other < count; other++) {
            EACH_RADIUS(i) rate[other][i] += scale * scheme->slopes[node * count + other] * value[node][i];
        }
    EACH_RADIUS(i) rate[count][i] = scale * value[0][i];
}

/* dU/dt = dV/dtau, and dU/dr = W dy/dr - n dV/dtau. */
static void read_table(cw_outgoing_reading *self) {
    const cw_outgoing_weights *weights = self->weights;
    const int width = self->scheme->tableau.stages + 2;
    const double *row = self->table + (ptrdiff_t)self->degree * width;
    double rate[CW_RADII], value[CW_RADII], W[CW_RADII] = {0}, term[CW_RADII];
    cw_combine(width, row, *weights->in_time[1], rate);
    cw_combine(width - 1, row, *weights->in_time[0], value);
    for (int k = self->degree - 1; k >= 0; k--) {
        row -= width;
        cw_combine(width, row, *weights->in_time[1], term);
        EACH_RADIUS(i) rate[i] += weights->integrals[k][i] * term[i];
        if (self->rate_only) continue;
        cw_combine(width - 1, row, *weights->in_time[0], term);
        EACH_RADIUS(i) {
            value[i] += weights->integrals[k][i] * term[i];
            W[i] += weights->legendre[k][i] * term[i];
        }
    }
    EACH_RADIUS(i) {
        self->rate[i] = rate[i];
        self->value[i] = value[i];
        self->slope[i] = weights->stretch[i] * W[i] - self->scheme->index * rate[i];
    }
}

CW_DISPATCH(dispatch_reading, read_table, cw_outgoing_reading *)

void cw_outgoing_read(cw_vector_choice vector, cw_outgoing_reading *reading) {
    dispatch_reading(vector, reading);
}
