/* Checking a scene's own numbers. */
#include "simulation/scene.h"

#include "base/limits.h"
#include "base/parallel.h"
#include "fields/fields.h"
#include "radial/stepping/tableau.h"

#include <math.h>

static cw_status check_range(const char *key, double value, double low, double high, cw_error *error) {
    if (value >= low && value <= high) return CW_OK;
    return CW_FAIL(error, CW_INVALID, "'%s' must be from %g to %g, not %g", key, low, high, value);
}

/* Zero stands for the default. */
static cw_status check_optional(const char *key, double value, double low, double high, cw_error *error) {
    return value == 0 ? CW_OK : check_range(key, value, low, high, error);
}

static cw_status check_stepper(const cw_stepper_choice *stepper, cw_error *error) {
    CW_TRY(check_range("stepper.kind", stepper->kind, CW_STEPPER_RADAU, CW_STEPPER_NEWMARK, error));
    if (stepper->kind == CW_STEPPER_NEWMARK) {
        CW_TRY(check_range("dt", stepper->dt, CW_LEAST_LENGTH, CW_GREATEST_LENGTH, error));
        CW_TRY(check_optional("beta", stepper->beta, 1e-3, 1, error));
        return check_optional("gamma", stepper->gamma, 0.5, 1, error);
    }
    CW_TRY(check_optional("dt", stepper->dt, CW_LEAST_LENGTH, CW_GREATEST_LENGTH, error));
    CW_TRY(check_optional("stages", stepper->stages, 2, CW_MAX_STAGES, error));
    if (stepper->stages % 2)
        return CW_FAIL(error, CW_INVALID, "'stages' must be even, not %d", stepper->stages);
    return CW_OK;
}

static cw_status check_numbers(const cw_scene *scene, cw_error *error) {
    CW_TRY(check_optional("radius", scene->radius, CW_LEAST_LENGTH, CW_GREATEST_LENGTH, error));
    CW_TRY(
        check_optional("initial.radius", scene->initial_radius, CW_LEAST_LENGTH, CW_GREATEST_LENGTH, error));
    CW_TRY(check_range("duration", scene->duration, CW_LEAST_LENGTH, CW_GREATEST_LENGTH, error));
    CW_TRY(check_optional("tolerance", scene->tolerance, CW_MIN_TOLERANCE, CW_MAX_TOLERANCE, error));
    CW_TRY(check_optional("lmax", scene->lmax, 1, CW_MAX_DEGREE, error));
    CW_TRY(check_optional("threads", scene->threads, 1, CW_MAX_THREADS, error));
    CW_TRY(check_range("vector", scene->vector, CW_VECTOR_AUTO, CW_VECTOR_AVX512, error));
    CW_TRY(check_range("mesh.kind", scene->mesh.kind, CW_MESH_AUTO, CW_MESH_EDGES, error));
    CW_TRY(check_optional("degree", scene->mesh.degree, scene->mesh.kind == CW_MESH_AUTO ? 4 : 1,
                          CW_MAX_ELEMENT_DEGREE, error));
    return check_stepper(&scene->stepper, error);
}

cw_status cw_scene_check(const cw_scene *scene, cw_scene *complete, cw_error *error) {
    CW_TRY(check_numbers(scene, error));
    const int threads = cw_thread_count(scene->threads);
    *complete = *scene;
    complete->threads = threads < CW_MAX_THREADS ? threads : CW_MAX_THREADS;
    if (scene->tolerance == 0) complete->tolerance = 1e-6;
    return CW_OK;
}
