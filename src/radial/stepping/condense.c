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

static double complex *corners_of(const cw_system *system, const cw_operator *op, size_t e, size_t solve) {
    return op->corners + 3 * ((e - op->first) * system->solves + solve);
}

/* The Schur complement is moved out of the end columns, which then hold the extensions: the values that a
 * unit U at one end gives all nodes. */
static void condense_dense(const cw_system *system, const cw_operator *op, size_t e, size_t solve) {
    const cw_element *element = &op->elements[e];
    size_t pad = system->pad, size = element->factors.stride;
    const double *inverse = element->media[CW_RADIAL].value + solve * 2 * pad;
    double *matrix = cw_factors_of_solve(op, e, solve);
    memcpy(matrix, element->matrix + solve * size, size * sizeof *matrix);
    for (size_t i = 0; i < system->nodes; i++) {
        matrix[i * 2 * pad + i] += barrier_at(op, element, i) * inverse[i];
        matrix[i * 2 * pad + pad + i] += barrier_at(op, element, i) * inverse[pad + i];
    }
    system->loops->condense(system->nodes, pad, matrix);
    size_t last = system->nodes - 1;
    double complex *corners = corners_of(system, op, e, solve);
    double *outer = matrix + last * 2 * pad;
    corners[0] = cw_entry(matrix, pad, 0);
    corners[1] = cw_entry(matrix, pad, last);
    corners[2] = cw_entry(outer, pad, last);
    cw_set_entry(matrix, pad, 0, 1);
    cw_set_entry(matrix, pad, last, 0);
    cw_set_entry(outer, pad, 0, 0);
    cw_set_entry(outer, pad, last, 1);
}

/* H is the stiffness plus the barrier times a_t / a_r. */
static double real_entry(const cw_system *system, const cw_operator *op, const cw_element *element, size_t i,
                         size_t k) {
    double ratio =
        element->media[CW_TANGENTIAL].high_frequency[0] / element->media[CW_RADIAL].high_frequency[0];
    return element->matrix[k * system->pad + i] + (i == k ? ratio * barrier_at(op, element, i) : 0);
}

static cw_status find_modes(const cw_system *system, const cw_operator *op, size_t e, double *eigenvalues,
                            cw_error *error) {
    enum { WORK = 4 * CW_MAX_NODES };
    const cw_element *element = &op->elements[e];
    size_t pad = system->pad, last = system->nodes - 1, count = last - 1;
    double vectors[CW_MAX_NODES * CW_MAX_NODES], scales[CW_MAX_NODES] = {0}, work[WORK];
    for (size_t i = 0; i < count; i++) scales[i] = 1 / sqrt(element->weights[i + 1]);
    for (size_t k = 0; k < count; k++)
        for (size_t i = 0; i < count; i++)
            vectors[k * count + i] = scales[i] * scales[k] * real_entry(system, op, element, i + 1, k + 1);
    if (LAPACKE_dsyev_work(LAPACK_COL_MAJOR, 'V', 'L', (int)count, vectors, (int)count, eigenvalues + 1, work,
                           WORK))
        return CW_FAIL(error, CW_NUMERICAL, "the modes of the element at r = %g were not found",
                       element->radii[0]);
    double *analysis = cw_factors_of(op, e), *synthesis = analysis + system->nodes * pad;
    for (size_t mode = 1; mode < last; mode++)
        for (size_t i = 1; i < last; i++) {
            double value = scales[i - 1] * vectors[(mode - 1) * count + i - 1];
            analysis[i * pad + mode] = synthesis[mode * pad + i] = value;
            analysis[mode] += value * element->matrix[i];
            analysis[last * pad + mode] += value * element->matrix[last * pad + i];
        }
    synthesis[0] = synthesis[last * pad + last] = 1;
    return CW_OK;
}

/* The Schur complement is A_bb - A_bi inv(A_ii) A_ib. */
static void condense_modal(const cw_system *system, const cw_operator *op, size_t e, size_t solve,
                           const double *eigenvalues) {
    const cw_element *element = &op->elements[e];
    size_t pad = system->pad, last = system->nodes - 1;
    const double *inner = cw_factors_of(op, e), *outer = inner + last * pad;
    double complex inverse = cw_entry(element->media[CW_TANGENTIAL].value + solve * 2 * pad, pad, 0);
    double complex inertia = cw_entry(element->inertia + solve * 2 * pad, pad, 0), sums[3] = {0};
    for (size_t mode = 1; mode < last; mode++) {
        double complex gain = cw_reciprocal(inverse * eigenvalues[mode] + inertia);
        cw_set_entry(cw_factors_of_solve(op, e, solve), pad, mode, gain);
        sums[0] += inner[mode] * inner[mode] * gain;
        sums[1] += inner[mode] * outer[mode] * gain;
        sums[2] += outer[mode] * outer[mode] * gain;
    }
    for (size_t corner = 0; corner < 3; corner++) {
        size_t i = corner == 2 ? last : 0, k = corner == 0 ? 0 : last;
        corners_of(system, op, e, solve)[corner] =
            inverse * (real_entry(system, op, element, i, k) - inverse * sums[corner]) +
            (i == k ? element->weights[i] * inertia : 0);
    }
}

cw_status cw_condense_element(const cw_system *system, const cw_operator *op, size_t element,
                              cw_error *error) {
    bool modal = op->elements[element].factors.modal;
    double eigenvalues[CW_MAX_NODES] = {0};
    if (modal) CW_TRY(find_modes(system, op, element, eigenvalues, error));
    for (size_t solve = 0; solve < system->solves; solve++) {
        if (modal)
            condense_modal(system, op, element, solve, eigenvalues);
        else
            condense_dense(system, op, element, solve);
    }
    return CW_OK;
}
