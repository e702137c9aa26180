/* The zeros behind the boundary kernels. With u(z) = sqrt(z) K_(l+1/2)(z), an outgoing wave is u(s r). */
#ifndef CW_KERNELS_ZEROS_H
#define CW_KERNELS_ZEROS_H

#include <complex.h>
#include <stddef.h>

typedef enum {
    CW_ZEROS_SIGMA, /* the l zeros of u, and so of K */
    CW_ZEROS_RHO    /* the l + 1 zeros of u', and so of K / 2 + z K' */
} cw_zeros_kind;

static inline size_t cw_zero_count(cw_zeros_kind kind, int degree) {
    return (size_t)degree + (kind == CW_ZEROS_RHO);
}

/* By ascending imaginary part, in exact conjugate pairs. The cost is O(degree). */
void cw_kernel_zeros(cw_zeros_kind kind, int degree, double complex *zeros);

#endif
