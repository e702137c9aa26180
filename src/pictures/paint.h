/* From values to pixels: each value picks a tone of its scale, and ink lies over the tones. */
#ifndef CW_PICTURES_PAINT_H
#define CW_PICTURES_PAINT_H

#include "files/image.h"
#include "pictures/drawing/ticks.h"

enum { CW_DEFAULT_LEVELS = 21, CW_PAPER = 255 }; /* the tone of NaN, which is white */

typedef struct {
    cw_range range;
    int tones;       /* up to 255; 256 only where the last is white */
    bool continuous; /* values round to the nearest tone, instead of filling equal bands */
    int line_bands;  /* contour lines part the range into this many bands; 0 for no lines */
    double line_width;
    bool light_ink; /* white over all but the bright tones, for maps that are dark at zero */
    cw_color colors[256];
} cw_scale;

/* The values of a box, from its top row down, in multiples of `unit`. */
typedef struct {
    float *values;
    double unit;
} cw_raster;

/* The smallest format that shows this scale with ink over it, or with none. */
cw_image_format cw_scale_format(const cw_scale *scale, bool inked);

/* Gives an indexed image the palette that cw_paint expects. */
void cw_scale_fill_palette(const cw_scale *scale, cw_image *image);

/* Paints a box that lies within the image and the ink, which may be NULL. */
cw_status cw_paint(cw_image *image, const cw_scale *scale, cw_box box, cw_raster raster, const cw_mask *ink,
                   cw_error *error);

/* Paints the ink's whole area, on white. */
void cw_paint_paper(cw_image *image, const cw_scale *scale, const cw_mask *ink);

#endif
