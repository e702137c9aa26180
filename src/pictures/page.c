/* What one picture holds, and the words for it. */
#include "pictures/page.h"

#include "numerics/vector.h"
#include "pictures/axes.h"

#include <stdio.h>
#include <string.h>

#define EQUALS CW_TIE "=" CW_TIE

cw_status cw_page_add(cw_page *page, cw_shot *shot, cw_error *error) {
    const cw_panel *panel = &shot->panel, *first = page->count ? &page->shots[0]->panel : panel;
    cw_status status = cw_image_check_size((double)(page->count + 1) * panel->width, panel->height, error);
    if (page->count == CW_MAX_PANELS)
        status = CW_FAIL(error, CW_LIMIT, "a figure has more panels than the limit of %d", CW_MAX_PANELS);
    else if (panel->width != first->width || panel->height != first->height || (panel->bare && page->count))
        status = CW_FAIL(error, CW_INVALID, "the panels of a figure have one size, and are not bare");
    if (status == CW_OK)
        page->shots[page->count++] = shot;
    else
        cw_shot_free(shot);
    return status;
}

void cw_page_set_title(cw_page *page, const char *title) {
    (void)snprintf(page->title, sizeof page->title, "%s", title ? title : "");
}

cw_status cw_page_share_bar(cw_page *page, cw_error *error) {
    cw_scale shared = page->shots[0]->panel.scale;
    for (size_t i = 1; i < page->count; i++) {
        const cw_range own = page->shots[i]->panel.scale.range;
        if (own.logarithmic != shared.range.logarithmic)
            return CW_FAIL(error, CW_INVALID, "linear and log panels cannot share a colour bar");
        shared.range.low = fmin(shared.range.low, own.low);
        shared.range.high = fmax(shared.range.high, own.high);
    }
    for (size_t i = 0; i < page->count; i++) page->shots[i]->panel.scale = shared;
    page->shared_bar = true;
    return CW_OK;
}

static double shown_time(const cw_shot *shot) {
    return shot->moment.time * shot->panel.units.time_factor;
}

void cw_page_set_clocks(cw_page *page) {
    double times[CW_MAX_PANELS] = {0};
    for (size_t i = 0; i < page->count; i++)
        times[i] = page->shots[i]->panel.omega > 0 ? 0 : shown_time(page->shots[i]);
    const double latest = cw_largest(page->count, times);
    for (size_t i = 0; i < page->count; i++) {
        const bool dwarfed =
            times[i] > 0 && times[i] < latest / 100; /* as where simulations differ in their unit */
        page->shots[i]->clock = dwarfed ? cw_notation_for(1, &times[i]) : cw_notation_for(page->count, times);
    }
}

void cw_page_clear(cw_page *page) {
    while (page->count > 0) cw_shot_free(page->shots[--page->count]);
    page->shared_bar = false;
}

/* Adds an item to a list in a buffer. */
static void append(char *list, size_t size, const char *separator, const char *item) {
    const size_t length = strlen(list);
    if (item[0]) (void)snprintf(list + length, size - length, "%s%s", length ? separator : "", item);
}

enum { PHRASE_BYTES = 160 };

static void write_time(const cw_shot *shot, char text[PHRASE_BYTES]) {
    const cw_units *units = &shot->panel.units;
    const char *unit = units->time[0] ? units->time : units->length;
    if (shot->panel.omega > 0) {
        const double degrees = round(shot->moment.time * shot->panel.omega * 180 / CW_PI);
        (void)snprintf(text, PHRASE_BYTES, CW_VARIABLE("ωt") EQUALS "%s°",
                       cw_numeral_digits(degrees, (cw_notation){0}).text);
    } else {
        (void)snprintf(text, PHRASE_BYTES, CW_VARIABLE("%s") EQUALS "%s%s%s",
                       unit[0] && !units->time[0] ? "ct" : "t",
                       cw_numeral_full(shown_time(shot), shot->clock).text, unit[0] ? CW_TIE : "", unit);
    }
}

/* The plane's distance from the origin, if it has one. */
static void write_place(const cw_shot *shot, char text[PHRASE_BYTES]) {
    const cw_panel *panel = &shot->panel;
    double normal[3];
    cw_cross(panel->planes->u, panel->planes->v, normal);
    for (int i = 0; i < 3; i++)
        if (fabs(normal[i]) > 1 - 1e-12) normal[i] = 1;
    const double offset = cw_dot(shot->moment.center, normal), shown = offset * panel->units.length_factor;
    if (fabs(offset) <= 1e-12 * cw_norm(shot->moment.center)) return;
    (void)snprintf(text, PHRASE_BYTES, "%s" EQUALS "%s%s%s", cw_axis_name(normal, CW_VARIABLE("w")),
                   cw_numeral_full(shown, cw_notation_for(1, &shown)).text,
                   panel->units.length[0] ? CW_TIE : "", panel->units.length);
}

static bool is_mixed(const cw_page *page) {
    for (size_t i = 1; page->shared_bar && i < page->count; i++)
        if (strcmp(page->shots[i]->panel.quantity, page->shots[0]->panel.quantity) != 0) return true;
    return false;
}

const char *cw_page_bar_name(const cw_page *page, size_t index) {
    return is_mixed(page) ? "" : page->shots[index]->panel.quantity;
}

cw_caption cw_page_caption(const cw_page *page, size_t index) {
    const cw_shot *shot = page->shots[index];
    cw_caption caption = {""};
    char time[PHRASE_BYTES] = "", place[PHRASE_BYTES] = "";
    if (shot->panel.timed) write_time(shot, time);
    if (!shot->panel.perspective) write_place(shot, place);
    append(caption.text, sizeof caption.text, "", page->figure ? shot->moment.title : "");
    append(caption.text, sizeof caption.text, ", ", is_mixed(page) ? shot->panel.quantity : "");
    append(caption.text, sizeof caption.text, ", ", time);
    append(caption.text, sizeof caption.text, ",  ", place);
    return caption;
}

cw_status cw_page_encode(const cw_page *page, const cw_image *image, cw_bytes *png, cw_error *error) {
    char times[CW_MAX_NOTE], fields[CW_MAX_NOTE], parts[CW_MAX_NOTE], ranges[CW_MAX_NOTE];
    times[0] = fields[0] = parts[0] = ranges[0] = '\0';
    for (size_t i = 0; i < page->count; i++) {
        const cw_panel *panel = &page->shots[i]->panel;
        append(times, sizeof times, "\n", cw_numeral_plain(page->shots[i]->moment.time).text);
        append(fields, sizeof fields, "\n", panel->layers[CW_COLORS].name);
        append(parts, sizeof parts, "\n", cw_part_name(panel->part));
        append(ranges, sizeof ranges, "\n", cw_numeral_plain(panel->scale.range.low).text);
        append(ranges, sizeof ranges, " ", cw_numeral_plain(panel->scale.range.high).text);
    }
    const cw_note notes[] = {{"Title", page->title[0] ? page->title : NULL},
                             {"time", times},
                             {"field", fields},
                             {"part", parts},
                             {"range", ranges},
                             {NULL, NULL}};
    return cw_image_encode(image, notes, png, error);
}
