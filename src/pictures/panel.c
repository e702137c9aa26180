/* A picture's keys, checked, and the grids that they ask of a field. */
#include "pictures/panel.h"

#include "numerics/vector.h"
#include "pictures/drawing/colormap.h"
#include "pictures/tuning.h"

#include <stdio.h>
#include <string.h>

enum { DEFAULT_SIZE = 800, MAX_LEVELS = 255, DARK = 80 /* the luma below which black ink is too faint */ };

/* The default view's height over the geometry's, at least, however wide the view is. */
static const double HEADROOM = 1.2;

/* Streamlines and arrows stand apart by the picture's mean side over the first, but at least the second, in
 * pixels. */
static const double FLOW_LINES = 28, LEAST_FLOW_PITCH = 14;

/* A streamline's vectors are interpolated from this many points between two lines. */
static const double FLOW_POINTS = 8;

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

static cw_status check_sizes(const cw_picture *picture, cw_error *error) {
    for (int i = 0; i < 2; i++) {
        const int side = i ? picture->height : picture->size;
        if (side < 0 || side > CW_MAX_SLICE_SIZE)
            return CW_FAIL(error, CW_LIMIT, "'size' must be from 1 to %d pixels, not %d", CW_MAX_SLICE_SIZE,
                           side);
    }
    if (picture->font_size != 0 && !(picture->font_size >= 4 && picture->font_size <= 400))
        return CW_FAIL(error, CW_INVALID, "'font_size' must be from 4 to 400 pixels, not %g",
                       picture->font_size);
    if (picture->label && strlen(picture->label) > CW_MAX_LABEL)
        return CW_FAIL(error, CW_LIMIT, "'label' is longer than the limit of %d bytes", CW_MAX_LABEL);
    if (picture->plane_count >= CW_MAX_PLANES)
        return CW_FAIL(error, CW_LIMIT, "a picture has more planes than the limit of %d", CW_MAX_PLANES);
    if (picture->plane_count && !(picture->planes && picture->camera))
        return CW_FAIL(error, CW_INVALID, "a count of planes needs the planes and a camera");
    return CW_OK;
}

static cw_status check(const cw_picture *picture, cw_error *error) {
    if (!picture->field && !picture->function.call)
        return CW_FAIL(error, CW_INVALID, "the picture has no 'field'; give one such as Dz");
    if ((unsigned)picture->part > CW_PART_SPLIT)
        return CW_FAIL(error, CW_INVALID, "unknown part of the field");
    if ((unsigned)picture->theme > CW_THEME_TRANSPARENT) return CW_FAIL(error, CW_INVALID, "unknown theme");
    if (!(picture->average >= 0 && picture->streamline_peak >= 0 && picture->arrow_peak >= 0 &&
          isfinite(picture->average + picture->phase + picture->streamline_peak + picture->arrow_peak)))
        return CW_FAIL(error, CW_INVALID,
                       "'phase' must be finite, and 'average' and the peaks finite and not negative");
    if (cw_picture_has_range(picture) && !cw_range_is_valid(range_of(picture)))
        return CW_FAIL(
            error, CW_INVALID, "'range' must run from %s to a clearly higher one, not from %g to %g",
            picture->logarithmic ? "a number above 0" : "a number", picture->range[0], picture->range[1]);
    CW_TRY(check_sizes(picture, error));
    return check_colors(picture, error);
}

cw_status cw_moment_check(const cw_moment *moment, cw_error *error) {
    const cw_camera camera = moment->camera;
    if (!(moment->extent > 0 && isfinite(moment->extent + cw_norm(moment->center))))
        return CW_FAIL(error, CW_INVALID, "'extent' must be above 0, and the view must be finite");
    if (!(camera.distance >= 0 &&
          isfinite(camera.azimuth + camera.elevation + camera.distance / moment->extent)))
        return CW_FAIL(error, CW_INVALID, "the camera must be finite, and its distance not negative");
    if (moment->title && strlen(moment->title) > CW_MAX_TEXT)
        return CW_FAIL(error, CW_LIMIT, "'title' is longer than the limit of %d bytes", CW_MAX_TEXT);
    return CW_OK;
}

