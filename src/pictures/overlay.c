/* The lines that lie over a field's colours. Each has a halo of the opposite shade, so that it shows on any
 * colour. They are drawn in pixels from the middle of the pane, with y down. */
#include "pictures/overlay.h"

#include "numerics/vector.h"
#include "pictures/streamlines.h"

static const double CONDUCTOR_OPACITY = 0.3, FAINT_OPACITY = 0.35, FLOW_HALO_OPACITY = 0.45,
                    FLOW_OPACITY = 0.9;

/* Cairo's coordinates are fixed-point numbers, so a curve is kept within this many pixels of the middle. */
static const double FARTHEST = 16384;

typedef struct {
    cw_canvas *canvas;
    const cw_shot *shot;
    const cw_pane *pane;
    double density; /* pixels in a unit of length */
    double width;   /* of an outline */
    double halo;    /* on each side of a line */
} overlay;

/* ---- Outlines ---- */

/* Of a huge circle, only the piece that passes the view: a parabola, closed far away on the inside. */
static void add_huge_circle(cairo_t *cairo, double x, double y, double radius) {
    const double distance = hypot(x, y), gap = fmax(fmin(distance - radius, FARTHEST), -FARTHEST),
                 half = FARTHEST / 2;
    const double sag = half * half / (2 * radius);
    cairo_save(cairo);
    cairo_rotate(cairo, atan2(y, x));
    cairo_move_to(cairo, gap + sag, -half);
    cairo_curve_to(cairo, gap - sag / 3, -half / 3, gap - sag / 3, half / 3, gap + sag, half);
    cairo_line_to(cairo, 2 * FARTHEST, half);
    cairo_line_to(cairo, 2 * FARTHEST, -half);
    cairo_close_path(cairo);
    cairo_restore(cairo);
}

static void add_circle(cairo_t *cairo, double x, double y, double radius) {
    if (!(hypot(x, y) - radius < FARTHEST)) return;
    if (radius > 32 * FARTHEST) {
        add_huge_circle(cairo, x, y, radius);
        return;
    }
    cairo_new_sub_path(cairo);
    cairo_arc(cairo, x, y, radius, 0, 2 * CW_PI);
    cairo_close_path(cairo);
}

static double held_near(double pixels) {
    return fmax(fmin(pixels, 64 * FARTHEST), -64 * FARTHEST);
}

static void add_cut(const overlay *job, const cw_section *cut) {
    cairo_t *cairo = job->canvas->cairo;
    if (cut->point_count == 0) {
        add_circle(cairo, job->density * cut->center[0], -job->density * cut->center[1],
                   job->density * cut->radius);
        return;
    }
    cairo_new_sub_path(cairo);
    for (size_t i = 0; i < cut->point_count; i++)
        cairo_line_to(cairo, held_near(job->density * cut->points[i][0]),
                      held_near(-job->density * cut->points[i][1]));
    cairo_close_path(cairo);
}

static void shade_conductors(const overlay *job) {
    for (const cw_section *cut = job->pane->cuts; cut < job->pane->cuts + job->pane->cut_count; cut++)
        if (job->shot->bounds_conductor[cut->surface - job->shot->surfaces]) add_cut(job, cut);
    cw_canvas_color(job->canvas, cw_scale_ink(&job->shot->panel.scale, false), CONDUCTOR_OPACITY);
    cairo_set_fill_rule(job->canvas->cairo, CAIRO_FILL_RULE_EVEN_ODD);
    cairo_fill(job->canvas->cairo);
    cairo_set_fill_rule(job->canvas->cairo, CAIRO_FILL_RULE_WINDING);
}

static void stroke_cut(const overlay *job, const cw_section *cut, bool halo, double opacity) {
    add_cut(job, cut);
    cw_canvas_color(job->canvas, cw_scale_ink(&job->shot->panel.scale, halo), opacity);
    cairo_set_line_width(job->canvas->cairo, job->width + (halo ? 2 * job->halo : 0));
    cairo_stroke(job->canvas->cairo);
}

static bool are_concentric(const cw_section *a, const cw_section *b) {
    return a->point_count + b->point_count == 0 && a->center[0] == b->center[0] &&
           a->center[1] == b->center[1];
}

/* The inner layers of a stack must not hide the field: they are thinned out, and if there are many, faint. */
static void draw_stack(const overlay *job, const cw_section *cuts, size_t count, bool halo) {
    double drawn = INFINITY;
    for (size_t i = 0; i < count; i++) {
        const bool inner = i > 0 && i + 1 < count, faint = inner && count > 4;
        if (inner && job->density * fabs(cuts[i].radius - drawn) < 5 * job->width) continue;
        drawn = cuts[i].radius;
        if (!halo || !faint)
            stroke_cut(job, &cuts[i], halo, halo ? CW_HALO_OPACITY : faint ? FAINT_OPACITY : 1);
    }
}

