/* The body of a painter. The file that includes it defines real, SPLINE_ORDER, ARCTANGENT_TERMS and PAINTER.
 */
#include "fields/planes/paint.h"

#include "base/dispatch.h"
#include "numerics/vector.h"

#include <string.h>

#define UNROLLED _Pragma("GCC unroll 32")
#define SIMD _Pragma("omp simd")

enum { LANES = 16, HALF = CW_TERMS / 2 };

typedef real terms[CW_TERMS];

static real *pixel_of(const cw_canvas *canvas, int channel, int column, int row) {
    return (real *)canvas->values + (size_t)channel * canvas->area +
           (size_t)(row - canvas->box.rows.first) * canvas->stride + (column - canvas->box.columns.first);
}

/* product = the sum of factors[k] times rows[k], for CW_TERMS rows that lie `stride` numbers apart. */
static inline void combine_rows(const real *factors, const real *rows, ptrdiff_t stride,
                                real *restrict product) {
    SIMD for (int i = 0; i < LANES; i++) {
        real sum = 0;
        UNROLLED for (int k = 0; k < CW_TERMS; k++) sum += factors[k] * rows[k * stride + i];
        product[i] = sum;
    }
}

#include "fields/planes/painter_sums.h"

/* ---- Tiles ---- */

/* T_k at the centres of `count` pixels that fill [-1, 1], from pixel `first` on; 0 past the last. */
static void chebyshev_at_pixels(int first, int count, real T[CW_TERMS][LANES]) {
    SIMD for (int i = 0; i < LANES; i++) {
        const real t = (real)(2 * (first + i) + 1 - count) / (real)count;
        T[0][i] = first + i < count ? 1 : 0;
        T[1][i] = t * T[0][i];
        UNROLLED for (int k = 2; k < CW_TERMS; k++) T[k][i] = 2 * t * T[k - 1][i] - T[k - 2][i];
    }
}

/* Adds a series of `count` terms down each of LANES columns. T_k(-t) = (-1)^k T_k(t), so rows are made in
 * mirrored pairs. */
static inline void add_columns(int count, const real (*restrict series)[LANES], const terms *restrict T,
                               int height, size_t stride, real *top) {
    for (int row = 0; 2 * row < height; row++) {
        real *upper = top + (size_t)row * stride, *lower = top + (size_t)(height - 1 - row) * stride;
        real even[LANES], odd[LANES];
        SIMD for (int i = 0; i < LANES; i++) {
            real sums[2] = {series[0][i], T[row][1] * series[1][i]};
            UNROLLED for (int k = 2; k < count; k++) sums[k % 2] += T[row][k] * series[k][i];
            even[i] = sums[0];
            odd[i] = sums[1];
        }
        SIMD for (int i = 0; i < LANES; i++) upper[i] += even[i] + odd[i];
        if (lower == upper) break;
        SIMD for (int i = 0; i < LANES; i++) lower[i] += even[i] - odd[i];
    }
}

/* The rows of a tile's terms, without the last ones that add up to less than `negligible`. */
static int rows_that_matter(const double *data, double negligible) {
    int count = CW_TERMS;
    for (double sum = 0; count > 0; count--) {
        const double *row = data + (ptrdiff_t)(count - 1) * CW_TERMS;
        for (int k = 0; k < CW_TERMS; k++) sum += fabs(row[k]);
        if (!(sum <= negligible)) break;
    }
    return count;
}

static void add_series(const cw_painting *job) {
    const cw_box box = job->tile->box;
    const int width = cw_span_length(box.columns), height = cw_span_length(box.rows);
    _Alignas(64) terms down[CW_LARGEST_BLOCK / 2], factors[CW_TERMS];
    _Alignas(64) real T[CW_TERMS][LANES], columns[CW_TERMS][LANES];
    for (int first = 0; 2 * first < height; first += LANES) {
        chebyshev_at_pixels(first, height, T);
        for (int i = 0; i < LANES; i++)
            for (int k = 0; k < CW_TERMS; k++) down[first + i][k] = T[k][i];
    }
    const double *data = job->tile->data;
    for (int channel = 0; channel < job->capture->slice->channels.count; channel++) {
        const int count = rows_that_matter(data, job->capture->allowed[channel] / 4);
        for (int j = 0; j < CW_TERMS; j++)
            for (int k = 0; k < CW_TERMS; k++) factors[j][k] = (real)*data++;
        for (int first = 0; count > 0 && first < width; first += LANES) {
            chebyshev_at_pixels(first, width, T);
            for (int j = 0; j < (count + 3) / 4 * 4; j++) combine_rows(factors[j], *T, LANES, columns[j]);
            real *top = pixel_of(&job->canvas, channel, box.columns.first + first, box.rows.first);
            /* Each count gets its own unrolled loop. */
            UNROLLED for (int most = 4; most <= CW_TERMS; most += 4) if (most == (count + 3) / 4 * 4)
                add_columns(most, (const real(*)[LANES])columns, (const terms *)down, height,
                            job->canvas.stride, top);
        }
    }
}

static void add_samples(const cw_painting *job) {
    const cw_box box = job->tile->box;
    const int width = cw_span_length(box.columns);
    const double *data = job->tile->data;
    for (int channel = 0; channel < job->capture->slice->channels.count; channel++)
        for (int row = box.rows.first; row < box.rows.end; row++, data += width) {
            real *values = pixel_of(&job->canvas, channel, box.columns.first, row);
            SIMD for (int i = 0; i < width; i++) values[i] += (real)data[i];
        }
}

static void add_tile(const cw_painting *job) {
    if (job->tile->sampled)
        add_samples(job);
    else
        add_series(job);
}

CW_DISPATCH(dispatch_table, tabulate_channels, const cw_painting *)
CW_DISPATCH(dispatch_nodes, add_nodes, const cw_painting *)
CW_DISPATCH(dispatch_rows, add_rows, const cw_painting *)
CW_DISPATCH(dispatch_tile, add_tile, const cw_painting *)

const cw_painter PAINTER = {sizeof(real),   SPLINE_ORDER,  dispatch_table,
                            dispatch_nodes, dispatch_rows, dispatch_tile};
