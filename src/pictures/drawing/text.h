/* Measuring, wrapping and drawing UTF-8 text. */
#ifndef CW_PICTURES_TEXT_H
#define CW_PICTURES_TEXT_H

#include "pictures/drawing/fonts.h"
#include "pictures/mask.h"

/* Control characters that set the style until CW_PLAIN, so that no visible character is markup. */
#define CW_PLAIN "\001"
#define CW_ITALIC "\002"
#define CW_SUBSCRIPT "\003"
#define CW_SUPERSCRIPT "\004"

#define CW_LINE_HEIGHT 1.3 /* in ems */

enum { CW_MAX_TEXT = 1000 }; /* bytes */

typedef struct {
    cw_fonts *fonts;
    double em; /* pixels */
} cw_type;

/* (x, y) is level with the middle of a digit, and `along` of the way through the text: 0.5 centres it. */
typedef struct {
    double x, y, along;
    bool upward; /* reads from bottom to top */
} cw_anchor;

double cw_text_width(cw_type type, const char *text);
void cw_text_draw(cw_mask *mask, cw_type type, const char *text, cw_anchor anchor);

/* Wraps text to `width`, with its first line at the anchor, and returns the height of its lines in pixels.
 * With a NULL mask it only measures. */
double cw_text_block(cw_mask *mask, cw_type type, const char *text, cw_anchor anchor, double width);

/* Reads one character and moves past it. A byte that is not UTF-8 is read as Latin-1. */
uint32_t cw_next_character(const char **text);

#endif
