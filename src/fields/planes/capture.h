/* What the files behind slice.h share.
 *
 * A capture holds each of a quantity's channels as series:
 *
 *     bands   the stepped field on annuli within one element, Fourier in angle and Chebyshev in radius
 *     tiles   the closed forms on rectangles, Chebyshev in both directions
 *
 * Both are split until their last terms are negligible. Nothing is carried from one capture to the next. */
#ifndef CW_FIELDS_PLANES_CAPTURE_H
#define CW_FIELDS_PLANES_CAPTURE_H

#include "fields/quantity.h"
#include "fields/view.h"
#include "harmonics/harmonics.h"
#include "radial/fields/modes.h"

enum {
    CW_TERMS = 16,    /* of each Chebyshev series */
    CW_MAX_TILE = 256 /* pixels a side */
};

struct cw_slice {
    cw_pool pool;
    cw_slice_request request;
    cw_view view;
    cw_channels channels;
    cw_info info;
    const cw_expansion *expansion; /* this and `modes` live as long as the simulation */
    const cw_mode *modes;          /* in the view's axes */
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
    int order_count;
    double size; /* the sum of the amplitudes */
    double tail; /* estimates the error in radius */
} cw_series;

typedef struct {
    cw_pool pool;
    size_t element;
    cw_annulus annulus;
    double inner, outer; /* the distances from (0, 0) that map to -1 and 1 */
    double parent_tails[CW_MAX_CHANNELS];
    cw_series series[CW_MAX_CHANNELS];
} cw_band;

typedef struct cw_tile {
    const struct cw_tile *next;
    cw_patch box;
    cw_annulus annulus; /* it adds to these of its pixels only */
    bool sampled;
    double *data; /* [channel][row][column] if sampled, else [channel][term down][term across] */
    double size;  /* bounds the series */
} cw_tile;

struct cw_capture {
    cw_pool pool;
    const cw_slice *slice;
    double time;
    double allowed[CW_MAX_CHANNELS]; /* the error that each approximation may add */
    cw_annulus ball;
    size_t band_count;
    cw_band *bands; /* outwards */
    const cw_tile *tiles;
    struct {
        bool in_view;
        int column, row;
        double channels[CW_MAX_CHANNELS];
    } centre; /* the pixel at the ball's centre, sampled */
};

/* ---- band.c ---- */

/* Fills the series of a band whose place is set. */
cw_status cw_band_fill(const cw_slice *slice, const cw_simulation *simulation, cw_band *band,
                       cw_error *error);

/* Adds the field channels at one point. */
void cw_band_add(const cw_slice *slice, const cw_band *band, double x, double y, double *channels);

/* ---- tile.c ---- */

/* The field channels of the closed forms, as [channel][point], with the weights that they have in an
 * element. `work` holds 3 numbers a point. */
cw_status cw_closed_channels(const cw_capture *capture, size_t element, size_t count, const double *points,
                             double *work, double *channels, cw_error *error);

cw_status cw_capture_tiles(cw_capture *capture, cw_error *error);

#endif
