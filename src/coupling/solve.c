/* A cluster at one frequency: its scatterers and links, and then a solution for each drive. */
#include "base/parallel.h"
#include "coupling/internal.h"
#include "coupling/tuning.h"
#include "numerics/spherical_waves.h"
#include "numerics/vector.h"

/* Tasks that allocate: each thread has a pool, which joins the caller's when all are done. */
typedef struct {
    cw_cluster_system *system;
    cw_terminal *terminals;
    const cw_observer *observer;
    cw_pool kept[CW_MAX_THREADS], temporary[CW_MAX_THREADS];
} assembly;

static cw_status weigh(const cw_basis *basis, cw_multipole_kind kind, double admittance,
                       cw_mode_profile *profiles, double *weights, cw_error *error) {
    CW_TRY(cw_multipole_profiles(basis, kind, 1, &basis->radius, profiles, error));
    for (int l = 1; l <= basis->lmax; l++)
        for (int p = 0; p < 2; p++) {
            const cw_mode_profile *own = &profiles[cw_degree_index(l, p)];
            const double beta = l * (l + 1.0), along = beta * cw_abs_squared(own->phi);
            const double across = cw_abs_squared(own->radial) + beta * cw_abs_squared(own->psi);
            const double E = p == CW_ELECTRIC ? across : along, H = p == CW_ELECTRIC ? along : across;
            weights[cw_degree_index(l, p)] = sqrt((E + H / (admittance * admittance)) / (8 * CW_PI));
        }
    return CW_OK;
}

/* See cw_terminal. */
static void find_gains(const cw_scatterer *scatterer, const cw_wall_weights *weights, size_t wall,
                       double *gain) {
    const size_t walls = scatterer->wall_count, count = 2 * (size_t)scatterer->lmax;
    double most = 1;
    for (size_t i = count; i-- > 0;) {
        for (size_t to = 0; to < walls; to++)
            most = fmax(most, cw_size_of(scatterer->diagonal[(to * walls + wall) * count + i]) *
                                  weights[to].leaving[i] / weights[wall].arriving[i]);
        gain[i / 2 + 1] = most;
    }
}

static cw_status assemble_body(void *context, size_t b, int thread, cw_error *error) {
    assembly *self = context;
    const cw_cluster_system *system = self->system;
    const struct cw_cluster_parts *parts = system->plan->parts;
    const cw_cluster_member *member = &parts->members[b];
    const cw_cluster_wall *walls = parts->walls + member->first_wall;
    const int lmax = parts->degrees[b];
    CW_TRY(member->plan->at(member->plan, &system->media[walls->region], lmax, self->observer,
                            &self->kept[thread], &system->scatterers[b], error));
    const cw_scatterer *scatterer = system->scatterers[b];
    cw_wall_weights *weights = system->weights + member->first_wall;
    const double admittance = cabs(system->media[CW_OUTSIDE].admittance);
    cw_mode_profile *profiles;
    double *numbers;
    CW_ALLOCATE(&self->temporary[thread], profiles, 2 * lmax, error);
    CW_ALLOCATE(&self->temporary[thread], numbers, member->wall_count * (5 * (size_t)lmax + 1), error);
    for (size_t w = 0; w < member->wall_count; w++, numbers += 4 * (size_t)lmax) {
        const cw_basis *basis = &scatterer->walls[w].basis;
        const bool concave = walls[w].concave;
        weights[w] = (cw_wall_weights){numbers, numbers + 2 * (size_t)lmax};
        CW_TRY(weigh(basis, concave ? CW_OUTGOING : CW_REGULAR, admittance, profiles, weights[w].arriving,
                     error));
        CW_TRY(weigh(basis, concave ? CW_REGULAR : CW_OUTGOING, admittance, profiles, weights[w].leaving,
                     error));
        for (int l = 1; system->scales && l <= lmax; l++)
            for (size_t i = cw_multipole_index(l, -l, 0); i <= cw_multipole_index(l, l, 1); i++)
                system->scales[walls[w].offset + i] = weights[w].leaving[cw_degree_index(l, (int)(i % 2))];
    }
    for (size_t w = 0; w < member->wall_count; w++, numbers += lmax + 1) {
        if (scatterer->diagonal) find_gains(scatterer, weights, w, numbers);
        self->terminals[member->first_wall + w] = (cw_terminal){
            scatterer->walls[w].basis,           walls[w].concave, walls[w].region, (int)b, walls[w].offset,
            scatterer->diagonal ? numbers : NULL};
    }
    return CW_OK;
}

