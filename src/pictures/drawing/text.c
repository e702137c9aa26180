/* Text through FreeType, unhinted, so that widths scale exactly with the size. */
#include "pictures/drawing/text.h"

#include <math.h>
#include <stdio.h>
#include <string.h>

#include FT_ADVANCES_H
#include FT_OUTLINE_H

static const double DIGIT_MIDDLE = 0.36; /* ems above the baseline */

typedef struct {
    double scale, rise, slant;
} style;

/* A line in the making. */
typedef struct {
    cw_type type;
    cw_mask *mask; /* NULL to measure only */
    cw_anchor start;
    style style;
    cw_glyph previous;
    double width;
} line;

uint32_t cw_next_character(const char **text) {
    static const uint32_t least[] = {0, 0x80, 0x800, 0x10000};
    const unsigned char *bytes = (const unsigned char *)(*text)++;
    int more = bytes[0] >= 0xf8 ? 0 : bytes[0] >= 0xf0 ? 3 : bytes[0] >= 0xe0 ? 2 : bytes[0] >= 0xc0;
    if (more == 0) return bytes[0];
    uint32_t character = bytes[0] & (0x3fU >> more);
    for (int i = 1; i <= more; i++) {
        if ((bytes[i] & 0xc0) != 0x80) return bytes[0];
        character = character << 6 | (bytes[i] & 0x3fU);
    }
    if (character < least[more] || character > 0x10ffff || character >> 11 == 0xd800 >> 11) return bytes[0];
    *text += more;
    return character;
}

/* FreeType's y points up: the glyph's origin is the corner of pixel (x, y). */
typedef struct {
    cw_mask *mask;
    int x, y;
} target;

static void cover_spans(int y, int count, const FT_Span *spans, void *user) {
    const target *to = user;
    for (int i = 0; i < count; i++)
        cw_mask_box(to->mask, (cw_box){to->x + spans[i].x, to->y - 1 - y, spans[i].len, 1},
                    spans[i].coverage);
}

static FT_Fixed fixed(double value) {
    return lround(65536 * value);
}

static bool draw_glyph(const line *text, cw_glyph glyph, double pixels_per_unit) {
    FT_GlyphSlot slot = glyph.face->glyph;
    if (FT_Load_Glyph(glyph.face, glyph.index, FT_LOAD_NO_SCALE) || slot->format != FT_GLYPH_FORMAT_OUTLINE)
        return false;
    bool upward = text->start.upward;
    double drop = (DIGIT_MIDDLE - text->style.rise) * text->type.em;
    double x = upward ? round(text->start.x + drop) : text->start.x + text->width;
    double y = upward ? text->start.y - text->width : round(text->start.y + drop);
    if (!(fabs(x) + fabs(y) < 1e8)) return true;
    FT_Fixed scale = fixed(64 * pixels_per_unit), slant = fixed(64 * pixels_per_unit * text->style.slant);
    FT_Matrix matrix = upward ? (FT_Matrix){0, -scale, scale, slant} : (FT_Matrix){scale, slant, 0, scale};
    FT_Outline_Transform(&slot->outline, &matrix);
    FT_Outline_Translate(&slot->outline, lround(64 * (x - floor(x))), lround(64 * (floor(y) - y)));
    target to = {text->mask, (int)floor(x), (int)floor(y)};
    FT_Raster_Params raster = {
        .flags = FT_RASTER_FLAG_AA | FT_RASTER_FLAG_DIRECT, .gray_spans = cover_spans, .user = &to};
    return FT_Outline_Render(text->type.fonts->library, &slot->outline, &raster) == 0;
}

static void add_character(line *text, uint32_t character) {
    static const style styles[] = {{1, 0, 0}, {1, 0, 0.2}, {0.72, -0.18, 0}, {0.72, 0.38, 0}};
    if (character >= 1 && character <= 4) {
        text->style = styles[character - 1];
        text->previous.face = NULL;
        return;
    }
    cw_fonts *fonts = text->type.fonts;
    cw_glyph glyph = cw_fonts_glyph(fonts, character < ' ' || character == 0x7f ? ' ' : character);
    if (!glyph.face) return;
    double pixels_per_unit = text->type.em * text->style.scale / glyph.face->units_per_EM;
    FT_Vector kerning;
    if (glyph.face == text->previous.face &&
        !FT_Get_Kerning(glyph.face, text->previous.index, glyph.index, FT_KERNING_UNSCALED, &kerning))
        text->width += (double)kerning.x * pixels_per_unit;
    FT_Fixed advance = 0;
    if (FT_Get_Advance(glyph.face, glyph.index, FT_LOAD_NO_SCALE, &advance) ||
        (text->mask && !draw_glyph(text, glyph, pixels_per_unit)))
        (void)snprintf(fonts->warning, sizeof fonts->warning, "the character U+%04X could not be drawn",
                       (unsigned)character);
    text->width += (double)advance * pixels_per_unit;
    text->previous = glyph;
}

static double set_line(line text, const char *from, const char *end) {
    while (from < end) add_character(&text, cw_next_character(&from));
    return text.width;
}

static line new_line(cw_type type) {
    return (line){.type = type, .style = {.scale = 1}};
}

static void draw_line(cw_mask *mask, cw_type type, const char *from, const char *end, cw_anchor anchor) {
    line text = new_line(type);
    double before = anchor.along * set_line(text, from, end);
    text.mask = mask;
    text.start = anchor;
    if (anchor.upward)
        text.start.y += before;
    else
        text.start.x -= before;
    set_line(text, from, end);
}

double cw_text_width(cw_type type, const char *text) {
    return set_line(new_line(type), text, text + strlen(text));
}

void cw_text_draw(cw_mask *mask, cw_type type, const char *text, cw_anchor anchor) {
    draw_line(mask, type, text, text + strlen(text), anchor);
}

/* At a newline, at the last space that fits, or else inside a word that is too long. */
static const char *end_of_line(cw_type type, const char *from, double width) {
    line text = new_line(type);
    const char *end = from, *space = NULL;
    while (*end && *end != '\n') {
        const char *next = end;
        if (*end == ' ' && end > from) space = end;
        add_character(&text, cw_next_character(&next));
        if (text.width > width && end > from) return space ? space : end;
        end = next;
    }
    return end;
}

double cw_text_block(cw_mask *mask, cw_type type, const char *text, cw_anchor anchor, double width) {
    double height = 0, pitch = ceil(CW_LINE_HEIGHT * type.em);
    while (text && *text) {
        const char *end = end_of_line(type, text, width);
        if (mask) draw_line(mask, type, text, end, anchor);
        *(anchor.upward ? &anchor.x : &anchor.y) += pitch;
        height += pitch;
        text = end + (*end == '\n' || *end == ' ');
    }
    return height;
}
