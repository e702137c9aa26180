/* The body of a painter. The file that includes it defines real, SPLINE_ORDER, ARCTANGENT_TERMS and PAINTER.
 */
#include "fields/planes/paint.h"

#include "base/dispatch.h"
#include "numerics/vector.h"

#include <string.h>

#define UNROLLED _Pragma("GCC unroll 32")
#define SIMD _Pragma("omp simd")

enum { LANES = 16 };

typedef real terms[CW_TERMS];

static real *row_of(const cw_painting *job, int row) {
    return (real *)job->values + (ptrdiff_t)(row - job->rows.first) * job->capture->slice->view.columns;
}

#include "fields/planes/painter_annuli.h"

/* ---- Tiles ---- */

typedef struct {
    real at[CW_TERMS][CW_MAX_TILE];
} strips;

/* T_k at the centres of `count` pixels that fill [-1, 1], and at a few harmless points after them. */
static void chebyshev_at_pixels(int count, strips *T) {
    for (int first = 0; first < count; first += LANES) {
        SIMD for (int i = first; i < first + LANES; i++) {
            T->at[0][i] = 1;
            T->at[1][i] = (real)(2 * (i < count ? i : 0) + 1 - count) / (real)count;
            UNROLLED for (int k = 2; k < CW_TERMS; k++) T->at[k][i] =
                2 * T->at[1][i] * T->at[k - 1][i] - T->at[k - 2][i];
        }
    }
}

static void sum_strips(const terms factors, const strips *from, int count, real *restrict sums) {
    for (int first = 0; first < count; first += LANES) {
        SIMD for (int i = first; i < first + LANES; i++) {
            real sum = 0;
            UNROLLED for (int k = 0; k < CW_TERMS; k++) sum += factors[k] * from->at[k][i];
            sums[i] = sum;
        }
    }
}

/* Sums a tile's series across, which leaves a series down each column, and tabulates T_k for its rows. */
static void expand_across(const cw_painting *job, strips *columns, strips *T) {
    const cw_tile *tile = job->tile;
    const double *data = tile->data + (ptrdiff_t)job->channel * CW_TERMS * CW_TERMS;
    chebyshev_at_pixels(cw_span_length(tile->box.columns), T);
    for (int down = 0; down < CW_TERMS; down++) {
        terms factors;
        for (int k = 0; k < CW_TERMS; k++) factors[k] = (real)*data++;
        sum_strips(factors, T, cw_span_length(tile->box.columns), columns->at[down]);
    }
    chebyshev_at_pixels(cw_span_length(tile->box.rows), T);
}

static void tile_row(const cw_painting *job, const strips *columns, const strips *T, int row, real *line) {
    const cw_tile *tile = job->tile;
    const int width = cw_span_length(tile->box.columns), down = row - tile->box.rows.first;
    if (tile->sampled) {
        const double *data =
            tile->data + (ptrdiff_t)width * (job->channel * cw_span_length(tile->box.rows) + down);
        for (int i = 0; i < width; i++) line[i] = (real)data[i];
    } else {
        terms factors;
        UNROLLED for (int k = 0; k < CW_TERMS; k++) factors[k] = T->at[k][down];
        sum_strips(factors, columns, width, line);
    }
}

static void add_tile(const cw_painting *job) {
    const cw_view *view = &job->capture->slice->view;
    const cw_tile *tile = job->tile;
    const cw_span rows = cw_span_within(tile->box.rows, job->rows);
    if (cw_span_length(rows) == 0) return;
    const cw_annulus reach = cw_view_reach(view, tile->box);
    const bool whole = reach.inner > tile->annulus.inner && reach.outer < tile->annulus.outer;
    _Alignas(64) strips columns, T;
    _Alignas(64) real line[CW_MAX_TILE];
    if (!tile->sampled) expand_across(job, &columns, &T);
    for (int row = rows.first; row < rows.end; row++) {
        cw_span spans[2] = {tile->box.columns, {0, 0}};
        if (!whole) cw_view_spans(view, tile->annulus, row, spans);
        tile_row(job, &columns, &T, row, line);
        for (int side = 0; side < 2; side++) {
            const cw_span span = cw_span_within(spans[side], tile->box.columns);
            real *values = row_of(job, row) + span.first;
            const int skipped = span.first - tile->box.columns.first, count = cw_span_length(span);
            SIMD for (int i = 0; i < count; i++) values[i] += line[skipped + i];
        }
    }
}

CW_DISPATCH(dispatch_annulus, set_annulus, const cw_painting *)
CW_DISPATCH(dispatch_tile, add_tile, const cw_painting *)

const cw_painter PAINTER = {sizeof(real), SPLINE_ORDER, dispatch_annulus, dispatch_tile};
