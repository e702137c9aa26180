/* The life of a sum over frequencies: its waves, its plan, its solves and its copies. */
#include "simulation/bromwich/solver.h"

#include "base/parallel.h"
#include "fields/measures.h"
#include "media/passivity.h"
#include "numerics/lanes.h"
#include "numerics/vector.h"
#include "simulation/bromwich/tuning.h"

#include <stdio.h>
#include <string.h>

enum { PEAK_SAMPLES = 4000 };

/* ---- The scene ---- */

static cw_status check_keys(const cw_scene *scene, cw_error *error) {
    const cw_stepper_choice *stepper = &scene->stepper;
    const char *key = scene->mesh.kind != CW_MESH_AUTO || scene->mesh.degree                     ? "mesh"
                      : stepper->kind != CW_STEPPER_RADAU || stepper->dt != 0 || stepper->stages ? "stepper"
                      : scene->interface_radius != 0                                             ? "interface"
                                                                                                 : NULL;
    if (key)
        return CW_FAIL(
            error, CW_INVALID,
            "'%s' is for one layered sphere at the origin. Any other geometry is summed over frequencies, "
            "with no radial mesh and no time step; leave it out, and choose 'tolerance' or 'lmax'",
            key);
    if (scene->initial_E.call || scene->initial_H.call)
        return CW_FAIL(
            error, CW_INVALID,
            "'initial' fields need one layered sphere at the origin; with this geometry, launch them as an "
            "incident wave or from a current");
    return CW_OK;
}

static cw_status check_bodies(const cw_tree *tree, cw_error *error) {
    const double ball = tree->scene->radius;
    for (const cw_tree_body *body = tree->bodies; body < tree->bodies + tree->body_count; body++) {
        const bool layered = body->kind == CW_BODY_LAYERED;
        const double reach = cw_norm(body->center) + (layered ? body->radius : 0);
        if (ball > 0 && reach > ball * (1 + CW_TOUCHING))
            return CW_FAIL(
                error, CW_INVALID,
                "a part of 'geometry' reaches r = %.12g, beyond 'radius' = %.12g; make 'radius' larger, or "
                "leave it out",
                reach, ball);
        if (layered) CW_TRY(cw_body_check_passive(&body->layers, 0, error));
    }
    return CW_OK;
}

/* A region's medium at infinite frequency, as a geometry with no parts. */
static cw_geometry medium_of(const cw_tree *tree, int region) {
    const cw_geometry *given = &tree->scene->geometry;
    cw_geometry empty = {.background_eps = given->background_eps, .background_mu = given->background_mu};
    const cw_layer *layer = tree->regions[region].layer;
    if (!layer) return empty;
    cw_dispersion dispersion;
    cw_layer_dispersion(layer, CW_EPS_RADIAL, layer->outer, &dispersion);
    empty.background_eps = dispersion.high_frequency;
    cw_layer_dispersion(layer, CW_MU_RADIAL, layer->outer, &dispersion);
    empty.background_mu = dispersion.high_frequency;
    return empty;
}

/* Prepares one wave in time, as if its region's medium filled all space; past the last wave, none. */
static cw_status prepare_wave(cw_bromwich_shared *shared, size_t index, cw_pool *pool, cw_excitations *made,
                              cw_error *error) {
    const cw_tree *tree = &shared->tree;
    const bool any = index < tree->wave_count, incident = index < shared->scene.incident_count;
    const cw_geometry medium = medium_of(tree, any ? tree->wave_regions[index] : CW_OUTSIDE);
    const double bodies = cw_norm(tree->center) + tree->radius,
                 radius = fmax(shared->scene.radius, fmax(bodies, tree->reach));
    cw_body *body;
    cw_setting *setting;
    CW_ALLOCATE(pool, body, 1, error);
    CW_ALLOCATE(pool, setting, 1, error);
    CW_TRY(cw_body_new(&medium, radius, &shared->scene.observer, pool, body, error));
    *setting = (cw_setting){.body = body,
                            .radius = radius,
                            .duration = shared->scene.duration,
                            .tolerance = shared->scene.tolerance,
                            .interface_radius = bodies,
                            .threads = shared->scene.threads,
                            .observer = &shared->scene.observer,
                            .open = shared->scene.radius == 0};
    const cw_wave *wave = any ? cw_tree_wave(tree, index) : NULL;
    const cw_scene alone = {.incident = wave,
                            .incident_count = any && incident,
                            .sources = wave,
                            .source_count = any && !incident};
    return cw_excitations_new(&alone, setting, pool, made, error);
}

