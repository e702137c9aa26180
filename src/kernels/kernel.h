/* Convolution kernels that are sums of exponentials. */
#ifndef CW_KERNELS_KERNEL_H
#define CW_KERNELS_KERNEL_H

#include "base/pool.h"

#include <complex.h>

/* k(t) = sum of weights exp(rates t), plus delta times Dirac's delta. In a real kernel each term is
 * either exactly real or listed together with its exact conjugate. */
typedef struct {
    size_t count;
    double complex *rates, *weights;
    double delta;
} cw_kernel;

/* sigma_l for radius = speed = 1, whose Laplace transform is sum z_j / (s - z_j). With tolerance > 0 it
 * is compressed, to that fraction of its peak on the imaginary axis. Safe inside cw_parallel. */
cw_status cw_kernel_sigma(int degree, double tolerance, cw_pool *pool, cw_kernel *kernel, cw_error *error);

#endif
