/* A Cairo surface that becomes a PNG, PDF or SVG file. */
#include "pictures/drawing/canvas.h"

#include "files/utf8.h"
#include "pictures/drawing/fonts.h"

#include <cairo-pdf.h>
#include <cairo-svg.h>
#include <math.h>
#include <string.h>
#include <strings.h>

/* Cairo's time for a stroke grows faster than its length, so a long path is stroked in pieces. */
enum { PIECE_SEGMENTS = 200 };

cw_format cw_format_of(const char *path) {
    const char *ending = path ? strrchr(path, '.') : NULL;
    if (ending && strcasecmp(ending, ".pdf") == 0) return CW_FORMAT_PDF;
    return ending && strcasecmp(ending, ".svg") == 0 ? CW_FORMAT_SVG : CW_FORMAT_PNG;
}

cw_color cw_theme_paper(cw_theme theme) {
    return theme == CW_THEME_DARK ? (cw_color){0, 0, 0} : (cw_color){255, 255, 255};
}

cw_color cw_theme_ink(cw_theme theme) {
    return theme == CW_THEME_DARK ? (cw_color){255, 255, 255} : (cw_color){0, 0, 0};
}

static cairo_status_t write_bytes(void *user, const unsigned char *data, unsigned count) {
    cw_canvas *canvas = user;
    if (canvas->file && !cw_bytes_append(canvas->file, data, count)) canvas->starved = true;
    return CAIRO_STATUS_SUCCESS;
}

cw_status cw_canvas_open(cw_canvas *canvas, cw_format format, int width, int height, cw_bytes *file,
                         cw_error *error) {
    cw_canvas_close(canvas);
    CW_TRY(cw_image_check_size(width, height, error));
    *canvas = (cw_canvas){.format = format, .width = width, .height = height, .file = file};
    if (file) file->size = 0;
    cairo_surface_t *surface =
        format == CW_FORMAT_PDF   ? cairo_pdf_surface_create_for_stream(write_bytes, canvas, width, height)
        : format == CW_FORMAT_SVG ? cairo_svg_surface_create_for_stream(write_bytes, canvas, width, height)
                                  : cairo_image_surface_create(CAIRO_FORMAT_ARGB32, width, height);
    canvas->cairo = cairo_create(surface);
    cairo_surface_destroy(surface);
    cairo_font_options_t *options = cw_fonts_options();
    cairo_set_font_options(canvas->cairo, options);
    cairo_font_options_destroy(options);
    cairo_set_line_cap(canvas->cairo, CAIRO_LINE_CAP_ROUND);
    cairo_set_line_join(canvas->cairo, CAIRO_LINE_JOIN_ROUND);
    const cw_status status = cw_canvas_check(canvas, error);
    if (status != CW_OK) cw_canvas_close(canvas);
    return status;
}

cw_status cw_canvas_check(const cw_canvas *canvas, cw_error *error) {
    cairo_status_t status = cairo_status(canvas->cairo);
    if (status == CAIRO_STATUS_SUCCESS) status = cairo_surface_status(cairo_get_target(canvas->cairo));
    if (canvas->starved || status == CAIRO_STATUS_NO_MEMORY)
        return CW_FAIL(error, CW_NO_MEMORY, "cannot draw a picture: out of memory");
    if (status == CAIRO_STATUS_INVALID_SIZE)
        return CW_FAIL(error, CW_LIMIT,
                       "a picture of %d x %d pixels is past the limit of 32767 a side; lower its size",
                       canvas->width, canvas->height);
    if (status == CAIRO_STATUS_SUCCESS) return CW_OK;
    return CW_FAIL(error, CW_INVALID, "cannot draw a picture: %s", cairo_status_to_string(status));
}

static void describe_pdf(cairo_surface_t *surface, const char *title) {
    char text[CW_MAX_NOTE], *to = text;
    while (title && *title && to < text + sizeof text - 5)
        to += cw_put_character(cw_next_printable(&title), to);
    *to = '\0';
    if (text[0]) cairo_pdf_surface_set_metadata(surface, CAIRO_PDF_METADATA_TITLE, text);
    cairo_pdf_surface_set_metadata(surface, CAIRO_PDF_METADATA_CREATOR, "Cloakwave " CW_VERSION);
}

/* Cairo would write an SVG's letters as outlines, which no one can edit or search. So its text is kept apart,
 * and goes in before the closing tag. */
static void insert_labels(cw_canvas *canvas) {
    static const char closing[] = "</svg>\n";
    cw_bytes *file = canvas->file;
    while (file->size > 0 && file->data[--file->size] != '<') continue;
    canvas->starved |= !cw_bytes_append(file, canvas->labels.data, canvas->labels.size) ||
                       !cw_bytes_append(file, closing, strlen(closing));
}

cw_status cw_canvas_finish(cw_canvas *canvas, const char *title, cw_error *error) {
    CW_TRY(cw_canvas_check(canvas, error));
    cairo_surface_t *surface = cairo_get_target(canvas->cairo);
    if (canvas->format == CW_FORMAT_PDF) describe_pdf(surface, title);
    cairo_surface_finish(surface);
    if (canvas->format == CW_FORMAT_SVG) insert_labels(canvas);
    return cw_canvas_check(canvas, error);
}

void cw_canvas_close(cw_canvas *canvas) {
    canvas->file = NULL;
    if (canvas->cairo) cairo_destroy(canvas->cairo);
    cw_bytes_free(&canvas->labels);
    *canvas = (cw_canvas){0};
}

