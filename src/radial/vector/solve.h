/* Solving one radial problem by static condensation: a dense product in each element, and a tridiagonal
 * system for the vertices between them. Part of radial/vector/body.h.
 *
 * No pivoting is needed: for passive media and Re s > 0, the matrix over s has a positive real part. */
#ifndef CW_RADIAL_VECTOR_SOLVE_H
#define CW_RADIAL_VECTOR_SOLVE_H

#include "radial/vector/loops.h"
#include "radial/vector/vectors.h"

#include <string.h>

CW_INLINE void add_entry(double *array, size_t pad, size_t i, double complex value) {
    array[i] += creal(value);
    array[pad + i] += cimag(value);
}

/* Gauss-Jordan exchange steps, by columns. */
CW_INLINE void condense_sized(size_t nodes, size_t pad, double *matrix) {
    for (size_t k = 1; k + 1 < nodes; k++) {
        double *pivot_column = matrix + k * 2 * pad, unit[CW_MAX_NODES] = {0}, column[2 * CW_MAX_NODES];
        double complex pivot = cw_entry(pivot_column, pad, k);
        double complex inverse = conj(pivot) / (creal(pivot) * creal(pivot) + cimag(pivot) * cimag(pivot));
        unit[k] = 1;
        for (size_t i = 0; i < pad; i += CW_WIDTH) {
            cvec others = cscale(cload(pivot_column + i, pad), 1 - load(unit + i));
            others.re += load(unit + i);
            cstore(column + i, pad, cmultiply(others, csplat(inverse)));
        }
        for (size_t j = 0; j < nodes; j++) {
            double *target = matrix + j * 2 * pad;
            cvec factor = csplat(cw_entry(target, pad, k));
            for (size_t i = 0; i < pad; i += CW_WIDTH) {
                cvec kept = cscale(cload(target + i, pad), 1 - load(unit + i));
                cstore(target + i, pad, csubtract_product(kept, cload(column + i, pad), factor));
            }
        }
        memcpy(pivot_column, column, 2 * pad * sizeof *column);
    }
}

static CW_TARGET void condense(size_t nodes, size_t pad, double *matrix) {
    if (nodes == CW_PAD)
        condense_sized(CW_PAD, CW_PAD, matrix);
    else
        condense_sized(nodes, pad, matrix);
}

/* The matrix's inner columns times the inner loads. Two vectors with four sums each hide the latency. */
CW_INLINE void multiply_inner(size_t nodes, size_t pad, const double *matrix, const double *loads,
                              double *product) {
    for (size_t i = 0; i < pad; i += 2 * (size_t)CW_WIDTH) {
        cvec by_real[2] = {czero(), czero()}, by_imaginary[2] = {czero(), czero()};
#pragma GCC unroll 14
        for (size_t k = 1; k < nodes - 1; k++)
#pragma GCC unroll 2
            for (size_t half = 0; half < 2; half++) {
                cvec column = cload(matrix + k * 2 * pad + i + half * CW_WIDTH, pad);
                by_real[half].re += column.re * loads[k];
                by_real[half].im += column.im * loads[k];
                by_imaginary[half].re += column.re * loads[pad + k];
                by_imaginary[half].im += column.im * loads[pad + k];
            }
#pragma GCC unroll 2
        for (size_t half = 0; half < 2; half++)
            cstore(
                product + i + half * CW_WIDTH, pad,
                (cvec){by_real[half].re - by_imaginary[half].im, by_real[half].im + by_imaginary[half].re});
    }
}

CW_INLINE double *vertex_at(double *vertices, const cw_operator *op, size_t vertex) {
    return vertices + (vertex - op->first) * 2 * CW_LANES;
}

/* The same for a real matrix. */
CW_INLINE void multiply_real(size_t nodes, size_t pad, const double *matrix, const double *values,
                             double *product) {
    for (size_t i = 0; i < pad; i += 2 * (size_t)CW_WIDTH) {
        cvec sums[2] = {czero(), czero()};
#pragma GCC unroll 14
        for (size_t k = 1; k < nodes - 1; k++)
#pragma GCC unroll 2
            for (size_t half = 0; half < 2; half++) {
                vec column = load(matrix + k * pad + i + half * CW_WIDTH);
                sums[half].re += column * values[k];
                sums[half].im += column * values[pad + k];
            }
        cstore(product + i, pad, sums[0]);
        cstore(product + i + CW_WIDTH, pad, sums[1]);
    }
}