/* A dipole's peak counts where it meets the nearest surface, as it does for one sphere. */
static cw_status dipole_peak(const cw_bromwich_shared *shared, const cw_excitation *dipole, double *peak,
                             cw_error *error) {
    const double *position = dipole->wave->position;
    double nearest = INFINITY;
    for (const cw_tree_body *body = shared->tree.bodies; body < shared->tree.bodies + shared->tree.body_count;
         body++) {
        const double r = cw_distance(position, body->center);
        nearest = fmin(nearest, fabs(r - body->radius));
        for (size_t i = 0; i < body->layers.layer_count; i++)
            nearest = fmin(nearest, fabs(r - body->layers.layers[i].outer));
    }
    const double offset = nearest / sqrt(3),
                 point[3] = {position[0] + offset, position[1] + offset, position[2] + offset};
    const double begin = fmax(0, dipole->begin), length = fmax(0, dipole->end - begin);
    const int count = (int)fmin(PEAK_SAMPLES, 8 + 2 * length * dipole->spectrum.omega_max);
    for (int i = 0; i <= count; i++) {
        double value[3] = {0};
        const cw_field_query query = {
            .field = CW_FIELD_E, .time = begin + length * i / count, .count = 1, .points = point};
        CW_TRY(dipole->add_field(dipole, &query, 1, value, error));
        *peak = fmax(*peak, cw_norm(value));
    }
    return CW_OK;
}

static cw_status prepare_waves(cw_bromwich_shared *shared, cw_pool *pool, cw_info *info, cw_error *error) {
    const cw_tree *tree = &shared->tree;
    cw_excitations made;
    if (shared->scene.incident_count > CW_MAX_WAVES || shared->scene.source_count > CW_MAX_WAVES)
        return CW_FAIL(error, CW_LIMIT, "the scene has more waves or sources than the limit of %d",
                       CW_MAX_WAVES);
    // NOLINTNEXTLINE(bugprone-sizeof-expression): an array of pointers
    CW_ALLOCATE(pool, shared->excitations, tree->wave_count, error);
    CW_ALLOCATE(pool, shared->summed, tree->wave_count, error);
    if (tree->wave_count == 0) return prepare_wave(shared, 0, pool, &made, error); /* which warns */
    info->omega_min = INFINITY;
    for (size_t w = 0; w < tree->wave_count; w++) {
        CW_TRY(prepare_wave(shared, w, pool, &made, error));
        const cw_excitation *wave = shared->excitations[w] = made.list[0];
        const cw_layer *layer = tree->regions[tree->wave_regions[w]].layer;
        shared->summed[w] = !wave->add_field || (layer && layer->dispersive);
        if (!(wave->peak > 0)) continue;
        info->peak = fmax(info->peak, wave->peak);
        if (wave->wave->kind == CW_WAVE_DIPOLE && wave->add_field)
            CW_TRY(dipole_peak(shared, wave, &info->peak, error));
        info->omega_min =
            fmin(info->omega_min, cw_spectrum_quantile(&wave->spectrum, shared->scene.tolerance));
        info->omega_max = fmax(info->omega_max, wave->spectrum.omega_max);
    }
    info->omega_min = fmin(info->omega_min, info->omega_max);
    return CW_OK;
}

/* ---- The plan ---- */

static double bytes_of(const cw_bromwich_shared *shared) {
    const cw_cluster_plan *plan = &shared->plan;
    const double solution = plan->solution_bytes + 2.0 * (double)plan->unknowns * sizeof(double complex);
    const int at_once = plan->solve_flops > CW_LONG_SOLVE_FLOPS ? 1 : shared->scene.threads;
    return (double)shared->contour.count * solution + at_once * plan->solve_bytes;
}

