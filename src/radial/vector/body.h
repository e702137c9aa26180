/* The inner loops of a Radau step. A file includes this once, after defining the vector width, the target
 * attribute and the variant's name.
 *
 * A solve is the Laplace transform of the radial problem, whose initial values are the right side of
 * radial/stepping/tableau.h. The oscillators are eliminated node by node, so that each relation reads
 * input = coefficient(s) output + memory, where the memory comes from the initial values and the offsets. A
 * solve begins on each element, finds U at the vertices, and finishes on each element. One pass over the
 * elements finishes a solve and begins the next. */
#ifndef CW_RADIAL_VECTOR_BODY_H
#define CW_RADIAL_VECTOR_BODY_H

#include "radial/vector/solve.h"

/* One element of one track, or its boundary. */
typedef struct {
    size_t nodes, pad;
    bool complex_valued; /* the media are, and so the state */
    const cw_system *system;
    const cw_track *track;
    const cw_element *element;
    const double *offsets;
    double *behind, *ahead; /* their imaginary parts lie `whole` further on */
    double *pending; /* has the inner U in its first two rows, and free motions where the oscillators lie */
    double *stages;  /* or NULL */
    size_t size, whole; /* of the element's state, and of the track's */
} site;

/* The constants of one solve. */
typedef struct {
    size_t index;
    cvec s, from_behind, from_ahead, to_behind, to_ahead;
} stage;

CW_INLINE stage stage_at(const cw_system *system, size_t j) {
    const cw_stage *own = &system->tableau->solves[j];
    return (stage){j,
                   csplat(own->s),
                   csplat(own->from_behind),
                   csplat(own->from_ahead),
                   csplat(own->to_behind),
                   csplat(own->to_ahead)};
}

/* The initial value of a solve at place i of the state. */
CW_INLINE cvec initial(const site *at, const stage *now, size_t i) {
    if (at->complex_valued)
        return cadd_product(cmultiply(now->from_behind, cload(at->behind + i, at->whole)), now->from_ahead,
                            cload(at->ahead + i, at->whole));
    return cadd_scaled(cscale(now->from_behind, load(at->behind + i)), now->from_ahead, load(at->ahead + i));
}

CW_INLINE void accumulate(const site *at, double *sum, cvec weight, cvec value) {
    if (at->complex_valued)
        cstore(sum, at->whole, cadd_product(cload(sum, at->whole), weight, value));
    else
        store(sum, add_real_product(load(sum), weight, value));
}

/* Takes note of a stage's value at place i of the state. No solve reads an output, so it needs no `behind`.
 */
CW_INLINE void record_output(const site *at, const stage *now, size_t i, cvec value) {
    accumulate(at, at->ahead + i, now->to_ahead, value);
    if (at->stages) cstore(at->stages + now->index * 2 * at->size + i, at->size, value);
}

CW_INLINE void record(const site *at, const stage *now, size_t i, cvec value) {
    accumulate(at, at->behind + i, now->to_behind, value);
    record_output(at, now, i, value);
}

/* ---- Oscillators ---- */

/* The free motion of an oscillator: its transform without a drive. */
CW_INLINE cvec coast(const site *at, const stage *now, const cw_ade *pole, size_t pad, size_t i) {
    cvec push = initial(at, now, pole->state + i);
    if (pole->order == 2)
        push = cadd_product(initial(at, now, pole->state + pad + i), push,
                            (cvec){now->s.re + load(pole->damping + i), now->s.im});
    cvec motion = cmultiply(push, cload(pole->resolvent + now->index * 2 * pad + i, pad));
    cstore(at->pending + 2 * pole->state + i, pad, motion);
    return motion;
}

CW_INLINE void drive(const site *at, const stage *now, const cw_ade *pole, size_t pad, size_t i, cvec force) {
    cvec p = cadd_product(cload(at->pending + 2 * pole->state + i, pad), force,
                          cload(pole->resolvent + now->index * 2 * pad + i, pad));
    if (pole->order == 2)
        record(at, now, pole->state + pad + i, cproduct_less(now->s, p, initial(at, now, pole->state + i)));
    record(at, now, pole->state + i, p);
}

CW_INLINE bool has_memory(const site *at, cw_relation relation) {
    return at->element->media[relation].pole_count > 0 || at->offsets;
}

