/* Solving one radial problem by static condensation: a dense product in each element, and a tridiagonal
 * system for the vertices between them. Part of radial/vector/body.h.
 *
 * No pivoting is needed. Where each medium is passive, whatever the signs of its single poles, the matrix
 * over s has a positive real part for Re s > 0. */
#ifndef CW_RADIAL_VECTOR_SOLVE_H
#define CW_RADIAL_VECTOR_SOLVE_H

#include "kernels/arithmetic.h"
#include "radial/vector/loops.h"
#include "radial/vector/vectors.h"

#include <string.h>

/* Gauss-Jordan exchange steps, by columns. */
CW_INLINE void condense_sized(size_t nodes, size_t pad, double *matrix) {
    CW_UNROLL(14)
    for (size_t k = 1; k + 1 < nodes; k++) {
        double *pivot_column = matrix + k * 2 * pad, others[CW_WIDTH], column[2 * CW_MAX_NODES];
        double complex pivot = cw_entry(pivot_column, pad, k);
        double complex inverse = conj(pivot) / (creal(pivot) * creal(pivot) + cimag(pivot) * cimag(pivot));
        size_t own = k - k % CW_WIDTH; /* the vector that holds row k */
        for (size_t i = 0; i < CW_WIDTH; i++) others[i] = own + i != k;
        CW_EACH_VECTOR (i, pad) {
            cvec entries = cload(pivot_column + i, pad);
            if (i == own) entries = cscale(entries, load(others)), entries.re += 1 - load(others);
            cstore(column + i, pad, cmultiply(entries, csplat(inverse)));
        }
        for (double *target = matrix; target < matrix + nodes * 2 * pad; target += 2 * pad) {
            cvec factor = csplat(cw_entry(target, pad, k));
            CW_EACH_VECTOR (i, pad) {
                cvec kept = i == own ? cscale(cload(target + i, pad), load(others)) : cload(target + i, pad);
                cstore(target + i, pad, csubtract_product(kept, cload(column + i, pad), factor));
            }
        }
        CW_EACH_VECTOR (i, 2 * pad) store(pivot_column + i, load(column + i));
    }
}

static CW_TARGET void condense(size_t nodes, size_t pad, double *matrix) {
    if (nodes == CW_PAD)
        condense_sized(CW_PAD, CW_PAD, matrix);
    else
        condense_sized(nodes, pad, matrix);
}

/* The vectors of a row that a product works on at once. Eight sums hide the latency of the arithmetic. */
enum { VECTORS = CW_WIDTH > 4 ? 2 : 4, SETS = 4 / VECTORS };

/* A complex matrix's inner columns times the inner loads. */
CW_INLINE void multiply_dense(size_t nodes, size_t pad, const double *matrix, const double *loads,
                              double *product) {
    for (size_t i = 0; i < pad; i += VECTORS * (size_t)CW_WIDTH) {
        cvec sums[SETS][VECTORS] = {0};
        CW_UNROLL(14)
        for (size_t k = 1; k < nodes - 1; k++) {
            vec re = splat(loads[k]), im = splat(loads[pad + k]);
            CW_UNROLL(4)
            for (size_t v = 0; v < VECTORS; v++) {
                cvec column = cload(matrix + k * 2 * pad + i + v * CW_WIDTH, pad);
                sums[0][v] = cadd_scaled(sums[0][v], column, re);
                sums[SETS - 1][v].re -= column.im * im;
                sums[SETS - 1][v].im += column.re * im;
            }
        }
        CW_UNROLL(4)
        for (size_t v = 0; v < VECTORS; v++)
            cstore(product + i + v * CW_WIDTH, pad,
                   SETS == 1 ? sums[0][v] : cadd_scaled(sums[0][v], sums[SETS - 1][v], splat(1)));
    }
}

