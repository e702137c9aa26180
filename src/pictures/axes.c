/* Axes and colour bars. */
#include "pictures/axes.h"

#include <math.h>
#include <stdio.h>

static const double TICK = 0.35, GAP = 0.3; /* ems */

int cw_stroke_width(cw_type type) {
    return (int)fmax(1, round(type.em / 16));
}

void cw_ruler_init(cw_ruler *ruler, cw_side side, cw_axis axis, cw_type type, const char *name,
                   const char *unit) {
    ruler->side = side;
    ruler->type = type;
    axis.horizontal = side == CW_SIDE_BOTTOM;
    cw_ticks_choose(axis, type, &ruler->ticks);
    int exponent = ruler->ticks.notation.exponent;
    if (exponent)
        (void)snprintf(ruler->name, sizeof ruler->name, "%s (%s%s%s%s)", name, unit[0] ? "" : "×",
                       cw_numeral_power(exponent).text, unit[0] ? " " : "", unit);
    else if (unit[0])
        (void)snprintf(ruler->name, sizeof ruler->name, "%s (%s)", name, unit);
    else
        (void)snprintf(ruler->name, sizeof ruler->name, "%s", name);
}

/* From the side to where the labels begin. */
static double label_distance(cw_type type) {
    return cw_stroke_width(type) + (TICK + GAP) * type.em;
}

double cw_ruler_depth(cw_side side, cw_type type, double room) {
    return label_distance(type) + (side == CW_SIDE_BOTTOM ? 0.8 * type.em : room) +
           (GAP + CW_LINE_HEIGHT) * type.em;
}

/* The point `fraction` of the way along the side, and `distance` out from it. */
static cw_anchor beside(cw_box box, cw_side side, double fraction, double distance) {
    if (side == CW_SIDE_BOTTOM)
        return (cw_anchor){box.x + fraction * box.width, box.y + box.height + distance, 0.5, false};
    double y = box.y + (1 - fraction) * box.height;
    if (side == CW_SIDE_LEFT) return (cw_anchor){box.x - distance, y, 1, false};
    return (cw_anchor){box.x + box.width + distance, y, 0, false};
}

/* A tick lies on whole pixels; one at an end continues the border. */
static int tick_start(double middle, int first, int count, int stroke) {
    if (middle < first + 0.5) return first - stroke;
    return middle > first + count - 0.5 ? first + count : (int)floor(middle - stroke / 2.0 + 0.5);
}

static void draw_tick(cw_canvas *canvas, const cw_ruler *ruler, cw_box box, const cw_tick *tick) {
    int stroke = cw_stroke_width(ruler->type);
    int length = stroke + (int)lround((tick->label.text[0] ? TICK : TICK / 2) * ruler->type.em);
    cw_anchor at = beside(box, ruler->side, tick->fraction, 0);
    cw_box mark = {(int)at.x, tick_start(at.y, box.y, box.height, stroke), length, stroke};
    if (ruler->side == CW_SIDE_LEFT) mark.x -= length;
    if (ruler->side == CW_SIDE_BOTTOM)
        mark = (cw_box){tick_start(at.x, box.x, box.width, stroke), (int)at.y, stroke, length};
    cw_canvas_box(canvas, mark);
}

void cw_ruler_draw(cw_canvas *canvas, const cw_ruler *ruler, cw_box box, double room, double length) {
    const double em = ruler->type.em,
                 distance = label_distance(ruler->type) + (ruler->side == CW_SIDE_BOTTOM ? 0.4 * em : 0);
    cw_type labels = ruler->type, name = ruler->type;
    if (ruler->ticks.widest > room) labels.em *= room / ruler->ticks.widest;
    for (int i = 0; i < ruler->ticks.count; i++) {
        const cw_tick *tick = &ruler->ticks.ticks[i];
        draw_tick(canvas, ruler, box, tick);
        if (length > 0)
            cw_text_draw(canvas, labels, tick->label.text,
                         beside(box, ruler->side, tick->fraction, distance));
    }
    if (length == 0) return;
    const double width = cw_text_width(name, ruler->name),
                 depth = cw_ruler_depth(ruler->side, ruler->type, room);
    const cw_anchor middle = beside(box, ruler->side, 0.5, depth - CW_LINE_HEIGHT / 2 * em);
    if (width > length) name.em *= length / width;
    cw_text_draw(canvas, name, ruler->name,
                 (cw_anchor){middle.x, middle.y, 0.5, ruler->side != CW_SIDE_BOTTOM});
}

const char *cw_axis_name(const double direction[3], const char *oblique) {
    static const char *const names[2][3] = {
        {CW_VARIABLE("x"), CW_VARIABLE("y"), CW_VARIABLE("z")},
        {"−" CW_VARIABLE("x"), "−" CW_VARIABLE("y"), "−" CW_VARIABLE("z")}};
    for (int i = 0; i < 3; i++)
        if (fabs(direction[i]) > 1 - 1e-12) return names[direction[i] < 0][i];
    return oblique;
}

/* Each tone also runs a pixel under the next, so that no viewer shows a seam. */
void cw_draw_color_bar(cw_canvas *canvas, const cw_scale *scale, cw_box bar, cw_type type) {
    for (int tone = 0, low = 0; tone < scale->tones; tone++) {
        const double end =
            scale->continuous ? fmin((tone + 0.5) / (scale->tones - 1), 1) : (tone + 1.0) / scale->tones;
        const int high = (int)lround(end * bar.height), under = high < bar.height;
        cw_canvas_color(canvas, scale->colors[tone], 1);
        if (high > low)
            cw_canvas_box(canvas,
                          (cw_box){bar.x, bar.y + bar.height - high - under, bar.width, high - low + under});
        low = high;
    }
    cw_canvas_color(canvas, cw_scale_ink(scale, false), CW_CONTOUR_OPACITY);
    for (int line = 1; line < scale->line_bands && 4 * scale->line_bands < bar.height; line++)
        cw_canvas_box(canvas, (cw_box){bar.x, bar.y + line * bar.height / scale->line_bands, bar.width, 1});
    cw_canvas_color(canvas, cw_theme_ink(scale->theme), 1);
    cw_canvas_border(canvas, bar, cw_stroke_width(type));
}

cw_box cw_clip_mark_box(cw_box bar, cw_type type, bool top) {
    const int stroke = cw_stroke_width(type), height = (int)(0.9 * type.em);
    return (cw_box){bar.x - stroke, top ? bar.y - stroke - height : bar.y + bar.height + stroke,
                    bar.width + 2 * stroke, height};
}

void cw_draw_clip_mark(cw_canvas *canvas, const cw_scale *scale, cw_box bar, cw_type type, bool top) {
    const cw_box box = cw_clip_mark_box(bar, type, top);
    const double stroke = cw_stroke_width(type),
                 base = top ? box.y + box.height + stroke / 2 : box.y - stroke / 2;
    cw_canvas_clip(canvas, box);
    cairo_move_to(canvas->cairo, box.x + stroke / 2, base);
    cairo_line_to(canvas->cairo, box.x + box.width / 2.0, top ? box.y + stroke : box.y + box.height - stroke);
    cairo_line_to(canvas->cairo, box.x + box.width - stroke / 2, base);
    cw_canvas_color(canvas, scale->colors[top ? scale->tones - 1 : 0], 1);
    cairo_fill_preserve(canvas->cairo);
    cw_canvas_color(canvas, cw_theme_ink(scale->theme), 1);
    cairo_set_line_width(canvas->cairo, stroke);
    cairo_stroke(canvas->cairo);
    cairo_restore(canvas->cairo);
}
