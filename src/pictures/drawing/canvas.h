/* A Cairo surface that becomes a PNG, PDF or SVG file.
 *
 *     paper  the background, and
 *     ink    the colour of text and axes, both by the theme
 *
 * Coordinates are pixels from the top left corner, so pixel (i, j) has its centre at (i + 0.5, j + 0.5). In a
 * PDF or an SVG, a pixel is a point. */
#ifndef CW_PICTURES_DRAWING_CANVAS_H
#define CW_PICTURES_DRAWING_CANVAS_H

#include "files/image.h"

#include <cairo.h>

typedef enum { CW_FORMAT_PNG, CW_FORMAT_PDF, CW_FORMAT_SVG } cw_format;

typedef struct {
    int x, y, width, height;
} cw_box;

/* Starts as {0}, and must not move while it is open. */
typedef struct {
    cairo_t *cairo; /* NULL unless open */
    cw_format format;
    int width, height;
    cw_color color;  /* the one last set */
    cw_bytes *file;  /* where a PDF or an SVG goes */
    cw_bytes labels; /* the text elements of an SVG */
    bool starved;    /* memory ran out */
} cw_canvas;

/* A pen with round ends. It draws for `dash`, then lifts for `gap`; a gap of 0 is a solid line. */
typedef struct {
    double width, dash, gap;
} cw_pen;

/* PDF or SVG for a path that ends so, and otherwise PNG. */
cw_format cw_format_of(const char *path);

cw_color cw_theme_paper(cw_theme theme);
cw_color cw_theme_ink(cw_theme theme);

/* It starts transparent. `file` is emptied, and may be NULL for PNG, whose pixels the caller encodes. */
cw_status cw_canvas_open(cw_canvas *canvas, cw_format format, int width, int height, cw_bytes *file,
                         cw_error *error);

/* Reports any failure of the drawing so far. */
cw_status cw_canvas_check(const cw_canvas *canvas, cw_error *error);

/* Completes the file of a PDF or an SVG. `title` may be NULL. */
cw_status cw_canvas_finish(cw_canvas *canvas, const char *title, cw_error *error);
void cw_canvas_close(cw_canvas *canvas);

/* Of a PNG's canvas: `width` pixels a row, each with alpha in its top byte, then red, green and blue times
 * it. */
const uint32_t *cw_canvas_pixels(const cw_canvas *canvas);

void cw_canvas_color(cw_canvas *canvas, cw_color color, double opacity);

/* Covers the whole canvas with the theme's paper, unless that is transparent. */
void cw_canvas_paper(cw_canvas *canvas, cw_theme theme);
void cw_canvas_box(cw_canvas *canvas, cw_box box);
void cw_canvas_erase(cw_canvas *canvas, cw_box box);

/* A border just outside the box. */
void cw_canvas_border(cw_canvas *canvas, cw_box box, int thickness);

/* Saves Cairo's state, and confines drawing to the box until cairo_restore. */
void cw_canvas_clip(cw_canvas *canvas, cw_box box);

/* Lays an RGBA image, pixel for pixel, with its corner at (x, y). */
void cw_canvas_image(cw_canvas *canvas, const cw_image *image, int x, int y);

/* Joins `count` points, given as x and y in turn. One that is not finite leaves a gap. */
void cw_canvas_path(cw_canvas *canvas, cw_pen pen, size_t count, const double *points);

/* Cuts the segment from (ends[0], ends[1]) to (ends[2], ends[3]) to its part in the box; false if it has
 * none. The method is Liang and Barsky's. */
bool cw_clip_segment(cw_box box, double ends[4]);

#endif
