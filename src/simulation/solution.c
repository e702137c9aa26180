/* Planning and solving a scene at real frequencies. */
#include "simulation/solution_parts.h"

#include "base/host.h"
#include "base/parallel.h"
#include "media/passivity.h"
#include "numerics/complex_vector.h"
#include "numerics/vector.h"

/* A series costs its degree for each plane wave, and a cluster's sphere about a tenth of the degree's square,
 * in vector code. Powers are sums over pairs of series, so their number stays small. */
enum { MAX_SERIES_WAVES = 16 };

static const cw_observer DEAF = {0};

static cw_status check_request(const cw_solution_request *request, cw_error *error) {
    const cw_scene *scene = request->scene;
    for (size_t i = 0; i < request->count; i++)
        if (!(request->omegas[i] > 0 && isfinite(request->omegas[i])))
            return CW_FAIL(error, CW_INVALID, "'omega' must be a finite number above 0");
    if (scene->tolerance != 0 &&
        !(scene->tolerance >= CW_MIN_TOLERANCE && scene->tolerance <= CW_MAX_TOLERANCE))
        return CW_FAIL(error, CW_INVALID, "'tolerance' must be from %g to %g", CW_MIN_TOLERANCE,
                       CW_MAX_TOLERANCE);
    if (scene->lmax < 0 || scene->lmax > CW_MAX_SERIES_DEGREE)
        return CW_FAIL(error, CW_LIMIT, "'lmax' must be from 1 to the limit of %d, or 0 to choose it",
                       CW_MAX_SERIES_DEGREE);
    if (scene->threads < 0) return CW_FAIL(error, CW_INVALID, "'threads' must be 0 or more");
    return cw_geometry_check_background(&scene->geometry, error);
}

/* Makes the sources and sets `by_series`, if the scene suits series. */
static cw_status try_series(cw_solution_plan *plan, const cw_solution_request *request, cw_pool *pool,
                            cw_error *error) {
    const cw_tree *tree = &plan->tree;
    if (tree->body_count > 1 || (tree->body_count == 1 && tree->bodies->kind != CW_BODY_LAYERED))
        return CW_OK;
    size_t count = 0;
    for (size_t w = 0; w < tree->wave_count; w++) {
        const cw_wave *wave = cw_tree_wave(tree, w);
        if (wave->kind != CW_WAVE_PLANES && wave->kind != CW_WAVE_DIPOLE) return CW_OK;
        count += wave->kind == CW_WAVE_PLANES ? wave->plane_count : 1;
        if (count > MAX_SERIES_WAVES) return CW_OK;
    }
    cw_source_request own = request->sources;
    own.tolerance = plan->scene.tolerance;
    own.observer = &plan->scene.observer;
    own.background = cw_region_medium(tree, CW_OUTSIDE, request->omegas[0]);
    const cw_source **sources;
    // NOLINTNEXTLINE(bugprone-sizeof-expression): an array of pointers
    CW_ALLOCATE(pool, sources, tree->wave_count, error);
    for (size_t w = 0; w < tree->wave_count; w++) {
        CW_TRY(cw_source_new(cw_tree_wave(tree, w), &own, pool, &sources[w], error));
        if (!sources[w]->planes && !sources[w]->dipole) return CW_OK;
        const cw_tone tone = cw_steady_tone(own.background);
        for (size_t i = 0; sources[w]->planes && i < sources[w]->plane_count; i++) {
            cw_plane_phasor plane;
            sources[w]->planes(sources[w], &tone, i, 1, &plane);
            if (!cw_is_real_vector(plane.direction)) return CW_OK;
        }
    }
    plan->sources = sources;
    plan->by_series = true;
    return CW_OK;
}

cw_status cw_solution_plan_cluster(cw_solution_plan *plan, const cw_source_request *sources, cw_pool *pool,
                                   cw_error *error) {
    const cw_scene *scene = &plan->scene;
    const cw_cluster_request own = {.tree = &plan->tree,
                                    .frequency_count = plan->count,
                                    .frequencies = plan->frequencies,
                                    .tolerance = scene->tolerance,
                                    .lmax = scene->lmax,
                                    .threads = scene->threads,
                                    .observer = &scene->observer,
                                    .sources = *sources,
                                    .dipole_tails = scene->lmax == 0,
                                    .far_only = plan->far_only};
    CW_TRY(cw_cluster_plan_new(&own, pool, &plan->cluster, error));
    CW_TRY(cw_cluster_settle(&plan->cluster, pool, plan->count == 1 ? &plan->settled : NULL, error));
    plan->sources = plan->cluster.sources;
    return CW_OK;
}

cw_status cw_solution_plan_begin(const cw_solution_request *request, cw_pool *pool, cw_solution_plan **made,
                                 cw_error *error) {
    CW_TRY(check_request(request, error));
    cw_solution_plan *plan;
    CW_ALLOCATE(pool, plan, 1, error);
    CW_ALLOCATE(pool, plan->frequencies, request->count, error);
    plan->scene = *request->scene;
    if (plan->scene.tolerance == 0) plan->scene.tolerance = 1e-6;
    plan->scene.threads = cw_thread_count(plan->scene.threads);
    if (plan->scene.threads > CW_MAX_THREADS) plan->scene.threads = CW_MAX_THREADS;
    CW_TRY(cw_tree_new(&plan->scene, pool, &plan->tree, error));
    plan->count = request->count;
    plan->far_only = request->far_only;
    for (size_t i = 0; i < plan->count; i++) {
        plan->frequencies[i] = (cw_cluster_frequency){request->omegas[i], .weight = 1};
        for (size_t body = 0; body < plan->tree.body_count; body++)
            CW_TRY(cw_body_check_passive(&plan->tree.bodies[body].layers, request->omegas[i], error));
        if (request->signals)
            plan->frequencies[i].drive.signals = request->signals + i * plan->tree.wave_count;
    }
    *made = plan;
    return CW_OK;
}

