/* The inner loops of a Radau step. A file includes this once, after defining the vector width, the target
 * attribute and the variant's name.
 *
 * At each solve the oscillators are eliminated node by node: a relation reads
 * input = coefficient(s) output + memory, where the memory comes from the state and the offsets. */
#ifndef CW_RADIAL_VECTOR_BODY_H
#define CW_RADIAL_VECTOR_BODY_H

#include "radial/vector/solve.h"

/* One element of one track. */
typedef struct {
    const cw_system *system;
    const cw_track *track;
    const cw_element *element;
    const double *state, *offsets;
    size_t nodes, pad;
} site;

CW_INLINE site site_at(size_t nodes, size_t pad, const cw_system *system, const cw_track *track, size_t e) {
    return (site){
        system, track, &track->op->elements[e], cw_track_state(track, e), cw_track_offsets(system, track, e),
        nodes,  pad};
}

/* The transform of a bank's p at solve j is (drive + this) times its resolvent. */
CW_INLINE cvec initial_drive(const cw_bank *bank, const double *state, size_t pad, double complex s,
                             size_t i) {
    vec p = load(state + bank->state + i);
    if (bank->order == 1) return (cvec){p, splat(0)};
    return (cvec){(creal(s) + load(bank->damping + i)) * p + load(state + bank->state + pad + i),
                  cimag(s) * p};
}

CW_INLINE bool has_memory(const site *at, cw_relation relation) {
    return at->element->filters[relation].bank_count > 0 || at->offsets;
}

CW_INLINE cvec memory(const site *at, cw_relation relation, size_t j, size_t i) {
    const cw_filter *filter = &at->element->filters[relation];
    cvec sum = czero();
    for (int k = 0; k < filter->bank_count; k++) {
        const cw_bank *bank = &filter->banks[k];
        cvec free_motion = cmultiply(initial_drive(bank, at->state, at->pad, at->system->tableau.s[j], i),
                                     cload(bank->resolvent + j * 2 * at->pad + i, at->pad));
        sum = cadd_product(sum, cload(bank->strength + i, at->pad), free_motion);
    }
    for (size_t term = 0; at->offsets && term < at->track->term_count; term++) {
        vec shape = load(at->offsets + (term * CW_RELATIONS + relation) * at->pad + i);
        sum.re += creal(at->track->amplitudes[term * at->system->solves + j]) * shape;
        sum.im += cimag(at->track->amplitudes[term * at->system->solves + j]) * shape;
    }
    return sum;
}

CW_INLINE cvec value_of(const site *at, cw_relation relation, size_t j, size_t i) {
    return cload(at->element->filters[relation].value + j * 2 * at->pad + i, at->pad);
}

/* Rows i.. of a derivative matrix times complex values. */
CW_INLINE cvec derive(const site *at, const double *matrix, const double *values, size_t i) {
    cvec sum = czero();
    for (size_t k = 0; k < at->nodes; k++) {
        sum.re += load(matrix + k * at->pad + i) * values[k];
        sum.im += load(matrix + k * at->pad + i) * values[at->pad + k];
    }
    return cscale(sum, splat(at->element->scale));
}

/* weights (s (b U0 - memory) + momentum0), and the other two relations' memory in weak form. */
CW_INLINE void load_element(const site *at, double *loads) {
    const size_t pad = at->pad, solves = at->system->solves;
    for (size_t i = 0; i < pad; i += CW_WIDTH) {
        vec u = load(at->state + i), momentum = load(at->state + pad + i),
            weights = load(at->element->weights + i);
        for (size_t j = 0; j < solves; j++) {
            cvec moving = cscale(value_of(at, CW_INERTIA, j, i), u);
            if (has_memory(at, CW_INERTIA)) moving = csubtract(moving, memory(at, CW_INERTIA, j, i));
            cvec sum = cadd_product((cvec){momentum, splat(0)}, moving, csplat(at->system->tableau.s[j]));
            if (has_memory(at, CW_RADIAL))
                sum = cadd_product(sum, value_of(at, CW_RADIAL, j, i), memory(at, CW_RADIAL, j, i));
            cstore(loads + j * 2 * pad + i, pad, cscale(sum, weights));
        }
    }
    for (size_t j = 0; has_memory(at, CW_TANGENTIAL) && j < solves; j++, loads += 2 * pad) {
        double flux[2 * CW_MAX_NODES];
        for (size_t i = 0; i < pad; i += CW_WIDTH)
            cstore(flux + i, pad,
                   cscale(cmultiply(value_of(at, CW_TANGENTIAL, j, i), memory(at, CW_TANGENTIAL, j, i)),
                          -load(at->element->weights + i)));
        for (size_t i = 0; i < pad; i += CW_WIDTH)
            cstore(loads + i, pad,
                   csubtract(cload(loads + i, pad), derive(at, at->system->derivative_transposed, flux, i)));
    }
}

