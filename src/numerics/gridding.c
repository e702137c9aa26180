/* Gaussian gridding. With the Gaussian exp(-a n^2) on a grid of step h, and |s h| <= pi / 2,
 *
 *     exp(i s x) = sqrt(a / pi) exp((s h)^2 / 4 a) sum over n of exp(-a (n - x / h)^2) exp(i s n h),
 *
 * but for an alias of the relative size exp(-pi^2 / 2 a). This is used twice: in x, and then in s. */
#include "numerics/gridding.h"

#include "numerics/vector.h"

#include <cblas.h>
#include <string.h>

enum { MOST_REACH = 17, MOST_TAPS = 2 * MOST_REACH };

bool cw_gridding_plan(const double x_half[2], const double s_half[2], double accuracy, double most,
                      cw_gridding *plan) {
    /* The first factor above magnifies errors by exp(depth / 8) in each coordinate. */
    const double depth = fmin(1.2 * log(1 / accuracy), MOST_REACH * CW_PI / 1.5 - 0.01);
    *plan = (cw_gridding){.reach = (int)ceil(1.5 * depth / CW_PI), .rate = CW_PI * CW_PI / (2 * depth)};
    double sources[2], targets[2];
    for (int d = 0; d < 2; d++) {
        const double s = fmax(s_half[d], 1e-3 / x_half[d]);
        plan->source_step[d] = CW_PI / (2 * s);
        sources[d] = ceil(x_half[d] / plan->source_step[d]) + plan->reach + 1;
        plan->target_step[d] = s / sources[d];
        targets[d] = sources[d] + plan->reach + 1;
    }
    if (!((2 * targets[0] + 1) * (2 * targets[1] + 1) <= most)) return false;
    for (int d = 0; d < 2; d++) {
        plan->source_side[d] = 2 * (size_t)sources[d] + 1;
        plan->target_side[d] = 2 * (size_t)targets[d] + 1;
    }
    plan->source_count = plan->source_side[0] * plan->source_side[1];
    plan->target_count = plan->target_side[0] * plan->target_side[1];
    return true;
}

/* The first of the 2 reach cells round `place`, which counts in steps from the middle. Returns its offset
 * from there. */
static double first_tap(const cw_gridding *plan, size_t side, double place, size_t *first) {
    const double middle = 0.5 * (double)(side - 1);
    const double cell =
        fmin(fmax(floor(place) + middle - plan->reach + 1, 0), (double)side - 2 * plan->reach);
    *first = (size_t)cell;
    return cell - middle;
}

/* exp(gain - rate (n - place)^2) for those cells n. The ratio of neighbours changes by a constant factor. */
static size_t taps(const cw_gridding *plan, size_t side, double place, double gain, double *weights) {
    size_t first;
    const double x = first_tap(plan, side, place, &first) - place, change = exp(-2 * plan->rate);
    double ratio = exp(-plan->rate * (2 * x + 1));
    weights[0] = exp(gain - plan->rate * x * x);
    for (int i = 1; i < 2 * plan->reach; i++) {
        weights[i] = weights[i - 1] * ratio;
        ratio *= change;
    }
    return first;
}

void cw_gridding_spread(const cw_gridding *plan, size_t width, const double x[2], const double *values,
                        double *sources) {
    double weights[2][MOST_TAPS], row[MOST_TAPS * CW_MAX_GRIDDING_WIDTH];
    size_t first[2];
    for (int d = 0; d < 2; d++)
        first[d] = taps(plan, plan->source_side[d], x[d] / plan->source_step[d], 0, weights[d]);
    const size_t count = 2 * (size_t)plan->reach, length = count * width;
    for (size_t i = 0; i < count; i++)
        for (size_t c = 0; c < width; c++) row[i * width + c] = weights[0][i] * values[c];
    cblas_dger(CblasRowMajor, (int)count, (int)length, 1, weights[1], 1, row, 1,
               sources + (first[1] * plan->source_side[0] + first[0]) * width,
               (int)(plan->source_side[0] * width));
}

