/* Hierarchical functions on a triangle. */
#include "revolution/elements/basis.h"

#include "numerics/quadrature.h"
#include "revolution/meshing/mesh.h"

#include <math.h>

static void list_functions(cw_shapes *shapes) {
    int count = 0, counts[2] = {0, 0};
    for (int order = 1; order <= CW_HIGHEST_ORDER; order++)
        for (int vector = 0; vector < 2; vector++) {
            const int inside = order == 1 ? 0 : vector ? 2 * order - 2 : order - 2;
            for (int i = 0; i < 3 + inside; i++) {
                const int node = i >= 3 ? CW_INTERIOR : order == 1 && !vector ? i : 3 + i;
                shapes->all[count++] = (cw_shape_function){vector, counts[vector], node, order};
                if (!vector) shapes->scalars[counts[0]] = shapes->all[count - 1];
                counts[vector]++;
            }
        }
}

void cw_shapes_init(cw_shapes *shapes) {
    list_functions(shapes);
    for (int i = 0; i <= CW_HIGHEST_ORDER; i++)
        for (int j = 0; j <= CW_HIGHEST_ORDER; j++) { /* DLMF 18.9.2 */
            const double alpha = 2 * i + 1, sum = 2 * j + alpha, below = 2 * (j + 1) * (j + alpha + 1) * sum;
            shapes->jacobi[i][j][0] = (sum + 1) * (sum + 2) * sum / below;
            shapes->jacobi[i][j][1] = (sum + 1) * alpha * alpha / below;
            shapes->jacobi[i][j][2] = 2 * (j + alpha) * j * (sum + 2) / below;
            if (i + j <= CW_HIGHEST_ORDER)
                shapes->norms[cw_scalar_count(i + j - 1) + j] = sqrt((2 * i + 1) * (i + j + 1));
        }
}

void cw_orthogonal_at(const cw_shapes *shapes, int degree, const double at[2], double *values) {
    const double t = 1 - at[1], x = 2 * at[0] - t, y = 2 * at[1] - 1;
    double legendre = 1, legendre_before = 0; /* t^i P_i(x / t) */
    for (int i = 0; i <= degree; i++) {
        double value = legendre, before = 0;
        for (int j = 0, index = cw_scalar_count(i - 1); i + j <= degree; j++, index += i + j + 1) {
            values[index] = shapes->norms[index] * value;
            const double *step = shapes->jacobi[i][j],
                         next = (step[0] * y + step[1]) * value - step[2] * before;
            before = value;
            value = next;
        }
        const double next = ((2 * i + 1) * x * legendre - i * t * t * legendre_before) / (i + 1);
        legendre_before = legendre;
        legendre = next;
    }
}

void cw_side_functions(int order, double s, double *values, double *slopes) {
    double legendre[CW_HIGHEST_ORDER + 1];
    cw_legendre(order + 1, 2 * s - 1, legendre);
    slopes[1] = 1;
    for (int k = 2; k <= order; k++) {
        values[k] = (legendre[k] - legendre[k - 2]) / (2 * k - 1);
        slopes[k] = 2 * legendre[k - 1];
    }
}

/* A value with its gradient. */
typedef struct {
    double v, x, y;
} jet;

static jet times(jet a, jet b) {
    return (jet){a.v * b.v, a.x * b.v + a.v * b.x, a.y * b.v + a.v * b.y};
}

static jet combine(double p, jet a, double q, jet b) {
    return (jet){p * a.v + q * b.v, p * a.x + q * b.x, p * a.y + q * b.y};
}

/* t^k L_k(x / t) by k, for x = b - a and t = a + b, where L_k is the integral of P_(k-1). */
static void integrated_legendre(int order, jet a, jet b, jet *values) {
    const jet x = combine(1, b, -1, a), t = combine(1, a, 1, b), square = times(t, t);
    values[0] = (jet){-1, 0, 0};
    values[1] = x;
    for (int k = 2; k <= order; k++)
        values[k] =
            combine((2.0 * k - 3) / k, times(x, values[k - 1]), (3.0 - k) / k, times(square, values[k - 2]));
}

/* a grad b - b grad a, and its curl, in place of v, x and y. */
static jet rotational(jet a, jet b) {
    return (jet){a.v * b.x - b.v * a.x, a.v * b.y - b.v * a.y, 2 * (a.x * b.y - a.y * b.x)};
}