CW_INLINE void load_boundary(const cw_system *system, const cw_track *track) {
    const cw_boundary *boundary = &track->op->boundary;
    size_t end = system->plan.mesh->element_count, pad = boundary->pad;
    const double *state = cw_track_state(track, end);
    double *loads = cw_track_solution(system, track, end);
    for (size_t j = 0; j < system->solves; j++) {
        double complex s = system->tableau.s[j];
        cvec sum = czero();
        for (size_t i = 0; i < pad; i += CW_WIDTH) {
            vec slope = load(boundary->slope + i);
            cvec gain = {load(boundary->bank.strength + i) + creal(s) * slope, cimag(s) * slope};
            cvec free_motion = cmultiply(initial_drive(&boundary->bank, state, pad, s, i),
                                         cload(boundary->bank.resolvent + j * 2 * pad + i, pad));
            sum = cadd_product(sum, gain, free_motion);
            sum.re -= slope * load(state + boundary->bank.state + i);
        }
        loads[j] = total(sum.re) + boundary->delay * state[0];
        loads[CW_LANES + j] = total(sum.im);
    }
}

CW_INLINE void load_sized(size_t nodes, size_t pad, const cw_system *system, const cw_track *track) {
    for (size_t e = track->op->first; e < system->plan.mesh->element_count; e++) {
        site at = site_at(nodes, pad, system, track, e);
        if (!at.element->conductor) load_element(&at, cw_track_solution(system, track, e));
    }
}

static CW_TARGET void load_all(const cw_system *system, const cw_track *track) {
    if (system->nodes == CW_PAD)
        load_sized(CW_PAD, CW_PAD, system, track);
    else
        load_sized(system->nodes, system->pad, system, track);
    load_boundary(system, track);
}

/* A bank's state within the step, given the transform of its drive at each solve. */
CW_INLINE void blend_bank(const cw_system *system, const cw_bank *bank, const double *state, size_t pad,
                          size_t i, const cvec *drives, const cw_blend *blend, double *result) {
    vec before = load(state + bank->state + i), position = blend->start * before;
    vec rate = splat(0);
    if (bank->order == 2) rate = blend->start * load(state + bank->state + pad + i);
    for (size_t j = 0; j < system->solves; j++) {
        cvec drive = initial_drive(bank, state, pad, system->tableau.s[j], i);
        drive = (cvec){drive.re + drives[j].re, drive.im + drives[j].im};
        cvec p = cmultiply(drive, cload(bank->resolvent + j * 2 * pad + i, pad));
        position = add_real_product(position, p, csplat(blend->weights[j]));
        rate =
            add_real_product(rate, cadd_product((cvec){-before, splat(0)}, p, csplat(system->tableau.s[j])),
                             csplat(blend->weights[j]));
    }
    store(result + bank->state + i, position);
    if (bank->order == 2) store(result + bank->state + pad + i, rate);
}

CW_INLINE void blend_banks(const site *at, cw_relation relation, size_t i, const cvec *drives,
                           const cw_blend *blend, double *result) {
    const cw_filter *filter = &at->element->filters[relation];
    for (int k = 0; k < filter->bank_count; k++)
        blend_bank(at->system, &filter->banks[k], at->state, at->pad, i, drives, blend, result);
}

