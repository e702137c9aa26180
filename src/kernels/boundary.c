/* The kernels of the exact non-reflecting boundary. */
#include "kernels/kernel.h"

#include "kernels/compress.h"
#include "kernels/zeros.h"

/* For radius = speed = 1: the poles and residues of the Laplace transform, and its limit at infinity. */
static cw_status exact_kernel(cw_boundary_kind kind, int degree, cw_pool *pool, cw_kernel *kernel,
                              cw_error *error) {
    if (degree == 0) return cw_kernel_new(0, pool, kernel, error);
    const cw_zeros_kind family = kind == CW_KERNEL_RHO ? CW_ZEROS_RHO : CW_ZEROS_SIGMA;
    const double beta = degree * (degree + 1.0);
    CW_TRY(cw_kernel_new(cw_zero_count(family, degree), pool, kernel, error));
    cw_kernel_zeros(family, degree, kernel->rates);
    for (size_t j = 0; 2 * j < kernel->count; j++) {
        const double complex z = kernel->rates[j];
        double complex weight = kind == CW_KERNEL_SIGMA ? z : z * z;
        if (kind == CW_KERNEL_RHO) weight *= z / (beta + z * z);
        kernel->weights[kernel->count - 1 - j] = conj(weight);
        kernel->weights[j] = weight;
    }
    kernel->delta = kind == CW_KERNEL_OMEGA ? -0.5 * beta : 0;
    return CW_OK;
}

static cw_status check_request(const cw_boundary_request *request, cw_error *error) {
    if (request->degree < 0 || request->degree > CW_MAX_KERNEL_DEGREE)
        return CW_FAIL(error, CW_LIMIT, "the degree of a kernel must be from 0 to the limit of %d, not %d",
                       CW_MAX_KERNEL_DEGREE, request->degree);
    const double rate = request->speed / request->radius;
    if (!(request->radius > 0 && rate >= 1e-100 && rate <= 1e100))
        return CW_FAIL(error, CW_LIMIT, "a kernel needs speed / radius from 1e-100 to 1e100, not %g", rate);
    if (!(request->tolerance >= 0 && request->tolerance < 1))
        return CW_FAIL(error, CW_INVALID,
                       "the tolerance of a kernel must be below 1 and not negative, not %g",
                       request->tolerance);
    return CW_OK;
}

cw_status cw_kernel_boundary(const cw_boundary_request *request, cw_pool *pool, cw_kernel *kernel,
                             cw_error *error) {
    CW_TRY(check_request(request, error));
    CW_SCRATCH(scratch);
    cw_kernel made;
    CW_TRY(exact_kernel(request->kind, request->degree, &scratch, &made, error));
    if (request->tolerance > 0)
        CW_TRY(cw_kernel_compress(&made, request->tolerance, request->kind != CW_KERNEL_OMEGA, error));
    return cw_kernel_rescale(&made, request->speed / request->radius, pool, kernel, error);
}

cw_status cw_kernel_sigma(int degree, double tolerance, cw_pool *pool, cw_kernel *kernel, cw_error *error) {
    return cw_kernel_boundary(&(cw_boundary_request){CW_KERNEL_SIGMA, degree, 1, 1, tolerance}, pool, kernel,
                              error);
}
