/* The near fields of a solution: at points, and as the cw_fields that pictures and grids see. */
#include "simulation/solution_parts.h"

#include "base/host.h"
#include "fields/regions.h"
#include "fields/surfaces.h"
#include "numerics/lanes.h"
#include "numerics/vector.h"
#include "revolution/snapshot.h"

enum { POINTS_AT_ONCE = 256, PEAK_PROBES = 32 };

static const double FARTHEST = 1e7; /* k r of a near field, whose phase is then good to 1e-9 */

/* Some points, and those of them that one term of the field reaches. */
typedef struct {
    size_t count, chosen_count;
    double points[POINTS_AT_ONCE][3], chosen_points[POINTS_AT_ONCE][3];
    cw_place places[POINTS_AT_ONCE];
    double weights[POINTS_AT_ONCE];
    cw_phasors chosen_fields[POINTS_AT_ONCE];
} batch;

/* Lists the points whose weight is not zero. */
static bool choose(batch *b) {
    b->chosen_count = 0;
    for (size_t i = 0; i < b->count; i++)
        if (b->weights[i] != 0)
            memcpy(b->chosen_points[b->chosen_count++], b->points[i], sizeof b->points[i]);
    memset(b->chosen_fields, 0, b->chosen_count * sizeof *b->chosen_fields);
    return b->chosen_count > 0;
}

static void add_chosen(const batch *b, cw_phasors *fields) {
    const cw_phasors *chosen = b->chosen_fields;
    for (size_t i = 0; i < b->count; i++) {
        if (b->weights[i] == 0) continue;
        for (int field = 0; field < 4; field++)
            for (int c = 0; c < 3; c++) fields[i].of[field][c] += b->weights[i] * chosen->of[field][c];
        chosen++;
    }
}

static cw_status add_bodies(const cw_solution *solution, batch *b, cw_phasors *fields, cw_error *error) {
    const cw_tree *tree = &solution->plan->tree;
    if (solution->cluster)
        CW_TRY(
            cw_cluster_fields(solution->cluster, false, b->count, (const double *)b->points, fields, error));
    for (size_t body = 0; body < tree->body_count; body++) {
        if (solution->series[body].term_count == 0) continue;
        for (size_t i = 0; i < b->count; i++)
            b->weights[i] =
                b->places[i].body == (int)body || b->places[i].region == tree->bodies[body].region;
        if (!choose(b)) continue;
        CW_TRY(cw_series_fields(&solution->series[body], b->chosen_count, (const double *)b->chosen_points,
                                b->chosen_fields, error));
        add_chosen(b, fields);
    }
    return CW_OK;
}

/* A wave's direct field belongs to the total field in its own region, and to the incident field everywhere.
 */
static cw_status add_waves(const cw_solution *solution, cw_part part, batch *b, cw_phasors *fields,
                           cw_error *error) {
    const cw_tree *tree = &solution->plan->tree;
    for (size_t w = 0; w < tree->wave_count; w++) {
        const int incident = cw_solution_is_incident(solution, w);
        for (size_t i = 0; i < b->count; i++) {
            const bool scattered =
                part == CW_PART_SCATTERED || (part == CW_PART_SPLIT && b->places[i].body < 0);
            const int direct = b->places[i].region == tree->wave_regions[w];
            b->weights[i] = part == CW_PART_INCIDENT ? incident : direct - (scattered ? incident : 0);
        }
        if (!choose(b)) continue;
        const cw_source *source = solution->plan->sources[w];
        CW_TRY(source->fields(source, &solution->tones[w], b->chosen_count, (const double *)b->chosen_points,
                              b->chosen_fields, error));
        add_chosen(b, fields);
    }
    return CW_OK;
}

cw_status cw_solution_phasors(const cw_solution *solution, cw_part part, size_t count, const double *points,
                              cw_phasors *fields, cw_error *error) {
    batch b;
    const double k = cabs(solution->facts.background.k);
    memset(fields, 0, count * sizeof *fields);
    for (size_t first = 0; first < count; first += POINTS_AT_ONCE) {
        b.count = count - first < POINTS_AT_ONCE ? count - first : POINTS_AT_ONCE;
        memcpy(b.points, points + 3 * first, b.count * sizeof *b.points);
        for (size_t i = 0; i < b.count; i++) {
            if (!(k * cw_norm(b.points[i]) <= FARTHEST))
                return CW_FAIL(error, CW_LIMIT,
                               "the point is beyond the limit of k r = %g; use the far field there",
                               FARTHEST);
            b.places[i] = cw_tree_locate(&solution->plan->tree, b.points[i]);
        }
        if (part != CW_PART_INCIDENT) CW_TRY(add_bodies(solution, &b, fields + first, error));
        CW_TRY(add_waves(solution, part, &b, fields + first, error));
    }
    for (size_t i = 0; i < count; i++)
        for (int c = 0; c < 3; c++)
            if (!isfinite(cw_size_of(fields[i].of[CW_FIELD_E][c]) + cw_size_of(fields[i].of[CW_FIELD_H][c])))
                return CW_FAIL(error, CW_NUMERICAL,
                               "the field at (%g, %g, %g) overflows, as a wave does far upstream in an "
                               "absorbing background",
                               points[3 * i], points[3 * i + 1], points[3 * i + 2]);
    return CW_OK;
}

