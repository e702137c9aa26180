/* Each body's degree: a first guess from its size and its gaps, and then what its solutions show. */
#include "base/parallel.h"
#include "coupling/internal.h"
#include "coupling/tuning.h"
#include "numerics/spherical_waves.h"
#include "numerics/vector.h"

enum { MOST_COUPLED = CW_MAX_LINK_DEGREE - 1 }; /* a force needs one more */

/* The images of a sphere of radius b in one of radius a, and back, gather at the limit points of their
 * bispherical coordinates. These lie at the radii a exp(+-eta), with cosh eta = |d^2 + a^2 - b^2| / (2 a d).
 * Concentric spheres mix no degrees. */
static double image_rate(double a, double b, double d) {
    return d > 0 ? acosh(fmax(1, fabs(d * d + (a - b) * (a + b)) / (2 * a * d))) : INFINITY;
}

static void approach(cw_cluster_wall *wall, double other_radius, double d, double gap) {
    const double share = fmax(gap, 0) / wall->radius;
    wall->body_rate = fmin(wall->body_rate, image_rate(wall->radius, other_radius, d));
    wall->spread = fmin(wall->spread, wall->concave ? 1 / (1 - share) : 1 + share);
}

static void meet(const cw_tree *tree, struct cw_cluster_parts *parts, cw_cluster_wall *a,
                 cw_cluster_wall *b) {
    const double d = cw_distance(tree->bodies[a->body].center, tree->bodies[b->body].center);
    const double gap = a->concave || b->concave ? fabs(a->radius - b->radius) - d : d - a->radius - b->radius;
    parts->link_count++;
    approach(a, b->radius, d, gap);
    approach(b, a->radius, d, gap);
    const bool spheres =
        tree->bodies[a->body].kind == CW_BODY_LAYERED && tree->bodies[b->body].kind == CW_BODY_LAYERED;
    if (!spheres || gap >= CW_TOUCHING_GAP * fmin(a->radius, b->radius)) return;
    parts->members[a->body].touches = b->body;
    parts->members[b->body].touches = a->body;
}

static void meet_sources(const cw_cluster_request *request, cw_cluster_member *member,
                         cw_cluster_wall *wall) {
    const cw_tree *tree = request->tree;
    const cw_tree_body *body = &tree->bodies[wall->body];
    for (size_t w = 0; w < tree->wave_count; w++) {
        const cw_wave *wave = cw_tree_wave(tree, w);
        if (tree->wave_regions[w] != wall->region) continue;
        if (wave->kind != CW_WAVE_DIPOLE && wave->kind != CW_WAVE_CURRENT) continue;
        const bool tail =
            request->dipole_tails && wave->kind == CW_WAVE_DIPOLE && body->kind == CW_BODY_LAYERED;
        const double rate = image_rate(wall->radius, 0, cw_distance(wave->position, body->center));
        wall->source_rate = fmin(wall->source_rate, tail ? rate + log(wall->spread) : rate);
        member->has_tails = member->has_tails || tail;
    }
}

static void find_rates(const cw_cluster_request *request, struct cw_cluster_parts *parts) {
    const cw_tree *tree = request->tree;
    for (size_t b = 0; b < tree->body_count; b++) parts->members[b].touches = -1;
    for (cw_cluster_wall *wall = parts->walls; wall < parts->walls + parts->wall_count; wall++) {
        wall->body_rate = wall->source_rate = wall->spread = INFINITY;
        for (cw_cluster_wall *other = parts->walls; other < wall; other++)
            if (other->region == wall->region && other->body != wall->body) meet(tree, parts, wall, other);
    }
    for (cw_cluster_wall *wall = parts->walls; wall < parts->walls + parts->wall_count; wall++)
        meet_sources(request, &parts->members[wall->body], wall);
}

/* What a wall needs for the nearest images and sources, which lie at exp(+-rate) times its radius. */
static int gap_degree(const cw_cluster_wall *wall, const cw_uniform *medium, double accuracy) {
    const double spread = exp(fmin(20, fmin(CW_FIRST_RATE * wall->body_rate, wall->source_rate)));
    if (!wall->concave && wall->body_rate == INFINITY && wall->source_rate == INFINITY) return 1;
    return cw_passing_degree(medium->k, wall->concave ? wall->radius / spread : wall->radius,
                             wall->concave ? wall->radius : wall->radius * spread, 1,
                             CW_TRUNCATION_SHARE * accuracy, NULL, CW_MAX_DEGREE);
}

