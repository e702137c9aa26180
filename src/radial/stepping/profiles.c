/* From a radial problem's state to the fields at an element's nodes. */
#include "radial/stepping/profiles.h"

#include "radial/vector/loops.h"

#include <string.h>

bool cw_track_reaches(const cw_track *track, size_t element) {
    return element >= track->op->first && !track->op->elements[element].conductor;
}

/* Two relations hold r times their field. At the centre only the poloidal field of degree 1 is not zero,
 * and it is the limit of the other nodes'. */
static void to_field(const cw_system *system, const cw_track *track, size_t e, cw_relation relation,
                     double *values) {
    const double *inverse_radii = track->op->elements[e].inverse_radii;
    if (relation != CW_RADIAL)
        for (size_t i = 0; i < system->nodes; i++) values[i] *= inverse_radii[i];
    if (e > 0) return;
    values[0] = 0;
    if (track->op->degree == 1 && relation != CW_INERTIA)
        for (size_t i = 1; i < system->nodes; i++) values[0] += system->to_centre[i] * values[i];
}

static void subtract_offsets(const cw_system *system, const cw_track *track, size_t e, const cw_stencil *now,
                             cw_profiles *profiles) {
    const double *offsets = cw_track_offsets(system, track, e);
    for (size_t term = 0; offsets && term < track->term_count; term++) {
        double amplitude = cw_volume_amplitude(system, track->problem->volume, term, now);
        for (cw_relation relation = CW_INERTIA; relation < CW_RELATIONS; relation++, offsets += system->pad)
            for (size_t i = 0; i < system->nodes; i++)
                profiles->density[relation][i] -= amplitude * offsets[i];
    }
}

/* The real part of (density - sum of strength p) / high_frequency. */
static void polarize(const cw_system *system, const cw_element *element, const cw_filter *filter,
                     const double *state, const double *density, double *intensity) {
    memcpy(intensity, density, system->nodes * sizeof *intensity);
    for (int k = 0; k < filter->bank_count; k++) {
        const double *strength = filter->banks[k].strength, *p = state + filter->banks[k].state;
        for (size_t i = 0; i < system->nodes; i++) intensity[i] -= strength[i] * p[i];
        if (!system->plan.setting->body->complex_valued) continue;
        for (size_t i = 0; i < system->nodes; i++)
            intensity[i] += strength[system->pad + i] * p[element->state_size + i];
    }
    for (size_t i = 0; i < system->nodes; i++) intensity[i] /= filter->high_frequency[i];
}

void cw_track_profiles(const cw_system *system, const cw_track *track, size_t e, const cw_stencil *now,
                       cw_profiles *profiles) {
    const cw_element *element = &track->op->elements[e];
    double state[3 * CW_MAX_ELEMENT_STATE], beta = track->op->degree * (track->op->degree + 1.0);
    system->stepper->state_now(system, track, e, state);
    memcpy(profiles->density[CW_INERTIA], state + system->pad, system->nodes * sizeof *state);
    system->loops->multiply(system, system->derivative, element->scale, state,
                            profiles->density[CW_TANGENTIAL]);
    for (size_t i = 0; i < system->nodes; i++)
        profiles->density[CW_RADIAL][i] =
            beta * element->inverse_radii[i] * element->inverse_radii[i] * state[i];
    subtract_offsets(system, track, e, now, profiles);
    for (cw_relation relation = CW_INERTIA; relation < CW_RELATIONS; relation++) {
        polarize(system, element, &element->filters[relation], state, profiles->density[relation],
                 profiles->intensity[relation]);
        to_field(system, track, e, relation, profiles->density[relation]);
        to_field(system, track, e, relation, profiles->intensity[relation]);
    }
    if (e > 0) return;
    /* Y r + Psi of degree 1 is a constant vector, so equal parts give the centre one value. */
    profiles->density[CW_TANGENTIAL][0] = profiles->density[CW_RADIAL][0];
    profiles->intensity[CW_TANGENTIAL][0] = profiles->intensity[CW_RADIAL][0];
}

void cw_track_oscillator(const cw_system *system, const cw_track *track, size_t element, cw_relation relation,
                         int term, double *position, double *rate) {
    const cw_bank *bank = &track->op->elements[element].filters[relation].banks[term];
    double state[3 * CW_MAX_ELEMENT_STATE];
    system->stepper->state_now(system, track, element, state);
    for (size_t i = 0; i < system->nodes; i++) {
        position[i] = state[bank->state + i];
        rate[i] = bank->order == 2 ? state[bank->state + system->pad + i] : 0;
    }
    to_field(system, track, element, relation, position);
    to_field(system, track, element, relation, rate);
}
