/* Low rank by pivoted Cholesky factorization of the Gram matrix, which costs a fraction of an SVD. The
 * Gram matrix squares the condition, so a pass gains up to six digits, and the next works on the rest. */
#include "numerics/rank.h"

#include <cblas.h>
#include <float.h>
#include <lapacke.h>
#include <math.h>
#include <string.h>

static cw_status lapack_status(lapack_int info, cw_error *error) {
    if (info >= 0) return CW_OK;
    return CW_FAIL(error, CW_NUMERICAL, "LAPACK refused argument %d of a factorization", (int)-info);
}

cw_status cw_orthonormalize(int count, int length, double *vectors, cw_error *error) {
    enum { BLOCK = 32 };
    CW_SCRATCH(scratch);
    double *tau;
    CW_ALLOCATE(&scratch, tau, (BLOCK + 1) * count, error);
    double *work = tau + count;
    CW_TRY(lapack_status(
        LAPACKE_dgeqrf_work(LAPACK_COL_MAJOR, length, count, vectors, length, tau, work, BLOCK * count),
        error));
    return lapack_status(LAPACKE_dorgqr_work(LAPACK_COL_MAJOR, length, count, count, vectors, length, tau,
                                             work, BLOCK * count),
                         error);
}

static double largest_column(size_t rows, size_t columns, const double *matrix, double *squares) {
    memset(squares, 0, columns * sizeof *squares);
    for (size_t i = 0; i < rows; i++)
        for (size_t k = 0; k < columns; k++) squares[k] += matrix[i * columns + k] * matrix[i * columns + k];
    double largest = 0;
    for (size_t k = 0; k < columns; k++)
        if (squares[k] > largest || isnan(squares[k])) largest = squares[k];
    return sqrt(largest);
}

/* At most `most` orthonormal vectors that span the matrix's main columns. */
static cw_status main_directions(int rows, int columns, const double *matrix, double threshold, int most,
                                 double *basis, int *count, cw_error *error) {
    CW_SCRATCH(scratch);
    size_t m = (size_t)rows;
    double *gram, largest = 0;
    lapack_int *pivots, rank = 0;
    CW_ALLOCATE(&scratch, gram, m * (m + 2), error);
    CW_ALLOCATE(&scratch, pivots, m, error);
    cblas_dsyrk(CblasColMajor, CblasLower, CblasTrans, rows, columns, 1, matrix, columns, 0, gram, rows);
    for (size_t i = 0; i < m; i++) largest = fmax(largest, gram[i * m + i]);
    /* Rounding tilts a direction of size s and leaves eps largest / s behind, which above the threshold
     * would count as one more term. Such directions wait for the next pass. */
    double tilted = 8 * DBL_EPSILON * largest / threshold;
    double floor = fmax(fmax(threshold * threshold, 1e-12 * largest), fmin(tilted * tilted, 1e-4 * largest));
    CW_TRY(lapack_status(
        LAPACKE_dpstrf_work(LAPACK_COL_MAJOR, 'L', rows, gram, rows, pivots, &rank, floor, gram + m * m),
        error));
    *count = rank < most ? rank : most;
    if (*count == 0) return CW_FAIL(error, CW_NUMERICAL, "a wave's amplitude is beyond the range of numbers");
    for (size_t k = 0; k < (size_t)*count; k++)
        for (size_t i = k; i < m; i++) basis[k * m + (size_t)pivots[i] - 1] = gram[k * m + i];
    return cw_orthonormalize(*count, rows, basis, error);
}

