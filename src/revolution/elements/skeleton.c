/* The vertices and edges of a model, in an order of elimination, and the search for a point's element. */
#include "revolution/elements/model.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

/* Two nodes, or the vertices of an edge and where it is used. */
typedef struct {
    int a, b, use;
} pair;

static int compare_pairs(const void *first, const void *second) {
    const pair *x = first, *y = second;
    return x->a != y->a ? (x->a > y->a) - (x->a < y->a) : (x->b > y->b) - (x->b < y->b);
}

static cw_status find_nodes(cw_model *model, cw_finite_element *elements, cw_node *nodes, cw_error *error) {
    CW_SCRATCH(scratch);
    const cw_half_disc *mesh = &model->mesh;
    const size_t count = 3 * mesh->triangle_count;
    pair *sides;
    CW_ALLOCATE(&scratch, sides, count, error);
    for (int i = 0; i < (int)count; i++) {
        const int *vertices = mesh->triangles[i / 3].vertices;
        sides[i] = (pair){vertices[cw_side_vertex(i % 3, 0)], vertices[cw_side_vertex(i % 3, 1)], i};
        elements[i / 3].nodes[i % 3] = vertices[i % 3];
    }
    qsort(sides, count, sizeof *sides, compare_pairs);
    model->node_count = mesh->vertex_count;
    for (size_t i = 0; i < count; i++) {
        if (i == 0 || compare_pairs(&sides[i - 1], &sides[i]) != 0) {
            cw_node *node = &nodes[model->node_count++];
            *node = (cw_node){.edge = true, .ends = {sides[i].a, sides[i].b}};
            const double *a = mesh->vertices[sides[i].a], *b = mesh->vertices[sides[i].b];
            const bool alone = i + 1 == count || compare_pairs(&sides[i], &sides[i + 1]) != 0;
            if (alone && a[0] + b[0] > 0) {
                node->angles[0] = atan2(fabs(a[0]), a[1]);
                node->angles[1] = atan2(fabs(b[0]), b[1]);
            }
        }
        elements[sides[i].use / 3].nodes[3 + sides[i].use % 3] = (int)model->node_count - 1;
    }
    for (size_t i = 0; i < 6 * mesh->triangle_count; i++)
        if (elements[i / 6].order == 0) nodes[elements[i / 6].nodes[i % 6]].conductor = true;
    return CW_OK;
}

/* Nodes are neighbours if they share an element, or both lie on the arc. */
static cw_status connect(cw_model *model, const cw_finite_element *elements, const cw_node *nodes,
                         cw_pool *pool, cw_sparse *pattern, cw_error *error) {
    CW_SCRATCH(scratch);
    bool *on_arc;
    int *arc;
    CW_ALLOCATE(&scratch, on_arc, model->node_count, error);
    CW_ALLOCATE(pool, arc, model->node_count, error);
    for (size_t i = 0; i < model->node_count; i++)
        if (nodes[i].angles[0] != nodes[i].angles[1])
            on_arc[i] = on_arc[nodes[i].ends[0]] = on_arc[nodes[i].ends[1]] = true;
    size_t arcs = 0, count = 0, used = 0;
    for (size_t i = 0; i < model->node_count; i++)
        if (on_arc[i]) arc[arcs++] = (int)i;
    pair *pairs;
    CW_ALLOCATE(&scratch, pairs, 36 * model->mesh.triangle_count + arcs * arcs, error);
    for (size_t e = 0; e < model->mesh.triangle_count; e++)
        for (int i = 0; i < 36 && elements[e].order > 0; i++)
            pairs[count++] = (pair){elements[e].nodes[i / 6], elements[e].nodes[i % 6], 0};
    for (size_t i = 0; i < arcs * arcs; i++) pairs[count++] = (pair){arc[i / arcs], arc[i % arcs], 0};
    qsort(pairs, count, sizeof *pairs, compare_pairs);
    pattern->size = (int)model->node_count;
    CW_ALLOCATE(pool, pattern->starts, model->node_count + 1, error);
    CW_ALLOCATE(pool, pattern->rows, count, error);
    for (size_t i = 0; i < count; i++) {
        if (i > 0 && compare_pairs(&pairs[i - 1], &pairs[i]) == 0) continue;
        pattern->rows[used++] = pairs[i].b;
        pattern->starts[pairs[i].a + 1]++;
    }
    for (size_t i = 0; i < model->node_count; i++) pattern->starts[i + 1] += pattern->starts[i];
    model->arc_nodes = arc;
    model->arc_node_count = arcs;
    model->neighbour_starts = pattern->starts;
    model->neighbours = pattern->rows;
    return CW_OK;
}

