/* Measuring, wrapping and drawing UTF-8 text. */
#ifndef CW_PICTURES_DRAWING_TEXT_H
#define CW_PICTURES_DRAWING_TEXT_H

#include "pictures/drawing/canvas.h"
#include "pictures/drawing/fonts.h"

/* Control characters that set the style until CW_PLAIN, so that no visible character is markup. */
#define CW_PLAIN "\001"
#define CW_ITALIC "\002"
#define CW_SUBSCRIPT "\003"
#define CW_SUPERSCRIPT "\004"

#define CW_VARIABLE(name) CW_ITALIC name CW_PLAIN
#define CW_TIE "\xc2\xa0" /* a space at which no line breaks */

#define CW_LINE_HEIGHT 1.3 /* in ems */

enum { CW_MAX_TEXT = 1000 }; /* bytes */

typedef struct {
    cw_fonts *fonts;
    double em; /* pixels */
} cw_type;

/* (x, y) is level with the middle of a digit, and `along` of the way through the text: 0, 0.5 or 1. */
typedef struct {
    double x, y, along;
    bool upward; /* reads from bottom to top */
} cw_anchor;

double cw_text_width(cw_type type, const char *text);

/* One line, in the canvas's colour. */
void cw_text_draw(cw_canvas *canvas, cw_type type, const char *text, cw_anchor anchor);

/* Wraps text to `width`, with its first line at the anchor, and returns the height of its lines in pixels.
 * With a NULL canvas it only measures. */
double cw_text_block(cw_canvas *canvas, cw_type type, const char *text, cw_anchor anchor, double width);

/* The type, made smaller if need be, in which the wrapped text is at most `height` high. */
cw_type cw_text_fit(cw_type type, const char *text, double width, double height);

#endif
