/* The layered sphere as a scatterer: its two radial solutions, matched to the waves at each wall. */
#include "radial/frequency/sphere_parts.h"
#include "radial/frequency/tuning.h"

static const double MIN_SIZE = 1e-20, MAX_SIZE = 1e5; /* of |k| times the radius */
static const double LONG_WORK = 1e5;                  /* states, from which progress is reported */

typedef struct {
    cw_scatterer_plan base;
    cw_sphere_request request;
} sphere_plan;

typedef struct {
    cw_sphere *sphere;
    const cw_sphere_request *request;
    const cw_observer *observer;
    cw_pool *pool;
    cw_error *error;
    cw_spherical_wave *scratch;
    cw_radial_state *states;
    cw_radial_state *(*waves)[2]; /* on each wall, by kind and degree: the multipoles of coefficient 1 */
} builder;

/* ---- Walls ---- */

static cw_uniform room_medium(const cw_layer *layer, const cw_uniform *outside) {
    if (layer->background) return *outside;
    double complex eps = cw_layer_value(layer, CW_EPS_RADIAL, layer->outer, outside->omega);
    double complex mu = cw_layer_value(layer, CW_MU_RADIAL, layer->outer, outside->omega);
    return cw_uniform_at(outside->omega, eps, mu);
}

static cw_sphere_wall wall_in(const cw_body *body, size_t layer) {
    cw_sphere_wall wall = {.layer = layer, .first = layer, .last = layer};
    while (wall.first > 0 && !body->layers[wall.first - 1].conductor) wall.first--;
    while (wall.last < body->layer_count &&
           (wall.last + 1 == body->layer_count || !body->layers[wall.last + 1].conductor))
        wall.last++;
    return wall;
}

static cw_status make_walls(const builder *b, const sphere_plan *plan, const cw_uniform *outside) {
    cw_sphere *sphere = b->sphere;
    const cw_body *body = sphere->body;
    const double *center = plan->base.center;
    cw_wall *walls;
    CW_ALLOCATE(b->pool, walls, 1 + 2 * plan->request.room_count, b->error);
    CW_ALLOCATE(b->pool, sphere->walls, 1 + 2 * plan->request.room_count, b->error);
    cw_basis basis = {{center[0], center[1], center[2]}, body->radius, *outside, sphere->base.lmax};
    size_t count = 1;
    walls[0] = (cw_wall){basis, -1, false};
    sphere->walls[0] = wall_in(body, body->layer_count);
    for (size_t room = 0; room < plan->request.room_count; room++) {
        const cw_layer *layer = &body->layers[plan->request.rooms[room]];
        basis.medium = room_medium(layer, outside);
        if (!(cabs(basis.medium.k) > 0 && isfinite(cabs(basis.medium.k))))
            return CW_FAIL(b->error, CW_NUMERICAL,
                           "at omega = %g the layer from r = %g to %g, which holds a source or a body, has a "
                           "permittivity or a permeability that is zero or infinite; give it some loss",
                           creal(outside->omega), layer->inner, layer->outer);
        for (int side = 0; side < (layer->inner > 0 ? 2 : 1); side++, count++) {
            basis.radius = side == 0 ? layer->outer : layer->inner;
            walls[count] = (cw_wall){basis, (int)room, side == 0};
            sphere->walls[count] = wall_in(body, plan->request.rooms[room]);
        }
    }
    sphere->base.walls = walls;
    sphere->base.wall_count = count;
    return CW_OK;
}

/* The profiles of multipoles.h have u = r phi, and p = -i r psi if electric or i r psi if magnetic. */
static void set_waves(const builder *b, size_t wall) {
    const cw_basis *basis = &b->sphere->base.walls[wall].basis;
    const double complex x = basis->medium.k * basis->radius, inverse = cw_reciprocal(x);
    const double complex length = cw_reciprocal(basis->medium.k), admittance = basis->medium.admittance;
    cw_spherical_waves(basis->lmax, x, b->scratch);
    for (int l = 1; l <= basis->lmax; l++) {
        const cw_spherical_wave *w = &b->scratch[l];
        const double complex factor = length * (1 / sqrt(l * (l + 1.0))), hankel = w->xi * inverse * factor;
        const double complex u[2] = {w->psi * hankel, x * factor};
        const double complex slope[2] = {w->psi_slope * hankel, u[1] * w->xi_slope * cw_reciprocal(w->xi)};
        for (int kind = 0; kind < 2; kind++) {
            cw_radial_state *pair = &b->waves[wall][kind][cw_degree_index(l, 0)];
            pair[CW_ELECTRIC] = (cw_radial_state){admittance * u[kind], .p = slope[kind]};
            pair[CW_MAGNETIC] = (cw_radial_state){I * u[kind], .p = I * admittance * slope[kind]};
        }
    }
}

