/* Where everything on a page goes. */
#include "pictures/layout.h"

#include "numerics/vector.h"

#include <string.h>

/* In ems. */
static const double MARGIN = 0.7, LEAST_SLOT = 10, BAR_GAP = 0.9, BAR_WIDTH = 1.1, AXIS_SPACING = 4,
                    BAR_SPACING = 3;
static const double LEAST_HEADING = 0.5, STAMP_HEIGHT = 1.7, SPARE_DIGITS = 1.3;

static const double LEAST_EM = 11; /* pixels */

typedef struct {
    size_t count;
    const cw_page *pages;
    bool moving;
    cw_type type;
    bool has_axes; /* not all panels are in perspective */
} measure;

static const double *direction_of(const cw_shot *shot, cw_side side) {
    return side == CW_SIDE_BOTTOM ? shot->panel.planes->u : shot->panel.planes->v;
}

/* Along u or v, from the point of the plane nearest the origin, in the units shown. */
static cw_range span_of(const cw_shot *shot, cw_side side) {
    const cw_panel *panel = &shot->panel;
    const double middle = cw_dot(shot->moment.center, direction_of(shot, side)),
                 factor = panel->units.length_factor;
    const double half =
        shot->moment.extent * (side == CW_SIDE_BOTTOM ? 1 : (double)panel->height / panel->width);
    return (cw_range){factor * (middle - half), factor * (middle + half), false};
}

static const char *name_of(const cw_shot *shot, cw_side side) {
    return cw_axis_name(direction_of(shot, side),
                        side == CW_SIDE_BOTTOM ? CW_VARIABLE("u") : CW_VARIABLE("v"));
}

void cw_layout_ruler(const cw_layout *layout, const cw_page *page, size_t index, cw_side side,
                     cw_fonts *fonts, cw_ruler *ruler) {
    const cw_shot *shot = page->shots[index];
    const cw_type type = {fonts, layout->em};
    if (side == CW_SIDE_RIGHT) {
        const cw_axis axis = {
            .range = shot->panel.scale.range, .length = layout->bar_length, .spacing = BAR_SPACING};
        cw_ruler_init(ruler, side, axis, type, cw_page_bar_name(page, index), "");
        return;
    }
    const cw_axis axis = {.range = span_of(shot, side),
                          .length = side == CW_SIDE_BOTTOM ? layout->field_width : layout->field_height,
                          .spacing = AXIS_SPACING,
                          .notation = layout->fixed_digits ? &layout->digits : NULL};
    cw_ruler_init(ruler, side, axis, type, name_of(shot, side), shot->panel.units.length);
}

static bool has_same_axes(const cw_page *page) {
    for (size_t i = 0; i < page->count; i++)
        for (cw_side side = CW_SIDE_BOTTOM; side <= CW_SIDE_LEFT; side++) {
            const cw_shot *shot = page->shots[i], *first = page->shots[0];
            const cw_range own = span_of(shot, side), other = span_of(first, side);
            if (own.low != other.low || own.high != other.high ||
                shot->panel.perspective != first->panel.perspective ||
                strcmp(name_of(shot, side), name_of(first, side)) != 0)
                return false;
        }
    return true;
}

bool cw_layout_suits(const cw_layout *layout, const cw_page *page) {
    const cw_panel *panel = &page->shots[0]->panel;
    return layout->count == page->count && layout->columns == page->columns &&
           layout->shared_bar == page->shared_bar && layout->field_width == panel->width &&
           layout->field_height == panel->height && (!layout->same_axes || has_same_axes(page));
}

void cw_layout_set_clocks(cw_layout *layout, cw_page *page) {
    for (size_t i = 0; i < page->count; i++) {
        const cw_notation own = page->shots[i]->clock;
        const int decimals =
            own.decimals - own.exponent + layout->clock.exponent - page->shots[i]->open_ended;
        if (page->shots[i]->panel.omega == 0 && decimals > layout->clock.decimals && decimals <= 12)
            layout->clock.decimals = decimals;
    }
    for (size_t i = 0; i < page->count; i++) page->shots[i]->clock = layout->clock;
}

static int at_least(int pixels, double needed) {
    return needed > pixels ? (int)ceil(fmin(needed, 1e6)) : pixels;
}

