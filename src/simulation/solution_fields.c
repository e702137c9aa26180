/* The near fields of a solution at points. */
#include "simulation/solution_parts.h"

#include "base/host.h"
#include "numerics/vector.h"

enum { POINTS_AT_ONCE = 256 };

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

int cw_solution_wave_weight(const cw_solution *solution, size_t wave, cw_part part, cw_place place) {
    const int incident = cw_solution_is_incident(solution, wave);
    if (part == CW_PART_INCIDENT) return incident;
    const bool scattered = part == CW_PART_SCATTERED || (part == CW_PART_SPLIT && place.body < 0);
    return (place.region == solution->plan->tree.wave_regions[wave]) - (scattered ? incident : 0);
}

static cw_status add_waves(const cw_solution *solution, cw_part part, batch *b, cw_phasors *fields,
                           cw_error *error) {
    for (size_t w = 0; w < solution->facts.wave_count; w++) {
        for (size_t i = 0; i < b->count; i++)
            b->weights[i] = cw_solution_wave_weight(solution, w, part, b->places[i]);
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
