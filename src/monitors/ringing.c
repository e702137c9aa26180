/* Linear prediction of free ringing, chosen and checked on held-out samples.
 *
 * With z = exp(i angle) and the weights w, the Fourier sum of a continuation is N(z) / D(z). Here
 * D = 1 - sum of w[k] z^(k + 1), and term j of N is the part of sample j that the record predicts directly.
 */
#include "monitors/ringing.h"

#include "monitors/tuning.h"
#include "numerics/vector.h"

#include <cblas.h>
#include <float.h>
#include <lapacke.h>
#include <string.h>

enum { BLOCK = 32 }; /* terms of a Fourier sum in one matrix product */

cw_status cw_angles_new(size_t count, const double *omega, double interval, cw_pool *pool, cw_angles *angles,
                        cw_error *error) {
    double complex *powers;
    CW_ALLOCATE(pool, powers, (BLOCK + 1) * count, error);
    for (size_t n = 0; n <= BLOCK; n++)
        for (size_t k = 0; k < count; k++)
            powers[n * count + k] = cexp(I * (omega[k] * interval * (double)n));
    *angles = (cw_angles){count, powers, NULL};
    return CW_OK;
}

static size_t smaller(size_t a, size_t b) {
    return a < b ? a : b;
}

/* Horner's rule on blocks. For each of `rows` series, whose terms are `stride` apart, and at each angle,
 * sums = sums z^length + the sum of terms[n] z^n. */
static void prepend(const cw_angles *angles, size_t rows, const double *terms, size_t stride, size_t length,
                    double complex *sums) {
    size_t count = angles->count;
    while (length > 0 && rows > 0) {
        size_t size = smaller(length, BLOCK);
        length -= size;
        for (size_t row = 0; row < rows; row++)
            for (size_t k = 0; k < count; k++) sums[row * count + k] *= angles->powers[size * count + k];
        cblas_dgemm(CblasRowMajor, CblasNoTrans, CblasNoTrans, (int)rows, 2 * (int)count, (int)size, 1,
                    terms + length, (int)stride, (const double *)angles->powers, 2 * (int)count, 1,
                    (double *)sums, 2 * (int)count);
    }
}

/* sample[n] = the sum over k < order of weights[k] sample[n - 1 - k]. Order 0 predicts silence. */
typedef struct {
    size_t order;
    double weights[CW_MAX_ORDER];
    double *triangle; /* R of the least-squares problem's QR factors, with the right-hand side last */
    double miss;      /* the root mean square by which it misses the held-out samples */
} predictor;

/* The channels that a fit uses, and their samples from `first` on. Those from `split` on are held out. */
typedef struct {
    const cw_ringing *ringing;
    const cw_angles *angles;
    size_t count, first, split, held_out;
    const double *series[CW_MAX_FITTED];
    double peak; /* of the whole group */
} window;

/* Adds about `rows` equations, spread evenly over the channels and over the samples from `begin` to before
 * `end`, to a predictor's least-squares problem, and solves that for its weights. */
static cw_status add_equations(const window *from, size_t begin, size_t end, size_t rows, predictor *model,
                               cw_error *error) {
    CW_SCRATCH(scratch);
    size_t order = model->order, width = order + 1, span = end - begin, block = smaller(width, 16);
    size_t each = smaller(span, (rows + from->count - 1) / from->count);
    double *matrix, *work;
    rows = each * from->count;
    CW_ALLOCATE(&scratch, matrix, rows * width, error);
    CW_ALLOCATE(&scratch, work, 2 * block * width, error);
    for (size_t row = 0; row < rows; row++) {
        /* Evenly spaced rows would alias two frequencies, so each lies anywhere in its share of the span. */
        size_t first = row % each * span / each, share = (row % each + 1) * span / each - first;
        const double *target = from->series[row / each] + end - 1 - first - (row * 2654435761U >> 16) % share;
        for (size_t k = 0; k < order; k++) matrix[k * rows + row] = *(target - 1 - k) / from->peak;
        matrix[order * rows + row] = *target / from->peak;
    }
    double damping = CW_FIT_DAMPING *
                     sqrt(cblas_ddot((int)(rows * width), matrix, 1, matrix, 1) + DBL_EPSILON * DBL_EPSILON);
    for (size_t k = 0; end == from->split && k < order; k++) model->triangle[k * width + k] = damping;
    if (LAPACKE_dtpqrt_work(LAPACK_COL_MAJOR, (lapack_int)rows, (lapack_int)width, 0, (lapack_int)block,
                            model->triangle, (lapack_int)width, matrix, (lapack_int)rows, work,
                            (lapack_int)block, work + block * width) != 0)
        return CW_FAIL(error, CW_NUMERICAL, "the ringing of the fields could not be fitted");
    memcpy(model->weights, model->triangle + order * width, order * sizeof *model->weights);
    cblas_dtrsv(CblasColMajor, CblasUpper, CblasNoTrans, CblasNonUnit, (int)order, model->triangle,
                (int)width, model->weights, 1);
    return CW_OK;
}

