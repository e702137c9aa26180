/* Drawing a page. For a PNG, Cairo draws all but the fields, and cw_paint puts those under its ink. For a PDF
 * or an SVG, the fields go first, as images. */
#include "pictures/easel.h"

#include "pictures/overlay.h"
#include "pictures/perspective.h"

#include <math.h>
#include <string.h>

enum { MARKS = CW_BELOW_RANGE | CW_ABOVE_RANGE };

typedef struct {
    cw_easel *easel;
    cw_canvas *canvas;
    const cw_page *page;
    const cw_layout *layout;
    const cw_panel *first;
    cw_type type;
    unsigned found[CW_MAX_PANELS]; /* for each bar */
} drawing;

static unsigned *found_for(drawing *job, size_t index) {
    return &job->found[job->layout->shared_bar ? 0 : index];
}

static void take_ink(const drawing *job) {
    cw_canvas_color(job->canvas, cw_theme_ink(job->first->scale.theme), 1);
}

/* ---- Ink ---- */

static void draw_axes(const drawing *job, size_t index) {
    const cw_layout *layout = job->layout;
    const size_t columns = (size_t)layout->columns;
    const cw_box field = cw_layout_field(layout, index);
    cw_ruler ruler;
    cw_canvas_border(job->canvas, field, cw_stroke_width(job->type));
    cw_layout_ruler(layout, job->page, index, CW_SIDE_BOTTOM, job->type.fonts, &ruler);
    cw_ruler_draw(job->canvas, &ruler, field, layout->rooms[CW_SIDE_BOTTOM],
                  !layout->same_axes || index + columns >= layout->count ? layout->slot_width : 0);
    cw_layout_ruler(layout, job->page, index, CW_SIDE_LEFT, job->type.fonts, &ruler);
    cw_ruler_draw(job->canvas, &ruler, field, layout->rooms[CW_SIDE_LEFT],
                  !layout->same_axes || index % columns == 0 ? layout->slot_height : 0);
}

static void draw_bar(const drawing *job, size_t index) {
    const cw_box bar = cw_layout_bar(job->layout, index);
    cw_ruler ruler;
    if (bar.width == 0) return;
    cw_draw_color_bar(job->canvas, &job->page->shots[index]->panel.scale, bar, job->type);
    cw_layout_ruler(job->layout, job->page, index, CW_SIDE_RIGHT, job->type.fonts, &ruler);
    cw_ruler_draw(job->canvas, &ruler, bar, job->layout->rooms[CW_SIDE_RIGHT], bar.height);
}

/* Centred about `middle`, and ending at `bottom`. */
static void draw_block(const drawing *job, cw_type type, const char *text, double middle, double bottom,
                       double width, double height) {
    type = cw_text_fit(type, text, width, height);
    const double top = bottom - cw_text_block(NULL, type, text, (cw_anchor){0}, width);
    cw_text_block(job->canvas, type, text,
                  (cw_anchor){middle, top + CW_LINE_HEIGHT / 2 * type.em, 0.5, false}, width);
}

static void draw_title(const drawing *job) {
    const cw_layout *layout = job->layout;
    const double height = layout->title_height > 0 ? layout->title_height : layout->title_top;
    take_ink(job);
    draw_block(job, (cw_type){job->type.fonts, CW_TITLE_SIZE * layout->em}, job->page->title,
               layout->title_middle, layout->title_top + layout->title_height, layout->title_width, height);
}

/* A stamp begins where the widest of its sequence does, so that it stands still as its digits change. */
static void draw_heading(const drawing *job, size_t index) {
    const cw_box box = cw_layout_heading(job->layout, index);
    const cw_caption caption = cw_page_caption(job->page, index);
    const double middle = box.x + box.width / 2.0, em = job->type.em;
    take_ink(job);
    if (job->page->figure || job->layout->stamp_width == 0) {
        draw_block(job, job->type, caption.text, middle, box.y + job->layout->heading - 0.3 * em, box.width,
                   job->layout->heading - 0.3 * em);
        return;
    }
    const double width = fmax(cw_text_width(job->type, caption.text), job->layout->stamp_width),
                 shrink = fmin(1, (box.width - 2) / width);
    cw_text_draw(job->canvas, (cw_type){job->type.fonts, shrink * em}, caption.text,
                 (cw_anchor){round(middle - shrink * width / 2), box.y + box.height - 0.88 * em, 0, false});
}

