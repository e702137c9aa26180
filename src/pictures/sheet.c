/* A page of panels. Every margin is measured from its text, so nothing is clipped or overlaps. */
#include "pictures/sheet.h"

#include "pictures/axes.h"

#include <math.h>
#include <string.h>

/* In ems. */
static const double MARGIN = 0.7, LEAST_SLOT = 10, BAR_GAP = 0.9, BAR_WIDTH = 1.1, TITLE_SIZE = 1.15;
static const double AXIS_SPACING = 4, BAR_SPACING = 3, LEAST_EM = 11;

typedef struct {
    cw_ruler across, up, bar;
} rulers;

/* In whole pixels. Each field is centred in a square slot, which is larger only where labels need it. */
typedef struct {
    const cw_sheet_plan *plan;
    cw_type type, title_type;
    rulers *rulers;
    int size, rows;
    bool same_axes; /* so only the outer ones are labelled */
    double slot, heading, left, top, column_pitch, row_pitch, bar_gap, bar_width, bar_length;
    double title_middle, title_width, width, height;
} layout;

static bool has_bar(const cw_sheet_plan *plan, size_t index) {
    return index == 0 || !plan->shared_bar;
}

static bool same_axis(const cw_panel *a, const cw_panel *b, int axis) {
    return a->axes[axis].low == b->axes[axis].low && a->axes[axis].high == b->axes[axis].high &&
           strcmp(a->axis_names[axis], b->axis_names[axis]) == 0;
}

static void measure_axes(layout *page) {
    const cw_sheet_plan *plan = page->plan;
    page->same_axes = true;
    page->slot = fmax(page->size, LEAST_SLOT * page->type.em);
    if (plan->stamp) page->slot = fmax(page->slot, cw_text_width(page->type, plan->stamp) + page->type.em);
    for (size_t i = 0; i < plan->panel_count; i++) {
        const cw_panel *panel = &plan->panels[i];
        rulers *own = &page->rulers[i];
        cw_axis axis = {.range = panel->axes[0], .length = page->size, .spacing = AXIS_SPACING};
        cw_ruler_init(&own->across, CW_SIDE_BOTTOM, axis, page->type, panel->axis_names[0], panel->unit);
        axis.range = panel->axes[1];
        cw_ruler_init(&own->up, CW_SIDE_LEFT, axis, page->type, panel->axis_names[1], panel->unit);
        axis.range = panel->scale.range;
        cw_ruler_init(&own->bar, CW_SIDE_RIGHT, axis, page->type, panel->quantity, "");
        page->slot = fmax(page->slot, cw_text_width(page->type, own->across.name));
        page->slot = fmax(page->slot, cw_text_width(page->type, own->up.name));
        page->slot = fmax(page->slot, cw_text_width(page->type, own->bar.name));
        page->same_axes =
            page->same_axes && same_axis(panel, plan->panels, 0) && same_axis(panel, plan->panels, 1);
    }
    page->slot = ceil(page->slot);
}

static double caption_height(const layout *page, size_t index) {
    const char *caption = page->plan->captions ? page->plan->captions[index] : NULL;
    return cw_text_block(NULL, page->type, caption, (cw_anchor){0}, page->slot);
}

static double strip_height(const layout *page) {
    return page->plan->stamp ? ceil(1.7 * page->type.em) : 0;
}

/* Returns the height of the rows. */
static double measure_rows(layout *page) {
    double em = page->type.em, below = cw_ruler_depth(&page->rulers->across);
    page->heading = strip_height(page);
    for (size_t i = 0; i < page->plan->panel_count; i++)
        page->heading = fmax(page->heading, caption_height(page, i));
    page->heading = ceil(page->heading + 0.3 * em);
    page->row_pitch = ceil(page->heading + page->slot + (page->same_axes ? em : below + 0.5 * em));
    page->bar_length = page->slot + (page->plan->shared_bar ? (page->rows - 1) * page->row_pitch : 0);
    return (page->rows - 1) * page->row_pitch + page->heading + page->slot + below;
}

static void measure_columns(layout *page) {
    const cw_sheet_plan *plan = page->plan;
    double em = page->type.em, before = 0, overhang = 0, bar_depth = 0;
    for (size_t i = 0; i < plan->panel_count; i++) {
        rulers *own = &page->rulers[i];
        before = fmax(before, cw_ruler_depth(&own->up));
        overhang = fmax(overhang, own->across.ticks.widest / 2);
        if (!has_bar(plan, i)) continue;
        cw_axis axis = {
            .range = plan->panels[i].scale.range, .length = page->bar_length, .spacing = BAR_SPACING};
        cw_ruler_init(&own->bar, CW_SIDE_RIGHT, axis, page->type, plan->panels[i].quantity, "");
        bar_depth = fmax(bar_depth, cw_ruler_depth(&own->bar));
    }
    before = fmax(before, overhang);
    page->bar_gap = ceil(fmax(BAR_GAP * em, overhang + 0.2 * em));
    page->bar_width = ceil(BAR_WIDTH * em);
    double bar = page->bar_gap + page->bar_width + bar_depth;
    double between = (plan->shared_bar ? overhang : bar) + 0.8 * em + (page->same_axes ? overhang : before);
    page->left = ceil(MARGIN * em + before);
    page->column_pitch = ceil(page->slot + between);
    double span = (plan->columns - 1) * page->column_pitch + page->slot;
    page->width = 2 * ceil((page->left + span + bar + MARGIN * em) / 2); /* even, as video wants it */
    page->title_middle = page->left + span / 2;
    page->title_width = 2 * (fmin(page->title_middle, page->width - page->title_middle) - MARGIN * em);
}

