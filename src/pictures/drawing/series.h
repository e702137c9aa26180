/* The points of a plot's series, given as x and y in turn: their markers, and their line where they crowd. */
#ifndef CW_PICTURES_DRAWING_SERIES_H
#define CW_PICTURES_DRAWING_SERIES_H

#include "pictures/drawing/canvas.h"

typedef enum {
    CW_MARKER_CIRCLE,
    CW_MARKER_RING,
    CW_MARKER_SQUARE,
    CW_MARKER_DIAMOND,
    CW_MARKER_CROSS,
    CW_MARKER_PLUS
} cw_marker;

void cw_canvas_markers(cw_canvas *canvas, cw_marker marker, double radius, size_t count,
                       const double *points);

/* Of each run of points within a quarter of a pixel in x, keeps the first, the lowest, the highest and the
 * last, which look the same. Returns how many are left. */
size_t cw_thin_path(size_t count, double *points);

#endif