/* All but the flat fields' colours, a frame's stamp and the marks on the bars. */
static cw_status draw_ink(drawing *job, cw_error *error) {
    for (size_t i = 0; i < job->page->count; i++) {
        const cw_shot *shot = job->page->shots[i];
        const cw_box field = cw_layout_field(job->layout, i);
        if (shot->panel.perspective)
            CW_TRY(cw_draw_perspective(job->canvas, shot, field, job->type, job->easel->room,
                                       found_for(job, i), error));
        else
            CW_TRY(cw_draw_overlay(job->canvas, shot, 0, field, error));
        if (job->first->bare) return CW_OK;
        take_ink(job);
        if (!shot->panel.perspective) draw_axes(job, i);
        if (job->page->figure) draw_heading(job, i);
        draw_bar(job, i);
    }
    draw_title(job);
    return CW_OK;
}

static void draw_marks(const drawing *job, size_t index) {
    const cw_box bar = cw_layout_bar(job->layout, index);
    for (int top = 0; top < 2 && bar.width > 0; top++)
        if (job->found[index] & (top ? CW_ABOVE_RANGE : CW_BELOW_RANGE))
            cw_draw_clip_mark(job->canvas, &job->page->shots[index]->panel.scale, bar, job->type, top);
}

/* ---- PDF and SVG ---- */

static cw_status embed_field(drawing *job, size_t index, cw_error *error) {
    const cw_shot *shot = job->page->shots[index];
    const cw_box field = cw_layout_field(job->layout, index);
    cw_scale scale = shot->panel.scale;
    scale.line_bands = 0;
    CW_SCRATCH(pool);
    cw_painting painting;
    cw_raster raster;
    CW_TRY(cw_painting_new(CW_IMAGE_RGBA, field.width, field.height, &scale, &pool, &painting, error));
    CW_TRY(cw_shot_raster(shot, 0, job->easel->room, &raster, error));
    CW_TRY(cw_paint(&painting, &scale, (cw_box){0, 0, field.width, field.height}, raster,
                    found_for(job, index), error));
    cw_canvas_image(job->canvas, &painting.image, field.x, field.y);
    if (shot->panel.scale.line_bands) cw_draw_contours(job->canvas, &shot->panel.scale, field, raster);
    return CW_OK;
}

static cw_status draw_vectors(drawing *job, cw_format format, cw_bytes *file, cw_error *error) {
    CW_TRY(cw_canvas_open(job->canvas, format, job->layout->width, job->layout->height, file, error));
    cw_canvas_paper(job->canvas, job->first->scale.theme);
    for (size_t i = 0; i < job->page->count; i++)
        if (!job->page->shots[i]->panel.perspective) CW_TRY(embed_field(job, i, error));
    CW_TRY(draw_ink(job, error));
    for (size_t i = 0; i < job->page->count && !job->first->bare; i++) draw_marks(job, i);
    if (!job->page->figure && !job->first->bare) draw_heading(job, 0);
    return cw_canvas_finish(job->canvas, job->page->title, error);
}

/* ---- PNG ---- */

static bool needs_cairo(const cw_panel *panel) {
    return !panel->bare || cw_panel_has_live_ink(panel);
}

/* A palette has shades enough for a few outlines, but not for a picture full of lines. */
static cw_image_format choose_format(const drawing *job) {
    const cw_scale *first = &job->first->scale;
    for (size_t i = 0; i < job->page->count && first->theme != CW_THEME_TRANSPARENT; i++) {
        const cw_panel *panel = &job->page->shots[i]->panel;
        if (cw_panel_has_live_ink(panel) || panel->scale.tones != first->tones ||
            panel->scale.light_ink != first->light_ink ||
            memcmp(panel->scale.colors, first->colors, sizeof first->colors) != 0)
            return CW_IMAGE_RGB;
    }
    return cw_scale_format(first, needs_cairo(job->first) || first->line_bands);
}

