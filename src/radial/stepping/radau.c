/* The Radau stepper.
 *
 * Complex media have complex fields. A step is linear, so it is applied to the real and to the imaginary
 * part of the state on their own, and the two complex results are added.
 *
 * An incremental step solves for s Z - y0 instead of Z. That is the same problem with the derivative of y0
 * as its state and s times the forcing, and y0 is kept in a second copy. */
#include "radial/stepping/rate.h"
#include "radial/vector/loops.h"

#include <string.h>

static bool is_complex(const cw_system *system) {
    return system->plan.setting->body->complex_valued;
}

static cw_blend blend_at(const cw_system *system, double fraction) {
    cw_blend blend = cw_tableau_blend(&system->tableau, fraction);
    if (!system->plan.incremental) return blend;
    blend.start = 0;
    for (size_t j = 0; j < system->solves; j++) blend.weights[j] /= system->tableau.s[j];
    return blend;
}

static void settle(cw_system *system) {
    system->now = system->fraction == 1 ? system->end : blend_at(system, system->fraction);
}

static cw_status start(cw_system *system, cw_error *error) {
    cw_tableau *tableau = &system->tableau;
    CW_TRY(cw_tableau_init(tableau, system->plan.stepper.stages, system->plan.stepper.dt, is_complex(system),
                           error));
    system->solves = (size_t)tableau->solves;
    system->solution_copies = is_complex(system) ? 2 : 1;
    system->state_copies = is_complex(system) || system->plan.incremental ? 2 : 1;
    system->sample_count = tableau->stages;
    memcpy(system->fractions, tableau->fractions, sizeof system->fractions);
    system->end = blend_at(system, 1);
    for (size_t j = 0; system->plan.incremental && j < system->solves; j++)
        for (int i = 0; i < tableau->stages; i++) tableau->forcing[j][i] *= tableau->s[j];
    return CW_OK;
}

static cw_status prepare_bank(const cw_system *system, size_t count, size_t pad, cw_pool *pool, cw_bank *bank,
                              cw_error *error) {
    CW_ALLOCATE(pool, bank->resolvent, system->solves * 2 * pad, error);
    for (size_t j = 0; j < system->solves; j++)
        for (size_t i = 0; i < count; i++) {
            double complex s = system->tableau.s[j], first = s + bank->damping[i];
            cw_set_entry(bank->resolvent + j * 2 * pad, pad, i,
                         1 / (bank->order == 2 ? first * s + bank->stiffness[i] : first));
        }
    return CW_OK;
}

static cw_status prepare_element(cw_system *system, cw_element *element, cw_error *error) {
    size_t pad = system->pad;
    for (cw_relation relation = CW_INERTIA; relation < CW_RELATIONS; relation++) {
        cw_filter *filter = &element->filters[relation];
        for (int k = 0; k < filter->bank_count; k++)
            CW_TRY(prepare_bank(system, system->nodes, pad, &system->pool, &filter->banks[k], error));
        for (size_t j = 0; j < system->solves; j++)
            for (size_t i = 0; i < system->nodes; i++) {
                double complex value = filter->high_frequency[i], s = system->tableau.s[j];
                for (int k = 0; k < filter->bank_count; k++)
                    value += cw_entry(filter->banks[k].strength, pad, i) *
                             cw_entry(filter->banks[k].resolvent + j * 2 * pad, pad, i);
                cw_set_entry(filter->value + j * 2 * pad, pad, i, relation == CW_INERTIA ? value : 1 / value);
                if (relation == CW_INERTIA)
                    cw_set_entry(element->inertia + j * 2 * pad, pad, i, s * s * value);
            }
    }
    return CW_OK;
}

static cw_status prepare_boundary(const cw_system *system, cw_operator *op, double complex *admittance,
                                  cw_error *error) {
    cw_boundary *boundary = &op->boundary;
    CW_TRY(prepare_bank(system, boundary->count, boundary->pad, &op->pool, &boundary->bank, error));
    for (size_t j = 0; j < system->solves; j++) {
        double complex s = system->tableau.s[j];
        admittance[j] = boundary->delay * s;
        for (size_t i = 0; i < boundary->count; i++)
            admittance[j] -= (boundary->bank.strength[i] + boundary->slope[i] * s) *
                             cw_entry(boundary->bank.resolvent + j * 2 * boundary->pad, boundary->pad, i);
    }
    return CW_OK;
}

