/* Balanced truncation of a sum of exponentials: where the poles of a shorter sum belong. */
#ifndef CW_KERNELS_BALANCE_H
#define CW_KERNELS_BALANCE_H

#include "kernels/kernel.h"

enum { CW_MAX_BALANCED = 96 };

typedef struct {
    int size;         /* 0 where LAPACK did not converge */
    double *strength; /* Hankel singular values, descending: cutting at n errs by about twice strength[n] */
    double *dynamics; /* size x size, by columns; its leading blocks are the truncated systems */
} cw_balanced;

/* `half` is from cw_kernel_halve. States weaker than `negligible` are left out. */
cw_status cw_balance(const cw_kernel *half, double negligible, cw_pool *pool, cw_balanced *system,
                     cw_error *error);

/* The poles of the first `count` states, each conjugate right after its partner in the upper half plane.
 * False where LAPACK did not converge. */
bool cw_balanced_poles(const cw_balanced *system, int count, double *scratch_matrix, double complex *poles);

#endif
