/* The lines that lie over a field's colours. */
#ifndef CW_PICTURES_OVERLAY_H
#define CW_PICTURES_OVERLAY_H

#include "pictures/shot.h"

/* The outlines, streamlines and arrows of one pane, which fills the box. */
cw_status cw_draw_overlay(cw_canvas *canvas, const cw_shot *shot, size_t plane, cw_box box, cw_error *error);

/* Contour lines as paths, for PDF and SVG. A PNG gets them faster from cw_paint. */
void cw_draw_contours(cw_canvas *canvas, const cw_scale *scale, cw_box box, cw_raster raster);

#endif
