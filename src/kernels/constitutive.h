/* The dispersive constitutive operator of any symmetric positive tensor: from D to E, or from B to H. */
#ifndef CW_KERNELS_CONSTITUTIVE_H
#define CW_KERNELS_CONSTITUTIVE_H

#include "kernels/kernel.h"

/* E is the sum over i of axes[i] (kernels[i] * (axes[i] . D)). */
typedef struct {
    double values[3], axes[3][3]; /* the tensor's eigenvalues, ascending, and its unit eigenvectors */
    cw_kernel kernels[3];
} cw_constitutive;

/* An eigenvalue v of 1 or more stays as it is. One below 1 becomes 1 + omega^2 (1 - v) / (s (s + gamma)),
 * which is v at the frequency omega, up to the loss. `tensor` holds three rows of three. */
cw_status cw_constitutive_new(const double tensor[9], double omega, double gamma, cw_pool *pool,
                              cw_constitutive *medium, cw_error *error);

#endif
