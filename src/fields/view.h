/* Where a slice's pixels lie. Plane coordinates x, y run along u, v from the point nearest a centre,
 * so that spheres about it cut the plane in circles about (0, 0). */
#ifndef CW_FIELDS_VIEW_H
#define CW_FIELDS_VIEW_H

#include "fields/slice.h"

typedef struct {
    double origin[3];
    double axes[3][3]; /* u, v and the normal */
    double middle[2];  /* x and y of the origin */
    double height;     /* of the plane above the centre, along the normal */
    double spacing;
    int columns, rows;
} cw_view;

/* The points with inner < x^2 + y^2 <= outer; a negative `inner` leaves no hole. */
typedef struct {
    double inner, outer;
} cw_annulus;

/* Columns or rows from `first` up to, but without, `end`. */
typedef struct {
    int first, end;
} cw_span;

typedef struct {
    cw_span columns, rows;
} cw_box;

/* Checks the request's geometry. The centre is the origin of space. */
cw_status cw_view_new(const cw_slice_request *request, cw_view *view, cw_error *error);

/* The same pixels about another centre. */
cw_view cw_view_about(const cw_view *view, const double center[3]);

static inline double cw_view_x(const cw_view *view, double column) {
    return view->middle[0] + (column + 0.5 - 0.5 * view->columns) * view->spacing;
}

static inline double cw_view_y(const cw_view *view, double row) {
    return view->middle[1] + (0.5 * view->rows - row - 0.5) * view->spacing;
}

/* Of a pixel in space. Columns and rows may be fractions. */
static inline double cw_view_coordinate(const cw_view *view, double column, double row, int axis) {
    const double right = (column + 0.5 - 0.5 * view->columns) * view->spacing;
    const double up = (0.5 * view->rows - row - 0.5) * view->spacing;
    return view->origin[axis] + right * view->axes[0][axis] + up * view->axes[1][axis];
}

static inline void cw_view_point(const cw_view *view, double column, double row, double point[3]) {
    for (int axis = 0; axis < 3; axis++) point[axis] = cw_view_coordinate(view, column, row, axis);
}

static inline int cw_span_length(cw_span span) {
    return span.end > span.first ? span.end - span.first : 0;
}

static inline cw_span cw_span_within(cw_span span, cw_span limits) {
    return (cw_span){span.first > limits.first ? span.first : limits.first,
                     span.end < limits.end ? span.end : limits.end};
}

static inline cw_box cw_box_within(cw_box box, cw_box limits) {
    return (cw_box){cw_span_within(box.columns, limits.columns), cw_span_within(box.rows, limits.rows)};
}

static inline int cw_box_area(cw_box box) {
    return cw_span_length(box.columns) * cw_span_length(box.rows);
}

static inline int cw_box_side(cw_box box) {
    const int width = cw_span_length(box.columns), height = cw_span_length(box.rows);
    return width > height ? width : height;
}

/* One of several nearly equal pieces. */
static inline cw_span cw_span_piece(cw_span span, int piece, int pieces) {
    const int length = cw_span_length(span);
    return (cw_span){span.first + length * piece / pieces, span.first + length * (piece + 1) / pieces};
}

/* Halves each side that is longer than `side`. Returns the number of parts. */
int cw_box_split(cw_box box, int side, cw_box parts[4]);

/* Where the plane cuts inner < r <= outer, with the centre for inner = 0. A pixel that is on a sphere up
 * to rounding counts as inside it. */
cw_annulus cw_view_cut(const cw_view *view, double inner, double outer);

/* The least and greatest x^2 + y^2 over the area of a box's pixels. */
cw_annulus cw_view_reach(const cw_view *view, cw_box box);

/* A box that holds all the pixels of an annulus. */
cw_box cw_view_bounds(const cw_view *view, cw_annulus annulus);

/* The pixels of a row in an annulus, left and right of its hole; either may be empty. Annuli that share an
 * edge share no pixel and miss none. */
void cw_view_spans(const cw_view *view, cw_annulus annulus, int row, cw_span spans[2]);

#endif