cw_status cw_cluster_first_degrees(cw_cluster_plan *plan, cw_error *error) {
    const cw_cluster_request *request = &plan->request;
    const cw_tree *tree = request->tree;
    struct cw_cluster_parts *parts = plan->parts;
    find_rates(request, parts);
    const int limit = parts->link_count > 0 ? MOST_COUPLED : CW_MAX_DEGREE;
    if (request->lmax < 0 || request->lmax > limit)
        return CW_FAIL(error, CW_LIMIT, "'lmax' is %d, past the limit of %d for this geometry", request->lmax,
                       limit);
    for (size_t b = 0; b < tree->body_count; b++) {
        cw_cluster_member *member = &parts->members[b];
        const cw_cluster_wall *walls = parts->walls + member->first_wall;
        int by_size = 1, by_gaps = 1;
        for (size_t f = 0; f < request->frequency_count; f++) {
            const double accuracy = cw_cluster_accuracy(plan, &request->frequencies[f]);
            for (size_t w = 0; w < member->wall_count; w++) {
                const cw_uniform medium =
                    cw_region_medium(tree, walls[w].region, request->frequencies[f].omega);
                if (!(cw_size_of(medium.k) > 0 && isfinite(cw_size_of(medium.k * medium.admittance))))
                    return CW_FAIL(
                        error, CW_INVALID,
                        "at omega = %g, a medium that holds other parts or sources has a permittivity or a "
                        "permeability of 0 or infinity; give it a little loss",
                        creal(medium.omega));
                int size = w == 0 ? member->plan->degree(member->plan, &medium, accuracy) : 0;
                if (w == 0 && request->lmax == 0 && cimag(medium.omega) == 0 && member->plan->find_resonance)
                    CW_TRY(member->plan->find_resonance(member->plan, &medium, accuracy, &size, error));
                const int gap = gap_degree(&walls[w], &medium, accuracy);
                by_size = size > by_size ? size : by_size;
                by_gaps = gap > by_gaps ? gap : by_gaps;
            }
        }
        if (by_size > (request->lmax > 0 ? 10 * CW_MAX_DEGREE : limit))
            return CW_FAIL(error, CW_LIMIT, "%s needs the degree %d, past the limit of %d%s. " CW_UNITS_HINT,
                           cw_name_of_part(&tree->scene->geometry, tree->bodies[b].parts[0]).text, by_size,
                           limit, parts->link_count > 0 ? " for one of several bodies" : "");
        const int touching = (int)fmax(CW_TOUCHING_DEGREE, by_size + CW_TOUCHING_EXTRA);
        const int most = member->touches >= 0 ? touching : (int)fmax(CW_LONE_DEGREE, 1.1 * by_size);
        member->most = request->lmax > 0 ? request->lmax : most < limit ? most : limit;
        parts->degrees[b] =
            request->lmax > 0 ? request->lmax : (int)fmin(member->most, fmax(by_size, by_gaps));
    }
    return CW_OK;
}

/* ---- Raising the degrees ---- */

cw_status cw_cluster_refine(cw_cluster_plan *plan, size_t count, const cw_cluster *solutions, cw_pool *pool,
                            bool *raised, cw_error *error) {
    const struct cw_cluster_parts *parts = plan->parts;
    *raised = false;
    for (size_t b = 0; b < plan->request.tree->body_count; b++)
        for (size_t i = 0; i < count; i++) {
            const int wanted = solutions[i].bodies[b].wanted, most = parts->members[b].most;
            if (wanted <= parts->degrees[b] || parts->degrees[b] == most) continue;
            parts->degrees[b] = wanted < most ? wanted : most;
            *raised = true;
        }
    if (*raised) CW_TRY(cw_cluster_adopt_degrees(plan, pool, error));
    bool refitted;
    CW_TRY(cw_cluster_refit_meshes(plan, count, solutions, pool, &refitted, error));
    *raised |= refitted;
    return CW_OK;
}

typedef struct {
    const cw_cluster_plan *plan;
    size_t count;
    const cw_cluster_frequency *frequencies[CW_MOST_PILOTS];
    cw_cluster solutions[CW_MOST_PILOTS];
    cw_pool pools[CW_MOST_PILOTS];
    bool solved;
} pilots;

static void release_pilots(pilots *self) {
    for (size_t i = 0; i < CW_MOST_PILOTS; i++) cw_pool_release(&self->pools[i]);
}

/* The weightiest frequency, the lowest and the highest that have a tenth of its weight, and the highest that
 * have a hundredth and a ten-thousandth. */