cw_status cw_low_rank_new(int rows, int columns, double *matrix, double threshold, cw_pool *pool,
                          cw_low_rank *result, cw_error *error) {
    size_t m = (size_t)rows, n = (size_t)columns;
    int most = rows < columns ? rows : columns;
    double *squares;
    *result = (cw_low_rank){0};
    CW_ALLOCATE(pool, squares, n, error);
    CW_ALLOCATE(pool, result->basis, (size_t)most * m, error);
    CW_ALLOCATE(pool, result->factors, (size_t)most * n, error);
    while (result->rank < most) {
        double largest = largest_column(m, n, matrix, squares);
        if (!isfinite(largest))
            return CW_FAIL(error, CW_NUMERICAL, "a wave or source is not finite where it is injected");
        if (largest <= threshold) break;
        double *basis = result->basis + (size_t)result->rank * m;
        double *factors = result->factors + (size_t)result->rank * n;
        int count;
        CW_TRY(main_directions(rows, columns, matrix, threshold, most - result->rank, basis, &count, error));
        cblas_dgemm(CblasRowMajor, CblasNoTrans, CblasNoTrans, count, columns, rows, 1, basis, rows, matrix,
                    columns, 0, factors, columns);
        cblas_dgemm(CblasRowMajor, CblasTrans, CblasNoTrans, rows, columns, count, -1, basis, rows, factors,
                    columns, 1, matrix, columns);
        result->rank += count;
    }
    return CW_OK;
}

/* Pivots are chosen among a few candidates, which fit in the cache, and are then taken out of all the vectors
 * at once. A pivot may be this much shorter than the longest remainder, which lets R11^-1 R grow by about as
 * much. */
enum { CANDIDATES = 96, BLOCK = 32, SLACK = 4 };

/* Fills `units` with up to `most` orthonormal vectors, from the longest remainder in each stretch of the
 * list. */
static int pivot_block(int count, int length, const double *vectors, double threshold, int most,
                       double *candidates, double *units, size_t *pivots) {
    const size_t size = (size_t)length;
    const int stretches = count < CANDIDATES ? count : CANDIDATES;
    double squares[CANDIDATES] = {0};
    size_t places[CANDIDATES] = {0};
    for (size_t j = 0; j < (size_t)count; j++) {
        const size_t stretch = j * (size_t)stretches / (size_t)count;
        const double square = cblas_ddot(length, vectors + j * size, 1, vectors + j * size, 1);
        if (square >= squares[stretch]) squares[stretch] = square, places[stretch] = j;
    }
    for (int i = 0; i < stretches; i++)
        cblas_dcopy(length, vectors + places[i] * size, 1, candidates + (size_t)i * size, 1);
    const double least = fmax(threshold, sqrt(squares[cblas_idamax(stretches, squares, 1)]) / SLACK);
    int found = 0;
    for (double *unit = units; found < most; found++, unit += size) {
        const size_t best = cblas_idamax(stretches, squares, 1);
        if (sqrt(squares[best]) <= least) break;
        pivots[found] = places[best];
        for (size_t i = 0; i < size; i++) unit[i] = candidates[best * size + i] / sqrt(squares[best]);
        for (int i = 0; i < stretches; i++) {
            double *candidate = candidates + (size_t)i * size;
            cblas_daxpy(length, -cblas_ddot(length, candidate, 1, unit, 1), unit, 1, candidate, 1);
            squares[i] = cblas_ddot(length, candidate, 1, candidate, 1);
        }
    }
    return found;
}

cw_status cw_pivot(int count, int length, double *vectors, double threshold, size_t *pivots, double *triangle,
                   size_t *rank, cw_error *error) {
    CW_SCRATCH(scratch);
    double *candidates, *units;
    CW_ALLOCATE(&scratch, candidates, (size_t)CANDIDATES * (size_t)length, error);
    CW_ALLOCATE(&scratch, units, (size_t)BLOCK * (size_t)length, error);
    *rank = 0;
    for (int left = count < length ? count : length, found; left > 0; left -= found, *rank += (size_t)found) {
        double *rows = triangle + *rank * (size_t)count;
        found = pivot_block(count, length, vectors, threshold, left < BLOCK ? left : BLOCK, candidates, units,
                            pivots + *rank);
        if (found == 0) break;
        cblas_dgemm(CblasRowMajor, CblasNoTrans, CblasTrans, found, count, length, 1, units, length, vectors,
                    length, 0, rows, count);
        cblas_dgemm(CblasRowMajor, CblasTrans, CblasNoTrans, count, length, found, -1, rows, count, units,
                    length, 1, vectors, length);
    }
    return CW_OK;
}
