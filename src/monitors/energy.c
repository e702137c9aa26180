/* The energy between two radii: Gauss rules in radius over the products of monitors/sphere.h. */
#include "monitors/energy.h"

#include "monitors/sphere.h"
#include "numerics/quadrature.h"

#include <cblas.h>
#include <math.h>

enum { MAX_BISECTIONS = 10 };

typedef struct {
    cw_spheres spheres;
    bool stepped_only;
    int count; /* Gauss nodes: exact for r^2 times the square of an element's polynomial */
    double nodes[CW_MAX_SPHERES], weights[CW_MAX_SPHERES];
    double
        *amplitudes[2]; /* of E and H, or of an oscillator and its rate: [mode][node][radial, tangential] */
} integrator;

/* A range of radii within one element, with the rule's nodes and weights (r^2 dr) on it. */
typedef struct {
    size_t element;
    const cw_layer *layer;
    double radii[CW_MAX_SPHERES], volumes[CW_MAX_SPHERES];
} span;

static cw_coefficient coefficient_of(cw_field field, bool radial) {
    if (field == CW_FIELD_E) return radial ? CW_EPS_RADIAL : CW_EPS_TANGENTIAL;
    return radial ? CW_MU_RADIAL : CW_MU_TANGENTIAL;
}

/* The integral over all directions of the square of the radial or the tangential part at one node. */
static double square(const integrator *self, const double *amplitudes, int node, cw_field field, bool radial,
                     bool closed) {
    cw_sphere_component part = {field, CW_ON_Y, amplitudes + 2 * node, 2 * (size_t)self->count, closed};
    if (radial) return cw_spheres_product(&self->spheres, part, part);
    part.kind = CW_ON_PSI;
    double sum = cw_spheres_product(&self->spheres, part, part);
    part.kind = CW_ON_PHI;
    return sum + cw_spheres_product(&self->spheres, part, part);
}

static double field_density(const integrator *self, const span *range, int node, cw_field field,
                            bool closed) {
    double density = 0;
    for (int radial = 0; radial < 2; radial++) {
        cw_dispersion medium;
        cw_layer_dispersion(range->layer, coefficient_of(field, radial), range->radii[node], &medium);
        density +=
            medium.high_frequency * square(self, self->amplitudes[field], node, field, radial, closed) / 2;
    }
    return fmax(density, 0);
}

static void read_oscillators(integrator *self, const span *range, cw_field field, bool radial, int term) {
    const cw_expansion *expansion = self->spheres.expansion;
    int nodes = expansion->mesh->node_count;
    double bases[CW_MAX_SPHERES][CW_MAX_NODES], profiles[2][CW_MAX_NODES];
    for (int i = 0; i < self->count; i++)
        cw_mesh_basis(expansion->mesh, range->element, range->radii[i], bases[i]);
    for (size_t mode = 0; mode < expansion->mode_count; mode++) {
        bool driven = cw_simulation_oscillator(self->spheres.simulation, mode, range->element,
                                               coefficient_of(field, radial), term, profiles[0], profiles[1]);
        for (int i = 0; i < self->count; i++) {
            size_t at = 2 * (mode * (size_t)self->count + (size_t)i) + !radial;
            for (int k = 0; k < 2; k++)
                self->amplitudes[k][at] = driven ? cblas_ddot(nodes, bases[i], 1, profiles[k], 1) : 0;
        }
    }
}

/* The work done on an oscillator, less its loss: strength (p'^2 + stiffness p^2) / 2 for order 2, and
 * strength damping p^2 / 2 for order 1. */