static cw_status check_bytes(const cw_bromwich_shared *shared, cw_error *error) {
    if (bytes_of(shared) <= CW_MAX_BYTES) return CW_OK;
    return CW_FAIL(
        error, CW_LIMIT,
        "the solutions at %zu frequencies need %.3g GB, past the limit of %g GB; shorten 'duration', use a "
        "longer pulse, or raise 'tolerance'",
        shared->contour.count, bytes_of(shared) / 1e9, CW_MAX_BYTES / 1e9);
}

static cw_status make_plan(cw_bromwich_shared *shared, cw_pool *pool, cw_info *info, cw_error *error) {
    const cw_scene *scene = &shared->scene;
    const cw_contour *contour = &shared->contour;
    info->start = contour->origin;
    info->problems = contour->count;
    if (cw_is_large_sphere(scene)) {
        shared->solved = true;
        return cw_large_sphere_new(scene, contour, info->vector, pool, &shared->large_sphere, info, error);
    }
    const cw_cluster_request request = {
        .tree = &shared->tree,
        .frequency_count = contour->count,
        .frequencies = contour->frequencies,
        .tolerance = CW_DEGREE_SHARE * scene->tolerance,
        .amplification = contour->amplification,
        .lmax = scene->lmax,
        .threads = scene->threads,
        .observer = &scene->observer,
        .sources = {
            .in_time = true, .begin = contour->origin, .end = scene->duration, .taper = contour->taper}};
    size_t mode_count;
    CW_TRY(cw_cluster_plan_new(&request, pool, &shared->plan, error));
    CW_TRY(check_bytes(shared, error));
    CW_TRY(cw_cluster_settle(&shared->plan, pool, NULL, error));
    CW_TRY(check_bytes(shared, error));
    CW_TRY(cw_modes_all(shared->plan.lmax, pool, &mode_count, &shared->modes, error));
    CW_ALLOCATE(pool, shared->solutions, contour->count, error);
    CW_ALLOCATE(pool, shared->coefficients, shared->tree.body_count, error);
    CW_ALLOCATE(pool, shared->pools, contour->count + 1, error);
    info->lmax = shared->plan.lmax;
    info->unknowns = shared->plan.unknowns;
    info->bytes = bytes_of(shared);
    return CW_OK;
}

/* ---- The solves ---- */

typedef struct {
    cw_bromwich_shared *shared;
    size_t length, link; /* of each chain; the place in it */
    cw_cluster_options options;
} solving;

static cw_status solve_link(void *context, size_t chain, int thread, cw_error *error) {
    (void)thread;
    const solving *job = context;
    cw_bromwich_shared *shared = job->shared;
    const size_t k = chain * job->length + job->link;
    if (k >= shared->contour.count || shared->solutions[k].plan) return CW_OK;
    cw_cluster_options options = job->options;
    cw_cluster solution;
    options.start = job->link > 0 ? &shared->solutions[k - 1] : NULL;
    cw_pool_release(&shared->pools[k]);
    CW_TRY(cw_cluster_solve(&shared->plan, &shared->contour.frequencies[k], &options, &shared->pools[k],
                            &solution, error));
    shared->solutions[k] = solution;
    return CW_OK;
}

/* The progress within one long solve, as a part of all. */
typedef struct {
    const cw_observer *observer;
    double done, share;
} stretch;

static bool report_within(void *user, double fraction) {
    const stretch *part = user;
    return !part->observer->progress ||
           part->observer->progress(part->observer->user, part->done + fraction * part->share);
}

static cw_status solve_all(cw_bromwich_shared *shared, cw_error *error) {
    const size_t count = shared->contour.count;
    const int threads = shared->scene.threads;
    stretch part = {&shared->scene.observer, 0, 1 / (double)count};
    const cw_observer within = {.progress = report_within, .user = &part};
    solving job = {shared, (count + CW_CHAINS - 1) / CW_CHAINS, 0, {0}};
    const bool long_solves = shared->plan.solve_flops > CW_LONG_SOLVE_FLOPS;
    if (long_solves) job.options = (cw_cluster_options){.threads = threads, .observer = &within};
    for (; job.link < job.length; job.link++) {
        part.done = (double)job.link / (double)job.length;
        CW_TRY(cw_progress(part.observer, part.done, error));
        if (!long_solves) CW_TRY(cw_parallel(threads, CW_CHAINS, solve_link, &job, error));
        for (size_t chain = 0; long_solves && chain * job.length + job.link < count; chain++) {
            const size_t chains = (count - job.link + job.length - 1) / job.length;
            part.share = 1 / (double)(job.length * chains);
            CW_TRY(solve_link(&job, chain, 0, error));
            part.done += part.share;
        }
    }
    return CW_OK;
}