static cw_status sort_by_patch(cw_model *model, cw_pool *pool, cw_error *error) {
    const cw_half_disc *mesh = &model->mesh;
    int *starts, *elements;
    CW_ALLOCATE(pool, starts, mesh->patch_count + 2, error);
    CW_ALLOCATE(pool, elements, mesh->triangle_count, error);
    for (size_t e = 0; e < mesh->triangle_count; e++) starts[mesh->triangles[e].patch + 2]++;
    for (size_t p = 1; p <= mesh->patch_count; p++) starts[p + 1] += starts[p];
    for (size_t e = 0; e < mesh->triangle_count; e++)
        elements[starts[mesh->triangles[e].patch + 1]++] = (int)e;
    model->patch_starts = starts;
    model->patch_elements = elements;
    return CW_OK;
}

cw_status cw_model_number_nodes(cw_model *model, cw_finite_element *elements, cw_pool *pool,
                                cw_error *error) {
    CW_SCRATCH(scratch);
    cw_node *found, *nodes;
    cw_sparse pattern = {0};
    int *order, *places;
    CW_ALLOCATE(&scratch, found, model->mesh.vertex_count + 3 * model->mesh.triangle_count, error);
    CW_TRY(find_nodes(model, elements, found, error));
    CW_TRY(connect(model, elements, found, &scratch, &pattern, error));
    CW_ALLOCATE(&scratch, order, model->node_count, error);
    CW_ALLOCATE(&scratch, places, model->node_count, error);
    CW_ALLOCATE(pool, nodes, model->node_count, error);
    CW_TRY(cw_sparse_order(model->stock->solver, &pattern, order, error));
    for (size_t i = 0; i < model->node_count; i++) places[order[i]] = (int)i;
    for (size_t i = 0; i < model->node_count; i++) {
        nodes[i] = found[order[i]];
        for (int end = 0; end < 2; end++) nodes[i].ends[end] = places[nodes[i].ends[end]];
    }
    for (size_t i = 0; i < 6 * model->mesh.triangle_count; i++)
        elements[i / 6].nodes[i % 6] = places[elements[i / 6].nodes[i % 6]];
    model->nodes = nodes;
    CW_TRY(connect(model, elements, nodes, pool, &pattern, error));
    return sort_by_patch(model, pool, error);
}

/* ---- Finding a point ---- */

/* In reference coordinates, a point this near a side is on it. */
static const double ON_SIDE = 1e-10;

/* The least barycentric coordinate: negative outside. */
static double depth(const double at[2]) {
    const double third = 1 - at[0] - at[1], least = at[0] < at[1] ? at[0] : at[1];
    return third < least ? third : least;
}

static double depth_in_patch(const cw_patch *patch, const double point[2], double at[2]) {
    if (point[0] < patch->box[0][0] || point[0] > patch->box[1][0] || point[1] < patch->box[0][1] ||
        point[1] > patch->box[1][1])
        return -INFINITY;
    return cw_patch_invert(patch, point, at) ? depth(at) : -INFINITY;
}

/* Of the patches that the point is on, the one of the innermost filling; failing those, the nearest. */
static size_t find_patch(const cw_half_disc *mesh, const double point[2], size_t guess, double at[2]) {
    if (depth_in_patch(&mesh->patches[guess], point, at) > ON_SIDE) return guess;
    double best = -INFINITY;
    at[0] = at[1] = 0;
    for (size_t p = 0; p < mesh->patch_count; p++) {
        double here[2] = {0, 0};
        const double found = depth_in_patch(&mesh->patches[p], point, here);
        const double score = found < -ON_SIDE ? found : 2 + mesh->patches[p].filling;
        if (!(score > best) && found <= ON_SIDE) continue;
        best = score;
        guess = p;
        memcpy(at, here, sizeof here);
        if (found > ON_SIDE) break;
    }
    return guess;
}

static double depth_in_triangle(const cw_triangle *triangle, const double in_patch[2], double at[2]) {
    const double(*v)[2] = triangle->at;
    const double ax = v[1][0] - v[0][0], ay = v[1][1] - v[0][1], bx = v[2][0] - v[0][0],
                 by = v[2][1] - v[0][1];
    const double x = in_patch[0] - v[0][0], y = in_patch[1] - v[0][1], inverse = 1 / (ax * by - ay * bx);
    at[0] = (x * by - y * bx) * inverse;
    at[1] = (ax * y - ay * x) * inverse;
    return depth(at);
}

size_t cw_model_locate(const cw_model *model, const double point[2], size_t guess, double at[2]) {
    const cw_triangle *triangles = model->mesh.triangles;
    double in_patch[2] = {0, 0}, best = -INFINITY;
    const size_t patch = find_patch(&model->mesh, point, (size_t)triangles[guess].patch, in_patch);
    if ((size_t)triangles[guess].patch == patch &&
        depth_in_triangle(&triangles[guess], in_patch, at) > ON_SIDE)
        return guess;
    at[0] = at[1] = 0;
    for (int i = model->patch_starts[patch]; i < model->patch_starts[patch + 1] && best <= ON_SIDE; i++) {
        double here[2];
        const double found = depth_in_triangle(&triangles[model->patch_elements[i]], in_patch, here);
        if (!(found > best)) continue;
        best = found;
        guess = (size_t)model->patch_elements[i];
        memcpy(at, here, sizeof here);
    }
    return guess;
}
