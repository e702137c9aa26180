/* Cholesky's factorization by blocks of four rows and four columns. The diagonal keeps its reciprocals. */
#include "revolution/elements/condense.h"

#include <math.h>
#include <string.h>

/* block[c] -= sum over k < count of rows[k] columns[k][c]. */
static inline void update(cw_complex_lanes *block, const cw_complex_lanes *rows,
                          const cw_complex_lanes *columns, int count) {
    cw_lanes re[CW_LANES], im[CW_LANES];
#pragma GCC unroll 4
    for (int c = 0; c < CW_LANES; c++) re[c] = block[c].re, im[c] = block[c].im;
    for (int k = 0; k < count; k++) {
        const cw_lanes x = rows[k].re, y = rows[k].im;
        const double *factors = (const double *)&columns[k];
#pragma GCC unroll 4
        for (int c = 0; c < CW_LANES; c++) {
            re[c] = re[c] - x * factors[c] + y * factors[CW_LANES + c];
            im[c] = im[c] - y * factors[c] - x * factors[CW_LANES + c];
        }
    }
#pragma GCC unroll 4
    for (int c = 0; c < CW_LANES; c++) block[c].re = re[c], block[c].im = im[c];
}

static inline void scale(cw_complex_lanes *column, double re, double im) {
    const cw_lanes x = column->re, y = column->im;
    column->re = x * re - y * im;
    column->im = x * im + y * re;
}

/* Divides a block by the transpose of the diagonal one, which may be itself and is then factorized. */
static inline void divide(cw_complex_lanes *block, const cw_complex_lanes *diagonal) {
    for (int c = 0; c < CW_LANES; c++) {
        for (int k = 0; k < c; k++) {
            const double re = diagonal[k].re[c], im = diagonal[k].im[c];
            block[c].re -= block[k].re * re - block[k].im * im;
            block[c].im -= block[k].re * im + block[k].im * re;
        }
        double complex factor = cw_lane(&diagonal[c], c);
        if (block == diagonal) {
            const double complex root = csqrt(factor);
            factor = conj(root) / (creal(root) * creal(root) + cimag(root) * cimag(root));
        }
        scale(&block[c], creal(factor), cimag(factor));
        if (block == diagonal) cw_set_lane(&block[c], c, factor);
    }
}

static void factorize(const cw_panels *matrix) {
    for (int j = 0; j < matrix->size; j++) {
        const cw_complex_lanes *columns = matrix->entries + cw_panel_start(j);
        const int first = CW_LANES * j, known = CW_LANES * (j < matrix->inner ? j : matrix->inner);
        for (int i = j; i < matrix->size; i++) {
            cw_complex_lanes *rows = matrix->entries + cw_panel_start(i);
            update(rows + first, rows, columns, known);
            if (j < matrix->inner) divide(rows + first, columns + first);
        }
    }
}

CW_DISPATCH(dispatch_factorize, factorize, const cw_panels *)

void cw_condense(const cw_panels *matrix) {
    dispatch_factorize(cw_lanes_vector(), matrix);
}

typedef struct {
    const cw_panels *matrix;
    cw_complex_lanes *vector;
} extension;

/* Solves L^T x = 0 for the inner unknowns, from the last up. */
static void extend(const extension *job) {
    const cw_panels *matrix = job->matrix;
    cw_complex_lanes *vector = job->vector;
    cw_complex_lanes sums[CW_MOST_ROWS];
    memset(sums, 0, (size_t)(CW_LANES * matrix->inner) * sizeof *sums);
    for (int i = matrix->size - 1; i >= 0; i--) {
        const cw_complex_lanes *rows = matrix->entries + cw_panel_start(i);
        for (int c = CW_LANES - 1; c >= 0 && i < matrix->inner; c--) {
            const cw_complex_lanes *column = &rows[CW_LANES * i + c];
            cw_complex_lanes sum = sums[CW_LANES * i + c];
            cw_lanes_add_product(&sum, column, &vector[i], 1); /* lanes up to c are still 0 */
            const double re = sum.re[0] + sum.re[1] + sum.re[2] + sum.re[3],
                         im = sum.im[0] + sum.im[1] + sum.im[2] + sum.im[3];
            vector[i].re[c] = im * column->im[c] - re * column->re[c];
            vector[i].im[c] = -re * column->im[c] - im * column->re[c];
        }
        const cw_complex_lanes known = vector[i];
        for (int k = 0; k < CW_LANES * (i < matrix->inner ? i : matrix->inner); k++)
            cw_lanes_add_product(&sums[k], &rows[k], &known, 1);
    }
}

CW_DISPATCH(dispatch_extend, extend, const extension *)

void cw_condensed_extend(const cw_panels *matrix, cw_complex_lanes *vector) {
    dispatch_extend(cw_lanes_vector(), &(const extension){matrix, vector});
}
