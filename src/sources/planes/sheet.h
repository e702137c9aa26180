/* A sheet is the field of a sum of many plane waves, tabulated on a rectangle at one time.
 *
 * Each plane wave of each frequency is one exponential on the rectangle, so gridding (numerics/gridding.h)
 * sums them all at once. When the same rectangle is asked for again, as in a movie, each frequency's table is
 * kept, and later frames only add these up. */
#ifndef CW_SOURCES_PLANES_SHEET_H
#define CW_SOURCES_PLANES_SHEET_H

#include "numerics/gridding.h"
#include "sources/excitation.h"

typedef struct {
    cw_plane_query query; /* of accuracy 0 while the sheet is empty */
    cw_gridding gridding;
    size_t room;
    double *targets; /* their real parts, for x, y and z */
    cw_series series;
    double *lines; /* NULL, or [line][target]: three complex components */
} cw_sheet;

enum { CW_SHEETS = 16 };

/* Starts as {0}. */
typedef struct {
    size_t made; /* the next takes the place of the oldest */
    double bytes;
    cw_sheet sheets[CW_SHEETS];
    const cw_sheet *latest[4]; /* of each field, */
    double asked[4];           /* and the accuracy that it was asked for */
} cw_sheets;

/* Makes the sheet of an excitation that lists its plane waves, or does nothing if that is past the limits.
 * `radius` holds all the points at which the field must be right. */
cw_status cw_sheets_prepare(cw_sheets *sheets, const cw_excitation *excitation, const cw_setting *setting,
                            cw_plane_query query, double radius, cw_pool *pool, cw_error *error);

/* Adds `weight` times the field, if a sheet holds it at all the points. Threads may call it at once. */
bool cw_sheets_add(const cw_sheets *sheets, const cw_field_query *query, double weight, double *values);

#endif
