/* The outlines of an assembly and its half disc, cut into pieces that can be edges of triangles. Lengths are
 * in radii of the assembly's ball.
 *
 * border    An arc, or the part of a straight one between the points at which others meet it.
 * segment   A piece of a border: its chord plus t (1 - t) bulge(t), for t from 0 to 1.
 * corner    A point at which the surfaces are not smooth, so that the field is singular. */
#ifndef CW_REVOLUTION_BORDERS_H
#define CW_REVOLUTION_BORDERS_H

#include "geometry/assembly.h"

typedef struct {
    double series[2][CW_TABLE_TERMS], slopes[2][CW_TABLE_TERMS]; /* of rho and z, in 2 t - 1; slopes by t */
} cw_bulge;

typedef struct {
    int border, ends[2];
    double from, to; /* on the border's arc */
    double
        sagitta; /* bounds the distance from the chord; 0 if it is straight, infinite if it is not smooth */
    cw_bulge bulge;
} cw_border_segment;

typedef struct {
    int vertex;
    double at[2];
    double reach; /* beyond which the tolerance holds */
    double turn;  /* of the surface, in radians; 0 where only its curvature jumps */
} cw_corner;

typedef struct {
    const cw_assembly *assembly;
    size_t point_count, segment_count, corner_count, border_count;
    double (*points)[2];
    cw_border_segment *segments; /* first those of the half disc, in turn: up its arc and down the axis */
    size_t outer_count;          /* of those */
    cw_corner *corners;
    struct cw_border *borders;
} cw_borders;

/* No segment is longer than `longest`. A `care` below 1 makes curved ones flatter. Surfaces that cross, or
 * touch without an angle, are an error that names the place. */
cw_status cw_borders_new(const cw_assembly *assembly, double longest, double care, cw_pool *pool,
                         cw_borders *borders, cw_error *error);

/* Gives each of `count` points, which are off the chords, the last filling whose chords enclose it, or -1.
 * Fails if the points show two fillings to overlap without nesting. */
cw_status cw_borders_classify(const cw_borders *borders, size_t count, const double (*points)[2],
                              int *fillings, cw_error *error);

#endif
