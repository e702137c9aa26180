/* Text through Cairo, letter by letter from left to right. */
#include "pictures/drawing/text.h"

#include "files/utf8.h"

#include <math.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>

static const double DIGIT_MIDDLE = 0.36; /* ems above the baseline */

/* In the order of their control characters. */
static const struct {
    double scale, rise, slant;
} STYLES[] = {{1, 0, 0}, {1, 0, 0.2}, {0.72, -0.18, 0}, {0.72, 0.38, 0}};

/* A line in the making. It runs along the x axis from the origin. */
typedef struct {
    cw_type type;
    cw_canvas *canvas; /* NULL to measure only */
    int style;
    double width;
} line;

/* Whether the next character sets a style; if so, moves past it. */
static bool take_style(const char **text, int *style) {
    if (**text < CW_PLAIN[0] || **text > CW_SUPERSCRIPT[0]) return false;
    *style = *(*text)++ - CW_PLAIN[0];
    return true;
}

/* Cairo would move each letter of a PNG to a whole pixel, which spaces small text unevenly. So there the
 * letters are filled as paths. */
static void draw_glyph(const line *text, cw_glyph glyph) {
    cairo_t *cairo = text->canvas->cairo;
    const double em = text->type.em, size = em * STYLES[text->style].scale;
    const cairo_glyph_t placed = {glyph.index, text->width, -round(em * STYLES[text->style].rise)};
    cairo_set_font_face(cairo, glyph.face);
    const cairo_matrix_t shape = {.xx = size, .xy = -size * STYLES[text->style].slant, .yy = size};
    cairo_set_font_matrix(cairo, &shape);
    if (text->canvas->format == CW_FORMAT_PNG)
        cairo_glyph_path(cairo, &placed, 1);
    else
        cairo_show_glyphs(cairo, &placed, 1);
}

static void add_character(line *text, const char **next) {
    if (take_style(next, &text->style)) return;
    const cw_glyph glyph = cw_fonts_glyph(text->type.fonts, cw_next_printable(next));
    if (glyph.face && text->canvas) draw_glyph(text, glyph);
    text->width += glyph.advance * text->type.em * STYLES[text->style].scale;
}

static double set_line(line text, const char *from, const char *end) {
    while (from < end) add_character(&text, &from);
    return text.width;
}

__attribute__((format(printf, 2, 3))) static void write_svg(cw_canvas *canvas, const char *format, ...) {
    char piece[256];
    va_list values;
    va_start(values, format);
    (void)vsnprintf(piece, sizeof piece, format, values); // NOLINT(clang-analyzer-valist.Uninitialized)
    va_end(values);
    canvas->starved |= !cw_bytes_append(&canvas->labels, piece, strlen(piece));
}

/* Lengths are written as whole hundredths of a pixel, "1250e-2", which no locale changes. */
static long hundredths(double length) {
    return lround(100 * length);
}

static void write_svg_line(cw_canvas *canvas, double em, const char *from, const char *end, cw_anchor at) {
    write_svg(canvas,
              "<text transform=\"translate(%lde-2 %lde-2)%s\" text-anchor=\"%s\" fill=\"#%02x%02x%02x\" ",
              hundredths(at.x), hundredths(at.y), at.upward ? " rotate(-90)" : "",
              at.along < 0.25   ? "start"
              : at.along < 0.75 ? "middle"
                                : "end",
              canvas->color.red, canvas->color.green, canvas->color.blue);
    write_svg(canvas, "font-family=\"DejaVu Sans, sans-serif\" font-size=\"%lde-2\" xml:space=\"preserve\">",
              hundredths(em));
    double rise = 0;
    for (int style = 0; from < end;) {
        if (take_style(&from, &style)) continue;
        const bool styled = style != 0 || rise != 0;
        if (styled)
            write_svg(canvas, "<tspan dy=\"%lde-2\" font-size=\"%lde-2\"%s>",
                      hundredths(em * (rise - STYLES[style].rise)), hundredths(em * STYLES[style].scale),
                      STYLES[style].slant > 0 ? " font-style=\"italic\"" : "");
        rise = STYLES[style].rise;
        while (from < end && !take_style(&from, &style)) {
            char bytes[5] = "";
            (void)cw_put_character(cw_next_printable(&from), bytes);
            write_svg(canvas, "%s",
                      *bytes == '<'   ? "&lt;"
                      : *bytes == '>' ? "&gt;"
                      : *bytes == '&' ? "&amp;"
                                      : bytes);
        }
        if (styled) write_svg(canvas, "</tspan>");
    }
    write_svg(canvas, "</text>\n");
}

static void draw_line(cw_canvas *canvas, cw_type type, const char *from, const char *end, cw_anchor at) {
    if (from == end || !(fabs(at.x) + fabs(at.y) < 1e6)) return;
    double *baseline = at.upward ? &at.x : &at.y;
    *baseline = round(*baseline + DIGIT_MIDDLE * type.em);
    if (canvas->format == CW_FORMAT_SVG) {
        write_svg_line(canvas, type.em, from, end, at);
        return;
    }
    const double width = set_line((line){.type = type}, from, end);
    cairo_save(canvas->cairo);
    cairo_transform(canvas->cairo, at.upward ? &(cairo_matrix_t){0, -1, 1, 0, at.x, at.y}
                                             : &(cairo_matrix_t){1, 0, 0, 1, at.x, at.y});
    set_line((line){.type = type, .canvas = canvas, .width = -at.along * width}, from, end);
    cairo_fill(canvas->cairo);
    cairo_restore(canvas->cairo);
}

double cw_text_width(cw_type type, const char *text) {
    return set_line((line){.type = type}, text, text + strlen(text));
}

void cw_text_draw(cw_canvas *canvas, cw_type type, const char *text, cw_anchor anchor) {
    draw_line(canvas, type, text, text + strlen(text), anchor);
}

/* At a newline, at the last space that fits, or else inside a word that is too long. */
static const char *end_of_line(cw_type type, const char *from, double width) {
    line text = {.type = type};
    const char *end = from, *space = NULL;
    while (*end && *end != '\n') {
        const char *next = end;
        if (*end == ' ' && end > from) space = end;
        add_character(&text, &next);
        if (text.width > width && end > from) return space ? space : end;
        end = next;
    }
    return end;
}

double cw_text_block(cw_canvas *canvas, cw_type type, const char *text, cw_anchor anchor, double width) {
    double height = 0, pitch = ceil(CW_LINE_HEIGHT * type.em);
    while (text && *text) {
        const char *end = end_of_line(type, text, width);
        if (canvas) draw_line(canvas, type, text, end, anchor);
        *(anchor.upward ? &anchor.x : &anchor.y) += pitch;
        height += pitch;
        text = end + (*end == '\n' || *end == ' ');
    }
    return height;
}

cw_type cw_text_fit(cw_type type, const char *text, double width, double height) {
    while (type.em > 1 && cw_text_block(NULL, type, text, (cw_anchor){0}, width) > height) type.em *= 0.95;
    return type;
}
