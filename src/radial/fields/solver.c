/* A simulation: a scene, its resolution and its system, behind one handle. */
#include "radial/fields/modes.h"

#include "base/host.h"
#include "radial/resolution/resolution.h"
#include "radial/stepping/operator.h"
#include "radial/stepping/profiles.h"
#include "radial/vector/loops.h"
#include "simulation/scene.h"

#include <math.h>
#include <string.h>

struct cw_simulation {
    cw_pool pool;
    cw_scene scene;
    cw_setting setting;
    cw_excitations excitations;
    cw_resolution resolution;
    cw_system *system;
    cw_expansion expansion;
    size_t *tracks; /* of each mode */
};

static cw_status list_modes(cw_simulation *simulation, cw_error *error) {
    const cw_problem_set *set = &simulation->resolution.problems;
    cw_mode *modes;
    size_t count = 0;
    CW_ALLOCATE(&simulation->pool, modes, 2 * set->count, error);
    CW_ALLOCATE(&simulation->pool, simulation->tracks, 2 * set->count, error);
    for (size_t i = 0; i < set->count; i++)
        for (cw_family family = CW_TM; family <= CW_TE; family++) {
            if (!set->problems[i].patterns[family]) continue;
            modes[count] = (cw_mode){set->problems[i].degree, family, set->problems[i].patterns[family]};
            simulation->tracks[count++] = i;
        }
    simulation->expansion = (cw_expansion){&simulation->setting,
                                           &simulation->resolution.mesh,
                                           count ? modes[count - 1].degree : 0,
                                           count,
                                           modes,
                                           simulation->excitations.count,
                                           simulation->excitations.list};
    return CW_OK;
}

static cw_status assemble(cw_simulation *simulation, cw_error *error) {
    cw_system_plan plan = cw_resolution_plan(&simulation->resolution, &simulation->setting,
                                             &simulation->excitations, simulation->scene.vector);
    CW_TRY(cw_system_new(&plan, &simulation->system, error));
    CW_TRY(list_modes(simulation, error));
    return cw_system_advance(simulation->system, 0, simulation->setting.observer, error);
}

static cw_status build(cw_simulation *simulation, cw_error *error) {
    const cw_scene *scene = &simulation->scene;
    cw_pool *pool = &simulation->pool;
    CW_TRY(cw_setting_new(scene, pool, &simulation->setting, error));
    CW_TRY(cw_excitations_new(scene, &simulation->setting, pool, &simulation->excitations, error));
    CW_TRY(cw_resolution_new(scene, &simulation->setting, &simulation->excitations, pool,
                             &simulation->resolution, error));
    return assemble(simulation, error);
}

static cw_status new_handle(const cw_scene *scene, cw_simulation **simulation, cw_error *error) {
    cw_pool pool = {0};
    CW_ALLOCATE(&pool, *simulation, 1, error);
    (*simulation)->pool = pool;
    (*simulation)->scene = *scene;
    return CW_OK;
}

static cw_status keep_if_built(cw_status status, cw_simulation **simulation) {
    if (status == CW_OK) return CW_OK;
    cw_simulation_free(*simulation);
    *simulation = NULL;
    return status;
}

cw_status cw_simulation_new(const cw_scene *scene, cw_simulation **simulation, cw_error *error) {
    CW_PUBLIC_CALL(error);
    if (simulation) *simulation = NULL;
    if (!scene || !simulation)
        return CW_FAIL(error, CW_INVALID, "the scene and the place for its handle must not be NULL");
    CW_TRY(new_handle(scene, simulation, error));
    return keep_if_built(build(*simulation, error), simulation);
}

static cw_status build_sketch(const cw_simulation *original, double tolerance, cw_simulation *sketch,
                              cw_error *error) {
    sketch->scene.observer.warn = NULL;
    sketch->setting = original->setting;
    sketch->setting.tolerance = fmax(original->setting.tolerance, tolerance);
    sketch->setting.observer = &sketch->scene.observer;
    sketch->excitations = original->excitations;
    CW_TRY(cw_resolution_coarsen(&original->resolution, &sketch->setting, &sketch->excitations, &sketch->pool,
                                 &sketch->resolution, error));
    return assemble(sketch, error);
}

cw_status cw_simulation_sketch(const cw_simulation *simulation, double tolerance, cw_simulation **sketch,
                               cw_error *error) {
    CW_TRY(new_handle(&simulation->scene, sketch, error));
    return keep_if_built(build_sketch(simulation, tolerance, *sketch, error), sketch);
}

static cw_status rewind_copy(cw_simulation *copy, double time, cw_error *error) {
    cw_system_plan plan =
        cw_resolution_plan(&copy->resolution, &copy->setting, &copy->excitations, copy->scene.vector);
    CW_TRY(cw_system_new(&plan, &copy->system, error));
    return cw_system_advance(copy->system, time, copy->setting.observer, error);
}

cw_status cw_simulation_replay(const cw_simulation *simulation, double time, cw_simulation **replay,
                               cw_error *error) {
    CW_TRY(new_handle(&simulation->scene, replay, error));
    cw_pool pool = (*replay)->pool;
    **replay = *simulation;
    (*replay)->pool = pool;
    (*replay)->system = NULL;
    return keep_if_built(rewind_copy(*replay, time, error), replay);
}

void cw_simulation_free(cw_simulation *simulation) {
    if (!simulation) return;
    cw_system_free(simulation->system);
    cw_pool pool = simulation->pool;
    cw_pool_release(&pool);
}

