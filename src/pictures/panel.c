/* One view of a simulation: its checks, colours, labels and outlines. */
#include "pictures/panel.h"

#include "numerics/vector.h"
#include "pictures/drawing/colormap.h"
#include "radial/fields/modes.h"

#include <stdio.h>
#include <string.h>

#define VARIABLE(name) CW_ITALIC name CW_PLAIN
#define TIE "\xc2\xa0" /* a space at which no line breaks */

enum { DEFAULT_SIZE = 800, MAX_LEVELS = 255 };

static const double ROUNDING = 1e-12;

const char *cw_part_name(cw_part part) {
    static const char *const names[] = {"total", "scattered", "incident", "split"};
    return names[part];
}

bool cw_picture_has_range(const cw_picture *picture) {
    return picture->range[0] != 0 || picture->range[1] != 0;
}

static cw_range range_of(const cw_picture *picture) {
    return (cw_range){picture->range[0], picture->range[1], picture->logarithmic};
}

static cw_status check_colors(const cw_picture *picture, cw_error *error) {
    if ((unsigned)picture->colormap > CW_COLORMAP_GRAY)
        return CW_FAIL(error, CW_INVALID, "unknown colour map");
    if (picture->levels < CW_LEVELS_CONTINUOUS || picture->levels > MAX_LEVELS)
        return CW_FAIL(error, CW_INVALID, "'levels' must be at most %d, not %d", MAX_LEVELS, picture->levels);
    if (!picture->colors)
        return picture->color_count
                   ? CW_FAIL(error, CW_INVALID, "the picture has a count of colours, but no colours")
                   : CW_OK;
    if (picture->color_count < 2 || picture->color_count > CW_MAX_COLORS)
        return CW_FAIL(error, CW_INVALID, "a colour map needs 2 to %d colours", CW_MAX_COLORS);
    for (size_t i = 0; i < 3 * picture->color_count; i++)
        if (!(picture->colors[i] >= 0 && picture->colors[i] <= 1))
            return CW_FAIL(error, CW_INVALID, "red, green and blue must be from 0 to 1");
    return CW_OK;
}

static cw_status check(const cw_picture *picture, cw_error *error) {
    if (!picture->field) return CW_FAIL(error, CW_INVALID, "the picture has no 'field'; give one such as Dz");
    if ((unsigned)picture->part > CW_PART_SPLIT)
        return CW_FAIL(error, CW_INVALID, "unknown part of the field");
    if (picture->size < 0 || picture->size > CW_MAX_SLICE_SIZE)
        return CW_FAIL(error, CW_LIMIT, "'size' must be from 1 to %d pixels, not %d", CW_MAX_SLICE_SIZE,
                       picture->size);
    if (!(picture->extent >= 0 && isfinite(picture->extent + cw_norm(picture->center))))
        return CW_FAIL(error, CW_INVALID, "'extent' must be above 0, and the view must be finite");
    if (cw_picture_has_range(picture) && !cw_range_is_valid(range_of(picture)))
        return CW_FAIL(
            error, CW_INVALID, "'range' must run from %s to a clearly higher one, not from %g to %g",
            picture->logarithmic ? "a number above 0" : "a number", picture->range[0], picture->range[1]);
    if (picture->title && strlen(picture->title) > CW_MAX_TEXT)
        return CW_FAIL(error, CW_LIMIT, "'title' is longer than the limit of %d bytes", CW_MAX_TEXT);
    if (picture->unit && strlen(picture->unit) > CW_MAX_UNIT)
        return CW_FAIL(error, CW_LIMIT, "'unit' is longer than the limit of %d bytes", CW_MAX_UNIT);
    return check_colors(picture, error);
}

static void direction_or_axis(const double given[3], int axis, double direction[3]) {
    double length = cw_norm(given);
    for (int i = 0; i < 3; i++) direction[i] = length == 0 ? i == axis : given[i] / length;
}

