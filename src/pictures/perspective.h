/* The planes of a shot and its cut-open bodies, seen from its camera. */
#ifndef CW_PICTURES_PERSPECTIVE_H
#define CW_PICTURES_PERSPECTIVE_H

#include "pictures/shot.h"

/* Draws into the box, and adds to `found` what the planes' values include. `room` is as for cw_shot_raster.
 * Unless the panel is bare, its lower corners show the axes and a scale. */
cw_status cw_draw_perspective(cw_canvas *canvas, const cw_shot *shot, cw_box box, cw_type type, float *room,
                              unsigned *found, cw_error *error);

#endif