/* A real matrix's columns from `first` to before `end`, times a complex row. */
CW_INLINE void multiply_real(size_t first, size_t end, size_t pad, const double *matrix, const double *values,
                             double *product) {
    for (size_t i = 0; i < pad; i += VECTORS * (size_t)CW_WIDTH) {
        cvec sums[VECTORS] = {0};
        CW_UNROLL(16)
        for (size_t k = first; k < end; k++) {
            CW_UNROLL(4)
            for (size_t v = 0; v < VECTORS; v++) {
                vec column = load_once(matrix + k * pad + i + v * CW_WIDTH);
                sums[v].re += column * values[k];
                sums[v].im += column * values[pad + k];
            }
        }
        CW_UNROLL(4)
        for (size_t v = 0; v < VECTORS; v++) cstore(product + i + v * CW_WIDTH, pad, sums[v]);
    }
}

/* 1 / a_t in a uniform element. */
CW_INLINE double complex compliance_of(size_t pad, const cw_operator *op, size_t e, size_t j) {
    return cw_entry(op->elements[e].media[CW_TANGENTIAL].value + j * 2 * pad, pad, 0);
}

/* Sets `inner` to the U that the loads cause with both ends held at 0, at the inner nodes or by modes. Adds
 * the loads that are left for those ends to the vertices'. */
CW_INLINE void reduce_element(size_t nodes, size_t pad, const cw_operator *op, size_t e, size_t j,
                              const double *loads, double *inner, double complex *vertices) {
    const double *factors = cw_factors_of_solve(op, e, j);
    double complex first, last;
    if (op->elements[e].factors.modal) {
        const double *analysis = cw_factors_of(op, e);
        double modes[2 * CW_MAX_NODES];
        cvec left = czero(), right = czero();
        multiply_real(1, nodes - 1, pad, analysis, loads, modes);
        CW_EACH_VECTOR (i, pad) {
            cvec amplitude = cmultiply(cload(modes + i, pad), cload(factors + i, pad));
            cstore(inner + i, pad, amplitude);
            left = cadd_scaled(left, amplitude, load(analysis + i));
            right = cadd_scaled(right, amplitude, load(analysis + (nodes - 1) * pad + i));
        }
        first = cw_product(compliance_of(pad, op, e, j), CMPLX(total(left.re), total(left.im)));
        last = cw_product(compliance_of(pad, op, e, j), CMPLX(total(right.re), total(right.im)));
    } else {
        multiply_dense(nodes, pad, factors, loads, inner);
        first = cw_entry(inner, pad, 0);
        last = cw_entry(inner, pad, nodes - 1);
    }
    vertices[e - op->first] += cw_entry(loads, pad, 0) - first;
    vertices[e - op->first + 1] += cw_entry(loads, pad, nodes - 1) - last;
}

/* U on an element: `inner`, plus what the values at its two ends cause. */
CW_INLINE void expand_element(size_t nodes, size_t pad, const cw_operator *op, size_t e, size_t j,
                              const double *is_inner, const double *inner, const double complex *ends,
                              double *values) {
    const double *factors = cw_factors_of_solve(op, e, j);
    double complex first = ends[2 * (e - op->first)], last = ends[2 * (e - op->first) + 1];
    if (op->elements[e].factors.modal) {
        const double *analysis = cw_factors_of(op, e);
        double modes[2 * CW_MAX_NODES];
        cvec left = csplat(cw_product(compliance_of(pad, op, e, j), first)),
             right = csplat(cw_product(compliance_of(pad, op, e, j), last));
        CW_EACH_VECTOR (i, pad) {
            cvec pull =
                cadd_scaled(cscale(left, load(analysis + i)), right, load(analysis + (nodes - 1) * pad + i));
            cstore(modes + i, pad, csubtract_product(cload(inner + i, pad), pull, cload(factors + i, pad)));
        }
        cw_set_entry(modes, pad, 0, first);
        cw_set_entry(modes, pad, nodes - 1, last);
        multiply_real(0, nodes, pad, analysis + nodes * pad, modes, values);
        return;
    }
    CW_EACH_VECTOR (i, pad) {
        cvec sum = cadd_product(cscale(cload(inner + i, pad), load(is_inner + i)), cload(factors + i, pad),
                                csplat(first));
        cstore(values + i, pad,
               cadd_product(sum, cload(factors + (nodes - 1) * 2 * pad + i, pad), csplat(last)));
    }
}