/* Only the links that the cycles use are worth storing. */
static cw_status link_walls(cw_cluster_system *system, const cw_terminal *terminals, int threads,
                            cw_pool *pool, cw_error *error) {
    const struct cw_cluster_parts *parts = system->plan->parts;
    if (parts->link_count == 0) return CW_OK;
    cw_network_request request = {.count = parts->wall_count,
                                  .terminals = terminals,
                                  .translator = parts->translator,
                                  .level = CW_LINK_SHARE * system->precision,
                                  .threads = threads};
    CW_TRY(cw_network_new(&request, pool, &system->exact, error));
    request.level = CW_COARSE_LEVEL;
    request.there_and_back = true;
    if (parts->link_count > 2 * parts->wall_count)
        CW_TRY(cw_network_new(&request, pool, &system->coarse, error));
    if (system->coarse.work > CW_COARSE_COST * system->exact.work) system->coarse = (cw_network){0};
    return cw_network_store(system->coarse.link_count > 0 ? &system->coarse : &system->exact, CW_TABLE_BYTES,
                            pool, error);
}

/* The media and the scatterers go in `pool`, and the rest in `scratch`. */
static cw_status system_new(const cw_cluster_plan *plan, const cw_cluster_frequency *frequency,
                            const cw_cluster_options *options, cw_pool *pool, cw_pool *scratch,
                            cw_cluster_system *system, cw_error *error) {
    const cw_tree *tree = plan->request.tree;
    cw_uniform *media;
    assembly *self;
    *system = (cw_cluster_system){.plan = plan, .accuracy = cw_cluster_accuracy(plan, frequency)};
    system->precision = system->accuracy / fmax(1, plan->request.amplification);
    CW_ALLOCATE(pool, media, tree->region_count, error);
    CW_ALLOCATE(scratch, self, 1, error);
    CW_ALLOCATE(scratch, self->terminals, plan->parts->wall_count, error);
    // NOLINTNEXTLINE(bugprone-sizeof-expression): an array of pointers
    CW_ALLOCATE(scratch, system->scatterers, tree->body_count, error);
    CW_ALLOCATE(scratch, system->weights, plan->parts->wall_count, error);
    if (plan->parts->link_count > 0) CW_ALLOCATE(scratch, system->scales, plan->unknowns, error);
    for (size_t r = 0; r < tree->region_count; r++)
        media[r] = cw_region_medium(tree, (int)r, frequency->omega);
    system->media = media;
    self->system = system;
    self->observer = tree->body_count == 1 ? options->observer : NULL;
    const cw_status status =
        self->observer ? assemble_body(self, 0, 0, error)
                       : cw_parallel(options->threads, tree->body_count, assemble_body, self, error);
    for (int thread = 0; thread < options->threads; thread++) {
        cw_pool_merge(pool, &self->kept[thread]);
        cw_pool_merge(scratch, &self->temporary[thread]);
    }
    CW_TRY(status);
    return link_walls(system, self->terminals, options->threads, scratch, error);
}

/* ---- One drive ---- */

cw_tone cw_cluster_tone(const cw_cluster *solution, size_t wave) {
    const int region = solution->plan->request.tree->wave_regions[wave];
    return (cw_tone){solution->media[region], {solution->signals[wave][0], solution->signals[wave][1]}};
}

cw_status cw_cluster_add_waves(const cw_cluster *solution, size_t body, int region, bool dipoles,
                               const cw_basis *basis, bool concave, double complex *coefficients,
                               cw_error *error) {
    const cw_tree *tree = solution->plan->request.tree;
    for (size_t w = 0; w < tree->wave_count; w++) {
        const cw_source *source = solution->plan->sources[w];
        const cw_tone tone = cw_cluster_tone(solution, w);
        if (tree->wave_regions[w] != region || (tone.signal[0] == 0 && tone.signal[1] == 0)) continue;
        if ((dipoles && !source->dipole) || cw_is_near_dipole(tree, body, w)) continue;
        CW_TRY(source->multipoles(source, &tone, basis, concave ? CW_OUTGOING : CW_REGULAR, coefficients,
                                  error));
    }
    return CW_OK;
}

/* One solution in the making. Its memory is taken before any thread starts on it. */
typedef struct {
    const cw_cluster_system *system;
    const cw_cluster_drive *drive;
    cw_cluster_options options;
    cw_cluster *solution;
    cw_cluster_body *bodies;
    double complex *arriving, *leaving;
    cw_pool *pool; /* for bound scatterers; NULL if they are not wanted */
} task;

static cw_status task_new(const cw_cluster_system *system, const cw_cluster_drive *drive, cw_pool *pool,
                          cw_cluster *solution, task *self, cw_error *error) {
    const cw_cluster_plan *plan = system->plan;
    const cw_tree *tree = plan->request.tree;
    double complex(*signals)[2];
    *self = (task){.system = system, .drive = drive, .solution = solution};
    CW_ALLOCATE(pool, signals, tree->wave_count, error);
    CW_ALLOCATE(pool, self->bodies, tree->body_count, error);
    CW_ALLOCATE(pool, self->arriving, plan->unknowns, error);
    CW_ALLOCATE(pool, self->leaving, plan->unknowns, error);
    const cw_tone steady = cw_steady_tone(system->media[CW_OUTSIDE]);
    for (size_t w = 0; w < tree->wave_count; w++)
        memcpy(signals[w], drive->signals ? drive->signals[w] : steady.signal, sizeof signals[w]);
    for (size_t b = 0; b < tree->body_count; b++) {
        const size_t offset = plan->parts->walls[plan->parts->members[b].first_wall].offset;
        self->bodies[b] =
            (cw_cluster_body){system->scatterers[b], self->arriving + offset, self->leaving + offset, 0, 0};
    }
    *solution = (cw_cluster){.plan = plan,
                             .omega = system->media[CW_OUTSIDE].omega,
                             .signals = (const double complex(*)[2])signals,
                             .media = system->media,
                             .bodies = self->bodies};
    return CW_OK;
}

