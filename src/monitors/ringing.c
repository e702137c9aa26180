/* Linear prediction of free ringing, chosen and checked on held-out samples. */
#include "monitors/ringing.h"

#include <lapacke.h>
#include <math.h>
#include <string.h>

enum {
    FIRST_ORDER = 12,
    MAX_ORDER = 192,
    ROWS_PER_ORDER = 3, /* equations from each channel, for each unknown */
    MAX_FITTED = 6,     /* channels that take part in a fit */
    MAX_HELD_OUT = 48,
    MIN_WINDOW = 30
};

/* Directions of the least-squares problem that are this much weaker than the strongest are rounding. */
static const double RANK_CUTOFF = 1e-12;

/* sample[n] = the sum over k < order of weights[k] sample[n - 1 - k]. Order 0 predicts silence. */
typedef struct {
    size_t order;
    double weights[MAX_ORDER];
} predictor;

/* The channels, spread evenly over the group, and the samples from `first` on that a fit may use. */
typedef struct {
    size_t count, first;
    const double *series[MAX_FITTED];
} window;

static size_t smaller(size_t a, size_t b) {
    return a < b ? a : b;
}

/* The smallest solution of min |matrix x - values|, left in `values`. The matrix is by columns. */
static cw_status least_squares(size_t rows, size_t columns, double *matrix, double *values, cw_error *error) {
    CW_SCRATCH(scratch);
    lapack_int m = (lapack_int)rows, n = (lapack_int)columns, longer = m > n ? m : n, rank, *pivots;
    lapack_int work_count = 64 * (n + 2);
    double *work;
    CW_ALLOCATE(&scratch, pivots, columns, error);
    CW_ALLOCATE(&scratch, work, work_count, error);
    if (LAPACKE_dgelsy_work(LAPACK_COL_MAJOR, m, n, 1, matrix, m, values, longer, pivots, RANK_CUTOFF, &rank,
                            work, work_count) != 0)
        return CW_FAIL(error, CW_NUMERICAL, "the ringing of the fields could not be fitted");
    return CW_OK;
}

/* Fits the predictor, whose order is set, to the samples before `end`. */
static cw_status fit(const window *from, size_t end, predictor *model, cw_error *error) {
    size_t order = model->order;
    if (order == 0) return CW_OK;
    CW_SCRATCH(scratch);
    size_t each = smaller(end - from->first - order, ROWS_PER_ORDER * order), rows = each * from->count;
    double *matrix, *values;
    CW_ALLOCATE(&scratch, matrix, rows * order, error);
    CW_ALLOCATE(&scratch, values, rows + order, error);
    for (size_t row = 0; row < rows; row++) {
        const double *target = from->series[row / each] + end - 1 - row % each;
        values[row] = *target;
        for (size_t k = 0; k < order; k++) matrix[k * rows + row] = *(target - 1 - k);
    }
    CW_TRY(least_squares(rows, order, matrix, values, error));
    memcpy(model->weights, values, order * sizeof *values);
    return CW_OK;
}

/* The root mean square by which the predictor, left to run from `start`, misses the next `count` samples. */
static double miss(const window *from, const predictor *model, size_t start, size_t count) {
    double squares = 0, run[MAX_ORDER + MAX_HELD_OUT];
    size_t order = model->order;
    for (size_t channel = 0; channel < from->count; channel++) {
        const double *truth = from->series[channel] + start;
        memcpy(run, truth - order, order * sizeof *run);
        for (size_t n = 0; n < count; n++) {
            double next = 0;
            for (size_t k = 0; k < order; k++) next += model->weights[k] * run[order + n - 1 - k];
            run[order + n] = next;
            squares += (next - truth[n]) * (next - truth[n]);
        }
    }
    return sqrt(squares / (double)(count * from->count));
}

/* Of rising orders fitted before `split`, the one that best predicts the held-out samples after it. */
static cw_status choose(const window *from, size_t split, size_t held_out, double negligible,
                        predictor *chosen, cw_error *error) {
    *chosen = (predictor){0};
    double least = miss(from, chosen, split, held_out);
    size_t highest = smaller(MAX_ORDER, (split - from->first) * (from->count > 1 ? 6 : 5) / 10);
    predictor trial = {0};
    while (least > negligible && trial.order < highest) {
        trial.order = smaller(trial.order ? 2 * trial.order : FIRST_ORDER, highest);
        CW_TRY(fit(from, split, &trial, error));
        double missed = miss(from, &trial, split, held_out);
        if (missed < least) {
            least = missed;
            *chosen = trial;
        }
    }
    return CW_OK;
}

