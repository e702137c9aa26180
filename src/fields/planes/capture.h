/* What the files behind slice.h share.
 *
 *     channel   one Cartesian component of a field; a quantity is made from up to twelve
 *     area      the pixels of one region
 *     block     a rectangle of pixels that are worked on together
 *
 * A capture holds each channel of each area as series:
 *
 *     annuli    a multipole sum between two circles about its centre: Fourier in angle, Chebyshev in radius
 *     tiles     the direct term on boxes within a block: Chebyshev in both directions, or pixel by pixel
 *
 * Both are split until their last terms are negligible. Nothing is carried from one capture to the next. */
#ifndef CW_FIELDS_PLANES_CAPTURE_H
#define CW_FIELDS_PLANES_CAPTURE_H

#include "fields/quantity.h"
#include "fields/regions.h"
#include "fields/tuning.h"
#include "fields/view.h"

_Static_assert((int)CW_TERMS == (int)CW_RADII, "an annulus asks for the profiles on all its circles at once");

/* A sum's modes in the view's axes, and for each a bound on its field where its profiles are 1. */
typedef struct {
    const cw_mode *modes;
    const double *bounds;
} cw_turned_modes;

typedef struct {
    const cw_multipole_sum *sum;
    cw_view view; /* about the sum's centre */
    cw_turned_modes turned;
    const bool *at_surface; /* for each panel, whether its inner edge is one */
} cw_sum_in_view;

typedef struct {
    const cw_region *region;
    cw_view view; /* about the region's centre */
    cw_annulus annulus;
    cw_box bounds;
    size_t sum_count;
    cw_sum_in_view *sums;
} cw_area;

/* `fields`, and the regions and sums, may be read only while a capture is taken. */
struct cw_slice {
    cw_pool pool;
    cw_slice_request request;
    cw_view view;
    cw_channels channels;
    const cw_fields *fields;
    cw_vector_choice vector;
    cw_annulus outside; /* the ball, about the origin */
    size_t area_count;
    cw_area *areas; /* of the regions in view, in their order */
    const cw_harmonics *harmonics;
    double nodes[CW_TERMS];              /* Chebyshev points, ascending within (-1, 1) */
    double to_terms[CW_TERMS][CW_TERMS]; /* [node][term]: from values to a series */
};

typedef struct {
    double cosine[CW_TERMS], sine[CW_TERMS];
} cw_order;

typedef struct {
    cw_order *orders;
    double *amplitudes; /* the largest of each order */
    int order_count;    /* 0 where the sum is negligible */
    double size;        /* the sum of the amplitudes */
    double tail;        /* estimates the error in radius */
} cw_series;

typedef struct {
    cw_pool pool;
    size_t panel;
    cw_annulus pixels;
    double inner, outer; /* the distances from (0, 0) that map to -1 and 1 */
    bool filled;
    bool smooth; /* it continues the annulus before it smoothly */
    double parent_tails[CW_MAX_CHANNELS];
    cw_series series[CW_MAX_CHANNELS];
} cw_annulus_series;

typedef struct {
    const cw_sum_in_view *source;
    size_t count;
    cw_annulus_series *annuli; /* outwards */
} cw_polar_sum;

/* On a coarse mesh a sum's limit at its centre depends on the direction, which no series can follow. So a
 * pixel there is sampled. */
typedef struct {
    bool in_view;
    int column, row;
    double channels[CW_MAX_CHANNELS];
} cw_centre_pixel;

typedef struct {
    size_t sum_count;
    cw_polar_sum *sums;
    bool by_points; /* the sums would need too many annuli, and are part of the tiles */
    cw_centre_pixel centre;
} cw_area_series;

typedef struct cw_tile {
    struct cw_tile *next; /* in its block, by ascending area */
    size_t area;
    cw_box box;
    bool sampled;
    double *data; /* [channel][row][column] if sampled, else [channel][term down][term across] */
    double size;  /* bounds the series */
} cw_tile;

typedef struct {
    cw_pool pool;
    cw_box box;
    size_t first_area; /* those before it are hidden */
    cw_tile *first, *last;
} cw_block;

struct cw_capture {
    cw_pool pool;
    const cw_slice *slice;
    double allowed[CW_MAX_CHANNELS]; /* the error that each approximation may add */
    double smooth_width;             /* over which one series can follow a wave in the background */
    cw_area_series *areas;
    size_t block_count;
    cw_block *blocks;
    int block_side; /* no block is larger */
};

/* Whether the area may have pixels in a box, and whether it has all of them. */
bool cw_area_meets(const cw_area *area, cw_box box);
bool cw_area_covers(const cw_area *area, cw_box box);

/* The slice's field of that index, with a sixteenth of the error allowed as its own. */
cw_field_choice cw_capture_choice(const cw_capture *capture, int field);

/* Fills the series of an annulus whose place is set. `room` has space for the sum's modes. */
cw_status cw_annulus_fill(const cw_capture *capture, const cw_region *region, const cw_sum_in_view *source,
                          cw_mode_profiles *room, cw_annulus_series *annulus, cw_error *error);

/* The column or row of a node of a series whose ends are the outer edges of a span's pixels. */
static inline double cw_node_within(const cw_slice *slice, cw_span span, int node) {
    return span.first - 0.5 + 0.5 * (1 + slice->nodes[node]) * cw_span_length(span);
}

/* Turns samples at a box's nodes into series, in place. Returns a bound on their values, or NaN if their last
 * terms exceed the error allowed. */
double cw_tile_fit(const cw_capture *capture, double *terms);

/* Each fills its part of a capture whose errors are set; the annuli come first. */
cw_status cw_capture_annuli(cw_capture *capture, cw_error *error);
cw_status cw_capture_tiles(cw_capture *capture, cw_error *error);

#endif