static void measure(layout *page) {
    measure_axes(page);
    double em = page->type.em, rows = measure_rows(page);
    measure_columns(page);
    double title =
        cw_text_block(NULL, page->title_type, page->plan->title, (cw_anchor){0}, page->title_width);
    double above = ceil(MARGIN * em + title + (title > 0 && page->plan->captions ? 0.5 * em : 0));
    page->top = above + page->heading;
    page->height = 2 * ceil((above + rows + 0.6 * MARGIN * em) / 2);
}

static cw_box slot_of(const layout *page, size_t index) {
    int column = (int)index % page->plan->columns, row = (int)index / page->plan->columns;
    return (cw_box){(int)(page->left + column * page->column_pitch), (int)(page->top + row * page->row_pitch),
                    (int)page->slot, (int)page->slot};
}

static cw_box bar_of(const layout *page, size_t index) {
    cw_box slot = slot_of(page, page->plan->shared_bar ? (size_t)page->plan->columns - 1 : index);
    return (cw_box){slot.x + slot.width + (int)page->bar_gap, slot.y, (int)page->bar_width,
                    (int)page->bar_length};
}

static void draw_panel(const layout *page, size_t index, cw_sheet *sheet) {
    const cw_sheet_plan *plan = page->plan;
    const rulers *own = &page->rulers[index];
    const size_t columns = (size_t)plan->columns;
    cw_box slot = slot_of(page, index);
    int inset = (slot.width - page->size) / 2, stroke = cw_stroke_width(page->type);
    cw_box field = sheet->fields[index] = (cw_box){slot.x + inset, slot.y + inset, page->size, page->size};
    cw_draw_outlines(&sheet->ink, &plan->panels[index], field, page->type);
    cw_mask_border(&sheet->ink, field, stroke);
    cw_ruler_draw(&sheet->ink, &own->across, field, !page->same_axes || index + columns >= plan->panel_count);
    cw_ruler_draw(&sheet->ink, &own->up, field, !page->same_axes || index % columns == 0);
    if (plan->captions) {
        double first_line = slot.y - caption_height(page, index) + (CW_LINE_HEIGHT / 2 - 0.3) * page->type.em;
        cw_text_block(&sheet->ink, page->type, plan->captions[index],
                      (cw_anchor){slot.x + page->slot / 2, first_line, 0.5, false}, page->slot);
    }
    if (!has_bar(plan, index)) return;
    cw_mask_border(&sheet->ink, bar_of(page, index), stroke);
    cw_ruler_draw(&sheet->ink, &own->bar, bar_of(page, index), true);
}

static cw_image_format choose_format(const cw_sheet_plan *plan) {
    const cw_scale *first = &plan->panels->scale;
    for (size_t i = 1; i < plan->panel_count; i++) {
        const cw_scale *scale = &plan->panels[i].scale;
        if (scale->tones != first->tones || scale->light_ink != first->light_ink ||
            memcmp(scale->colors, first->colors, sizeof first->colors) != 0)
            return CW_IMAGE_RGB;
    }
    return cw_scale_format(first, !plan->panels->bare || first->line_bands);
}

static cw_status new_image(const cw_sheet_plan *plan, double width, double height, cw_pool *pool,
                           cw_image *image, cw_error *error) {
    CW_TRY(cw_image_check_size(width, height, error));
    CW_TRY(cw_image_new(choose_format(plan), (int)width, (int)height, pool, image, error));
    cw_scale_fill_palette(&plan->panels->scale, image);
    return CW_OK;
}

static cw_status draw(const layout *page, cw_pool *pool, cw_sheet *sheet, cw_error *error) {
    const cw_sheet_plan *plan = page->plan;
    CW_TRY(new_image(plan, page->width, page->height, pool, &sheet->image, error));
    CW_TRY(cw_mask_new((cw_box){0, 0, sheet->image.width, sheet->image.height}, pool, &sheet->ink, error));
    double first_line = MARGIN * page->type.em + CW_LINE_HEIGHT / 2 * page->title_type.em;
    cw_text_block(&sheet->ink, page->title_type, plan->title,
                  (cw_anchor){page->title_middle, first_line, 0.5, false}, page->title_width);
    for (size_t i = 0; i < plan->panel_count; i++) draw_panel(page, i, sheet);
    cw_paint_paper(&sheet->image, &plan->panels->scale, &sheet->ink);
    for (size_t i = 0; i < plan->panel_count && has_bar(plan, i); i++)
        CW_TRY(cw_paint_color_bar(&sheet->image, &plan->panels[i].scale, bar_of(page, i), error));
    int height = (int)strip_height(page), bottom = (int)page->top - cw_stroke_width(page->type);
    sheet->strip = (cw_box){(int)page->left, bottom - height, (int)page->slot, height};
    return CW_OK;
}

cw_status cw_sheet_new(const cw_sheet_plan *plan, cw_fonts *fonts, cw_pool *pool, cw_sheet *sheet,
                       cw_error *error) {
    int size = plan->panels->request.columns;
    double em = fmax(LEAST_EM, 4 + size * sqrt(plan->columns) / 46);
    *sheet = (cw_sheet){.type = {fonts, em}};
    CW_ALLOCATE(pool, sheet->fields, plan->panel_count, error);
    if (plan->panels->bare) {
        sheet->fields[0] = (cw_box){0, 0, size, size};
        return new_image(plan, size, size, pool, &sheet->image, error);
    }
    CW_SCRATCH(scratch);
    layout page = {.plan = plan,
                   .type = sheet->type,
                   .title_type = {fonts, TITLE_SIZE * em},
                   .size = size,
                   .rows = ((int)plan->panel_count + plan->columns - 1) / plan->columns};
    CW_ALLOCATE(&scratch, page.rulers, plan->panel_count, error);
    measure(&page);
    return draw(&page, pool, sheet, error);
}
