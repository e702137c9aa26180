/* A solution as the cw_fields that pictures and grids see (fields/regions.h): the outside, and then each body
 * followed by its rooms. Multipoles go in sums. The direct terms hold the waves, the meshes of bodies of
 * revolution, and the degrees of series that are too high for a sum. */
#include "simulation/solution_parts.h"

#include "fields/regions.h"
#include "numerics/lanes.h"
#include "numerics/vector.h"
#include "simulation/layout.h"

enum { POINTS_AT_ONCE = 256, PEAK_PROBES = 32 };

/* A sum costs the square of its degree on each ring. Beyond these a plane wave's degrees cost less point by
 * point, and a near dipole's reach only a few pixels. */
enum { MOST_SUMMED = 1000, MOST_SUMMED_OF_DIPOLES = 250 };

/* The multipoles that leave a body, or the fields within it. Its modes run over the degrees, then the walls
 * and the polarizations, and last the real and the imaginary part of the pattern. */
typedef struct {
    const struct harmonic_fields *owner;
    const cw_scatterer *scatterer;
    bool outside;
    int lmax;
    size_t walls;
} body_sum;

typedef struct harmonic_fields {
    cw_fields fields;
    cw_pool pool;
    const cw_solution *solution;
    cw_multipole_sum (*sums)[2]; /* by body: within and outside */
    cw_series *rests;            /* by body: what its sums leave of its series */
} harmonic_fields;

typedef struct {
    const harmonic_fields *owner;
    cw_place place;
} region_owner;

static double complex phase_of(const harmonic_fields *self, const cw_field_choice *choice) {
    return cexp(-I * (self->fields.omega * self->fields.time + choice->phase));
}

/* ---- Sums ---- */

/* `factors` turn the radial and the tangential E or H into the chosen field at the chosen phase. */
static void set_modes(const body_sum *self, cw_field field, size_t wall, int radius,
                      const cw_mode_profile *found, const double complex factors[2],
                      cw_mode_profiles *profiles) {
    for (int l = 1; l <= self->lmax; l++)
        for (size_t p = 0; p < 2; p++, found++) {
            cw_mode_profiles *pair = profiles + 2 * (2 * ((size_t)(l - 1) * self->walls + wall) + p);
            const bool poloidal = cw_is_poloidal(p == CW_ELECTRIC ? CW_TM : CW_TE, field);
            const double complex radial = poloidal ? factors[0] * found->radial : 0;
            const double complex tangential = factors[1] * (poloidal ? found->psi : found->phi);
            pair[0].radial[radius] = creal(radial);
            pair[1].radial[radius] = -cimag(radial);
            pair[0].tangential[radius] = creal(tangential);
            pair[1].tangential[radius] = -cimag(tangential);
        }
}

static cw_status sum_profiles(const cw_multipole_sum *sum, const cw_field_choice *choice, size_t panel,
                              int count, const double *radii, cw_mode_profiles *profiles, cw_error *error) {
    CW_SCRATCH(scratch);
    const body_sum *self = sum->owner;
    const size_t row = 2 * (size_t)self->lmax, own = choice->field == CW_FIELD_D ? 0 : 2;
    const double complex phase = phase_of(self->owner, choice);
    cw_basis basis = self->scatterer->walls[0].basis;
    cw_mode_profile *found;
    double within[CW_RADII]; /* off the interfaces, which belong to one side alone */
    double complex media[CW_RADII][4];
    CW_ALLOCATE(&scratch, found, (size_t)count * row, error);
    basis.lmax = self->lmax;
    for (int i = 0; i < count; i++) {
        within[i] = fmin(fmax(radii[i], sum->edges[panel] * (1 + 2 * CW_TOUCHING)),
                         sum->edges[panel + 1] * (1 - 2 * CW_TOUCHING));
        for (int c = 0; c < 4; c++) media[i][c] = c < 2 ? basis.medium.eps : basis.medium.mu;
    }
    for (size_t wall = 0; wall < self->walls; wall++) {
        if (self->outside)
            CW_TRY(cw_multipole_profiles(&basis, CW_OUTGOING, (size_t)count, within, found, error));
        else
            CW_TRY(cw_sphere_profiles_to(self->scatterer, self->lmax, wall, (size_t)count, within, found,
                                         media, error));
        for (int i = 0; i < count; i++) {
            const bool density = choice->field >= CW_FIELD_D;
            const double complex factors[2] = {density ? phase * media[i][own] : phase,
                                               density ? phase * media[i][own + 1] : phase};
            set_modes(self, choice->field, wall, i, found + (size_t)i * row, factors, profiles);
        }
    }
    return CW_OK;
}

