/* Finding the font that has a character. */
#ifndef CW_PICTURES_FONTS_H
#define CW_PICTURES_FONTS_H

#include "base/error.h"

#include <ft2build.h>
#include <stdint.h>
#include FT_FREETYPE_H

enum { CW_MAX_FACES = 8 };

/* Starts as {0} and opens fonts as they are needed. One thread at a time. */
typedef struct {
    FT_Library library;
    FT_Face faces[CW_MAX_FACES]; /* the first is the main one */
    int face_count;
    bool searched;
    struct _FcConfig *config;  /* NOLINT(bugprone-reserved-identifier): fontconfig's own name */
    struct _FcFontSet *ranked; /* NOLINT(bugprone-reserved-identifier) */
    char warning[160];         /* why some text is missing, or empty */
} cw_fonts;

typedef struct {
    FT_Face face; /* NULL when there is no font at all */
    FT_UInt index;
} cw_glyph;

/* The main font's box stands in for a character that no font has. */
cw_glyph cw_fonts_glyph(cw_fonts *fonts, uint32_t character);
void cw_fonts_close(cw_fonts *fonts);

#endif
