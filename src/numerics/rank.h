/* Low-rank factorization of a matrix of histories or profiles. */
#ifndef CW_NUMERICS_RANK_H
#define CW_NUMERICS_RANK_H

#include "base/pool.h"

/* matrix = basis^T factors. */
typedef struct {
    int rank;
    double *basis;   /* [rank][rows], orthonormal */
    double *factors; /* [rank][columns] */
} cw_low_rank;

/* Factors matrix[rows][columns] and leaves the rest in it, each column with a norm below `threshold`.
 * The rank is the least possible, or a few more where the terms span over six digits. */
cw_status cw_low_rank_new(int rows, int columns, double *matrix, double threshold, cw_pool *pool,
                          cw_low_rank *result, cw_error *error);

/* Gram-Schmidt with pivoting on vectors[count][length], which it overwrites, until each remainder is shorter
 * than `threshold`. Unlike LAPACK's dgeqp3 it stops at the rank. Fills `pivots` and the rows of R in
 * vectors^T = Q R, as [rank][count]; both need room for the lesser of count and length. */
cw_status cw_pivot(int count, int length, double *vectors, double threshold, size_t *pivots, double *triangle,
                   size_t *rank, cw_error *error);

/* Replaces vectors[count][length], count <= length, by an orthonormal basis of a space that holds them. */
cw_status cw_orthonormalize(int count, int length, double *vectors, cw_error *error);

#endif
