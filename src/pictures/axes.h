/* Axes and colour bars.
 *
 *     ruler  ticks, their labels and a name, along one side of a box */
#ifndef CW_PICTURES_AXES_H
#define CW_PICTURES_AXES_H

#include "pictures/panel.h"

typedef enum { CW_SIDE_BOTTOM, CW_SIDE_LEFT, CW_SIDE_RIGHT, CW_SIDES } cw_side;

typedef struct {
    cw_side side;
    cw_type type;
    cw_ticks ticks;
    char name[CW_MAX_LABEL + 160];
} cw_ruler;

/* `unit` may be empty. */
void cw_ruler_init(cw_ruler *ruler, cw_side side, cw_axis axis, cw_type type, const char *name,
                   const char *unit);

/* How far a ruler reaches out from its side, in pixels, if its labels have `room` pixels each. */
double cw_ruler_depth(cw_side side, cw_type type, double room);

/* Labels wider than `room`, and a name longer than `length`, are set smaller. A length of 0 draws ticks only.
 */
void cw_ruler_draw(cw_canvas *canvas, const cw_ruler *ruler, cw_box box, double room, double length);

/* Of borders and ticks, in pixels. */
int cw_stroke_width(cw_type type);

/* "x" or "−y" for a direction along a coordinate axis, else `oblique`; styled. */
const char *cw_axis_name(const double direction[3], const char *oblique);

/* The bar's colours and border, which leaves the canvas with the theme's ink. */
void cw_draw_color_bar(cw_canvas *canvas, const cw_scale *scale, cw_box bar, cw_type type);

/* A triangle beyond one end of the bar, in that end's colour, says that some values lie past it. */
cw_box cw_clip_mark_box(cw_box bar, cw_type type, bool top);
void cw_draw_clip_mark(cw_canvas *canvas, const cw_scale *scale, cw_box bar, cw_type type, bool top);

#endif
