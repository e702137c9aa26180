/* Taking from a field what a panel shows at one moment. */
#include "pictures/shot.h"

#include "numerics/vector.h"

#include <string.h>

/* Without a list of all the times, four digits of the duration. */
static cw_status choose_clock(cw_recorder *recorder, size_t count, const cw_moment *moments, bool open_ended,
                              cw_error *error) {
    const double factor = recorder->panel.units.time_factor,
                 duration = factor * recorder->fields->info.duration;
    if (open_ended && duration > 0) {
        const int exponent = cw_common_exponent(duration);
        recorder->clock = (cw_notation){exponent, (int)fmax(0, exponent + 3 - floor(log10(duration)))};
        return CW_OK;
    }
    CW_SCRATCH(pool);
    double *times;
    CW_ALLOCATE(&pool, times, count, error);
    for (size_t i = 0; i < count; i++) times[i] = factor * moments[i].time;
    recorder->clock = cw_notation_for(count, times);
    return CW_OK;
}

cw_status cw_recorder_start(cw_recorder *recorder, cw_fields *fields, const cw_picture *picture, size_t count,
                            const cw_moment *moments, bool open_ended, cw_error *error) {
    recorder->fields = fields;
    recorder->open_ended = open_ended;
    CW_TRY(cw_panel_new(picture, fields, &recorder->panel, error));
    if (!cw_picture_has_range(picture) || count == 0)
        return CW_FAIL(error, CW_INVALID, "a sequence needs a range and at least one time");
    for (size_t plane = 0; plane < recorder->panel.plane_count; plane++)
        for (cw_role role = CW_COLORS; role < CW_ROLES; role++)
            recorder->exposures[plane][role].plan =
                (cw_exposure_plan){fields, fields->observer, &recorder->panel, plane, role, count, moments};
    return choose_clock(recorder, count, moments, open_ended, error);
}

void cw_recorder_release(cw_recorder *recorder) {
    for (size_t plane = 0; plane < CW_MAX_PLANES; plane++)
        for (cw_role role = CW_COLORS; role < CW_ROLES; role++)
            cw_exposure_release(&recorder->exposures[plane][role]);
}

/* Values are kept in single precision, so a range that is too near its limits becomes their unit. */
static double unit_of(cw_range range) {
    const double size = fmax(fabs(range.low), fabs(range.high));
    return size > 1e-15 && size < 1e15 ? 1 : size;
}

static float to_float(double value) {
    return fabs(value) > 1e30 ? (value > 0 ? 1e30F : -1e30F) : (float)value;
}

static cw_status take_colors(cw_exposure *exposure, cw_shot_kind kind, cw_shot *shot, cw_pane *pane,
                             cw_error *error) {
    const cw_panel *panel = &shot->panel;
    const size_t count = (size_t)panel->columns * (size_t)panel->rows;
    pane->raster.unit = unit_of(panel->scale.range);
    const bool plain = !panel->layers[CW_COLORS].averaged && !panel->function.call &&
                       pane->raster.unit == 1 && !cw_exposure_keeps_phases(exposure);
    if (plain) CW_TRY(cw_exposure_capture(exposure, &shot->moment, &pane->held, error));
    if (plain && kind == CW_SHOT_QUICK) return CW_OK;
    CW_ALLOCATE(&shot->pool, pane->raster.values, count, error);
    if (plain) {
        CW_TRY(cw_capture_floats(pane->held.capture, pane->raster.values, error));
        cw_held_capture_release(&pane->held);
        return CW_OK;
    }
    CW_SCRATCH(pool);
    double *values;
    CW_ALLOCATE(&pool, values, count, error);
    CW_TRY(cw_exposure_take(exposure, &shot->moment, values, error));
    for (size_t i = 0; i < count; i++) pane->raster.values[i] = to_float(values[i] / pane->raster.unit);
    return CW_OK;
}

static cw_status take_flow(cw_exposure *exposure, cw_shot *shot, cw_flow *flow, cw_error *error) {
    const cw_panel *panel = &shot->panel;
    const cw_slice_request request =
        cw_panel_request(panel, &shot->moment, exposure->plan.plane, exposure->plan.role);
    const size_t count = (size_t)request.columns * (size_t)request.rows;
    const double peak = panel->layers[exposure->plan.role].peak;
    *flow = (cw_flow){request.columns, request.rows,
                      request.spacing * panel->columns / (2 * shot->moment.extent), NULL};
    CW_SCRATCH(pool);
    double(*values)[3];
    CW_ALLOCATE(&pool, values, count, error);
    CW_ALLOCATE(&shot->pool, flow->vectors, count, error);
    CW_TRY(cw_exposure_take(exposure, &shot->moment, (double *)values, error));
    for (size_t i = 0; i < count; i++) {
        flow->vectors[i][0] = to_float(cw_dot(values[i], request.u) / peak);
        flow->vectors[i][1] = to_float(-cw_dot(values[i], request.v) / peak);
    }
    return CW_OK;
}

/* The corner farthest from the axis will do for a surface of revolution. */
static void point_on(const cw_surface *surface, double point[3]) {
    double across[3] = {1, 0, 0}, rho = surface->corner_count ? 0 : surface->radius, z = 0;
    if (surface->corner_count)
        cw_cross(surface->axis, fabs(surface->axis[0]) < 0.5 ? (double[]){1, 0, 0} : (double[]){0, 1, 0},
                 across);
    for (size_t i = 0; i < surface->corner_count; i++)
        if (surface->corners[i][0] > rho) {
            rho = surface->corners[i][0];
            z = surface->corners[i][1];
        }
    for (int i = 0; i < 3; i++)
        point[i] = surface->center[i] + rho * across[i] / cw_norm(across) + z * surface->axis[i];
}

