/* Curved triangles on the half disc of radius 1.
 *
 * patch      A triangle from Gmsh, with a smooth map from the reference triangle x, y >= 0, x + y <= 1 that
 *            follows the outlines exactly (Szabo and Babuska's blending).
 * triangle   A straight triangle in a patch's reference coordinates, so refining never changes the shape.
 *
 * The sides 0, 1 and 2 of either join the vertices (0, 1), (0, 2) and (1, 2). */
#ifndef CW_REVOLUTION_MESH_H
#define CW_REVOLUTION_MESH_H

#include "revolution/meshing/borders.h"

static inline int cw_side_vertex(int side, int end) {
    return end ? 1 + (side > 0) : side / 2;
}

typedef struct {
    double vertices[3][2];
    const cw_bulge *bulges[3]; /* by side, or NULL */
    bool reversed[3];          /* the bulge runs from the side's second vertex */
    double box[2][2];          /* holds it: the least rho and z, and the greatest */
    int filling;               /* -1 for the medium round the assembly */
} cw_patch;

typedef struct {
    int vertices[3]; /* ascending */
    int patch;
    double at[3][2]; /* in the patch */
    int parent;      /* the triangle that it was part of when the mesh was copied */
} cw_triangle;

typedef struct {
    size_t patch_count, triangle_count, vertex_count, corner_count;
    const cw_patch *patches;
    const cw_corner *corners;
    cw_triangle *triangles;
    double (*vertices)[2];
} cw_half_disc;

/* A point, and the derivatives of its rho and z (the rows) by x and y. */
typedef struct {
    double point[2], jacobian[2][2];
} cw_map_value;

static inline double cw_determinant(const cw_map_value *map) {
    return map->jacobian[0][0] * map->jacobian[1][1] - map->jacobian[0][1] * map->jacobian[1][0];
}

/* The patches as triangles, none much larger than `size`. */
cw_status cw_half_disc_new(const cw_assembly *assembly, double size, cw_pool *pool, cw_half_disc *mesh,
                           cw_error *error);

cw_map_value cw_patch_map(const cw_patch *patch, const double at[2]);
cw_map_value cw_triangle_map(const cw_half_disc *mesh, const cw_triangle *triangle, const double at[2]);

/* The reference coordinates of a point, by Newton's method. False if it is far from the patch. */
bool cw_patch_invert(const cw_patch *patch, const double point[2], double at[2]);

/* ---- Refining. Patches and corners stay shared with the original ---- */

/* A copy that can be refined, in which each triangle is its own parent. */
cw_status cw_half_disc_copy(const cw_half_disc *mesh, cw_pool *pool, cw_half_disc *copy, cw_error *error);

/* Its longest chord. */
double cw_triangle_size(const cw_half_disc *mesh, const cw_triangle *triangle);

/* Halves a triangle's longest side, and others as conformity needs (Rivara's bisection). One half keeps the
 * index. This and the next return false if the mesh is full; it is then still whole. */
bool cw_half_disc_bisect(cw_half_disc *mesh, size_t triangle);

/* Cuts a ring of smaller triangles from those round a vertex. */
bool cw_half_disc_add_layer(cw_half_disc *mesh, int vertex);

#endif
