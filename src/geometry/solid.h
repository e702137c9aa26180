/* The outline of a solid of revolution, in the half plane rho >= 0. Points hold rho and z.
 *
 * arc       A smooth piece of an outline, with a parameter t from 0 to 1.
 * outline   Arcs in turn. Where one does not end at the start of the next, the axis joins them. */
#ifndef CW_GEOMETRY_SOLID_H
#define CW_GEOMETRY_SOLID_H

#include "numerics/table.h"

enum { CW_MAX_SOLIDS = 200, CW_MAX_ARCS = 400 /* of one outline */ };

typedef enum { CW_ARC_LINE, CW_ARC_ELLIPSE, CW_ARC_TABLE } cw_arc_kind;

typedef struct {
    cw_arc_kind kind;
    double ends[2][2];
    /* ELLIPSE: center + scale (cos u, sin u). TABLE: center + scale (tables at u). u runs from `from` to
     * `to`. */
    double center[2], scale[2], from, to;
    const cw_table *tables;
} cw_arc;

typedef struct {
    size_t arc_count;
    const cw_arc *arcs;
    size_t point_count;
    const double (*points)[2]; /* a closed polygon that follows the arcs closely */
} cw_meridian;

void cw_arc_at(const cw_arc *arc, double t, double point[2]);

/* The arc with (rho, z) taken to (scale[0] rho, scale[1] z + shift). */
cw_arc cw_arc_moved(cw_arc arc, const double scale[2], double shift);

/* The half circle of a sphere about the origin, upwards. */
cw_arc cw_arc_of_sphere(double radius);

/* Checks a solid's numbers, and tabulates its curve. The outline is in the solid's own frame. */
cw_status cw_meridian_of_solid(const cw_solid *solid, cw_pool *pool, cw_meridian *outline, cw_error *error);

cw_status cw_meridian_of_shell(double inner, double outer, cw_pool *pool, cw_meridian *outline,
                               cw_error *error);

/* The outline with z taken to sign z + shift. */
cw_status cw_meridian_move(cw_meridian *outline, double sign, double shift, cw_pool *pool, cw_error *error);

/* The area that the polygon encloses. */
double cw_meridian_area(const cw_meridian *outline);

/* The distance from a point to the segment between `a` and `b`. */
double cw_segment_distance(const double point[2], const double a[2], const double b[2]);

/* Writes words for an error, such as "the torus of radii 2 and 1 about (0, 0, 0)". */
void cw_solid_name(const cw_solid *solid, char *text, size_t size);

#endif
