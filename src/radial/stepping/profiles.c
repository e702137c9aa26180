/* From a radial problem's state to the fields at an element's nodes. */
#include "radial/stepping/profiles.h"

#include "radial/vector/loops.h"

#include <math.h>
#include <string.h>

bool cw_track_reaches(const cw_track *track, size_t element) {
    return element >= track->op->first && !track->op->elements[element].conductor;
}

/* Two relations hold r times their field. At the centre only the poloidal field of degree 1 is not zero,
 * and it is the limit of the other nodes'. */
static void to_field(const cw_system *system, const cw_track *track, size_t e, cw_relation relation,
                     double *values) {
    const double *inverse_radii = track->op->elements[e].inverse_radii;
    size_t count = relation == CW_RADIAL ? 0 : system->nodes;
#pragma omp simd
    for (size_t i = 0; i < count; i++) values[i] *= inverse_radii[i];
    if (e > 0) return;
    values[0] = 0;
    if (track->op->degree == 1 && relation != CW_INERTIA)
        for (size_t i = 1; i < system->nodes; i++) values[0] += system->to_centre[i] * values[i];
}

/* Subtracts the offsets from the densities, and what the outputs have not felt of them from those. */
static void subtract_offsets(const cw_system *system, const cw_track *track, size_t e, const cw_stencil *now,
                             cw_profiles *profiles) {
    const double *offsets = cw_track_offsets(system, track, e);
    for (size_t term = 0; offsets && term < track->term_count; term++) {
        double amplitude = cw_volume_amplitude(system, track->problem->volume, term, now);
        double unseen = track->problem->volume->histories ? 0 : now->unseen;
        for (cw_relation relation = CW_INERTIA; relation < CW_RELATIONS; relation++, offsets += system->pad) {
            const cw_susceptibility *medium = &track->op->elements[e].media[relation];
            for (size_t i = 0; i < system->nodes; i++)
                profiles->density[relation][i] -= amplitude * offsets[i];
            for (size_t i = 0; medium->pole_count > 0 && i < system->nodes; i++)
                profiles->intensity[relation][i] -= unseen * offsets[i] / medium->high_frequency[i];
        }
    }
}

void cw_track_profiles(const cw_system *system, const cw_track *track, size_t e, const cw_stencil *now,
                       cw_profiles *profiles) {
    const cw_element *element = &track->op->elements[e];
    double u[CW_MAX_NODES], beta = track->op->degree * (track->op->degree + 1.0);
    system->stepper->row_now(system, track, e, 0, u);
    system->stepper->row_now(system, track, e, system->pad, profiles->density[CW_INERTIA]);
    system->loops->multiply(system, system->derivative, element->scale, u, profiles->density[CW_TANGENTIAL]);
#pragma omp simd
    for (size_t i = 0; i < system->nodes; i++)
        profiles->density[CW_RADIAL][i] = beta * element->inverse_radii[i] * element->inverse_radii[i] * u[i];
    for (cw_relation relation = CW_INERTIA; relation < CW_RELATIONS; relation++)
        if (element->media[relation].pole_count > 0)
            system->stepper->row_now(system, track, e, element->media[relation].output,
                                     profiles->intensity[relation]);
    subtract_offsets(system, track, e, now, profiles);
    for (cw_relation relation = CW_INERTIA; relation < CW_RELATIONS; relation++) {
        const cw_susceptibility *medium = &element->media[relation];
        double *density = profiles->density[relation], *intensity = profiles->intensity[relation];
        size_t plain = medium->pole_count == 0 ? system->nodes : 0;
#pragma omp simd
        for (size_t i = 0; i < plain; i++) intensity[i] = density[i] / medium->high_frequency[i];
        to_field(system, track, e, relation, density);
        to_field(system, track, e, relation, intensity);
    }
    if (e > 0) return;
    /* Y r + Psi of degree 1 is a constant vector, so equal parts give the centre one value. */
    profiles->density[CW_TANGENTIAL][0] = profiles->density[CW_RADIAL][0];
    profiles->intensity[CW_TANGENTIAL][0] = profiles->intensity[CW_RADIAL][0];
}

void cw_track_oscillator(const cw_system *system, const cw_track *track, size_t element, cw_relation relation,
                         int term, double *position, double *rate) {
    const cw_ade *pole = &track->op->elements[element].media[relation].poles[term];
    double rows[2][CW_MAX_NODES] = {{0}};
    for (size_t k = 0; k < (size_t)pole->order; k++) {
        system->stepper->row_now(system, track, element, pole->state + k * system->pad, rows[k]);
        to_field(system, track, element, relation, rows[k]);
    }
    memcpy(position, rows[0], system->nodes * sizeof *position);
    memcpy(rate, rows[1], system->nodes * sizeof *rate);
}

double cw_track_boundary(const cw_system *system, const cw_track *track) {
    double row[CW_PAD];
    system->stepper->row_now(system, track, system->plan.mesh->element_count, 0, row);
    return row[0];
}

void cw_track_boundary_stages(const cw_system *system, const cw_track *track, double *values) {
    size_t end = system->plan.mesh->element_count, size = cw_state_size(system, track->op, end);
    const double *stage = cw_track_stages(system, track, end);
    memset(values, 0, (size_t)system->tableau->stages * sizeof *values);
    for (size_t j = 0; j < system->solves; j++, stage += 2 * size) {
        const double complex *weights = system->tableau->solves[j].values;
        for (int i = 0; i < system->tableau->stages; i++)
            values[i] += creal(weights[i]) * stage[0] - cimag(weights[i]) * stage[size];
    }
}

/* high_frequency output^2, plus |strength| (p'^2 + stiffness p^2) or |strength| damping p^2 for each pole. */
static double relation_energy(const cw_system *system, const cw_track *track, size_t e, cw_relation relation,
                              const double *output) {
    const cw_element *element = &track->op->elements[e];
    const cw_susceptibility *medium = &element->media[relation];
    double density[CW_MAX_NODES] = {0}, p[CW_MAX_NODES] = {0}, rate[CW_MAX_NODES] = {0}, sum = 0;
    for (size_t i = 0; i < system->nodes; i++) density[i] = medium->high_frequency[i] * output[i] * output[i];
    for (int k = 0; k < medium->pole_count; k++) {
        const cw_ade *pole = &medium->poles[k];
        const double *spring = pole->order == 2 ? pole->stiffness : pole->damping;
        cw_track_oscillator(system, track, e, relation, k, p, rate);
        for (size_t i = 0; i < system->nodes; i++)
            density[i] += fabs(pole->strength[i]) * (rate[i] * rate[i] + spring[i] * p[i] * p[i]);
    }
    for (size_t i = 0; i < system->nodes; i++)
        sum += element->weights[i] * element->radii[i] * element->radii[i] * density[i];
    return sum;
}

double cw_track_energy(const cw_system *system, const cw_track *track, const cw_stencil *now) {
    double beta = track->op->degree * (track->op->degree + 1.0), sum = 0;
    for (size_t e = 0; e < system->plan.mesh->element_count; e++) {
        if (!cw_track_reaches(track, e)) continue;
        cw_profiles profiles;
        cw_track_profiles(system, track, e, now, &profiles);
        for (cw_relation relation = CW_INERTIA; relation < CW_RELATIONS; relation++)
            sum += (relation == CW_RADIAL ? 1 : beta) *
                   relation_energy(system, track, e, relation, profiles.intensity[relation]);
    }
    return sum / 2;
}