/* Turns a body's coefficients to real harmonics, and puts the frequencies of each mode side by side. */
static cw_status gather_body(cw_bromwich_shared *shared, size_t body, bool outside, cw_pool *pool,
                             cw_error *error) {
    CW_SCRATCH(scratch);
    const cw_scatterer *scatterer = shared->solutions->bodies[body].scatterer;
    const size_t count = cw_multipole_count(scatterer->lmax), walls = outside ? 1 : scatterer->wall_count;
    const size_t terms = shared->contour.count * walls;
    double complex *real, *gathered;
    CW_ALLOCATE(&scratch, real, count, error);
    CW_ALLOCATE(pool, gathered, count * terms, error);
    for (size_t term = 0; term < terms; term++) {
        const cw_cluster_body *solved = &shared->solutions[term / walls].bodies[body];
        cw_multipoles_to_real(scatterer->lmax,
                              (outside ? solved->leaving : solved->arriving) + term % walls * count, real);
        double complex *to = gathered + term;
        for (int l = 1; l <= scatterer->lmax; l++)
            for (int polarization = 0; polarization < 2; polarization++)
                for (int m = -l; m <= l; m++, to += terms) *to = real[cw_multipole_index(l, m, polarization)];
    }
    shared->coefficients[body][outside] = gathered;
    return CW_OK;
}

static void warn_if_coarse(const cw_bromwich_shared *shared) {
    double errors = 0, peaks = 0;
    for (size_t k = 0; k < shared->contour.count; k++) {
        errors += shared->solutions[k].error;
        peaks += shared->solutions[k].peak;
    }
    if (!(errors > shared->scene.tolerance * peaks)) return;
    char accept[64] = "";
    if (5 * errors / peaks <= CW_MAX_TOLERANCE)
        (void)snprintf(accept, sizeof accept, ", or accept it with tolerance = 1e%d",
                       (int)ceil(log10(3 * errors / peaks)));
    cw_warn(&shared->scene.observer,
            "with degrees up to %d the fields may err by %.1e of their peak, past the tolerance of %g; %s%s",
            shared->plan.lmax, errors / peaks, shared->scene.tolerance,
            shared->scene.lmax ? "raise 'lmax' or leave it out" : "widen the narrowest gaps", accept);
}

cw_status cw_bromwich_solve(cw_bromwich_shared *shared, cw_error *error) {
    if (shared->solved || shared->contour.count == 0) return CW_OK;
    CW_TRY(solve_all(shared, error));
    cw_pool *pool = &shared->pools[shared->contour.count];
    cw_pool_release(pool);
    for (size_t body = 0; body < shared->tree.body_count; body++) {
        CW_TRY(gather_body(shared, body, true, pool, error));
        if (shared->tree.bodies[body].kind == CW_BODY_LAYERED)
            CW_TRY(gather_body(shared, body, false, pool, error));
    }
    shared->solved = true;
    warn_if_coarse(shared);
    return cw_progress(&shared->scene.observer, 1, error);
}

/* ---- The field and its copies ---- */

static cw_status advance(cw_fields *fields, double time, cw_error *error) {
    (void)error;
    cw_bromwich *self = (cw_bromwich *)fields;
    fields->time = time;
    cw_contour_weights(&self->shared->contour, time, self->weights);
    return CW_OK;
}

static void release(cw_fields *fields) {
    cw_bromwich *self = (cw_bromwich *)fields;
    cw_bromwich_shared *shared = self->shared;
    if (self->is_original) {
        for (size_t k = 0; shared->pools && k <= shared->contour.count; k++)
            cw_pool_release(&shared->pools[k]);
        cw_pool_release(&shared->cache_pool);
        (void)pthread_mutex_destroy(&shared->lock);
    }
    cw_pool pool = self->pool;
    cw_pool_release(&pool);
}

