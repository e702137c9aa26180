/* Checking a scene's own numbers. */
#include "simulation/scene.h"

#include "base/parallel.h"
#include "radial/stepping/tableau.h"

#include <math.h>

/* Within these, the fourth power of any length or frequency is a normal number. */
static const double LEAST_LENGTH = 1e-30, GREATEST_LENGTH = 1e30;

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
        CW_TRY(check_range("dt", stepper->dt, LEAST_LENGTH, GREATEST_LENGTH, error));
        CW_TRY(check_optional("beta", stepper->beta, 1e-3, 1, error));
        return check_optional("gamma", stepper->gamma, 0.5, 1, error);
    }
    CW_TRY(check_optional("dt", stepper->dt, LEAST_LENGTH, GREATEST_LENGTH, error));
    CW_TRY(check_optional("stages", stepper->stages, 2, CW_MAX_STAGES, error));
    if (stepper->stages % 2)
        return CW_FAIL(error, CW_INVALID, "'stages' must be even, not %d", stepper->stages);
    return CW_OK;
}

static cw_status check_numbers(const cw_scene *scene, cw_error *error) {
    CW_TRY(check_range("radius", scene->radius, LEAST_LENGTH, GREATEST_LENGTH, error));
    CW_TRY(check_range("duration", scene->duration, LEAST_LENGTH, GREATEST_LENGTH, error));
    CW_TRY(check_optional("tolerance", scene->tolerance, CW_MIN_TOLERANCE, CW_MAX_TOLERANCE, error));
    CW_TRY(check_optional("lmax", scene->lmax, 1, CW_MAX_DEGREE, error));
    CW_TRY(check_optional("threads", scene->threads, 1, CW_MAX_THREADS, error));
    CW_TRY(check_range("vector", scene->vector, CW_VECTOR_AUTO, CW_VECTOR_AVX512, error));
    CW_TRY(check_range("mesh.kind", scene->mesh.kind, CW_MESH_AUTO, CW_MESH_EDGES, error));
    CW_TRY(check_optional("degree", scene->mesh.degree, scene->mesh.kind == CW_MESH_AUTO ? 4 : 1,
                          CW_MAX_ELEMENT_DEGREE, error));
    return check_stepper(&scene->stepper, error);
}

static cw_status place_interface(const cw_scene *scene, cw_setting *setting, cw_error *error) {
    double body = setting->body->radius, given = scene->interface_radius, rounding = 1e-9;
    setting->interface_is_fixed = given != 0;
    setting->interface_radius = body > 0 ? body : scene->radius / 2;
    if (given == 0 || fabs(given - body) <= rounding * body) return CW_OK;
    setting->interface_radius =
        fabs(given - scene->radius) <= rounding * scene->radius ? scene->radius : given;
    if (given > fmax(body, rounding * scene->radius) && setting->interface_radius <= scene->radius)
        return CW_OK;
    return CW_FAIL(
        error, CW_INVALID,
        "'interface' must lie between the outermost shell, at %g, and the ball's radius, %g, not at %g", body,
        scene->radius, given);
}

cw_status cw_setting_new(const cw_scene *scene, cw_pool *pool, cw_setting *setting, cw_error *error) {
    CW_TRY(check_numbers(scene, error));
    cw_body *body;
    CW_ALLOCATE(pool, body, 1, error);
    CW_TRY(cw_body_new(&scene->geometry, scene->radius, &scene->observer, pool, body, error));
    int threads = cw_thread_count(scene->threads);
    *setting = (cw_setting){body,
                            scene->radius,
                            scene->duration,
                            scene->tolerance != 0 ? scene->tolerance : 1e-6,
                            .threads = threads < CW_MAX_THREADS ? threads : CW_MAX_THREADS,
                            .observer = &scene->observer};
    if (body->layers[0].outer < LEAST_LENGTH)
        return CW_FAIL(error, CW_LIMIT, "'geometry' has the radius %g, below the limit of %g",
                       body->layers[0].outer, LEAST_LENGTH);
    CW_TRY(place_interface(scene, setting, error));
    if (body->layers[body->layer_count - 1].conductor)
        return CW_FAIL(error, CW_INVALID,
                       "a perfect conductor reaches the ball's surface; make 'radius' larger than %g",
                       scene->radius);
    if (scene->stepper.kind == CW_STEPPER_NEWMARK &&
        fmax(setting->interface_radius, body->radius) >= scene->radius)
        return CW_FAIL(error, CW_INVALID,
                       "Newmark needs room outside the interface; make 'radius' larger than %g",
                       scene->radius);
    return CW_OK;
}