CW_INLINE void mark_inner_nodes(size_t nodes, size_t pad, double *is_inner) {
    for (size_t i = 0; i < pad; i++) is_inner[i] = i > 0 && i + 1 < nodes;
}

/* At an interface the vertex's unknown is U on one side, and the jump shifts the other. That is the softer
 * side, or the one that is no conductor: U on a stiff side is small, and must not be a difference. */
CW_INLINE bool shifts_inside(const cw_operator *op, const cw_complement *outside, size_t vertex) {
    if (op->elements[vertex - 1].conductor || op->elements[vertex].conductor)
        return op->elements[vertex].conductor;
    return cw_size(outside[-1].leaks[1] - outside[-1].across) < cw_size(outside->leaks[0] - outside->across);
}

/* Turns the vertices' loads into U at the ends of each element, and clears them for the next solve. The jumps
 * are inside less outside. */
static CW_TARGET void solve_vertices(const cw_system *system, const cw_track *track, size_t j,
                                     cw_workspace *space) {
    const cw_operator *op = track->op;
    size_t count = system->plan.mesh->element_count - op->first + 1;
    size_t interface_count = track->problem->jumps ? system->plan.problems->interface_count : 0;
    const double complex *jumps = space->jumps + j * 2 * interface_count;
    const cw_complement *complements = op->complements + j * count;
    double complex *loads = space->loads, *ends = space->ends, carried = 0;
    for (size_t p = 0; p < interface_count; p++) {
        size_t v = system->interfaces[p] - op->first;
        bool inside = shifts_inside(op, complements + v, system->interfaces[p]);
        const cw_complement *shifted = complements + v - inside;
        double complex shift = inside ? jumps[2 * p] : -jumps[2 * p];
        loads[v] += jumps[2 * p + 1] - cw_product(shifted->leaks[inside] - shifted->across, shift);
        if (inside || v + 1 < count) loads[inside ? v - 1 : v + 1] -= cw_product(shifted->across, shift);
    }
    const cw_pivot *pivots = op->pivots + j * count;
    for (size_t v = 1; v < count; v++) loads[v] -= cw_product(pivots[v - 1].multiplier, loads[v - 1]);
    for (size_t v = count; v-- > 0;) {
        carried = cw_product(pivots[v].inverse, loads[v]) - cw_product(pivots[v].multiplier, carried);
        ends[2 * v] = carried;
        if (v > 0) ends[2 * v - 1] = carried;
        loads[v] = 0;
    }
    for (size_t p = 0; p < interface_count; p++) {
        size_t v = system->interfaces[p] - op->first;
        bool inside = shifts_inside(op, complements + v, system->interfaces[p]);
        ends[2 * v - inside] += inside ? jumps[2 * p] : -jumps[2 * p];
    }
}

static CW_TARGET void solve(const cw_system *system, const cw_track *track, cw_workspace *space) {
    const cw_operator *op = track->op;
    size_t end = system->plan.mesh->element_count, nodes = system->nodes, pad = system->pad;
    double is_inner[CW_MAX_NODES], loads[2 * CW_MAX_NODES], *boundary = cw_track_stages(system, track, end);
    mark_inner_nodes(nodes, pad, is_inner);
    for (size_t e = op->first; e < end; e++) {
        if (op->elements[e].conductor) continue;
        memcpy(loads, cw_track_stages(system, track, e), 2 * pad * sizeof *loads);
        reduce_element(nodes, pad, op, e, 0, loads, cw_track_stages(system, track, e), space->loads);
    }
    space->loads[end - op->first] += cw_entry(boundary, CW_PAD, 0);
    solve_vertices(system, track, 0, space);
    for (size_t e = op->first; e < end; e++) {
        double *values = cw_track_stages(system, track, e);
        if (!op->elements[e].conductor)
            expand_element(nodes, pad, op, e, 0, is_inner, values, space->ends, values);
    }
    cw_set_entry(boundary, CW_PAD, 0, space->ends[2 * (end - op->first)]);
}

#endif
