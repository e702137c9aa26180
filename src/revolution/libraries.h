/* Gmsh and UMFPACK, which are loaded on first use. The build needs neither, so the few functions that are
 * called are declared here; their signatures hold from Gmsh 4.8 and SuiteSparse 5 on. */
#ifndef CW_REVOLUTION_LIBRARIES_H
#define CW_REVOLUTION_LIBRARIES_H

#include "base/pool.h"

#include <complex.h>

/* A polygon, with more edges inside it. */
typedef struct {
    size_t point_count, edge_count;
    const double (*points)[2];
    const double *sizes;   /* of the triangles at each point */
    const int (*edges)[2]; /* the polygon's come first, in turn, each from its first point to its second */
    size_t boundary_count; /* of those */
    double largest;        /* the size of a triangle anywhere */
} cw_polygon;

typedef struct {
    size_t point_count, triangle_count;
    double (*points)[2]; /* the polygon's, and then more */
    int (*triangles)[3];
} cw_triangulation;

/* Triangles that keep every edge of the polygon whole. Calls from several threads take turns. */
cw_status cw_triangulate(const cw_polygon *polygon, cw_pool *pool, cw_triangulation *result, cw_error *error);

/* A square matrix by compressed columns, whose rows ascend in each. Its pattern is symmetric. */
typedef struct {
    int size;
    int *starts, *rows;
    double complex *values;
} cw_sparse;

typedef struct cw_sparse_solver cw_sparse_solver;

cw_status cw_sparse_solver_load(cw_pool *pool, const cw_sparse_solver **solver, cw_error *error);

/* Fills order[k], the column to eliminate k-th, so that little fills in. Values are not read. */
cw_status cw_sparse_order(const cw_sparse_solver *solver, const cw_sparse *matrix, int *order,
                          cw_error *error);

/* Replaces `count` right-hand sides by their solutions. Columns are eliminated in turn, so they should be in
 * such an order, and scaled to a diagonal of size 1. On any thread. */
cw_status cw_sparse_solve(const cw_sparse_solver *solver, const cw_sparse *matrix, size_t count,
                          double complex *vectors, cw_error *error);

/* Loads the first of a NULL-ended list of libraries that has all of a NULL-ended list of functions, and fills
 * a struct that holds just their addresses. The library stays loaded. */
bool cw_library_load(const char *const *files, const char *const *names, void *functions);

#endif
