/* The radial solver's measures besides its tap: when the waves have passed, and what the poles store. */
#include "radial/measures/tap.h"

#include "media/loss.h"
#include "sources/quiet.h"

#include <cblas.h>
#include <string.h>

static double quiet_time(const cw_fields *fields, double radius) {
    const cw_radial *solver = cw_radial_of(fields);
    const cw_body *body = solver->setting.body;
    return cw_quiet_time(solver->excitations.count, solver->excitations.list, fields->info.duration,
                         sqrt(body->background_eps * body->background_mu), radius, body->radius);
}

/* Some radii of one element. */
typedef struct {
    const cw_radial *solver;
    size_t element;
    int count;
    const double *radii;
    cw_mode_pairs pairs;
    double bases[CW_RADII][CW_MAX_NODES];
    double (*states)[CW_RADII][2]; /* [mode][radius]: an oscillator's position and rate */
} span;

static void add_term(const span *range, cw_coefficient coefficient, int term, double *densities) {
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
    for (int i = 0; i < range->count; i++) {
        cw_dispersion medium;
        cw_layer_dispersion(expansion->mesh->layers[range->element], coefficient, range->radii[i], &medium);
        for (const cw_mode_pair *pair = range->pairs.list; pair < range->pairs.list + range->pairs.count;
             pair++) {
            const double *a = range->states[pair->a][i], *b = range->states[pair->b][i];
            double l = expansion->modes[pair->a].degree;
            densities[i] +=
                pair->overlap * (radial ? 1 : l * (l + 1)) * cw_pole_energy(&medium.terms[term], a, b);
        }
    }
}

static cw_status stored(const cw_fields *fields, const cw_multipole_sum *sum, size_t element, int count,
                        const double *radii, double *densities, bool *poles, cw_error *error) {
    (void)sum;
    const cw_radial *solver = cw_radial_of(fields);
    const cw_expansion *expansion = &solver->expansion;
    const cw_mesh *mesh = expansion->mesh;
    *poles = radii[0] < solver->setting.body->radius && mesh->layers[element]->dispersive;
    memset(densities, 0, (size_t)count * sizeof *densities);
    if (!*poles) return CW_OK;
    CW_SCRATCH(scratch);
    span range = {solver, element, count, .radii = radii};
    CW_ALLOCATE(&scratch, range.states, expansion->mode_count, error);
    CW_TRY(cw_mode_pairs_new(expansion->mode_count, expansion->modes, &scratch, &range.pairs, error));
    for (int i = 0; i < count; i++) cw_mesh_basis(mesh, element, radii[i], range.bases[i]);
    for (cw_coefficient coefficient = CW_EPS_RADIAL; coefficient <= CW_MU_TANGENTIAL; coefficient++) {
        cw_dispersion medium;
        cw_layer_dispersion(mesh->layers[element], coefficient, radii[0], &medium);
        for (int term = 0; term < medium.term_count; term++) add_term(&range, coefficient, term, densities);
    }
    return CW_OK;
}

const cw_measures cw_radial_measures = {.tap = cw_radial_tap_new, .quiet_time = quiet_time, .stored = stored};