/* ---- The two solutions ---- */

/* Keeps the states on the wall, if there is one, at a face of a layer. */
static cw_status keep(const builder *b, int polarization, cw_multipole_kind kind, size_t layer,
                      bool outer_face) {
    const cw_scatterer *base = &b->sphere->base;
    for (size_t w = 0; w < base->wall_count; w++) {
        if (b->sphere->walls[w].layer != layer || base->walls[w].concave != outer_face) continue;
        cw_radial_state **kept = &b->sphere->walls[w].parts[polarization].solutions[kind];
        CW_ALLOCATE(b->pool, *kept, base->lmax + 1, b->error);
        memcpy(*kept, b->states, ((size_t)base->lmax + 1) * sizeof **kept);
    }
    return CW_OK;
}

static cw_status carry_outwards(const builder *b, const cw_path *path) {
    int known = 0;
    double done = 0;
    for (size_t i = 0; i < path->segment_count; i++) {
        cw_segment *segment = path->segments[i];
        const size_t layer = (size_t)(segment->layer - path->body->layers);
        CW_TRY(keep(b, path->polarization, CW_REGULAR, layer, false));
        CW_TRY(cw_segment_carry(path, segment, CW_REGULAR, known, b->scratch, b->pool, b->states, b->error));
        CW_TRY(keep(b, path->polarization, CW_REGULAR, layer, true));
        known = segment->lmax;
        done += known;
        if (b->observer && path->states > LONG_WORK)
            CW_TRY(cw_progress(b->observer, (path->polarization + done / path->states) / 2, b->error));
    }
    return keep(b, path->polarization, CW_REGULAR, path->body->layer_count, false);
}

static cw_status carry_inwards(const builder *b, const cw_path *path) {
    for (int l = 1; l <= path->lmax; l++) {
        cw_radial_state *state = &b->states[l];
        *state = b->waves[0][CW_OUTGOING][cw_degree_index(l, path->polarization)];
        state->exponent = cw_normalize_pair(&state->u, &state->p);
    }
    CW_TRY(keep(b, path->polarization, CW_OUTGOING, path->body->layer_count, false));
    int known = path->lmax;
    for (size_t i = path->segment_count; i-- > 0;) {
        cw_segment *segment = path->segments[i];
        const size_t layer = (size_t)(segment->layer - path->body->layers);
        if (layer < path->deepest) break;
        CW_TRY(keep(b, path->polarization, CW_OUTGOING, layer, true));
        if (segment->inner == 0) break;
        CW_TRY(cw_segment_carry(path, segment, CW_OUTGOING, known, b->scratch, b->pool, b->states, b->error));
        known = segment->lmax;
        CW_TRY(keep(b, path->polarization, CW_OUTGOING, layer, false));
    }
    return CW_OK;
}

static cw_status solve_path(const builder *b, int polarization) {
    cw_sphere *sphere = b->sphere;
    cw_path *path = &sphere->paths[polarization];
    const cw_uniform *outside = &sphere->base.walls[0].basis.medium;
    if (polarization == CW_MAGNETIC && sphere->body->self_dual && outside->eps == outside->mu) {
        *path = sphere->paths[CW_ELECTRIC];
        for (size_t w = 0; w < sphere->base.wall_count; w++)
            sphere->walls[w].parts[CW_MAGNETIC] = sphere->walls[w].parts[CW_ELECTRIC];
        return CW_OK;
    }
    *path = (cw_path){sphere->body,           *outside,
                      polarization,           sphere->base.lmax,
                      b->request->room_count, .rooms = b->request->rooms};
    CW_TRY(cw_path_plan(path, b->pool, b->error));
    CW_TRY(carry_outwards(b, path));
    return carry_inwards(b, path);
}

/* ---- Matching ---- */

