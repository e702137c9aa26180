/* Radial spectral elements from the centre to the ball's radius. */
#ifndef CW_RADIAL_MESH_MESH_H
#define CW_RADIAL_MESH_MESH_H

#include "media/body.h"

enum { CW_MAX_NODES = CW_MAX_ELEMENT_DEGREE + 1 };

/* Every layer's edge and every total-field/scattered-field interface is an element's edge. */
typedef struct {
    size_t element_count;
    const double *edges;           /* element_count + 1 */
    const cw_layer *const *layers; /* of each element */
    int node_count;                /* Lobatto nodes of each element */
    double nodes[CW_MAX_NODES], weights[CW_MAX_NODES], barycentric[CW_MAX_NODES]; /* on [-1, 1] */
} cw_mesh;

cw_status cw_mesh_new(const cw_body *body, const double *edges, size_t element_count, int order,
                      cw_pool *pool, cw_mesh *mesh, cw_error *error);

/* The element with inner < r <= outer: the first for r = 0, the last beyond the ball. */
size_t cw_mesh_element_at(const cw_mesh *mesh, double r);

double cw_mesh_radius(const cw_mesh *mesh, size_t element, int node);

/* The weights of an element's nodes that interpolate at r. */
void cw_mesh_basis(const cw_mesh *mesh, size_t element, double r, double *basis);

#endif
