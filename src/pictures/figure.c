/* Several fields, times or simulations as the panels of one picture. */
#include "pictures/figure.h"

#include "pictures/sheet.h"

#include <math.h>
#include <stdio.h>
#include <string.h>

enum { CAPTION_BYTES = CW_MAX_TEXT + 400 };

static cw_status take_field(cw_simulation *simulation, cw_snapshot *snapshot, cw_error *error) {
    cw_slice *slice;
    cw_capture *capture;
    CW_TRY(cw_slice_new(simulation, &snapshot->panel.request, &slice, error));
    cw_status status = cw_slice_capture(slice, simulation, &capture, error);
    if (status == CW_OK) {
        status = cw_panel_rasterize(&snapshot->panel, capture, &snapshot->raster, error);
        cw_capture_free(capture);
    }
    cw_slice_free(slice);
    return status;
}

cw_status cw_figure_add(cw_figure *figure, cw_simulation *simulation, const cw_picture *picture,
                        cw_error *error) {
    if (figure->count == CW_MAX_PANELS)
        return CW_FAIL(error, CW_LIMIT, "a figure has more panels than the limit of %d", CW_MAX_PANELS);
    CW_SCRATCH(pool);
    cw_snapshot *snapshot;
    CW_ALLOCATE(&pool, snapshot, 1, error);
    CW_TRY(cw_panel_new(picture, simulation, &pool, &snapshot->panel, error));
    int size = snapshot->panel.request.columns;
    if (picture->bare || (figure->count && size != figure->snapshots[0]->panel.request.columns))
        return CW_FAIL(error, CW_INVALID, "the panels of a figure have one size, and are not bare");
    CW_TRY(cw_image_check_size((double)(figure->count + 1) * size, size, error));
    CW_ALLOCATE(&pool, snapshot->raster.values, (size_t)size * (size_t)size, error);
    CW_TRY(take_field(simulation, snapshot, error));
    snapshot->time = cw_simulation_time(simulation);
    figure->snapshots[figure->count++] = snapshot;
    cw_pool_merge(&figure->pool, &pool);
    return CW_OK;
}

static cw_status share_scale(size_t count, cw_panel *panels, cw_error *error) {
    cw_scale shared = panels->scale;
    for (size_t i = 1; i < count; i++) {
        cw_range own = panels[i].scale.range;
        if (own.logarithmic != shared.range.logarithmic)
            return CW_FAIL(error, CW_INVALID, "linear and log panels cannot share a colour bar");
        shared.range.low = fmin(shared.range.low, own.low);
        shared.range.high = fmax(shared.range.high, own.high);
    }
    for (size_t i = 0; i < count; i++) panels[i].scale = shared;
    return CW_OK;
}

static bool same_quantity(size_t count, const cw_panel *panels) {
    for (size_t i = 1; i < count; i++)
        if (strcmp(panels[i].quantity, panels->quantity) != 0) return false;
    return true;
}

/* "title, quantity, time"; the quantity only where no colour bar names it. */
static cw_status write_captions(const cw_figure *figure, bool name_quantity, cw_pool *pool,
                                const char **captions, cw_error *error) {
    double times[CW_MAX_PANELS], latest = 0;
    for (size_t i = 0; i < figure->count; i++) {
        times[i] = figure->snapshots[i]->time;
        latest = fmax(latest, times[i]);
    }
    for (size_t i = 0; i < figure->count; i++) {
        bool dwarfed =
            times[i] > 0 && times[i] < latest / 100; /* as where simulations differ in their unit */
        cw_notation notation =
            dwarfed ? cw_notation_for(1, &times[i]) : cw_notation_for(figure->count, times);
        const cw_panel *panel = &figure->snapshots[i]->panel;
        char *caption;
        CW_ALLOCATE(pool, caption, CAPTION_BYTES, error);
        (void)snprintf(caption, CAPTION_BYTES, "%s%s%s%s%s", panel->title, panel->title[0] ? ", " : "",
                       name_quantity ? panel->quantity : "", name_quantity ? ", " : "",
                       cw_panel_stamp(panel, times[i], notation).text);
        captions[i] = caption;
    }
    return CW_OK;
}

typedef struct {
    char text[CW_MAX_NOTE];
} list;

static void append(list *items, const char *item) {
    size_t length = strlen(items->text);
    (void)snprintf(items->text + length, sizeof items->text - length, "%s%s", length ? "\n" : "", item);
}

static cw_status save_with_notes(const cw_figure *figure, const cw_sheet_plan *plan, const cw_image *image,
                                 const char *path, cw_error *error) {
    list times = {""}, fields = {""}, parts = {""}, ranges = {""};
    for (size_t i = 0; i < figure->count; i++) {
        append(&times, cw_numeral_plain(figure->snapshots[i]->time).text);
        append(&fields, plan->panels[i].field);
        append(&parts, cw_part_name(plan->panels[i].request.part));
        append(&ranges, cw_panel_range_note(&plan->panels[i]).text);
    }
    const cw_note notes[] = {{"Title", plan->title}, {"time", times.text},   {"field", fields.text},
                             {"part", parts.text},   {"range", ranges.text}, {NULL, NULL}};
    return cw_image_save(image, notes, path, error);
}

cw_status cw_figure_save(cw_figure *figure, cw_figure_style style, const char *path, cw_error *error) {
    const size_t count = figure->count;
    if (count == 0 || style.columns < 1 || style.columns > CW_MAX_PANELS)
        return CW_FAIL(error, CW_INVALID, "a figure needs a panel, and 1 to %d columns", CW_MAX_PANELS);
    CW_SCRATCH(pool);
    cw_panel *panels;
    CW_ALLOCATE(&pool, panels, count, error);
    for (size_t i = 0; i < count; i++) panels[i] = figure->snapshots[i]->panel;
    if (style.shared_bar) CW_TRY(share_scale(count, panels, error));
    const char *captions[CW_MAX_PANELS];
    bool mixed = style.shared_bar && !same_quantity(count, panels);
    CW_TRY(write_captions(figure, mixed, &pool, captions, error));
    if (mixed) panels->quantity[0] = '\0';
    const cw_sheet_plan plan = {.panel_count = count,
                                .panels = panels,
                                .columns = (size_t)style.columns < count ? style.columns : (int)count,
                                .shared_bar = style.shared_bar,
                                .title = style.title,
                                .captions = captions};
    cw_sheet sheet;
    CW_TRY(cw_sheet_new(&plan, &figure->fonts, &pool, &sheet, error));
    for (size_t i = 0; i < count; i++)
        CW_TRY(cw_paint(&sheet.image, &panels[i].scale, sheet.fields[i], figure->snapshots[i]->raster,
                        &sheet.ink, error));
    return save_with_notes(figure, &plan, &sheet.image, path, error);
}

void cw_figure_clear(cw_figure *figure) {
    cw_pool_release(&figure->pool);
    cw_fonts_close(&figure->fonts);
    figure->count = 0;
}