/* A = W(wave, g) / W(f, g) and B = W(wave, f) / W(f, g), with W the Wronskian. */
static cw_status set_weights(const builder *b, size_t wall, int polarization) {
    cw_scatterer *base = &b->sphere->base;
    cw_wall_part *part = &b->sphere->walls[wall].parts[polarization];
    const bool concave = base->walls[wall].concave;
    double noise = CW_MATCHING_NOISE;
    for (size_t i = 0; i < b->sphere->body->layer_count; i++)
        if (b->sphere->body->layers[i].graded) noise = CW_GRADED_NOISE;
    CW_ALLOCATE(b->pool, part->weights[0], 2 * (base->lmax + 1), b->error);
    part->weights[1] = part->weights[0] + base->lmax + 1;
    for (int l = 1; l <= base->lmax; l++) {
        const cw_radial_state *f = &part->solutions[CW_REGULAR][l], *g = &part->solutions[CW_OUTGOING][l];
        const cw_radial_state *wave = &b->waves[wall][concave][cw_degree_index(l, polarization)];
        const double complex inverse = (concave ? -1 : 1) * cw_reciprocal(cw_wronskian(f, g));
        part->weights[CW_REGULAR][l] = (cw_wide_complex){cw_wronskian(wave, g) * inverse, -f->exponent};
        part->weights[CW_OUTGOING][l] = (cw_wide_complex){cw_wronskian(wave, f) * inverse, -g->exponent};
        /* At a resonance the Wronskian cancels, and magnifies the rounding of its terms. */
        base->error = fmax(base->error, noise * cw_size_of(f->u * g->p * inverse));
        if (!isfinite(cw_size_of(part->weights[CW_REGULAR][l].value)))
            return CW_FAIL(
                b->error, CW_NUMERICAL,
                "the solution at omega = %g is not finite: a lossless body resonates there, or the "
                "numbers are extreme. " CW_UNITS_HINT,
                creal(base->walls[0].basis.medium.omega));
    }
    return CW_OK;
}

/* On wall `to`, one of the solutions times its weight for a wave that arrives at wall `from`. */
static cw_radial_state weighted(const cw_sphere *sphere, size_t to, size_t from, cw_multipole_kind kind,
                                int degree, int polarization) {
    const cw_wide_complex *weight = &sphere->walls[from].parts[polarization].weights[kind][degree];
    const cw_radial_state *state = &sphere->walls[to].parts[polarization].solutions[kind][degree];
    const double complex factor = cw_scale(weight->value, weight->exponent + state->exponent);
    return (cw_radial_state){factor * state->u, factor * state->p, 0, cw_abs_squared(factor) * state->flux};
}

static void set_diagonal(const builder *b, size_t to, size_t from, double complex *diagonal) {
    cw_multipole_kind kind;
    if (!cw_sphere_solution(b->sphere, from, b->sphere->walls[to].layer, &kind)) return;
    const bool concave = b->sphere->base.walls[to].concave;
    for (int l = 1; l <= b->sphere->base.lmax; l++)
        for (int p = 0; p < 2; p++) {
            const size_t at = cw_degree_index(l, p);
            const cw_radial_state field = weighted(b->sphere, to, from, kind, l, p);
            const cw_radial_state *arriving = &b->waves[to][concave][at],
                                  *leaving = &b->waves[to][!concave][at];
            diagonal[at] = cw_wronskian(&field, arriving) * cw_reciprocal(cw_wronskian(leaving, arriving));
        }
}

/* ---- Methods ---- */

static cw_status apply(const cw_scatterer *self, const double complex *arriving, double complex *leaving,
                       cw_error *error) {
    (void)error;
    const size_t count = cw_multipole_count(self->lmax);
    const double complex *diagonal = self->diagonal;
    memset(leaving, 0, self->wall_count * count * sizeof *leaving);
    for (size_t to = 0; to < self->wall_count; to++)
        for (size_t from = 0; from < self->wall_count; from++)
            for (int l = 1; l <= self->lmax; l++, diagonal += 2)
                for (size_t i = cw_multipole_count(l - 1); i < cw_multipole_count(l); i++)
                    leaving[to * count + i] += diagonal[i % 2] * arriving[from * count + i];
    return CW_OK;
}

/* The room whose outer wall is next inside a wall that is not concave: its wall, or 0 if there is none. */
static size_t wall_below(const cw_sphere *sphere, size_t wall) {
    size_t below = 0;
    for (size_t w = 1; w < sphere->base.wall_count; w++)
        if (sphere->base.walls[w].concave && sphere->walls[w].layer < sphere->walls[wall].layer &&
            (below == 0 || sphere->walls[w].layer > sphere->walls[below].layer))
            below = w;
    return below;
}

static bool lossy_between(const cw_sphere *sphere, size_t below, size_t wall, int polarization) {
    const cw_path *path = &sphere->paths[polarization];
    for (size_t i = 0; i < path->segment_count; i++) {
        const size_t layer = (size_t)(path->segments[i]->layer - sphere->body->layers);
        if (path->segments[i]->lossy && layer > sphere->walls[below].layer &&
            layer < sphere->walls[wall].layer)
            return true;
    }
    return false;
}

