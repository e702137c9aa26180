/* Where a field's surfaces cut a plane. */
#ifndef CW_FIELDS_OUTLINES_H
#define CW_FIELDS_OUTLINES_H

#include "fields/fields.h"

/* A closed curve, in lengths along u and v from the plane's origin. */
typedef struct {
    const cw_surface *surface;
    double center[2], radius; /* of a circle, */
    size_t point_count;       /* or, if this is not 0, a polygon */
    const double (*points)[2];
} cw_section;

/* In the order of the surfaces. A point lies inside a surface where an odd number of its curves go round it.
 * `u` and `v` are perpendicular unit vectors. */
cw_status cw_fields_outlines(const cw_fields *fields, const double origin[3], const double u[3],
                             const double v[3], cw_pool *pool, size_t *count, const cw_section **sections,
                             cw_error *error);

/* The distance from a point to a surface, negative inside it. */
double cw_surface_distance(const cw_surface *surface, const double point[3]);

#endif