static void measure_axes(measure *job, cw_layout *layout) {
    for (const cw_page *page = job->pages; page < job->pages + job->count; page++) {
        layout->same_axes = layout->same_axes && has_same_axes(page);
        if (!page->figure)
            layout->stamp_width =
                fmax(layout->stamp_width, cw_text_width(job->type, cw_page_caption(page, 0).text));
        for (size_t i = 0; i < page->count; i++) {
            job->has_axes |= !page->shots[i]->panel.perspective;
            for (cw_side side = page->shots[i]->panel.perspective ? CW_SIDE_RIGHT : CW_SIDE_BOTTOM;
                 side < CW_SIDES; side++) {
                cw_ruler ruler;
                cw_layout_ruler(layout, page, i, side, job->type.fonts, &ruler);
                int *slot = side == CW_SIDE_BOTTOM ? &layout->slot_width : &layout->slot_height;
                *slot = at_least(*slot, cw_text_width(job->type, ruler.name));
                if (side == CW_SIDE_RIGHT) continue;
                layout->rooms[side] = fmax(layout->rooms[side], ruler.ticks.widest);
                if (layout->fixed_digits) layout->digits.decimals = ruler.ticks.notation.decimals;
            }
        }
    }
    layout->slot_width = at_least(layout->slot_width, layout->stamp_width + job->type.em);
}

/* The labels of a moving view all take the power of ten of the widest, and the decimals of the finest. */
static void measure_moving_axes(measure *job, cw_layout *layout) {
    double farthest = 0;
    for (const cw_page *page = job->pages; page < job->pages + job->count; page++)
        for (cw_side side = CW_SIDE_BOTTOM; side <= CW_SIDE_LEFT; side++) {
            const cw_range span = span_of(page->shots[0], side);
            farthest = fmax(farthest, fmax(-span.low, span.high));
        }
    layout->fixed_digits = true;
    layout->digits = (cw_notation){cw_common_exponent(farthest), 0};
    measure_axes(job, layout);
}

/* Returns the height of the rows. */
static double measure_rows(const measure *job, cw_layout *layout) {
    const double em = layout->em, below = job->has_axes ? cw_ruler_depth(CW_SIDE_BOTTOM, job->type, 0) : em;
    const int rows = ((int)layout->count + layout->columns - 1) / layout->columns;
    const bool captioned = job->pages->figure && job->moving;
    double heading = layout->stamp_width > 0 ? STAMP_HEIGHT * em
                     : captioned             ? ceil(CW_LINE_HEIGHT * em)
                                             : LEAST_HEADING * em;
    for (const cw_page *page = job->pages; page < job->pages + job->count; page++)
        for (size_t i = 0; page->figure && i < page->count; i++)
            heading = fmax(heading, cw_text_block(NULL, job->type, cw_page_caption(page, i).text,
                                                  (cw_anchor){0}, layout->slot_width));
    layout->heading = at_least(0, heading + 0.3 * em);
    const double between = layout->same_axes ? (layout->shared_bar ? 1 : 1.4) * em : below + 0.5 * em;
    layout->row_pitch = at_least(0, layout->heading + layout->slot_height + between);
    layout->bar_length = layout->slot_height + (layout->shared_bar ? (rows - 1) * layout->row_pitch : 0);
    return (double)(rows - 1) * layout->row_pitch + layout->heading + layout->slot_height + below;
}

static void measure_columns(const measure *job, cw_layout *layout) {
    const double em = layout->em, overhang = layout->rooms[CW_SIDE_BOTTOM] / 2;
    for (size_t i = 0; i < (layout->shared_bar ? 1 : layout->count); i++) {
        cw_ruler ruler;
        cw_layout_ruler(layout, job->pages, i, CW_SIDE_RIGHT, job->type.fonts, &ruler);
        layout->rooms[CW_SIDE_RIGHT] = fmax(layout->rooms[CW_SIDE_RIGHT], ruler.ticks.widest);
    }
    const double before =
        job->has_axes ? fmax(cw_ruler_depth(CW_SIDE_LEFT, job->type, layout->rooms[CW_SIDE_LEFT]), overhang)
                      : 0;
    layout->bar_gap = at_least(0, fmax(BAR_GAP * em, overhang + 0.2 * em));
    layout->bar_width = at_least(0, BAR_WIDTH * em);
    const double bar = layout->bar_gap + layout->bar_width +
                       cw_ruler_depth(CW_SIDE_RIGHT, job->type, layout->rooms[CW_SIDE_RIGHT]);
    const double between =
        (layout->shared_bar ? overhang : bar) + 0.8 * em + (layout->same_axes ? overhang : before);
    layout->left = at_least(0, MARGIN * em + before);
    layout->column_pitch = at_least(0, layout->slot_width + between);
    const double span = (layout->columns - 1.0) * layout->column_pitch + layout->slot_width;
    layout->width =
        2 * at_least(0, (layout->left + span + bar + MARGIN * em) / 2); /* even, as video wants it */
    layout->title_middle = layout->left + span / 2;
    layout->title_width =
        2 * (fmin(layout->title_middle, layout->width - layout->title_middle) - MARGIN * em);
}