cw_status cw_solution_sample(cw_solution *solution, cw_field field, cw_part part, size_t count,
                             const double *points, double *values, cw_error *error) {
    CW_PUBLIC_CALL(error);
    if (!solution || (count > 0 && (!points || !values)))
        return CW_FAIL(error, CW_INVALID, "sampling needs a solution, points and a place for the values");
    if ((unsigned)field > CW_FIELD_B || (unsigned)part > CW_PART_SPLIT)
        return CW_FAIL(error, CW_INVALID, "the field or the part is unknown");
    CW_SCRATCH(scratch);
    cw_phasors *found;
    CW_ALLOCATE(&scratch, found, count, error);
    CW_TRY(cw_solution_phasors(solution, part, count, points, found, error));
    for (size_t i = 0; i < count; i++) memcpy(values + 6 * i, found[i].of[field], sizeof found[i].of[field]);
    return CW_OK;
}

/* ---- As cw_fields ---- */

typedef struct {
    cw_fields fields;
    cw_pool pool;
    const cw_solution *solution;
    cw_region everywhere;
} harmonic_fields;

static cw_status add_direct(const cw_region *region, const cw_field_choice *choice, size_t count,
                            const double *points, double *values, cw_error *error) {
    const harmonic_fields *self = region->owner;
    const double complex phase = cexp(-I * (self->fields.omega * self->fields.time + choice->phase));
    cw_phasors found[POINTS_AT_ONCE];
    for (size_t first = 0; first < count; first += POINTS_AT_ONCE) {
        const size_t used = count - first < POINTS_AT_ONCE ? count - first : POINTS_AT_ONCE;
        CW_TRY(cw_solution_phasors(self->solution, choice->part, used, points + 3 * first, found, error));
        for (size_t i = 0; i < 3 * used; i++)
            values[3 * first + i] += creal(phase * found[i / 3].of[choice->field][i % 3]);
    }
    return CW_OK;
}

static void medium(const cw_region *region, const double point[3], cw_principal_values *eps,
                   cw_principal_values *mu) {
    const harmonic_fields *self = region->owner;
    const cw_tree *tree = &self->solution->plan->tree;
    const int body = cw_tree_locate(tree, point).body;
    if (body >= 0 && tree->bodies[body].assembly &&
        cw_revolution_medium(cw_cluster_revolution(self->solution->cluster->plan, (size_t)body), point, eps,
                             mu))
        return;
    const double eps_outside = creal(self->fields.background_eps),
                 mu_outside = creal(self->fields.background_mu);
    double values[4] = {eps_outside, eps_outside, mu_outside, mu_outside}, offset[3] = {0}, r;
    const cw_layer *layer = cw_tree_layer_at(tree, point, &r);
    for (int i = 0; layer && i < 4; i++) {
        cw_dispersion dispersion;
        cw_layer_dispersion(layer, (cw_coefficient)i, r, &dispersion);
        values[i] = dispersion.high_frequency;
    }
    for (int c = 0; layer && c < 3; c++) offset[c] = point[c] - tree->bodies[body].center[c];
    *eps = cw_uniaxial(values[0], values[1], offset);
    *mu = cw_uniaxial(values[2], values[3], offset);
}

static void free_fields(cw_fields *fields) {
    cw_pool pool = ((harmonic_fields *)fields)->pool;
    cw_pool_release(&pool);
}

static cw_status describe_scene(harmonic_fields *self, cw_pool *pool, cw_error *error) {
    const cw_solution_plan *plan = self->solution->plan;
    double(*dipoles)[3];
    CW_TRY(cw_fields_list_surfaces(&self->fields, &plan->tree, pool, error));
    CW_ALLOCATE(pool, dipoles, self->solution->facts.dipole_count, error);
    for (size_t w = 0; w < plan->tree.wave_count; w++) {
        if (plan->sources[w]->calls_back) self->everywhere.calls_user = true;
        if (plan->sources[w]->dipole)
            memcpy(dipoles[self->fields.dipole_count++], plan->sources[w]->position, sizeof *dipoles);
    }
    self->fields.dipoles = (const double(*)[3])dipoles;
    return CW_OK;
}

/* A lower bound, from a spiral that winds out from the origin through the default view. */
static cw_status measure_peak(harmonic_fields *self, cw_error *error) {
    const double extent = cw_fields_extent(&self->fields);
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
    self->everywhere = (cw_region){
        .outer = INFINITY, .add_direct = add_direct, .jumps = true, .medium = medium, .owner = self};
    self->fields = (cw_fields){.methods = &METHODS,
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
                               .region_count = 1,
                               .regions = &self->everywhere};
    CW_TRY(describe_scene(self, &pool, error));
    CW_TRY(measure_peak(self, error));
    self->pool = pool;
    pool = (cw_pool){0};
    *fields = &self->fields;
    return CW_OK;
}
