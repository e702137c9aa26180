/* The body of a painter. The file that includes it defines real, SPLINE_ORDER, ARCTANGENT_TERMS and PAINTER.
 *
 * A band becomes a table of Chebyshev series at equally spaced angles. A pixel blends a few neighbouring
 * series with a B-spline, and sums the blend at its radius. */
#include "fields/paint.h"

#include "base/dispatch.h"
#include "numerics/vector.h"

#include <string.h>

#define UNROLLED _Pragma("GCC unroll 32")
#define SIMD _Pragma("omp simd")

enum { HALF = CW_TERMS / 2, LANES = 16 };

typedef real terms[CW_TERMS];

/* ---- The table ---- */

static int bits_reversed(int index, int count) {
    int reversed = 0;
    for (; count > 1; count /= 2, index /= 2) reversed = 2 * reversed + index % 2;
    return reversed;
}

/* Each row holds HALF complex numbers, real parts first. The rows come in bit-reversed order. */
static void inverse_fft(terms *rows, int count) {
    for (int half = 1; half < count; half *= 2) {
        const double step_cosine = cos(CW_PI / half), step_sine = sin(CW_PI / half);
        double cosine = 1, sine = 0;
        for (int j = 0; j < half; j++) {
            if (j % 64 == 63) { /* before the recurrence drifts */
                cosine = cos(CW_PI * j / half);
                sine = sin(CW_PI * j / half);
            }
            const real c = (real)cosine, s = (real)sine;
            for (int i = j; i < count; i += 2 * half) {
                real *a = rows[i], *b = rows[i + half];
                SIMD for (int k = 0; k < HALF; k++) {
                    const real re = c * b[k] - s * b[HALF + k], im = s * b[k] + c * b[HALF + k];
                    b[k] = a[k] - re;
                    b[HALF + k] = a[HALF + k] - im;
                    a[k] += re;
                    a[HALF + k] += im;
                }
            }
            const double turned = cosine * step_cosine - sine * step_sine;
            sine = sine * step_cosine + cosine * step_sine;
            cosine = turned;
        }
    }
}

/* Terms k and HALF + k are real functions of the angle, and travel as one complex function. Each order is
 * raised by as much as the spline will damp it. */
static void tabulate(const cw_series *series, int angles, terms *table) {
    memset(table, 0, (size_t)angles * sizeof *table);
    for (int k = 0; k < CW_TERMS; k++) table[0][k] = (real)series->orders[0].cosine[k];
    for (int m = 1; m < series->order_count && m < angles / 2; m++) {
        const double *cosine = series->orders[m].cosine, *sine = series->orders[m].sine;
        const double x = CW_PI * m / angles, damping = sin(x) / x;
        double gain = 0.5;
        for (int i = 0; i < SPLINE_ORDER; i++) gain /= damping;
        real *up = table[bits_reversed(m, angles)], *down = table[bits_reversed(angles - m, angles)];
        SIMD for (int k = 0; k < HALF; k++) {
            up[k] = (real)(gain * (cosine[k] + sine[HALF + k]));
            up[HALF + k] = (real)(gain * (cosine[HALF + k] - sine[k]));
            down[k] = (real)(gain * (cosine[k] - sine[HALF + k]));
            down[HALF + k] = (real)(gain * (cosine[HALF + k] + sine[k]));
        }
    }
    inverse_fft(table, angles);
    memcpy(table + angles, table, SPLINE_ORDER * sizeof *table);
}

/* ---- Bands ---- */

/* atan z = 2 sum of (-1)^k v^(2k + 1) / (2k + 1) T_(2k + 1)(z), v = sqrt(2) - 1, for |z| <= 1. */
static inline real arctangent(real z) {
    const double v = 0.41421356237309504880;
    const real twice_t2 = 4 * z * z - 2;
    double power = 2 * v;
    UNROLLED for (int k = 1; k < ARCTANGENT_TERMS; k++) power *= -v * v;
    real sum = 0, before = 0;
    UNROLLED for (int k = ARCTANGENT_TERMS - 1; k >= 0; k--) {
        const real next = (real)(power / (2 * k + 1)) - before + twice_t2 * sum;
        before = sum;
        sum = next;
        power /= -v * v;
    }
    return z * (sum - before);
}

/* Pixels of one band that wait to be evaluated together. Lengths are in units of its outer radius. */
typedef struct {
    double x[CW_RUN + LANES], y[CW_RUN + LANES];
    real radial[CW_RUN], weights[SPLINE_ORDER][CW_RUN], values[CW_RUN + LANES];
    terms blends[CW_RUN];
    int cells[CW_RUN];
    int count, run_count;
    struct {
        real *values;
        int count;
    } runs[CW_RUN];
} batch;

static void locate(const cw_painting *job, batch *pixels) {
    const double scale = 2 * job->band->outer / (job->band->outer - job->band->inner);
    const int angles = job->angles;
    const real per_half_angle = (real)(angles / CW_PI);
    SIMD for (int i = 0; i < CW_RUN; i++) {
        const double x = pixels->x[i], y = pixels->y[i], distance = sqrt(x * x + y * y);
        pixels->radial[i] = (real)(1 + scale * (distance - 1));
        /* The angle from the nearer half of the x axis is twice that of the point (distance + |x|, y). */
        const double side = copysign(1, x);
        const real slope = (real)(y * side) / (real)(distance + fabs(x) + 1e-30);
        const real place = per_half_angle * arctangent(slope);
        const int cell = (int)(place + (real)angles);
        pixels->cells[i] = (cell + (1 - (int)side) * (angles / 4) + 1 - SPLINE_ORDER / 2) & (angles - 1);
        pixels->weights[0][i] = place - (real)(cell - angles);
    }
}

