/* Pole compression: poles by balanced truncation, weights by least squares, and a check of the result.
 *
 * Below its turning frequency the exact boundary is all but lossless, so any error there could feed energy
 * to a trapped wave. A passive fit therefore aims at the kernel plus a loss of the size of the tolerance. */
#include "kernels/compress.h"

#include "kernels/arithmetic.h"
#include "kernels/balance.h"
#include "kernels/tuning.h"

#include <lapacke.h>
#include <string.h>

enum { MAX_SAMPLES = 800, ATTEMPTS = 8, WORK = 4096 };

/* The exact Laplace transform at i y, without the delta. */
typedef struct {
    int count;
    double y[MAX_SAMPLES];
    double complex exact[MAX_SAMPLES], loss[MAX_SAMPLES];
    double complex corner; /* the pole nearest the axis */
    double allowed;        /* the error */
    bool passive;
} axis_samples;

/* `matrix` has a column for each pole, and one for the values to fit. */
typedef struct {
    double complex rates[CW_MAX_BALANCED], weights[CW_MAX_BALANCED];
    double work[WORK], *matrix;
} workspace;

static double complex on_axis(const cw_kernel *kernel, double y) {
    const double *rates = (const double *)kernel->rates, *weights = (const double *)kernel->weights;
    double re = 0, im = 0;
#pragma omp simd reduction(+ : re, im)
    for (size_t j = 0; j < kernel->count; j++) {
        const double across = -rates[2 * j], along = y - rates[2 * j + 1];
        const double inverse = 1 / (across * across + along * along);
        re += (weights[2 * j] * across + weights[2 * j + 1] * along) * inverse;
        im += (weights[2 * j + 1] * across - weights[2 * j] * along) * inverse;
    }
    return re + I * im;
}

/* Densest beside the corner, and far out evenly spaced in 1 / y. */
static void sample_axis(const cw_kernel *kernel, double tolerance, axis_samples *axis) {
    axis->corner = kernel->rates[kernel->count - 1];
    const double turning = cabs(axis->corner);
    double y = 0, peak = 0;
    while (axis->count < MAX_SAMPLES && y < 1e6 * turning) {
        axis->y[axis->count] = y;
        axis->exact[axis->count] = on_axis(kernel, y);
        peak = fmax(peak, cabs(axis->exact[axis->count++] + kernel->delta));
        y += CW_FIT_SPACING * cabs(I * y - axis->corner) * (0.5 + 0.5 * y / turning);
    }
    axis->allowed = CW_FIT_SAFETY * tolerance * peak;
    for (int i = 0; axis->passive && i < axis->count; i++) {
        const double complex s = I * axis->y[i] / (2 * turning);
        axis->loss[i] = -2 * CW_FIT_ADDED_LOSS * axis->allowed * s * cw_reciprocal((1 + s) * (1 + s));
    }
}

/* The unknowns are real: the weight of a real pole, or both parts of the weight of a pair. */
static bool fit_weights(const axis_samples *axis, workspace *space, cw_kernel *fit) {
    const int count = (int)fit->count, rows = 2 * axis->count;
    double complex *columns = (double complex *)space->matrix, *target = columns + count * axis->count;
    for (int i = 0; i < axis->count; i++) {
        const double complex s = I * axis->y[i];
        for (int k = 0; k < count; k++) {
            const double complex own = cw_reciprocal(s - fit->rates[k]);
            const double complex partner = cw_reciprocal(s - conj(fit->rates[k]));
            columns[k * axis->count + i] = cimag(fit->rates[k]) < 0 ? I * (partner - own) : own + partner;
        }
        target[i] = axis->exact[i] + axis->loss[i];
    }
    double *solution = (double *)target;
    if (LAPACKE_dgels_work(LAPACK_COL_MAJOR, 'N', rows, count, 1, space->matrix, rows, solution, rows,
                           space->work, WORK) != 0)
        return false;
    for (int k = 0; k < count; k++) {
        const double side = cimag(fit->rates[k]);
        if (side == 0)
            fit->weights[k] = 2 * solution[k];
        else
            fit->weights[k] = side > 0 ? solution[k] + I * solution[k + 1] : conj(fit->weights[k - 1]);
    }
    return true;
}

/* Stable, and far enough from the axis for the samples to see all that they do. */
static bool poles_are_resolved(const axis_samples *axis, const cw_kernel *fit) {
    for (size_t k = 0; k < fit->count; k++) {
        const double complex beside = I * fabs(cimag(fit->rates[k]));
        if (!(-creal(fit->rates[k]) > 0.2 * cabs(beside - axis->corner))) return false;
    }
    return true;
}

static bool fit_is_good(const axis_samples *axis, const cw_kernel *fit) {
    for (int i = 0; i < axis->count; i++) {
        const double complex value = on_axis(fit, axis->y[i]);
        if (!(cabs(value - axis->exact[i]) <= axis->allowed)) return false;
        if (axis->passive && i > 0 && cimag(value) > axis->y[i] + CW_FIT_LOSS_KEPT * cimag(axis->loss[i]))
            return false;
    }
    return true;
}

cw_status cw_kernel_compress(cw_kernel *kernel, double tolerance, bool passive, cw_error *error) {
    if (kernel->count < 2) return CW_OK;
    CW_SCRATCH(scratch);
    axis_samples *axis;
    CW_ALLOCATE(&scratch, axis, 1, error);
    axis->passive = passive;
    sample_axis(kernel, tolerance, axis);

    cw_kernel half;
    cw_balanced system;
    workspace *space;
    CW_TRY(cw_kernel_halve(kernel, &scratch, &half, error));
    CW_TRY(cw_balance(&half, 1e-3 * axis->allowed, &scratch, &system, error));
    CW_ALLOCATE(&scratch, space, 1, error);
    CW_ALLOCATE(&scratch, space->matrix, 2 * axis->count * (system.size + 1), error);

    int count = 1;
    while (count < system.size && system.strength[count] > (passive ? 0.15 : 0.6) * axis->allowed) count++;
    for (int i = 0; i < ATTEMPTS && count <= system.size && (size_t)count < kernel->count; i++, count++) {
        cw_kernel fit = {(size_t)count, space->rates, space->weights, 0};
        if (cw_balanced_poles(&system, count, space->matrix, fit.rates) && poles_are_resolved(axis, &fit) &&
            fit_weights(axis, space, &fit) && fit_is_good(axis, &fit)) {
            kernel->count = fit.count;
            memcpy(kernel->rates, fit.rates, fit.count * sizeof *fit.rates);
            memcpy(kernel->weights, fit.weights, fit.count * sizeof *fit.weights);
            break;
        }
    }
    return CW_OK;
}
