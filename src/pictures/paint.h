/* From values to pixels.
 *
 *     scale  a range, and the colours that share it out
 *     tone   the number of one of these colours
 *     ink    what Cairo has drawn, which lies over the tones
 *
 * A frame's cost is mostly that of its PNG, which is least with a palette. So the tones never pass through
 * Cairo: they are the palette's first entries, and only inked pixels look for another. */
#ifndef CW_PICTURES_PAINT_H
#define CW_PICTURES_PAINT_H

#include "pictures/drawing/ticks.h"

enum { CW_DEFAULT_LEVELS = 21, CW_PAPER = 255 }; /* the tone of NaN */

#define CW_CONTOUR_OPACITY 0.7F
#define CW_HALO_OPACITY 0.6 /* of the rim that sets a line off from colours as dark or as light as itself */

typedef struct {
    cw_range range;
    int tones;       /* up to 255; 256 only where the last is the paper's colour */
    bool continuous; /* values round to the nearest tone, instead of filling equal bands */
    int line_bands;  /* contour lines part the range into this many bands; 0 for no lines */
    double line_width;
    bool light_ink; /* lines are white with a black halo, for maps that are dark at zero; else the reverse */
    double blank;   /* no value up to this size can be told from zero */
    cw_theme theme;
    cw_color colors[256];
} cw_scale;

/* The values of a box, from its top row down, in multiples of `unit`. */
typedef struct {
    float *values;
    double unit;
} cw_raster;

/* What the values of a raster include. */
enum { CW_BELOW_RANGE = 1, CW_ABOVE_RANGE = 2, CW_NOT_BLANK = 4 };

typedef struct {
    cw_image image;
    const uint32_t *ink; /* of a canvas of the image's size, or NULL */
    uint16_t *entries;   /* by tone and kind of grey ink: 1 + the nearest entry of the palette, once known */
    bool *clear;         /* see cw_painting_fix_ink */
    cw_vector_choice vector;
} cw_painting;

static inline cw_color cw_scale_ink(const cw_scale *scale, bool halo) {
    return scale->light_ink == halo ? (cw_color){0, 0, 0} : (cw_color){255, 255, 255};
}

/* The smallest format that shows this scale with ink over it, or with none. */
cw_image_format cw_scale_format(const cw_scale *scale, bool inked);

/* `scale` gives an indexed image its palette. */
cw_status cw_painting_new(cw_image_format format, int width, int height, const cw_scale *scale, cw_pool *pool,
                          cw_painting *painting, cw_error *error);

/* Promises that cw_paint gets only this box, and that the ink there stays as it is. It is then searched only
 * once. */
cw_status cw_painting_fix_ink(cw_painting *painting, cw_box box, cw_pool *pool, cw_error *error);

/* Paints a box of the image, and adds to `found` what its values include. */
cw_status cw_paint(cw_painting *painting, const cw_scale *scale, cw_box box, cw_raster raster,
                   unsigned *found, cw_error *error);

/* Paints a box with the ink alone, on the scale's paper. */
void cw_paint_paper(cw_painting *painting, const cw_scale *scale, cw_box box);

#endif
