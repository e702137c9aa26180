/* Setting the stage for a view in perspective, and marking its axes and its scale. The z axis points up. */
#include "pictures/perspective.h"

#include "numerics/vector.h"
#include "pictures/axes.h"
#include "pictures/overlay.h"
#include "pictures/rays.h"

#include <stdio.h>
#include <string.h>

static const double USUAL_DISTANCE = 6; /* extents */
static const double FILL = 0.98;        /* of the picture, from the usual distance */

enum { TURNS = 32 }; /* azimuths at which the fit is tried */

static void aim(double azimuth, double elevation, double distance, cw_stage *stage) {
    const double right[3] = {-sin(azimuth), cos(azimuth), 0};
    const double backward[3] = {cos(elevation) * cos(azimuth), cos(elevation) * sin(azimuth), sin(elevation)};
    memcpy(stage->right, right, sizeof right);
    memcpy(stage->backward, backward, sizeof backward);
    cw_cross(backward, right, stage->up);
    for (int i = 0; i < 3; i++) stage->eye[i] = distance * backward[i];
}

/* Shortens the focal length until the point, a radius from the vertical and at a height, stays in the picture
 * at every azimuth. So the scale does not change as the camera goes round. */
static void keep_in_view(double radius, double height, double distance, cw_stage *stage) {
    const cw_panel *panel = &stage->shot->panel;
    const double elevation = stage->shot->moment.camera.elevation, cosine = cos(elevation),
                 sine = sin(elevation);
    for (int turn = 0; turn < TURNS; turn++) {
        const double ahead = radius * cos(2 * CW_PI * turn / TURNS),
                     aside = radius * sin(2 * CW_PI * turn / TURNS);
        const double depth = distance - ahead * cosine - height * sine, up = height * cosine - ahead * sine;
        stage->focal =
            fmin(stage->focal, FILL * depth / 2 / fmax(fabs(aside) / panel->width, fabs(up) / panel->height));
    }
}

static void fit_planes(double distance, cw_stage *stage) {
    const cw_shot *shot = stage->shot;
    const double extent = shot->moment.extent;
    for (const cw_stage_plane *plane = stage->planes; plane < stage->planes + shot->panel.plane_count;
         plane++)
        for (int turn = 0; turn < TURNS; turn++) {
            const double a = cos(2 * CW_PI * turn / TURNS), b = sin(2 * CW_PI * turn / TURNS),
                         side = fmax(fabs(a), fabs(b));
            double point[3];
            for (int i = 0; i < 3; i++)
                point[i] = stage->target[i] +
                           extent * (plane->middle[i] + (a * plane->u[i] + b * plane->v[i]) / side);
            const double shrink = fmin(1, shot->panel.ball / cw_norm(point));
            for (int i = 0; i < 3; i++) point[i] = (shrink * point[i] - stage->target[i]) / extent;
            keep_in_view(hypot(point[0], point[1]), point[2], distance, stage);
        }
}

static void set_stage(const cw_shot *shot, cw_stage *stage) {
    const cw_panel *panel = &shot->panel;
    const cw_camera camera = shot->moment.camera;
    const double extent = shot->moment.extent;
    *stage = (cw_stage){.shot = shot, .focal = INFINITY};
    for (size_t k = 0; k < panel->plane_count; k++)
        for (int i = 0; i < 3; i++) stage->target[i] += shot->panes[k].middle[i] / (double)panel->plane_count;
    double usual = USUAL_DISTANCE;
    for (size_t k = 0; k < panel->plane_count; k++) {
        cw_stage_plane *plane = &stage->planes[k];
        for (int i = 0; i < 3; i++) plane->middle[i] = (shot->panes[k].middle[i] - stage->target[i]) / extent;
        memcpy(plane->u, panel->planes[k].u, sizeof plane->u);
        memcpy(plane->v, panel->planes[k].v, sizeof plane->v);
        cw_cross(plane->u, plane->v, plane->normal);
        usual = fmax(usual, USUAL_DISTANCE * cw_norm(plane->middle));
    }
    aim(camera.azimuth, camera.elevation, camera.distance > 0 ? camera.distance / extent : usual, stage);
    fit_planes(usual, stage);
    for (const cw_surface *surface = shot->surfaces; surface < shot->surfaces + shot->surface_count;
         surface++) {
        const double rise = fabs(surface->center[2] - stage->target[2]) + surface->radius;
        keep_in_view(0, fmin(1, rise / extent), usual, stage);
    }
}