/* `real` holds the coefficients of the real harmonics for each wall. */
static cw_status sum_new(const body_sum *plan, const cw_tree_body *body, const double complex *real,
                         cw_pool *pool, cw_multipole_sum *sum, cw_error *error) {
    const size_t count = cw_multipole_count(plan->lmax),
                 panels = plan->outside ? 1 : body->layers.layer_count;
    body_sum *owner;
    cw_mode *mode;
    double *pattern, *edges;
    CW_ALLOCATE(pool, owner, 1, error);
    CW_ALLOCATE(pool, mode, 4 * plan->walls * (size_t)plan->lmax, error);
    CW_ALLOCATE(pool, pattern, 2 * plan->walls * count, error);
    CW_ALLOCATE(pool, edges, panels + 1, error);
    *owner = *plan;
    edges[0] = plan->outside ? body->radius : 0;
    for (size_t i = 0; i < panels; i++)
        edges[i + 1] = plan->outside ? INFINITY : body->layers.layers[i].outer;
    *sum = (cw_multipole_sum){.mode_count = 4 * plan->walls * (size_t)plan->lmax,
                              .modes = mode,
                              .panel_count = panels,
                              .edges = edges,
                              .profiles = sum_profiles,
                              .owner = owner};
    memcpy(sum->center, body->center, sizeof sum->center);
    for (int l = 1; l <= plan->lmax; l++)
        for (size_t wall = 0; wall < plan->walls; wall++)
            for (int i = 0; i < 4; i++) {
                *mode++ = (cw_mode){l, i / 2 == CW_ELECTRIC ? CW_TM : CW_TE, pattern, 0};
                for (int m = -l; m <= l; m++) {
                    const double complex value = real[wall * count + cw_multipole_index(l, m, i / 2)];
                    *pattern++ = i % 2 ? cimag(value) : creal(value);
                }
            }
    return CW_OK;
}

static int summed_degree(const cw_solution *solution, const cw_series *series) {
    const cw_basis *basis = &series->sphere->walls[0].basis;
    const int by_size = cw_series_plane_degree(cabs(basis->medium.k) * basis->radius);
    const int most = solution->facts.dipole_count > 0 ? by_size + MOST_SUMMED_OF_DIPOLES : MOST_SUMMED;
    return (int)fmin(basis->lmax, fmin(most, MOST_SUMMED));
}

static cw_status make_sums(harmonic_fields *self, size_t index, cw_pool *pool, cw_error *error) {
    CW_SCRATCH(scratch);
    const cw_solution *solution = self->solution;
    const cw_tree_body *body = &solution->plan->tree.bodies[index];
    const cw_cluster_body *member = solution->cluster ? &solution->cluster->bodies[index] : NULL;
    cw_series *rest = &self->rests[index];
    *rest = solution->series[index];
    const cw_scatterer *scatterer = member ? member->scatterer : rest->sphere;
    const int lmax = member ? scatterer->lmax : summed_degree(solution, rest);
    const size_t count = cw_multipole_count(lmax), walls = scatterer->wall_count;
    double complex *arriving, *leaving;
    CW_ALLOCATE(&scratch, arriving, walls * count, error);
    CW_ALLOCATE(&scratch, leaving, count, error);
    if (member) {
        for (size_t wall = 0; wall < walls; wall++)
            cw_multipoles_to_real(lmax, member->arriving + wall * count, arriving + wall * count);
        cw_multipoles_to_real(lmax, member->leaving, leaving);
    } else {
        CW_TRY(cw_series_spread(rest, lmax, arriving, leaving, error));
        rest->below = lmax;
        if (lmax == scatterer->lmax) rest->term_count = 0;
    }
    if (body->kind == CW_BODY_LAYERED)
        CW_TRY(sum_new(&(body_sum){self, scatterer, false, lmax, walls}, body, arriving, pool,
                       &self->sums[index][0], error));
    return sum_new(&(body_sum){self, scatterer, true, lmax, 1}, body, leaving, pool, &self->sums[index][1],
                   error);
}