/* out[target][column] = the transform along one axis of in[source][column]. */
static cw_status transform_axis(const cw_gridding *plan, int axis, size_t columns, const double complex *in,
                                double complex *out, cw_error *error) {
    CW_SCRATCH(scratch);
    const size_t sources = plan->source_side[axis], targets = plan->target_side[axis];
    const size_t period = 2 * (sources - 1), first_target = period - (targets - 1) / 2 % period;
    double complex *matrix, *roots;
    CW_ALLOCATE(&scratch, matrix, targets * sources, error);
    CW_ALLOCATE(&scratch, roots, period, error);
    for (size_t k = 0; k < period; k++) roots[k] = cexp(2 * CW_PI * I * (double)k / (double)period);
    for (size_t j = 0; j < sources; j++) {
        const double angle = 2 * CW_PI * ((double)j - 0.5 * (double)(sources - 1)) / (double)period;
        const double scale = plan->rate / CW_PI * exp(angle * angle / (4 * plan->rate));
        const size_t stride = (j + period - (sources - 1) / 2) % period;
        for (size_t n = 0, k = first_target * stride % period; n < targets; n++, k += stride) {
            if (k >= period) k -= period;
            matrix[j * targets + n] = scale * roots[k];
        }
    }
    const double complex one = 1, zero = 0;
    cblas_zgemm(CblasRowMajor, CblasTrans, CblasNoTrans, (int)targets, (int)columns, (int)sources, &one,
                matrix, (int)targets, in, (int)columns, &zero, out, (int)columns);
    return CW_OK;
}

/* The sources are [second coordinate][first], and the targets [first][second]. */
cw_status cw_gridding_transform(const cw_gridding *plan, size_t width, const double *sources, double *targets,
                                cw_error *error) {
    CW_SCRATCH(scratch);
    const size_t channels = width / 2, rows = plan->target_side[1], columns = plan->source_side[0];
    double complex *half, *turned;
    CW_ALLOCATE(&scratch, half, rows * columns * channels, error);
    CW_ALLOCATE(&scratch, turned, rows * columns * channels, error);
    CW_TRY(transform_axis(plan, 1, columns * channels, (const double complex *)sources, half, error));
    for (size_t j = 0; j < rows; j++)
        for (size_t i = 0; i < columns; i++)
            for (size_t c = 0; c < channels; c++)
                turned[(i * rows + j) * channels + c] = half[(j * columns + i) * channels + c];
    return transform_axis(plan, 0, rows * channels, turned, (double complex *)targets, error);
}

static void gather(const cw_gridding *plan, size_t width, const double *targets, const size_t first[2],
                   const double *across, const double *along, double *values) {
    const size_t count = 2 * (size_t)plan->reach, length = count * width;
    double row[MOST_TAPS * CW_MAX_GRIDDING_WIDTH];
    memset(row, 0, length * sizeof *row);
    cblas_dgemv(CblasRowMajor, CblasTrans, (int)count, (int)length, 1,
                targets + (first[0] * plan->target_side[1] + first[1]) * width,
                (int)(plan->target_side[1] * width), across, 1, 1, row, 1);
    for (size_t c = 0; c < width; c++) values[c] = cblas_ddot((int)count, along, 1, row + c, (int)width);
}

void cw_gridding_at(const cw_gridding *plan, size_t width, const double *targets, const double s[2],
                    double *values) {
    double weights[2][MOST_TAPS];
    size_t first[2];
    for (int d = 0; d < 2; d++) {
        const double angle = s[d] * plan->source_step[d];
        first[d] = taps(plan, plan->target_side[d], s[d] / plan->target_step[d],
                        angle * angle / (4 * plan->rate), weights[d]);
    }
    gather(plan, width, targets, first, weights[0], weights[1], values);
}

void cw_gridding_at_complex(const cw_gridding *plan, size_t width, const double *targets,
                            const double complex s[2], double complex *values) {
    double weights[2][2][MOST_TAPS]; /* [coordinate][real, imaginary] */
    double complex part[CW_MAX_GRIDDING_WIDTH / 2];
    size_t first[2];
    if (cimag(s[0]) == 0 && cimag(s[1]) == 0) {
        cw_gridding_at(plan, width, targets, (double[2]){creal(s[0]), creal(s[1])}, (double *)values);
        return;
    }
    for (int d = 0; d < 2; d++) {
        const double complex place = s[d] / plan->target_step[d], angle = s[d] * plan->source_step[d];
        const double complex x = first_tap(plan, plan->target_side[d], creal(place), &first[d]) - place;
        for (int i = 0; i < 2 * plan->reach; i++) {
            const double complex weight =
                cexp(angle * angle / (4 * plan->rate) - plan->rate * (x + i) * (x + i));
            weights[d][0][i] = creal(weight);
            weights[d][1][i] = cimag(weight);
        }
    }
    for (size_t c = 0; c < width / 2; c++) values[c] = 0;
    for (int n = 0; n < 4; n++) {
        gather(plan, width, targets, first, weights[0][n / 2], weights[1][n % 2], (double *)part);
        for (size_t c = 0; c < width / 2; c++) values[c] += (n == 0 ? 1 : n == 3 ? -1 : I) * part[c];
    }
}
