/* Choosing degrees, mesh and time step. The cheap estimates come first, so that a scene past the limits is
 * refused before any long work. */
#include "radial/resolution/resolution.h"

#include "radial/mesh/estimate.h"
#include "radial/mesh/tuning.h"
#include "radial/resolution/pilot.h"
#include "radial/resolution/tuning.h"

#include <math.h>

/* The tolerance, or a looser one where the wave is not smooth. */
static double attainable(const cw_setting *setting, const cw_excitations *excitations) {
    const cw_spectrum *spectrum = &excitations->spectrum;
    double lost = excitations->low_pass.cutoff > 0 ? CW_FRONT_SHARE * spectrum->tail : 0;
    for (int k = CW_SPECTRUM_BINS * 7 / 8; spectrum->nonsmooth && k < CW_SPECTRUM_BINS; k++)
        lost += CW_CUT_SHARE * spectrum->share[k];
    return fmax(setting->tolerance, fmin(lost, CW_LOOSEST_NONSMOOTH));
}

/* A stage adds to each element half a solve's factors for each degree and family, and to each track its
 * state. This counts a state as four rows, and leaves out what the modal form saves. */
static double bytes_per_stage(const cw_resolution *resolution) {
    double nodes = resolution->mesh.node_count, tracks = (double)resolution->problems.count;
    return sizeof(double) * (double)resolution->mesh.element_count * nodes *
           (nodes * fmin(tracks, 2 * resolution->lmax) + 4 * tracks);
}

/* Sets the timing for the resolution's mesh, and for its problems if it has them yet. */
static cw_status choose_timing(const cw_setting *setting, const cw_excitations *excitations,
                               const cw_stepper_choice *choice, cw_resolution *resolution, cw_error *error) {
    const cw_spectrum *spectrum = &excitations->spectrum;
    cw_timing_needs needs = {
        spectrum,
        fmin(excitations->begin, setting->duration),
        setting->duration,
        attainable(setting, excitations),
        cw_round_off_amplification(&resolution->mesh, spectrum->omega_max, setting->duration),
        bytes_per_stage(resolution)};
    return cw_timing_choose(&needs, choice, &resolution->timing, error);
}

static cw_status estimate_mesh(const cw_setting *setting, const cw_excitations *excitations,
                               const cw_skeleton *skeleton, cw_pool *pool, cw_mesh *mesh, cw_error *error) {
    CW_SCRATCH(scratch);
    const cw_spectrum *spectrum = &excitations->spectrum;
    cw_mesh_needs needs = {.tolerance = attainable(setting, excitations)};
    /* Ringing starts when the wave has arrived. For a pulse that is taken as a third of the way through it.
     */
    double arrival = excitations->begin +
                     fmin(excitations->end - excitations->begin, setting->duration - excitations->begin) / 3;
    needs.ringing_time = fmax(setting->duration - arrival, 1e-3 * setting->duration);
    for (int k = 0; k < CW_SPECTRUM_BINS; k++) {
        needs.omega[k * CW_FREQUENCIES / CW_SPECTRUM_BINS] = (k + 1) * spectrum->omega_max / CW_SPECTRUM_BINS;
        needs.share[k * CW_FREQUENCIES / CW_SPECTRUM_BINS] += spectrum->share[k];
    }
    cw_detail *details;
    CW_ALLOCATE(&scratch, details, excitations->count, error);
    for (size_t i = 0; i < excitations->count; i++) {
        const cw_excitation *one = excitations->list[i];
        if (one->wavenumber > 0)
            details[needs.detail_count++] =
                (cw_detail){one->support_inner, one->support_outer, one->wavenumber};
    }
    needs.details = details;
    return cw_mesh_estimate(skeleton, &needs, pool, mesh, error);
}

/* An early refusal, from the least that a scene can need: one radial problem a degree, with modal factors. */
static cw_status check_memory(int lmax, const cw_mesh *mesh, cw_error *error) {
    double nodes = mesh->node_count;
    double bytes = lmax * (double)mesh->element_count * nodes * nodes * sizeof(double);
    if (bytes <= CW_MAX_BYTES) return CW_OK;
    return CW_FAIL(
        error, CW_LIMIT,
        "%d degrees on %zu elements need more than %.3g GB, past the limit of %g GB. " CW_UNITS_HINT, lmax,
        mesh->element_count, 1e-9 * bytes, 1e-9 * CW_MAX_BYTES);
}