/* ---- Direct terms ---- */

static bool is_meshed(const region_owner *region) {
    return region->place.body >= 0 &&
           region->owner->solution->plan->tree.bodies[region->place.body].kind != CW_BODY_LAYERED;
}

static bool has_rest(const region_owner *region, size_t body) {
    const int around = region->owner->solution->plan->tree.bodies[body].region;
    return region->owner->rests[body].term_count > 0 &&
           (region->place.body == (int)body || region->place.region == around);
}

static cw_status add_bodies(const region_owner *region, size_t count, const double *points, cw_phasors *found,
                            cw_error *error) {
    const cw_solution *solution = region->owner->solution;
    for (size_t b = 0; b < solution->plan->tree.body_count; b++)
        if (has_rest(region, b))
            CW_TRY(cw_series_fields(&region->owner->rests[b], count, points, found, error));
    if (!is_meshed(region)) return CW_OK;
    const cw_cluster_body *body = &solution->cluster->bodies[region->place.body];
    return body->scatterer->fields(body->scatterer, body->arriving, count, points, found, error);
}

static cw_status add_direct(const cw_region *self, const cw_field_choice *choice, size_t count,
                            const double *points, double *values, cw_error *error) {
    const region_owner *region = self->owner;
    const cw_solution *solution = region->owner->solution;
    const double complex phase = phase_of(region->owner, choice);
    cw_phasors found[POINTS_AT_ONCE];
    for (size_t first = 0; first < count; first += POINTS_AT_ONCE) {
        const size_t used = count - first < POINTS_AT_ONCE ? count - first : POINTS_AT_ONCE;
        for (size_t w = 0; w <= solution->facts.wave_count; w++) { /* the waves, and then the bodies */
            const bool wave = w < solution->facts.wave_count;
            const int weight = wave ? cw_solution_wave_weight(solution, w, choice->part, region->place)
                                    : self->jumps && choice->part != CW_PART_INCIDENT;
            if (weight == 0) continue;
            const cw_source *source = wave ? solution->plan->sources[w] : NULL;
            memset(found, 0, used * sizeof *found);
            CW_TRY(source
                       ? source->fields(source, &solution->tones[w], used, points + 3 * first, found, error)
                       : add_bodies(region, used, points + 3 * first, found, error));
            for (size_t i = 0; i < 3 * used; i++)
                values[3 * first + i] += weight * creal(phase * found[i / 3].of[choice->field][i % 3]);
        }
    }
    return CW_OK;
}

/* ---- Regions ---- */

static void medium(const cw_region *self, const double point[3], cw_principal_values *eps,
                   cw_principal_values *mu) {
    const region_owner *region = self->owner;
    const cw_solution *solution = region->owner->solution;
    const cw_cluster_plan *plan = solution->cluster ? solution->cluster->plan : NULL;
    cw_body_principal_values(&region->owner->fields, &solution->plan->tree, plan, region->place.body, self,
                             point, eps, mu);
}

static cw_status set_region(const harmonic_fields *self, cw_place place, cw_pool *pool, cw_region *region,
                            cw_error *error) {
    const cw_solution *solution = self->solution;
    const cw_tree *tree = &solution->plan->tree;
    region_owner *owner;
    cw_multipole_sum *sums;
    size_t count = 1;
    for (size_t b = 0; b < tree->body_count; b++) count += tree->bodies[b].region == place.region;
    CW_ALLOCATE(pool, owner, 1, error);
    CW_ALLOCATE(pool, sums, count, error);
    *owner = (region_owner){self, place};
    *region = (cw_region){.inner = place.region >= 0 ? tree->regions[place.region].inner : 0,
                          .outer = place.region >= 0 ? tree->regions[place.region].outer
                                                     : tree->bodies[place.body].radius,
                          .sums = sums,
                          .add_direct = add_direct,
                          .without_direct = ~0U,
                          .jumps = is_meshed(owner),
                          .medium = place.body >= 0 ? medium : NULL,
                          .owner = owner};
    if (place.body >= 0) memcpy(region->center, tree->bodies[place.body].center, sizeof region->center);
    if (place.body >= 0 && !is_meshed(owner)) sums[region->sum_count++] = self->sums[place.body][0];
    for (size_t b = 0; b < tree->body_count; b++) {
        if (tree->bodies[b].region == place.region) sums[region->sum_count++] = self->sums[b][1];
        region->jumps = region->jumps || has_rest(owner, b);
    }
    if (region->jumps) region->without_direct = 1U << CW_PART_INCIDENT;
    for (size_t w = 0; w < tree->wave_count; w++)
        for (cw_part part = CW_PART_TOTAL; part <= CW_PART_SPLIT; part++) {
            if (cw_solution_wave_weight(solution, w, part, place) == 0) continue;
            region->without_direct &= ~(1U << part);
            region->calls_user = region->calls_user || solution->plan->sources[w]->calls_back;
        }
    return CW_OK;
}