/* inv(A_ii) loads, and A_bi times that in the two end rows, for every solve. */
CW_INLINE void multiply_modal(size_t nodes, size_t pad, const cw_system *system, const cw_operator *op,
                              size_t e, const double *loads, double *products) {
    const double *analysis = cw_factors_of(op, e), *inverses = op->elements[e].filters[CW_TANGENTIAL].value;
    double modes[CW_MAX_STAGES][2 * CW_MAX_NODES];
    for (size_t j = 0; j < system->solves; j++) {
        const double *gains = cw_factors_of_solve(op, e, j) + 4 * pad;
        multiply_real(nodes, pad, analysis, loads + j * 2 * pad, modes[j]);
        for (size_t i = 0; i < pad; i += CW_WIDTH)
            cstore(modes[j] + i, pad, cmultiply(cload(modes[j] + i, pad), cload(gains + i, pad)));
    }
    for (size_t j = 0; j < system->solves; j++, products += 2 * pad) {
        multiply_real(nodes, pad, analysis + nodes * pad, modes[j], products);
        for (size_t i = 0; i < nodes; i += nodes - 1)
            cw_set_entry(products, pad, i,
                         cw_entry(products, pad, i) * cw_entry(inverses + j * 2 * pad, pad, 0));
    }
}

CW_INLINE void reduce_element(size_t nodes, size_t pad, const cw_system *system, const cw_track *track,
                              size_t e, double *vertices) {
    double *values = cw_track_solution(system, track, e), *inner = vertex_at(vertices, track->op, e);
    double products[CW_MAX_STAGES * 2 * CW_MAX_NODES];
    if (track->op->elements[e].factors.modal)
        multiply_modal(nodes, pad, system, track->op, e, values, products);
    else
        for (size_t j = 0; j < system->solves; j++)
            multiply_inner(nodes, pad, cw_factors_of(track->op, e) + j * nodes * 2 * pad,
                           values + j * 2 * pad, products + j * 2 * pad);
    for (size_t j = 0; j < system->solves; j++, values += 2 * pad) {
        const double *product = products + j * 2 * pad;
        add_entry(inner, CW_LANES, j, cw_entry(values, pad, 0) - cw_entry(product, pad, 0));
        add_entry(inner + 2 * (size_t)CW_LANES, CW_LANES, j,
                  cw_entry(values, pad, nodes - 1) - cw_entry(product, pad, nodes - 1));
        for (size_t i = 0; i < pad; i += CW_WIDTH) cstore(values + i, pad, cload(product + i, pad));
    }
}

/* Adds to an element's U the extension of a value at one of its ends. */
CW_INLINE void extend(size_t pad, const double *column, double complex end, double *values) {
    for (size_t i = 0; i < pad; i += CW_WIDTH)
        cstore(values + i, pad, cadd_product(cload(values + i, pad), cload(column + i, pad), csplat(end)));
}

CW_INLINE void expand_element(size_t pad, const cw_system *system, const cw_track *track, size_t e,
                              const double *is_inner, double *vertices) {
    const cw_factors factors = track->op->elements[e].factors;
    const double *matrix = cw_factors_of_solve(track->op, e, 0), *inner = vertex_at(vertices, track->op, e);
    double *values = cw_track_solution(system, track, e);
    for (size_t j = 0; j < system->solves; j++, matrix += factors.stride, values += 2 * pad) {
        cvec left = csplat(cw_entry(inner, CW_LANES, j));
        cvec right = csplat(cw_entry(inner + 2 * (size_t)CW_LANES, CW_LANES, j));
        for (size_t i = 0; i < pad; i += CW_WIDTH) {
            cvec sum = cadd_product(cscale(cload(values + i, pad), load(is_inner + i)),
                                    cload(matrix + i, pad), left);
            cstore(values + i, pad, cadd_product(sum, cload(matrix + factors.outer + i, pad), right));
        }
    }
}