static cw_status paint_texture(const cw_shot *shot, size_t plane, float *room, cw_pool *pool,
                               cw_image *texture, unsigned *found, cw_error *error) {
    const cw_box box = {0, 0, shot->panel.columns, shot->panel.rows};
    cw_scale scale = shot->panel.scale;
    scale.theme = CW_THEME_TRANSPARENT;
    __attribute__((cleanup(cw_canvas_close))) cw_canvas ink = {0};
    cw_painting painting;
    cw_raster raster;
    CW_TRY(cw_canvas_open(&ink, CW_FORMAT_PNG, box.width, box.height, NULL, error));
    CW_TRY(cw_draw_overlay(&ink, shot, plane, box, error));
    CW_TRY(cw_canvas_check(&ink, error));
    CW_TRY(cw_painting_new(CW_IMAGE_RGBA, box.width, box.height, &scale, pool, &painting, error));
    painting.ink = cw_canvas_pixels(&ink);
    *texture = painting.image;
    CW_TRY(cw_shot_raster(shot, plane, room, &raster, error));
    return cw_paint(&painting, &scale, box, raster, found, error);
}

static void draw_triad(cw_canvas *canvas, const cw_stage *stage, cw_box box, cw_type type) {
    const double arm = 1.7 * type.em, reach = arm + 0.55 * type.em, inset = reach + 0.5 * type.em;
    const double x = box.x + inset, y = box.y + box.height - inset;
    for (int axis = 0; axis < 3; axis++) {
        const double dx = stage->right[axis], dy = -stage->up[axis], length = hypot(dx, dy);
        if (length < 0.15) continue; /* it points at the camera */
        const double label = arm + (reach - arm) / length, unit[3] = {axis == 0, axis == 1, axis == 2};
        cw_canvas_path(canvas, (cw_pen){.width = type.em / 13}, 2,
                       (double[]){x, y, x + arm * dx, y + arm * dy});
        cw_text_draw(canvas, type, cw_axis_name(unit, ""),
                     (cw_anchor){x + label * dx, y + label * dy, 0.5, false});
    }
}

/* A round length, true at the depth of the target. */
static void draw_scale(cw_canvas *canvas, const cw_stage *stage, cw_box box, cw_type type) {
    const cw_units *units = &stage->shot->panel.units;
    const double density =
        stage->focal / cw_norm(stage->eye) / stage->shot->moment.extent / units->length_factor;
    const double most = fmin(6 * type.em, box.width / 4.0) / density, decade = pow(10, floor(log10(most)));
    if (!(most > 1e-280 && most < 1e280)) return;
    const double length = decade * (most >= 5 * decade ? 5 : most >= 2 * decade ? 2 : 1);
    const double right = box.x + box.width - 0.5 * type.em, y = box.y + box.height - 0.6 * type.em;
    char text[sizeof(cw_numeral) + sizeof units->length + 1];
    (void)snprintf(text, sizeof text, "%s%s%s", cw_numeral_full(length, cw_notation_for(1, &length)).text,
                   units->length[0] ? " " : "", units->length);
    cw_canvas_path(canvas, (cw_pen){.width = type.em / 8}, 2,
                   (double[]){right - length * density, y, right, y});
    cw_text_draw(canvas, type, text, (cw_anchor){right, y - 0.8 * type.em, 1, false});
}

cw_status cw_draw_perspective(cw_canvas *canvas, const cw_shot *shot, cw_box box, cw_type type, float *room,
                              unsigned *found, cw_error *error) {
    CW_SCRATCH(pool);
    cw_stage *stage;
    cw_image image;
    CW_ALLOCATE(&pool, stage, 1, error);
    set_stage(shot, stage);
    for (size_t plane = 0; plane < shot->panel.plane_count; plane++)
        CW_TRY(paint_texture(shot, plane, room, &pool, &stage->planes[plane].texture, found, error));
    CW_TRY(cw_image_new(CW_IMAGE_RGBA, box.width, box.height, &pool, &image, error));
    CW_TRY(cw_cast_rays(stage, &image, error));
    cw_canvas_image(canvas, &image, box.x, box.y);
    if (shot->panel.bare || fmin(box.width, box.height) < 12 * type.em) return CW_OK;
    cw_canvas_color(canvas, cw_theme_ink(shot->panel.scale.theme), 1);
    type.em *= 0.85;
    draw_triad(canvas, stage, box, type);
    draw_scale(canvas, stage, box, type);
    return CW_OK;
}