/* Horner's rule at every turn: sums = sums turn^length + the sum of terms[n] turn^n. */
static void prepend(const double *terms, size_t length, size_t count, const double complex *turns,
                    double complex *sums) {
    for (size_t n = length; n-- > 0;)
        for (size_t i = 0; i < count; i++) {
            double re = creal(sums[i]), im = cimag(sums[i]), c = creal(turns[i]), s = cimag(turns[i]);
            sums[i] = CMPLX(re * c - im * s + terms[n], re * s + im * c);
        }
}

/* 1 / (1 - the sum of weights[k] turn^(k + 1)). */
static void resonate(const predictor *model, size_t count, const double complex *turns,
                     double complex *gains) {
    memset(gains, 0, count * sizeof *gains);
    prepend(model->weights, model->order, count, turns, gains);
    for (size_t i = 0; i < count; i++) gains[i] = 1 / (1 - turns[i] * gains[i]);
}

/* The Fourier sum of the first `length` samples and of their continuation. The continuation's own sum is
 * the gain times a polynomial whose term j is the part of its sample j that the record predicts directly. */
static void sum_continued(const double *series, size_t length, const predictor *model,
                          const double complex *gains, size_t count, const double complex *turns,
                          double complex *sums) {
    double direct[MAX_ORDER] = {0};
    for (size_t j = 0; j < model->order; j++)
        for (size_t k = j; k < model->order; k++) direct[j] += model->weights[k] * series[length + j - 1 - k];
    memset(sums, 0, count * sizeof *sums);
    prepend(direct, model->order, count, turns, sums);
    for (size_t i = 0; i < count; i++) sums[i] *= gains[i];
    prepend(series, length, count, turns, sums);
}

static cw_status sum_channels(const cw_ringing *ringing, size_t length, const predictor *model, size_t count,
                              const double complex *turns, double complex *sums, cw_error *error) {
    CW_SCRATCH(scratch);
    double complex *gains;
    CW_ALLOCATE(&scratch, gains, count, error);
    resonate(model, count, turns, gains);
    for (size_t channel = 0; channel < ringing->channel_count; channel++)
        sum_continued(ringing->samples + channel * ringing->length, length, model, gains, count, turns,
                      sums + channel * count);
    return CW_OK;
}

/* The strongest channel at the record's end from each of a few equal shares of the group. A window that is
 * too short reaches back into the driven part, and the check then shows what that costs. */
static window open_window(const cw_ringing *ringing) {
    size_t length = ringing->length, channels = ringing->channel_count;
    window opened = {.count = smaller(channels, MAX_FITTED),
                     .first = smaller(ringing->free_from, length - smaller(length, MIN_WINDOW))};
    double strongest[MAX_FITTED] = {0};
    for (size_t channel = 0; channel < channels; channel++) {
        const double *series = ringing->samples + channel * length;
        double strength = 0;
        for (size_t n = length - smaller(length, MIN_WINDOW); n < length; n++) strength += fabs(series[n]);
        size_t share = channel * opened.count / channels;
        if (opened.series[share] && strength <= strongest[share]) continue;
        strongest[share] = strength;
        opened.series[share] = series;
    }
    return opened;
}

cw_status cw_ringing_transform(const cw_ringing *ringing, size_t count, const double complex *turns,
                               double complex *best, double complex *check, cw_error *error) {
    window from = open_window(ringing);
    size_t length = ringing->length, held_out = smaller(MAX_HELD_OUT, (length - from.first + 5) / 6);
    predictor model = {0};
    if (held_out > 0 && from.count > 0)
        CW_TRY(choose(&from, length - held_out, held_out, ringing->negligible, &model, error));
    CW_TRY(sum_channels(ringing, length - held_out, &model, count, turns, check, error));
    CW_TRY(fit(&from, length, &model, error));
    return sum_channels(ringing, length, &model, count, turns, best, error);
}
