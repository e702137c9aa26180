/* A first guess at each body's degree, from its size and its gaps. */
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
        if (tree->wave_regions[w] != wall->region || cw_is_near_dipole(tree, (size_t)wall->body, w)) continue;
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