/* Adds `sign` times the outward power through a wall, of the total field just within the body's material. */
static void add_flux(const cw_sphere *sphere, size_t wall, double sign, int degree, int polarization,
                     size_t first, size_t second, double complex *sum) {
    const size_t layer = sphere->walls[wall].layer, from[2] = {first, second};
    cw_radial_state fields[2];
    cw_multipole_kind kinds[2];
    for (int i = 0; i < 2; i++) {
        if (!cw_sphere_solution(sphere, from[i], layer, &kinds[i])) return;
        if (sphere->walls[from[i]].layer == layer)
            kinds[i] = sphere->base.walls[wall].concave ? CW_OUTGOING : CW_REGULAR;
        fields[i] = weighted(sphere, wall, from[i], kinds[i], degree, polarization);
    }
    double complex flux = -0.5 * I * (conj(fields[0].u) * fields[1].p - conj(fields[0].p) * fields[1].u);
    if (kinds[0] == CW_REGULAR && kinds[1] == CW_REGULAR) {
        const cw_radial_state *f = &sphere->walls[wall].parts[polarization].solutions[CW_REGULAR][degree];
        flux = (conj(fields[0].u) * fields[1].u + conj(fields[0].p) * fields[1].p) *
               (f->flux / (cw_abs_squared(f->u) + cw_abs_squared(f->p)));
    }
    *sum += sign * 0.5 * degree * (degree + 1.0) * flux;
}

void cw_sphere_absorption(const cw_scatterer *self, size_t first, size_t second, double complex *form) {
    const cw_sphere *sphere = (const cw_sphere *)self;
    memset(form, 0, 2 * (size_t)self->lmax * sizeof *form);
    for (size_t wall = 0; wall < self->wall_count; wall++) {
        const size_t below = wall_below(sphere, wall);
        for (int p = 0; p < 2 && !self->walls[wall].concave; p++) {
            if (below > 0 && !lossy_between(sphere, below, wall, p)) continue;
            for (int l = 1; l <= self->lmax; l++) {
                add_flux(sphere, wall, -1, l, p, first, second, &form[cw_degree_index(l, p)]);
                if (below > 0) add_flux(sphere, below, 1, l, p, first, second, &form[cw_degree_index(l, p)]);
            }
        }
    }
}

static cw_status absorption(const cw_scatterer *self, const double complex *arriving, double *power,
                            cw_error *error) {
    CW_SCRATCH(scratch);
    const size_t count = cw_multipole_count(self->lmax);
    double complex *form;
    CW_ALLOCATE(&scratch, form, 2 * self->lmax, error);
    *power = 0;
    for (size_t first = 0; first < self->wall_count; first++)
        for (size_t second = 0; second < self->wall_count; second++) {
            cw_sphere_absorption(self, first, second, form);
            for (int l = 1; l <= self->lmax; l++)
                for (size_t i = cw_multipole_count(l - 1); i < cw_multipole_count(l); i++)
                    *power += creal(conj(arriving[first * count + i]) *
                                    form[cw_degree_index(l, (int)(i % 2))] * arriving[second * count + i]);
        }
    return CW_OK;
}

static cw_status match(const builder *b) {
    cw_scatterer *base = &b->sphere->base;
    const size_t walls = base->wall_count, row = 2 * (size_t)base->lmax;
    double complex *diagonal;
    CW_ALLOCATE(b->pool, diagonal, walls * walls * row, b->error);
    for (size_t w = 0; w < walls; w++)
        for (int p = 0; p < 2; p++) CW_TRY(set_weights(b, w, p));
    for (size_t i = 0; i < walls * walls; i++) set_diagonal(b, i / walls, i % walls, diagonal + i * row);
    base->diagonal = diagonal;
    base->lossless = !b->sphere->paths[0].lossy && !b->sphere->paths[1].lossy;
    for (int p = 0; p < 2; p++) /* a hyperbolic core swallows what reaches its centre */
        for (int l = 1; l <= base->lmax; l++)
            if (b->sphere->walls[0].parts[p].solutions[CW_REGULAR][l].flux != 0) base->lossless = false;
    return CW_OK;
}

double cw_sphere_bytes(const cw_scatterer *self) {
    const cw_path *paths = ((const cw_sphere *)self)->paths;
    return (paths[0].states + paths[1].states) * (double)sizeof(cw_segment_solution) +
           (double)((paths[0].segment_count + paths[1].segment_count) * sizeof(struct cw_segment_series));
}

