/* The modes' profiles at the nodes of the mesh. */
#include "radial/fields/solver.h"

#include "radial/stepping/operator.h"
#include "radial/stepping/profiles.h"

const cw_expansion *cw_simulation_expansion(const cw_simulation *simulation) {
    return &cw_radial_of(simulation)->expansion;
}

static const cw_track *live_track(const cw_radial *self, size_t mode, size_t element) {
    const cw_track *track = &self->system->tracks[self->tracks[mode]];
    return cw_system_is_moving(self->system) && cw_track_reaches(track, element) ? track : NULL;
}

static void copy_profile(const cw_system *system, const double *from, double sign, double *to) {
    for (size_t i = 0; i < system->nodes; i++) to[i] = from ? sign * from[i] : 0;
}

bool cw_simulation_profile(const cw_simulation *simulation, size_t mode, size_t element, cw_field field,
                           double *radial, double *tangential) {
    const cw_radial *self = (const cw_radial *)simulation;
    const cw_system *system = self->system;
    const cw_track *track = live_track(self, mode, element);
    cw_family family = self->expansion.modes[mode].family;
    bool poloidal = cw_is_poloidal(family, field);
    cw_profiles all;
    if (track) cw_track_profiles(system, track, element, &system->stencil_now, &all);
    double(*profiles)[CW_MAX_NODES] =
        field == CW_FIELD_E || field == CW_FIELD_H ? all.intensity : all.density;
    copy_profile(system, track && poloidal ? profiles[CW_RADIAL] : NULL, 1, radial);
    copy_profile(system, track ? profiles[poloidal ? CW_TANGENTIAL : CW_INERTIA] : NULL,
                 poloidal || family == CW_TM ? 1 : -1, tangential);
    return track != NULL;
}

bool cw_simulation_oscillator(const cw_simulation *simulation, size_t mode, size_t element,
                              cw_coefficient coefficient, int term, double *position, double *rate) {
    const cw_radial *self = (const cw_radial *)simulation;
    const cw_track *track = live_track(self, mode, element);
    cw_family family = self->expansion.modes[mode].family;
    for (cw_relation relation = CW_INERTIA; track && relation < CW_RELATIONS; relation++) {
        if (cw_coefficient_of(family, relation) != coefficient) continue;
        cw_track_oscillator(self->system, track, element, relation, term, position, rate);
        for (size_t i = 0; relation == CW_INERTIA && family == CW_TE && i < self->system->nodes; i++) {
            position[i] = -position[i];
            rate[i] = -rate[i];
        }
        return true;
    }
    return false;
}

double cw_closed_form_weight(const cw_setting *setting, const cw_excitation *excitation, cw_part part,
                             double r) {
    if (!excitation->add_field) return 0;
    if (part == CW_PART_INCIDENT) return excitation->incident;
    if (setting->empty) return part != CW_PART_SCATTERED || !excitation->incident;
    bool inside = (r > excitation->scattered_inner || excitation->scattered_inner == 0) &&
                  r <= excitation->scattered_outer;
    bool scattered = part == CW_PART_SCATTERED || (part == CW_PART_SPLIT && r > setting->interface_radius);
    return (inside ? 1 : 0) - (scattered && excitation->incident ? 1 : 0);
}
