/* The media on each element, and the part of its matrix that all degrees share. */
#include "solver/kernels.h"
#include "solver/operator.h"

static cw_status new_filter(cw_system *system, const cw_dispersion *layout, cw_element *element,
                            cw_filter *filter, cw_error *error) {
    size_t pad = system->pad;
    filter->bank_count = layout->term_count;
    CW_ALLOCATE(&system->pool, filter->instant,
                pad * (1 + 2 * system->solves + 4 * (size_t)filter->bank_count), error);
    filter->value = filter->instant + pad;
    if (filter->bank_count > 0) CW_ALLOCATE(&system->pool, filter->banks, filter->bank_count, error);
    double *numbers = filter->value + 2 * system->solves * pad;
    for (int k = 0; k < filter->bank_count; k++, numbers += 4 * pad) {
        int order = layout->terms[k].order;
        filter->banks[k] =
            (cw_bank){order, element->state_size, numbers, numbers + pad, numbers + 2 * pad, NULL};
        element->state_size += (size_t)order * pad;
    }
    return CW_OK;
}

static cw_status sample_filter(cw_system *system, const cw_layer *layer, cw_coefficient coefficient,
                               cw_element *element, cw_filter *filter, cw_error *error) {
    cw_dispersion here;
    cw_layer_dispersion(layer, coefficient, element->radii[0], &here);
    CW_TRY(new_filter(system, &here, element, filter, error));
    for (size_t i = 0; i < system->nodes; i++) {
        if (layer->graded) cw_layer_dispersion(layer, coefficient, element->radii[i], &here);
        filter->instant[i] = here.instant;
        for (int k = 0; k < filter->bank_count; k++) {
            filter->banks[k].damping[i] = here.terms[k].damping;
            filter->banks[k].stiffness[i] = here.terms[k].stiffness;
            cw_set_entry(filter->banks[k].strength, system->pad, i, here.terms[k].strength);
        }
    }
    return CW_OK;
}

static cw_status new_element(cw_system *system, cw_family family, size_t e, cw_element *element,
                             cw_error *error) {
    const cw_mesh *mesh = system->plan.mesh;
    size_t pad = system->pad;
    element->conductor = mesh->layers[e]->conductor;
    if (element->conductor) return CW_OK;
    element->scale = 2 / (mesh->edges[e + 1] - mesh->edges[e]);
    element->state_size = 2 * pad;
    CW_ALLOCATE(&system->pool, element->radii, (3 + 2 * system->solves) * pad, error);
    element->weights = element->radii + pad;
    element->inverse_radii = element->radii + 2 * pad;
    element->inertia = element->radii + 3 * pad;
    for (int i = 0; i < mesh->node_count; i++) {
        element->radii[i] = cw_mesh_radius(mesh, e, i);
        element->weights[i] = mesh->weights[i] / element->scale;
        element->inverse_radii[i] = e == 0 && i == 0 ? 0 : 1 / element->radii[i];
    }
    for (cw_relation relation = CW_INERTIA; relation < CW_RELATIONS; relation++)
        CW_TRY(sample_filter(system, mesh->layers[e], cw_coefficient_of(family, relation), element,
                             &element->filters[relation], error));
    return CW_OK;
}

cw_status cw_elements_new(cw_system *system, cw_family family, cw_element **elements, cw_error *error) {
    size_t count = system->plan.mesh->element_count;
    cw_element *all;
    CW_ALLOCATE(&system->pool, all, count + 1, error);
    for (size_t e = 0; e < count; e++) {
        CW_TRY(new_element(system, family, e, &all[e], error));
        all[e + 1].state = all[e].state + all[e].state_size;
    }
    *elements = all;
    return CW_OK;
}

/* D^T (weights / a_t) D + weights s^2 b_t, with Lobatto quadrature. */
static void assemble(const cw_system *system, const cw_element *element, size_t solve, double *matrix) {
    size_t pad = system->pad;
    const double *inverse = element->filters[CW_TANGENTIAL].value + solve * 2 * pad;
    for (size_t k = 0; k < system->nodes; k++)
        for (size_t part = 0; part < 2; part++) {
            double flux[CW_MAX_NODES], *column = matrix + (2 * k + part) * pad;
            for (size_t i = 0; i < pad; i++)
                flux[i] = element->weights[i] * inverse[part * pad + i] * system->derivative[k * pad + i];
            system->kernels->differentiate(system, system->derivative_transposed,
                                           element->scale * element->scale, flux, column);
            column[k] += element->weights[k] * element->inertia[(2 * solve + part) * pad + k];
        }
}

cw_status cw_elements_assemble(cw_system *system, cw_element *elements, cw_error *error) {
    size_t size = system->nodes * 2 * system->pad;
    for (size_t e = 0; e < system->plan.mesh->element_count; e++) {
        cw_element *element = &elements[e];
        if (element->conductor) continue;
        CW_TRY(system->stepper->prepare_element(system, element, error));
        CW_ALLOCATE(&system->pool, element->matrix, system->solves * size, error);
        for (size_t j = 0; j < system->solves; j++) assemble(system, element, j, element->matrix + j * size);
    }
    return CW_OK;
}
