/* Where a slice's pixels lie. */
#include "fields/view.h"

#include "numerics/vector.h"

#include <float.h>
#include <string.h>

#define ROUNDING (16 * DBL_EPSILON)

static cw_status check_request(const cw_slice_request *request, cw_error *error) {
    if (request->columns < 1 || request->rows < 1)
        return CW_FAIL(error, CW_INVALID, "a slice needs at least one column and one row");
    if (request->columns > CW_MAX_SLICE_SIZE || request->rows > CW_MAX_SLICE_SIZE)
        return CW_FAIL(error, CW_LIMIT, "a slice of %d x %d pixels is past the limit of %d a side",
                       request->columns, request->rows, CW_MAX_SLICE_SIZE);
    const double reach = cw_norm(request->origin) + request->spacing * CW_MAX_SLICE_SIZE;
    if (!(request->spacing >= DBL_MIN && isfinite(reach * reach)))
        return CW_FAIL(error, CW_INVALID, "a slice needs a finite origin and a finite extent above 0");
    const double *u = request->u, *v = request->v;
    if (!(fabs(cw_dot(u, u) - 1) + fabs(cw_dot(v, v) - 1) + fabs(cw_dot(u, v)) < 1e-12))
        return CW_FAIL(error, CW_INVALID, "a slice's u and v must be perpendicular unit vectors");
    return CW_OK;
}

cw_status cw_view_new(const cw_slice_request *request, cw_view *view, cw_error *error) {
    CW_TRY(check_request(request, error));
    *view = (cw_view){.spacing = request->spacing, .columns = request->columns, .rows = request->rows};
    memcpy(view->origin, request->origin, sizeof view->origin);
    memcpy(view->axes[0], request->u, sizeof request->u);
    memcpy(view->axes[1], request->v, sizeof request->v);
    cw_cross(request->u, request->v, view->axes[2]);
    *view = cw_view_about(view, (double[3]){0});
    return CW_OK;
}

cw_view cw_view_about(const cw_view *view, const double center[3]) {
    cw_view moved = *view;
    double offset[3];
    for (int i = 0; i < 3; i++) offset[i] = view->origin[i] - center[i];
    for (int i = 0; i < 2; i++) moved.middle[i] = cw_dot(offset, view->axes[i]);
    const double height = cw_dot(offset, view->axes[2]);
    moved.height = fabs(height) > ROUNDING * (cw_norm(view->origin) + cw_norm(center)) ? height : 0;
    return moved;
}

int cw_box_split(cw_box box, int side, cw_box parts[4]) {
    const int across = cw_span_length(box.columns) > side ? 2 : 1,
              down = cw_span_length(box.rows) > side ? 2 : 1;
    for (int i = 0; i < across * down; i++)
        parts[i] = (cw_box){cw_span_piece(box.columns, i % across, across),
                            cw_span_piece(box.rows, i / across, down)};
    return across * down;
}

cw_annulus cw_view_cut(const cw_view *view, double inner, double outer) {
    const double lift = view->height * view->height;
    return (cw_annulus){inner > 0 ? inner * inner * (1 + ROUNDING) - lift : -INFINITY,
                        outer * outer * (1 + ROUNDING) - lift};
}

cw_annulus cw_view_reach(const cw_view *view, cw_box box) {
    const double left = cw_view_x(view, box.columns.first - 0.5), top = cw_view_y(view, box.rows.first - 0.5);
    const double right = cw_view_x(view, box.columns.end - 0.5), bottom = cw_view_y(view, box.rows.end - 0.5);
    const double near_x = fmax(0, fmax(left, -right)), near_y = fmax(0, fmax(bottom, -top));
    const double far_x = fmax(-left, right), far_y = fmax(-bottom, top);
    return (cw_annulus){near_x * near_x + near_y * near_y, far_x * far_x + far_y * far_y};
}

static int clamped(double index, int count) {
    return index > 0 ? (index < count ? (int)index : count) : 0;
}

/* Of `count` pixels whose middle is at `middle`, those at most sqrt(square) from 0. */
static inline cw_span chord(double square, double middle, double spacing, int count) {
    if (square < 0) return (cw_span){0, 0};
    const double half = sqrt(square), centre = 0.5 * (count - 1), density = 1 / spacing;
    return (cw_span){count - clamped((half + middle) * density + centre + 1, count),
                     clamped((half - middle) * density + centre + 1, count)};
}

cw_box cw_view_bounds(const cw_view *view, cw_annulus annulus) {
    const double square = annulus.outer * (1 + ROUNDING);
    return (cw_box){chord(square, view->middle[0], view->spacing, view->columns),
                    chord(square, -view->middle[1], view->spacing, view->rows)};
}

void cw_view_spans(const cw_view *view, cw_annulus annulus, int row, cw_span spans[2]) {
    const double y = cw_view_y(view, row);
    const cw_span disc = chord(annulus.outer - y * y, view->middle[0], view->spacing, view->columns);
    const cw_span hole = chord(annulus.inner - y * y, view->middle[0], view->spacing, view->columns);
    const bool pierced = hole.end > hole.first;
    spans[0] = (cw_span){disc.first, pierced ? hole.first : disc.end};
    spans[1] = (cw_span){pierced ? hole.end : disc.end, disc.end};
}
