/* How the parts of a geometry group into bodies, and how the bodies nest. Read-only once made.
 *
 * part     One shell or one solid of revolution. Parts are numbered as the geometry lists them, shells first.
 *          Two parts are disjoint, or one lies wholly inside the other and replaces it there.
 * body     What scatters as one: concentric layers, or coaxial solids that share a mesh.
 * room     A uniform, isotropic layer of a body, or its hole, that holds other bodies or sources. That body
 * is their `host`. region   A uniform space in which waves are sums of multipoles: the outside or a room,
 * less the enclosing spheres of the bodies in it.
 *
 * Waves are numbered as the scene lists them, `incident` first and then `sources`. */
#ifndef CW_GEOMETRY_TREE_H
#define CW_GEOMETRY_TREE_H

#include "geometry/assembly.h"
#include "geometry/parts.h"

enum { CW_OUTSIDE = 0 }; /* the region round all bodies */

typedef enum { CW_BODY_LAYERED, CW_BODY_REVOLUTION } cw_body_kind;

typedef struct {
    cw_body_kind kind;
    double center[3], radius; /* of the enclosing sphere */
    int region;               /* that the body lies in. A host comes before its guests */
    cw_body layers; /* LAYERED: out to `radius`. Its background layers hold the medium of `region` */
    const cw_assembly *assembly; /* REVOLUTION; else NULL */
    size_t room_count;
    const size_t *rooms; /* indices of layers, ascending. Room i is the region first_room + i */
    int first_room;
    size_t part_count;
    const int *parts; /* the largest first */
} cw_tree_body;

typedef struct {
    int host;              /* -1 for the outside */
    double inner, outer;   /* about the host's centre; 0 and INFINITY for the outside */
    const cw_layer *layer; /* whose medium fills the region; NULL for the scene's background */
} cw_tree_region;

typedef struct {
    const cw_scene *scene;
    size_t body_count, region_count, wave_count;
    const cw_tree_body *bodies;
    const cw_tree_region *regions;
    const int *part_bodies;   /* by part */
    const int *wave_regions;  /* by wave: where a dipole or a current lies; the outside for any other */
    double center[3], radius; /* of a sphere that holds all bodies; radius 0 without any */
    double reach;             /* bodies, dipoles and currents lie within this distance of the origin */
} cw_tree;

/* Whether all parts are shells about the origin, as the radial solver needs. */
bool cw_geometry_is_concentric(const cw_geometry *geometry);

/* Checks the parts, tabulates their media and nests them. Of the scene, which must outlive the tree, it reads
 * the geometry, the observer, and the places of dipoles and currents. Crossing surfaces, a source on a
 * surface, and a guest in a graded or anisotropic medium are errors that name the parts. */
cw_status cw_tree_new(const cw_scene *scene, cw_pool *pool, cw_tree *tree, cw_error *error);

static inline const cw_wave *cw_tree_wave(const cw_tree *tree, size_t index) {
    const cw_scene *scene = tree->scene;
    return index < scene->incident_count ? &scene->incident[index]
                                         : &scene->sources[index - scene->incident_count];
}

/* A point on a surface counts as inside it, unless a perfect conductor lies there. */
typedef struct {
    int body;   /* the innermost whose enclosing sphere holds the point; -1 if there is none */
    int region; /* that holds the point; -1 within a body but in none of its rooms */
} cw_place;

cw_place cw_tree_locate(const cw_tree *tree, const double point[3]);

/* The layer whose medium is at a point, and the radius to read it at. NULL in the scene's background and
 * within a body of revolution. */
const cw_layer *cw_tree_layer_at(const cw_tree *tree, const double point[3], double *r);

/* An interface of a layered body. */
typedef struct {
    double center[3], radius;
    bool conductor; /* a perfect conductor lies just inside */
} cw_tree_sphere;

/* All interfaces of the layered bodies, each after those that enclose it. */
cw_status cw_tree_spheres(const cw_tree *tree, cw_pool *pool, const cw_tree_sphere **spheres, size_t *count,
                          cw_error *error);

#endif