static double stored_energy(integrator *self, const span *range, cw_field field, bool radial) {
    cw_coefficient coefficient = coefficient_of(field, radial);
    cw_dispersion medium;
    cw_layer_dispersion(range->layer, coefficient, range->radii[0], &medium);
    double energy = 0;
    for (int term = 0; term < medium.term_count; term++) {
        read_oscillators(self, range, field, radial, term);
        for (int i = 0; i < self->count; i++) {
            cw_layer_dispersion(range->layer, coefficient, range->radii[i], &medium);
            cw_term pole = medium.terms[term];
            double spring = pole.order == 2 ? pole.stiffness : pole.damping;
            energy += range->volumes[i] * creal(pole.strength) / 2 *
                      (spring * square(self, self->amplitudes[0], i, field, radial, false) +
                       square(self, self->amplitudes[1], i, field, radial, false));
        }
    }
    return energy;
}

static bool is_closed(const integrator *self, size_t element) {
    return !self->stepped_only && cw_has_closed_form(self->spheres.expansion, self->spheres.part, element);
}

static cw_status integrate(integrator *self, size_t element, double inner, double outer, cw_energy *energy,
                           cw_error *error) {
    span range = {.element = element, .layer = self->spheres.expansion->mesh->layers[element]};
    for (int i = 0; i < self->count; i++) {
        range.radii[i] = inner + (outer - inner) * (1 + self->nodes[i]) / 2;
        range.volumes[i] = self->weights[i] * (outer - inner) / 2 * range.radii[i] * range.radii[i];
    }
    for (cw_field field = CW_FIELD_E; field <= CW_FIELD_H; field++)
        cw_modes_at(self->spheres.simulation, field, element, (size_t)self->count, range.radii,
                    self->amplitudes[field]);
    bool closed = is_closed(self, element);
    *energy = (cw_energy){0};
    for (int i = 0; i < self->count; i++) {
        if (closed) CW_TRY(cw_spheres_expand(&self->spheres, element, range.radii[i], error));
        energy->electric += range.volumes[i] * field_density(self, &range, i, CW_FIELD_E, closed);
        energy->magnetic += range.volumes[i] * field_density(self, &range, i, CW_FIELD_H, closed);
    }
    for (cw_field field = CW_FIELD_E; field <= CW_FIELD_H && range.layer->dispersive; field++)
        energy->stored +=
            stored_energy(self, &range, field, true) + stored_energy(self, &range, field, false);
    return CW_OK;
}

static double whole(cw_energy energy) {
    return energy.electric + energy.magnetic + energy.stored;
}

static void add(cw_energy *sum, cw_energy energy) {
    sum->electric += energy.electric;
    sum->magnetic += energy.magnetic;
    sum->stored += energy.stored;
}

/* The mesh resolves the stepped field, but not the closed form of a dipole nearby. So halve the range until
 * the halves agree with the `rough` value of both together. */
// NOLINTNEXTLINE(misc-no-recursion): at most MAX_BISECTIONS deep
static cw_status refine(integrator *self, size_t element, double inner, double outer, double rough, int depth,
                        cw_energy *sum, cw_error *error) {
    double edges[3] = {inner, (inner + outer) / 2, outer};
    cw_energy halves[2];
    for (int i = 0; i < 2; i++) CW_TRY(integrate(self, element, edges[i], edges[i + 1], &halves[i], error));
    cw_info info = cw_simulation_info(self->spheres.simulation);
    double fine = whole(halves[0]) + whole(halves[1]), noise = info.tolerance * info.peak;
    bool agree = fabs(fine - rough) <= info.tolerance * fine + noise * noise * pow(info.radius, 3);
    if (!agree && depth == MAX_BISECTIONS)
        return CW_FAIL(error, CW_INVALID,
                       "the energy near the radius %g is infinite, as at a dipole; choose other radii or "
                       "leave the dipole out with 'part'",
                       inner);
    for (int i = 0; i < 2; i++) {
        if (agree)
            add(sum, halves[i]);
        else
            CW_TRY(refine(self, element, edges[i], edges[i + 1], whole(halves[i]), depth + 1, sum, error));
    }
    return CW_OK;
}

