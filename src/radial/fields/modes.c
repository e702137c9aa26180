/* The modes' profiles at the nodes of the mesh. */
#include "radial/fields/solver.h"

#include "radial/stepping/operator.h"
#include "radial/stepping/profiles.h"

static const cw_track *live_track(const cw_radial *self, size_t mode, size_t element) {
    const cw_track *track = &self->system->tracks[self->tracks[mode]];
    return cw_system_is_moving(self->system) && cw_track_reaches(track, element) ? track : NULL;
}

void cw_element_profiles(const cw_fields *fields, size_t element, cw_field field, int count,
                         const double *radii, cw_mode_profiles *profiles) {
    const cw_radial *self = (const cw_radial *)fields;
    const cw_mesh *mesh = &self->resolution.mesh;
    double basis[CW_MAX_NODES][CW_RADII] = {{0}}, weights[CW_MAX_NODES];
    for (int k = 0; k < count; k++) {
        cw_mesh_basis(mesh, element, radii[k], weights);
        for (int node = 0; node < mesh->node_count; node++) basis[node][k] = weights[node];
    }
    cw_profiles all;
    double(*at_nodes)[CW_MAX_NODES] =
        field == CW_FIELD_E || field == CW_FIELD_H ? all.intensity : all.density;
    const cw_track *read = NULL; /* where permittivity and permeability are equal, two modes share a track */
    for (size_t mode = 0; mode < self->expansion.mode_count; mode++) {
        const cw_track *track = live_track(self, mode, element);
        if (!track) continue;
        if (track != read) cw_track_profiles(self->system, track, element, &self->system->stencil_now, &all);
        read = track;
        const cw_family family = self->expansion.modes[mode].family;
        const bool poloidal = cw_is_poloidal(family, field);
        double *tangential = profiles[mode].tangential;
        cw_combine(mesh->node_count, at_nodes[poloidal ? CW_TANGENTIAL : CW_INERTIA], *basis, tangential);
        if (poloidal) cw_combine(mesh->node_count, at_nodes[CW_RADIAL], *basis, profiles[mode].radial);
        for (int k = 0; !poloidal && family == CW_TE && k < CW_RADII; k++) tangential[k] = -tangential[k];
    }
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