static cw_status drive_wall(void *context, size_t w, int thread, cw_error *error) {
    (void)thread;
    const task *self = context;
    const struct cw_cluster_parts *parts = self->system->plan->parts;
    const cw_cluster_wall *wall = &parts->walls[w];
    const cw_basis *basis =
        &self->bodies[wall->body].scatterer->walls[w - parts->members[wall->body].first_wall].basis;
    return cw_cluster_add_waves(self->solution, (size_t)wall->body, wall->region, false, basis, wall->concave,
                                self->arriving + wall->offset, error);
}

/* Coefficients of a lower degree are the first of those of a higher one. */
static void copy_start(const task *self, const cw_cluster *start) {
    const struct cw_cluster_parts *parts = self->system->plan->parts;
    for (size_t w = 0; w < parts->wall_count; w++) {
        const cw_cluster_wall *wall = &parts->walls[w];
        const cw_cluster_body *from = &start->bodies[wall->body];
        const size_t had = cw_multipole_count(from->scatterer->lmax),
                     has = cw_multipole_count(parts->degrees[wall->body]);
        memcpy(self->leaving + wall->offset,
               from->leaving + (w - parts->members[wall->body].first_wall) * had,
               (had < has ? had : has) * sizeof *self->leaving);
    }
}

static cw_status run_task(void *context, size_t index, int thread, cw_error *error) {
    (void)thread;
    task *self = (task *)context + index;
    const cw_cluster_system *system = self->system;
    const cw_cluster_options *options = &self->options;
    CW_TRY(cw_parallel(options->threads, system->plan->parts->wall_count, drive_wall, self, error));
    if (self->drive->basis) CW_TRY(cw_cluster_spread(self->solution, self->drive, self->arriving, error));
    if (options->start) copy_start(self, options->start);
    double residual;
    CW_TRY(self->pool ? cw_cluster_iterate_bound(system, options, self->solution, self->bodies,
                                                 self->arriving, self->leaving, &residual, self->pool, error)
                      : cw_cluster_iterate(system, options, options->start != NULL, self->arriving,
                                           self->leaving, &residual, &self->solution->iterations, error));
    return cw_cluster_measure(system->weights, system->accuracy, residual, self->bodies, self->solution,
                              error);
}

cw_status cw_cluster_solve_many(const cw_cluster_plan *plan, const cw_cluster_frequency *frequency,
                                size_t count, const cw_cluster_drive *drives,
                                const cw_cluster_options *options, cw_pool *pool, cw_cluster *solutions,
                                cw_error *error) {
    cw_cluster_options own = options ? *options : (cw_cluster_options){0};
    own.threads = own.threads < 1 ? 1 : own.threads < CW_MAX_THREADS ? own.threads : CW_MAX_THREADS;
    CW_SCRATCH(scratch);
    cw_cluster_system system;
    task *tasks;
    CW_TRY(system_new(plan, frequency, &own, pool, &scratch, &system, error));
    CW_ALLOCATE(&scratch, tasks, count, error);
    /* The many columns of a T-matrix need no fields, but a cluster's pilot has to show the meshes' errors. */
    const cw_tree *tree = plan->request.tree;
    const bool binds = tree->scene->geometry.solid_count > 0 &&
                       (tree->wave_count > 0 || (count == 1 && tree->body_count > 1));
    const bool in_turn = count == 1 || binds || plan->solve_flops >= CW_LONG_SOLVE;
    for (size_t i = 0; i < count; i++) {
        CW_TRY(task_new(&system, &drives[i], pool, &solutions[i], &tasks[i], error));
        tasks[i].pool = binds ? pool : NULL;
        tasks[i].options = in_turn ? own : (cw_cluster_options){.threads = 1, .start = own.start};
    }
    const size_t batch = in_turn ? 1 : 4 * (size_t)own.threads;
    for (size_t i = 0; i < count; i += batch) {
        if (in_turn) {
            CW_TRY(run_task(tasks, i, 0, error));
            continue;
        }
        CW_TRY(cw_parallel(own.threads, count - i < batch ? count - i : batch, run_task, tasks + i, error));
        if (own.observer) CW_TRY(cw_progress(own.observer, (double)i / (double)count, error));
    }
    return CW_OK;
}

cw_status cw_cluster_solve(const cw_cluster_plan *plan, const cw_cluster_frequency *frequency,
                           const cw_cluster_options *options, cw_pool *pool, cw_cluster *solution,
                           cw_error *error) {
    return cw_cluster_solve_many(plan, frequency, 1, &frequency->drive, options, pool, solution, error);
}