static void choose_pilots(pilots *self) {
    static const double SHARES[CW_MOST_PILOTS] = {1, 0.1, 0.1, 1e-2, 1e-4},
                        SIDES[CW_MOST_PILOTS] = {1, -1, 1, 1, 1};
    const cw_cluster_frequency *all = self->plan->request.frequencies,
                               *end = all + self->plan->request.frequency_count;
    const cw_cluster_frequency *best = all;
    for (const cw_cluster_frequency *f = all; f < end; f++) best = f->weight > best->weight ? f : best;
    for (size_t i = 0; i < CW_MOST_PILOTS; i++) {
        const cw_cluster_frequency *chosen = best;
        for (const cw_cluster_frequency *f = all; f < end; f++)
            if (f->weight >= SHARES[i] * best->weight &&
                SIDES[i] * (cabs(f->omega) - cabs(chosen->omega)) > 0)
                chosen = f;
        size_t known = 0;
        while (known < self->count && self->frequencies[known] != chosen) known++;
        if (known == self->count) self->frequencies[self->count++] = chosen;
    }
}

static cw_status solve_pilot(pilots *self, size_t i, cw_cluster_options options, cw_error *error) {
    CW_SCRATCH(pool);
    cw_cluster solution;
    options.start = self->solved ? &self->solutions[i] : NULL;
    CW_TRY(cw_cluster_solve(self->plan, self->frequencies[i], &options, &pool, &solution, error));
    cw_pool_release(&self->pools[i]);
    cw_pool_merge(&self->pools[i], &pool);
    self->solutions[i] = solution;
    return CW_OK;
}

static cw_status pilot_task(void *context, size_t i, int thread, cw_error *error) {
    (void)thread;
    return solve_pilot(context, i, (cw_cluster_options){0}, error);
}

/* Small solves share out the threads among them. Long ones take turns, and can be cancelled. */
static cw_status solve_pilots(pilots *self, cw_error *error) {
    const cw_cluster_request *request = &self->plan->request;
    const cw_cluster_options options = {.threads = request->threads, .observer = request->observer};
    if (self->count > 1 && self->plan->solve_flops < CW_LONG_SOLVE)
        CW_TRY(cw_parallel(request->threads, self->count, pilot_task, self, error));
    else
        for (size_t i = 0; i < self->count; i++) CW_TRY(solve_pilot(self, i, options, error));
    self->solved = true;
    return CW_OK;
}

static void warn_of_truncation(const pilots *self) {
    const cw_cluster_plan *plan = self->plan;
    const cw_tree *tree = plan->request.tree;
    double worst = plan->request.tolerance;
    int body = -1;
    for (size_t i = 0; i < self->count; i++)
        for (size_t b = 0; b < tree->body_count; b++) {
            const double error = self->solutions[i].bodies[b].truncation / self->solutions[i].peak *
                                 plan->request.tolerance / cw_cluster_accuracy(plan, self->frequencies[i]);
            if (!(error > worst)) continue;
            worst = error;
            body = (int)b;
        }
    if (body < 0 || plan->request.lmax > 0) return;
    const cw_geometry *geometry = &tree->scene->geometry;
    const int touches = plan->parts->members[body].touches;
    const cw_name other = touches < 0 ? (cw_name){"another part or a source"}
                                      : cw_name_of_part(geometry, tree->bodies[touches].parts[0]);
    cw_warn(
        plan->request.observer,
        "%s %s %s, so its multipoles converge slowly. They stop at the degree %d, where the error that is "
        "measured near the %s is %.1g of the peak field; it is less elsewhere. Widen the gap, or choose the "
        "degree yourself with lmax = %d",
        cw_name_of_part(geometry, tree->bodies[body].parts[0]).text, touches < 0 ? "is very near" : "touches",
        other.text, plan->degrees[body], touches < 0 ? "gap" : "contact", worst, plan->degrees[body]);
}

cw_status cw_cluster_settle(cw_cluster_plan *plan, cw_pool *pool, cw_cluster *solution, cw_error *error) {
    __attribute__((cleanup(release_pilots))) pilots self = {.plan = plan};
    choose_pilots(&self);
    CW_TRY(cw_cluster_fit_meshes(plan, self.count, self.frequencies, pool, error));
    if (plan->request.lmax > 0 && !solution && plan->request.tree->scene->geometry.solid_count == 0)
        return CW_OK;
    bool raised = true;
    for (int round = 1; raised; round++) {
        CW_TRY(solve_pilots(&self, error));
        if (round == CW_SETTLING_ROUNDS) break;
        CW_TRY(cw_cluster_refine(plan, self.count, self.solutions, pool, &raised, error));
    }
    warn_of_truncation(&self);
    if (!solution) return CW_OK;
    *solution = self.solutions[0];
    cw_pool_merge(pool, &self.pools[0]);
    return CW_OK;
}
