/* Evaluating a capture's series at pixels, in single or double precision.
 *
 *     table    an annulus at equally spaced angles: a Chebyshev series in the radius for each
 *     canvas   the channels on one block */
#ifndef CW_FIELDS_PLANES_PAINT_H
#define CW_FIELDS_PLANES_PAINT_H

#include "fields/planes/capture.h"

enum {
    CW_MIN_ANGLES = 8,
    CW_CANVAS_MARGIN = 16 /* numbers after each row, to which whole vectors may add zeros */
};

/* Arrays of `void` hold the painter's type of number. */
typedef struct {
    const cw_annulus_series *annulus;
    double limit;         /* its greatest x^2 + y^2 */
    double middle, scale; /* the series' variable is (distance - middle) scale */
    double longest;       /* the widest series across it that cannot miss a feature, in pixels */
    bool empty;
    int angles; /* a power of two, from CW_MIN_ANGLES */
    void *rows; /* [channel][angles + CW_MIN_ANGLES][CW_TERMS] */
} cw_polar_table;

/* Neighbouring annuli of one sum. */
typedef struct {
    const cw_view *view;
    const cw_polar_table *first, *last;
} cw_tables;

typedef struct {
    cw_box box;
    size_t stride, area; /* from a row to the next, and from a channel to the next */
    void *values;
} cw_canvas;

typedef struct {
    const cw_capture *capture;
    cw_canvas canvas;
    cw_box box; /* within the canvas */
    cw_tables tables;
    const cw_tile *tile;
    double *nodes;        /* [channel][down][across] */
    const void *to_terms; /* the slice's */
} cw_painting;

typedef void cw_paint(cw_vector_choice vector, const cw_painting *job);

typedef struct {
    size_t size;         /* of one number */
    int spline_order;    /* of the interpolation in angle */
    cw_paint *tabulate;  /* fills the first of the tables */
    cw_paint *add_nodes; /* adds the tables at the box's nodes to `nodes` */
    cw_paint
        *add_rows; /* adds the tables, which join smoothly, to those of the box's pixels that they hold */
    cw_paint *add_tile; /* adds the tile to its pixels */
} cw_painter;

extern const cw_painter cw_float_painter, cw_double_painter;

#endif
