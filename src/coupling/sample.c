/* A solution's fields and media at points. */
#include "coupling/internal.h"

#include <string.h>

/* Some of the points, side by side, so that they fill vector lanes. */
typedef struct {
    size_t count, *indices;
    double *points;
    cw_phasors *fields;
} selection;

/* Those in a body, or if that is -1 in a region. */
static void select_points(selection *self, int body, int region, size_t count, const cw_place *places,
                          const double *points) {
    self->count = 0;
    for (size_t i = 0; i < count; i++) {
        if (body >= 0 ? places[i].body != body : places[i].region != region) continue;
        memcpy(self->points + 3 * self->count, points + 3 * i, 3 * sizeof *points);
        self->indices[self->count++] = i;
    }
    memset(self->fields, 0, self->count * sizeof *self->fields);
}

static void add_selected(const selection *self, cw_phasors *fields) {
    for (size_t i = 0; i < self->count; i++)
        for (int f = 0; f < 4; f++)
            for (int c = 0; c < 3; c++) fields[self->indices[i]].of[f][c] += self->fields[i].of[f][c];
}

/* The field of the bodies and waves that lie in a region. That of its host's walls is the host's own. */
static cw_status add_contents(const cw_cluster *solution, int region, bool direct, const selection *at,
                              cw_error *error) {
    const cw_tree *tree = solution->plan->request.tree;
    for (size_t b = 0; b < tree->body_count; b++) {
        const cw_cluster_body *body = &solution->bodies[b];
        if (tree->bodies[b].region != region) continue;
        CW_TRY(cw_multipole_fields(&body->scatterer->walls[0].basis, CW_OUTGOING, body->leaving, at->count,
                                   at->points, at->fields, error));
    }
    for (size_t w = 0; direct && w < tree->wave_count; w++) {
        const cw_source *source = solution->plan->sources[w];
        const cw_tone tone = cw_cluster_tone(solution, w);
        if (tree->wave_regions[w] == region)
            CW_TRY(source->fields(source, &tone, at->count, at->points, at->fields, error));
    }
    return CW_OK;
}

cw_status cw_cluster_fields(const cw_cluster *solution, bool direct, size_t count, const double *points,
                            cw_phasors *fields, cw_error *error) {
    const cw_tree *tree = solution->plan->request.tree;
    CW_SCRATCH(scratch);
    cw_place *places;
    selection at = {0};
    CW_ALLOCATE(&scratch, places, count, error);
    CW_ALLOCATE(&scratch, at.indices, count, error);
    CW_ALLOCATE(&scratch, at.points, 3 * count, error);
    CW_ALLOCATE(&scratch, at.fields, count, error);
    for (size_t i = 0; i < count; i++) places[i] = cw_tree_locate(tree, points + 3 * i);
    for (int b = 0; b < (int)tree->body_count; b++) {
        const cw_cluster_body *body = &solution->bodies[b];
        select_points(&at, b, -1, count, places, points);
        if (at.count > 0)
            CW_TRY(body->scatterer->fields(body->scatterer, body->arriving, at.count, at.points, at.fields,
                                           error));
        add_selected(&at, fields);
    }
    for (int region = 0; region < (int)tree->region_count; region++) {
        select_points(&at, -1, region, count, places, points);
        if (at.count > 0) CW_TRY(add_contents(solution, region, direct, &at, error));
        add_selected(&at, fields);
    }
    return CW_OK;
}
