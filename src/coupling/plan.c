/* A cluster's plan: the kind of scatterer for each body, its walls, the sources, and the cost. */
#include "coupling/internal.h"
#include "coupling/tuning.h"
#include "radial/frequency/sphere.h"

#include <math.h>
#include <string.h>

/* For the estimates of cost alone: the products of a solve, and the operations in a clock cycle. */
static const double USUAL_PRODUCTS = 30, FLOPS_PER_CYCLE = 8;

static const double FINEST_SOURCE = 1e-12; /* tolerance: a sampled wave reaches no more */

cw_uniform cw_region_medium(const cw_tree *tree, int region, double complex omega) {
    const cw_layer *layer = tree->regions[region].layer;
    double complex eps, mu;
    cw_geometry_background(&tree->scene->geometry, &eps, &mu);
    if (layer) {
        eps = cw_layer_value(layer, CW_EPS_TANGENTIAL, layer->outer, omega);
        mu = cw_layer_value(layer, CW_MU_TANGENTIAL, layer->outer, omega);
    }
    return cw_uniform_at(omega, eps, mu);
}

double cw_cluster_accuracy(const cw_cluster_plan *plan, const cw_cluster_frequency *frequency) {
    const double tolerance = plan->request.tolerance, coarsest = fmax(tolerance, CW_COARSEST_ACCURACY);
    return frequency->weight * coarsest > tolerance ? tolerance / fmin(frequency->weight, 1) : coarsest;
}

static cw_status plan_scatterer(const cw_tree_body *body, cw_pool *pool, const cw_scatterer_plan **plan,
                                cw_error *error) {
    cw_sphere_request request = {.body = &body->layers, .room_count = body->room_count, .rooms = body->rooms};
    memcpy(request.center, body->center, sizeof request.center);
    return cw_sphere_plan_new(&request, pool, plan, error);
}

/* In the order of fields/scatterer.h. */
static void list_walls(const cw_tree *tree, struct cw_cluster_parts *parts) {
    cw_cluster_wall *wall = parts->walls;
    for (int b = 0; b < (int)tree->body_count; b++) {
        const cw_tree_body *body = &tree->bodies[b];
        parts->members[b].first_wall = (size_t)(wall - parts->walls);
        *wall++ = (cw_cluster_wall){.body = b, .region = body->region, .radius = body->radius};
        for (int room = body->first_room; room < body->first_room + (int)body->room_count; room++) {
            const cw_tree_region *region = &tree->regions[room];
            *wall++ = (cw_cluster_wall){.body = b, .region = room, .concave = true, .radius = region->outer};
            if (region->inner > 0)
                *wall++ = (cw_cluster_wall){.body = b, .region = room, .radius = region->inner};
        }
        parts->wall_count = (size_t)(wall - parts->walls);
        parts->members[b].wall_count = parts->wall_count - parts->members[b].first_wall;
    }
}

static double complex highest_frequency(const cw_cluster_request *request) {
    double complex highest = request->frequencies[0].omega;
    for (size_t f = 1; f < request->frequency_count; f++)
        if (cabs(request->frequencies[f].omega) > cabs(highest)) highest = request->frequencies[f].omega;
    return highest;
}

static cw_status make_sources(cw_cluster_plan *plan, cw_pool *pool, cw_error *error) {
    const cw_tree *tree = plan->request.tree;
    const struct cw_cluster_parts *parts = plan->parts;
    const cw_source **sources;
    cw_basis *bases;
    // NOLINTNEXTLINE(bugprone-sizeof-expression): an array of pointers
    CW_ALLOCATE(pool, sources, tree->wave_count, error);
    CW_ALLOCATE(pool, bases, parts->wall_count, error);
    cw_source_request request = plan->request.sources;
    request.tolerance = fmax(plan->request.tolerance / fmax(1, plan->request.amplification), FINEST_SOURCE);
    request.observer = plan->request.observer;
    request.background = cw_region_medium(tree, CW_OUTSIDE, highest_frequency(&plan->request));
    /* Each source gets the walls of its own region, which are filled in once for each. */
    for (int region = 0; region < (int)tree->region_count; region++) {
        request.bases = bases;
        request.basis_count = 0;
        for (const cw_cluster_wall *wall = parts->walls; wall < parts->walls + parts->wall_count; wall++) {
            if (wall->region != region) continue;
            const double *c = tree->bodies[wall->body].center;
            bases[request.basis_count++] =
                (cw_basis){{c[0], c[1], c[2]}, wall->radius, request.background, parts->degrees[wall->body]};
        }
        bases += request.basis_count;
        for (size_t w = 0; w < tree->wave_count; w++)
            if (tree->wave_regions[w] == region)
                CW_TRY(cw_source_new(cw_tree_wave(tree, w), &request, pool, &sources[w], error));
    }
    plan->sources = sources;
    return CW_OK;
}