static void draw_ball(const overlay *job, size_t plane) {
    const cw_panel *panel = &job->shot->panel;
    const double *middle = job->pane->middle, *u = panel->planes[plane].u, *v = panel->planes[plane].v;
    double normal[3];
    cw_cross(u, v, normal);
    const double height = fabs(cw_dot(middle, normal));
    if (!isfinite(panel->ball) || height >= panel->ball) return;
    const double radius = job->density * sqrt(panel->ball - height) * sqrt(panel->ball + height);
    add_circle(job->canvas->cairo, -job->density * cw_dot(middle, u), job->density * cw_dot(middle, v),
               radius);
    cw_canvas_color(job->canvas, (cw_color){128, 128, 128}, 1);
    cairo_set_line_width(job->canvas->cairo, job->width);
    cairo_stroke(job->canvas->cairo);
}

static void draw_outlines(const overlay *job) {
    const cw_section *cuts = job->pane->cuts;
    for (int pass = 0; pass < 2; pass++)
        for (size_t first = 0, end; first < job->pane->cut_count; first = end) {
            for (end = first + 1; end < job->pane->cut_count && are_concentric(cuts + first, cuts + end);)
                end++;
            draw_stack(job, cuts + first, end - first, pass == 0);
        }
}

/* ---- Streamlines and arrows ---- */

static void set_flow_ink(const overlay *job, bool halo) {
    cw_canvas_color(job->canvas, cw_scale_ink(&job->shot->panel.scale, halo),
                    halo ? FLOW_HALO_OPACITY : FLOW_OPACITY);
}

/* A head of this length about (x, y), along the unit vector (dx, dy). */
static void add_head(cairo_t *cairo, double x, double y, double dx, double dy, double length) {
    const double back = 0.5 * length, side = 0.36 * length;
    cairo_move_to(cairo, x + back * dx, y + back * dy);
    cairo_line_to(cairo, x - back * dx + side * dy, y - back * dy - side * dx);
    cairo_line_to(cairo, x - 0.55 * back * dx, y - 0.55 * back * dy);
    cairo_line_to(cairo, x - back * dx - side * dy, y - back * dy + side * dx);
    cairo_close_path(cairo);
}

/* As a ribbon, since its width varies: along one edge and back along the other. */
static void add_streamline(const overlay *job, const cw_streamline *line, bool halo) {
    cairo_t *cairo = job->canvas->cairo;
    const double half = 0.5 * job->width + (halo ? 0.8 * job->halo : 0),
                 head = 6.5 * job->width + (halo ? 3 * job->halo : 0);
    cairo_new_sub_path(cairo);
    for (size_t i = 0; i < 2 * line->count; i++) {
        const cw_line_point *point = &line->points[i < line->count ? i : 2 * line->count - 1 - i];
        const double side = (i < line->count ? -half : half) * point->weight;
        cairo_line_to(cairo, point->x + side * point->dy, point->y - side * point->dx);
    }
    cairo_close_path(cairo);
    for (const cw_line_point *point = line->points; point < line->points + line->count; point++)
        if (point->headed && point->weight > 0)
            add_head(cairo, point->x, point->y, point->dx, point->dy, head * point->weight);
}

static cw_status draw_streamlines(const overlay *job, cw_error *error) {
    CW_SCRATCH(pool);
    const cw_streamline *lines;
    CW_TRY(cw_trace_streamlines(&job->shot->panel, &job->pane->flows[CW_STREAMLINES], &pool, &lines, error));
    for (int pass = 0; pass < 2; pass++) {
        set_flow_ink(job, pass == 0);
        for (const cw_streamline *line = lines; line; line = line->next) {
            add_streamline(job, line, pass == 0);
            cairo_fill(job->canvas->cairo);
        }
    }
    return CW_OK;
}

/* Its length goes with the field up to the peak, and a short one shrinks as a whole. */
static void draw_arrow(const overlay *job, double x, double y, const float vector[2], double pitch) {
    cairo_t *cairo = job->canvas->cairo;
    const double size = hypot((double)vector[0], (double)vector[1]), length = 0.9 * pitch * fmin(size, 1);
    if (!(size > 0.03)) return;
    const double bulk = fmin(1, 2.2 * size), head = 0.34 * pitch * bulk, wing = 0.42 * head,
                 shaft = 0.1 * head;
    const double neck = length / 2 - 0.8 * head;
    const double corners[][2] = {
        {-length / 2, shaft},       {neck, shaft},  {length / 2 - head, wing}, {length / 2, 0},
        {length / 2 - head, -wing}, {neck, -shaft}, {-length / 2, -shaft}};
    for (size_t i = 0; i < sizeof corners / sizeof *corners; i++)
        cairo_line_to(cairo, x + (corners[i][0] * vector[0] - corners[i][1] * vector[1]) / size,
                      y + (corners[i][0] * vector[1] + corners[i][1] * vector[0]) / size);
    cairo_close_path(cairo);
    set_flow_ink(job, true);
    cairo_set_line_width(cairo, 2 * job->halo * bulk);
    cairo_stroke_preserve(cairo);
    set_flow_ink(job, false);
    cairo_fill(cairo);
}

