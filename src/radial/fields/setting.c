/* Placing the ball and the total-field/scattered-field interface of a radial simulation. */
#include "radial/fields/solver.h"

#include "media/passivity.h"
#include "numerics/vector.h"
#include "radial/fields/tuning.h"

/* The radius that the currents and the initial fields need. */
static cw_status reach_of_volumes(const cw_scene *scene, double *reach, cw_error *error) {
    const bool initial = scene->initial_E.call || scene->initial_H.call;
    if (initial && scene->initial_radius == 0)
        return CW_FAIL(
            error, CW_INVALID,
            "initial fields in open space need a region; give 'initial.radius', the distance from the origin "
            "beyond which they vanish, or give the simulation a 'radius'");
    *reach = initial ? scene->initial_radius : 0;
    for (size_t i = 0; scene->sources && i < scene->source_count && i < CW_MAX_WAVES; i++) {
        const cw_wave *source = &scene->sources[i];
        if (source->kind != CW_WAVE_CURRENT) continue;
        if (source->extent == 0)
            return CW_FAIL(
                error, CW_INVALID,
                "a current in open space needs a region; give it 'extent', the distance from its 'position' "
                "beyond which J vanishes, or give the simulation a 'radius'");
        if (isfinite(source->extent + cw_norm(source->position)))
            *reach = fmax(*reach, cw_norm(source->position) + source->extent);
    }
    return CW_OK;
}

static double highest_carrier(const cw_wave *waves, size_t count) {
    double omega = 0;
    for (size_t i = 0; waves && i < count && i < CW_MAX_WAVES; i++)
        omega = fmax(omega, fmax(waves[i].signal.omega, waves[i].omega_max));
    return omega;
}

/* In open space the ball is the least that holds all that must be stepped. With nothing to step, it only
 * tells where the waves are measured first. A bad shell is left for the body to refuse. */
static cw_status place_open_ball(const cw_scene *scene, cw_setting *setting, cw_error *error) {
    if (scene->stepper.kind == CW_STEPPER_NEWMARK)
        return CW_FAIL(error, CW_INVALID,
                       "Newmark steps only within a ball; give 'radius', or leave 'stepper' out");
    double radius;
    CW_TRY(reach_of_volumes(scene, &radius, error));
    const cw_geometry *geometry = &scene->geometry;
    for (size_t i = 0; geometry->shells && i < geometry->shell_count && i < CW_MAX_SHELLS; i++) {
        const cw_shell *shell = &geometry->shells[i];
        if (isfinite(shell->outer))
            radius =
                fmax(radius, shell->outer * (shell->medium.kind == CW_MEDIUM_PEC ? CW_CONDUCTOR_ROOM : 1));
    }
    if (isfinite(scene->interface_radius)) radius = fmax(radius, scene->interface_radius);
    setting->open = true;
    setting->empty = radius == 0;
    if (setting->empty) {
        const double omega = fmax(highest_carrier(scene->incident, scene->incident_count),
                                  highest_carrier(scene->sources, scene->source_count));
        radius = fmax(CW_LEAST_LENGTH, omega > 0 && isfinite(omega) ? fmin(2 * CW_PI / omega, scene->duration)
                                                                    : scene->duration / 4);
    }
    if (radius > CW_GREATEST_LENGTH)
        return CW_FAIL(error, CW_LIMIT, "the scene reaches r = %g, past the limit of %g", radius,
                       CW_GREATEST_LENGTH);
    setting->radius = radius;
    return CW_OK;
}

static cw_status place_interface(const cw_scene *scene, cw_setting *setting, cw_error *error) {
    double body = setting->body->radius, given = scene->interface_radius, rounding = 1e-9;
    setting->interface_is_fixed = given != 0;
    setting->interface_radius = body > 0 ? body : setting->radius / 2;
    if (given == 0 || fabs(given - body) <= rounding * body) return CW_OK;
    setting->interface_radius =
        fabs(given - setting->radius) <= rounding * setting->radius ? setting->radius : given;
    if (given > fmax(body, rounding * setting->radius) && setting->interface_radius <= setting->radius)
        return CW_OK;
    return CW_FAIL(
        error, CW_INVALID,
        "'interface' must lie between the outermost shell, at %g, and the ball's radius, %g, not at %g", body,
        setting->radius, given);
}

cw_status cw_setting_new(const cw_scene *scene, cw_pool *pool, cw_setting *setting, cw_error *error) {
    cw_body *body;
    CW_ALLOCATE(pool, body, 1, error);
    *setting = (cw_setting){body,
                            scene->radius,
                            scene->duration,
                            scene->tolerance,
                            .threads = scene->threads,
                            .observer = &scene->observer};
    if (scene->radius == 0) CW_TRY(place_open_ball(scene, setting, error));
    CW_TRY(cw_body_new(&scene->geometry, setting->radius, &scene->observer, pool, body, error));
    CW_TRY(cw_body_check_passive(body, 0, error));
    if (body->layers[0].outer < CW_LEAST_LENGTH)
        return CW_FAIL(error, CW_LIMIT, "'geometry' has the radius %g, below the limit of %g",
                       body->layers[0].outer, CW_LEAST_LENGTH);
    CW_TRY(place_interface(scene, setting, error));
    if (body->layers[body->layer_count - 1].conductor)
        return CW_FAIL(error, CW_INVALID,
                       "a perfect conductor reaches the ball's surface; make 'radius' larger than %g",
                       setting->radius);
    if (scene->stepper.kind == CW_STEPPER_NEWMARK &&
        fmax(setting->interface_radius, body->radius) >= setting->radius)
        return CW_FAIL(error, CW_INVALID,
                       "Newmark needs room outside the interface; make 'radius' larger than %g",
                       setting->radius);
    return CW_OK;
}
