/* The public calls on a simulation, and the choice of its solver. */
#include "base/host.h"
#include "radial/fields/solver.h"
#include "simulation/bromwich/solver.h"
#include "simulation/scene.h"

#include <math.h>

static cw_status start_solver(const cw_scene *scene, cw_fields **fields, cw_error *error) {
    const bool stepped = cw_geometry_is_concentric(&scene->geometry) && !cw_is_large_sphere(scene);
    return (stepped ? cw_radial_new : cw_bromwich_new)(scene, fields, error);
}

cw_status cw_simulation_new(const cw_scene *scene, cw_simulation **simulation, cw_error *error) {
    CW_PUBLIC_CALL(error);
    if (simulation) *simulation = NULL;
    if (!scene || !simulation)
        return CW_FAIL(error, CW_INVALID, "the scene and the place for its handle must not be NULL");
    cw_scene complete;
    CW_TRY(cw_scene_check(scene, &complete, error));
    return start_solver(&complete, simulation, error);
}

void cw_simulation_free(cw_simulation *simulation) {
    cw_fields_free(simulation);
}

cw_status cw_simulation_advance(cw_simulation *simulation, double time, cw_error *error) {
    CW_PUBLIC_CALL(error);
    if (!simulation) return CW_FAIL(error, CW_INVALID, "the simulation must not be NULL");
    return cw_fields_advance(simulation, time, error);
}

double cw_simulation_time(const cw_simulation *simulation) {
    return simulation ? simulation->time : NAN;
}

cw_info cw_simulation_info(const cw_simulation *simulation) {
    return simulation ? simulation->info : (cw_info){0};
}

cw_status cw_simulation_sample(cw_simulation *simulation, cw_field field, cw_part part, size_t count,
                               const double *points, double *values, cw_error *error) {
    CW_PUBLIC_CALL(error);
    if (!simulation || (count > 0 && (!points || !values)))
        return CW_FAIL(error, CW_INVALID, "the simulation, the points and the values must not be NULL");
    return cw_fields_sample(simulation, &(cw_field_choice){.field = field, .part = part}, count, points,
                            values, error);
}