static cw_status list_regions(harmonic_fields *self, cw_pool *pool, cw_error *error) {
    const cw_tree *tree = &self->solution->plan->tree;
    cw_region *next;
    CW_ALLOCATE(pool, self->sums, tree->body_count, error);
    CW_ALLOCATE(pool, self->rests, tree->body_count, error);
    for (size_t b = 0; b < tree->body_count; b++) CW_TRY(make_sums(self, b, pool, error));
    self->fields.region_count = tree->body_count + tree->region_count;
    CW_ALLOCATE(pool, next, self->fields.region_count, error);
    self->fields.regions = next;
    CW_TRY(set_region(self, (cw_place){-1, CW_OUTSIDE}, pool, next++, error));
    for (int b = 0; b < (int)tree->body_count; b++)
        for (int room = -1; room < (int)tree->bodies[b].room_count; room++)
            CW_TRY(set_region(self, (cw_place){b, room < 0 ? -1 : tree->bodies[b].first_room + room}, pool,
                              next++, error));
    return CW_OK;
}

static void free_fields(cw_fields *fields) {
    cw_pool pool = ((harmonic_fields *)fields)->pool;
    cw_pool_release(&pool);
}

/* A lower bound, from a spiral that winds out from the origin to just beyond the bodies. */
static cw_status measure_peak(harmonic_fields *self, cw_error *error) {
    const double extent =
        self->fields.reach > 0 ? 1.3 * self->fields.reach : 1 / cabs(self->solution->facts.background.k);
    double points[PEAK_PROBES][3];
    cw_phasors found[PEAK_PROBES];
    for (int i = 0; i < PEAK_PROBES; i++) {
        const double r = extent * (i + 0.5) / PEAK_PROBES, polar = 1.3 * i, azimuth = 2.4 * i;
        memcpy(points[i],
               (double[3]){r * sin(polar) * cos(azimuth), r * sin(polar) * sin(azimuth), r * cos(polar)},
               sizeof *points);
    }
    CW_TRY(cw_solution_phasors(self->solution, CW_PART_TOTAL, PEAK_PROBES, (const double *)points, found,
                               error));
    for (int i = 0; i < 3 * PEAK_PROBES; i++)
        self->fields.info.peak = fmax(self->fields.info.peak, cabs(found[i / 3].of[CW_FIELD_E][i % 3]));
    return CW_OK;
}

cw_status cw_solution_fields(const cw_solution *solution, cw_fields **fields, cw_error *error) {
    static const cw_fields_methods METHODS = {.free = free_fields};
    CW_SCRATCH(pool);
    const cw_solution_facts *facts = &solution->facts;
    const cw_scene *scene = &solution->plan->scene;
    harmonic_fields *self;
    CW_ALLOCATE(&pool, self, 1, error);
    self->solution = solution;
    self->fields = (cw_fields){
        .methods = &METHODS,
        .solver = "one frequency",
        .info = {.tolerance = scene->tolerance,
                 .omega_min = facts->omega,
                 .omega_max = facts->omega,
                 .lmax = facts->lmax,
                 .threads = scene->threads,
                 .bytes = facts->bytes,
                 .vector = cw_lanes_vector()},
        .observer = solution->observer,
        .omega = facts->omega,
        .radius = INFINITY,
        .reach = solution->plan->tree.reach,
        .background_eps = facts->background.eps,
        .background_mu = facts->background.mu,
    };
    CW_TRY(cw_fields_list_marks(&self->fields, &solution->plan->tree, &pool, error));
    CW_TRY(list_regions(self, &pool, error));
    CW_TRY(measure_peak(self, error));
    self->pool = pool;
    pool = (cw_pool){0};
    *fields = &self->fields;
    return CW_OK;
}
