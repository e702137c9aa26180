/* A radial simulation as regions (fields/regions.h). They are the shells between total-field/scattered-field
 * interfaces. All have the one sum of the stepped modes, and each adds its own choice of closed forms. */
#include "radial/fields/solver.h"

#include "fields/measures.h"
#include "numerics/sort.h"
#include "numerics/vector.h"

#include <string.h>

static cw_status profiles(const cw_multipole_sum *sum, const cw_field_choice *choice, size_t element,
                          int count, const double *radii, cw_mode_profiles *made, cw_error *error) {
    const cw_radial *self = sum->owner;
    if (element == self->resolution.mesh.element_count)
        return cw_exterior_profiles(self->exterior, choice->field, count, radii, made, error);
    cw_element_profiles(&self->fields, element, choice->field, count, radii, made);
    return CW_OK;
}

static cw_status prepare(const cw_multipole_sum *sum, double inner, double outer, cw_error *error) {
    const cw_radial *self = sum->owner;
    return cw_exterior_prepare(self->exterior, inner, outer, error);
}

/* In open space the exterior is one more panel. */
static cw_status add_exterior(cw_radial *self, cw_multipole_sum *sum, cw_error *error) {
    double *edges;
    CW_ALLOCATE(&self->pool, edges, sum->panel_count + 2, error);
    memcpy(edges, sum->edges, (sum->panel_count + 1) * sizeof *edges);
    edges[++sum->panel_count] = INFINITY;
    sum->edges = edges;
    sum->prepare = prepare;
    return CW_OK;
}

static double weight_in(const cw_region *region, const cw_excitation *excitation, cw_part part) {
    const cw_radial *self = region->owner;
    return cw_closed_form_weight(&self->setting, excitation, part, region->outer);
}

static double accuracy_of(const cw_excitations *all, size_t index, const cw_field_choice *choice) {
    const double peak = all->list[index]->peak * (double)all->count;
    return peak > 0 ? fmin(choice->max_error / peak, 1e-3) : 0;
}

static cw_status prepare_closed_forms(const cw_region *region, const cw_field_choice *choice,
                                      const cw_rectangle *rectangle, cw_error *error) {
    const cw_radial *self = region->owner;
    const cw_excitations *all = &self->excitations;
    cw_plane_query query = {choice->field, self->fields.time,
                            .half = {rectangle->half[0], rectangle->half[1]}};
    memcpy(query.center, rectangle->center, sizeof query.center);
    memcpy(query.u, rectangle->u, sizeof query.u);
    memcpy(query.v, rectangle->v, sizeof query.v);
    for (size_t i = 0; i < all->count; i++) {
        query.accuracy = accuracy_of(all, i, choice);
        if (weight_in(region, all->list[i], choice->part) != 0)
            CW_TRY(cw_excitation_prepare_plane(all->list[i], &query, error));
    }
    return CW_OK;
}

static cw_status add_closed_forms(const cw_region *region, const cw_field_choice *choice, size_t count,
                                  const double *points, double *values, cw_error *error) {
    const cw_radial *self = region->owner;
    const cw_excitations *all = &self->excitations;
    for (size_t i = 0; i < all->count; i++) {
        const cw_excitation *excitation = all->list[i];
        const double weight = weight_in(region, excitation, choice->part);
        const cw_field_query query = {.field = choice->field,
                                      .time = self->fields.time,
                                      .accuracy = accuracy_of(all, i, choice),
                                      .count = count,
                                      .points = points};
        if (weight != 0) CW_TRY(excitation->add_field(excitation, &query, weight, values, error));
    }
    return CW_OK;
}

static void medium(const cw_region *region, const double point[3], cw_principal_values *eps,
                   cw_principal_values *mu) {
    const cw_radial *self = region->owner;
    const double r = fmax(nextafter(region->inner, INFINITY), fmin(cw_norm(point), region->outer));
    const cw_layer *layer = cw_body_layer_at(self->setting.body, r);
    double values[CW_MU_TANGENTIAL + 1];
    for (cw_coefficient coefficient = CW_EPS_RADIAL; coefficient <= CW_MU_TANGENTIAL; coefficient++) {
        cw_dispersion dispersion;
        cw_layer_dispersion(layer, coefficient, r, &dispersion);
        values[coefficient] = dispersion.high_frequency;
    }
    *eps = cw_uniaxial(values[CW_EPS_RADIAL], values[CW_EPS_TANGENTIAL], point);
    *mu = cw_uniaxial(values[CW_MU_RADIAL], values[CW_MU_TANGENTIAL], point);
}

