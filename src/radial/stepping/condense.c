/* Static condensation, in the two forms of cw_factors.
 *
 * In a uniform medium an element's matrix is H / a_t + inertia M, where H and the diagonal M are real and
 * the same at every solve. The eigenvectors V of their inner parts then serve all solves:
 * inv(A_ii) = V diag(1 / (eigenvalue / a_t + inertia)) V^T. The first matrix of the modal form is V^T, with
 * the couplings V^T H_ib to the two ends in its end columns. The second is V, with the identity in those. */
#include "radial/stepping/condense.h"

#include "kernels/arithmetic.h"
#include "radial/vector/loops.h"

#include <lapacke.h>
#include <math.h>
#include <string.h>

static double barrier_at(const cw_operator *op, const cw_element *element, size_t i) {
    double inverse = element->inverse_radii[i];
    return op->degree * (op->degree + 1.0) * element->weights[i] * inverse * inverse;
}

/* The end columns become the extensions: the values that a unit U at one end gives all nodes. The stiffness
 * takes a constant to zero, so the leaks are the extensions times the rest of the matrix, which is diagonal.
 */
static void condense_dense(const cw_system *system, const cw_operator *op, size_t e, size_t solve) {
    const cw_element *element = &op->elements[e];
    size_t pad = system->pad, size = element->factors.stride, last = system->nodes - 1;
    const double *inverse = element->media[CW_RADIAL].value + solve * 2 * pad;
    double *matrix = cw_factors_of_solve(op, e, solve);
    double complex diagonal[CW_MAX_NODES];
    memcpy(matrix, element->matrix + solve * size, size * sizeof *matrix);
    for (size_t i = 0; i <= last; i++) {
        diagonal[i] = barrier_at(op, element, i) * cw_entry(inverse, pad, i) +
                      element->weights[i] * cw_entry(element->inertia + solve * 2 * pad, pad, i);
        matrix[i * 2 * pad + i] += creal(diagonal[i]);
        matrix[i * 2 * pad + pad + i] += cimag(diagonal[i]);
    }
    system->loops->condense(system->nodes, pad, matrix);
    cw_complement *complement = cw_complement_of(system, op, e, solve);
    complement->across = cw_entry(matrix, pad, last);
    for (size_t end = 0; end < 2; end++) {
        double *extension = matrix + end * last * 2 * pad;
        double complex leak = 0;
        cw_set_entry(extension, pad, 0, end == 0);
        cw_set_entry(extension, pad, last, end == 1);
        for (size_t i = 0; i <= last; i++) leak += cw_product(cw_entry(extension, pad, i), diagonal[i]);
        complement->leaks[end] = leak;
    }
}

/* The eigenvalues of a uniform element's modes, and V^T times the diagonals of its mass and its barrier. */
typedef struct {
    double eigenvalues[CW_MAX_NODES], mass[CW_MAX_NODES], barrier[CW_MAX_NODES];
} spectrum;

/* H is the stiffness plus the barrier times a_t / a_r. */
static double real_entry(const cw_system *system, const cw_operator *op, const cw_element *element, size_t i,
                         size_t k) {
    double ratio =
        element->media[CW_TANGENTIAL].high_frequency[0] / element->media[CW_RADIAL].high_frequency[0];
    return element->matrix[k * system->pad + i] + (i == k ? ratio * barrier_at(op, element, i) : 0);
}

static cw_status find_modes(const cw_system *system, const cw_operator *op, size_t e, spectrum *modes,
                            cw_error *error) {
    enum { WORK = 4 * CW_MAX_NODES };
    const cw_element *element = &op->elements[e];
    size_t pad = system->pad, last = system->nodes - 1, count = last - 1;
    double vectors[CW_MAX_NODES * CW_MAX_NODES], scales[CW_MAX_NODES] = {0}, work[WORK];
    for (size_t i = 0; i < count; i++) scales[i] = 1 / sqrt(element->weights[i + 1]);
    for (size_t k = 0; k < count; k++)
        for (size_t i = 0; i < count; i++)
            vectors[k * count + i] = scales[i] * scales[k] * real_entry(system, op, element, i + 1, k + 1);
    if (LAPACKE_dsyev_work(LAPACK_COL_MAJOR, 'V', 'L', (int)count, vectors, (int)count,
                           modes->eigenvalues + 1, work, WORK))
        return CW_FAIL(error, CW_NUMERICAL, "the modes of the element at r = %g were not found",
                       element->radii[0]);
    double *analysis = cw_factors_of(op, e), *synthesis = analysis + system->nodes * pad;
    for (size_t mode = 1; mode < last; mode++)
        for (size_t i = 1; i < last; i++) {
            double value = scales[i - 1] * vectors[(mode - 1) * count + i - 1];
            analysis[i * pad + mode] = synthesis[mode * pad + i] = value;
            modes->mass[mode] += value * element->weights[i];
            modes->barrier[mode] += value * barrier_at(op, element, i);
            analysis[mode] += value * element->matrix[i];
            analysis[last * pad + mode] += value * element->matrix[last * pad + i];
        }
    synthesis[0] = synthesis[last * pad + last] = 1;
    return CW_OK;
}

/* The Schur complement is A_bb - A_bi inv(A_ii) A_ib, and the extensions are -inv(A_ii) A_ib. */
static void condense_modal(const cw_system *system, const cw_operator *op, size_t e, size_t solve,
                           const spectrum *modes) {
    const cw_element *element = &op->elements[e];
    size_t pad = system->pad, last = system->nodes - 1;
    const double *inner = cw_factors_of(op, e), *outer = inner + last * pad;
    double complex inverse = cw_entry(element->media[CW_TANGENTIAL].value + solve * 2 * pad, pad, 0);
    double complex radial = cw_entry(element->media[CW_RADIAL].value + solve * 2 * pad, pad, 0);
    double complex inertia = cw_entry(element->inertia + solve * 2 * pad, pad, 0), across = 0, leaks[2] = {0};
    for (size_t mode = 1; mode < last; mode++) {
        double complex gain = cw_reciprocal(inverse * modes->eigenvalues[mode] + inertia);
        double complex diagonal =
            cw_product(gain, inertia * modes->mass[mode] + radial * modes->barrier[mode]);
        cw_set_entry(cw_factors_of_solve(op, e, solve), pad, mode, gain);
        across += inner[mode] * outer[mode] * gain;
        leaks[0] += inner[mode] * diagonal;
        leaks[1] += outer[mode] * diagonal;
    }
    cw_complement *complement = cw_complement_of(system, op, e, solve);
    complement->across = inverse * (element->matrix[last] - inverse * across);
    for (size_t end = 0; end < 2; end++)
        complement->leaks[end] = inertia * element->weights[end * last] +
                                 radial * barrier_at(op, element, end * last) - inverse * leaks[end];
}

cw_status cw_condense_element(const cw_system *system, const cw_operator *op, size_t element,
                              cw_error *error) {
    bool modal = op->elements[element].factors.modal;
    spectrum modes = {0};
    if (modal) CW_TRY(find_modes(system, op, element, &modes, error));
    for (size_t solve = 0; solve < system->solves; solve++) {
        if (modal)
            condense_modal(system, op, element, solve, &modes);
        else
            condense_dense(system, op, element, solve);
    }
    return CW_OK;
}
