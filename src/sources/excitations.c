/* Prepares all of a scene's waves and sources, and sums up their times, band and radii. */
#include "sources/excitation.h"

#include "base/limits.h"
#include "numerics/sort.h"
#include "sources/reach.h"

#include <math.h>

typedef struct {
    const cw_setting *setting;
    cw_pool *pool;
    const cw_excitation **list;
    size_t count;
} collection;

const cw_observer *cw_signal_observer(const cw_setting *setting) {
    static const cw_observer DEAF = {0};
    return setting->closed_form_only ? &DEAF : setting->observer;
}

cw_status cw_excitation_new(const cw_wave *wave, bool incident, const cw_setting *setting, cw_pool *pool,
                            cw_excitation **excitation, cw_error *error) {
    static cw_excitation_maker *const makers[] = {[CW_WAVE_PLANES] = cw_planes_new,
                                                  [CW_WAVE_DIPOLE] = cw_dipole_new,
                                                  [CW_WAVE_CUSTOM] = cw_custom_new,
                                                  [CW_WAVE_CURRENT] = cw_current_new,
                                                  [CW_WAVE_LENS] = cw_cones_new,
                                                  [CW_WAVE_CONES] = cw_cones_new,
                                                  [CW_WAVE_FROM_PLANE] = cw_from_plane_new,
                                                  [CW_WAVE_EVANESCENT] = cw_evanescent_new,
                                                  [CW_WAVE_POTENTIAL] = cw_custom_new};
    if ((size_t)wave->kind >= sizeof makers / sizeof *makers)
        return CW_FAIL(error, CW_INVALID, "a wave is of an unknown kind, %d", (int)wave->kind);
    CW_TRY(makers[wave->kind](wave, incident, setting, pool, excitation, error));
    (*excitation)->wave = wave;
    return cw_reach_attach(*excitation, makers[wave->kind], setting, pool, error);
}

static cw_status add_waves(collection *all, const cw_wave *waves, size_t count, bool incident,
                           cw_error *error) {
    if (count && !waves) return CW_FAIL(error, CW_INVALID, "a list of %zu waves is NULL", count);
    for (size_t i = 0; i < count; i++) {
        const cw_wave_kind kind = waves[i].kind;
        if (incident && kind == CW_WAVE_CURRENT)
            return CW_FAIL(error, CW_INVALID, "'incident' holds a current; move it to 'sources'");
        if (!incident && kind != CW_WAVE_DIPOLE && kind != CW_WAVE_CURRENT &&
            (unsigned)kind <= CW_WAVE_POTENTIAL)
            return CW_FAIL(error, CW_INVALID,
                           "'sources' takes dipoles and currents; move the wave to 'incident'");
        cw_excitation *excitation = NULL;
        CW_TRY(cw_excitation_new(&waves[i], incident, all->setting, all->pool, &excitation, error));
        all->list[all->count++] = excitation;
    }
    return CW_OK;
}

static cw_status add_initial(collection *all, const cw_vector_function *field, bool magnetic,
                             cw_error *error) {
    if (!field->call) return CW_OK;
    cw_excitation *excitation;
    CW_TRY(cw_initial_new(field, magnetic, all->setting, all->pool, &excitation, error));
    all->list[all->count++] = excitation;
    return CW_OK;
}

static void list_interfaces(cw_excitations *all, double *interfaces) {
    for (size_t i = 0; i < 2 * all->count; i++) {
        const double radius = i % 2 ? all->list[i / 2]->scattered_outer : all->list[i / 2]->scattered_inner;
        if (radius > 0 && isfinite(radius)) interfaces[all->interface_count++] = radius;
    }
    all->interface_count = cw_sort_unique(interfaces, all->interface_count);
    all->interfaces = interfaces;
}

