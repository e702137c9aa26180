/* Balanced truncation of a sum of exponentials, at a cost linear in its length.
 *
 * The Gramians are Cauchy matrices. Their pivoted Cholesky factors are known in closed form: Kautz's
 * orthonormal rational functions f_k, with poles picked greedily from the rates z_j. In that basis the
 * Hankel operator is the small symmetric matrix sum_j w_j f_k(z_j) f_m(z_j), and its eigenvectors balance
 * the system. */
#include "kernels/balance.h"

#include "kernels/arithmetic.h"

#include <cblas.h>
#include <lapacke.h>

enum { WORK = 8 * CW_MAX_BALANCED };

/* Fills basis[k][j] = f_k(z_j) until the Gramian's remainder is negligible, and returns the number of rows.
 * `product` is scratch for the Blaschke product of the poles picked so far. */
static int kautz_basis(const cw_kernel *half, double negligible, double complex *product,
                       double complex *basis) {
    const size_t n = half->count;
    for (size_t j = 0; j < n; j++) product[j] = 1;
    int size = 0;
    for (; size < CW_MAX_BALANCED; size += 2) {
        double largest = 0, remainder = 0;
        double complex pole = 0;
        for (size_t j = 0; j < n; j++) {
            double share =
                cw_size(half->weights[j]) * cw_squared_modulus(product[j]) / -creal(half->rates[j]);
            remainder += share;
            if (share > largest) pole = half->rates[j];
            largest = fmax(largest, share);
        }
        if (remainder < negligible) break;
        const double norm = 2 * sqrt(-creal(pole)), modulus = cabs(pole);
        double complex *first = basis + (size_t)size * n, *second = first + n;
        for (size_t j = 0; j < n; j++) {
            const double complex z = half->rates[j];
            const double complex common = product[j] * cw_reciprocal((z + pole) * (z + conj(pole)));
            first[j] = norm * z * common;
            second[j] = norm * modulus * common;
            product[j] = (z - pole) * (z - conj(pole)) * common;
        }
    }
    return size;
}

/* matrix[k][m] = Re sum_j weights[j] basis[k][j] basis[m][j], as a real product of twice the length. */
static void weighted_products(int size, size_t n, const double complex *basis, const double complex *weights,
                              double complex *weighted, double *matrix) {
    for (size_t k = 0; k < (size_t)size; k++)
        for (size_t j = 0; j < n; j++) weighted[k * n + j] = conj(weights[j] * basis[k * n + j]);
    const int length = 2 * (int)n;
    cblas_dgemm(CblasColMajor, CblasTrans, CblasNoTrans, size, size, length, 1, (const double *)basis, length,
                (const double *)weighted, length, 0, matrix, size);
}

/* Orders the eigenvectors by the magnitude of their ascending eigenvalues, divided by its square root. */
static void sort_states(int size, const double *values, const double *vectors, double *signs,
                        double *strength, double *sorted) {
    for (int k = 0, low = 0, high = size - 1; k < size; k++) {
        const int next = -values[low] > values[high] ? low++ : high--;
        signs[k] = copysign(1, values[next]);
        strength[k] = fabs(values[next]);
        const double scale = strength[k] > 0 ? 1 / sqrt(strength[k]) : 0;
        for (int i = 0; i < size; i++) sorted[k * size + i] = scale * vectors[next * size + i];
    }
}

cw_status cw_balance(const cw_kernel *half, double negligible, cw_pool *pool, cw_balanced *system,
                     cw_error *error) {
    CW_SCRATCH(scratch);
    const size_t n = half->count;
    double complex *column, *basis, *weighted;
    CW_ALLOCATE(&scratch, column, n, error);
    CW_ALLOCATE(&scratch, basis, CW_MAX_BALANCED * n, error);
    const int size = kautz_basis(half, negligible, column, basis);
    *system = (cw_balanced){0};
    if (size == 0) return CW_OK;

    double *matrix, *states, *partial, values[CW_MAX_BALANCED], signs[CW_MAX_BALANCED], work[WORK];
    CW_ALLOCATE(&scratch, weighted, (size_t)size * n, error);
    CW_ALLOCATE(&scratch, matrix, size * size, error);
    CW_ALLOCATE(&scratch, states, size * size, error);
    CW_ALLOCATE(&scratch, partial, size * size, error);
    CW_ALLOCATE(pool, system->strength, size, error);
    CW_ALLOCATE(pool, system->dynamics, size * size, error);
    weighted_products(size, n, basis, half->weights, weighted, matrix);
    if (LAPACKE_dsyev_work(LAPACK_COL_MAJOR, 'V', 'U', size, matrix, size, values, work, WORK) != 0)
        return CW_OK;
    sort_states(size, values, matrix, signs, system->strength, states);

    for (size_t j = 0; j < n; j++) column[j] = half->weights[j] * half->rates[j];
    weighted_products(size, n, basis, column, weighted, matrix);
    cblas_dgemm(CblasColMajor, CblasNoTrans, CblasNoTrans, size, size, size, 1, matrix, size, states, size, 0,
                partial, size);
    cblas_dgemm(CblasColMajor, CblasTrans, CblasNoTrans, size, size, size, 1, states, size, partial, size, 0,
                system->dynamics, size);
    for (int k = 0; k < size; k++) cblas_dscal(size, signs[k], system->dynamics + k, size);
    system->size = size;
    return CW_OK;
}

bool cw_balanced_poles(const cw_balanced *system, int count, double *scratch_matrix, double complex *poles) {
    double re[CW_MAX_BALANCED], im[CW_MAX_BALANCED], work[WORK], unused;
    for (int k = 0; k < count; k++)
        for (int i = 0; i < count; i++)
            scratch_matrix[k * count + i] = system->dynamics[k * system->size + i];
    if (LAPACKE_dgeev_work(LAPACK_COL_MAJOR, 'N', 'N', count, scratch_matrix, count, re, im, &unused, 1,
                           &unused, 1, work, WORK) != 0)
        return false;
    for (int k = 0; k < count; k++) poles[k] = re[k] + I * im[k];
    return true;
}
