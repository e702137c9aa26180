/* The series of a solution: which waves reach which walls of a layered sphere, and to what degree. */
#include "simulation/solution_parts.h"

#include "numerics/vector.h"

static const double BYTES_A_DEGREE = 300; /* that a sphere keeps for each layer, or a term */

/* A wall that a wave reaches directly, in the order of fields/scatterer.h. */
typedef struct {
    size_t wave, wall;
    int degree;
} contact;

typedef struct {
    cw_solution *solution;
    const cw_tree *tree;
    size_t body, count, terms;
    contact *contacts;
    int lmax, needed; /* the degree that is used, and the least that meets the tolerance */
    cw_error *error;
} builder;

static cw_status add_contact(builder *b, size_t wave, size_t wall, double radius) {
    const cw_scene *scene = &b->solution->plan->scene;
    const cw_source *source = b->solution->plan->sources[wave];
    const double k = cabs(b->solution->tones[wave].medium.k);
    const double d = cw_distance(source->position, b->tree->bodies[b->body].center);
    if (b->solution->cluster && !source->dipole) return CW_OK;
    int degree, needed;
    if (source->dipole) {
        degree = cw_series_dipole_degree(k, fmin(d, radius), fmax(d, radius), scene->tolerance);
        needed = scene->lmax > 0
                     ? cw_series_dipole_needs(k, fmin(d, radius), fmax(d, radius), scene->tolerance)
                     : 0;
    } else {
        degree = cw_series_plane_degree(k * radius);
        needed = scene->lmax > 0 ? cw_multipole_degree(k * radius, scene->tolerance) : 0;
    }
    if (scene->lmax == 0 && degree > CW_MAX_SERIES_DEGREE)
        return CW_FAIL(b->error, CW_LIMIT,
                       "the dipole at (%.9g, %.9g, %.9g) is so close to the interface at r = %g, or so many "
                       "wavelengths from its centre, that it needs more "
                       "than the limit of %d degrees; keep it about %.2g away, or raise 'tolerance'",
                       source->position[0], source->position[1], source->position[2], radius,
                       CW_MAX_SERIES_DEGREE, radius * (16 - log(scene->tolerance)) / CW_MAX_SERIES_DEGREE);
    if (scene->lmax > 0) degree = scene->lmax;
    if (b->solution->cluster && degree <= b->solution->cluster->bodies[b->body].scatterer->lmax) return CW_OK;
    b->contacts[b->count++] = (contact){wave, wall, degree};
    b->terms += source->dipole ? 1 : source->plane_count;
    if (degree > b->lmax) b->lmax = degree;
    if (needed > b->needed) b->needed = needed;
    return CW_OK;
}

static cw_status find_contacts(builder *b) {
    const cw_tree_body *body = &b->tree->bodies[b->body];
    for (size_t w = 0; w < b->tree->wave_count; w++) {
        if (b->tree->wave_regions[w] == body->region) CW_TRY(add_contact(b, w, 0, body->radius));
        size_t wall = 1;
        for (size_t room = 0; room < body->room_count; room++) {
            const cw_layer *layer = &body->layers.layers[body->rooms[room]];
            for (int side = 0; side < (layer->inner > 0 ? 2 : 1); side++, wall++)
                if (b->tree->wave_regions[w] == body->first_room + (int)room)
                    CW_TRY(add_contact(b, w, wall, side == 0 ? layer->outer : layer->inner));
        }
    }
    return CW_OK;
}

static cw_status add_terms(const builder *b, const contact *c, cw_pool *pool, cw_series *series) {
    const cw_source *source = b->solution->plan->sources[c->wave];
    const cw_tone *tone = &b->solution->tones[c->wave];
    const cw_wall *wall = &series->sphere->walls[c->wall];
    cw_basis basis = wall->basis;
    basis.lmax = c->degree;
    for (size_t i = 0; i < (source->dipole ? 1 : source->plane_count); i++) {
        cw_series_term *term = &series->terms[series->term_count++];
        term->wall = c->wall;
        term->plane = !source->dipole;
        if (source->dipole) {
            const cw_dipole_phasor dipole = source->dipole(source, tone);
            CW_TRY(cw_aligned_of_dipole(&basis, wall->concave ? CW_OUTGOING : CW_REGULAR, &dipole, pool,
                                        &term->arriving, b->error));
        } else {
            cw_plane_phasor plane;
            source->planes(source, tone, i, 1, &plane);
            CW_TRY(cw_aligned_of_plane(&basis, &plane, pool, &term->arriving, b->error));
        }
    }
    return CW_OK;
}

static cw_status make_series(builder *b, cw_pool *pool, cw_series *series) {
    cw_solution *solution = b->solution;
    const cw_tree_body *body = &b->tree->bodies[b->body];
    const cw_uniform *outside =
        solution->cluster ? &solution->cluster->media[body->region] : &solution->facts.background;
    const double size = cabs(outside->k) * body->radius;
    CW_TRY(cw_sphere_check_size(size, b->error));
    CW_TRY(find_contacts(b));
    if (solution->cluster && b->count == 0) return CW_OK;
    if (b->lmax == 0)
        b->lmax = solution->plan->scene.lmax > 0 ? solution->plan->scene.lmax : cw_series_plane_degree(size);
    cw_sphere_request request = {&body->layers, .room_count = body->room_count, .rooms = body->rooms};
    const cw_scatterer_plan *plan;
    memcpy(request.center, body->center, sizeof request.center);
    CW_TRY(cw_sphere_plan_new(&request, pool, &plan, b->error));
    CW_TRY(plan->at(plan, outside, b->lmax, solution->observer, pool, &series->sphere, b->error));
    CW_ALLOCATE(pool, series->terms, b->terms, b->error);
    for (size_t i = 0; i < b->count; i++) CW_TRY(add_terms(b, &b->contacts[i], pool, series));
    series->below = solution->cluster ? solution->cluster->bodies[b->body].scatterer->lmax : 0;

    cw_solution_facts *facts = &solution->facts;
    if (b->lmax > facts->lmax) facts->lmax = b->lmax;
    facts->bytes += cw_sphere_bytes(series->sphere) + BYTES_A_DEGREE * b->lmax * (double)(1 + b->terms);
    facts->error = fmax(facts->error, series->sphere->error);
    cw_solution_check_error(solution, "the field", series->sphere->error,
                            "a sharp resonance magnifies rounding");
    if (b->needed > b->lmax)
        cw_warn(solution->observer, "lmax = %d misses the tolerance; set lmax = %d, or leave it out", b->lmax,
                b->needed);
    return CW_OK;
}

cw_status cw_solution_add_series(cw_solution *solution, cw_pool *pool, cw_error *error) {
    CW_SCRATCH(scratch);
    const cw_tree *tree = &solution->plan->tree;
    contact *contacts;
    CW_ALLOCATE(pool, solution->series, tree->body_count, error);
    if (solution->cluster && (solution->facts.dipole_count == 0 || solution->plan->scene.lmax > 0))
        return CW_OK;
    CW_ALLOCATE(&scratch, contacts, 2 * tree->wave_count, error);
    for (size_t body = 0; body < tree->body_count; body++) {
        builder b = {solution, tree, body, .contacts = contacts, .error = error};
        if (tree->bodies[body].kind == CW_BODY_LAYERED)
            CW_TRY(make_series(&b, pool, &solution->series[body]));
    }
    return CW_OK;
}