/* A relation's memory. The free motions are found when the solve begins, and are pending after that. */
CW_INLINE void recall(const site *at, const stage *now, cw_relation relation, bool beginning,
                      double *memory) {
    const cw_susceptibility *medium = &at->element->media[relation];
    const size_t pad = at->pad;
    CW_EACH_VECTOR (i, pad) cstore(memory + i, pad, czero());
    for (int k = 0; k < medium->pole_count; k++) {
        const cw_ade pole = medium->poles[k];
        CW_EACH_VECTOR (i, pad) {
            cvec motion =
                beginning ? coast(at, now, &pole, pad, i) : cload(at->pending + 2 * pole.state + i, pad);
            cvec sum = cload(memory + i, pad);
            cstore(memory + i, pad,
                   at->complex_valued ? cadd_product(sum, motion, cload(pole.strength + i, pad))
                                      : cadd_scaled(sum, motion, load(pole.strength + i)));
        }
    }
    for (size_t term = 0; at->offsets && term < at->track->term_count; term++) {
        const double *shape = at->offsets + (term * CW_RELATIONS + relation) * pad;
        cvec amplitude = csplat(at->track->amplitudes[term * at->system->solves + now->index]);
        CW_EACH_VECTOR (i, pad)
            cstore(memory + i, pad, cadd_scaled(cload(memory + i, pad), amplitude, load(shape + i)));
    }
}

/* Records a relation's output, and the oscillators that it drives. */
CW_INLINE void respond(const site *at, const stage *now, cw_relation relation, const double *output) {
    const cw_susceptibility *medium = &at->element->media[relation];
    const size_t pad = at->pad, row = medium->output;
    if (medium->pole_count == 0) return;
    CW_EACH_VECTOR (i, pad) record_output(at, now, row + i, cload(output + i, pad));
    for (int k = 0; k < medium->pole_count; k++) {
        const cw_ade pole = medium->poles[k];
        CW_EACH_VECTOR (i, pad) drive(at, now, &pole, pad, i, cload(output + i, pad));
    }
}

/* ---- Elements ---- */

CW_INLINE const double *values_of(const site *at, const stage *now, cw_relation relation) {
    return at->element->media[relation].value + now->index * 2 * at->pad;
}

/* loads = weights (s (b U0 - memory) + momentum0), and the other two relations' memory in weak form. */
CW_INLINE void load_element(const site *at, const stage *now, double *loads) {
    const size_t pad = at->pad;
    const double *weights = at->element->weights;
    double memory[2 * CW_MAX_NODES];
    if (has_memory(at, CW_INERTIA)) {
        const double *b = values_of(at, now, CW_INERTIA);
        recall(at, now, CW_INERTIA, true, memory);
        CW_EACH_VECTOR (i, pad) {
            cvec moving = cproduct_less(cload(b + i, pad), initial(at, now, i), cload(memory + i, pad));
            cstore(loads + i, pad,
                   cscale(cadd_product(initial(at, now, pad + i), now->s, moving), load(weights + i)));
        }
    } else {
        const double *b = at->element->media[CW_INERTIA].high_frequency;
        CW_EACH_VECTOR (i, pad) {
            cvec moving = cscale(initial(at, now, i), load(b + i));
            cstore(loads + i, pad,
                   cscale(cadd_product(initial(at, now, pad + i), now->s, moving), load(weights + i)));
        }
    }
    if (has_memory(at, CW_RADIAL)) {
        const double *inverse = values_of(at, now, CW_RADIAL);
        recall(at, now, CW_RADIAL, true, memory);
        CW_EACH_VECTOR (i, pad) {
            cvec force = cmultiply(cload(inverse + i, pad), cload(memory + i, pad));
            cstore(loads + i, pad, cadd_scaled(cload(loads + i, pad), force, load(weights + i)));
        }
    }
    if (has_memory(at, CW_TANGENTIAL)) {
        const double *inverse = values_of(at, now, CW_TANGENTIAL);
        double force[2 * CW_MAX_NODES];
        vec scale = splat(at->element->scale);
        recall(at, now, CW_TANGENTIAL, true, memory);
        CW_EACH_VECTOR (i, pad)
            cstore(memory + i, pad,
                   cscale(cmultiply(cload(inverse + i, pad), cload(memory + i, pad)), load(weights + i)));
        multiply_real(0, at->nodes, pad, at->system->derivative_transposed, memory, force);
        CW_EACH_VECTOR (i, 2 * pad) store(loads + i, load(loads + i) + scale * load(force + i));
    }
}

/* The output (input - memory) / a of the tangential or the radial relation, in the place of its input. */
CW_INLINE void respond_to_input(const site *at, const stage *now, cw_relation relation, double *values) {
    const size_t pad = at->pad;
    const double *inverse = values_of(at, now, relation);
    double memory[2 * CW_MAX_NODES];
    recall(at, now, relation, false, memory);
    CW_EACH_VECTOR (i, pad)
        cstore(values + i, pad,
               cmultiply(cload(inverse + i, pad), csubtract(cload(values + i, pad), cload(memory + i, pad))));
    respond(at, now, relation, values);
}

