/* The Radau stepper: radial/stepping/tableau.h applied to a track. Complex media have complex states. */
#include "kernels/arithmetic.h"
#include "radial/vector/loops.h"

#include <string.h>

/* A track's copies are the state after the current step, with any imaginary part, and last the real part of
 * the state before it. */
static size_t parts(const cw_system *system) {
    return system->plan.setting->body->complex_valued ? 2 : 1;
}

static void settle(cw_system *system) {
    system->now = cw_tableau_dense_output(system->tableau, system->fraction);
}

static cw_status start(cw_system *system, cw_error *error) {
    CW_ALLOCATE(&system->pool, system->tableau, 1, error);
    CW_TRY(cw_tableau_init(system->tableau, system->plan.stepper.stages, system->plan.stepper.dt,
                           parts(system) == 2, error));
    system->solves = (size_t)system->tableau->solve_count;
    system->state_copies = parts(system) + 1;
    system->sample_count = system->tableau->stages;
    memcpy(system->fractions, system->tableau->fractions, sizeof system->fractions);
    return CW_OK;
}

static cw_status prepare_pole(const cw_system *system, size_t count, size_t pad, cw_pool *pool, cw_ade *pole,
                              cw_error *error) {
    CW_ALLOCATE(pool, pole->resolvent, system->solves * 2 * pad, error);
    for (size_t j = 0; j < system->solves; j++)
        for (size_t i = 0; i < count; i++) {
            double complex s = system->tableau->solves[j].s, first = s + pole->damping[i];
            cw_set_entry(pole->resolvent + j * 2 * pad, pad, i,
                         cw_reciprocal(pole->order == 2 ? first * s + pole->stiffness[i] : first));
        }
    return CW_OK;
}

static cw_status prepare_element(cw_system *system, cw_element *element, cw_error *error) {
    size_t pad = system->pad;
    for (cw_relation relation = CW_INERTIA; relation < CW_RELATIONS; relation++) {
        cw_susceptibility *medium = &element->media[relation];
        for (int k = 0; k < medium->pole_count; k++)
            CW_TRY(prepare_pole(system, system->nodes, pad, &system->pool, &medium->poles[k], error));
        for (size_t j = 0; j < system->solves; j++)
            for (size_t i = 0; i < system->nodes; i++) {
                double complex value = medium->high_frequency[i], s = system->tableau->solves[j].s;
                for (int k = 0; k < medium->pole_count; k++)
                    value += cw_entry(medium->poles[k].strength, pad, i) *
                             cw_entry(medium->poles[k].resolvent + j * 2 * pad, pad, i);
                cw_set_entry(medium->value + j * 2 * pad, pad, i,
                             relation == CW_INERTIA ? value : cw_reciprocal(value));
                if (relation == CW_INERTIA)
                    cw_set_entry(element->inertia + j * 2 * pad, pad, i, s * s * value);
            }
    }
    return CW_OK;
}

static cw_status prepare_boundary(const cw_system *system, cw_operator *op, double complex *admittance,
                                  cw_error *error) {
    cw_boundary *boundary = &op->boundary;
    CW_TRY(prepare_pole(system, boundary->count, boundary->pad, &op->pool, &boundary->poles, error));
    for (size_t j = 0; j < system->solves; j++) {
        double complex s = system->tableau->solves[j].s;
        admittance[j] = boundary->delay * s;
        for (size_t i = 0; i < boundary->count; i++)
            admittance[j] -= (boundary->poles.strength[i] + boundary->slope[i] * s) *
                             cw_entry(boundary->poles.resolvent + j * 2 * boundary->pad, boundary->pad, i);
    }
    return CW_OK;
}

/* The forcing of each solve, `stride` apart, from a history's samples in the step. */
static void transform(const cw_system *system, const double *samples, double complex *forcing,
                      size_t stride) {
    for (size_t j = 0; j < system->solves; j++) {
        const double complex *weights = system->tableau->solves[j].forcing;
        double complex even = 0, odd = 0;
        for (int i = 0; i < system->sample_count; i += 2) {
            even += weights[i] * samples[i];
            odd += weights[i + 1] * samples[i + 1];
        }
        forcing[j * stride] = even + odd;
    }
}

static void read_drives(const cw_system *system, const cw_track *track, const cw_stencil *stencils,
                        double complex *jumps) {
    const cw_problem_set *set = system->plan.problems;
    double samples[CW_MAX_STAGES] = {0};
    for (size_t term = 0; term < track->term_count; term++) {
        for (int i = 0; i < system->sample_count; i++)
            samples[i] = cw_volume_amplitude(system, track->problem->volume, term, &stencils[i]);
        transform(system, samples, track->amplitudes + term * system->solves, 1);
    }
    for (size_t row = 0; track->problem->jumps && row < 2 * set->interface_count; row++) {
        for (int i = 0; i < system->sample_count; i++)
            samples[i] =
                system->loops->read(track->problem->jumps + row * set->timeline.sample_count, &stencils[i]);
        transform(system, samples, jumps + row, 2 * set->interface_count);
    }
}

static void step(const cw_system *system, const cw_track *track, const cw_stencil *stencils, bool dense,
                 cw_workspace *space) {
    size_t size = track->op->state_size, bytes = size * sizeof *track->state;
    if (dense) memcpy(track->state + parts(system) * size, track->state, bytes);
    memcpy(space->behind, track->state, parts(system) * bytes);
    memset(track->state, 0, parts(system) * bytes);
    read_drives(system, track, stencils, space->jumps);
    system->loops->cascade(system, track, track->state, dense, space);
}

static void row_now(const cw_system *system, const cw_track *track, size_t element, size_t row,
                    double *values) {
    const double *after = track->state + cw_state_place(track->op, element) + row;
    size_t count = element < system->plan.mesh->element_count ? system->pad : CW_PAD;
    if (system->fraction == 1)
        memcpy(values, after, count * sizeof *values);
    else
        system->loops->interpolate(system, after + parts(system) * track->op->state_size,
                                   cw_track_stages(system, track, element) + row,
                                   cw_state_size(system, track->op, element), count, values);
}

const cw_stepper cw_radau = {start, prepare_element, prepare_boundary, step, settle, row_now};
