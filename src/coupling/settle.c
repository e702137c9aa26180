/* Raising the degrees until solutions meet the tolerance. A `pilot` is a solve at one of a few chosen
 * frequencies. */
#include "base/parallel.h"
#include "coupling/internal.h"
#include "coupling/tuning.h"
#include "numerics/spherical_waves.h"

#include <stdio.h>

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

static void add_pilot(pilots *self, const cw_cluster_frequency *frequency) {
    for (size_t i = 0; i < self->count; i++)
        if (self->frequencies[i] == frequency) return;
    self->frequencies[self->count++] = frequency;
}

/* The strongest reflection of high degrees, |eps - eps0| / |eps + eps0| or the same for mu, at the surface of
 * a sphere with a neighbour. It passes 1 only where a gap has plasmons. With `bonding`, only those with |eps|
 * > |eps0| count: their field lies in the gap. */
static double reflection(const cw_cluster_plan *plan, double complex omega, bool bonding) {
    const cw_tree *tree = plan->request.tree;
    double most = 0;
    for (size_t b = 0; b < tree->body_count; b++) {
        const cw_tree_body *body = &tree->bodies[b];
        const cw_cluster_wall *wall = &plan->parts->walls[plan->parts->members[b].first_wall];
        if (body->kind != CW_BODY_LAYERED || wall->body_rate == INFINITY) continue;
        const cw_layer *layer = cw_body_layer_at(&body->layers, body->radius);
        const cw_uniform around = cw_region_medium(tree, body->region, omega);
        for (int magnetic = 0; magnetic < 2; magnetic++) {
            const double complex ratio =
                cw_layer_value(layer, magnetic ? CW_MU_TANGENTIAL : CW_EPS_TANGENTIAL, body->radius, omega) /
                (magnetic ? around.mu : around.eps);
            if (!bonding || cabs(ratio) > 1) most = fmax(most, cabs(ratio - 1) / cabs(ratio + 1));
        }
    }
    return most;
}

/* The weightiest frequency, the lowest and the highest that have a tenth of its weight, the highest that have
 * a hundredth and a ten-thousandth, and those with the strongest plasmons. */
