/* The media on each element, and the part of its matrix that all degrees share. */
#include "radial/stepping/operator.h"
#include "radial/vector/loops.h"

static cw_status new_medium(cw_system *system, const cw_dispersion *layout, cw_element *element,
                            cw_susceptibility *medium, cw_error *error) {
    size_t pad = system->pad;
    medium->pole_count = layout->term_count;
    CW_ALLOCATE(&system->pool, medium->high_frequency,
                pad * (1 + 2 * system->solves + 4 * (size_t)medium->pole_count), error);
    medium->value = medium->high_frequency + pad;
    if (medium->pole_count == 0) return CW_OK;
    CW_ALLOCATE(&system->pool, medium->poles, medium->pole_count, error);
    medium->output = element->state_size;
    element->state_size += pad;
    double *numbers = medium->value + 2 * system->solves * pad;
    for (int k = 0; k < medium->pole_count; k++, numbers += 4 * pad) {
        int order = layout->terms[k].order;
        medium->poles[k] =
            (cw_ade){order, element->state_size, numbers, numbers + pad, numbers + 2 * pad, NULL};
        element->state_size += (size_t)order * pad;
    }
    return CW_OK;
}

static cw_status sample_medium(cw_system *system, const cw_layer *layer, cw_coefficient coefficient,
                               cw_element *element, cw_susceptibility *medium, cw_error *error) {
    cw_dispersion here;
    cw_layer_dispersion(layer, coefficient, element->radii[0], &here);
    CW_TRY(new_medium(system, &here, element, medium, error));
    for (size_t i = 0; i < system->nodes; i++) {
        if (layer->graded) cw_layer_dispersion(layer, coefficient, element->radii[i], &here);
        medium->high_frequency[i] = here.high_frequency;
        for (int k = 0; k < medium->pole_count; k++) {
            medium->poles[k].damping[i] = here.terms[k].damping;
            medium->poles[k].stiffness[i] = here.terms[k].stiffness;
            cw_set_entry(medium->poles[k].strength, system->pad, i, here.terms[k].strength);
        }
    }
    return CW_OK;
}

static cw_factors lay_out_factors(const cw_system *system, const cw_layer *layer, size_t place) {
    size_t nodes = system->nodes, pad = system->pad;
    if (system->compact && !layer->graded && !(layer->anisotropic && layer->dispersive))
        return (cw_factors){true, place, 2 * nodes * pad, 2 * pad};
    return (cw_factors){false, place, 0, nodes * 2 * pad};
}

static cw_status new_element(cw_system *system, cw_family family, size_t e, cw_element *element,
                             cw_error *error) {
    const cw_mesh *mesh = system->plan.mesh;
    size_t pad = system->pad;
    element->conductor = mesh->layers[e]->conductor;
    if (element->conductor) return CW_OK;
    element->scale = 2 / (mesh->edges[e + 1] - mesh->edges[e]);
    element->state_size = 2 * pad;
    element->factors = lay_out_factors(system, mesh->layers[e], element->factors.place);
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
        CW_TRY(sample_medium(system, mesh->layers[e], cw_coefficient_of(family, relation), element,
                             &element->media[relation], error));
    return CW_OK;
}

cw_status cw_elements_new(cw_system *system, cw_family family, cw_element **elements, cw_error *error) {
    size_t count = system->plan.mesh->element_count;
    cw_element *all;
    CW_ALLOCATE(&system->pool, all, count + 1, error);
    for (size_t e = 0; e < count; e++) {
        CW_TRY(new_element(system, family, e, &all[e], error));
        all[e + 1].state = all[e].state + all[e].state_size;
        all[e + 1].factors.place =
            all[e].factors.place + all[e].factors.head + system->solves * all[e].factors.stride;
    }
    *elements = all;
    return CW_OK;
}

/* Column k of D^T (weights coefficient) D, with Lobatto quadrature; NULL stands for a coefficient of 1. */
static void stiffness_column(const cw_system *system, const cw_element *element, const double *coefficient,
                             size_t k, double *column) {
    double flux[CW_MAX_NODES];
    for (size_t i = 0; i < system->pad; i++)
        flux[i] = element->weights[i] * (coefficient ? coefficient[i] : 1) *
                  system->derivative[k * system->pad + i];
    system->loops->multiply(system, system->derivative_transposed, element->scale * element->scale, flux,
                            column);
}

/* The stiffness with 1 / a_t. `part` counts the solves' real and imaginary parts. */
static void assemble_dense(const cw_system *system, const cw_element *element) {
    size_t pad = system->pad;
    for (size_t part = 0; part < 2 * system->solves; part++)
        for (size_t k = 0; k < system->nodes; k++) {
            double *column = element->matrix + part / 2 * element->factors.stride + (2 * k + part % 2) * pad;
            stiffness_column(system, element, element->media[CW_TANGENTIAL].value + part * pad, k, column);
        }
}

cw_status cw_elements_assemble(cw_system *system, cw_element *elements, cw_error *error) {
    for (cw_element *element = elements; element < elements + system->plan.mesh->element_count; element++) {
        if (element->conductor) continue;
        bool modal = element->factors.modal;
        CW_TRY(system->stepper->prepare_element(system, element, error));
        CW_ALLOCATE(&system->pool, element->matrix,
                    modal ? system->nodes * system->pad : system->solves * element->factors.stride, error);
        if (!modal) assemble_dense(system, element);
        for (size_t k = 0; modal && k < system->nodes; k++)
            stiffness_column(system, element, NULL, k, element->matrix + k * system->pad);
    }
    return CW_OK;
}