cw_status cw_simulation_advance(cw_simulation *simulation, double time, cw_error *error) {
    CW_PUBLIC_CALL(error);
    if (!simulation) return CW_FAIL(error, CW_INVALID, "the simulation must not be NULL");
    double now = simulation->system->time, duration = simulation->setting.duration,
           rounding = 1e-12 * duration;
    if (!(time >= now - rounding))
        return CW_FAIL(error, CW_INVALID,
                       "cannot advance to t = %g: the time is already %g, and only moves forward; build the "
                       "simulation again to go back",
                       time, now);
    if (time > duration + rounding)
        return CW_FAIL(error, CW_INVALID,
                       "cannot advance to t = %g, past the end; raise 'duration', which is %g", time,
                       duration);
    return cw_system_advance(simulation->system, fmin(fmax(time, now), duration),
                             simulation->setting.observer, error);
}

double cw_simulation_time(const cw_simulation *simulation) {
    return simulation ? simulation->system->time : NAN;
}

static double lowest_frequency(const cw_spectrum *spectrum, double tolerance) {
    double below = 0;
    int bin = 0;
    while (bin < CW_SPECTRUM_BINS && (below += spectrum->share[bin]) < tolerance) bin++;
    return bin * spectrum->omega_max / CW_SPECTRUM_BINS;
}

cw_info cw_simulation_info(const cw_simulation *simulation) {
    if (!simulation) return (cw_info){0};
    CW_OWN_FLOAT_MODE();
    const cw_setting *setting = &simulation->setting;
    const cw_system *system = simulation->system;
    const cw_mesh *mesh = &simulation->resolution.mesh;
    double dt = system->plan.stepper.dt;
    cw_info info = {
        .radius = setting->radius,
        .duration = setting->duration,
        .tolerance = setting->tolerance,
        .interface_radius = setting->interface_radius,
        .start = (double)system->first_step * dt,
        .dt = dt,
        .omega_min = lowest_frequency(&simulation->excitations.spectrum, setting->tolerance),
        .omega_max = simulation->excitations.spectrum.omega_max,
        .peak = simulation->excitations.peak,
        .lmax = simulation->resolution.lmax,
        .elements = (int)mesh->element_count,
        .degree = mesh->node_count - 1,
        .stages = system->plan.stepper.stages,
        .threads = setting->threads,
        .unknowns = mesh->element_count * (size_t)(mesh->node_count - 1) + 1,
        .problems = system->track_count,
        .steps = (size_t)(ceil(setting->duration / dt * (1 - 1e-14)) - (double)system->first_step),
        .bytes = system->bytes,
        .flops_per_step = system->flops_per_step,
        .vector = system->loops->vector,
    };
    for (size_t i = 0; i < system->operator_count; i++)
        if (i == 0 || system->operators[i].degree != system->operators[i - 1].degree)
            info.boundary_poles += system->operators[i].boundary.pole_count;
    return info;
}

const cw_expansion *cw_simulation_expansion(const cw_simulation *simulation) {
    return &simulation->expansion;
}

static const cw_track *live_track(const cw_simulation *simulation, size_t mode, size_t element) {
    const cw_track *track = &simulation->system->tracks[simulation->tracks[mode]];
    return cw_system_is_moving(simulation->system) && cw_track_reaches(track, element) ? track : NULL;
}

static void copy_profile(const cw_system *system, const double *from, double sign, double *to) {
    for (size_t i = 0; i < system->nodes; i++) to[i] = from ? sign * from[i] : 0;
}

bool cw_simulation_profile(const cw_simulation *simulation, size_t mode, size_t element, cw_field field,
                           double *radial, double *tangential) {
    const cw_system *system = simulation->system;
    const cw_track *track = live_track(simulation, mode, element);
    cw_family family = simulation->expansion.modes[mode].family;
    bool poloidal = cw_is_poloidal(family, field);
    cw_profiles all;
    if (track) cw_track_profiles(system, track, element, &system->stencil_now, &all);
    double(*profiles)[CW_MAX_NODES] =
        field == CW_FIELD_E || field == CW_FIELD_H ? all.intensity : all.density;
    copy_profile(system, track && poloidal ? profiles[CW_RADIAL] : NULL, 1, radial);
    copy_profile(system, track ? profiles[poloidal ? CW_TANGENTIAL : CW_INERTIA] : NULL,
                 poloidal || family == CW_TM ? 1 : -1, tangential);
    return track != NULL;
}

bool cw_simulation_oscillator(const cw_simulation *simulation, size_t mode, size_t element,
                              cw_coefficient coefficient, int term, double *position, double *rate) {
    const cw_track *track = live_track(simulation, mode, element);
    cw_family family = simulation->expansion.modes[mode].family;
    for (cw_relation relation = CW_INERTIA; track && relation < CW_RELATIONS; relation++) {
        if (cw_coefficient_of(family, relation) != coefficient) continue;
        cw_track_oscillator(simulation->system, track, element, relation, term, position, rate);
        for (size_t i = 0; relation == CW_INERTIA && family == CW_TE && i < simulation->system->nodes; i++) {
            position[i] = -position[i];
            rate[i] = -rate[i];
        }
        return true;
    }
    return false;
}

double cw_closed_form_weight(const cw_setting *setting, const cw_excitation *excitation, cw_part part,
                             double r) {
    if (!excitation->add_field) return 0;
    if (part == CW_PART_INCIDENT) return excitation->incident;
    bool at_home = (r > excitation->scattered_inner || excitation->scattered_inner == 0) &&
                   r <= excitation->scattered_outer;
    bool scattered = part == CW_PART_SCATTERED || (part == CW_PART_SPLIT && r > setting->interface_radius);
    return (at_home ? 1 : 0) - (scattered && excitation->incident ? 1 : 0);
}