/* All solves at once, side by side in the lanes. */
CW_INLINE void solve_vertices(const cw_system *system, const cw_operator *op, double *vertices) {
    const size_t stride = 2 * (size_t)CW_LANES, count = system->plan.mesh->element_count - op->first + 1;
    for (size_t j = 0; j < system->solves; j += CW_WIDTH) {
        cvec carried = czero(), multiplier = czero();
        for (size_t v = 0; v < count; v++) {
            carried = csubtract_product(cload(vertices + v * stride + j, CW_LANES), multiplier, carried);
            cstore(vertices + v * stride + j, CW_LANES,
                   cmultiply(carried, cload(op->pivots + 2 * v * stride + j, CW_LANES)));
            multiplier = cload(op->pivots + (2 * v + 1) * stride + j, CW_LANES);
        }
        carried = czero();
        for (size_t v = count; v-- > 0;) {
            multiplier = cload(op->pivots + (2 * v + 1) * stride + j, CW_LANES);
            carried = csubtract_product(cload(vertices + v * stride + j, CW_LANES), multiplier, carried);
            cstore(vertices + v * stride + j, CW_LANES, carried);
        }
    }
}

/* One side of a interface holds the vertex's unknown, and the other that value shifted by the jump. */
CW_INLINE double complex shift_at(const cw_system *system, const double complex *jumps, size_t p, size_t j) {
    return system->interfaces[p].outer_end ? jumps[2 * p * system->solves + j]
                                           : -jumps[2 * p * system->solves + j];
}

CW_INLINE void load_jumps(const cw_system *system, const cw_operator *op, const double complex *jumps,
                          double *vertices) {
    for (size_t p = 0; p < system->plan.problems->interface_count; p++) {
        const cw_interface *interface = &system->interfaces[p];
        double *own = vertex_at(vertices, op, interface->vertex);
        for (size_t j = 0; j < system->solves; j++) {
            add_entry(own, CW_LANES, j, jumps[(2 * p + 1) * system->solves + j]);
            if (op->elements[interface->element].conductor) continue;
            const double complex *corners =
                op->corners + ((interface->element - op->first) * system->solves + j) * 3;
            double complex shift = shift_at(system, jumps, p, j);
            add_entry(own, CW_LANES, j, -corners[interface->outer_end ? 2 : 0] * shift);
            add_entry(vertex_at(vertices, op, interface->element + !interface->outer_end), CW_LANES, j,
                      -corners[1] * shift);
        }
    }
}

CW_INLINE void apply_jumps(const cw_system *system, const cw_track *track, const double complex *jumps) {
    size_t pad = system->pad;
    for (size_t p = 0; p < system->plan.problems->interface_count; p++) {
        const cw_interface *interface = &system->interfaces[p];
        if (track->op->elements[interface->element].conductor) continue;
        size_t end = interface->outer_end ? track->op->elements[interface->element].factors.outer : 0;
        double *values = cw_track_solution(system, track, interface->element);
        for (size_t j = 0; j < system->solves; j++)
            extend(pad, cw_factors_of_solve(track->op, interface->element, j) + end,
                   shift_at(system, jumps, p, j), values + j * 2 * pad);
    }
}

CW_INLINE void solve_sized(size_t nodes, size_t pad, const cw_system *system, const cw_track *track,
                           const double complex *jumps, double *vertices) {
    const cw_operator *op = track->op;
    size_t count = system->plan.mesh->element_count;
    double *boundary = cw_track_solution(system, track, count), *last = vertex_at(vertices, op, count);
    double is_inner[CW_MAX_NODES] = {0};
    for (size_t i = 1; i + 1 < nodes; i++) is_inner[i] = 1;
    memset(vertices, 0, (size_t)(last - vertices) * sizeof *vertices);
    memcpy(last, boundary, 2 * sizeof(double[CW_LANES]));
    for (size_t e = op->first; e < count; e++)
        if (!op->elements[e].conductor) reduce_element(nodes, pad, system, track, e, vertices);
    if (jumps) load_jumps(system, op, jumps, vertices);
    solve_vertices(system, op, vertices);
    for (size_t e = count; e-- > op->first;)
        if (!op->elements[e].conductor) expand_element(pad, system, track, e, is_inner, vertices);
    if (jumps) apply_jumps(system, track, jumps);
    memcpy(boundary, last, 2 * sizeof(double[CW_LANES]));
}

static CW_TARGET void solve(const cw_system *system, const cw_track *track, const double complex *jumps,
                            double *vertices) {
    if (track->op->degree == 0) /* has no U: its field is the offset alone */
        memset(track->solution, 0, track->op->solution_size * sizeof *track->solution);
    else if (system->nodes == CW_PAD)
        solve_sized(CW_PAD, CW_PAD, system, track, jumps, vertices);
    else
        solve_sized(system->nodes, system->pad, system, track, jumps, vertices);
}

#endif