/* The undriven track of the imaginary part. */
static cw_track imaginary_part(const cw_track *track) {
    return (cw_track){track->problem, track->op, track->state + track->op->state_size,
                      .solution = track->solution + track->op->solution_size};
}

/* Blends the whole state, or one element's where `element` is given. */
static void blend_part(const cw_system *system, const cw_track *track, const size_t *element,
                       const cw_blend *blend, double *state) {
    if (element)
        system->loops->blend_element(system, track, *element, blend, state);
    else
        system->loops->blend(system, track, blend, state);
}

/* Fills result[2 size], using spare[size]. */
static void blend_complex(const cw_system *system, const cw_track *track, const size_t *element,
                          const cw_blend *blend, size_t size, double *result, double *spare) {
    cw_track other = imaginary_part(track);
    cw_blend imaginary = {0};
    for (size_t j = 0; j < system->solves; j++) imaginary.weights[j] = -I * blend->weights[j];
    memset(result, 0, 2 * size * sizeof *result);
    memset(spare, 0, size * sizeof *spare);
    blend_part(system, track, element, blend, result);
    blend_part(system, track, element, &imaginary, result + size);
    blend_part(system, &other, element, &imaginary, spare);
    for (size_t i = 0; i < size; i++) result[i] -= spare[i];
    blend_part(system, &other, element, blend, spare);
    for (size_t i = 0; i < size; i++) result[size + i] += spare[i];
}

static void transform(const cw_system *system, const double *samples, double complex *transformed) {
    for (size_t j = 0; j < system->solves; j++) {
        double complex sum = 0;
        for (int i = 0; i < system->sample_count; i++) sum += system->tableau.forcing[j][i] * samples[i];
        transformed[j] = sum;
    }
}

/* Sets the amplitudes, and returns the jumps or NULL where there are none. */
static const double complex *read_drives(const cw_system *system, const cw_track *track,
                                         const cw_stencil *stencils, double complex *jumps) {
    const cw_problem_set *set = system->plan.problems;
    double samples[CW_MAX_STAGES];
    for (size_t term = 0; term < track->term_count; term++) {
        for (int i = 0; i < system->sample_count; i++)
            samples[i] = cw_volume_amplitude(system, track->problem->volume, term, &stencils[i]);
        transform(system, samples, track->amplitudes + term * system->solves);
    }
    if (!track->problem->jumps) return NULL;
    for (size_t row = 0; row < 2 * set->interface_count; row++) {
        double standing = 0;
        if (system->plan.incremental && row % 2 == 0)
            standing = cw_track_jump(system, track, track->state + track->op->state_size,
                                     &system->interfaces[row / 2]);
        for (int i = 0; i < system->sample_count; i++)
            samples[i] =
                system->loops->read(track->problem->jumps + row * set->timeline.sample_count, &stencils[i]) -
                standing;
        transform(system, samples, jumps + row * system->solves);
    }
    return jumps;
}

static void step(const cw_system *system, const cw_track *track, const cw_stencil *stencils,
                 cw_workspace *space) {
    const cw_loops *loops = system->loops;
    if (is_complex(system)) {
        size_t size = track->op->state_size;
        cw_track other = imaginary_part(track);
        blend_complex(system, track, NULL, &system->end, size, space->spare, space->spare + 2 * size);
        memcpy(track->state, space->spare, 2 * size * sizeof *track->state);
        loops->load(system, &other);
        loops->solve(system, &other, NULL, space->vertices);
    } else if (system->plan.incremental) {
        double *base = track->state + track->op->state_size;
        loops->blend(system, track, &system->end, track->state);
        for (size_t i = 0; i < track->op->state_size; i++) base[i] += track->state[i];
        cw_track_set_rate(system, track, base);
    } else {
        loops->blend(system, track, &system->end, track->state);
    }
    const double complex *jumps = read_drives(system, track, stencils, space->jumps);
    loops->load(system, track);
    loops->solve(system, track, jumps, space->vertices);
}

static void state_now(const cw_system *system, const cw_track *track, size_t element, double *state) {
    size_t size = track->op->elements[element].state_size;
    if (is_complex(system))
        blend_complex(system, track, &element, &system->now, size, state, state + 2 * size);
    else
        system->loops->blend_element(system, track, element, &system->now, state);
    const double *base = cw_track_state(track, element) + track->op->state_size;
    for (size_t i = 0; system->plan.incremental && i < size; i++) state[i] += base[i];
}

const cw_stepper cw_radau = {start, prepare_element, prepare_boundary, step, settle, state_now};
