/* Polynomials on the reference triangle x, y >= 0, x + y <= 1.
 *
 * The field of azimuthal order m > 0 is written with a scalar u and a vector w in the half plane:
 *
 *     (E_rho, E_z) = (grad(rho u) + rho w) exp(i m phi),       E_phi = i m u exp(i m phi).
 *
 * The part of u is a gradient in space, so the curl depends on w alone, low frequencies lose no digits, and
 * the axis needs no condition. At polynomial order p, u is continuous and of degree p, and w is in Nedelec's
 * first space, with a continuous tangential part. The functions are hierarchical, as in S. Zaglmayr's thesis,
 * "High order finite element methods for electromagnetic field computation" (Linz, 2006): those of a lower
 * order come first, so each triangle and each edge can have an order of its own.
 *
 * node   What a function belongs to: vertex 0 to 2, side 3 to 5 (mesh.h), or the triangle's interior.
 * rule   Gauss points for one order, with all functions tabulated at them. */
#ifndef CW_REVOLUTION_BASIS_H
#define CW_REVOLUTION_BASIS_H

#include "base/pool.h"
#include "revolution/tuning.h"

enum {
    CW_INTERIOR = 6,
    CW_MOST_SCALARS = (CW_HIGHEST_ORDER + 1) * (CW_HIGHEST_ORDER + 2) / 2,
    CW_MOST_FUNCTIONS = CW_MOST_SCALARS + CW_HIGHEST_ORDER * (CW_HIGHEST_ORDER + 2),
    CW_MOST_SIDE_POINTS = CW_HIGHEST_ORDER + CW_SPARE_POINTS,
    CW_MOST_POINTS = CW_MOST_SIDE_POINTS * CW_MOST_SIDE_POINTS
};

/* The functions of u up to an order, and also the polynomials up to a degree. */
static inline int cw_scalar_count(int order) {
    return (order + 1) * (order + 2) / 2;
}

static inline int cw_vector_count(int order) {
    return order * (order + 2);
}

typedef struct {
    bool vector; /* of w */
    int index;   /* among those of u, or of w */
    int node, order;
} cw_shape_function;

typedef struct {
    cw_shape_function all[CW_MOST_FUNCTIONS], scalars[CW_MOST_SCALARS]; /* by ascending order */
    /* P_(j+1) = ([0] x + [1]) P_j - [2] P_(j-1) for Jacobi's P^(2i+1, 0), by i and j. */
    double jacobi[CW_HIGHEST_ORDER + 1][CW_HIGHEST_ORDER + 1][3];
    double norms[CW_MOST_SCALARS];
} cw_shapes;

void cw_shapes_init(cw_shapes *shapes);

/* Dubiner's polynomials up to a degree, lower degrees first. They are orthogonal, with a mean square of 1. */
void cw_orthogonal_at(const cw_shapes *shapes, int degree, const double at[2], double *values);

typedef struct {
    int side, count; /* side^2 points; point i side + j is x = (1 - g_i) g_j, y = g_i for Gauss's g */
    double (*points)[2];
    double *weights;                                                     /* which sum to 1 / 2 */
    double nodes[CW_MOST_SIDE_POINTS], barycentric[CW_MOST_SIDE_POINTS]; /* of 2 g - 1 */
    double *differentiation; /* by g, as of cw_differentiation, but for a factor */
    double *scalars;         /* [function][u, du/dx, du/dy][point] */
    double *vectors;         /* [function][w_x, w_y, curl w][point] */
    double *projection;      /* [polynomial][point]: gives its coefficient from values */
} cw_rule;

cw_status cw_rule_new(const cw_shapes *shapes, int order, cw_pool *pool, cw_rule *rule, cw_error *error);

/* Along a side, at the fraction s from its first vertex: the functions of u of orders 2 and up, by order, and
 * their derivatives by s. Those derivatives are also w's part along the side, which is 1 for order 1. */
void cw_side_functions(int order, double s, double *values, double *slopes);

#endif
