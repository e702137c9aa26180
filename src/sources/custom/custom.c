/* A wave given as the caller's functions, as an excitation. */
#include "sources/custom/custom.h"

#include "sources/residual.h"

#include <cblas.h>
#include <string.h>

enum { POINTS_AT_ONCE = 256 };

static const double LEAST_RESIDUAL = 3e-9; /* that differences can tell from rounding */
static const double NOISE_GAIN = 1e4;      /* of those differences */

static cw_status sample_both(void *user, size_t count, const double *points, double time, double *values,
                             cw_error *error) {
    const cw_custom *custom = user;
    double E[3 * POINTS_AT_ONCE], H[3 * POINTS_AT_ONCE];
    for (size_t first = 0; first < count; first += POINTS_AT_ONCE) {
        size_t taken = count - first < POINTS_AT_ONCE ? count - first : POINTS_AT_ONCE;
        CW_TRY(cw_sample(&custom->formula.given, taken, points + 3 * first, time, E, error));
        CW_TRY(cw_sample(&custom->formula.H, taken, points + 3 * first, time, H, error));
        for (size_t i = 0; i < 3 * taken; i++) {
            double *value = values + 6 * (first + i / 3) + i % 3;
            value[0] = E[i];
            value[3] = custom->impedance * H[i];
        }
    }
    return CW_OK;
}

static cw_status sample_acceleration(void *user, size_t count, const double *points, double time,
                                     double *values, cw_error *error) {
    const cw_custom *custom = user;
    const double scale =
        pow(custom->index / custom->time_step, 2) * (custom->formula.wave->magnetic ? custom->impedance : 1);
    double hertz[3 * POINTS_AT_ONCE];
    memset(values, 0, 3 * count * sizeof *values);
    for (size_t first = 0; first < count; first += POINTS_AT_ONCE) {
        const size_t taken = count - first < POINTS_AT_ONCE ? count - first : POINTS_AT_ONCE;
        for (int j = -1; j <= 1; j++) {
            CW_TRY(cw_sample(&custom->formula.given, taken, points + 3 * first, time + j * custom->time_step,
                             hertz, error));
            cblas_daxpy(3 * (int)taken, j ? scale : -2 * scale, hertz, 1, values + 3 * first, 1);
        }
    }
    return CW_OK;
}

static cw_status add_field(const cw_excitation *self, const cw_field_query *query, double weight,
                           double *values, cw_error *error) {
    const cw_custom *custom = (const cw_custom *)self;
    const bool magnetic = query->field == CW_FIELD_H || query->field == CW_FIELD_B;
    weight *= cw_background_factor(custom->setting, query->field);
    if (magnetic && !custom->formula.potential && !custom->formula.H.function.call)
        return cw_custom_add_induction(custom, query, weight / custom->formula.mu, values, error);
    return cw_formula_add(&custom->formula, magnetic, query, weight, values, error);
}

static cw_status add_hertz(const cw_excitation *self, const cw_field_query *query, double weight,
                           double *values, cw_error *error) {
    cw_formula plain = ((const cw_custom *)self)->formula;
    plain.potential = false;
    return cw_formula_add(&plain, false, query, weight, values, error);
}

/* Chooses the step of the scan's difference from a coarse scan with a tiny one. A step of a radian at the top
 * of the band keeps rounding small. */
static cw_status scan_potential(cw_custom *custom, cw_error *error) {
    cw_setting coarse = *custom->setting;
    coarse.tolerance = 1e-3;
    coarse.closed_form_only = true;
    coarse.observer = &(const cw_observer){NULL, coarse.observer->progress, coarse.observer->user};
    custom->scan.sampler = (cw_sampler){{sample_acceleration, custom}, 3};
    custom->scan.name = "psi";
    custom->scan.noun = "the potential's wave";
    custom->time_step = 2e-5 * coarse.duration;
    cw_scan first = custom->scan;
    first.setting = &coarse;
    CW_TRY(cw_scan_ball(&first, error));
    custom->time_step = fmin(coarse.duration / 16, 1 / first.spectrum.omega_max);
    return CW_OK;
}

static void check_given_band(const cw_custom *custom) {
    const cw_scan *scan = &custom->scan;
    double above = 0;
    for (int k = 0; k < CW_SPECTRUM_BINS; k++)
        if (k * scan->spectrum.omega_max >= CW_SPECTRUM_BINS * scan->guess) above += scan->spectrum.share[k];
    if (scan->guess > 0 && above > custom->setting->tolerance && !scan->spectrum.nonsmooth)
        cw_warn(custom->setting->observer,
                "'omega_max' = %g is too low: %.1g of the wave's peak lies above that. Its measured "
                "band, up to %.3g, is used instead",
                scan->guess, above, scan->spectrum.omega_max);
}