static void measure_title(const measure *job, double rows, cw_layout *layout) {
    const cw_type type = {job->type.fonts, CW_TITLE_SIZE * layout->em};
    for (const cw_page *page = job->pages; page < job->pages + job->count; page++)
        layout->title_height = fmax(layout->title_height, cw_text_block(NULL, type, page->title,
                                                                        (cw_anchor){0}, layout->title_width));
    layout->title_top = MARGIN * layout->em;
    const double gap = layout->title_height > 0 && job->pages->figure ? 0.5 * layout->em : 0;
    const int above = at_least(0, layout->title_top + layout->title_height + gap);
    layout->top = above + layout->heading;
    layout->height = 2 * at_least(0, (above + rows + 0.6 * MARGIN * layout->em) / 2);
}

cw_status cw_layout_measure(size_t count, const cw_page *pages, bool moving, cw_fonts *fonts,
                            cw_layout *layout, cw_error *error) {
    const cw_panel *panel = &pages->shots[0]->panel;
    const double fitting = fmax(LEAST_EM, 4 + cw_panel_side(panel) * sqrt(pages->columns) / 46);
    cw_layout made = {.count = pages->count,
                      .columns = pages->columns,
                      .shared_bar = pages->shared_bar,
                      .same_axes = !pages->apart,
                      .clock = pages->shots[0]->clock,
                      .em = panel->font_size > 0 ? panel->font_size : fitting};
    made.width = made.field_width = made.slot_width = panel->width;
    made.height = made.field_height = made.slot_height = made.bar_length = panel->height;
    if (!panel->bare) {
        measure job = {count, pages, moving, {fonts, made.em}, false};
        made.slot_width = at_least(made.slot_width, LEAST_SLOT * made.em);
        made.slot_height =
            at_least(made.slot_height,
                     LEAST_SLOT * made.em * fmin(1, fmax(0.5, (double)panel->height / panel->width)));
        if (count > 1) measure_moving_axes(&job, &made);
        measure_axes(&job, &made);
        if (moving && count == 1) {
            made.rooms[CW_SIDE_LEFT] += SPARE_DIGITS * made.em;
            made.rooms[CW_SIDE_BOTTOM] += SPARE_DIGITS * made.em;
        }
        const double rows = measure_rows(&job, &made);
        measure_columns(&job, &made);
        measure_title(&job, rows, &made);
    }
    CW_TRY(cw_image_check_size(made.width, made.height, error));
    *layout = made;
    return CW_OK;
}

cw_box cw_layout_slot(const cw_layout *layout, size_t index) {
    const int column = (int)index % layout->columns, row = (int)index / layout->columns;
    return (cw_box){layout->left + column * layout->column_pitch, layout->top + row * layout->row_pitch,
                    layout->slot_width, layout->slot_height};
}

cw_box cw_layout_field(const cw_layout *layout, size_t index) {
    const cw_box slot = cw_layout_slot(layout, index);
    return (cw_box){slot.x + (slot.width - layout->field_width) / 2,
                    slot.y + (slot.height - layout->field_height) / 2, layout->field_width,
                    layout->field_height};
}

cw_box cw_layout_heading(const cw_layout *layout, size_t index) {
    const cw_box slot = cw_layout_slot(layout, index);
    const int stroke = cw_stroke_width((cw_type){NULL, layout->em});
    return (cw_box){slot.x, slot.y - layout->heading, slot.width, layout->heading - stroke};
}

cw_box cw_layout_bar(const cw_layout *layout, size_t index) {
    if (layout->shared_bar && index > 0) return (cw_box){0};
    const cw_box slot = cw_layout_slot(layout, layout->shared_bar ? (size_t)layout->columns - 1 : index);
    return (cw_box){slot.x + slot.width + layout->bar_gap, slot.y, layout->bar_width, layout->bar_length};
}
