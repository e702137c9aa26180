/* The points of a plot's series. */
#include "pictures/drawing/series.h"

#include "numerics/vector.h"

#include <string.h>

enum { CROWD = 2000 }; /* markers, from which a PNG gets copies of one, at whole pixels */

static void draw_marker(cairo_t *cairo, cw_marker marker, double x, double y, double radius) {
    const double half = (marker == CW_MARKER_SQUARE || marker == CW_MARKER_DIAMOND ? 0.9 : 1.1) * radius;
    cairo_save(cairo);
    cairo_translate(cairo, x, y);
    if (marker == CW_MARKER_DIAMOND || marker == CW_MARKER_CROSS) cairo_rotate(cairo, CW_PI / 4);
    if (marker <= CW_MARKER_RING) {
        cairo_arc(cairo, 0, 0, radius, 0, 2 * CW_PI);
    } else if (marker <= CW_MARKER_DIAMOND) {
        cairo_rectangle(cairo, -half, -half, 2 * half, 2 * half);
    } else {
        cairo_move_to(cairo, -half, 0);
        cairo_line_to(cairo, half, 0);
        cairo_move_to(cairo, 0, -half);
        cairo_line_to(cairo, 0, half);
    }
    cairo_set_line_width(cairo, fmax(1, 0.44 * radius));
    (marker == CW_MARKER_RING || marker >= CW_MARKER_CROSS ? cairo_stroke : cairo_fill)(cairo);
    cairo_restore(cairo);
}

void cw_canvas_markers(cw_canvas *canvas, cw_marker marker, double radius, size_t count,
                       const double *points) {
    const int reach = (int)(1.4 * radius) + 2;
    cairo_surface_t *stamp = NULL;
    if (canvas->format == CW_FORMAT_PNG && count >= CROWD) {
        stamp = cairo_image_surface_create(CAIRO_FORMAT_A8, 2 * reach, 2 * reach);
        cairo_t *pen = cairo_create(stamp);
        draw_marker(pen, marker, reach, reach, radius);
        cairo_destroy(pen);
    }
    for (const double *point = points; point < points + 2 * count; point += 2) {
        if (!(point[0] > -reach && point[0] < canvas->width + reach && point[1] > -reach &&
              point[1] < canvas->height + reach))
            continue;
        if (stamp)
            cairo_mask_surface(canvas->cairo, stamp, round(point[0]) - reach, round(point[1]) - reach);
        else
            draw_marker(canvas->cairo, marker, point[0], point[1], radius);
    }
    if (stamp) cairo_surface_destroy(stamp);
}

size_t cw_thin_path(size_t count, double *points) {
    double(*all)[2] = (double(*)[2])points;
    size_t kept = 0;
    for (size_t first = 0, end; first < count; first = end) {
        size_t low = first, high = first;
        for (end = first + 1; end < count && fabs(all[end][0] - all[first][0]) < 0.25 &&
                              fabs(all[end][1] - all[first][1]) < 1e15;
             end++) {
            if (all[end][1] < all[low][1]) low = end;
            if (all[end][1] > all[high][1]) high = end;
        }
        for (size_t i = first; i < end; i++)
            if (i == first || i == low || i == high || i == end - 1)
                memmove(all[kept++], all[i], sizeof *all);
    }
    return kept;
}