/* Degrees a little above the scene's lmax are sampled too, to tell what leaving them out costs. */
static cw_status choose_problems(const cw_scene *scene, const cw_setting *setting,
                                 const cw_excitations *excitations, cw_pool *pool, cw_resolution *resolution,
                                 cw_error *error) {
    enum { LOOK_AHEAD = 3 };
    cw_problem_set *set = &resolution->problems;
    int lmax = scene->lmax && scene->lmax + LOOK_AHEAD < excitations->lmax ? scene->lmax + LOOK_AHEAD
                                                                           : excitations->lmax;
    if (lmax > CW_MAX_DEGREE + LOOK_AHEAD)
        return CW_FAIL(error, CW_LIMIT,
                       "the waves need degrees up to %d, past the limit of %d. " CW_UNITS_HINT, lmax,
                       CW_MAX_DEGREE);
    CW_TRY(check_memory(lmax, &resolution->mesh, error));
    double end = excitations->end + excitations->low_pass.ringing;
    if (excitations->end >= setting->duration)
        end += cw_timing_overrun(&scene->stepper, excitations->begin, setting->duration,
                                 excitations->spectrum.omega_max);
    CW_TRY(cw_problem_set_new(excitations, setting, lmax, end, pool, set, error));
    double dropped = 0;
    while (scene->lmax && set->count && set->problems[set->count - 1].degree > scene->lmax)
        dropped = fmax(dropped, set->problems[--set->count].size);
    if (dropped > setting->tolerance) {
        resolution->excess = dropped;
        cw_warn(setting->observer,
                "lmax = %d leaves out degrees that carry up to %.1g of the field, above the tolerance of %g; "
                "raise 'lmax' or leave it out",
                scene->lmax, dropped, setting->tolerance);
    }
    resolution->lmax = scene->lmax ? scene->lmax : set->count ? set->problems[set->count - 1].degree : 0;
    return CW_OK;
}

/* When the last source ends. Initial fields act only at t = 0. */
static double quiet_time(const cw_excitations *excitations) {
    double quiet = excitations->begin;
    for (size_t i = 0; i < excitations->count; i++) {
        const cw_excitation *one = excitations->list[i];
        if (one->peak > 0) quiet = fmax(quiet, one->wave ? one->end - one->idle : 0);
    }
    return quiet + excitations->low_pass.ringing;
}

cw_system_plan cw_resolution_plan(const cw_resolution *resolution, const cw_setting *setting,
                                  const cw_excitations *excitations, cw_vector_choice vector) {
    return (cw_system_plan){setting,
                            &resolution->mesh,
                            &resolution->problems,
                            resolution->timing.choice,
                            fmin(excitations->begin, setting->duration),
                            quiet_time(excitations),
                            excitations->spectrum.omega_max,
                            excitations->peak,
                            .vector = vector};
}

static cw_status pilot_mesh(const cw_scene *scene, const cw_setting *setting,
                            const cw_excitations *excitations, const cw_skeleton *skeleton, cw_pool *pool,
                            cw_resolution *resolution, cw_error *error) {
    cw_resolution automatic = *resolution;
    CW_TRY(choose_timing(setting, excitations, &(cw_stepper_choice){0}, &automatic, error));
    cw_pilot pilot = {cw_resolution_plan(&automatic, setting, excitations, scene->vector),
                      skeleton,
                      fmax(attainable(setting, excitations), automatic.timing.rounding / 4),
                      -INFINITY,
                      scene->mesh.kind == CW_MESH_AUTO,
                      false,
                      false};
    for (size_t i = 0; i < excitations->count; i++) {
        const cw_excitation *one = excitations->list[i];
        pilot.dipoles = pilot.dipoles || (one->peak > 0 && one->wave && one->wave->kind == CW_WAVE_DIPOLE);
        pilot.lit =
            pilot.lit || (one->peak == excitations->peak && one->wave && one->wave->kind == CW_WAVE_PLANES);
    }
    /* The tolerance does not hold near the fronts of a non-smooth wave, so the first half of the run is not
     * judged. */
    if (excitations->spectrum.nonsmooth) pilot.watch_from = (pilot.plan.begin + setting->duration) / 2;
    double expected;
    CW_TRY(cw_pilot_run(&pilot, pool, &resolution->mesh, &expected, error));
    if (expected > 3 * pilot.tolerance && !(pilot.refine && excitations->spectrum.nonsmooth)) {
        resolution->excess = fmax(resolution->excess, expected);
        cw_warn(setting->observer, "the mesh may leave an error of about %.1g, above the tolerance of %g; %s",
                fmin(expected, 1), setting->tolerance,
                pilot.refine ? "finer elements do not help, so loosen 'tolerance'"
                             : "use more elements or a higher degree, or leave 'mesh' out");
    }
    return CW_OK;
}

