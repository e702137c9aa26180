/* A sum over frequencies as regions (fields/regions.h): the outside, and then each body followed by its
 * rooms. The bodies give the multipole sums, and the waves the direct terms. */
#include "simulation/bromwich/solver.h"

#include "numerics/vector.h"
#include "revolution/snapshot.h"
#include "simulation/layout.h"

#include <string.h>

enum { POINTS_AT_ONCE = 64 };

typedef struct {
    cw_bromwich *field;
    int body;              /* -1 for the outside */
    int region;            /* of the tree; -1 within a body but in none of its rooms */
    cw_snapshot *snapshot; /* of a body of revolution, once it has been sampled */
} region_owner;

/* The factor of a wave's direct field in a part of the field. It belongs to the total field in its own
 * region, and if it counts as incident, to the incident field everywhere. */
static double weight_of(const region_owner *owner, size_t wave, cw_part part) {
    const cw_bromwich_shared *shared = owner->field->shared;
    const int own = shared->tree.wave_regions[wave];
    const int incident = shared->excitations[wave]->incident && !shared->tree.regions[own].layer;
    if (part == CW_PART_INCIDENT) return incident;
    const bool scattered = part == CW_PART_SCATTERED || (part == CW_PART_SPLIT && owner->body < 0);
    return (own == owner->region) - (scattered ? incident : 0);
}

static bool is_meshed(const region_owner *owner) {
    const cw_bromwich_shared *shared = owner->field->shared;
    return owner->body >= 0 && shared->tree.bodies[owner->body].kind != CW_BODY_LAYERED &&
           shared->contour.count > 0;
}

/* Adds a wave's direct field, frequency by frequency. */
static cw_status add_summed(const region_owner *owner, size_t wave, double weight, cw_field field,
                            size_t count, const double *points, double *values, cw_error *error) {
    cw_bromwich_shared *shared = owner->field->shared;
    CW_TRY(cw_bromwich_solve(shared, error));
    for (size_t first = 0; first < count; first += POINTS_AT_ONCE) {
        const size_t used = count - first < POINTS_AT_ONCE ? count - first : POINTS_AT_ONCE;
        for (size_t k = 0; k < shared->contour.count; k++) {
            const cw_cluster *solution = &shared->solutions[k];
            cw_phasors found[POINTS_AT_ONCE];
            memset(found, 0, used * sizeof *found);
            const cw_source *source = shared->plan.sources[wave];
            const cw_tone tone = cw_cluster_tone(solution, wave);
            CW_TRY(source->fields(source, &tone, used, points + 3 * first, found, error));
            for (size_t i = 0; i < 3 * used; i++)
                values[3 * first + i] +=
                    weight * creal(owner->field->weights[k] * found[i / 3].of[field][i % 3]);
        }
    }
    return CW_OK;
}

static cw_status update_snapshot(region_owner *owner, cw_error *error) {
    const cw_bromwich_shared *shared = owner->field->shared;
    if (!owner->snapshot) {
        CW_SCRATCH(scratch);
        const cw_scatterer **scatterers;
        // NOLINTNEXTLINE(bugprone-sizeof-expression): an array of pointers
        CW_ALLOCATE(&scratch, scatterers, shared->contour.count, error);
        for (size_t k = 0; k < shared->contour.count; k++)
            scatterers[k] = shared->solutions[k].bodies[owner->body].scatterer;
        CW_TRY(
            cw_snapshot_new(shared->contour.count, scatterers, &owner->field->pool, &owner->snapshot, error));
    }
    cw_snapshot_set(owner->snapshot, owner->field->weights);
    return CW_OK;
}

static cw_status add_meshed(region_owner *owner, cw_field field, size_t count, const double *points,
                            double *values, cw_error *error) {
    cw_bromwich_shared *shared = owner->field->shared;
    CW_TRY(cw_bromwich_solve(shared, error));
    (void)pthread_mutex_lock(&shared->lock);
    const cw_status status = update_snapshot(owner, error);
    (void)pthread_mutex_unlock(&shared->lock);
    return status == CW_OK ? cw_snapshot_add(owner->snapshot, field, count, points, values, error) : status;
}

static double accuracy_for(const cw_bromwich_shared *shared, const cw_excitation *excitation,
                           double max_error) {
    const double peak = excitation->peak * (double)shared->tree.wave_count;
    return peak > 0 ? fmin(max_error / peak, 1e-3) : 0;
}

static cw_status add_direct(const cw_region *region, const cw_field_choice *choice, size_t count,
                            const double *points, double *values, cw_error *error) {
    const region_owner *owner = region->owner;
    const cw_bromwich_shared *shared = owner->field->shared;
    for (size_t w = 0; w < shared->tree.wave_count; w++) {
        const cw_excitation *excitation = shared->excitations[w];
        const double weight = weight_of(owner, w, choice->part);
        const cw_field_query query = {.field = choice->field,
                                      .time = owner->field->fields.time,
                                      .accuracy = accuracy_for(shared, excitation, choice->max_error),
                                      .count = count,
                                      .points = points};
        if (weight != 0 && shared->summed[w])
            CW_TRY(add_summed(owner, w, weight, choice->field, count, points, values, error));
        if (weight != 0 && !shared->summed[w])
            CW_TRY(excitation->add_field(excitation, &query, weight, values, error));
    }
    if (!is_meshed(owner) || choice->part == CW_PART_INCIDENT) return CW_OK;
    return add_meshed(region->owner, choice->field, count, points, values, error);
}

