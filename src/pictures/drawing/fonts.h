/* Finding the font that has a character. */
#ifndef CW_PICTURES_DRAWING_FONTS_H
#define CW_PICTURES_DRAWING_FONTS_H

#include "base/error.h"

#include <cairo.h>
#include <stdint.h>

enum { CW_MAX_FACES = 8, CW_ASCII = 128, CW_FONT_WARNING = 160 };

typedef struct {
    cairo_font_face_t *face; /* NULL when there is no font at all */
    unsigned long index;
    double advance; /* ems */
} cw_glyph;

/* Starts as {0} and opens fonts as they are needed. One thread at a time. */
typedef struct {
    cairo_scaled_font_t *faces[CW_MAX_FACES]; /* the first is the main one */
    int face_count;
    bool searched;
    cw_glyph ascii[CW_ASCII];      /* those that have been looked up */
    struct _FcConfig *config;      /* NOLINT(bugprone-reserved-identifier): fontconfig's own name */
    struct _FcFontSet *ranked;     /* NOLINT(bugprone-reserved-identifier) */
    char warning[CW_FONT_WARNING]; /* why some text is missing, or empty */
} cw_fonts;

/* The main font's box stands in for a character that no font has. */
cw_glyph cw_fonts_glyph(cw_fonts *fonts, uint32_t character);
void cw_fonts_close(cw_fonts *fonts);

/* No hinting, so that widths scale exactly with the size. The caller destroys the result. */
cairo_font_options_t *cw_fonts_options(void);

#endif
