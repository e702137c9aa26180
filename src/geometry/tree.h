/* How the parts of a geometry group into bodies, and how the bodies nest. Read-only once made.
 *
 * part     One shell or one solid of revolution. Parts are numbered as the geometry lists them, shells first.
 *          Two parts are either disjoint or one lies wholly inside the other, which it replaces there.
 * body     What scatters as one: concentric layers, or coaxial solids that share a mesh.
 * host     A layered body that holds other bodies or sources. They lie in its cavity: its innermost layer,
 *          which is uniform and isotropic. A stack of layers with guests in a middle layer is cut there, and
 *          its core is one more guest.
 * region   A uniform space in which waves are sums of multipoles: the outside, or a host's cavity, less the
 *          enclosing spheres of the bodies in it. A cavity has its host's index. */
#ifndef CW_GEOMETRY_TREE_H
#define CW_GEOMETRY_TREE_H

#include "media/body.h"

enum { CW_OUTSIDE = -1 }; /* the region round all bodies */

typedef enum { CW_BODY_LAYERED, CW_BODY_REVOLUTION } cw_body_kind;

typedef struct {
    cw_body_kind kind;
    double center[3], radius; /* of the enclosing sphere */
    int region;               /* that the body lies in. A host comes before its guests */
    double cavity;            /* the radius of a host's cavity; 0 for any other body */
    double gap;               /* to the nearest other surface or source in `region`; may be 0 or infinite */
    cw_body layers;           /* LAYERED: from r = 0 to `radius` about `center`; a cavity is layers[0] */
    const int *parts;         /* that have a surface in this body */
    size_t part_count;
} cw_tree_body;

/* A dipole (radius 0), or the sphere that holds a current. */
typedef struct {
    double center[3], radius;
} cw_source_place;

typedef struct {
    const cw_geometry *geometry;
    const cw_tree_body *bodies;
    size_t body_count;
    const int *part_bodies;    /* by part: the body that has its outer surface */
    const int *source_regions; /* by source */
    const cw_source_place *sources;
    size_t source_count;
    double center[3], radius; /* of a sphere that holds all bodies */
    double reach;             /* the largest distance of a body's point from the origin */
} cw_tree;

/* Whether all parts are shells about the origin, as the radial solver needs. */
bool cw_geometry_is_concentric(const cw_geometry *geometry);

/* Checks the parts, tabulates their media and nests them. The geometry must outlive the tree. Crossing
 * surfaces, a source on a surface, and a guest in a graded or anisotropic medium are errors that name the
 * parts. */
cw_status cw_tree_new(const cw_geometry *geometry, const cw_source_place *sources, size_t source_count,
                      const cw_observer *observer, cw_pool *pool, cw_tree *tree, cw_error *error);

/* Where a point is: in a region, or within the enclosing sphere of a body but not in its cavity. A point on a
 * surface counts as inside it. */
typedef struct {
    int region; /* the point's, or that of `body` */
    int body;   /* -1 if the point is in the region itself */
} cw_place;

cw_place cw_tree_locate(const cw_tree *tree, const double point[3]);

/* The layer at a point and the radius to read it at. NULL outside all bodies and in a body of revolution. */
const cw_layer *cw_tree_layer_at(const cw_tree *tree, const double point[3], double *r);

/* Where a plane cuts a spherical surface, in the plane's coordinates along u and v. */
typedef struct {
    double u, v, radius;
    bool conductor; /* fills it */
} cw_circle;

/* The circles in which the plane through `origin`, with orthonormal axes u and v, cuts the surfaces of the
 * shells, larger ones first. `circles` holds two for each shell. Returns their number. */
size_t cw_tree_circles(const cw_tree *tree, const double origin[3], const double u[3], const double v[3],
                       cw_circle *circles);

#endif