static cw_status prepare_direct(const cw_region *region, const cw_field_choice *choice,
                                const cw_rectangle *rectangle, cw_error *error) {
    const region_owner *owner = region->owner;
    cw_bromwich_shared *shared = owner->field->shared;
    cw_plane_query query = {choice->field, owner->field->fields.time,
                            .half = {rectangle->half[0], rectangle->half[1]}};
    memcpy(query.center, rectangle->center, sizeof query.center);
    memcpy(query.u, rectangle->u, sizeof query.u);
    memcpy(query.v, rectangle->v, sizeof query.v);
    for (size_t w = 0; w < shared->tree.wave_count; w++) {
        query.accuracy = accuracy_for(shared, shared->excitations[w], choice->max_error);
        if (weight_of(owner, w, choice->part) != 0 && !shared->summed[w])
            CW_TRY(cw_excitation_prepare_plane(shared->excitations[w], &query, error));
    }
    return choice->part == CW_PART_INCIDENT ? CW_OK : cw_bromwich_solve(shared, error);
}

static void medium(const cw_region *region, const double point[3], cw_principal_values *eps,
                   cw_principal_values *mu) {
    const region_owner *owner = region->owner;
    const cw_bromwich_shared *shared = owner->field->shared;
    cw_body_principal_values(&owner->field->fields, &shared->tree, &shared->plan, owner->body, region, point,
                             eps, mu);
}

/* The sums of a region: its own body's, and those that leave the bodies in it. */
static cw_status list_sums(const region_owner *owner, cw_region *region, cw_error *error) {
    cw_bromwich *self = owner->field;
    const cw_tree *tree = &self->shared->tree;
    size_t count = 1;
    for (size_t b = 0; owner->region >= 0 && b < tree->body_count; b++)
        count += tree->bodies[b].region == owner->region;
    cw_multipole_sum *sums;
    CW_ALLOCATE(&self->pool, sums, count, error);
    region->sums = sums;
    if (owner->body >= 0 && !is_meshed(owner))
        CW_TRY(cw_bromwich_sum(self, (size_t)owner->body, false, &sums[region->sum_count++], error));
    for (size_t b = 0; owner->region >= 0 && b < tree->body_count; b++)
        if (tree->bodies[b].region == owner->region)
            CW_TRY(cw_bromwich_sum(self, b, true, &sums[region->sum_count++], error));
    return CW_OK;
}

static cw_status set_region(cw_bromwich *self, int body, int index, cw_region *region, cw_error *error) {
    const cw_bromwich_shared *shared = self->shared;
    const cw_tree *tree = &shared->tree;
    region_owner *owner;
    CW_ALLOCATE(&self->pool, owner, 1, error);
    *owner = (region_owner){self, body, index, NULL};
    *region = (cw_region){.inner = index >= 0 ? tree->regions[index].inner : 0,
                          .outer = body < 0     ? self->fields.radius
                                   : index >= 0 ? tree->regions[index].outer
                                                : tree->bodies[body].radius,
                          .add_direct = add_direct,
                          .prepare_direct = prepare_direct,
                          .without_direct = is_meshed(owner) ? 1U << CW_PART_INCIDENT : ~0U,
                          .jumps = is_meshed(owner),
                          .medium = body >= 0 ? medium : NULL,
                          .owner = owner};
    if (body >= 0) memcpy(region->center, tree->bodies[body].center, sizeof region->center);
    for (size_t w = 0; w < tree->wave_count; w++)
        for (cw_part part = CW_PART_TOTAL; part <= CW_PART_SPLIT; part++) {
            if (weight_of(owner, w, part) == 0) continue;
            region->without_direct &= ~(1U << part);
            region->calls_user |= shared->summed[w]
                                      ? shared->contour.count > 0 && shared->plan.sources[w]->calls_back
                                      : shared->excitations[w]->calls_user;
        }
    return shared->contour.count > 0 ? list_sums(owner, region, error) : CW_OK;
}

cw_status cw_bromwich_describe(cw_bromwich *self, cw_error *error) {
    const cw_tree *tree = &self->shared->tree;
    cw_region *next;
    self->fields.region_count = tree->body_count + tree->region_count;
    CW_ALLOCATE(&self->pool, next, self->fields.region_count, error);
    self->fields.regions = next;
    CW_TRY(set_region(self, -1, CW_OUTSIDE, next++, error));
    for (int b = 0; b < (int)tree->body_count; b++) {
        CW_TRY(set_region(self, b, -1, next++, error));
        for (int room = 0; room < (int)tree->bodies[b].room_count; room++)
            CW_TRY(set_region(self, b, tree->bodies[b].first_room + room, next++, error));
    }
    return self->is_original ? cw_fields_list_marks(&self->fields, tree, &self->pool, error) : CW_OK;
}
