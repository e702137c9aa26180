/* The decoration of one panel: axes, outlines and colour bar. */
#ifndef CW_PICTURES_AXES_H
#define CW_PICTURES_AXES_H

#include "pictures/panel.h"

typedef enum { CW_SIDE_BOTTOM, CW_SIDE_LEFT, CW_SIDE_RIGHT } cw_side;

/* Ticks, their labels and a name, along one side of a box. */
typedef struct {
    cw_side side;
    cw_type type;
    cw_ticks ticks;
    char name[160];
} cw_ruler;

/* `unit` may be empty. */
void cw_ruler_init(cw_ruler *ruler, cw_side side, cw_axis axis, cw_type type, const char *name,
                   const char *unit);

/* How far a labelled ruler reaches out from its side, in pixels. */
double cw_ruler_depth(const cw_ruler *ruler);
void cw_ruler_draw(cw_mask *ink, const cw_ruler *ruler, cw_box box, bool labelled);

/* Of borders and ticks, in pixels. */
int cw_stroke_width(cw_type type);

void cw_draw_outlines(cw_mask *ink, const cw_panel *panel, cw_box field, cw_type type);
cw_status cw_paint_color_bar(cw_image *image, const cw_scale *scale, cw_box bar, cw_error *error);

#endif
