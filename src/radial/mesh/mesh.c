/* Radial spectral elements. */
#include "radial/mesh/mesh.h"

#include "numerics/quadrature.h"
#include "numerics/sort.h"

#include <string.h>

cw_status cw_mesh_new(const cw_body *body, const double *edges, size_t element_count, int order,
                      cw_pool *pool, cw_mesh *mesh, cw_error *error) {
    double *own_edges;
    const cw_layer **layers;
    CW_ALLOCATE(pool, own_edges, element_count + 1, error);
    // NOLINTNEXTLINE(bugprone-sizeof-expression): an array of pointers
    CW_ALLOCATE(pool, layers, element_count, error);
    memcpy(own_edges, edges, (element_count + 1) * sizeof *edges);
    for (size_t e = 0; e < element_count; e++)
        layers[e] = cw_body_layer_at(body, (edges[e] + edges[e + 1]) / 2);
    *mesh = (cw_mesh){element_count, own_edges, layers, .node_count = order + 1};
    cw_lobatto(mesh->node_count, mesh->nodes, mesh->weights);
    cw_barycentric(mesh->node_count, mesh->nodes, mesh->barycentric);
    return CW_OK;
}

size_t cw_mesh_element_at(const cw_mesh *mesh, double r) {
    return cw_interval_of(mesh->edges, mesh->element_count, r);
}

double cw_mesh_radius(const cw_mesh *mesh, size_t element, int node) {
    double x = mesh->nodes[node];
    return (1 - x) / 2 * mesh->edges[element] + (1 + x) / 2 * mesh->edges[element + 1];
}

void cw_mesh_basis(const cw_mesh *mesh, size_t element, double r, double *basis) {
    double inner = mesh->edges[element], outer = mesh->edges[element + 1];
    double x = ((r - inner) - (outer - r)) / (outer - inner);
    cw_lagrange(mesh->node_count, mesh->nodes, mesh->barycentric, x, basis);
}