static cw_status begin_page(drawing *job, cw_error *error) {
    cw_easel *easel = job->easel;
    const cw_box whole = {0, 0, job->layout->width, job->layout->height};
    CW_TRY(cw_painting_new(choose_format(job), whole.width, whole.height, &job->first->scale, &easel->pool,
                           &easel->painting, error));
    easel->painting.vector = job->first->vector;
    easel->marks = 0;
    if (job->page->count == 1)
        CW_TRY(cw_painting_fix_ink(&easel->painting, cw_layout_field(job->layout, 0), &easel->pool, error));
    if (!needs_cairo(job->first)) return CW_OK;
    CW_TRY(cw_canvas_open(job->canvas, CW_FORMAT_PNG, whole.width, whole.height, NULL, error));
    CW_TRY(draw_ink(job, error));
    easel->painting.ink = cw_canvas_pixels(job->canvas);
    cw_paint_paper(&easel->painting, &job->first->scale, whole);
    return CW_OK;
}

static void repaint(const drawing *job, cw_box box) {
    job->easel->painting.ink = cw_canvas_pixels(job->canvas);
    cw_paint_paper(&job->easel->painting, &job->first->scale, box);
}

static void renew_marks(const drawing *job, size_t index, bool erase) {
    const cw_box bar = cw_layout_bar(job->layout, index);
    if (bar.width == 0) return;
    for (int top = 0; top < 2 && erase; top++)
        cw_canvas_erase(job->canvas, cw_clip_mark_box(bar, job->type, top));
    draw_marks(job, index);
    for (int top = 0; top < 2; top++) repaint(job, cw_clip_mark_box(bar, job->type, top));
}

static cw_status draw_pixels(drawing *job, bool begun, cw_bytes *file, cw_error *error) {
    cw_easel *easel = job->easel;
    if (!begun) CW_TRY(begin_page(job, error));
    for (size_t i = 0; i < job->page->count; i++) {
        const cw_shot *shot = job->page->shots[i];
        cw_raster raster;
        if (shot->panel.perspective) continue;
        CW_TRY(cw_shot_raster(shot, 0, easel->room, &raster, error));
        CW_TRY(cw_paint(&easel->painting, &shot->panel.scale, cw_layout_field(job->layout, i), raster,
                        found_for(job, i), error));
    }
    for (size_t i = 0; i < job->page->count && !job->first->bare; i++)
        if ((job->found[i] & MARKS) != easel->marks) renew_marks(job, i, begun);
    easel->marks = job->found[0] & MARKS;
    if (!job->page->figure && !job->first->bare) {
        const cw_box heading = cw_layout_heading(job->layout, 0);
        if (begun) cw_canvas_erase(job->canvas, heading);
        draw_heading(job, 0);
        repaint(job, heading);
    }
    if (job->canvas->cairo) CW_TRY(cw_canvas_check(job->canvas, error));
    return cw_page_encode(job->page, &easel->painting.image, file, error);
}

static void drop_page(cw_easel *easel) {
    cw_canvas_close(&easel->canvas);
    cw_pool_release(&easel->pool);
    easel->holds_page = false;
}

static cw_status draw(drawing *job, cw_format format, cw_bytes *file, cw_error *error) {
    cw_easel *easel = job->easel;
    const bool begun = easel->holds_page && job->page->still && format == CW_FORMAT_PNG;
    if (!begun) {
        drop_page(easel);
        CW_ALLOCATE(&easel->pool, easel->room,
                    job->page->figure ? 0 : (size_t)job->first->columns * (size_t)job->first->rows, error);
    }
    return format == CW_FORMAT_PNG ? draw_pixels(job, begun, file, error)
                                   : draw_vectors(job, format, file, error);
}

cw_status cw_easel_draw(cw_easel *easel, const cw_page *page, const cw_layout *layout, cw_format format,
                        cw_bytes *file, unsigned *found, cw_error *error) {
    drawing job = {easel, &easel->canvas, page, layout, &page->shots[0]->panel, {&easel->fonts, layout->em},
                   {0}};
    const cw_status status = draw(&job, format, file, error);
    for (size_t i = 0; i < page->count; i++) *found |= job.found[i];
    easel->holds_page = status == CW_OK && page->still && format == CW_FORMAT_PNG;
    if (!easel->holds_page) drop_page(easel);
    return status;
}

void cw_easel_release(cw_easel *easel) {
    drop_page(easel);
    cw_fonts_close(&easel->fonts);
}