static bool holds_dipole(const cw_expansion *expansion, size_t element) {
    double r = expansion->mesh->edges[element + 1];
    for (size_t i = 0; i < expansion->excitation_count; i++) {
        const cw_excitation *source = expansion->excitations[i];
        bool at_home = source->incident || (source->scattered_inner < r && r <= source->scattered_outer);
        if (at_home && source->wave && source->wave->kind == CW_WAVE_DIPOLE) return true;
    }
    return false;
}

static cw_status integrate_all(integrator *self, cw_simulation *simulation, cw_part part, double inner,
                               double outer, cw_energy *sum, cw_error *error) {
    CW_SCRATCH(scratch);
    CW_TRY(cw_spheres_new(simulation, part, &scratch, &self->spheres, error));
    const cw_expansion *expansion = self->spheres.expansion;
    const cw_mesh *mesh = expansion->mesh;
    self->count = mesh->node_count + 1;
    cw_gauss(self->count, self->nodes, self->weights);
    for (int k = 0; k < 2; k++)
        CW_ALLOCATE(&scratch, self->amplitudes[k], 2 * expansion->mode_count * (size_t)self->count, error);
    *sum = (cw_energy){0};
    bool incomplete = false;
    for (size_t element = 0; element < mesh->element_count; element++) {
        double low = fmax(inner, mesh->edges[element]), high = fmin(outer, mesh->edges[element + 1]);
        if (low >= high || mesh->layers[element]->conductor) continue;
        bool near_dipole = is_closed(self, element) && holds_dipole(expansion, element);
        cw_energy energy;
        CW_TRY(integrate(self, element, low, high, &energy, error));
        incomplete = incomplete || (near_dipole && mesh->layers[element]->dispersive);
        if (near_dipole)
            CW_TRY(refine(self, element, low, high, whole(energy), 0, sum, error));
        else
            add(sum, energy);
    }
    if (incomplete)
        cw_warn(expansion->setting->observer,
                "the energy leaves out what a dipole's direct field stores in the poles of its own layer; "
                "for the "
                "whole, put the dipole in a small non-dispersive layer, or use a current");
    return CW_OK;
}

cw_status cw_energy_within(cw_simulation *simulation, cw_part part, double inner, double outer,
                           cw_energy *energy, cw_error *error) {
    CW_TRY(cw_sphere_check_radius(simulation, "'inner'", &inner, error));
    CW_TRY(cw_sphere_check_radius(simulation, "'outer'", &outer, error));
    if (inner > outer)
        return CW_FAIL(error, CW_INVALID, "'inner' (%g) must not be above 'outer' (%g)", inner, outer);
    integrator self = {0};
    return integrate_all(&self, simulation, part, inner, outer, energy, error);
}

cw_status cw_energy_stepped(cw_simulation *simulation, double *energy, cw_error *error) {
    integrator self = {.stepped_only = true};
    cw_energy parts;
    CW_TRY(integrate_all(&self, simulation, CW_PART_TOTAL, 0, INFINITY, &parts, error));
    *energy = whole(parts);
    return CW_OK;
}

/* An excitation's `end` holds on the body. A closed form then still has to cross the rest of the sphere. */
double cw_quiet_time(const cw_simulation *simulation, double radius) {
    const cw_expansion *expansion = cw_simulation_expansion(simulation);
    const cw_setting *setting = expansion->setting;
    double quiet = 0, index = sqrt(setting->body->background_eps * setting->body->background_mu);
    for (size_t i = 0; i < expansion->excitation_count; i++) {
        const cw_excitation *source = expansion->excitations[i];
        if (!source->wave || source->peak == 0) continue; /* initial fields act at t = 0 only */
        double end = source->end - source->idle;
        if (end >= setting->duration) return INFINITY;
        double path = source->wave->kind == CW_WAVE_DIPOLE ? 2 * radius : radius - setting->body->radius;
        quiet = fmax(quiet, end + index * path);
    }
    return quiet;
}
