/* The convolution of a kernel with a function, at any time of an interval and to nearly full precision. */
#ifndef CW_KERNELS_CONVOLUTION_H
#define CW_KERNELS_CONVOLUTION_H

#include "kernels/kernel.h"
#include "kernels/moments.h"
#include "numerics/table.h"

typedef struct {
    cw_kernel half;
    cw_table input;         /* `nonsmooth` where the function could not be resolved */
    double complex *states; /* exp(rate t) * g at the start of each piece of `input`: [piece][term] */
    cw_projection projection;
} cw_convolution;

/* Calls g only here, between 0 and `duration`. */
cw_status cw_convolution_new(const cw_kernel *kernel, const cw_function *g, double duration, cw_pool *pool,
                             cw_convolution *convolution, cw_error *error);

/* (k * g)(time), with the delta, for 0 <= time <= duration. */
double cw_convolution_at(const cw_convolution *convolution, double time);

#endif