static jet gradient(jet a) {
    return (jet){a.x, a.y, 0};
}

/* In the order of list_functions. */
static void functions_at(const cw_shapes *shapes, int order, const double at[2], jet *u, jet *w) {
    const jet lambda[3] = {{1 - at[0] - at[1], -1, -1}, {at[0], 1, 0}, {at[1], 0, 1}},
              y = {2 * at[1] - 1, 0, 2};
    jet sides[3][CW_HIGHEST_ORDER + 1], rising[CW_HIGHEST_ORDER][CW_HIGHEST_ORDER + 1];
    for (int side = 0; side < 3; side++) {
        const jet a = lambda[cw_side_vertex(side, 0)], b = lambda[cw_side_vertex(side, 1)];
        integrated_legendre(order, a, b, sides[side]);
        *u++ = lambda[side];
        *w++ = rotational(a, b);
    }
    for (int i = 0; i < order; i++) { /* lambda_2 P_j^(2i+1, 0)(y), at j + 1 */
        rising[i][0] = (jet){0};
        rising[i][1] = lambda[2];
        for (int j = 0; j + 1 < order; j++) {
            const double *step = shapes->jacobi[i][j];
            const jet linear = combine(step[0], y, step[1], (jet){1, 0, 0});
            rising[i][j + 2] = combine(1, times(linear, rising[i][j + 1]), -step[2], rising[i][j]);
        }
    }
    const jet whitney = rotational(lambda[0], lambda[1]);
    for (int n = 2; n <= order; n++) {
        for (int side = 0; side < 3; side++) *w++ = gradient(*u++ = sides[side][n]);
        for (int k = 2; k < n; k++) *w++ = gradient(*u++ = times(sides[0][k], rising[k - 1][n - k]));
        for (int k = 2; k <= n; k++) *w++ = rotational(sides[0][k], rising[k - 1][n - k + 1]);
        const jet factor = rising[1][n - 1];
        *w++ = (jet){factor.v * whitney.v, factor.v * whitney.x,
                     factor.v * whitney.y + factor.x * whitney.x - factor.y * whitney.v};
    }
}

static void store(const jet *functions, int count, int point, int points, double *table) {
    for (int i = 0; i < count; i++) {
        table[(3 * i) * points + point] = functions[i].v;
        table[(3 * i + 1) * points + point] = functions[i].x;
        table[(3 * i + 2) * points + point] = functions[i].y;
    }
}

cw_status cw_rule_new(const cw_shapes *shapes, int order, cw_pool *pool, cw_rule *rule, cw_error *error) {
    const int side = order + CW_SPARE_POINTS, count = side * side, scalars = cw_scalar_count(order);
    *rule = (cw_rule){.side = side, .count = count};
    CW_ALLOCATE(pool, rule->points, count, error);
    CW_ALLOCATE(pool, rule->weights, count, error);
    CW_ALLOCATE(pool, rule->differentiation, count, error);
    CW_ALLOCATE(pool, rule->scalars, 3 * count * scalars, error);
    CW_ALLOCATE(pool, rule->vectors, 3 * count * cw_vector_count(order), error);
    CW_ALLOCATE(pool, rule->projection, count * scalars, error);
    double *nodes = rule->nodes, *barycentric = rule->barycentric, weights[CW_MOST_SIDE_POINTS];
    cw_gauss(side, nodes, weights);
    cw_barycentric(side, nodes, barycentric);
    cw_differentiation(side, nodes, barycentric, rule->differentiation);
    for (int q = 0; q < count; q++) {
        double *at = rule->points[q], polynomials[CW_MOST_SCALARS] = {0};
        at[1] = (1 + nodes[q / side]) / 2;
        at[0] = (1 - at[1]) * (1 + nodes[q % side]) / 2;
        rule->weights[q] = weights[q / side] * weights[q % side] * (1 - at[1]) / 4;
        jet u[CW_MOST_SCALARS] = {0}, w[CW_MOST_FUNCTIONS - CW_MOST_SCALARS] = {0};
        functions_at(shapes, order, at, u, w);
        store(u, scalars, q, count, rule->scalars);
        store(w, cw_vector_count(order), q, count, rule->vectors);
        cw_orthogonal_at(shapes, order, at, polynomials);
        for (int i = 0; i < scalars; i++)
            rule->projection[i * count + q] = 2 * rule->weights[q] * polynomials[i];
    }
    return CW_OK;
}