/* Fits a predictor of some order to the samples before the held-out ones, by damped least squares. */
static cw_status fit(const window *from, size_t order, size_t rows, cw_pool *pool, predictor *model,
                     cw_error *error) {
    model->order = order;
    CW_ALLOCATE(pool, model->triangle, (order + 1) * (order + 1), error);
    size_t span = smaller(from->split - from->first - order, CW_FIT_SPAN * order);
    return add_equations(from, from->split - span, from->split, rows, model, error);
}

/* Lets the predictor run through the held-out samples, and notes its miss. */
static void try_out(const window *from, predictor *model) {
    double squares = 0, run[CW_MAX_ORDER + CW_MAX_HELD_OUT];
    size_t order = model->order;
    for (size_t channel = 0; channel < from->count; channel++) {
        const double *truth = from->series[channel] + from->split;
        memcpy(run, truth - order, order * sizeof *run);
        for (size_t n = 0; n < from->held_out; n++) {
            double next = 0;
            for (size_t k = 0; k < order; k++) next += model->weights[k] * run[order + n - 1 - k];
            run[order + n] = next;
            squares += pow((next - truth[n]) / from->peak, 2);
        }
    }
    model->miss = from->peak * sqrt(squares / (double)(from->held_out * from->count));
}

/* The terms of N for a series that ends before `end`. */
static void numerator(const predictor *model, const double *end, double *terms) {
    for (size_t j = 0; j < model->order; j++) {
        terms[j] = 0;
        for (size_t k = j; k < model->order; k++) terms[j] += model->weights[k] * *(end - 1 - (k - j));
    }
}

/* The resonance nearest to one angle, where that is closer than the held-out samples can tell apart. */
typedef struct {
    double distance;  /* from the angle to its pole, by Newton's step |D / D'|; INFINITY without one */
    double amplitude; /* with which it rings at the end: the residue |N / D'| in the strongest channel */
    double blur;      /* how far the pole may be off. Off by d, it would miss sample n by amplitude d n */
} resonance;

static cw_status find_resonances(const window *from, const predictor *model, size_t end, resonance *found,
                                 cw_error *error) {
    enum { D, SLOPE, N, STRIDE = CW_MAX_ORDER + 1 };
    CW_SCRATCH(scratch);
    size_t count = from->angles->count, rows = N + from->count;
    double terms[N + CW_MAX_FITTED][STRIDE] = {{1}};
    double complex *sums;
    CW_ALLOCATE(&scratch, sums, rows * count, error);
    for (size_t k = 0; k < model->order; k++) {
        terms[D][k + 1] = -model->weights[k];
        terms[SLOPE][k + 1] = model->weights[k] * (double)(k + 1);
    }
    for (size_t i = 0; i < from->count; i++) numerator(model, from->series[i] + end, terms[N + i]);
    prepend(from->angles, rows, terms[0], STRIDE, model->order + 1, sums);
    double held_out = (double)from->held_out, miss = fmax(model->miss, DBL_EPSILON * from->peak);
    for (size_t k = 0; k < count; k++) {
        double slope = cabs(sums[SLOPE * count + k]), distance = cabs(sums[k]) / slope, amplitude = 0;
        found[k] = (resonance){.distance = INFINITY};
        if (!(distance * held_out < 1)) continue;
        for (size_t row = N; row < rows; row++)
            amplitude = fmax(amplitude, cabs(sums[row * count + k]) / slope);
        if (amplitude > fmax(10 * miss, CW_FAINTEST_RINGING * from->peak))
            found[k] = (resonance){distance, amplitude, 2 * miss / (amplitude * held_out)};
    }
    return CW_OK;
}