/* De Boor's recurrence, from each pixel's place within its cell. */
static void spline_weights(batch *pixels) {
    for (int i = 0; i < CW_RUN; i++) {
        const real t = pixels->weights[0][i];
        real weights[SPLINE_ORDER] = {1};
        UNROLLED for (int degree = 1; degree < SPLINE_ORDER; degree++) {
            real carried = 0;
            UNROLLED for (int j = 0; j < degree; j++) {
                const real right = ((real)(j + 1) - t) * (real)(1.0 / degree) * weights[j];
                const real left = weights[j] - right;
                weights[j] = carried + right;
                carried = left;
            }
            weights[degree] = carried;
        }
        UNROLLED for (int j = 0; j < SPLINE_ORDER; j++) pixels->weights[j][i] = weights[j];
    }
}

static void blend(const terms *table, batch *pixels) {
    for (int i = 0; i < CW_RUN; i++) {
        const terms *rows = table + pixels->cells[i];
        real weights[SPLINE_ORDER];
        UNROLLED for (int j = 0; j < SPLINE_ORDER; j++) weights[j] = pixels->weights[j][i];
        real *restrict blended = pixels->blends[i];
        SIMD for (int k = 0; k < CW_TERMS; k++) {
            real sum = weights[0] * rows[0][k];
            UNROLLED for (int j = 1; j < SPLINE_ORDER; j++) sum += weights[j] * rows[j][k];
            blended[k] = sum;
        }
    }
}

/* Clenshaw's recurrence. */
static void sum_blends(batch *pixels) {
    SIMD for (int i = 0; i < CW_RUN; i++) {
        const real t = pixels->radial[i];
        real sum = 0, before = 0;
        UNROLLED for (int k = CW_TERMS - 1; k > 0; k--) {
            const real next = pixels->blends[i][k] - before + 2 * t * sum;
            before = sum;
            sum = next;
        }
        pixels->values[i] = pixels->blends[i][0] - before + t * sum;
    }
}

static void flush(const cw_painting *job, batch *pixels) {
    locate(job, pixels);
    spline_weights(pixels);
    blend((const terms *)job->table, pixels);
    sum_blends(pixels);
    const real *value = pixels->values;
    for (int i = 0; i < pixels->run_count; value += pixels->runs[i++].count)
        memcpy(pixels->runs[i].values, value, (size_t)pixels->runs[i].count * sizeof *value);
    pixels->count = pixels->run_count = 0;
}

static void queue_span(const cw_painting *job, int row, cw_span span, real *values, batch *pixels) {
    const cw_view *view = &job->capture->slice->view;
    const double unit = 1 / job->band->outer, y = unit * cw_view_y(view, row), step = unit * view->spacing;
    while (span.first < span.end) {
        const int room = CW_RUN - pixels->count,
                  count = cw_span_length(span) < room ? cw_span_length(span) : room;
        for (int done = 0; done < count; done += LANES) {
            const double x = unit * cw_view_x(view, span.first + done);
            double *xs = pixels->x + pixels->count + done, *ys = pixels->y + pixels->count + done;
            SIMD for (int i = 0; i < LANES; i++) {
                xs[i] = x + i * step;
                ys[i] = y;
            }
        }
        pixels->runs[pixels->run_count].values = values + span.first;
        pixels->runs[pixels->run_count++].count = count;
        pixels->count += count;
        span.first += count;
        if (pixels->count == CW_RUN) flush(job, pixels);
    }
}

static real *row_of(const cw_painting *job, int row) {
    return (real *)job->values + (ptrdiff_t)(row - job->rows.first) * job->capture->slice->view.columns;
}

static void set_annulus(const cw_painting *job) {
    const cw_view *view = &job->capture->slice->view;
    const cw_span rows = cw_span_within(cw_view_bounds(view, job->annulus).rows, job->rows);
    if (cw_span_length(rows) == 0) return;
    if (job->angles) tabulate(&job->band->series[job->channel], job->angles, job->table);
    const real constant = (real)job->constant;
    _Alignas(64) batch pixels;
    pixels.count = pixels.run_count = 0;
    for (int row = rows.first; row < rows.end; row++) {
        real *values = row_of(job, row);
        cw_span spans[2];
        cw_view_spans(view, job->annulus, row, spans);
        for (const cw_span *span = spans; span < spans + 2; span++) {
            if (job->angles) {
                queue_span(job, row, *span, values, &pixels);
            } else {
                SIMD for (int column = span->first; column < span->end; column++) values[column] = constant;
            }
        }
    }
    if (pixels.count == 0) return;
    for (int i = pixels.count; i < CW_RUN; i++) {
        pixels.x[i] = 1;
        pixels.y[i] = 0;
    }
    flush(job, &pixels);
}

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
