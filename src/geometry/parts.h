/* The parts of a geometry, one by one and in pairs. tree.h defines the terms. */
#ifndef CW_GEOMETRY_PARTS_H
#define CW_GEOMETRY_PARTS_H

#include "base/error.h"

typedef struct {
    double center[3], radius;
} cw_ball;

/* The distance between two centres, or 0 if they differ by rounding. */
double cw_ball_distance(const cw_ball *a, const cw_ball *b);

/* The length by which two surfaces may cross and still count as touching. */
double cw_ball_slack(const cw_ball *a, const cw_ball *b);

bool cw_ball_holds(const cw_ball *outer, const cw_ball *inner);

size_t cw_part_count(const cw_geometry *geometry);

/* The part's enclosing sphere. */
cw_ball cw_part_ball(const cw_geometry *geometry, int part);

/* Words for an error, such as "the sphere of radius 1 about (0, 0, 2)". */
typedef struct {
    char text[160];
} cw_name;

cw_name cw_name_of_part(const cw_geometry *geometry, int part);

/* Checks each part, and that any two shells are disjoint or nested. */
cw_status cw_parts_check(const cw_geometry *geometry, cw_error *error);

#endif
