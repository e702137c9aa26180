/* The decoration of one panel: axes, outlines and colour bar. */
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
    int exponent = ruler->ticks.exponent;
    if (exponent)
        (void)snprintf(ruler->name, sizeof ruler->name, "%s (%s%s%s%s)", name, unit[0] ? "" : "×",
                       cw_numeral_power(exponent).text, unit[0] ? " " : "", unit);
    else if (unit[0])
        (void)snprintf(ruler->name, sizeof ruler->name, "%s (%s)", name, unit);
    else
        (void)snprintf(ruler->name, sizeof ruler->name, "%s", name);
}

/* From the side to where the labels begin. */
static double label_distance(const cw_ruler *ruler) {
    return cw_stroke_width(ruler->type) + (TICK + GAP) * ruler->type.em;
}

double cw_ruler_depth(const cw_ruler *ruler) {
    double em = ruler->type.em, labels = ruler->side == CW_SIDE_BOTTOM ? 0.8 * em : ruler->ticks.widest;
    return label_distance(ruler) + labels + (GAP + CW_LINE_HEIGHT) * em;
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

static void draw_tick(cw_mask *ink, const cw_ruler *ruler, cw_box box, const cw_tick *tick) {
    int stroke = cw_stroke_width(ruler->type);
    int length = stroke + (int)lround((tick->label.text[0] ? TICK : TICK / 2) * ruler->type.em);
    cw_anchor at = beside(box, ruler->side, tick->fraction, 0);
    cw_box mark = {(int)at.x, tick_start(at.y, box.y, box.height, stroke), length, stroke};
    if (ruler->side == CW_SIDE_LEFT) mark.x -= length;
    if (ruler->side == CW_SIDE_BOTTOM)
        mark = (cw_box){tick_start(at.x, box.x, box.width, stroke), (int)at.y, stroke, length};
    cw_mask_box(ink, mark, 255);
}

void cw_ruler_draw(cw_mask *ink, const cw_ruler *ruler, cw_box box, bool labelled) {
    double em = ruler->type.em,
           distance = label_distance(ruler) + (ruler->side == CW_SIDE_BOTTOM ? 0.4 * em : 0);
    for (int i = 0; i < ruler->ticks.count; i++) {
        const cw_tick *tick = &ruler->ticks.ticks[i];
        draw_tick(ink, ruler, box, tick);
        if (labelled)
            cw_text_draw(ink, ruler->type, tick->label.text,
                         beside(box, ruler->side, tick->fraction, distance));
    }
    if (!labelled) return;
    cw_anchor middle = beside(box, ruler->side, 0.5, cw_ruler_depth(ruler) - CW_LINE_HEIGHT / 2 * em);
    cw_text_draw(ink, ruler->type, ruler->name,
                 (cw_anchor){middle.x, middle.y, 0.5, ruler->side != CW_SIDE_BOTTOM});
}

void cw_draw_outlines(cw_mask *ink, const cw_panel *panel, cw_box field, cw_type type) {
    double pixel = panel->request.spacing, half_width = fmax(0.5, type.em / 30), drawn = -INFINITY;
    double x = field.x - panel->axes[0].low / pixel, y = field.y + panel->axes[1].high / pixel;
    cw_mask_clip(ink, field);
    for (size_t i = 0; i < panel->cut_count; i++) {
        const cw_cut *cut = &panel->cuts[i];
        double radius = cut->outer / pixel;
        cw_ring ring = {x, y, radius - half_width, radius + half_width, 0.85, false};
        if (cut->conductor) cw_mask_ring(ink, (cw_ring){x, y, cut->inner / pixel, radius, 0.3, false});
        if (i + 1 == panel->cut_count) { /* the ball's edge, which must not put white ink inside it */
            ring.opacity = panel->scale.light_ink ? 1 : 0.5;
            if (panel->scale.light_ink) ring = (cw_ring){x, y, radius, radius + 1, 1, true};
        } else if (i > 0 && i + 2 < panel->cut_count) { /* inner layers must not hide the field */
            if (radius - drawn < 10 * half_width) continue;
            if (panel->cut_count > 5) ring.opacity = 0.35;
        }
        cw_mask_ring(ink, ring);
        drawn = radius;
    }
    cw_mask_clip(ink, ink->area);
}

cw_status cw_paint_color_bar(cw_image *image, const cw_scale *scale, cw_box bar, cw_error *error) {
    CW_SCRATCH(pool);
    cw_scale even = *scale;
    even.range = (cw_range){0, 1, false};
    cw_raster raster = {.unit = 1};
    CW_ALLOCATE(&pool, raster.values, (size_t)bar.width * (size_t)bar.height, error);
    float *value = raster.values;
    for (int y = 0; y < bar.height; y++)
        for (int x = 0; x < bar.width; x++) *value++ = (float)(1 - (y + 0.5) / bar.height);
    return cw_paint(image, &even, bar, raster, NULL, error);
}