const uint32_t *cw_canvas_pixels(const cw_canvas *canvas) {
    cairo_surface_t *surface = cairo_get_target(canvas->cairo);
    cairo_surface_flush(surface);
    return (const uint32_t *)(void *)cairo_image_surface_get_data(surface);
}

void cw_canvas_color(cw_canvas *canvas, cw_color color, double opacity) {
    canvas->color = color;
    cairo_set_source_rgba(canvas->cairo, color.red / 255.0, color.green / 255.0, color.blue / 255.0, opacity);
}

void cw_canvas_paper(cw_canvas *canvas, cw_theme theme) {
    if (theme == CW_THEME_TRANSPARENT) return;
    cw_canvas_color(canvas, cw_theme_paper(theme), 1);
    cairo_paint(canvas->cairo);
}

void cw_canvas_box(cw_canvas *canvas, cw_box box) {
    cairo_rectangle(canvas->cairo, box.x, box.y, box.width, box.height);
    cairo_fill(canvas->cairo);
}

void cw_canvas_erase(cw_canvas *canvas, cw_box box) {
    cairo_set_operator(canvas->cairo, CAIRO_OPERATOR_CLEAR);
    cw_canvas_box(canvas, box);
    cairo_set_operator(canvas->cairo, CAIRO_OPERATOR_OVER);
}

void cw_canvas_border(cw_canvas *canvas, cw_box box, int thickness) {
    cairo_rectangle(canvas->cairo, box.x + box.width, box.y, -box.width,
                    box.height); /* the hole, wound back */
    cw_canvas_box(canvas, (cw_box){box.x - thickness, box.y - thickness, box.width + 2 * thickness,
                                   box.height + 2 * thickness});
}

void cw_canvas_clip(cw_canvas *canvas, cw_box box) {
    cairo_save(canvas->cairo);
    cairo_rectangle(canvas->cairo, box.x, box.y, box.width, box.height);
    cairo_clip(canvas->cairo);
}

void cw_canvas_image(cw_canvas *canvas, const cw_image *image, int x, int y) {
    cairo_surface_t *surface = cairo_image_surface_create(CAIRO_FORMAT_ARGB32, image->width, image->height);
    uint32_t *to = (uint32_t *)(void *)cairo_image_surface_get_data(surface);
    const uint8_t *from = image->pixels;
    for (size_t i = 0; to && i < (size_t)image->width * (size_t)image->height; i++, from += 4) {
        to[i] = from[3];
        for (int k = 0; k < 3; k++) to[i] = to[i] << 8 | (uint32_t)(from[k] * from[3] + 127) / 255;
    }
    cairo_surface_mark_dirty(surface);
    cairo_save(canvas->cairo);
    cairo_set_source_surface(canvas->cairo, surface, x, y);
    cairo_paint(canvas->cairo);
    cairo_restore(canvas->cairo);
    cairo_surface_destroy(surface);
}

/* Narrows `part` to the t with low <= start + t change <= high. */
static void narrow(double part[2], double start, double change, double low, double high) {
    if (change == 0) {
        if (start < low || start > high) part[1] = -1;
        return;
    }
    const double enter = (low - start) / change, leave = (high - start) / change;
    part[0] = fmax(part[0], fmin(enter, leave));
    part[1] = fmin(part[1], fmax(enter, leave));
}

bool cw_clip_segment(cw_box box, double ends[4]) {
    if (!(fabs(ends[0]) + fabs(ends[1]) + fabs(ends[2]) + fabs(ends[3]) < 1e15)) return false;
    const double x = ends[0], y = ends[1], dx = ends[2] - x, dy = ends[3] - y;
    double part[2] = {0, 1};
    narrow(part, x, dx, box.x, box.x + box.width);
    narrow(part, y, dy, box.y, box.y + box.height);
    if (part[0] > part[1]) return false;
    for (int i = 0; i < 2; i++) {
        if (part[i] == i) continue;
        ends[2 * i] = x + part[i] * dx;
        ends[2 * i + 1] = y + part[i] * dy;
    }
    return true;
}

/* Cairo's coordinates are fixed-point numbers, so it gets only the segments near the canvas. */
void cw_canvas_path(cw_canvas *canvas, cw_pen pen, size_t count, const double *points) {
    cairo_t *cairo = canvas->cairo;
    const int margin = (int)pen.width + 1;
    const cw_box near = {-margin, -margin, canvas->width + 2 * margin, canvas->height + 2 * margin};
    double length = 0, x = NAN, y = NAN;
    cairo_save(cairo);
    cairo_set_line_width(cairo, pen.width);
    for (size_t i = 1, segments = 0; i < count; i++) {
        double ends[4];
        memcpy(ends, points + 2 * (i - 1), sizeof ends);
        if (!cw_clip_segment(near, ends)) continue;
        if (ends[0] != x || ends[1] != y || ++segments % PIECE_SEGMENTS == 0) {
            cairo_stroke(cairo);
            if (pen.gap > 0)
                cairo_set_dash(cairo, (double[]){pen.dash, pen.gap}, 2, fmod(length, pen.dash + pen.gap));
            cairo_move_to(cairo, ends[0], ends[1]);
        }
        cairo_line_to(cairo, x = ends[2], y = ends[3]);
        length += hypot(ends[2] - ends[0], ends[3] - ends[1]);
    }
    cairo_stroke(cairo);
    cairo_restore(cairo);
}