static cw_status check_potential(const cw_custom *custom, double limit, cw_error *error) {
    const cw_setting *setting = custom->setting;
    cw_custom hertz = *custom;
    const cw_excitation *self = &hertz.excitation;
    hertz.excitation.add_field = add_hertz;
    cw_residual residual;
    CW_TRY(cw_residual_measure(&(cw_residual_request){setting, 1, &self, 0, setting->duration, limit, true},
                               &residual, error));
    if (residual.worst > limit)
        cw_warn(setting->observer,
                "'psi' does not solve the wave equation laplacian psi = n^2 d2psi/dt2 with the background's "
                "n = %.6g: its "
                "residual is %.1e, above the tolerance %g (worst at x = %.3g, y = %.3g, z = %.3g, t = %.3g). "
                "The misfit radiates as a false "
                "scattered field. Write it with t - n direction . x, or t - n r, and put any envelope inside "
                "those. For a profile that is not "
                "a solution, use cw.waves.from_plane",
                custom->index, residual.worst, setting->tolerance, residual.point[0], residual.point[1],
                residual.point[2], residual.time);
    return CW_OK;
}

static cw_status check_formula(const cw_custom *custom, cw_error *error) {
    const cw_setting *setting = custom->setting;
    const cw_excitation *self = &custom->excitation;
    double limit = fmax(setting->tolerance, LEAST_RESIDUAL + NOISE_GAIN * custom->scan.noise);
    if (custom->formula.potential) return check_potential(custom, limit, error);
    cw_residual residual;
    CW_TRY(cw_residual_measure(&(cw_residual_request){setting, 1, &self, 0, setting->duration, limit, false},
                               &residual, error));
    if (residual.worst <= limit) return CW_OK;
    bool is_E = fmax(residual.of[CW_DIVERGENCE], residual.of[CW_WAVE_EQUATION]) > limit;
    cw_warn(
        setting->observer,
        "the custom wave does not solve Maxwell's equations in the background: its residual is %.1e, above "
        "the tolerance %g (divergence %.1e, wave equation %.1e; worst at x = %.3g, y = %.3g, z = %.3g, "
        "t = %.3g). The misfit radiates from the interface as a false scattered field. %s",
        residual.worst, setting->tolerance, residual.of[CW_DIVERGENCE], residual.of[CW_WAVE_EQUATION],
        residual.point[0], residual.point[1], residual.point[2], residual.time,
        is_E ? "The usual causes are a paraxial beam (cw.waves.beam is exact) and a ramp in t alone (make it "
               "a function of t - direction . x); see cw.waves.check"
             : "'H' does not belong to 'E': check its sign and size, or leave it out");
    return CW_OK;
}

cw_status cw_custom_new(const cw_wave *wave, bool incident, const cw_setting *setting, cw_pool *pool,
                        cw_excitation **excitation, cw_error *error) {
    const cw_body *body = setting->body;
    cw_custom *custom;
    CW_ALLOCATE(pool, custom, 1, error);
    *custom = (cw_custom){
        .excitation = {cw_custom_drive, add_field, .wave = wave, .calls_user = true, .incident = incident,
                       .scattered_inner = setting->interface_radius, .scattered_outer = INFINITY},
        .setting = setting,
        .index = cw_background_index(setting),
        .impedance = sqrt(body->background_mu / body->background_eps),
        .scan = {setting, {wave->E, 3}, "E", "the custom wave", .guess = wave->omega_max},
    };
    cw_excitation *self = *excitation = &custom->excitation;
    CW_TRY(cw_formula_new(wave, body->background_eps, body->background_mu, &custom->formula, error));
    CW_TRY(cw_induction_cache_new(pool, &custom->induction, error));
    if (custom->formula.potential)
        CW_TRY(scan_potential(custom, error));
    else if (wave->H.call)
        custom->scan.sampler = (cw_sampler){{sample_both, custom}, 6};
    else
        self->local_fields = CW_MAGNETIC_FIELDS;
    CW_TRY(cw_scan_ball(&custom->scan, error));
    custom->formula.wavenumber = cw_custom_wavenumber(custom, setting->radius);
    if (custom->scan.peak == 0) {
        cw_warn(setting->observer, "%s is zero all through the ball and the run", custom->scan.noun);
        return CW_OK;
    }
    self->begin = custom->scan.begin;
    self->end = setting->duration;
    self->peak = custom->scan.peak;
    if (self->scattered_inner > 0 && !setting->empty) CW_TRY(cw_custom_project(custom, pool, error));
    self->spectrum = custom->scan.spectrum;
    if (setting->closed_form_only) return CW_OK;
    check_given_band(custom);
    cw_scan_warn_if_nonsmooth(&custom->scan);
    return check_formula(custom, error);
}