static cw_status start_at(cw_bromwich *self, double time, cw_error *error) {
    CW_ALLOCATE(&self->pool, self->weights, self->shared->contour.count, error);
    CW_TRY(cw_bromwich_describe(self, error));
    return advance(&self->fields, time, error);
}

static cw_status keep_if_built(cw_status status, cw_bromwich *self, cw_fields **fields) {
    *fields = status == CW_OK ? &self->fields : NULL;
    if (status != CW_OK) release(&self->fields);
    return status;
}

static cw_status replay(const cw_fields *fields, double time, cw_fields **copy, cw_error *error) {
    cw_pool pool = {0};
    cw_bromwich *self;
    CW_ALLOCATE(&pool, self, 1, error);
    *self = (cw_bromwich){.fields = *fields, .pool = pool, .shared = ((const cw_bromwich *)fields)->shared};
    return keep_if_built(start_at(self, time, error), self, copy);
}

/* An exact copy costs nothing. */
static cw_status sketch(const cw_fields *fields, double tolerance, cw_fields **copy, cw_error *error) {
    (void)tolerance;
    return replay(fields, 0, copy, error);
}

static cw_status build(cw_bromwich *self, cw_error *error) {
    static const cw_fields_methods METHODS = {
        .advance = advance, .sketch = sketch, .replay = replay, .free = release};
    cw_bromwich_shared *shared = self->shared;
    const cw_scene *scene = &shared->scene;
    cw_fields *fields = &self->fields;
    *fields =
        (cw_fields){.methods = &METHODS,
                    .solver = cw_is_large_sphere(scene) ? "Mie series, summed over frequencies"
                                                        : "multiple scattering, summed over frequencies",
                    .info = {.radius = scene->radius,
                             .duration = scene->duration,
                             .tolerance = scene->tolerance,
                             .threads = scene->threads,
                             .vector = cw_lanes_vector()},
                    .scene = scene,
                    .measures = cw_is_large_sphere(scene) ? &cw_large_sphere_measures : &cw_bromwich_measures,
                    .observer = &scene->observer,
                    .radius = scene->radius > 0 ? scene->radius : INFINITY};
    if (scene->vector != CW_VECTOR_AUTO && scene->vector < fields->info.vector)
        fields->info.vector = scene->vector;
    cw_geometry_background(&scene->geometry, &fields->background_eps, &fields->background_mu);
    if (cimag(fields->background_eps) != 0 || cimag(fields->background_mu) != 0)
        return CW_FAIL(error, CW_INVALID, "in time the background must have no loss");
    CW_TRY(check_keys(scene, error));
    CW_TRY(cw_tree_new(scene, &self->pool, &shared->tree, error));
    CW_TRY(check_bodies(&shared->tree, error));
    fields->reach = shared->tree.reach;
    CW_TRY(prepare_waves(shared, &self->pool, &fields->info, error));
    const double amplification = cw_is_large_sphere(scene)
                                     ? fmin(CW_SERIES_AMPLIFICATION, scene->tolerance / CW_SERIES_FLOOR)
                                     : fmin(CW_MOST_AMPLIFICATION, scene->tolerance / CW_SOLVE_FLOOR);
    CW_TRY(cw_contour_new(&shared->tree, shared->excitations, shared->summed, amplification, &self->pool,
                          &shared->contour, error));
    if (shared->contour.count > 0) CW_TRY(make_plan(shared, &self->pool, &fields->info, error));
    return start_at(self, 0, error);
}

cw_status cw_bromwich_new(const cw_scene *scene, cw_fields **fields, cw_error *error) {
    cw_pool pool = {0};
    struct {
        cw_bromwich self;
        cw_bromwich_shared shared;
    } * both;
    CW_ALLOCATE(&pool, both, 1, error);
    both->self = (cw_bromwich){.pool = pool, .shared = &both->shared, .is_original = true};
    both->shared.scene = *scene;
    both->shared.lock = (pthread_mutex_t)PTHREAD_MUTEX_INITIALIZER;
    return keep_if_built(build(&both->self, error), &both->self, fields);
}
