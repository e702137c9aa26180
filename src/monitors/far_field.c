/* The record that far fields are made from: each mode's tangential fields on a sphere round all sources. */
#include "monitors/far_field.h"

#include "monitors/sphere.h"
#include "numerics/vector.h"

#include <string.h>

static cw_status list_dipoles(const cw_expansion *expansion, cw_part part, cw_far_field *self,
                              cw_error *error) {
    const cw_setting *setting = expansion->setting;
    CW_ALLOCATE(self->record.pool, self->dipoles, expansion->excitation_count, error);
    for (size_t i = 0; i < expansion->excitation_count; i++) {
        const cw_excitation *source = expansion->excitations[i];
        const cw_wave *wave = source->wave;
        if (!wave || wave->kind != CW_WAVE_DIPOLE) continue;
        bool stepped = cw_norm(wave->position) < setting->radius &&
                       cw_closed_form_weight(setting, source, CW_PART_TOTAL, setting->radius) == 0;
        if (stepped && source->incident && part == CW_PART_SCATTERED)
            return CW_FAIL(error, CW_INVALID,
                           "a dipole within the body or the interface has no scattered far field of its own; "
                           "use part = \"total\"");
        if (stepped || (source->incident && part == CW_PART_SCATTERED)) continue;
        cw_far_dipole *added = &self->dipoles[self->dipole_count++];
        *added = (cw_far_dipole){.excitation = i, .magnetic = wave->magnetic};
        memcpy(added->position, wave->position, sizeof added->position);
        memcpy(added->moment, wave->moment, sizeof added->moment);
    }
    return CW_OK;
}

static cw_status fill(const void *monitor, cw_simulation *simulation, double *channels, cw_error *error) {
    (void)error;
    const cw_far_field *self = monitor;
    int last = cw_simulation_expansion(simulation)->mesh->node_count - 1;
    double radial[CW_MAX_NODES], tangential[CW_MAX_NODES];
    for (size_t mode = 0; mode < self->mode_count; mode++)
        for (cw_field field = CW_FIELD_E; field <= CW_FIELD_H; field++) {
            cw_simulation_profile(simulation, mode, self->element, field, radial, tangential);
            *channels++ = tangential[last] * (field == CW_FIELD_H ? self->impedance : 1);
        }
    return CW_OK;
}

/* A graded medium with poles absorbs even without damping, where its eps or mu passes through zero. */
static bool is_lossless(const cw_body *body) {
    for (const cw_layer *layer = body->layers; layer < body->layers + body->layer_count; layer++) {
        if (!layer->dispersive) continue;
        if (layer->graded) return false;
        for (cw_coefficient coefficient = CW_EPS_RADIAL; coefficient <= CW_MU_TANGENTIAL; coefficient++) {
            cw_dispersion medium;
            cw_layer_dispersion(layer, coefficient, layer->outer, &medium);
            for (int i = 0; i < medium.term_count; i++)
                if (medium.terms[i].order == 1 || medium.terms[i].damping != 0) return false;
        }
    }
    return true;
}

/* The first element beyond all that drives the stepped field. A smaller sphere has its record complete
 * sooner, but on an injection itself the values between steps are ten times less accurate. */
static size_t choose_element(const cw_expansion *expansion) {
    double radius = expansion->setting->interface_radius;
    for (size_t i = 0; i < expansion->excitation_count; i++) {
        const cw_excitation *source = expansion->excitations[i];
        if (!source->add_field) return expansion->mesh->element_count - 1;
        radius = fmax(radius,
                      isfinite(source->scattered_outer) ? source->scattered_outer : source->scattered_inner);
    }
    return cw_mesh_element_at(expansion->mesh, radius * (1 + 10 * CW_TOUCHING));
}

cw_status cw_far_field_new(const cw_simulation *simulation, const cw_frequencies *frequencies, cw_part part,
                           bool extinction, cw_pool *pool, cw_far_field **monitor, cw_error *error) {
    const cw_expansion *expansion = cw_simulation_expansion(simulation);
    const cw_body *body = expansion->setting->body;
    if (part != CW_PART_TOTAL && part != CW_PART_SCATTERED)
        return CW_FAIL(error, CW_INVALID, "the 'part' of a far field must be \"total\" or \"scattered\"");
    cw_far_field *self;
    CW_ALLOCATE(pool, self, 1, error);
    self->element = choose_element(expansion);
    cw_record_source source = {2 * expansion->mode_count, fill, self,
                               expansion->mesh->edges[self->element + 1]};
    CW_TRY(cw_record_new(simulation, frequencies, source, pool, &self->record, error));
    CW_TRY(cw_modes_copy(expansion, pool, &self->modes, error));
    CW_TRY(cw_harmonics_new(expansion->lmax, pool, &self->harmonics, error));
    CW_TRY(list_dipoles(expansion, part, self, error));
    self->lmax = expansion->lmax;
    self->mode_count = expansion->mode_count;
    self->index = sqrt(body->background_eps * body->background_mu);
    self->impedance = sqrt(body->background_mu / body->background_eps);
    const double *direction = self->record.single_plane ? cw_lone_direction(expansion) : NULL;
    for (int i = 0; direction && i < 3; i++) self->incidence[i] = direction[i] / cw_norm(direction);
    if (extinction && !cw_far_field_incidence(self))
        return CW_FAIL(
            error, CW_INVALID,
            "a cross section needs one plane wave and no other wave or source; cw.monitors.far_field "
            "gives the power that any of them scatters or radiates");
    self->wants_extinction = extinction;
    self->lossless = is_lossless(body);
    *monitor = self;
    return CW_OK;
}

const double *cw_far_field_incidence(const cw_far_field *monitor) {
    return cw_norm(monitor->incidence) > 0 ? monitor->incidence : NULL;
}
