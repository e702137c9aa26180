/* The time derivative of a radial problem's state. */
#include "radial/stepping/rate.h"

#include "radial/vector/loops.h"

static const double *part_of(const cw_track *track, const double *base, size_t element) {
    return base + (cw_track_state(track, element) - track->state);
}

static void swing(const cw_bank *bank, size_t pad, size_t i, const double *state, double drive,
                  double *rate) {
    size_t own = bank->state + i, driven = own + (size_t)(bank->order - 1) * pad;
    rate[own] = state[driven];
    rate[driven] =
        drive - bank->damping[i] * state[driven] - (bank->order == 2 ? bank->stiffness[i] * state[own] : 0);
}

/* Turns a relation's input into its output, which drives its oscillators. */
static void respond(const cw_system *system, const cw_filter *filter, const double *state, double *values,
                    double *rate) {
    const cw_bank *end = filter->banks + filter->bank_count;
    for (const cw_bank *bank = filter->banks; bank < end; bank++)
        for (size_t i = 0; i < system->nodes; i++) values[i] -= bank->strength[i] * state[bank->state + i];
    for (size_t i = 0; i < system->nodes; i++) values[i] /= filter->high_frequency[i];
    for (const cw_bank *bank = filter->banks; bank < end; bank++)
        for (size_t i = 0; i < system->nodes; i++) swing(bank, system->pad, i, state, values[i], rate);
}

static void element_rate(const cw_system *system, const cw_element *element, double beta, const double *state,
                         double *rate) {
    double flux[CW_MAX_NODES], radial[CW_MAX_NODES] = {0}, force[CW_MAX_NODES];
    system->loops->multiply(system, system->derivative, element->scale, state, flux);
    for (size_t i = 0; i < system->nodes; i++) {
        rate[i] = state[system->pad + i];
        radial[i] = beta * element->inverse_radii[i] * element->inverse_radii[i] * state[i];
    }
    respond(system, &element->filters[CW_INERTIA], state, rate, rate);
    respond(system, &element->filters[CW_TANGENTIAL], state, flux, rate);
    respond(system, &element->filters[CW_RADIAL], state, radial, rate);
    for (size_t i = 0; i < system->nodes; i++) flux[i] *= element->weights[i];
    system->loops->multiply(system, system->derivative_transposed, element->scale, flux, force);
    for (size_t i = 0; i < system->nodes; i++)
        rate[system->pad + i] = -force[i] / element->weights[i] - radial[i];
}

/* Only the sum of the forces on a vertex counts. Each alone holds the whole flux, so they cancel here
 * rather than in every solve. */
static void share_force(const cw_system *system, const cw_track *track, size_t vertex) {
    double *inner = cw_track_state(track, vertex - 1) + system->pad + system->nodes - 1;
    double *outer = cw_track_state(track, vertex) + system->pad;
    double inner_weight = track->op->elements[vertex - 1].weights[system->nodes - 1];
    double outer_weight = track->op->elements[vertex].weights[0];
    *inner = *outer = (inner_weight * *inner + outer_weight * *outer) / (inner_weight + outer_weight);
}

static void boundary_rate(const cw_boundary *boundary, const double *state, double *rate) {
    const double *p = state + boundary->bank.state;
    double memory = 0;
    for (size_t i = 0; i < boundary->count; i++) {
        memory += boundary->bank.strength[i] * p[i] + boundary->slope[i] * p[boundary->pad + i];
        swing(&boundary->bank, boundary->pad, i, state, state[0], rate);
    }
    rate[0] = memory / boundary->delay;
}

void cw_track_set_rate(const cw_system *system, const cw_track *track, const double *base) {
    const cw_operator *op = track->op;
    size_t end = system->plan.mesh->element_count;
    for (size_t e = op->first; e < end; e++) {
        if (op->elements[e].conductor) continue;
        element_rate(system, &op->elements[e], op->degree * (op->degree + 1.0), part_of(track, base, e),
                     cw_track_state(track, e));
        if (e > op->first && !op->elements[e - 1].conductor) share_force(system, track, e);
    }
    boundary_rate(&op->boundary, part_of(track, base, end), cw_track_state(track, end));
}

double cw_track_jump(const cw_system *system, const cw_track *track, const double *base,
                     const cw_interface *interface) {
    const cw_element *inner = &track->op->elements[interface->vertex - 1];
    double inside = inner->conductor ? 0 : part_of(track, base, interface->vertex - 1)[system->nodes - 1];
    return inside - (inner[1].conductor ? 0 : part_of(track, base, interface->vertex)[0]);
}