/* The rest of a stage follows from U. The transform of dU/dt is s U - U0. */
CW_INLINE void finish_motion(const site *at, const stage *now, const double *u) {
    const size_t pad = at->pad;
    double values[2 * CW_MAX_NODES];
    if (has_memory(at, CW_INERTIA)) {
        const double *b = values_of(at, now, CW_INERTIA);
        double memory[2 * CW_MAX_NODES];
        recall(at, now, CW_INERTIA, false, memory);
        CW_EACH_VECTOR (i, pad) {
            cvec velocity = cproduct_less(now->s, cload(u + i, pad), initial(at, now, i));
            cstore(values + i, pad, velocity);
            record(at, now, i, cload(u + i, pad));
            record(at, now, pad + i, cadd_product(cload(memory + i, pad), cload(b + i, pad), velocity));
        }
        respond(at, now, CW_INERTIA, values);
    } else {
        const double *b = at->element->media[CW_INERTIA].high_frequency;
        CW_EACH_VECTOR (i, pad) {
            cvec velocity = cproduct_less(now->s, cload(u + i, pad), initial(at, now, i));
            record(at, now, i, cload(u + i, pad));
            record(at, now, pad + i, cscale(velocity, load(b + i)));
        }
    }
}

CW_INLINE void finish_responses(const site *at, const stage *now, const double *u) {
    const size_t pad = at->pad;
    double values[2 * CW_MAX_NODES];
    if (at->element->media[CW_RADIAL].pole_count > 0) {
        const double degree = at->track->op->degree, *inverse = at->element->inverse_radii;
        CW_EACH_VECTOR (i, pad)
            cstore(values + i, pad,
                   cscale(cload(u + i, pad), degree * (degree + 1) * load(inverse + i) * load(inverse + i)));
        respond_to_input(at, now, CW_RADIAL, values);
    }
    if (at->element->media[CW_TANGENTIAL].pole_count > 0) {
        vec scale = splat(at->element->scale);
        multiply_real(0, at->nodes, pad, at->system->derivative, u, values);
        CW_EACH_VECTOR (i, 2 * pad) store(values + i, scale * load(values + i));
        respond_to_input(at, now, CW_TANGENTIAL, values);
    }
}

/* ---- The boundary ---- */

/* delay U0, plus the sum of (strength + slope s) p - slope p0 over the free motions p. */
CW_INLINE double complex load_boundary(const site *at, const stage *now) {
    const cw_boundary boundary = at->track->op->boundary;
    cvec sum = czero(), u = initial(at, now, 0);
    for (size_t i = 0; i < boundary.pad; i += CW_WIDTH) {
        cvec before = initial(at, now, boundary.poles.state + i),
             p = coast(at, now, &boundary.poles, boundary.pad, i);
        sum = cadd_scaled(sum, p, load(boundary.poles.strength + i));
        sum = cadd_scaled(sum, cproduct_less(now->s, p, before), load(boundary.slope + i));
    }
    return CMPLX(total(sum.re) + boundary.delay * u.re[0], total(sum.im) + boundary.delay * u.im[0]);
}

CW_INLINE void finish_boundary(const site *at, const stage *now, double complex u) {
    const cw_boundary boundary = at->track->op->boundary;
    record(at, now, 0, csplat(u));
    for (size_t i = 0; i < boundary.pad; i += CW_WIDTH)
        drive(at, now, &boundary.poles, boundary.pad, i, csplat(u));
}

/* ---- A step ---- */

/* `at` is the track's first element, and becomes element e. */
CW_INLINE site site_at(site at, size_t e) {
    size_t place = cw_state_place(at.track->op, e);
    at.element = &at.track->op->elements[e];
    at.offsets = cw_track_offsets(at.system, at.track, e);
    at.behind += place;
    at.ahead += place;
    at.pending += 2 * place;
    if (at.stages) at.stages += 2 * at.system->solves * place;
    at.size = cw_state_size(at.system, at.track->op, e);
    return at;
}

/* Dense factors do not fit the first caches. Asking for them a quarter at a time lets them arrive while the
 * rest of the element is worked on. */
CW_INLINE void prefetch_quarter(const double *factors, size_t size, size_t quarter) {
    enum { LINE = 8 };
    CW_UNROLL(16)
    for (size_t i = 0; i < size / 4; i += LINE) __builtin_prefetch(factors + quarter * (size / 4) + i);
}

