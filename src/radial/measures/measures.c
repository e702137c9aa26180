/* The radial solver's measures besides its tap: when the waves have passed, and what the poles store. */
#include "radial/measures/tap.h"

#include "numerics/quadrature.h"
#include "numerics/vector.h"

#include <cblas.h>

/* An excitation's `end` holds on the body. A closed form then still has to cross the rest of the sphere. */
static double quiet_time(const cw_fields *fields, double radius) {
    const cw_radial *solver = cw_radial_of(fields);
    const cw_body *body = solver->setting.body;
    double quiet = 0, index = sqrt(body->background_eps * body->background_mu);
    for (size_t i = 0; i < solver->excitations.count; i++) {
        const cw_excitation *source = solver->excitations.list[i];
        if (!source->wave || source->peak == 0) continue; /* initial fields act at t = 0 only */
        double end = source->end - source->idle;
        if (end >= solver->setting.duration) return INFINITY;
        double path = source->wave->kind == CW_WAVE_DIPOLE ? 2 * radius : radius - body->radius;
        quiet = fmax(quiet, end + index * path);
    }
    return quiet;
}

/* Gauss nodes on a range of radii within one element: exact for r^2 times the square of its polynomials. */
typedef struct {
    const cw_radial *solver;
    cw_mode_pairs pairs;
    size_t element;
    int count;
    double radii[CW_MAX_NODES + 1], volumes[CW_MAX_NODES + 1], bases[CW_MAX_NODES + 1][CW_MAX_NODES];
    double (*states)[CW_MAX_NODES + 1][2]; /* [mode][node]: an oscillator's position and rate */
} span;

/* The work done on an oscillator, less its loss: strength (p'^2 + stiffness p^2) / 2 for order 2, and
 * strength damping p^2 / 2 for order 1. */
static double energy_of_term(const span *range, cw_coefficient coefficient, int term) {
    const cw_expansion *expansion = &range->solver->expansion;
    for (size_t mode = 0; mode < expansion->mode_count; mode++) {
        double profiles[2][CW_MAX_NODES];
        bool driven = cw_simulation_oscillator(&range->solver->fields, mode, range->element, coefficient,
                                               term, profiles[0], profiles[1]);
        for (int i = 0; i < 2 * range->count; i++)
            range->states[mode][i / 2][i % 2] =
                driven ? cblas_ddot(expansion->mesh->node_count, range->bases[i / 2], 1, profiles[i % 2], 1)
                       : 0;
    }
    bool radial = coefficient == CW_EPS_RADIAL || coefficient == CW_MU_RADIAL;
    double energy = 0;
    for (int i = 0; i < range->count; i++) {
        cw_dispersion medium;
        cw_layer_dispersion(expansion->mesh->layers[range->element], coefficient, range->radii[i], &medium);
        cw_term pole = medium.terms[term];
        double spring = pole.order == 2 ? pole.stiffness : pole.damping, sum = 0;
        for (const cw_mode_pair *pair = range->pairs.list; pair < range->pairs.list + range->pairs.count;
             pair++) {
            const double *a = range->states[pair->a][i], *b = range->states[pair->b][i];
            double l = expansion->modes[pair->a].degree;
            sum += pair->overlap * (radial ? 1 : l * (l + 1)) * (spring * a[0] * b[0] + a[1] * b[1]);
        }
        energy += range->volumes[i] * creal(pole.strength) / 2 * sum;
    }
    return energy;
}

static bool holds_dipole(const cw_radial *solver, double r) {
    for (size_t i = 0; i < solver->excitations.count; i++) {
        const cw_excitation *source = solver->excitations.list[i];
        if (cw_closed_form_weight(&solver->setting, source, CW_PART_TOTAL, r) != 0) return true;
    }
    return false;
}

static cw_status stored_energy(cw_fields *fields, double inner, double outer, bool warns, double *energy,
                               cw_error *error) {
    const cw_radial *solver = cw_radial_of(fields);
    const cw_mesh *mesh = solver->expansion.mesh;
    CW_SCRATCH(scratch);
    span range = {solver, .count = mesh->node_count + 1};
    double nodes[CW_MAX_NODES + 1], weights[CW_MAX_NODES + 1];
    bool incomplete = false;
    *energy = 0;
    for (range.element = 0; range.element < mesh->element_count; range.element++) {
        double low = fmax(inner, mesh->edges[range.element]),
               high = fmin(outer, mesh->edges[range.element + 1]);
        if (low >= high || !mesh->layers[range.element]->dispersive) continue;
        if (!range.states) {
            CW_ALLOCATE(&scratch, range.states, solver->expansion.mode_count, error);
            CW_TRY(cw_mode_pairs_new(solver->expansion.mode_count, solver->expansion.modes, &scratch,
                                     &range.pairs, error));
            cw_gauss(range.count, nodes, weights);
        }
        for (int i = 0; i < range.count; i++) {
            range.radii[i] = low + (high - low) * (1 + nodes[i]) / 2;
            range.volumes[i] = weights[i] * (high - low) / 2 * range.radii[i] * range.radii[i];
            cw_mesh_basis(mesh, range.element, range.radii[i], range.bases[i]);
        }
        for (cw_coefficient coefficient = CW_EPS_RADIAL; coefficient <= CW_MU_TANGENTIAL; coefficient++) {
            cw_dispersion medium;
            cw_layer_dispersion(mesh->layers[range.element], coefficient, high, &medium);
            for (int term = 0; term < medium.term_count; term++)
                *energy += energy_of_term(&range, coefficient, term);
        }
        incomplete = incomplete || holds_dipole(solver, high);
    }
    if (incomplete && warns)
        cw_warn(
            fields->observer,
            "the energy leaves out what a dipole's direct field stores in the poles of its own layer; for "
            "the whole, put the dipole in a small non-dispersive layer, or use a current");
    return CW_OK;
}

const cw_measures cw_radial_measures = {
    .tap = cw_radial_tap_new, .quiet_time = quiet_time, .stored_energy = stored_energy};