static void draw_arrows(const overlay *job) {
    const cw_flow *flow = &job->pane->flows[CW_ARROWS];
    for (int row = 0; row < flow->rows; row++)
        for (int column = 0; column < flow->columns; column++)
            draw_arrow(job, (column + 0.5 - flow->columns / 2.0) * flow->pitch,
                       (row + 0.5 - flow->rows / 2.0) * flow->pitch,
                       flow->vectors[row * flow->columns + column], flow->pitch);
}

cw_status cw_draw_overlay(cw_canvas *canvas, const cw_shot *shot, size_t plane, cw_box box, cw_error *error) {
    const double width =
        fmax(1.15, (shot->panel.perspective ? 1.4 : 1) * (0.4 + cw_panel_side(&shot->panel) / 800));
    const overlay job = {canvas, shot,       &shot->panes[plane], box.width / (2 * shot->moment.extent),
                         width,  0.8 * width};
    cw_status status = CW_OK;
    cw_canvas_clip(canvas, box);
    cairo_translate(canvas->cairo, box.x + box.width / 2.0, box.y + box.height / 2.0);
    if (shot->panel.outlines) shade_conductors(&job);
    if (job.pane->flows[CW_STREAMLINES].vectors) status = draw_streamlines(&job, error);
    if (shot->panel.outlines) draw_outlines(&job);
    if (shot->panel.outlines) draw_ball(&job, plane);
    if (job.pane->flows[CW_ARROWS].vectors) draw_arrows(&job);
    cairo_restore(canvas->cairo);
    return status;
}

/* ---- Contours, by marching squares ---- */

/* `levels` are at the corners of the unit square from (x, y), clockwise. */
static void add_crossings(cairo_t *cairo, const double levels[4], int level, double x, double y) {
    static const double corners[5][2] = {{0, 0}, {1, 0}, {1, 1}, {0, 1}, {0, 0}};
    for (int side = 0, found = 0; side < 4; side++) {
        const double from = levels[side] - level, to = levels[(side + 1) % 4] - level;
        if ((from < 0) == (to < 0)) continue;
        const double share = from / (from - to), *a = corners[side], *b = corners[side + 1];
        (found++ % 2 ? cairo_line_to : cairo_move_to)(cairo, x + a[0] + share * (b[0] - a[0]),
                                                      y + a[1] + share * (b[1] - a[1]));
    }
}

void cw_draw_contours(cw_canvas *canvas, const cw_scale *scale, cw_box box, cw_raster raster) {
    cw_canvas_color(canvas, cw_scale_ink(scale, false), CW_CONTOUR_OPACITY);
    cairo_save(canvas->cairo);
    cairo_set_line_width(canvas->cairo, 0.7 * scale->line_width);
    cairo_set_line_cap(canvas->cairo, CAIRO_LINE_CAP_BUTT);
    for (int row = 0; row + 1 < box.height; row++) {
        for (int column = 0; column + 1 < box.width; column++) {
            const float *above = raster.values + (size_t)row * (size_t)box.width + column,
                        *below = above + box.width;
            double levels[4] = {above[0], above[1], below[1], below[0]}, least = INFINITY, most = -INFINITY,
                   sum = 0;
            for (int i = 0; i < 4; i++) {
                const double value = raster.unit * (scale->range.logarithmic ? fabs(levels[i]) : levels[i]);
                sum += levels[i] = scale->line_bands * cw_range_fraction(scale->range, value);
                least = fmin(least, levels[i]);
                most = fmax(most, levels[i]);
            }
            if (!isfinite(sum) || most - least > 2)
                continue; /* a jump, or lines that would merge into black */
            for (int level = (int)fmin(fmax(1, ceil(least)), scale->line_bands);
                 level <= most && level < scale->line_bands; level++)
                add_crossings(canvas->cairo, levels, level, box.x + column + 0.5, box.y + row + 0.5);
        }
        if (row % 16 == 0) cairo_stroke(canvas->cairo); /* readers limit the length of a path */
    }
    cairo_stroke(canvas->cairo);
    cairo_restore(canvas->cairo);
}