/* A body's links to its few neighbours have its whole degree, and the others that of its size, or less if
 * coarse. */
static void estimate_cost(cw_cluster_plan *plan) {
    const cw_tree *tree = plan->request.tree;
    const struct cw_cluster_parts *parts = plan->parts;
    const double links = (double)parts->link_count, walls = (double)parts->wall_count;
    const double near = fmin(links, 2 * walls) / fmax(walls, 1), far = links / fmax(walls, 1) - near;
    const double complex omega = highest_frequency(&plan->request);
    double items = 0, work = 0, degrees = 0;
    for (const cw_cluster_wall *wall = parts->walls; wall < parts->walls + parts->wall_count; wall++) {
        const double complex k = cw_region_medium(tree, wall->region, omega).k;
        const int l = parts->degrees[wall->body];
        const int few =
            cw_passing_degree(k, wall->radius, 10 * wall->radius + l / cabs(k), 2, CW_COARSE_LEVEL, NULL, l);
        items += near * (double)cw_link_size((const int[]){l, l}) +
                 far * (double)cw_link_size((const int[]){few, few});
        work += near * cw_link_work((const int[]){l, l}) + far * cw_link_work((const int[]){few, few});
        degrees += l * (double)(tree->bodies[wall->body].layers.layer_count + 1);
    }
    const double vector = sizeof(double complex) * (double)plan->unknowns;
    const double products = links > 0 ? USUAL_PRODUCTS : 0;
    plan->solution_bytes = 2 * vector + 256 * degrees;
    plan->solve_bytes =
        links > 0 ? (8 + products) * vector + 24 * links + fmin(sizeof(cw_lanes) * items, CW_TABLE_BYTES) : 0;
    plan->solve_flops =
        FLOPS_PER_CYCLE * (products * (work + products * vector / 16) + 1000 * degrees + vector);
    for (size_t b = 0; b < tree->body_count; b++) {
        if (!parts->members[b].revolution) continue;
        const cw_revolution_cost cost = cw_revolution_cost_of(parts->members[b].revolution);
        plan->solution_bytes += cost.kept_bytes;
        plan->solve_bytes += cost.bytes;
        plan->solve_flops += cost.flops;
    }
}

cw_status cw_cluster_adopt_degrees(cw_cluster_plan *plan, cw_pool *pool, cw_error *error) {
    struct cw_cluster_parts *parts = plan->parts;
    const int before = plan->lmax;
    plan->unknowns = 0;
    for (cw_cluster_wall *wall = parts->walls; wall < parts->walls + parts->wall_count; wall++) {
        const int degree = parts->degrees[wall->body];
        wall->offset = plan->unknowns;
        plan->unknowns += cw_multipole_count(degree);
        if (degree > plan->lmax) plan->lmax = degree;
    }
    estimate_cost(plan);
    const double bytes = plan->solution_bytes + plan->solve_bytes;
    if (bytes > CW_MAX_BYTES)
        return CW_FAIL(
            error, CW_LIMIT,
            "%zu bodies with degrees up to %d need %.3g GB, past the limit of %g GB; raise 'tolerance', or "
            "fix the degree with 'lmax'",
            plan->request.tree->body_count, plan->lmax, bytes / 1e9, CW_MAX_BYTES / 1e9);
    if (parts->link_count > 0 && plan->lmax > before)
        CW_TRY(cw_translator_new(plan->lmax + 1, pool, &parts->translator, error));
    return make_sources(plan, pool, error);
}

cw_status cw_cluster_plan_new(const cw_cluster_request *request, cw_pool *pool, cw_cluster_plan *plan,
                              cw_error *error) {
    if (request->frequency_count == 0) return CW_FAIL(error, CW_INVALID, "there is no frequency to solve at");
    const cw_tree *tree = request->tree;
    struct cw_cluster_parts *parts;
    CW_ALLOCATE(pool, parts, 1, error);
    CW_ALLOCATE(pool, parts->members, tree->body_count, error);
    CW_ALLOCATE(pool, parts->degrees, tree->body_count, error);
    CW_ALLOCATE(pool, parts->walls, tree->body_count + 2 * tree->region_count, error);
    *plan = (cw_cluster_plan){.request = *request, .degrees = parts->degrees, .parts = parts};
    for (size_t b = 0; b < tree->body_count; b++)
        CW_TRY(tree->bodies[b].assembly
                   ? cw_cluster_plan_mesh(request, b, pool, &parts->members[b], error)
                   : plan_scatterer(&tree->bodies[b], pool, &parts->members[b].plan, error));
    list_walls(tree, parts);
    CW_TRY(cw_cluster_first_degrees(plan, error));
    return cw_cluster_adopt_degrees(plan, pool, error);
}