/* The relative error of 1 / distance when the pole moves by `shift`. If it could move onto the angle, only
 * the rounding of a frequency bounds the sum. */
static double pole_error(double distance, double shift) {
    return shift < 0.9 * distance ? shift / (distance - shift) : 10 + distance / DBL_EPSILON;
}

/* Whether the predictor places the resonances near the angles well enough. A pulse's sum is about ten times
 * its peak, and the bound on a pole's error is about ten times too careful. */
static cw_status is_sharp_enough(const window *from, const predictor *model, resonance *found, bool *enough,
                                 cw_error *error) {
    CW_TRY(find_resonances(from, model, from->split, found, error));
    double wanted = 100 * from->ringing->negligible;
    *enough = true;
    for (const resonance *near = found; near < found + from->angles->count; near++)
        if (pole_error(near->distance, near->blur) >
            wanted * (1 + from->peak * near->distance / near->amplitude))
            *enough = false;
    return CW_OK;
}

/* Of rising orders, the one that best predicts the held-out samples. Near a sharp resonance the fits take all
 * the equations that there are. */
static cw_status choose(const window *from, resonance *found, cw_pool *pool, predictor *chosen,
                        cw_error *error) {
    size_t highest = smaller(CW_MAX_ORDER, (from->split - from->first) * (from->count > 1 ? 6 : 5) / 10);
    bool sharp_enough = true;
    try_out(from, chosen);
    for (size_t order = 0; order < highest || !sharp_enough;) {
        if (sharp_enough && chosen->miss <= from->ringing->negligible * from->peak) break;
        predictor trial;
        order = smaller(order ? 2 * order : CW_FIRST_ORDER, highest);
        size_t rows =
            sharp_enough ? CW_ROWS_PER_ORDER * order + CW_MAX_HELD_OUT : CW_MAX_FITTED * CW_FIT_SPAN * order;
        CW_TRY(fit(from, order, rows, pool, &trial, error));
        try_out(from, &trial);
        if (trial.miss < chosen->miss) *chosen = trial;
        if (order == highest && !sharp_enough) break;
        if (chosen->order > 0) CW_TRY(is_sharp_enough(from, chosen, found, &sharp_enough, error));
    }
    return CW_OK;
}

/* Sets each channel's sum to N / D, for its continuation from `end` on. */
static cw_status sum_continuations(const window *from, const predictor *model, size_t end,
                                   double complex *sums, cw_error *error) {
    const cw_ringing *ringing = from->ringing;
    size_t count = from->angles->count, channels = ringing->channel_count, order = model->order;
    memset(sums, 0, channels * count * sizeof *sums);
    if (order == 0) return CW_OK;
    CW_SCRATCH(scratch);
    double *terms;
    double complex *gains;
    CW_ALLOCATE(&scratch, terms, channels * order, error);
    CW_ALLOCATE(&scratch, gains, count, error);
    for (size_t i = 0; i < channels; i++)
        numerator(model, ringing->samples + i * ringing->length + end, terms + i * order);
    prepend(from->angles, channels, terms, order, order, sums);
    prepend(from->angles, 1, model->weights, order, order, gains);
    for (size_t k = 0; k < count; k++) gains[k] = 1 / (1 - from->angles->powers[count + k] * gains[k]);
    for (size_t i = 0; i < channels; i++)
        for (size_t k = 0; k < count; k++) sums[i * count + k] *= gains[k];
    return CW_OK;
}

/* The strongest channel at the record's end from each of a few equal shares of the group. A window that is
 * too short reaches back into the driven part, and the held-out samples then show what that costs. */