CW_INLINE void cascade_sized(size_t nodes, size_t pad, bool complex_valued, const cw_system *system,
                             const cw_track *track, double *ahead, bool dense, cw_workspace *space) {
    const cw_operator *op = track->op;
    const size_t end = system->plan.mesh->element_count, solves = system->solves;
    const site first = {nodes,
                        pad,
                        complex_valued,
                        system,
                        track,
                        .behind = space->behind,
                        ahead,
                        space->pending,
                        dense ? track->stages : NULL,
                        .whole = op->state_size};
    site boundary = site_at(first, end);
    boundary.stages = cw_track_stages(system, track, end);
    double is_inner[CW_MAX_NODES], row[2 * CW_MAX_NODES];
    mark_inner_nodes(nodes, pad, is_inner);
    for (size_t j = 0; j <= solves; j++) {
        const stage last = stage_at(system, j > 0 ? j - 1 : 0), next = stage_at(system, j < solves ? j : 0);
        for (size_t e = op->first; e < end; e++) {
            if (op->elements[e].conductor) continue;
            const site at = site_at(first, e);
            const bool fetch = j < solves && !at.element->factors.modal;
            const double *factors = fetch ? cw_factors_of_solve(op, e, j) : NULL;
            if (fetch) prefetch_quarter(factors, 2 * nodes * pad, 0);
            if (j > 0) expand_element(nodes, pad, op, e, j - 1, is_inner, at.pending, space->ends, row);
            if (fetch) prefetch_quarter(factors, 2 * nodes * pad, 1);
            if (j > 0) finish_motion(&at, &last, row);
            if (fetch) prefetch_quarter(factors, 2 * nodes * pad, 2);
            if (j > 0) finish_responses(&at, &last, row);
            if (j == solves) continue;
            if (fetch) prefetch_quarter(factors, 2 * nodes * pad, 3);
            load_element(&at, &next, row);
            reduce_element(nodes, pad, op, e, j, row, at.pending, space->loads);
        }
        if (j > 0) finish_boundary(&boundary, &last, space->ends[2 * (end - op->first)]);
        if (j == solves) break;
        space->loads[end - op->first] += load_boundary(&boundary, &next);
        solve_vertices(system, track, j, space);
    }
}

static CW_TARGET void cascade(const cw_system *system, const cw_track *track, double *ahead, bool dense,
                              cw_workspace *space) {
    if (system->plan.setting->body->complex_valued)
        cascade_sized(system->nodes, system->pad, true, system, track, ahead, dense, space);
    else if (system->nodes == CW_PAD)
        cascade_sized(CW_PAD, CW_PAD, false, system, track, ahead, dense, space);
    else
        cascade_sized(system->nodes, system->pad, false, system, track, ahead, dense, space);
}

static CW_TARGET void interpolate(const cw_system *system, const double *before, const double *stages,
                                  size_t size, size_t count, double *values) {
    for (size_t first = 0; first < count; first += CW_PAD) {
        vec sums[CW_PAD / CW_WIDTH];
        CW_EACH_VECTOR (i, CW_PAD) sums[i / CW_WIDTH] = system->now.start * load(before + first + i);
        for (size_t j = 0; j < system->solves; j++) {
            cvec weight = csplat(system->now.weights[j]);
            CW_EACH_VECTOR (i, CW_PAD)
                sums[i / CW_WIDTH] = add_real_product(sums[i / CW_WIDTH], weight,
                                                      cload(stages + j * 2 * size + first + i, size));
        }
        CW_EACH_VECTOR (i, CW_PAD) store(values + first + i, sums[i / CW_WIDTH]);
    }
}

static CW_TARGET double read_history(const double *history, const cw_stencil *stencil) {
    if (!stencil->inside) return 0;
    vec sums[2] = {0};
    CW_EACH_VECTOR (i, CW_PANEL_NODES)
        sums[i / CW_WIDTH % 2] += load(stencil->weights + i) * load(history + stencil->first + i);
    return total(sums[0] + sums[1]);
}

static CW_TARGET void multiply(const cw_system *system, const double *matrix, double scale,
                               const double *values, double *product) {
    const size_t nodes = system->nodes, pad = system->pad;
    for (size_t first = 0; first < pad; first += CW_PAD) {
        vec sums[CW_PAD / CW_WIDTH] = {0};
        for (size_t k = 0; k < nodes; k++)
            CW_EACH_VECTOR (i, CW_PAD) sums[i / CW_WIDTH] += load(matrix + k * pad + first + i) * values[k];
        CW_EACH_VECTOR (i, CW_PAD) store(product + first + i, scale * sums[i / CW_WIDTH]);
    }
}

const cw_loops CW_VARIANT = {CW_VARIANT_CHOICE, condense,     solve,   cascade,
                             interpolate,       read_history, multiply};

#endif
