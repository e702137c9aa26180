/* Sums of exponentials, and the Drude kernel. */
#include "kernels/kernel.h"

#include <math.h>

/* Critical damping, t exp(-gamma t / 2), is no sum of exponentials. Poles this far apart, over the plasma
 * frequency, stand in for it, which balances the change in the kernel against the cancellation of their
 * weights. */
static const double LEAST_SPLIT = 5e-6;

cw_status cw_kernel_new(size_t count, cw_pool *pool, cw_kernel *kernel, cw_error *error) {
    *kernel = (cw_kernel){.count = count};
    CW_ALLOCATE(pool, kernel->rates, count, error);
    CW_ALLOCATE(pool, kernel->weights, count, error);
    return CW_OK;
}

cw_status cw_kernel_rescale(const cw_kernel *kernel, double factor, cw_pool *pool, cw_kernel *scaled,
                            cw_error *error) {
    CW_TRY(cw_kernel_new(kernel->count, pool, scaled, error));
    scaled->delta = kernel->delta;
    for (size_t j = 0; j < kernel->count; j++) {
        scaled->rates[j] = factor * kernel->rates[j];
        scaled->weights[j] = factor * kernel->weights[j];
    }
    return CW_OK;
}

cw_status cw_kernel_halve(const cw_kernel *kernel, cw_pool *pool, cw_kernel *half, cw_error *error) {
    CW_TRY(cw_kernel_new(kernel->count, pool, half, error));
    half->count = 0;
    half->delta = kernel->delta;
    for (size_t j = 0; j < kernel->count; j++) {
        if (cimag(kernel->rates[j]) < 0) continue;
        half->rates[half->count] = kernel->rates[j];
        half->weights[half->count++] = (cimag(kernel->rates[j]) > 0 ? 2 : 1) * kernel->weights[j];
    }
    return CW_OK;
}

double cw_kernel_at(const cw_kernel *kernel, double time) {
    if (time < 0) return 0;
    double sum = 0;
    for (size_t j = 0; j < kernel->count; j++)
        sum += creal(kernel->weights[j] * cexp(kernel->rates[j] * time));
    return sum;
}

double complex cw_kernel_laplace(const cw_kernel *kernel, double complex s) {
    double complex sum = kernel->delta;
    for (size_t j = 0; j < kernel->count; j++) sum += kernel->weights[j] / (s - kernel->rates[j]);
    return sum;
}

cw_status cw_kernel_drude(double plasma, double gamma, cw_pool *pool, cw_kernel *kernel, cw_error *error) {
    if (!(plasma >= 0 && gamma >= 0 && plasma < 1e300 && gamma < 1e300))
        return CW_FAIL(error, CW_INVALID, "a Drude kernel needs 'plasma' and 'gamma' from 0 to 1e300");
    CW_TRY(cw_kernel_new(plasma > 0 ? 2 : 0, pool, kernel, error));
    if (plasma == 0) return CW_OK;

    const double least_split = LEAST_SPLIT * plasma, damping = 0.5 * gamma;
    double split = sqrt(fabs(damping - plasma)) * sqrt(damping + plasma);
    if (damping > plasma && split > least_split) {
        kernel->rates[0] = -damping - split;
        kernel->rates[1] = -plasma / (damping + split) * plasma;
        kernel->weights[0] = 0.5 * plasma / split * plasma;
    } else {
        split = fmax(split, least_split);
        kernel->rates[0] = -damping - I * split;
        kernel->rates[1] = conj(kernel->rates[0]);
        kernel->weights[0] = I * (-0.5 * plasma / split * plasma);
    }
    kernel->weights[1] = -kernel->weights[0];
    return CW_OK;
}

cw_status cw_kernel_drude_parts(double complex plasma, double gamma, cw_pool *pool, cw_kernel parts[2],
                                cw_error *error) {
    if (!(cabs(plasma) > 1e-100 && cabs(plasma) < 1e100 && gamma >= 0 && gamma < 1e100))
        return CW_FAIL(
            error, CW_INVALID,
            "a complex 'plasma' must be from 1e-100 to 1e100 in size, and 'gamma' from 0 to 1e100");
    double complex split = csqrt((gamma / 2 - plasma) * (gamma / 2 + plasma));
    if (cabs(split) < LEAST_SPLIT * cabs(plasma)) split = I * LEAST_SPLIT * plasma;
    double complex rates[2] = {-gamma / 2 - split, plasma * plasma / (-gamma / 2 - split)};
    if (creal(rates[1]) > 1e-14 * cabs(plasma))
        return CW_FAIL(
            error, CW_INVALID,
            "this Drude kernel grows without bound; raise 'gamma', or lower the imaginary part of 'plasma'");
    for (int part = 0; part < 2; part++) {
        CW_TRY(cw_kernel_new(4, pool, &parts[part], error));
        for (size_t j = 0; j < 4; j++) {
            double complex rate = CMPLX(fmin(creal(rates[j / 2]), 0), cimag(rates[j / 2]));
            double complex weight = (part ? -I : 1) * (j < 2 ? 0.25 : -0.25) * plasma * plasma / split;
            parts[part].rates[j] = j % 2 ? conj(rate) : rate;
            parts[part].weights[j] = j % 2 ? conj(weight) : weight;
        }
    }
    return CW_OK;
}