/* The medium just outside a surface is that just inside the last one that encloses it. */
static bool lies_in_conductor(const cw_surface *surfaces, size_t index) {
    double point[3];
    point_on(&surfaces[index], point);
    while (index-- > 0)
        if (cw_surface_distance(&surfaces[index], point) < -1e-9 * surfaces[index].radius)
            return surfaces[index].conductor;
    return false;
}

static cw_status copy_surfaces(const cw_fields *fields, cw_shot *shot, cw_error *error) {
    cw_surface *surfaces;
    bool *bounds, any_conductor = false;
    CW_ALLOCATE(&shot->pool, surfaces, fields->surface_count, error);
    CW_ALLOCATE(&shot->pool, bounds, fields->surface_count, error);
    for (size_t i = 0; i < fields->surface_count; i++) {
        cw_surface *surface = &surfaces[i];
        *surface = fields->surfaces[i];
        bounds[i] = surface->conductor != (any_conductor && lies_in_conductor(surfaces, i));
        any_conductor |= surface->conductor;
        if (surface->corner_count == 0) continue;
        double(*corners)[2];
        CW_ALLOCATE(&shot->pool, corners, surface->corner_count, error);
        surface->corners = memcpy(corners, surface->corners, surface->corner_count * sizeof *corners);
    }
    shot->surface_count = fields->surface_count;
    shot->surfaces = surfaces;
    shot->bounds_conductor = bounds;
    return CW_OK;
}

static cw_status take_outlines(const cw_fields *fields, const cw_picture_plane *plane, cw_shot *shot,
                               cw_pane *pane, cw_error *error) {
    const cw_section *found;
    cw_section *cuts;
    CW_TRY(cw_fields_outlines(fields, pane->middle, plane->u, plane->v, &shot->pool, &pane->cut_count, &found,
                              error));
    CW_ALLOCATE(&shot->pool, cuts, pane->cut_count, error);
    for (size_t i = 0; i < pane->cut_count; i++) {
        cuts[i] = found[i];
        cuts[i].surface = shot->surfaces + (found[i].surface - fields->surfaces);
    }
    pane->cuts = cuts;
    return CW_OK;
}

static cw_status take(cw_recorder *recorder, cw_shot_kind kind, cw_shot *shot, cw_error *error) {
    const cw_panel *panel = &shot->panel;
    const char *given = shot->moment.title ? shot->moment.title : "";
    char *title;
    CW_ALLOCATE(&shot->pool, title, strlen(given) + 1, error);
    shot->moment.title = memcpy(title, given, strlen(given) + 1);
    if (kind != CW_SHOT_LABELS && panel->outlines) CW_TRY(copy_surfaces(recorder->fields, shot, error));
    for (size_t plane = 0; plane < panel->plane_count; plane++) {
        cw_pane *pane = &shot->panes[plane];
        cw_exposure *exposures = recorder->exposures[plane];
        cw_panel_middle(panel, &shot->moment, plane, pane->middle);
        if (kind == CW_SHOT_LABELS) continue;
        CW_TRY(take_colors(&exposures[CW_COLORS], kind, shot, pane, error));
        for (cw_role role = CW_STREAMLINES; role < CW_ROLES; role++)
            if (panel->layers[role].name[0])
                CW_TRY(take_flow(&exposures[role], shot, &pane->flows[role], error));
        if (panel->outlines)
            CW_TRY(take_outlines(recorder->fields, &panel->planes[plane], shot, pane, error));
    }
    return CW_OK;
}

cw_status cw_recorder_take(cw_recorder *recorder, const cw_moment *moment, cw_shot_kind kind, cw_shot **shot,
                           cw_error *error) {
    cw_pool pool = {0};
    cw_shot *made;
    *shot = NULL;
    CW_TRY(cw_moment_check(moment, error));
    CW_ALLOCATE(&pool, made, 1, error);
    *made = (cw_shot){.pool = pool,
                      .panel = recorder->panel,
                      .moment = *moment,
                      .clock = recorder->clock,
                      .open_ended = recorder->open_ended};
    const cw_status status = take(recorder, kind, made, error);
    if (status == CW_OK)
        *shot = made;
    else
        cw_shot_free(made);
    return status;
}

void cw_shot_free(cw_shot *shot) {
    if (!shot) return;
    for (size_t plane = 0; plane < CW_MAX_PLANES; plane++) cw_held_capture_release(&shot->panes[plane].held);
    cw_pool pool = shot->pool;
    cw_pool_release(&pool);
}

cw_status cw_shot_raster(const cw_shot *shot, size_t plane, float *room, cw_raster *raster, cw_error *error) {
    const cw_pane *pane = &shot->panes[plane];
    *raster = pane->raster;
    if (raster->values) return CW_OK;
    if (!pane->held.capture) return CW_FAIL(error, CW_INVALID, "a panel has no values to draw");
    raster->values = room;
    return cw_capture_floats(pane->held.capture, room, error);
}

bool cw_shot_is_blank(const cw_shot *shot) {
    const size_t count = (size_t)shot->panel.columns * (size_t)shot->panel.rows;
    for (size_t plane = 0; plane < shot->panel.plane_count; plane++) {
        const cw_raster raster = shot->panes[plane].raster;
        for (size_t i = 0; i < count; i++)
            if (!raster.values || raster.unit * fabsf(raster.values[i]) > shot->panel.scale.blank)
                return false;
    }
    return true;
}