void cw_excitations_sum_up(cw_excitations *all) {
    all->begin = INFINITY;
    all->end = -INFINITY;
    for (size_t i = 0; i < all->count; i++) {
        const cw_excitation *one = all->list[i];
        if (!(one->peak > 0)) continue;
        all->begin = fmin(all->begin, one->begin);
        all->end = fmax(all->end, one->end);
        all->peak = fmax(all->peak, one->peak);
        all->spectrum.omega_max = fmax(all->spectrum.omega_max, one->spectrum.omega_max);
        if (one->lmax > all->lmax) all->lmax = one->lmax;
    }
    if (!(all->peak > 0)) all->begin = all->end = 0;
    for (size_t i = 0; i < all->count; i++)
        if (all->list[i]->peak > 0 && all->spectrum.omega_max > 0)
            cw_spectrum_add(&all->spectrum, &all->list[i]->spectrum, all->list[i]->peak / all->peak);
}

/* No mesh resolves the fronts of a jump or a kink, so they are filtered. The filter leaves the band whole. It
 * also passes, up to twice that cost in frequency, what the body can trap: a wave of degree l grazes the
 * body at omega = l / (index radius) and may ring there for long, while faster ones leave with the front. */
static void plan_low_pass(cw_excitations *all, const cw_setting *setting) {
    const cw_body *body = setting->body;
    double least = 1.5 * all->spectrum.omega_max, cutoff = 0;
    double reach = sqrt(body->background_eps * body->background_mu) * body->radius;
    for (size_t i = 0; i < all->count; i++) {
        const cw_excitation *one = all->list[i];
        if (!(one->peak > 0 && one->spectrum.nonsmooth && one->add_field)) continue;
        double grazing = one->incident && reach > 0 ? one->lmax / reach : 0;
        cutoff = fmax(cutoff, fmin(fmax(least, grazing), 2 * least));
    }
    if (cutoff == 0) return;
    all->low_pass = cw_low_pass_new(cutoff, setting->tolerance);
    cw_low_pass_spectrum(&all->low_pass, &all->spectrum);
    all->begin -= all->low_pass.ringing;
}

cw_status cw_excitations_new(const cw_scene *scene, const cw_setting *setting, cw_pool *pool,
                             cw_excitations *excitations, cw_error *error) {
    if (scene->incident_count > CW_MAX_WAVES || scene->source_count > CW_MAX_WAVES)
        return CW_FAIL(error, CW_LIMIT, "the scene has more waves or sources than the limit of %d",
                       CW_MAX_WAVES);
    size_t most = scene->incident_count + scene->source_count + 2;
    collection all = {setting, pool, NULL, 0};
    double *interfaces;
    // NOLINTNEXTLINE(bugprone-sizeof-expression): an array of pointers
    CW_ALLOCATE(pool, all.list, most, error);
    CW_ALLOCATE(pool, interfaces, 2 * most, error);
    CW_TRY(add_waves(&all, scene->incident, scene->incident_count, true, error));
    CW_TRY(add_waves(&all, scene->sources, scene->source_count, false, error));
    CW_TRY(add_initial(&all, &scene->initial_E, false, error));
    CW_TRY(add_initial(&all, &scene->initial_H, true, error));
    if (all.count == 0)
        cw_warn(setting->observer,
                "the scene has no wave, no source and no initial field, so all its fields are zero. Add one, "
                "such as "
                "incident = cw.waves.plane { direction = { 1, 0, 0 }, polarization = { 0, 0, 1 }, signal = "
                "cw.signals.gaussian { omega = %g, "
                "delay = %g, width = %g } }",
                cw_round_up(fmin(60 / setting->duration, 20 / setting->radius)),
                cw_round_up(setting->duration / 2), cw_round_up(setting->duration / 15));
    *excitations = (cw_excitations){.count = all.count, .list = all.list};
    list_interfaces(excitations, interfaces);
    cw_excitations_sum_up(excitations);
    plan_low_pass(excitations, setting);
    return CW_OK;
}