static void judge_timing(const cw_setting *setting, const cw_excitations *excitations,
                         cw_resolution *resolution) {
    const cw_timing *timing = &resolution->timing;
    if (timing->truncation > 2 * attainable(setting, excitations)) {
        resolution->excess = fmax(resolution->excess, timing->truncation);
        cw_warn(setting->observer,
                "dt = %g may leave an error of up to %.1g, above the tolerance of %g; shorten 'dt' or leave "
                "'stepper' out",
                timing->choice.dt, fmin(timing->truncation, 1), setting->tolerance);
    }
    if (timing->rounding > attainable(setting, excitations)) {
        /* Round-off is random: 48 runs of one Drude shell erred by up to about 1.5 times the estimate. */
        const double most = 2 * timing->rounding;
        resolution->excess = fmax(resolution->excess, most);
        cw_warn(setting->observer,
                "rounding may leave an error of up to %.1g, above the tolerance of %g; it grows with the "
                "number of steps and in very thin layers and metals of little loss, so loosen 'tolerance'",
                fmin(most, 1), setting->tolerance);
    }
}

static void judge_centre(const cw_setting *setting, const cw_spectrum *spectrum) {
    bool singular = false;
    for (int k = 0; k < CW_SPECTRUM_BINS && !singular; k++)
        singular = spectrum->share[k] > 1e-3 &&
                   cw_body_is_singular(setting->body, (k + 0.5) * spectrum->omega_max / CW_SPECTRUM_BINS);
    if (singular)
        cw_warn(setting->observer,
                "the field is infinite at the centre of this anisotropic sphere, so the tolerance holds only "
                "beyond r = %.2g; to keep it finite, make the sphere a shell",
                CW_CORE_FRACTION * setting->body->layers[0].outer);
}

cw_status cw_resolution_new(const cw_scene *scene, const cw_setting *setting,
                            const cw_excitations *excitations, cw_pool *pool, cw_resolution *resolution,
                            cw_error *error) {
    cw_skeleton skeleton;
    cw_mesh *mesh = &resolution->mesh;
    CW_TRY(cw_skeleton_new(setting->body, excitations->interfaces, excitations->interface_count,
                           scene->mesh.degree ? scene->mesh.degree : CW_DEFAULT_ELEMENT_ORDER, pool,
                           &skeleton, error));
    if (scene->mesh.kind == CW_MESH_AUTO)
        CW_TRY(estimate_mesh(setting, excitations, &skeleton, pool, mesh, error));
    else
        CW_TRY(cw_mesh_prescribed(&skeleton, &scene->mesh, pool, mesh, error));
    CW_TRY(choose_timing(setting, excitations, &scene->stepper, resolution, error));
    CW_TRY(choose_problems(scene, setting, excitations, pool, resolution, error));
    judge_centre(setting, &excitations->spectrum);
    CW_TRY(pilot_mesh(scene, setting, excitations, &skeleton, pool, resolution, error));
    CW_TRY(choose_timing(setting, excitations, &scene->stepper, resolution, error));
    if (resolution->problems.count > 0) judge_timing(setting, excitations, resolution);
    return CW_OK;
}

cw_status cw_resolution_coarsen(const cw_resolution *fine, const cw_setting *setting,
                                const cw_excitations *excitations, cw_pool *pool, cw_resolution *coarse,
                                cw_error *error) {
    cw_skeleton skeleton;
    CW_TRY(cw_skeleton_new(setting->body, excitations->interfaces, excitations->interface_count,
                           CW_DEFAULT_ELEMENT_ORDER, pool, &skeleton, error));
    *coarse = (cw_resolution){.problems = fine->problems};

    cw_problem *kept;
    CW_ALLOCATE(pool, kept, fine->problems.count, error);
    coarse->problems.problems = kept;
    coarse->problems.count = 0;
    for (size_t i = 0; i < fine->problems.count; i++) {
        if (fine->problems.problems[i].size < setting->tolerance) continue;
        kept[coarse->problems.count++] = fine->problems.problems[i];
        coarse->lmax = fine->problems.problems[i].degree;
    }
    /* The estimate can be far too cautious. The fine mesh, which a pilot has checked, then serves instead. */
    cw_status status = estimate_mesh(setting, excitations, &skeleton, pool, &coarse->mesh, error);
    if (status == CW_LIMIT || (status == CW_OK && coarse->mesh.element_count > 2 * fine->mesh.element_count))
        coarse->mesh = fine->mesh;
    else
        CW_TRY(status);
    return choose_timing(setting, excitations, &(cw_stepper_choice){0}, coarse, error);
}