CW_INLINE void blend_site(const site *at, const double *solution, const cw_blend *blend, double *result) {
    const size_t pad = at->pad, solves = at->system->solves;
    const double degree = at->track->op->degree;
    for (size_t i = 0; i < pad; i += CW_WIDTH) {
        cvec drives[CW_MAX_STAGES];
        vec before = load(at->state + i), u = blend->start * before;
        vec momentum = blend->start * load(at->state + pad + i);
        for (size_t j = 0; j < solves; j++) {
            cvec value = cload(solution + j * 2 * pad + i, pad), weight = csplat(blend->weights[j]);
            drives[j] = cadd_product((cvec){-before, splat(0)}, value, csplat(at->system->tableau.s[j]));
            cvec moving = has_memory(at, CW_INERTIA) ? memory(at, CW_INERTIA, j, i) : czero();
            u = add_real_product(u, value, weight);
            momentum = add_real_product(
                momentum, cadd_product(moving, value_of(at, CW_INERTIA, j, i), drives[j]), weight);
        }
        store(result + i, u);
        store(result + pad + i, momentum);
        blend_banks(at, CW_INERTIA, i, drives, blend, result);
        if (at->element->filters[CW_TANGENTIAL].bank_count > 0) {
            for (size_t j = 0; j < solves; j++)
                drives[j] = cmultiply(value_of(at, CW_TANGENTIAL, j, i),
                                      csubtract(derive(at, at->system->derivative, solution + j * 2 * pad, i),
                                                memory(at, CW_TANGENTIAL, j, i)));
            blend_banks(at, CW_TANGENTIAL, i, drives, blend, result);
        }
        if (at->element->filters[CW_RADIAL].bank_count > 0) {
            vec inverse = load(at->element->inverse_radii + i),
                barrier = degree * (degree + 1) * inverse * inverse;
            for (size_t j = 0; j < solves; j++)
                drives[j] = cmultiply(value_of(at, CW_RADIAL, j, i),
                                      csubtract(cscale(cload(solution + j * 2 * pad + i, pad), barrier),
                                                memory(at, CW_RADIAL, j, i)));
            blend_banks(at, CW_RADIAL, i, drives, blend, result);
        }
    }
}

static CW_TARGET void blend_element(const cw_system *system, const cw_track *track, size_t element,
                                    const cw_blend *blend, double *state) {
    const double *solution = cw_track_solution(system, track, element);
    if (system->nodes == CW_PAD) {
        site at = site_at(CW_PAD, CW_PAD, system, track, element);
        blend_site(&at, solution, blend, state);
    } else {
        site at = site_at(system->nodes, system->pad, system, track, element);
        blend_site(&at, solution, blend, state);
    }
}

static CW_TARGET void blend_all(const cw_system *system, const cw_track *track, const cw_blend *blend,
                                double *state) {
    size_t end = system->plan.mesh->element_count;
    for (size_t e = track->op->first; e < end; e++)
        if (!track->op->elements[e].conductor)
            blend_element(system, track, e, blend, state + (cw_track_state(track, e) - track->state));
    const cw_boundary *boundary = &track->op->boundary;
    const double *before = cw_track_state(track, end), *solution = cw_track_solution(system, track, end);
    double *result = state + (before - track->state), u = blend->start * before[0];
    cvec drives[CW_MAX_STAGES];
    for (size_t j = 0; j < system->solves; j++) {
        drives[j] = csplat(cw_entry(solution, CW_LANES, j));
        u += creal(blend->weights[j]) * solution[j] - cimag(blend->weights[j]) * solution[CW_LANES + j];
    }
    result[0] = u;
    for (size_t i = 0; i < boundary->pad; i += CW_WIDTH)
        blend_bank(system, &boundary->bank, before, boundary->pad, i, drives, blend, result);
}

static CW_TARGET double read_history(const double *history, const cw_stencil *stencil) {
    if (!stencil->inside) return 0;
    vec sum = splat(0);
    for (size_t i = 0; i < CW_PANEL_NODES; i += CW_WIDTH)
        sum += load(stencil->weights + i) * load(history + stencil->first + i);
    return total(sum);
}

static CW_TARGET void multiply(const cw_system *system, const double *matrix, double scale,
                               const double *values, double *product) {
    for (size_t i = 0; i < system->pad; i += CW_WIDTH) {
        vec sum = splat(0);
        for (size_t k = 0; k < system->nodes; k++) sum += load(matrix + k * system->pad + i) * values[k];
        store(product + i, scale * sum);
    }
}

const cw_loops CW_VARIANT = {CW_VARIANT_CHOICE, condense,  solve,        load_all,
                             blend_element,     blend_all, read_history, multiply};

#endif
