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

/* With z = s radius / speed and u(z) = sqrt(z) K_(l+1/2)(z), the Laplace transforms of the three. */
typedef enum {
    CW_KERNEL_SIGMA, /* z (1 + u' / u) */
    CW_KERNEL_RHO,   /* z (1 + u / u') */
    CW_KERNEL_OMEGA  /* z^2 (1 + u' / u) */
} cw_boundary_kind;

enum { CW_MAX_KERNEL_DEGREE = 10000 };

typedef struct {
    cw_boundary_kind kind;
    int degree;
    double radius, speed;
    double tolerance; /* 0 asks for the exact kernel */
} cw_boundary_request;

/* The exact kernel stands in wherever compression would not shorten it, or would miss the tolerance. */
cw_status cw_kernel_boundary(const cw_boundary_request *request, cw_pool *pool, cw_kernel *kernel,
                             cw_error *error);

/* The memory of a Drude medium: 1 / eps(s) - 1 = -plasma^2 / (s^2 + gamma s + plasma^2). */
cw_status cw_kernel_drude(double plasma, double gamma, cw_pool *pool, cw_kernel *kernel, cw_error *error);

/* For a complex plasma frequency that kernel is complex. These are its real and imaginary parts; the first
 * and the third term of the real part hold the two rates, with half their weights. */
cw_status cw_kernel_drude_parts(double complex plasma, double gamma, cw_pool *pool, cw_kernel parts[2],
                                cw_error *error);

/* Room for `count` terms. */
cw_status cw_kernel_new(size_t count, cw_pool *pool, cw_kernel *kernel, cw_error *error);

/* A copy that runs `factor` times as fast: factor k(factor t). */
cw_status cw_kernel_rescale(const cw_kernel *kernel, double factor, cw_pool *pool, cw_kernel *scaled,
                            cw_error *error);

/* Keeps one term of each conjugate pair, with twice its weight: k(t) is the real part of that sum. */
cw_status cw_kernel_halve(const cw_kernel *kernel, cw_pool *pool, cw_kernel *half, cw_error *error);

/* Without the delta; zero before t = 0. */
double cw_kernel_at(const cw_kernel *kernel, double time);

/* With the delta. */
double complex cw_kernel_laplace(const cw_kernel *kernel, double complex s);

#endif
