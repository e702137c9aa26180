/* Gauss rules by Newton's method. GSL has no Lobatto or Radau rule, and its Gauss weights lose digits
 * at sizes that it does not tabulate. */
#include "numerics/quadrature.h"

#include "numerics/polynomial.h"
#include "numerics/vector.h"

enum { NEWTON_STEPS = 20 };

static cw_polynomial legendre_at(int n, double x) {
    cw_polynomial p = CW_POLYNOMIAL_ZERO;
    for (int l = 0; l < n; l++) p = cw_polynomial_next(p, l, x);
    return p;
}

static double gauss_step(int n, double x) {
    cw_polynomial p = legendre_at(n, x);
    return p.value / p.slope;
}

/* The zeros of (1 - x^2) P_n' = n (P_(n-1) - x P_n), whose slope is -n (n + 1) P_n. */
static double lobatto_step(int n, double x) {
    cw_polynomial p = legendre_at(n, x);
    return (x * p.value - p.below) / ((n + 1) * p.value);
}

static double radau_step(int n, double x) {
    cw_polynomial p = legendre_at(n, x);
    return (p.value - p.below) / (p.slope - p.slope_below);
}

static double root(double (*step)(int, double), int n, double x) {
    for (int i = 0; i < NEWTON_STEPS; i++) {
        double change = step(n, x);
        x -= change;
        if (fabs(change) < 1e-15) break;
    }
    return x;
}

void cw_gauss(int count, double *nodes, double *weights) {
    for (int i = 0; i < (count + 1) / 2; i++) {
        double x = 2 * i + 1 == count ? 0 : root(gauss_step, count, cos(CW_PI * (i + 0.75) / (count + 0.5)));
        double slope = legendre_at(count, x).slope;
        nodes[i] = -x;
        nodes[count - 1 - i] = x;
        weights[i] = weights[count - 1 - i] = 2 / ((1 - x) * (1 + x) * slope * slope);
    }
}

void cw_lobatto(int count, double *nodes, double *weights) {
    int n = count - 1;
    for (int i = 0; i < count; i++) {
        nodes[i] = root(lobatto_step, n, -cos(CW_PI * i / n));
        double value = legendre_at(n, nodes[i]).value;
        weights[i] = 2 / (n * count * value * value);
    }
}

void cw_radau_nodes(int count, double *nodes) {
    nodes[count - 1] = 1;
    for (int i = 1; i < count; i++)
        nodes[count - 1 - i] = root(radau_step, count, cos(CW_PI * (i + 0.25) / count));
}

void cw_legendre(int count, double x, double *values) {
    cw_polynomial p = CW_POLYNOMIAL_ZERO;
    for (int l = 0; l < count; l++) {
        values[l] = p.value;
        p = cw_polynomial_next(p, l, x);
    }
}

void cw_barycentric(int count, const double *nodes, double *barycentric) {
    for (int j = 0; j < count; j++) {
        double product = 1;
        for (int k = 0; k < count; k++)
            if (k != j) product *= 2 * (nodes[j] - nodes[k]);
        barycentric[j] = 1 / product;
    }
}

void cw_lagrange(int count, const double *nodes, const double *barycentric, double x, double *basis) {
    double sum = 0;
    for (int j = 0; j < count; j++) {
        if (fabs(x - nodes[j]) < 1e-100) {
            for (int k = 0; k < count; k++) basis[k] = k == j;
            return;
        }
        basis[j] = barycentric[j] / (x - nodes[j]);
        sum += basis[j];
    }
    for (int j = 0; j < count; j++) basis[j] /= sum;
}

void cw_differentiation(int count, const double *nodes, const double *barycentric, double *matrix) {
    for (int i = 0; i < count; i++) {
        double sum = 0;
        for (int j = 0; j < count; j++) {
            if (j == i) continue;
            matrix[i * count + j] = barycentric[j] / (barycentric[i] * (nodes[i] - nodes[j]));
            sum += matrix[i * count + j];
        }
        matrix[i * count + i] = -sum;
    }
}
