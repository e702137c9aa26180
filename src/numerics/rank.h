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

/* Replaces vectors[count][length], count <= length, by an orthonormal basis of a space that holds them. */
cw_status cw_orthonormalize(int count, int length, double *vectors, cw_error *error);

#endif
