/* Finding fonts: DejaVu Sans where distributions keep it, else through a private fontconfig. */
#include "pictures/drawing/fonts.h"

#include <fontconfig/fontconfig.h>
#include <stdio.h>
#include <stdlib.h>

static bool open_face(cw_fonts *fonts, const char *path, int index) {
    FT_Face face;
    if (fonts->face_count == CW_MAX_FACES || FT_New_Face(fonts->library, path, index, &face)) return false;
    if (!FT_IS_SCALABLE(face) || FT_Select_Charmap(face, FT_ENCODING_UNICODE)) {
        (void)FT_Done_Face(face);
        return false;
    }
    fonts->faces[fonts->face_count++] = face;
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
        if (FcPatternGetCharSet(font, FC_CHARSET, 0, &characters) == FcResultMatch &&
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
    if (FT_Init_FreeType(&fonts->library))
        fonts->library = NULL;
    else if (open_usual_face(fonts) || open_face_with(fonts, 'a'))
        return;
    (void)snprintf(fonts->warning, sizeof fonts->warning,
                   "no font was found, so the picture has no text; install one, such as fonts-dejavu-core");
}

cw_glyph cw_fonts_glyph(cw_fonts *fonts, uint32_t character) {
    if (!fonts->searched) open_main_face(fonts);
    if (fonts->face_count == 0) return (cw_glyph){0};
    for (int i = 0; i < fonts->face_count || open_face_with(fonts, character); i++) {
        FT_UInt index = FT_Get_Char_Index(fonts->faces[i], character);
        if (index) return (cw_glyph){fonts->faces[i], index};
    }
    (void)snprintf(fonts->warning, sizeof fonts->warning,
                   "no installed font has the character U+%04X, so the picture shows a box in its place",
                   (unsigned)character);
    return (cw_glyph){fonts->faces[0], 0};
}

void cw_fonts_close(cw_fonts *fonts) {
    if (fonts->ranked) FcFontSetDestroy(fonts->ranked);
    if (fonts->config) FcConfigDestroy(fonts->config);
    if (fonts->library) (void)FT_Done_FreeType(fonts->library);
    *fonts = (cw_fonts){0};
}
