/* Evenly spread streamlines that change smoothly with their field. */
#ifndef CW_PICTURES_STREAMLINES_H
#define CW_PICTURES_STREAMLINES_H

#include "pictures/shot.h"

typedef struct {
    float x, y;   /* pixels from the middle of the pane, with y down */
    float dx, dy; /* the field's direction */
    float weight; /* the line's share of its full width */
    bool headed;  /* an arrowhead goes here */
} cw_line_point;

typedef struct cw_streamline {
    const struct cw_streamline *next;
    size_t count;
    const cw_line_point *points; /* along the field */
} cw_streamline;

/* `lines` is NULL if there are none. */
cw_status cw_trace_streamlines(const cw_panel *panel, const cw_flow *flow, cw_pool *pool,
                               const cw_streamline **lines, cw_error *error);

#endif
