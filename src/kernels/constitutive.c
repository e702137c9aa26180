/* The dispersive constitutive operator of any symmetric positive tensor. */
#include "kernels/constitutive.h"

#include <lapacke.h>
#include <math.h>

enum { WORK = 64 };

static cw_status check_symmetric(const double tensor[9], cw_error *error) {
    double largest = 0;
    for (int i = 0; i < 9; i++) {
        if (!isfinite(tensor[i])) return CW_FAIL(error, CW_INVALID, "'tensor' must hold finite numbers");
        largest = fmax(largest, fabs(tensor[i]));
    }
    for (int i = 0; i < 3; i++)
        for (int j = i + 1; j < 3; j++)
            if (fabs(tensor[3 * i + j] - tensor[3 * j + i]) > 1e-10 * largest)
                return CW_FAIL(error, CW_INVALID,
                               "'tensor' must be symmetric, but [%d][%d] is %.12g and [%d][%d] is %.12g",
                               i + 1, j + 1, tensor[3 * i + j], j + 1, i + 1, tensor[3 * j + i]);
    return CW_OK;
}

cw_status cw_constitutive_new(const double tensor[9], double omega, double gamma, cw_pool *pool,
                              cw_constitutive *medium, cw_error *error) {
    if (!(omega > 0 && gamma >= 0))
        return CW_FAIL(error, CW_INVALID, "'omega' must be above 0, and 'gamma' 0 or more");
    CW_TRY(check_symmetric(tensor, error));
    double vectors[9], work[WORK];
    for (int i = 0; i < 9; i++) vectors[i] = tensor[i];
    if (LAPACKE_dsyev_work(LAPACK_COL_MAJOR, 'V', 'U', 3, vectors, 3, medium->values, work, WORK) != 0)
        return CW_FAIL(error, CW_NUMERICAL, "the eigenvalues of 'tensor' did not converge");
    if (!(medium->values[0] > 0))
        return CW_FAIL(error, CW_INVALID, "'tensor' must be positive definite, but it has the eigenvalue %g",
                       medium->values[0]);
    for (int i = 0; i < 3; i++) {
        const double value = medium->values[i];
        for (int j = 0; j < 3; j++) medium->axes[i][j] = vectors[3 * i + j];
        CW_TRY(cw_kernel_drude(value < 1 ? omega * sqrt(1 - value) : 0, gamma, pool, &medium->kernels[i],
                               error));
        medium->kernels[i].delta = 1 / fmax(value, 1);
    }
    return CW_OK;
}
