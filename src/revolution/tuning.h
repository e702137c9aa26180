/* The numbers that steer the accuracy and the speed of a body of revolution. Lengths are in radii of its
 * ball. */
#ifndef CW_REVOLUTION_TUNING_H
#define CW_REVOLUTION_TUNING_H

/* ---- Limits ---- */

enum {
    CW_MAX_TRIANGLES = 8000,
    CW_MAX_SEGMENTS = 3000,
    CW_MAX_ARC_DEGREE = 400,   /* of the capacity operator */
    CW_MAX_DIPOLE_ORDER = 300, /* azimuthal, of a dipole near the surface */
    CW_MAX_PASSES = 12         /* of solving and refining */
};

/* The largest |k| R in any medium that waves cross. */
#define CW_MAX_ELECTRICAL_SIZE 150.0

/* The largest |k| R in a medium that confines waves to a skin. Triangles must be as narrow as they are
 * shallow, so this many skin depths fill the mesh. */
#define CW_THINNEST_SKIN 1000.0

/* Of a model and one solve: half of what a scene may take, since a pass holds two models. */
#define CW_MAX_MODEL_BYTES 8e9

/* Blocks that each thread solves between two reports of progress. */
enum { CW_BLOCKS_PER_REPORT = 6 };

/* ---- The first mesh ---- */

/* A segment of an outline turns by at most this angle, in radians. */
#define CW_SEGMENT_TURN 0.65

/* Its sagitta, and its length, are at most these multiples of its distance to any other arc. The first keeps
 * curved triangles from folding, the second keeps them from being flat. */
#define CW_SAGITTA_OVER_GAP 0.25
#define CW_LENGTH_OVER_GAP 12.0

/* It is at most this much longer than a segment that it meets. */
#define CW_SEGMENT_RATIO 3.0

/* Surfaces that ask for shorter segments count as touching. */
#define CW_SHORTEST_SEGMENT 1e-6

/* The Chebyshev series of a curved edge ends below this, far under the least tolerance times an edge. */
#define CW_CURVE_TAIL 2e-12

/* A curved triangle's Jacobian is nowhere below this fraction of the straight one's. */
#define CW_LEAST_JACOBIAN 0.3

/* ---- Orders ---- */

/* Condensing a triangle costs order^6, and the area that it resolves grows more slowly. So sizes are chosen
 * for the usual order, and a triangle that would need more than the highest is split. */
enum { CW_LEAST_ORDER = 3, CW_USUAL_ORDER = 12, CW_HIGHEST_ORDER = 15 };

/* Gauss points along each side of a triangle, beyond its order: the forms have degree 2 order + 3 if it is
 * straight, and one more point allows for its curvature and its medium. */
enum { CW_SPARE_POINTS = 3 };

/* A triangle's largest error over the root mean square of the first polynomial degree that it lacks. It lies
 * on the sides. Against Mie's series on spheres it was up to 18 at the order 9, and 28 at the order 14. */
static inline double cw_error_over_tail(int order) {
    return 6 + order * order / 8.0;
}

/* New orders aim at this fraction of the error that is allowed, so that one more pass mostly settles them. */
#define CW_AIM 0.6

/* A fit leaves errors of up to the tolerance, to which the outgoing degrees that are left out add a quarter.
 * A wave whose error is this much above its accuracy has the mesh fitted anew. */
#define CW_REFIT_EXCESS 1.5

/* An azimuthal order whose incoming field is below this fraction of the tolerance is left out. */
#define CW_NEGLIGIBLE 0.05

/* ---- Corners ---- */

/* Each layer of triangles round a corner is this much smaller than the last. The error in a layer then falls
 * by (1 + sqrt ratio) / (1 - sqrt ratio) = 3.4 with each order. */
#define CW_LAYER_RATIO 0.3

/* Fields keep the tolerance beyond this fraction of the shortest arc that ends at a corner. */
#define CW_CORNER_REACH 0.1

/* Within this distance of a dipole, the error may grow as the dipole's field does, and the peak is not
 * measured. */
#define CW_DIPOLE_REACH 0.3

/* No triangle is split below this size: its stiffness would be lost in rounding. */
#define CW_SMALLEST_TRIANGLE 2e-7

#endif
