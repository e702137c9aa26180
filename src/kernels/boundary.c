/* The kernels of the exact non-reflecting boundary. */
#include "kernels/kernel.h"

#include "base/limits.h"
#include "kernels/zeros.h"

cw_status cw_kernel_sigma(int degree, double tolerance, cw_pool *pool, cw_kernel *kernel, cw_error *error) {
    (void)tolerance; /* the exact kernel meets any */
    if (degree < 0 || degree > CW_MAX_DEGREE)
        return CW_FAIL(error, CW_LIMIT, "the degree of a kernel must be from 0 to the limit of %d, not %d",
                       CW_MAX_DEGREE, degree);
    *kernel = (cw_kernel){.count = (size_t)degree};
    CW_ALLOCATE(pool, kernel->rates, degree, error);
    CW_ALLOCATE(pool, kernel->weights, degree, error);
    cw_kernel_zeros(CW_ZEROS_SIGMA, degree, kernel->rates);
    for (int j = 0; j < degree; j++) kernel->weights[j] = kernel->rates[j];
    return CW_OK;
}
