/* Building meshes: as the scene prescribes, from the waves and media, or from another mesh. */
#ifndef CW_RADIAL_MESH_BUILDERS_H
#define CW_RADIAL_MESH_BUILDERS_H

#include "radial/mesh/mesh.h"

/* A skeleton: the radii that must be edges, from 0 to the ball's radius. A span lies between two of them. */
typedef struct {
    const cw_body *body;
    size_t span_count;
    const double *edges;
    int order; /* of the polynomials on each element */
} cw_skeleton;

/* `radii` are to be edges besides the layers'. */
cw_status cw_skeleton_new(const cw_body *body, const double *radii, size_t count, int order, cw_pool *pool,
                          cw_skeleton *skeleton, cw_error *error);

/* For every kind but CW_MESH_AUTO. */
cw_status cw_mesh_prescribed(const cw_skeleton *skeleton, const cw_mesh_choice *choice, cw_pool *pool,
                             cw_mesh *mesh, cw_error *error);

/* Gives each span a whole number of elements, spread so that cell i, between cells[i] and cells[i + 1],
 * gets at least about demand[i] of them. The skeleton's edges are among the cells'. */
cw_status cw_mesh_from_demand(const cw_skeleton *skeleton, const double *cells, const double *demand,
                              size_t cell_count, cw_pool *pool, cw_mesh *mesh, cw_error *error);

/* Refuses a mesh past the limit on unknowns. */
cw_status cw_mesh_check_size(double elements, int order, cw_error *error);

#endif