cw_status cw_picture_request(const cw_picture *picture, const cw_simulation *simulation,
                             cw_slice_request *request, cw_error *error) {
    CW_TRY(check(picture, error));
    int size = picture->size ? picture->size : DEFAULT_SIZE;
    double extent = picture->extent > 0 ? picture->extent : cw_simulation_info(simulation).radius;
    *request = (cw_slice_request){
        .part = picture->part, .spacing = 2 * extent / size, .columns = size, .rows = size};
    memcpy(request->origin, picture->center, sizeof request->origin);
    direction_or_axis(picture->u, 0, request->u);
    direction_or_axis(picture->v, 1, request->v);
    if (!(fabs(cw_dot(request->u, request->v)) <= 1e-9))
        return CW_FAIL(error, CW_INVALID, "the picture's u and v must be finite and perpendicular");
    return cw_quantity_parse(picture->field, &request->quantity, error);
}

static void choose_scale(const cw_picture *picture, cw_quantity quantity, cw_scale *scale) {
    bool is_signed = cw_quantity_is_signed(quantity) && !picture->logarithmic;
    cw_colormap colormap = picture->colormap;
    if (colormap == CW_COLORMAP_AUTO) colormap = is_signed ? CW_COLORMAP_DIVERGING : CW_COLORMAP_SEQUENTIAL;
    int bands = picture->levels > 0 ? picture->levels : CW_DEFAULT_LEVELS;
    *scale = (cw_scale){.range = range_of(picture),
                        .tones = bands,
                        .continuous = picture->levels == CW_LEVELS_CONTINUOUS,
                        .line_bands = picture->lines ? bands : 0,
                        .line_width = fmax(0.8, picture->size / 1000.0)};
    if (scale->continuous) scale->tones = colormap == CW_COLORMAP_GRAY && !picture->colors ? 256 : MAX_LEVELS;
    if (picture->colors)
        cw_colormap_blend(picture->color_count, picture->colors, scale->tones, scale->colors);
    else
        cw_colormap_sample(colormap, scale->tones, scale->colors);
    scale->colors[CW_PAPER] = (cw_color){255, 255, 255};
    scale->light_ink = cw_color_luma(scale->colors[is_signed ? scale->tones / 2 : 0]) < 80;
}

static void name_quantity(const cw_picture *picture, cw_panel *panel) {
    static const char *const components[] = {"x", "y", "z", "r", "θ", "φ"};
    cw_quantity quantity = panel->request.quantity;
    char symbol[32] = "energy density";
    const char *bar = picture->logarithmic ? "|" : "";
    if (cw_quantity_is_signed(quantity))
        (void)snprintf(symbol, sizeof symbol, "%s" CW_ITALIC "%c" CW_SUBSCRIPT "%s" CW_PLAIN "%s", bar,
                       picture->field[0], components[quantity.component], bar);
    else if (quantity.kind != CW_QUANTITY_ENERGY)
        (void)snprintf(symbol, sizeof symbol, "|" VARIABLE("%c") "|", picture->field[1]);
    bool partial = picture->part == CW_PART_SCATTERED || picture->part == CW_PART_INCIDENT;
    (void)snprintf(panel->quantity, sizeof panel->quantity, "%s%s%s",
                   partial ? cw_part_name(picture->part) : "", partial ? " " : "", symbol);
}

/* The coordinate axis along a unit vector, either way, or -1. */
static int axis_along(const double direction[3]) {
    for (int i = 0; i < 3; i++)
        if (fabs(direction[i]) > 1 - ROUNDING) return i;
    return -1;
}

static const char *axis_name(const double direction[3], const char *oblique) {
    static const char *const names[2][3] = {{VARIABLE("x"), VARIABLE("y"), VARIABLE("z")},
                                            {"−" VARIABLE("x"), "−" VARIABLE("y"), "−" VARIABLE("z")}};
    int axis = axis_along(direction);
    return axis < 0 ? oblique : names[direction[axis] < 0][axis];
}