cw_status cw_sphere_check_size(double size, cw_error *error) {
    if (size >= MIN_SIZE && size <= MAX_SIZE) return CW_OK;
    return CW_FAIL(error, CW_LIMIT, "the size parameter k r is %g; the limits are %g and %g. " CW_UNITS_HINT,
                   size, MIN_SIZE, MAX_SIZE);
}

static cw_status sphere_at(const cw_scatterer_plan *self, const cw_uniform *outside, int lmax,
                           const cw_observer *observer, cw_pool *pool, const cw_scatterer **scatterer,
                           cw_error *error) {
    CW_SCRATCH(scratch);
    const sphere_plan *plan = (const sphere_plan *)self;
    builder b = {.request = &plan->request, .observer = observer, .pool = pool, .error = error};
    CW_TRY(cw_sphere_check_size(cabs(outside->k) * self->radius, error));
    CW_ALLOCATE(pool, b.sphere, 1, error);
    *b.sphere = (cw_sphere){{lmax, .apply = apply, .absorption = absorption, .fields = cw_sphere_fields,
                             .profiles = cw_sphere_profiles},
                            .body = plan->request.body};
    CW_TRY(make_walls(&b, plan, outside));
    CW_ALLOCATE(&scratch, b.scratch, 2 * (lmax + 1), error);
    CW_ALLOCATE(&scratch, b.states, lmax + 1, error);
    CW_ALLOCATE(&scratch, b.waves, b.sphere->base.wall_count, error);
    for (size_t w = 0; w < b.sphere->base.wall_count; w++) {
        const cw_basis *basis = &b.sphere->base.walls[w].basis;
        if (w > 0 && cw_spherical_waves_cost(lmax, basis->medium.k * basis->radius) > 2 * (lmax + MAX_SIZE))
            return CW_FAIL(error, CW_LIMIT,
                           "a layer that holds a source or a body has the size parameter k r = %g, past the "
                           "limit of %g. " CW_UNITS_HINT,
                           cabs(basis->medium.k) * basis->radius, MAX_SIZE);
        for (int kind = 0; kind < 2; kind++) CW_ALLOCATE(&scratch, b.waves[w][kind], 2 * lmax, error);
        set_waves(&b, w);
    }
    for (int p = 0; p < 2; p++) CW_TRY(solve_path(&b, p));
    *scatterer = &b.sphere->base;
    return match(&b);
}

static int sphere_degree(const cw_scatterer_plan *self, const cw_uniform *outside, double tolerance) {
    return cw_multipole_degree(cabs(outside->k) * self->radius, CW_DEGREE_SHARE * tolerance);
}

/* A degree counts if a plane wave makes it radiate a field above the tolerance on the surface. */
static cw_status find_resonance(const cw_scatterer_plan *self, const cw_uniform *outside, double tolerance,
                                int *degree, cw_error *error) {
    const double size = cabs(outside->k) * self->radius;
    const int most = cw_multipole_degree(size, CW_RESONANT_LEVEL), least = *degree;
    if (most <= least || most > CW_MAX_DEGREE) return CW_OK;
    CW_SCRATCH(scratch);
    const cw_scatterer *trial;
    double complex *inverse;
    CW_ALLOCATE(&scratch, inverse, most + 1, error);
    CW_TRY(sphere_at(self, outside, most, NULL, &scratch, &trial, error));
    cw_basis_inverse_hankel(&trial->walls->basis, inverse);
    for (int l = least + 1; l <= most; l++)
        for (int p = 0; p < 2; p++)
            if ((2 * l + 1) * cabs(trial->diagonal[cw_degree_index(l, p)] * inverse[l]) * l / size >
                tolerance)
                *degree = l;
    return CW_OK;
}

cw_status cw_sphere_plan_new(const cw_sphere_request *request, cw_pool *pool, const cw_scatterer_plan **plan,
                             cw_error *error) {
    sphere_plan *made;
    size_t *rooms;
    CW_ALLOCATE(pool, made, 1, error);
    CW_ALLOCATE(pool, rooms, request->room_count, error);
    for (size_t i = 0; i < request->room_count; i++) rooms[i] = request->rooms[i];
    *made = (sphere_plan){{.radius = request->body->radius,
                           .degree = sphere_degree,
                           .find_resonance = find_resonance,
                           .at = sphere_at},
                          *request};
    made->request.rooms = rooms;
    memcpy(made->base.center, request->center, sizeof request->center);
    *plan = &made->base;
    return CW_OK;
}
