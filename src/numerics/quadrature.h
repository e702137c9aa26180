/* Gauss rules and polynomial interpolation on [-1, 1]. Nodes ascend. */
#ifndef CW_NUMERICS_QUADRATURE_H
#define CW_NUMERICS_QUADRATURE_H

/* Gauss-Legendre: exact to degree 2 count - 1. */
void cw_gauss(int count, double *nodes, double *weights);

/* Gauss-Lobatto, with both ends: exact to degree 2 count - 3. */
void cw_lobatto(int count, double *nodes, double *weights);

/* Gauss-Radau nodes, with the end +1. */
void cw_radau_nodes(int count, double *nodes);

/* values[k] = P_k(x) for k < count. */
void cw_legendre(int count, double x, double *values);

/* The barycentric weights of any nodes, for the two functions below. */
void cw_barycentric(int count, const double *nodes, double *barycentric);

/* basis[j] is the Lagrange polynomial of node j at x. */
void cw_lagrange(int count, const double *nodes, const double *barycentric, double x, double *basis);

/* matrix[i count + j] is the slope at node i of the Lagrange polynomial of node j. */
void cw_differentiation(int count, const double *nodes, const double *barycentric, double *matrix);

#endif
