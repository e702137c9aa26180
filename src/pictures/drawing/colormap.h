/* Colour maps, as tables of evenly spaced colours. */
#ifndef CW_PICTURES_DRAWING_COLORMAP_H
#define CW_PICTURES_DRAWING_COLORMAP_H

#include "files/image.h"

enum { CW_MAX_COLORS = 256 };

/* Both fill `count` colours from one end of the map to the other. AUTO stands for the diverging map of the
 * dark theme. */
void cw_colormap_sample(cw_colormap colormap, int count, cw_color *colors);

/* `stops` holds sRGB red, green and blue, from 0 to 1, for 2 to CW_MAX_COLORS colours. */
void cw_colormap_blend(size_t stop_count, const double *stops, int count, cw_color *colors);

#endif
