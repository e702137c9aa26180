/* A wave given as the caller's functions, as an excitation. */
#include "sources/custom/custom.h"

#include "sources/residual.h"

#include <cblas.h>
#include <math.h>

enum { POINTS_AT_ONCE = 256 };

static const double LEAST_RESIDUAL = 3e-9; /* that differences can tell from rounding */
static const double NOISE_GAIN = 1e4;      /* of those differences */

static cw_status sample_both(void *user, size_t count, const double *points, double time, double *values,
                             cw_error *error) {
    const cw_custom *custom = user;
    double E[3 * POINTS_AT_ONCE], H[3 * POINTS_AT_ONCE];
    for (size_t first = 0; first < count; first += POINTS_AT_ONCE) {
        size_t taken = count - first < POINTS_AT_ONCE ? count - first : POINTS_AT_ONCE;
        CW_TRY(cw_sample(&custom->E, taken, points + 3 * first, time, E, error));
        CW_TRY(cw_sample(&custom->H, taken, points + 3 * first, time, H, error));
        for (size_t i = 0; i < 3 * taken; i++) {
            double *value = values + 6 * (first + i / 3) + i % 3;
            value[0] = E[i];
            value[3] = custom->impedance * H[i];
        }
    }
    return CW_OK;
}

static cw_status add_field(const cw_excitation *self, const cw_field_query *query, double weight,
                           double *values, cw_error *error) {
    const cw_custom *custom = (const cw_custom *)self;
    const cw_body *body = custom->setting->body;
    bool electric = query->field == CW_FIELD_E || query->field == CW_FIELD_D;
    double given[3 * POINTS_AT_ONCE];
    if (query->field == CW_FIELD_D) weight *= body->background_eps;
    if (query->field == CW_FIELD_B) weight *= body->background_mu;
    if (!electric && !custom->H.function.call)
        return cw_custom_add_induction(custom, query, weight / body->background_mu, values, error);
    for (size_t first = 0; first < query->count; first += POINTS_AT_ONCE) {
        size_t taken = query->count - first < POINTS_AT_ONCE ? query->count - first : POINTS_AT_ONCE;
        CW_TRY(cw_sample(electric ? &custom->E : &custom->H, taken, query->points + 3 * first, query->time,
                         given, error));
        cblas_daxpy(3 * (int)taken, weight, given, 1, values + 3 * first, 1);
    }
    return CW_OK;
}

double cw_custom_wavenumber(const cw_custom *custom, double radius) {
    return fmax(custom->index * custom->scan.spectrum.omega_max, 1 / radius);
}

static void check_given_band(const cw_custom *custom) {
    const cw_scan *scan = &custom->scan;
    double above = 0;
    for (int k = 0; k < CW_SPECTRUM_BINS; k++)
        if (k * scan->spectrum.omega_max >= CW_SPECTRUM_BINS * scan->guess) above += scan->spectrum.share[k];
    if (scan->guess > 0 && above > custom->setting->tolerance && !scan->spectrum.nonsmooth)
        cw_warn(
            custom->setting->observer,
            "the custom wave's 'omega_max' = %g is too low: %.1g of its peak lies above that. Its measured "
            "band, up to %.3g, is used instead",
            scan->guess, above, scan->spectrum.omega_max);
}

static cw_status check_formula(const cw_custom *custom, cw_error *error) {
    const cw_setting *setting = custom->setting;
    const cw_excitation *self = &custom->excitation;
    double limit = fmax(setting->tolerance, LEAST_RESIDUAL + NOISE_GAIN * custom->scan.noise);
    cw_residual residual;
    CW_TRY(cw_residual_measure(&(cw_residual_request){setting, 1, &self, 0, setting->duration, limit},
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
    if (!wave->E.call) return CW_FAIL(error, CW_INVALID, "a custom wave needs the function 'E'");
    if (!(wave->omega_max >= 0 && isfinite(wave->omega_max)))
        return CW_FAIL(error, CW_INVALID,
                       "a custom wave's 'omega_max' must be above 0, or 0 to have it found");
    const cw_body *body = setting->body;
    cw_custom *custom;
    CW_ALLOCATE(pool, custom, 1, error);
    *custom = (cw_custom){
        .excitation = {cw_custom_drive, add_field, .wave = wave, .calls_user = true, .incident = incident,
                       .scattered_inner = setting->interface_radius, .scattered_outer = INFINITY},
        .setting = setting,
        .E = {wave->E, 3},
        .H = {wave->H, 3},
        .index = sqrt(body->background_eps * body->background_mu),
        .impedance = sqrt(body->background_mu / body->background_eps),
        .scan = {setting, {wave->E, 3}, "E", "the custom wave", .guess = wave->omega_max},
    };
    cw_excitation *self = *excitation = &custom->excitation;
    if (wave->H.call)
        custom->scan.sampler = (cw_sampler){{sample_both, custom}, 6};
    else
        self->local_fields = CW_MAGNETIC_FIELDS;
    CW_TRY(cw_magnetic_cache_new(pool, &custom->magnetic, error));
    CW_TRY(cw_scan_ball(&custom->scan, error));
    if (custom->scan.peak == 0) {
        cw_warn(setting->observer, "the custom wave is zero all through the ball and the run");
        return CW_OK;
    }
    self->begin = custom->scan.begin;
    self->end = setting->duration;
    self->peak = custom->scan.peak;
    if (self->scattered_inner > 0) CW_TRY(cw_custom_project(custom, pool, error));
    self->spectrum = custom->scan.spectrum;
    if (setting->closed_form_only) return CW_OK;
    check_given_band(custom);
    cw_scan_warn_if_nonsmooth(&custom->scan);
    return check_formula(custom, error);
}
