/* Meshes that the scene prescribes, and meshes that follow a demand for elements. */
#include "radial/mesh/builders.h"

#include "numerics/sort.h"

#include <math.h>
#include <string.h>

cw_status cw_mesh_check_size(double elements, int order, cw_error *error) {
    if (elements * order <= CW_MAX_UNKNOWNS) return CW_OK;
    return CW_FAIL(error, CW_LIMIT,
                   "the mesh needs %.3g or more unknowns, past the limit of %d. " CW_UNITS_HINT,
                   elements * order, CW_MAX_UNKNOWNS);
}

cw_status cw_skeleton_new(const cw_body *body, const double *radii, size_t count, int order, cw_pool *pool,
                          cw_skeleton *skeleton, cw_error *error) {
    double *edges;
    CW_ALLOCATE(pool, edges, body->layer_count + count + 1, error);
    for (size_t i = 0; i < body->layer_count; i++) edges[i + 1] = body->layers[i].outer;
    memcpy(edges + body->layer_count + 1, radii, count * sizeof *radii);
    *skeleton = (cw_skeleton){body, cw_sort_unique(edges, body->layer_count + count + 1) - 1, edges, order};
    return CW_OK;
}

cw_status cw_mesh_from_demand(const cw_skeleton *skeleton, const double *cells, const double *demand,
                              size_t cell_count, cw_pool *pool, cw_mesh *mesh, cw_error *error) {
    CW_SCRATCH(scratch);
    double total = 0, *edges;
    for (size_t i = 0; i < cell_count; i++) total += demand[i];
    CW_TRY(cw_mesh_check_size(total, skeleton->order, error));
    CW_ALLOCATE(&scratch, edges, (size_t)total + skeleton->span_count + 2, error);
    size_t count = 0;
    for (size_t span = 0, first = 0, end = 0; span < skeleton->span_count; span++, first = end) {
        double wanted = 0;
        while (end < cell_count && cells[end] < skeleton->edges[span + 1]) wanted += demand[end++];
        double elements = ceil(wanted * (1 - 1e-9)), passed = 0;
        for (size_t cell = first, made = 1; cell < end; cell++) {
            for (; (double)made < elements && (double)made * wanted / elements < passed + demand[cell];
                 made++) {
                double fraction = ((double)made * wanted / elements - passed) / demand[cell];
                edges[++count] = cells[cell] + fraction * (cells[cell + 1] - cells[cell]);
            }
            passed += demand[cell];
        }
        edges[++count] = skeleton->edges[span + 1];
    }
    return cw_mesh_new(skeleton->body, edges, cw_sort_unique(edges, count + 1) - 1, skeleton->order, pool,
                       mesh, error);
}

/* Each span gets one element, and each further element goes to the span whose elements are widest. */
static cw_status uniform(const cw_skeleton *skeleton, int elements, cw_pool *pool, cw_mesh *mesh,
                         cw_error *error) {
    CW_SCRATCH(scratch);
    const double *edges = skeleton->edges;
    size_t spans = skeleton->span_count;
    double *counts, spare = elements - (double)spans, used = 0;
    CW_ALLOCATE(&scratch, counts, spans, error);
    for (size_t i = 0; i < spans; i++) {
        counts[i] = fmax(1, floor(spare * (edges[i + 1] - edges[i]) / edges[spans]));
        used += counts[i];
    }
    for (int left = elements - (int)used; left > 0; left--) {
        size_t widest = 0;
        for (size_t i = 1; i < spans; i++)
            if ((edges[i + 1] - edges[i]) / counts[i] >
                (edges[widest + 1] - edges[widest]) / counts[widest] * (1 + 1e-9))
                widest = i;
        counts[widest]++;
    }
    return cw_mesh_from_demand(skeleton, edges, counts, spans, pool, mesh, error);
}

static cw_status graded(const cw_skeleton *skeleton, int elements, double ratio, cw_pool *pool, cw_mesh *mesh,
                        cw_error *error) {
    if (!(ratio > 0) || fabs(log(ratio)) * (elements - 1) > log(1e9))
        return CW_FAIL(
            error, CW_INVALID,
            "the mesh's 'ratio' of %g makes %d elements differ more than 1e9 times; bring it nearer 1", ratio,
            elements);
    CW_SCRATCH(scratch);
    size_t count = skeleton->span_count * (size_t)elements;
    double *edges, total = 0;
    CW_TRY(cw_mesh_check_size((double)count, skeleton->order, error));
    CW_ALLOCATE(&scratch, edges, count + 1, error);
    for (int k = 0; k < elements; k++) total += pow(ratio, k);
    double *next = edges;
    for (size_t span = 0; span < skeleton->span_count; span++) {
        double inner = skeleton->edges[span], width = skeleton->edges[span + 1] - inner, passed = 0;
        for (int k = 0; k < elements; k++) {
            *next++ = inner + width * passed / total;
            passed += pow(ratio, k);
        }
    }
    *next = skeleton->edges[skeleton->span_count];
    return cw_mesh_new(skeleton->body, edges, cw_sort_unique(edges, count + 1) - 1, skeleton->order, pool,
                       mesh, error);
}

/* An edge that only rounding keeps from an interface is that interface. */
static cw_status from_edges(const cw_skeleton *skeleton, const double *given, size_t given_count,
                            cw_pool *pool, cw_mesh *mesh, cw_error *error) {
    CW_SCRATCH(scratch);
    size_t count = skeleton->span_count + 1;
    double *edges, radius = skeleton->edges[skeleton->span_count];
    if (given_count > 0 && !given)
        return CW_FAIL(error, CW_INVALID, "the mesh has a count of edges, but no edges");
    CW_TRY(cw_mesh_check_size((double)given_count, skeleton->order, error));
    CW_ALLOCATE(&scratch, edges, count + given_count, error);
    memcpy(edges, skeleton->edges, count * sizeof *edges);
    for (size_t i = 0; i < given_count; i++) {
        double r = given[i];
        const double *span = skeleton->edges + cw_interval_of(skeleton->edges, skeleton->span_count, r);
        if (isfinite(r) && fmin(fabs(r - span[0]), fabs(r - span[1])) <= 1e-9 * r) continue;
        if (!(r > 0 && r < radius))
            return CW_FAIL(error, CW_INVALID,
                           "the mesh's 'edges' holds %g; keep them from 0 to the radius, %g", r, radius);
        if (i > 0 && r - given[i - 1] <= 1e-9 * r)
            return CW_FAIL(error, CW_INVALID, "the mesh's 'edges' must ascend, but %g follows %g", r,
                           given[i - 1]);
        edges[count++] = r;
    }
    return cw_mesh_new(skeleton->body, edges, cw_sort_unique(edges, count) - 1, skeleton->order, pool, mesh,
                       error);
}

cw_status cw_mesh_prescribed(const cw_skeleton *skeleton, const cw_mesh_choice *choice, cw_pool *pool,
                             cw_mesh *mesh, cw_error *error) {
    if (choice->kind == CW_MESH_EDGES)
        return from_edges(skeleton, choice->edges, choice->edge_count, pool, mesh, error);
    if (choice->elements < 1) return CW_FAIL(error, CW_INVALID, "the mesh's 'elements' must be 1 or more");
    CW_TRY(cw_mesh_check_size(choice->elements, skeleton->order, error));
    if (choice->kind == CW_MESH_UNIFORM) return uniform(skeleton, choice->elements, pool, mesh, error);
    return graded(skeleton, choice->elements, choice->ratio != 0 ? choice->ratio : 1, pool, mesh, error);
}
