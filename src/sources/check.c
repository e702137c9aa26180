/* Prepares and examines waves on their own. */
#include "sources/check.h"

#include "base/limits.h"

cw_status cw_lone_waves_new(const cw_scene *scene, bool open, cw_pool *pool, cw_lone_waves *waves,
                            cw_error *error) {
    if (!(scene->radius >= 1e-30 && scene->duration >= 1e-30 && scene->radius + scene->duration <= 2e30 &&
          scene->tolerance >= CW_MIN_TOLERANCE && scene->tolerance <= CW_MAX_TOLERANCE))
        return CW_FAIL(error, CW_LIMIT,
                       "a wave's lengths and times must lie within the limits of 1e-30 and 1e30");
    if (scene->incident_count > CW_MAX_WAVES)
        return CW_FAIL(error, CW_LIMIT, "the sum has more waves than the limit of %d", CW_MAX_WAVES);
    *waves = (cw_lone_waves){.observers = {scene->observer, scene->observer}, .count = scene->incident_count};
    waves->observers[1].warn = NULL;
    for (int i = 0; i < 2; i++)
        waves->settings[i] = (cw_setting){&waves->body,    scene->radius,
                                          scene->duration, scene->tolerance,
                                          .threads = 1,    .observer = &waves->observers[i],
                                          .open = open,    .closed_form_only = true};
    const cw_geometry empty = {.background_eps = scene->geometry.background_eps,
                               .background_mu = scene->geometry.background_mu};
    CW_TRY(cw_body_new(&empty, scene->radius, &waves->observers[1], pool, &waves->body, error));
    // NOLINTNEXTLINE(bugprone-sizeof-expression): an array of pointers
    CW_ALLOCATE(pool, waves->list, waves->count, error);
    for (size_t i = 0; i < waves->count; i++) {
        const cw_wave *wave = &scene->incident[i];
        const bool heard = open && (wave->kind == CW_WAVE_LENS || wave->kind == CW_WAVE_FROM_PLANE ||
                                    wave->kind == CW_WAVE_EVANESCENT);
        cw_excitation *excitation;
        if (wave->kind == CW_WAVE_CURRENT)
            return CW_FAIL(error, CW_INVALID, "a current has no field of its own");
        CW_TRY(cw_excitation_new(wave, true, &waves->settings[!heard], pool, &excitation, error));
        waves->list[i] = excitation;
    }
    return CW_OK;
}

cw_status cw_wave_check(const cw_scene *scene, cw_wave_report *report, cw_error *error) {
    CW_SCRATCH(pool);
    cw_lone_waves waves;
    CW_TRY(cw_lone_waves_new(scene, false, &pool, &waves, error));
    cw_residual_request request = {&waves.settings[1], waves.count, waves.list, 0,
                                   scene->duration,    1e-10,       false};
    CW_TRY(cw_residual_measure(&request, &report->residual, error));
    cw_excitations all = {.count = waves.count, .list = waves.list};
    cw_excitations_sum_up(&all);
    report->omega_max = all.spectrum.omega_max;
    report->omega_min = cw_spectrum_lowest(&all.spectrum, scene->tolerance / 30);
    return CW_OK;
}
