/* Gauss rules by Newton's method. GSL has no Lobatto or Radau rule, and its Gauss weights lose digits
 * at sizes that it does not tabulate. */
#include "numerics/quadrature.h"

#include "numerics/vector.h"

enum { NEWTON_STEPS = 20 };

/* P_n, P_(n-1) and their slopes. */
typedef struct {
    double value, slope, lower, lower_slope;
} legendre_pair;

static legendre_pair legendre_at(int n, double x) {
    legendre_pair p = {1, 0, 0, 0};
    for (int k = 0; k < n; k++)
        p = (legendre_pair){((2 * k + 1) * x * p.value - k * p.lower) / (k + 1),
                            (k + 1) * p.value + x * p.slope, p.value, p.slope};
    return p;
}

static double gauss_step(int n, double x) {
    legendre_pair p = legendre_at(n, x);
    return p.value / p.slope;
}

/* The zeros of (1 - x^2) P_n' = n (P_(n-1) - x P_n), whose slope is -n (n + 1) P_n. */
static double lobatto_step(int n, double x) {
    legendre_pair p = legendre_at(n, x);
    return (x * p.value - p.lower) / ((n + 1) * p.value);
}

static double radau_step(int n, double x) {
    legendre_pair p = legendre_at(n, x);
    return (p.value - p.lower) / (p.slope - p.lower_slope);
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
    double value = 1, lower = 0;
    for (int k = 0; k < count; k++) {
        values[k] = value;
        value = ((2 * k + 1) * x * value - k * lower) / (k + 1);
        lower = values[k];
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
