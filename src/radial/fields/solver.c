/* Making, copying and advancing a radial simulation. */
#include "radial/fields/solver.h"

#include "radial/fields/tuning.h"
#include "radial/vector/loops.h"

#include <math.h>

static cw_status list_modes(cw_radial *self, cw_error *error) {
    const cw_problem_set *set = &self->resolution.problems;
    cw_mode *modes;
    size_t count = 0;
    CW_ALLOCATE(&self->pool, modes, 2 * set->count, error);
    CW_ALLOCATE(&self->pool, self->tracks, 2 * set->count, error);
    for (size_t i = 0; i < set->count; i++)
        for (cw_family family = CW_TM; family <= CW_TE; family++) {
            if (!set->problems[i].patterns[family]) continue;
            modes[count] = (cw_mode){set->problems[i].degree, family, set->problems[i].patterns[family], 0};
            self->tracks[count++] = i;
        }
    self->expansion = (cw_expansion){
        &self->setting,          &self->resolution.mesh, count ? modes[count - 1].degree : 0, count, modes,
        self->excitations.count, self->excitations.list};
    return CW_OK;
}

static double lowest_frequency(const cw_spectrum *spectrum, double tolerance) {
    double below = 0;
    int bin = 0;
    while (bin < CW_SPECTRUM_BINS && (below += spectrum->share[bin]) < tolerance) bin++;
    return bin * spectrum->omega_max / CW_SPECTRUM_BINS;
}

static cw_info info_of(const cw_radial *self) {
    const cw_setting *setting = &self->setting;
    const cw_system *system = self->system;
    const cw_mesh *mesh = &self->resolution.mesh;
    double dt = system->plan.stepper.dt;
    cw_info info = {
        .radius = setting->open ? 0 : setting->radius,
        .duration = setting->duration,
        .tolerance = setting->tolerance,
        .interface_radius = setting->interface_radius,
        .start = (double)system->first_step * dt,
        .dt = dt,
        .omega_min = lowest_frequency(&self->excitations.spectrum, setting->tolerance),
        .omega_max = self->excitations.spectrum.omega_max,
        .peak = self->excitations.peak,
        .lmax = self->resolution.lmax,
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
    if (setting->empty) {
        info.elements = info.degree = info.stages = 0;
        info.unknowns = info.steps = 0;
        info.interface_radius = 0;
    }
    return info;
}

static cw_status advance(cw_fields *fields, double time, cw_error *error) {
    cw_radial *self = (cw_radial *)fields;
    if (self->exterior) CW_TRY(cw_exterior_reserve(self->exterior, time, error));
    const cw_status status = cw_system_advance(self->system, time, self->setting.observer, error);
    fields->time = self->system->time;
    return status;
}

/* Makes the system for the resolution, and moves it to `time`. */
static cw_status assemble(cw_radial *self, double time, cw_error *error) {
    cw_system_plan plan =
        cw_resolution_plan(&self->resolution, &self->setting, &self->excitations, self->scene.vector);
    CW_TRY(cw_system_new(&plan, &self->system, error));
    CW_TRY(list_modes(self, error));
    self->fields.info = info_of(self);
    if (self->setting.open && self->expansion.mode_count > 0)
        CW_TRY(cw_exterior_new(self->system, &self->expansion, self->tracks, CW_MOST_TRACE_BYTES,
                               &self->exterior, error));
    CW_TRY(cw_radial_describe(self, error));
    if (self->exterior)
        self->fields.info.bytes += cw_exterior_bytes(self->exterior, 1.5 * cw_fields_extent(&self->fields));
    return advance(&self->fields, time, error);
}

static void release(cw_fields *fields) {
    cw_radial *self = (cw_radial *)fields;
    cw_exterior_free(self->exterior);
    cw_system_free(self->system);
    cw_pool pool = self->pool;
    cw_pool_release(&pool);
}

static cw_status sketch(const cw_fields *fields, double tolerance, cw_fields **copy, cw_error *error);
static cw_status replay(const cw_fields *fields, double time, cw_fields **copy, cw_error *error);

static const cw_fields_methods METHODS = {advance, sketch, replay, release};

const cw_radial *cw_radial_of(const cw_fields *fields) {
    return fields->methods == &METHODS ? (const cw_radial *)fields : NULL;
}

/* With an `original`, it shares that one's setting and excitations. */
static cw_status allocate(const cw_scene *scene, const cw_radial *original, cw_radial **made,
                          cw_error *error) {
    cw_pool pool = {0};
    cw_radial *self;
    CW_ALLOCATE(&pool, self, 1, error);
    self->fields =
        (cw_fields){&METHODS, "radial elements", .scene = &self->scene, .observer = &self->scene.observer};
    self->pool = pool;
    self->scene = *scene;
    if (original) {
        self->setting = original->setting;
        self->setting.observer = &self->scene.observer;
        self->excitations = original->excitations;
    }
    *made = self;
    return CW_OK;
}

static cw_status keep_if_built(cw_status status, cw_radial *self, cw_fields **fields) {
    if (status == CW_OK)
        *fields = &self->fields;
    else
        release(&self->fields);
    return status;
}

static cw_status build(cw_radial *self, cw_error *error) {
    const cw_scene *scene = &self->scene;
    CW_TRY(cw_setting_new(scene, &self->pool, &self->setting, error));
    CW_TRY(cw_excitations_new(scene, &self->setting, &self->pool, &self->excitations, error));
    if (self->setting.empty) {
        self->excitations.interface_count = 0;
        self->excitations.lmax = 0;
    }
    CW_TRY(
        cw_resolution_new(scene, &self->setting, &self->excitations, &self->pool, &self->resolution, error));
    return assemble(self, 0, error);
}

cw_status cw_radial_new(const cw_scene *scene, cw_fields **fields, cw_error *error) {
    cw_radial *self;
    CW_TRY(allocate(scene, NULL, &self, error));
    return keep_if_built(build(self, error), self, fields);
}

static cw_status sketch(const cw_fields *fields, double tolerance, cw_fields **copy, cw_error *error) {
    const cw_radial *original = (const cw_radial *)fields;
    cw_radial *self;
    CW_TRY(allocate(&original->scene, original, &self, error));
    self->scene.observer.warn = NULL;
    self->setting.tolerance = fmax(self->setting.tolerance, tolerance);
    cw_status status = cw_resolution_coarsen(&original->resolution, &self->setting, &self->excitations,
                                             &self->pool, &self->resolution, error);
    if (status == CW_OK) status = assemble(self, 0, error);
    return keep_if_built(status, self, copy);
}

static cw_status replay(const cw_fields *fields, double time, cw_fields **copy, cw_error *error) {
    const cw_radial *original = (const cw_radial *)fields;
    cw_radial *self;
    CW_TRY(allocate(&original->scene, original, &self, error));
    self->resolution = original->resolution;
    return keep_if_built(assemble(self, time, error), self, copy);
}