cw_status cw_solution_plan_new(const cw_solution_request *request, cw_pool *pool,
                               const cw_solution_plan **made, cw_error *error) {
    cw_solution_plan *plan;
    CW_TRY(cw_solution_plan_begin(request, pool, &plan, error));
    *made = plan;
    CW_TRY(try_series(plan, request, pool, error));
    return plan->by_series ? CW_OK : cw_solution_plan_cluster(plan, &request->sources, pool, error);
}

static cw_status set_tones(cw_solution *solution, const cw_cluster_frequency *frequency, cw_pool *pool,
                           cw_error *error) {
    const cw_solution_plan *plan = solution->plan;
    cw_solution_facts *facts = &solution->facts;
    CW_ALLOCATE(pool, solution->tones, facts->wave_count, error);
    for (size_t w = 0; w < facts->wave_count; w++) {
        cw_tone *tone = &solution->tones[w];
        *tone = cw_steady_tone(cw_region_medium(&plan->tree, plan->tree.wave_regions[w], facts->omega));
        if (frequency->drive.signals) memcpy(tone->signal, frequency->drive.signals[w], sizeof tone->signal);
        const cw_source *source = plan->sources[w];
        if (source->dipole) facts->dipole_count++;
        if (facts->wave_count > 1 || !source->planes || source->plane_count != 1) continue;
        source->planes(source, tone, 0, 1, &facts->plane);
        facts->one_plane = cw_is_real_vector(facts->plane.direction);
    }
    return CW_OK;
}

static cw_status solve_cluster(cw_solution *solution, size_t index, bool own_thread, cw_pool *pool,
                               cw_error *error) {
    const cw_solution_plan *plan = solution->plan;
    solution->cluster = &plan->settled;
    if (plan->count > 1) {
        cw_cluster *cluster;
        CW_ALLOCATE(pool, cluster, 1, error);
        const cw_cluster_options options = {.threads = plan->scene.threads, .observer = solution->observer};
        CW_TRY(cw_cluster_solve(&plan->cluster, &plan->frequencies[index], own_thread ? &options : NULL, pool,
                                cluster, error));
        solution->cluster = cluster;
    }
    solution->facts.lmax = plan->cluster.lmax;
    solution->facts.bytes = plan->cluster.solution_bytes;
    if (solution->cluster->peak > 0)
        solution->facts.error = solution->cluster->error / solution->cluster->peak;
    cw_solution_check_error(solution, "the field", solution->cluster->rounding,
                            "a sharp resonance magnifies rounding");
    return CW_OK;
}

cw_status cw_solution_solve(const cw_solution_plan *plan, size_t index, bool own_thread, cw_pool *pool,
                            cw_solution **made, cw_error *error) {
    const double omega = creal(plan->frequencies[index].omega);
    cw_solution *solution;
    CW_ALLOCATE(pool, solution, 1, error);
    *solution = (cw_solution){.plan = plan,
                              .observer = own_thread ? &plan->scene.observer : &DEAF,
                              .facts = {omega, cw_region_medium(&plan->tree, CW_OUTSIDE, omega),
                                        .wave_count = plan->tree.wave_count}};
    *made = solution;
    CW_TRY(set_tones(solution, &plan->frequencies[index], pool, error));
    if (!plan->by_series) CW_TRY(solve_cluster(solution, index, own_thread, pool, error));
    return cw_solution_add_series(solution, pool, error);
}

const cw_solution_facts *cw_solution_about(const cw_solution *solution) {
    return &solution->facts;
}

void cw_solution_check_error(const cw_solution *solution, const char *result, double relative_error,
                             const char *reason) {
    if (relative_error <= solution->plan->scene.tolerance) return;
    const double power = pow(10, ceil(log10(relative_error)));
    if (power <= CW_MAX_TOLERANCE)
        cw_warn(
            solution->observer,
            "at omega = %.10g, %s may be off by %.0e of its size, as %s; set tolerance = %g to accept that",
            solution->facts.omega, result, relative_error, reason, power);
    else
        cw_warn(solution->observer, "at omega = %.10g, %s may have no right digit, as %s",
                solution->facts.omega, result, reason);
}

cw_status cw_solution_new(const cw_scene *scene, double omega, cw_solution **solution, cw_error *error) {
    CW_PUBLIC_CALL(error);
    if (solution) *solution = NULL;
    if (!scene || !solution)
        return CW_FAIL(error, CW_INVALID, "solving needs a scene, and a place for the solution");
    CW_SCRATCH(pool);
    const cw_solution_plan *plan;
    cw_solution *made;
    CW_TRY(cw_solution_plan_new(&(cw_solution_request){scene, 1, .omegas = &omega}, &pool, &plan, error));
    CW_TRY(cw_solution_solve(plan, 0, true, &pool, &made, error));
    made->pool = pool;
    pool = (cw_pool){0};
    *solution = made;
    return CW_OK;
}

void cw_solution_free(cw_solution *solution) {
    if (!solution) return;
    cw_pool pool = solution->pool;
    cw_pool_release(&pool);
}
