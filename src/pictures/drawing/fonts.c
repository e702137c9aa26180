/* Finding fonts: DejaVu Sans where distributions keep it, else through a private fontconfig. */
#include "pictures/drawing/fonts.h"

#include "files/utf8.h"

#include <cairo-ft.h>
#include <fontconfig/fontconfig.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

static const double MEASURED_SIZE = 1024;

cairo_font_options_t *cw_fonts_options(void) {
    cairo_font_options_t *options = cairo_font_options_create();
    cairo_font_options_set_hint_style(options, CAIRO_HINT_STYLE_NONE);
    cairo_font_options_set_hint_metrics(options, CAIRO_HINT_METRICS_OFF);
    cairo_font_options_set_antialias(options, CAIRO_ANTIALIAS_GRAY);
    return options;
}

/* Cairo opens a pattern that names its file without asking fontconfig. */
static bool open_face(cw_fonts *fonts, const char *path, int index) {
    if (fonts->face_count == CW_MAX_FACES || access(path, R_OK) != 0) return false;
    FcPattern *pattern =
        FcPatternBuild(NULL, FC_FILE, FcTypeString, path, FC_INDEX, FcTypeInteger, index, NULL);
    if (!pattern) return false;
    cairo_font_face_t *face = cairo_ft_font_face_create_for_pattern(pattern);
    FcPatternDestroy(pattern);
    cairo_font_options_t *options = cw_fonts_options();
    cairo_scaled_font_t *font =
        cairo_scaled_font_create(face, &(cairo_matrix_t){.xx = MEASURED_SIZE, .yy = MEASURED_SIZE},
                                 &(cairo_matrix_t){.xx = 1, .yy = 1}, options);
    cairo_font_options_destroy(options);
    cairo_font_face_destroy(face);
    if (cairo_scaled_font_status(font) != CAIRO_STATUS_SUCCESS) {
        cairo_scaled_font_destroy(font);
        return false;
    }
    fonts->faces[fonts->face_count++] = font;
    return true;
}

/* Reading fontconfig's files takes longer than drawing a frame, so it is skipped unless the user has pointed
 * it somewhere. */
static bool open_usual_face(cw_fonts *fonts) {
    static const char *const paths[] = {
        "/usr/share/fonts/truetype/dejavu/DejaVuSans.ttf",   /* Debian, Ubuntu */
        "/usr/share/fonts/dejavu-sans-fonts/DejaVuSans.ttf", /* Fedora */
        "/usr/share/fonts/TTF/DejaVuSans.ttf",               /* Arch */
    };
    if (getenv("FONTCONFIG_FILE") || getenv("FONTCONFIG_PATH") || getenv("FONTCONFIG_SYSROOT")) return false;
    for (size_t i = 0; i < sizeof paths / sizeof *paths; i++)
        if (open_face(fonts, paths[i], 0)) return true;
    return false;
}

static void rank_installed_fonts(cw_fonts *fonts) {
    fonts->config = FcInitLoadConfigAndFonts();
    FcPattern *wanted = fonts->config ? FcNameParse((const FcChar8 *)"DejaVu Sans,sans-serif") : NULL;
    if (!wanted) return;
    if (FcConfigSubstitute(fonts->config, wanted, FcMatchPattern)) {
        FcResult result;
        FcDefaultSubstitute(wanted);
        fonts->ranked = FcFontSort(fonts->config, wanted, FcTrue, NULL, &result);
    }
    FcPatternDestroy(wanted);
}

static bool open_face_with(cw_fonts *fonts, uint32_t character) {
    if (!fonts->config) rank_installed_fonts(fonts);
    for (int i = 0; fonts->ranked && i < fonts->ranked->nfont; i++) {
        const FcPattern *font = fonts->ranked->fonts[i];
        FcCharSet *characters;
        FcChar8 *path;
        int index;
        FcBool outline;
        if (FcPatternGetBool(font, FC_OUTLINE, 0, &outline) == FcResultMatch && outline &&
            FcPatternGetCharSet(font, FC_CHARSET, 0, &characters) == FcResultMatch &&
            FcCharSetHasChar(characters, character) &&
            FcPatternGetString(font, FC_FILE, 0, &path) == FcResultMatch &&
            FcPatternGetInteger(font, FC_INDEX, 0, &index) == FcResultMatch &&
            open_face(fonts, (const char *)path, index))
            return true;
    }
    return false;
}

static void open_main_face(cw_fonts *fonts) {
    fonts->searched = true;
    if (open_usual_face(fonts) || open_face_with(fonts, 'a')) return;
    (void)snprintf(fonts->warning, sizeof fonts->warning,
                   "no font was found, so the picture has no text; install one, such as fonts-dejavu-core");
}

/* Index 0 is the font's box. */
static cw_glyph glyph_in(cairo_scaled_font_t *font, uint32_t character) {
    char bytes[4];
    cairo_glyph_t one = {0}, *glyphs = &one;
    int count = 1;
    cairo_text_extents_t extents = {0};
    if (cairo_scaled_font_text_to_glyphs(font, 0, 0, bytes, cw_put_character(character, bytes), &glyphs,
                                         &count, NULL, NULL, NULL) == CAIRO_STATUS_SUCCESS)
        cairo_scaled_font_glyph_extents(font, &one, 1, &extents);
    return (cw_glyph){cairo_scaled_font_get_font_face(font), one.index, extents.x_advance / MEASURED_SIZE};
}

static cw_glyph find_glyph(cw_fonts *fonts, uint32_t character) {
    if (!fonts->searched) open_main_face(fonts);
    if (fonts->face_count == 0) return (cw_glyph){0};
    for (int i = 0; i < fonts->face_count || open_face_with(fonts, character); i++) {
        const cw_glyph glyph = glyph_in(fonts->faces[i], character);
        if (glyph.index) return glyph;
    }
    (void)snprintf(fonts->warning, sizeof fonts->warning,
                   "no installed font has the character U+%04X, so the picture shows a box in its place",
                   (unsigned)character);
    return glyph_in(fonts->faces[0], character);
}

cw_glyph cw_fonts_glyph(cw_fonts *fonts, uint32_t character) {
    if (character >= CW_ASCII) return find_glyph(fonts, character);
    if (!fonts->ascii[character].face) fonts->ascii[character] = find_glyph(fonts, character);
    return fonts->ascii[character];
}

void cw_fonts_close(cw_fonts *fonts) {
    for (int i = 0; i < fonts->face_count; i++) cairo_scaled_font_destroy(fonts->faces[i]);
    if (fonts->ranked) FcFontSetDestroy(fonts->ranked);
    if (fonts->config) FcConfigDestroy(fonts->config);
    *fonts = (cw_fonts){0};
}
