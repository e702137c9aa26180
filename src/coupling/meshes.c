/* A cluster's bodies of revolution: fitting their meshes to the waves, and binding them to what arrives. */
#include "coupling/internal.h"
#include "coupling/tuning.h"
#include "numerics/spherical_waves.h"

#include <math.h>

/* What neighbours will send is not known at first, so a coarse mesh serves to find it. */
static const double FIRST_ACCURACY = 1e-3;

cw_status cw_cluster_plan_mesh(const cw_cluster_request *request, size_t body, cw_pool *pool,
                               cw_cluster_member *member, cw_error *error) {
    const cw_tree *tree = request->tree;
    const cw_revolution_request own = {.assembly = tree->bodies[body].assembly,
                                       .matrix = tree->body_count > 1 || tree->wave_count == 0,
                                       .far_only = request->far_only || tree->wave_count == 0,
                                       .tolerance = request->tolerance,
                                       .threads = request->threads,
                                       .observer = request->observer};
    CW_TRY(cw_revolution_new(&own, pool, &member->revolution, error));
    member->plan = cw_revolution_plan(member->revolution);
    return CW_OK;
}

const cw_revolution *cw_cluster_revolution(const cw_cluster_plan *plan, size_t body) {
    return plan->parts ? plan->parts->members[body].revolution : NULL;
}

/* The direct waves at a lone body. For any other, or without waves, ones from all sides. */
static cw_status first_arrival(const cw_cluster_plan *plan, size_t body,
                               const cw_cluster_frequency *frequency, cw_pool *pool, cw_arrival *arrival,
                               cw_error *error) {
    const cw_tree *tree = plan->request.tree;
    const cw_tree_body *own = &tree->bodies[body];
    const cw_basis basis = {{own->center[0], own->center[1], own->center[2]},
                            own->radius,
                            cw_region_medium(tree, own->region, frequency->omega),
                            plan->degrees[body]};
    double complex *arriving;
    CW_ALLOCATE(pool, arriving, cw_multipole_count(basis.lmax), error);
    *arrival = (cw_arrival){basis.medium, cw_cluster_accuracy(plan, frequency), basis.lmax, arriving};
    if (tree->body_count > 1 && tree->wave_count > 0)
        arrival->accuracy = fmax(arrival->accuracy, FIRST_ACCURACY);
    if (tree->body_count > 1 || tree->wave_count == 0) return cw_add_speckle(&basis, 1, arriving, error);
    for (size_t w = 0; w < tree->wave_count; w++) {
        cw_tone tone = cw_steady_tone(basis.medium);
        for (int i = 0; i < 2 && frequency->drive.signals; i++)
            tone.signal[i] = frequency->drive.signals[w][i];
        CW_TRY(plan->sources[w]->multipoles(plan->sources[w], &tone, &basis, CW_REGULAR, arriving, error));
    }
    return CW_OK;
}

/* A body's degree goes past what leaves it, so that the measure of its truncation sees the end. */
static cw_status adopt(cw_cluster_plan *plan, cw_pool *pool, cw_error *error) {
    const struct cw_cluster_parts *parts = plan->parts;
    for (size_t b = 0; b < plan->request.tree->body_count; b++) {
        if (!parts->members[b].revolution) continue;
        const int wanted = cw_revolution_cost_of(parts->members[b].revolution).degree + 2;
        parts->degrees[b] = (int)fmax(parts->degrees[b], fmin(wanted, parts->members[b].most));
    }
    return cw_cluster_adopt_degrees(plan, pool, error);
}

cw_status cw_cluster_fit_meshes(cw_cluster_plan *plan, size_t count,
                                const cw_cluster_frequency *const *frequencies, cw_pool *pool,
                                cw_error *error) {
    bool any = false;
    for (size_t b = 0; b < plan->request.tree->body_count; b++) {
        if (!plan->parts->members[b].revolution) continue;
        CW_SCRATCH(scratch);
        cw_arrival arrivals[CW_MOST_PILOTS];
        for (size_t i = 0; i < count; i++)
            CW_TRY(first_arrival(plan, b, frequencies[i], &scratch, &arrivals[i], error));
        CW_TRY(cw_revolution_fit(plan->parts->members[b].revolution, count, arrivals, pool, error));
        any = true;
    }
    return any ? adopt(plan, pool, error) : CW_OK;
}

cw_status cw_cluster_refit_meshes(cw_cluster_plan *plan, size_t count, const cw_cluster *solutions,
                                  cw_pool *pool, bool *changed, cw_error *error) {
    CW_SCRATCH(scratch);
    const cw_scatterer **bound;
    CW_ALLOCATE(&scratch, bound, count, error);
    *changed = false;
    for (size_t b = 0; b < plan->request.tree->body_count; b++) {
        if (!plan->parts->members[b].revolution) continue;
        bool own;
        for (size_t i = 0; i < count; i++) bound[i] = solutions[i].bodies[b].scatterer;
        CW_TRY(cw_revolution_refit(plan->parts->members[b].revolution, count, bound, pool, &own, error));
        *changed |= own;
    }
    return *changed ? adopt(plan, pool, error) : CW_OK;
}

cw_status cw_cluster_bind(const cw_cluster_system *system, const cw_observer *observer, cw_pool *pool,
                          cw_cluster_body *bodies, cw_error *error) {
    for (size_t b = 0; b < system->plan->request.tree->body_count; b++)
        if (system->plan->parts->members[b].revolution)
            CW_TRY(cw_revolution_bind(system->scatterers[b], bodies[b].arriving, system->accuracy, observer,
                                      pool, &bodies[b].scatterer, error));
    return CW_OK;
}
