/* Examines waves on their own, in an empty ball. */
#include "base/limits.h"
#include "sources/residual.h"

#include <math.h>

/* A simulation's warnings about late starts and residuals are no news here, but cancelling must work. */
static cw_observer without_warnings(cw_observer observer) {
    observer.warn = NULL;
    return observer;
}

cw_status cw_wave_check(const cw_scene *scene, cw_wave_report *report, cw_error *error) {
    if (!(scene->radius > 0 && scene->duration > 0 && isfinite(scene->radius + scene->duration) &&
          scene->tolerance >= CW_MIN_TOLERANCE && scene->tolerance <= CW_MAX_TOLERANCE))
        return CW_FAIL(error, CW_INVALID, "a wave's check needs a radius, a duration and a tolerance");
    CW_SCRATCH(pool);
    cw_observer observer = without_warnings(scene->observer);
    cw_geometry empty = {.background_eps = scene->geometry.background_eps,
                         .background_mu = scene->geometry.background_mu};
    cw_body body;
    cw_excitations all;
    cw_setting setting = {&body,        scene->radius,        scene->duration, scene->tolerance,
                          .threads = 1, .observer = &observer};
    CW_TRY(cw_body_new(&empty, scene->radius, &observer, &pool, &body, error));
    CW_TRY(
        cw_excitations_new(&(cw_scene){.incident = scene->incident, .incident_count = scene->incident_count},
                           &setting, &pool, &all, error));
    cw_residual_request request = {&setting, all.count, all.list, 0, scene->duration, 1e-10};
    CW_TRY(cw_residual_measure(&request, &report->residual, error));
    report->omega_max = all.spectrum.omega_max;
    report->omega_min = fmax(0, cw_spectrum_quantile(&all.spectrum, scene->tolerance / 30) -
                                    0.5 * report->omega_max / CW_SPECTRUM_BINS);
    return CW_OK;
}