/* Returns the plane's distance from the ball's centre. */
static double name_axes(cw_panel *panel) {
    const cw_slice_request *request = &panel->request;
    double extent = request->spacing * request->columns / 2, normal[3];
    for (int i = 0; i < 2; i++) {
        const double *direction = i == 0 ? request->u : request->v;
        double middle = cw_dot(request->origin, direction);
        panel->axes[i] = (cw_range){middle - extent, middle + extent, false};
        panel->axis_names[i] = axis_name(direction, i == 0 ? VARIABLE("u") : VARIABLE("v"));
    }
    cw_cross(request->u, request->v, normal);
    int axis = axis_along(normal);
    if (axis >= 0) normal[axis] = 1;
    double offset = cw_dot(request->origin, normal);
    if (fabs(offset) > ROUNDING * cw_norm(request->origin))
        (void)snprintf(panel->place, sizeof panel->place, "%s" TIE "=" TIE "%s%s%s",
                       axis_name(normal, VARIABLE("w")),
                       cw_numeral_full(offset, cw_notation_for(1, &offset)).text, panel->unit[0] ? TIE : "",
                       panel->unit);
    return fabs(offset);
}

static cw_status cut_layers(const cw_body *body, double offset, cw_pool *pool, cw_panel *panel,
                            cw_error *error) {
    CW_ALLOCATE(pool, panel->cuts, body->layer_count, error);
    for (size_t i = 0; i < body->layer_count; i++) {
        const cw_layer *layer = &body->layers[i];
        if (layer->outer <= offset) continue;
        double inner = panel->cut_count ? panel->cuts[panel->cut_count - 1].outer : 0;
        double outer = sqrt(layer->outer - offset) * sqrt(layer->outer + offset);
        panel->cuts[panel->cut_count++] = (cw_cut){inner, outer, layer->conductor};
    }
    return CW_OK;
}

cw_status cw_panel_new(const cw_picture *picture, const cw_simulation *simulation, cw_pool *pool,
                       cw_panel *panel, cw_error *error) {
    *panel = (cw_panel){.bare = picture->bare};
    CW_TRY(cw_picture_request(picture, simulation, &panel->request, error));
    if (!cw_picture_has_range(picture)) return CW_FAIL(error, CW_INVALID, "the picture has no range");
    choose_scale(picture, panel->request.quantity, &panel->scale);
    cw_range range = panel->scale.range;
    panel->request.max_error = range.logarithmic ? range.low / 50 : (range.high - range.low) / 255 / 4;
    (void)snprintf(panel->field, sizeof panel->field, "%s", picture->field);
    (void)snprintf(panel->title, sizeof panel->title, "%s", picture->title ? picture->title : "");
    (void)snprintf(panel->unit, sizeof panel->unit, "%s", picture->unit ? picture->unit : "");
    name_quantity(picture, panel);
    double offset = name_axes(panel);
    if (picture->bare || picture->no_outlines) return CW_OK;
    return cut_layers(cw_simulation_expansion(simulation)->setting->body, offset, pool, panel, error);
}

cw_status cw_panel_rasterize(const cw_panel *panel, const cw_capture *capture, cw_raster *raster,
                             cw_error *error) {
    double size = fmax(fabs(panel->scale.range.low), fabs(panel->scale.range.high));
    raster->unit = size > 1e-15 && size < 1e15 ? 1 : size;
    if (raster->unit == 1) return cw_capture_floats(capture, raster->values, error);
    CW_SCRATCH(pool);
    size_t count = (size_t)panel->request.columns * (size_t)panel->request.rows;
    double *values;
    CW_ALLOCATE(&pool, values, count, error);
    CW_TRY(cw_capture_doubles(capture, values, error));
    for (size_t i = 0; i < count; i++) raster->values[i] = (float)(values[i] / size);
    return CW_OK;
}

cw_stamp cw_panel_stamp(const cw_panel *panel, double time, cw_notation notation) {
    cw_stamp stamp;
    (void)snprintf(stamp.text, sizeof stamp.text, VARIABLE("%s") TIE "=" TIE "%s%s%s%s%s",
                   panel->unit[0] ? "ct" : "t", cw_numeral_full(time, notation).text,
                   panel->unit[0] ? TIE : "", panel->unit, panel->place[0] ? ",  " : "", panel->place);
    return stamp;
}

cw_range_note cw_panel_range_note(const cw_panel *panel) {
    cw_range_note note;
    (void)snprintf(note.text, sizeof note.text, "%s %s", cw_numeral_plain(panel->scale.range.low).text,
                   cw_numeral_plain(panel->scale.range.high).text);
    return note;
}