cw_moment cw_picture_moment(const cw_picture *picture, const cw_fields *fields, double time) {
    cw_moment moment = {.time = time, .extent = picture->extent, .title = picture->title};
    const double width = picture->size ? picture->size : DEFAULT_SIZE;
    const double aspect = picture->height && !picture->camera ? width / picture->height : 1;
    const double half_height = isfinite(fields->radius) ? fields->radius : HEADROOM * fields->reach;
    if (moment.extent == 0) moment.extent = fmax(cw_fields_extent(fields), aspect * half_height);
    if (picture->camera) moment.camera = *picture->camera;
    memcpy(moment.center, picture->center, sizeof moment.center);
    return moment;
}

static void direction_or_axis(const double given[3], int axis, double direction[3]) {
    double length = cw_norm(given);
    for (int i = 0; i < 3; i++) direction[i] = length == 0 ? i == axis : given[i] / length;
}

static cw_status add_plane(cw_panel *panel, const double origin[3], const double u[3], const double v[3],
                           cw_error *error) {
    cw_picture_plane *plane = &panel->planes[panel->plane_count++];
    memcpy(plane->origin, origin, sizeof plane->origin);
    direction_or_axis(u, 0, plane->u);
    direction_or_axis(v, 1, plane->v);
    const double cosine = cw_dot(plane->u, plane->v);
    if (!(fabs(cosine) <= 1e-9))
        return CW_FAIL(error, CW_INVALID, "the picture's u and v must be finite and perpendicular");
    for (int i = 0; i < 3; i++) plane->v[i] -= cosine * plane->u[i];
    return CW_OK;
}

static cw_status read_flow(const char *key, const char *name, double peak, cw_layer_plan *layer,
                           cw_error *error) {
    if (!name) return CW_OK;
    if (strlen(name) != 1 || !strchr("EHDBS", name[0]))
        return CW_FAIL(error, CW_INVALID, "'%s' must be E, H, D, B or S, not \"%.40s\"", key, name);
    *layer = (cw_layer_plan){.name = {name[0]}, .peak = peak};
    return cw_quantity_parse((char[]){'|', name[0], '|', '\0'}, &layer->quantity, error);
}

static cw_status read_layers(const cw_picture *picture, cw_panel *panel, cw_error *error) {
    cw_layer_plan *colors = &panel->layers[CW_COLORS];
    if (picture->function.call)
        colors->quantity = (cw_quantity){.kind = CW_QUANTITY_E_AND_H};
    else
        CW_TRY(cw_quantity_parse(picture->field, &colors->quantity, error));
    (void)snprintf(colors->name, sizeof colors->name, "%s",
                   picture->function.call ? "function" : picture->field);
    CW_TRY(read_flow("streamlines", picture->streamlines, picture->streamline_peak,
                     &panel->layers[CW_STREAMLINES], error));
    CW_TRY(read_flow("arrows", picture->arrows, picture->arrow_peak, &panel->layers[CW_ARROWS], error));
    for (cw_role role = CW_COLORS; role < CW_ROLES; role++) {
        cw_layer_plan *layer = &panel->layers[role];
        const bool quadratic = cw_layer_power(layer) == 2;
        const bool magnitude = role == CW_COLORS && layer->name[0] == '|';
        layer->averaged = picture->average > 0 && (role == CW_COLORS || quadratic);
        layer->squared = layer->averaged && magnitude;
        layer->cycle_mean = panel->omega > 0 && !layer->averaged && (quadratic || magnitude);
    }
    return CW_OK;
}

