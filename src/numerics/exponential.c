/* Scaling and squaring of a Taylor series. The matrix is balanced first, since its entries have units. */
#include "numerics/exponential.h"

#include <cblas.h>
#include <lapacke.h>
#include <math.h>
#include <string.h>

enum { TAYLOR_TERMS = 14 }; /* for a norm of 1/2 */

/* right = factor left right, through `spare`. */
static void multiply(int size, double complex factor, const double complex *left, double complex *right,
                     double complex *spare) {
    const double complex zero = 0;
    cblas_zgemm(CblasColMajor, CblasNoTrans, CblasNoTrans, size, size, size, &factor, left, size, right, size,
                &zero, spare, size);
    memcpy(right, spare, (size_t)size * (size_t)size * sizeof *right);
}

cw_status cw_matrix_exponential(int size, double time, double complex *matrix, cw_error *error) {
    CW_SCRATCH(scratch);
    size_t n = (size_t)size;
    double complex *sum;
    double *scales, norm = 0;
    CW_ALLOCATE(&scratch, sum, 2 * n * n, error);
    CW_ALLOCATE(&scratch, scales, n, error);
    for (size_t i = 0; i < n * n; i++) norm += cabs(matrix[i] *= time);
    lapack_int low, high;
    if (!isfinite(norm) ||
        LAPACKE_zgebal_work(LAPACK_COL_MAJOR, 'S', size, matrix, size, &low, &high, scales))
        return CW_FAIL(error, CW_NUMERICAL, "a medium's rates are beyond the range of numbers");
    norm = 0;
    for (size_t i = 0; i < n * n; i++) norm += cabs(matrix[i]);
    int squarings = (int)ceil(log2(fmax(1, 2 * norm)));
    for (int k = TAYLOR_TERMS + 1; k > 0; k--) {
        multiply(size, ldexp(1, -squarings) / k, matrix, sum, sum + n * n);
        for (size_t i = 0; i < n; i++) sum[i * n + i] += 1;
    }
    for (int k = 0; k < squarings; k++) multiply(size, 1, sum, sum, sum + n * n);
    for (size_t column = 0; column < n; column++)
        for (size_t row = 0; row < n; row++)
            matrix[column * n + row] = sum[column * n + row] * scales[row] / scales[column];
    return CW_OK;
}