static void set_region(cw_radial *self, const cw_multipole_sum *sum, double inner, double outer,
                       cw_region *region) {
    *region = (cw_region){.inner = inner,
                          .outer = outer,
                          .sum_count = 1,
                          .sums = sum,
                          .add_direct = add_closed_forms,
                          .prepare_direct = prepare_closed_forms,
                          .without_direct = ~0U,
                          .medium = inner < self->setting.body->radius ? medium : NULL,
                          .owner = self};
    for (size_t i = 0; i < self->excitations.count; i++)
        for (cw_part part = CW_PART_TOTAL; part <= CW_PART_SPLIT; part++) {
            if (weight_in(region, self->excitations.list[i], part) == 0) continue;
            region->without_direct &= ~(1U << part);
            region->calls_user |= self->excitations.list[i]->calls_user;
        }
}

static cw_status list_regions(cw_radial *self, cw_error *error) {
    const cw_mesh *mesh = &self->resolution.mesh;
    const cw_excitations *all = &self->excitations;
    cw_multipole_sum *sum;
    cw_region *regions;
    double *edges;
    CW_ALLOCATE(&self->pool, sum, 1, error);
    *sum = (cw_multipole_sum){.mode_count = self->expansion.mode_count,
                              .modes = self->expansion.modes,
                              .panel_count = mesh->element_count,
                              .edges = mesh->edges,
                              .polynomial_order = mesh->node_count - 1,
                              .profiles = profiles,
                              .owner = self};
    if (self->exterior) CW_TRY(add_exterior(self, sum, error));
    CW_ALLOCATE(&self->pool, edges, all->interface_count + 3, error);
    edges[1] = self->fields.info.interface_radius;
    edges[2] = self->fields.radius;
    for (size_t i = 0; i < all->interface_count; i++) edges[3 + i] = all->interfaces[i];
    const size_t count = cw_sort_unique(edges, all->interface_count + 3) - 1;
    CW_ALLOCATE(&self->pool, regions, count, error);
    /* Inwards, since the painter is quickest with the largest region first. */
    for (size_t i = 0; i < count; i++) set_region(self, sum, edges[i], edges[i + 1], &regions[count - 1 - i]);
    self->fields.region_count = count;
    self->fields.regions = regions;
    return CW_OK;
}

static cw_status list_surfaces(cw_radial *self, cw_error *error) {
    const cw_body *body = self->setting.body;
    cw_surface *surfaces;
    CW_ALLOCATE(&self->pool, surfaces, body->layer_count, error);
    self->fields.surfaces = surfaces;
    for (size_t i = body->layer_count; i-- > 0;)
        if (body->layers[i].outer <= body->radius)
            surfaces[self->fields.surface_count++] =
                (cw_surface){.radius = body->layers[i].outer, .conductor = body->layers[i].conductor};
    return CW_OK;
}

static cw_status list_sources(cw_radial *self, cw_error *error) {
    cw_fields *fields = &self->fields;
    double(*dipoles)[3];
    CW_ALLOCATE(&self->pool, dipoles, self->excitations.count, error);
    fields->dipoles = (const double(*)[3])dipoles;
    for (size_t i = 0; i < self->excitations.count; i++) {
        const cw_excitation *excitation = self->excitations.list[i];
        fields->reach = fmax(fields->reach, excitation->support_outer);
        if (!excitation->wave || excitation->wave->kind != CW_WAVE_DIPOLE) continue;
        memcpy(dipoles[fields->dipole_count++], excitation->wave->position, sizeof *dipoles);
        fields->reach = fmax(fields->reach, cw_norm(excitation->wave->position));
    }
    return CW_OK;
}

cw_status cw_radial_describe(cw_radial *self, cw_error *error) {
    const cw_body *body = self->setting.body;
    self->fields.mesh_edges = self->setting.empty ? NULL : self->resolution.mesh.edges;
    if (self->setting.empty) self->fields.solver = "closed forms";
    self->fields.radius = self->setting.open ? INFINITY : self->setting.radius;
    self->fields.reach = body->radius;
    self->fields.measures = &cw_radial_measures;
    self->fields.background_eps = body->background_eps;
    self->fields.background_mu = body->background_mu;
    CW_TRY(list_surfaces(self, error));
    CW_TRY(list_sources(self, error));
    return list_regions(self, error);
}