static void choose_pilots(pilots *self) {
    static const double SHARES[] = {1, 0.1, 0.1, 1e-2, 1e-4}, SIDES[] = {1, -1, 1, 1, 1},
                        PLASMON_SHARE = 1e-2;
    _Static_assert(sizeof SHARES / sizeof *SHARES + 2 == CW_MOST_PILOTS,
                   "one for each share, and two for plasmons");
    const cw_cluster_frequency *all = self->plan->request.frequencies;
    const cw_cluster_frequency *end = all + self->plan->request.frequency_count, *best = all;
    for (const cw_cluster_frequency *f = all; f < end; f++) best = f->weight > best->weight ? f : best;
    for (size_t i = 0; i < sizeof SHARES / sizeof *SHARES; i++) {
        const cw_cluster_frequency *chosen = best;
        for (const cw_cluster_frequency *f = all; f < end; f++)
            if (f->weight >= SHARES[i] * best->weight &&
                SIDES[i] * (cabs(f->omega) - cabs(chosen->omega)) > 0)
                chosen = f;
        add_pilot(self, chosen);
    }
    for (int bonding = 0; bonding < 2; bonding++) {
        const cw_cluster_frequency *chosen = self->frequencies[0];
        double most = 1;
        for (const cw_cluster_frequency *f = all; f < end; f++) {
            const double strength =
                f->weight >= PLASMON_SHARE * best->weight ? reflection(self->plan, f->omega, bonding) : 0;
            chosen = strength > most ? f : chosen;
            most = fmax(most, strength);
        }
        add_pilot(self, chosen);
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

/* How much the multipoles that radiate change, relative to their size, when the bodies that stopped short
 * lose a quarter of their degree. */
static cw_status far_change(const cw_cluster *fine, const cw_cluster_frequency *frequency, double *change,
                            cw_error *error) {
    static const cw_observer DEAF = {0};
    const cw_tree *tree = fine->plan->request.tree;
    CW_SCRATCH(scratch);
    cw_cluster_request request = fine->plan->request;
    cw_cluster_plan plan;
    cw_cluster coarse;
    request.observer = &DEAF;
    CW_TRY(cw_cluster_plan_new(&request, &scratch, &plan, error));
    for (size_t b = 0; b < tree->body_count; b++) {
        const int degree = fine->plan->degrees[b];
        plan.parts->degrees[b] = fine->bodies[b].wanted > degree ? degree - degree / 4 : degree;
    }
    CW_TRY(cw_cluster_adopt_degrees(&plan, &scratch, error));
    const cw_cluster_options options = {request.threads, fine->plan->request.observer, fine};
    CW_TRY(cw_cluster_solve(&plan, frequency, &options, &scratch, &coarse, error));
    double sum = 0, difference = 0;
    for (size_t b = 0; b < tree->body_count; b++) {
        if (tree->bodies[b].region != CW_OUTSIDE) continue;
        const cw_basis *basis = &coarse.bodies[b].scatterer->walls->basis;
        double complex *inverse;
        CW_ALLOCATE(&scratch, inverse, basis->lmax + 1, error);
        cw_basis_inverse_hankel(basis, inverse);
        for (int l = 1; l <= basis->lmax; l++)
            for (size_t i = cw_multipole_index(l, -l, 0); i <= cw_multipole_index(l, l, 1); i++) {
                sum += cw_abs_squared(inverse[l] * fine->bodies[b].leaving[i]);
                difference +=
                    cw_abs_squared(inverse[l] * (fine->bodies[b].leaving[i] - coarse.bodies[b].leaving[i]));
            }
    }
    *change = sum > 0 ? sqrt(difference / sum) : 0;
    return CW_OK;
}

static cw_status warn_of_truncation(const pilots *self, cw_error *error) {
    const cw_cluster_plan *plan = self->plan;
    const cw_tree *tree = plan->request.tree;
    double worst = plan->request.tolerance;
    int body = -1;
    for (size_t i = 0; i < self->count; i++)
        for (size_t b = 0; b < tree->body_count; b++) {
            const double miss = self->solutions[i].bodies[b].truncation / self->solutions[i].peak *
                                plan->request.tolerance / cw_cluster_accuracy(plan, self->frequencies[i]);
            if (!(miss > worst)) continue;
            worst = miss;
            body = (int)b;
        }
    if (body < 0 || plan->request.lmax > 0) return CW_OK;
    const cw_geometry *geometry = &tree->scene->geometry;
    const int touches = plan->parts->members[body].touches;
    cw_name other = {"another part or a source"};
    if (touches >= 0) other = cw_name_of_part(geometry, tree->bodies[touches].parts[0]);
    char near[80] = "has not converged", far[120] = "";
    if (worst < 0.5) (void)snprintf(near, sizeof near, "is off by up to %.0e of the peak", worst);
    if (geometry->solid_count == 0) {
        double change;
        CW_TRY(far_change(self->solutions, self->frequencies[0], &change, error));
        (void)snprintf(far, sizeof far, ", and the last quarter of the degrees changed the far field by %.0e",
                       change);
    }
    cw_warn(
        plan->request.observer,
        "%s %s %s, so its multipoles converge slowly, and stop at the degree %d. The field near the %s %s%s. "
        "Widen the gap, or choose the degree yourself with lmax = %d",
        cw_name_of_part(geometry, tree->bodies[body].parts[0]).text, touches < 0 ? "is very near" : "touches",
        other.text, plan->degrees[body], touches < 0 ? "gap" : "contact", near, far, plan->degrees[body]);
    return CW_OK;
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
    CW_TRY(warn_of_truncation(&self, error));
    if (!solution) return CW_OK;
    *solution = self.solutions[0];
    cw_pool_merge(pool, &self.pools[0]);
    return CW_OK;
}