static window open_window(const cw_ringing *ringing, const cw_angles *angles) {
    size_t length = ringing->length, channels = ringing->channel_count, last = smaller(length, CW_MIN_WINDOW);
    window opened = {ringing, angles, .first = smaller(ringing->free_from, length - last),
                     .peak = cw_largest(channels * length, ringing->samples)};
    opened.held_out = smaller(CW_MAX_HELD_OUT, (length - opened.first + 5) / 6);
    opened.split = length - opened.held_out;
    for (size_t share = 0, channel = 0; share < CW_MAX_FITTED; share++) {
        double strongest = 0;
        for (; channel < channels * (share + 1) / CW_MAX_FITTED; channel++) {
            const double *series = ringing->samples + channel * length;
            double strength = cw_largest(last, series + length - last);
            if (strength > strongest) opened.series[opened.count] = series;
            strongest = fmax(strongest, strength);
        }
        opened.count += strongest > 0;
    }
    return opened;
}

/* What the predictor cannot explain may still reach any channel, as the echo of a pulse does. That is its
 * miss, or all of a field that remains where no channel sees it. */
static void add_unexplained(const window *from, const predictor *model, const cw_ringing_sums *out) {
    const cw_ringing *ringing = from->ringing;
    size_t count = from->angles->count, length = ringing->length, last = smaller(length, CW_MIN_WINDOW);
    double seen = 0;
    for (size_t i = 0; i < from->count; i++)
        seen = fmax(seen, cw_largest(last, from->series[i] + length - last));
    double unexplained = ringing->remaining > 30 * seen ? fmax(ringing->remaining, model->miss) : model->miss;
    for (size_t channel = 0; channel < ringing->channel_count; channel++) {
        const double *series = ringing->samples + channel * length;
        double echo =
            unexplained / from->peak * cblas_dasum((int)smaller(length, from->first + last), series, 1);
        for (size_t k = 0; k < count; k++) out->errors[channel * count + k] += echo;
    }
}

cw_status cw_ringing_transform(const cw_ringing *ringing, const cw_angles *angles, const cw_ringing_sums *out,
                               cw_error *error) {
    CW_SCRATCH(scratch);
    size_t count = angles->count, length = ringing->length, channels = ringing->channel_count;
    window from = open_window(ringing, angles);
    memset(out->sums, 0, channels * count * sizeof *out->sums);
    memset(out->errors, 0, channels * count * sizeof *out->errors);
    memset(out->sharp, 0, count * sizeof *out->sharp);
    if (from.peak == 0) return CW_OK;
    predictor model = {0};
    resonance *found;
    double complex *check;
    CW_ALLOCATE(&scratch, found, count, error);
    CW_ALLOCATE(&scratch, check, channels * count, error);
    if (from.count > 0) CW_TRY(choose(&from, found, &scratch, &model, error));
    CW_TRY(sum_continuations(&from, &model, from.split, check, error));
    if (model.order > 0) CW_TRY(add_equations(&from, from.split, length, 2 * from.held_out, &model, error));
    CW_TRY(sum_continuations(&from, &model, length, out->sums, error));
    CW_TRY(find_resonances(&from, &model, length, found, error));
    for (size_t k = 0; k < count; k++) {
        double shift = found[k].blur + (angles->drifts ? angles->drifts[k] : 0);
        double relative = isinf(found[k].distance) ? 0 : pole_error(found[k].distance, shift);
        for (size_t i = k; i < channels * count; i += count) out->errors[i] = relative * cabs(out->sums[i]);
        out->sharp[k] = (found[k].distance + shift) * (double)length < 0.03 &&
                        relative * found[k].amplitude > found[k].distance * model.miss * (double)length;
    }
    prepend(angles, channels, ringing->samples + from.split, length, from.held_out, out->sums);
    for (size_t i = 0; i < channels * count; i++)
        out->errors[i] += CW_ERROR_MARGIN * cabs(out->sums[i] - check[i]);
    prepend(angles, channels, ringing->samples, length, from.split, out->sums);
    add_unexplained(&from, &model, out);
    return CW_OK;
}
