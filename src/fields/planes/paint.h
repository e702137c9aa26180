/* Evaluating a capture's series at pixels, in single or double precision. */
#ifndef CW_FIELDS_PLANES_PAINT_H
#define CW_FIELDS_PLANES_PAINT_H

#include "fields/planes/capture.h"

/* One channel on some of the view's rows. Arrays hold the painter's type of number. */
typedef struct {
    const cw_capture *capture;
    int channel;
    cw_span rows;
    void *values; /* [row][column], from the first of `rows` */

    const cw_band *band;
    int angles;  /* a power of two, from CW_MIN_ANGLES; 0 to paint `constant` instead */
    void *table; /* room for [angles + CW_MIN_ANGLES][CW_TERMS] */
    double constant;
    cw_annulus annulus;

    const cw_tile *tile;
} cw_painting;

enum { CW_MIN_ANGLES = 8 };

typedef struct {
    size_t size;      /* of one number */
    int spline_order; /* of the interpolation in angle */
    void (*set_annulus)(cw_vector_choice vector, const cw_painting *job);
    void (*add_tile)(cw_vector_choice vector, const cw_painting *job);
} cw_painter;

extern const cw_painter cw_float_painter, cw_double_painter;

#endif
