/* Refining a mesh by splitting edges. */
#include "revolution/meshing/mesh.h"

#include "revolution/tuning.h"

#include <math.h>
#include <string.h>

cw_status cw_half_disc_copy(const cw_half_disc *mesh, cw_pool *pool, cw_half_disc *copy, cw_error *error) {
    *copy = *mesh;
    CW_ALLOCATE(pool, copy->triangles, CW_MAX_TRIANGLES, error);
    CW_ALLOCATE(pool, copy->vertices, mesh->vertex_count + CW_MAX_TRIANGLES, error);
    memcpy(copy->triangles, mesh->triangles, mesh->triangle_count * sizeof *mesh->triangles);
    memcpy(copy->vertices, mesh->vertices, mesh->vertex_count * sizeof *mesh->vertices);
    for (size_t i = 0; i < copy->triangle_count; i++) copy->triangles[i].parent = (int)i;
    return CW_OK;
}

static int place_of(const cw_triangle *triangle, int vertex) {
    for (int i = 0; i < 3; i++)
        if (triangle->vertices[i] == vertex) return i;
    return -1;
}

/* The new vertex has the highest number, so it goes last. */
static void replace_vertex(cw_triangle *triangle, int place, int vertex, const double at[2]) {
    for (int i = place; i < 2; i++) {
        triangle->vertices[i] = triangle->vertices[i + 1];
        memcpy(triangle->at[i], triangle->at[i + 1], sizeof *triangle->at);
    }
    triangle->vertices[2] = vertex;
    memcpy(triangle->at[2], at, sizeof *triangle->at);
}

/* Splits the triangles on the edge from a to b, at the fraction t of it. */
static bool split_edge(cw_half_disc *mesh, int a, int b, double t) {
    if (mesh->triangle_count + 2 > CW_MAX_TRIANGLES) return false;
    const int vertex = (int)mesh->vertex_count++;
    for (size_t index = mesh->triangle_count; index-- > 0;) {
        cw_triangle *first = &mesh->triangles[index];
        const int i = place_of(first, a), j = place_of(first, b);
        if (i < 0 || j < 0) continue;
        const double at[2] = {first->at[i][0] + t * (first->at[j][0] - first->at[i][0]),
                              first->at[i][1] + t * (first->at[j][1] - first->at[i][1])};
        const cw_map_value map = cw_patch_map(&mesh->patches[first->patch], at);
        memcpy(mesh->vertices[vertex], map.point, sizeof map.point);
        cw_triangle *second = &mesh->triangles[mesh->triangle_count++];
        *second = *first;
        replace_vertex(first, j, vertex, at);
        replace_vertex(second, i, vertex, at);
    }
    return true;
}

typedef struct {
    int a, b;
    double length;
} edge;

static edge longest_edge(const cw_half_disc *mesh, const cw_triangle *triangle) {
    edge longest = {0, 0, -1};
    for (int side = 0; side < 3; side++) {
        const int a = triangle->vertices[cw_side_vertex(side, 0)],
                  b = triangle->vertices[cw_side_vertex(side, 1)];
        const double length =
            hypot(mesh->vertices[a][0] - mesh->vertices[b][0], mesh->vertices[a][1] - mesh->vertices[b][1]);
        if (length > longest.length) longest = (edge){a, b, length};
    }
    return longest;
}

double cw_triangle_size(const cw_half_disc *mesh, const cw_triangle *triangle) {
    return longest_edge(mesh, triangle).length;
}

/* A longer edge of the triangle beyond is halved first, which keeps the angles bounded. */
static bool bisect_edge(cw_half_disc *mesh, edge split) {
    for (size_t i = 0; i < mesh->triangle_count;) {
        const cw_triangle *triangle = &mesh->triangles[i++];
        if (place_of(triangle, split.a) < 0 || place_of(triangle, split.b) < 0) continue;
        const edge other = longest_edge(mesh, triangle);
        if (other.length <= 1.1 * split.length) continue;
        if (!bisect_edge(mesh, other)) return false;
        i = 0;
    }
    return split_edge(mesh, split.a, split.b, 0.5);
}

bool cw_half_disc_bisect(cw_half_disc *mesh, size_t triangle) {
    return bisect_edge(mesh, longest_edge(mesh, &mesh->triangles[triangle]));
}

bool cw_half_disc_add_layer(cw_half_disc *mesh, int vertex) {
    const int first_new = (int)mesh->vertex_count;
    /* The longest edge goes first, so that each trapezium gets its shorter diagonal. */
    for (;;) {
        edge longest = {vertex, -1, 0};
        for (size_t i = 0; i < 3 * mesh->triangle_count; i++) {
            const int other = mesh->triangles[i / 3].vertices[i % 3];
            if (other == vertex || other >= first_new || place_of(&mesh->triangles[i / 3], vertex) < 0)
                continue;
            const double length = hypot(mesh->vertices[other][0] - mesh->vertices[vertex][0],
                                        mesh->vertices[other][1] - mesh->vertices[vertex][1]);
            if (length > longest.length) longest = (edge){vertex, other, length};
        }
        if (longest.b < 0) return true;
        if (!split_edge(mesh, vertex, longest.b, CW_LAYER_RATIO)) return false;
    }
}
