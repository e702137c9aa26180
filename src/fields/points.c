/* The field at points: the sum over the modes, and the closed forms. */
#include "base/host.h"
#include "base/parallel.h"
#include "monitors/sphere.h"
#include "numerics/vector.h"

#include <cblas.h>

enum { POINTS_FOR_THREADS = 16 };

typedef struct {
    const cw_simulation *simulation;
    cw_field field;
    const double *points;
    double *values;
    const cw_harmonics *harmonics;
    cw_harmonic_values *angular; /* for each thread */
} sampling;

static cw_status sum_modes(void *context, size_t index, int thread, cw_error *error) {
    (void)error;
    const sampling *job = context;
    const cw_expansion *expansion = cw_simulation_expansion(job->simulation);
    cw_harmonic_values *angular = &job->angular[thread];
    double r = fmin(cw_norm(job->points + 3 * index), expansion->setting->radius), basis[CW_MAX_NODES];
    size_t element = cw_mesh_element_at(expansion->mesh, r);
    int nodes = expansion->mesh->node_count;
    cw_mesh_basis(expansion->mesh, element, r, basis);
    cw_harmonics_at(job->harmonics, job->points + 3 * index, angular);
    for (size_t k = 0; k < expansion->mode_count; k++) {
        double radial[CW_MAX_NODES], tangential[CW_MAX_NODES], outwards[3], across[3];
        if (!cw_simulation_profile(job->simulation, k, element, job->field, radial, tangential)) continue;
        cw_mode_vectors(&expansion->modes[k], job->field, angular, outwards, across);
        double normal = cblas_ddot(nodes, basis, 1, radial, 1),
               along = cblas_ddot(nodes, basis, 1, tangential, 1);
        for (size_t i = 0; i < 3; i++) job->values[3 * index + i] += normal * outwards[i] + along * across[i];
    }
    return CW_OK;
}

static cw_status sample_modes(sampling *job, size_t count, cw_error *error) {
    CW_SCRATCH(scratch);
    const cw_expansion *expansion = cw_simulation_expansion(job->simulation);
    int threads = count < POINTS_FOR_THREADS ? 1 : expansion->setting->threads;
    CW_TRY(cw_harmonics_new(expansion->lmax, &scratch, &job->harmonics, error));
    CW_ALLOCATE(&scratch, job->angular, threads, error);
    for (int i = 0; i < threads; i++)
        CW_TRY(cw_harmonic_values_new(expansion->lmax, &scratch, &job->angular[i], error));
    return cw_parallel(threads, count, sum_modes, job, error);
}

/* Neighbours in the list that share a weight go to the excitation together. */
static cw_status add_closed_form(const sampling *job, const cw_excitation *excitation, cw_part part,
                                 size_t count, cw_error *error) {
    const cw_setting *setting = cw_simulation_expansion(job->simulation)->setting;
    double weight = 0;
    for (size_t first = 0, i = 0; i <= count; i++) {
        double r = i < count ? fmin(cw_norm(job->points + 3 * i), setting->radius) : 0;
        double next = i < count ? cw_closed_form_weight(setting, excitation, part, r) : 0;
        if (next == weight) continue;
        cw_field_query query = {job->field, cw_simulation_time(job->simulation), 0, i - first,
                                job->points + 3 * first};
        if (weight != 0)
            CW_TRY(excitation->add_field(excitation, &query, weight, job->values + 3 * first, error));
        first = i;
        weight = next;
    }
    return CW_OK;
}

cw_status cw_simulation_sample(cw_simulation *simulation, cw_field field, cw_part part, size_t count,
                               const double *points, double *values, cw_error *error) {
    CW_PUBLIC_CALL(error);
    if (!simulation || (count > 0 && (!points || !values)))
        return CW_FAIL(error, CW_INVALID, "the simulation, the points and the values must not be NULL");
    if (count == 0) return CW_OK;
    const cw_expansion *expansion = cw_simulation_expansion(simulation);
    if ((unsigned)field > CW_FIELD_B || (unsigned)part > CW_PART_SPLIT)
        return CW_FAIL(error, CW_INVALID, "the field or the part is of an unknown kind");
    for (const double *point = points; point < points + 3 * count; point += 3)
        if (!(cw_norm(point) <= expansion->setting->radius * (1 + 1e-12)))
            return CW_FAIL(
                error, CW_INVALID,
                "the point (%g, %g, %g) lies outside the ball; move it, or raise 'radius', which is %g",
                point[0], point[1], point[2], expansion->setting->radius);
    for (size_t i = 0; i < 3 * count; i++) values[i] = 0;
    sampling job = {simulation, field, points, .values = values};
    if (cw_stepped_weight(part) != 0 && expansion->mode_count > 0) CW_TRY(sample_modes(&job, count, error));
    for (size_t i = 0; i < expansion->excitation_count; i++)
        CW_TRY(add_closed_form(&job, expansion->excitations[i], part, count, error));
    return CW_OK;
}
