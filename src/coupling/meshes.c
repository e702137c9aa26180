/* A cluster's bodies of revolution: fitting their meshes to the waves, and binding them to what arrives. */
#include "coupling/internal.h"
#include "coupling/tuning.h"
#include "numerics/vector.h"

/* What neighbours will send is not known at first, so a coarse mesh serves to find it. */
static const double FIRST_ACCURACY = 1e-3;

/* A dipole within this many radii of a ball's centre would need degree 34 there for six digits, in every
 * azimuthal order. */
static const double NEAR = 1.5;

bool cw_is_near_dipole(const cw_tree *tree, size_t body, size_t wave) {
    const cw_tree_body *own = &tree->bodies[body];
    const cw_wave *given = cw_tree_wave(tree, wave);
    return own->assembly && given->kind == CW_WAVE_DIPOLE && tree->wave_regions[wave] == own->region &&
           cw_distance(given->position, own->center) < NEAR * own->radius;
}

/* `signals` is by wave, or NULL for steady ones. */
static cw_tone tone_of(const cw_uniform *medium, const double complex (*signals)[2], size_t wave) {
    return signals ? (cw_tone){*medium, {signals[wave][0], signals[wave][1]}} : cw_steady_tone(*medium);
}

static cw_status list_dipoles(const cw_cluster_plan *plan, size_t body, const double complex (*signals)[2],
                              cw_pool *pool, cw_arrival *arrival, cw_error *error) {
    cw_dipole_phasor *dipoles;
    CW_ALLOCATE(pool, dipoles, plan->request.tree->wave_count, error);
    arrival->dipoles = dipoles;
    for (size_t w = 0; w < plan->request.tree->wave_count; w++) {
        const cw_tone tone = tone_of(&arrival->outside, signals, w);
        if (cw_is_near_dipole(plan->request.tree, body, w))
            dipoles[arrival->dipole_count++] = plan->sources[w]->dipole(plan->sources[w], &tone);
    }
    return CW_OK;
}

cw_status cw_cluster_plan_mesh(const cw_cluster_request *request, size_t body, cw_pool *pool,
                               cw_cluster_member *member, cw_error *error) {
    const cw_tree *tree = request->tree;
    const cw_revolution_request own = {.assembly = tree->bodies[body].assembly,
                                       .coupled = tree->body_count > 1,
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
    *arrival =
        (cw_arrival){basis.medium, cw_cluster_accuracy(plan, frequency), basis.lmax, .arriving = arriving};
    CW_TRY(list_dipoles(plan, body, frequency->drive.signals, pool, arrival, error));
    if (tree->body_count > 1 && tree->wave_count > 0)
        arrival->accuracy = fmax(arrival->accuracy, FIRST_ACCURACY);
    if (tree->body_count > 1 || tree->wave_count == 0) return cw_add_speckle(&basis, 1, arriving, error);
    for (size_t w = 0; w < tree->wave_count; w++) {
        const cw_tone tone = tone_of(&basis.medium, frequency->drive.signals, w);
        if (cw_is_near_dipole(tree, body, w)) continue;
        CW_TRY(plan->sources[w]->multipoles(plan->sources[w], &tone, &basis, CW_REGULAR, arriving, error));
    }
    return CW_OK;
}

static cw_status adopt(cw_cluster_plan *plan, cw_pool *pool, cw_error *error) {
    const struct cw_cluster_parts *parts = plan->parts;
    for (size_t b = 0; b < plan->request.tree->body_count; b++) {
        if (!parts->members[b].revolution) continue;
        const int wanted = cw_revolution_cost_of(parts->members[b].revolution).degree + CW_SPARE_DEGREES;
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
    // NOLINTNEXTLINE(bugprone-sizeof-expression): a list of pointers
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

/* With `dipoles_alone`, nothing else arrives, and `*bound` stays as it is if the body has no near dipole. */
static cw_status bind_body(const cw_cluster_system *system, const cw_cluster *solution, size_t body,
                           bool dipoles_alone, const cw_observer *observer, cw_pool *pool,
                           const cw_scatterer **bound, cw_error *error) {
    CW_SCRATCH(scratch);
    const cw_basis *basis = &system->scatterers[body]->walls->basis;
    cw_arrival arrival = {basis->medium, system->accuracy, basis->lmax,
                          .arriving = solution->bodies[body].arriving};
    CW_TRY(list_dipoles(system->plan, body, solution->signals, &scratch, &arrival, error));
    if (dipoles_alone && arrival.dipole_count == 0) return CW_OK;
    if (dipoles_alone) CW_ALLOCATE(&scratch, arrival.arriving, cw_multipole_count(basis->lmax), error);
    return cw_revolution_bind(system->scatterers[body], &arrival, observer, pool, bound, error);
}

/* Sets `*leaving` to what bodies send out for their near dipoles alone, or to NULL if none has any. */
static cw_status answer_dipoles(const cw_cluster_system *system, const cw_cluster *solution,
                                const cw_observer *observer, cw_pool *pool, double complex **leaving,
                                cw_error *error) {
    const struct cw_cluster_parts *parts = system->plan->parts;
    *leaving = NULL;
    for (size_t b = 0; b < system->plan->request.tree->body_count; b++) {
        CW_SCRATCH(scratch);
        const cw_scatterer *bound = NULL;
        if (parts->members[b].revolution)
            CW_TRY(bind_body(system, solution, b, true, observer, &scratch, &bound, error));
        if (!bound) continue;
        if (!*leaving) CW_ALLOCATE(pool, *leaving, system->plan->unknowns, error);
        CW_TRY(
            bound->apply(bound, NULL, *leaving + parts->walls[parts->members[b].first_wall].offset, error));
    }
    return CW_OK;
}

cw_status cw_cluster_iterate_bound(const cw_cluster_system *system, const cw_cluster_options *options,
                                   cw_cluster *solution, cw_cluster_body *bodies, double complex *arriving,
                                   double complex *leaving, double *residual, cw_pool *pool,
                                   cw_error *error) {
    const cw_cluster_plan *plan = system->plan;
    if (plan->request.tree->body_count == 1 && plan->parts->members->revolution) {
        *residual = 0;
        CW_TRY(bind_body(system, solution, 0, false, options->observer, pool, &bodies->scatterer, error));
        return bodies->scatterer->apply(bodies->scatterer, arriving, leaving, error);
    }
    CW_SCRATCH(scratch);
    double complex *answers;
    cw_network_space space;
    CW_TRY(answer_dipoles(system, solution, options->observer, &scratch, &answers, error));
    if (answers && system->exact.link_count > 0) {
        CW_TRY(cw_network_space_new(&system->exact, options->threads, &scratch, &space, error));
        CW_TRY(cw_network_apply(&space, answers, arriving, error));
    }
    CW_TRY(cw_cluster_iterate(system, options, options->start != NULL, arriving, leaving, residual,
                              &solution->iterations, error));
    for (size_t i = 0; answers && i < plan->unknowns; i++) leaving[i] += answers[i];
    for (size_t b = 0; b < plan->request.tree->body_count; b++)
        if (plan->parts->members[b].revolution)
            CW_TRY(
                bind_body(system, solution, b, false, options->observer, pool, &bodies[b].scatterer, error));
    return CW_OK;
}