static void choose_scale(const cw_picture *picture, const cw_fields *fields, cw_panel *panel) {
    const cw_layer_plan *layer = &panel->layers[CW_COLORS];
    const cw_range range = range_of(picture);
    const bool is_signed =
        !range.logarithmic &&
        (picture->function.call ? range.low < 0 && range.high > 0 : cw_quantity_is_signed(layer->quantity));
    cw_colormap colormap = picture->colormap;
    if (colormap == CW_COLORMAP_AUTO && !is_signed) colormap = CW_COLORMAP_SEQUENTIAL;
    if (colormap == CW_COLORMAP_AUTO && picture->theme != CW_THEME_DARK) colormap = CW_COLORMAP_DIVERGING;
    const int bands = picture->levels > 0 ? picture->levels : CW_DEFAULT_LEVELS;
    cw_scale *scale = &panel->scale;
    *scale = (cw_scale){.range = range,
                        .tones = bands,
                        .continuous = picture->levels == CW_LEVELS_CONTINUOUS,
                        .line_bands = picture->lines ? bands : 0,
                        .line_width = fmax(0.8, cw_panel_side(panel) / 1000),
                        .blank = fmax(CW_BLANK_FACTOR * cw_layer_noise(layer, fields),
                                      4 * CW_TONE_ERROR * (range.high - range.low)),
                        .theme = picture->theme};
    const bool ends_in_paper = colormap == CW_COLORMAP_GRAY && !picture->colors &&
                               picture->theme == CW_THEME_LIGHT && !picture->camera;
    if (scale->continuous) scale->tones = ends_in_paper ? MAX_LEVELS + 1 : MAX_LEVELS;
    if (picture->colors)
        cw_colormap_blend(picture->color_count, picture->colors, scale->tones, scale->colors);
    else
        cw_colormap_sample(colormap, scale->tones, scale->colors);
    scale->colors[CW_PAPER] = cw_theme_paper(picture->theme);
    const int zero = is_signed ? scale->tones / 2 : range.high <= 0 ? scale->tones - 1 : 0;
    scale->light_ink = cw_color_luma(scale->colors[zero]) < DARK;
}

static void name_quantity(const cw_picture *picture, cw_panel *panel) {
    static const char *const components[] = {"x", "y", "z", "r", "θ", "φ"};
    const cw_layer_plan *layer = &panel->layers[CW_COLORS];
    const bool mean =
        (layer->averaged && !layer->squared) || (layer->cycle_mean && cw_layer_power(layer) == 2);
    const char *bar = picture->logarithmic || layer->name[0] == '|' ? "|" : "";
    const char *open = mean ? "⟨" : "", *close = mean ? "⟩" : "";
    char symbol[64];
    if (picture->function.call)
        (void)snprintf(symbol, sizeof symbol,
                       "%s%s" CW_VARIABLE("f") "(" CW_VARIABLE("E") ", " CW_VARIABLE("H") ")%s%s", bar, open,
                       close, bar);
    else if (layer->quantity.kind == CW_QUANTITY_ENERGY)
        (void)snprintf(symbol, sizeof symbol, "%senergy density", mean ? "mean " : "");
    else if (layer->name[0] == '|')
        (void)snprintf(symbol, sizeof symbol, "%s|%s" CW_VARIABLE("%c") "%s|", layer->squared ? "rms " : "",
                       open, layer->name[1], close);
    else
        (void)snprintf(symbol, sizeof symbol, "%s%s" CW_ITALIC "%c" CW_SUBSCRIPT "%s" CW_PLAIN "%s%s", bar,
                       open, layer->name[0], components[layer->quantity.component], close, bar);
    const bool partial =
        !picture->label && (picture->part == CW_PART_SCATTERED || picture->part == CW_PART_INCIDENT);
    (void)snprintf(panel->quantity, sizeof panel->quantity, "%s%s%s",
                   partial ? cw_part_name(picture->part) : "", partial ? " " : "",
                   picture->label ? picture->label : symbol);
}

cw_status cw_panel_new(const cw_picture *picture, const cw_fields *fields, cw_panel *panel, cw_error *error) {
    CW_TRY(check(picture, error));
    const int width = picture->size ? picture->size : DEFAULT_SIZE,
              height = picture->height ? picture->height : width;
    *panel = (cw_panel){.part = picture->part,
                        .average = picture->average,
                        .function = picture->function,
                        .omega = fields->omega,
                        .ball = fields->radius,
                        .vector = fields->info.vector,
                        .width = width,
                        .height = height,
                        .columns = width,
                        .rows = height,
                        .font_size = picture->font_size,
                        .bare = picture->bare,
                        .outlines = !picture->no_outlines && (!picture->bare || picture->camera),
                        .perspective = picture->camera != NULL};
    if (panel->perspective) panel->columns = panel->rows = (int)ceil(0.9 * cw_panel_side(panel));
    CW_TRY(cw_units_of(picture, &panel->units, error));
    CW_TRY(add_plane(panel, picture->center, picture->u, picture->v, error));
    for (size_t i = 0; i < picture->plane_count; i++)
        CW_TRY(
            add_plane(panel, picture->planes[i].origin, picture->planes[i].u, picture->planes[i].v, error));
    CW_TRY(read_layers(picture, panel, error));
    for (cw_role role = CW_COLORS; role < CW_ROLES && !picture->no_time; role++)
        panel->timed |= panel->layers[role].name[0] && !panel->layers[role].cycle_mean;
    choose_scale(picture, fields, panel);
    name_quantity(picture, panel);
    return CW_OK;
}

