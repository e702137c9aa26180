/* Placing the ball and the total-field/scattered-field interface of a radial simulation. */
#include "radial/fields/solver.h"

#include <math.h>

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
    cw_body *body;
    CW_ALLOCATE(pool, body, 1, error);
    CW_TRY(cw_body_new(&scene->geometry, scene->radius, &scene->observer, pool, body, error));
    *setting = (cw_setting){body,
                            scene->radius,
                            scene->duration,
                            scene->tolerance,
                            .threads = scene->threads,
                            .observer = &scene->observer};
    if (body->layers[0].outer < CW_LEAST_LENGTH)
        return CW_FAIL(error, CW_LIMIT, "'geometry' has the radius %g, below the limit of %g",
                       body->layers[0].outer, CW_LEAST_LENGTH);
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