bool cw_panel_has_live_ink(const cw_panel *panel) {
    return panel->perspective || panel->layers[CW_STREAMLINES].name[0] || panel->layers[CW_ARROWS].name[0];
}

double cw_panel_side(const cw_panel *panel) {
    return sqrt((double)panel->width * panel->height);
}

double cw_panel_flow_pitch(const cw_panel *panel) {
    return fmax(LEAST_FLOW_PITCH, cw_panel_side(panel) / FLOW_LINES);
}

int cw_layer_power(const cw_layer_plan *layer) {
    return layer->quantity.kind == CW_QUANTITY_POYNTING || layer->quantity.kind == CW_QUANTITY_ENERGY ? 2 : 1;
}

double cw_layer_noise(const cw_layer_plan *layer, const cw_fields *fields) {
    if (layer->quantity.kind == CW_QUANTITY_E_AND_H) return 0;
    return pow(fields->info.tolerance * fields->info.peak, cw_layer_power(layer));
}

void cw_panel_middle(const cw_panel *panel, const cw_moment *moment, size_t plane, double middle[3]) {
    const cw_picture_plane *own = &panel->planes[plane];
    double normal[3];
    cw_cross(own->u, own->v, normal);
    const double lift = plane ? cw_dot(own->origin, normal) - cw_dot(moment->center, normal) : 0;
    for (int i = 0; i < 3; i++) middle[i] = moment->center[i] + lift * normal[i];
}

static void set_accuracy(const cw_panel *panel, cw_role role, cw_slice_request *request) {
    const cw_range range = panel->scale.range;
    if (panel->coarse)
        request->accuracy = CW_SURVEY_TOLERANCE;
    else if (role != CW_COLORS)
        request->max_error = panel->layers[role].peak * CW_FLOW_ACCURACY /
                             (cw_layer_power(&panel->layers[role]) == 2 ? 50 : 1);
    else if (!panel->function.call)
        request->max_error =
            range.logarithmic ? CW_LOG_TONE_ERROR * range.low : CW_TONE_ERROR * (range.high - range.low);
    if (role == CW_COLORS && panel->function.call) request->accuracy = CW_FUNCTION_ACCURACY;
}

cw_slice_request cw_panel_request(const cw_panel *panel, const cw_moment *moment, size_t plane,
                                  cw_role role) {
    const cw_layer_plan *layer = &panel->layers[role];
    cw_slice_request request = {.quantity = layer->quantity,
                                .part = panel->part,
                                .spacing = 2 * moment->extent / panel->columns,
                                .columns = panel->columns,
                                .rows = panel->rows,
                                .vector = role != CW_COLORS,
                                .cycle = layer->cycle_mean ? CW_MEAN : CW_AT_TIME};
    cw_panel_middle(panel, moment, plane, request.origin);
    memcpy(request.u, panel->planes[plane].u, sizeof request.u);
    memcpy(request.v, panel->planes[plane].v, sizeof request.v);
    set_accuracy(panel, role, &request);
    if (role == CW_COLORS || panel->coarse) return request;
    /* An arrow stands on each of its points, all inside the picture. Those of streamlines reach past its
     * edges. */
    const double pitch = cw_panel_flow_pitch(panel) / (role == CW_ARROWS ? 1 : FLOW_POINTS),
                 more = role == CW_ARROWS ? 0 : 2;
    request.spacing *= pitch;
    request.columns = (int)fmax(1, panel->columns / pitch + more);
    request.rows = (int)fmax(1, panel->rows / pitch + more);
    return request;
}
