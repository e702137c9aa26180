/* Anti-aliased shapes, as the fraction of each pixel that they cover.
 *
 * Coordinates are pixels from the picture's top left corner, so pixel (i, j) has its centre at
 * (i + 0.5, j + 0.5). Where shapes overlap, the greater coverage stands. */
#ifndef CW_PICTURES_MASK_H
#define CW_PICTURES_MASK_H

#include "base/pool.h"

#include <stdint.h>

typedef struct {
    int x, y, width, height;
} cw_box;

typedef struct {
    cw_box area;       /* of the picture */
    cw_box clip;       /* drawing stays inside this part of the area */
    uint8_t *coverage; /* [area.height][area.width], from 0 to 255 */
} cw_mask;

/* All points with inner <= distance from (x, y) <= outer. */
typedef struct {
    double x, y, inner, outer;
    double opacity;
    bool sharp_inside; /* no pixel whose centre is inside `inner` is touched */
} cw_ring;

typedef enum {
    CW_MARKER_CIRCLE,
    CW_MARKER_RING,
    CW_MARKER_SQUARE,
    CW_MARKER_DIAMOND,
    CW_MARKER_CROSS,
    CW_MARKER_PLUS
} cw_marker;

/* A pen with round ends. It draws for `dash`, then lifts for `gap`; a gap of 0 is a solid line. */
typedef struct {
    double width, dash, gap;
} cw_pen;

cw_status cw_mask_new(cw_box area, cw_pool *pool, cw_mask *mask, cw_error *error);
void cw_mask_clear(cw_mask *mask);
void cw_mask_clip(cw_mask *mask, cw_box box);

static inline uint8_t *cw_mask_at(const cw_mask *mask, int x, int y) {
    return mask->coverage + (size_t)(y - mask->area.y) * (size_t)mask->area.width +
           (size_t)(x - mask->area.x);
}

void cw_mask_box(cw_mask *mask, cw_box box, uint8_t coverage);

/* A border just outside the box. */
void cw_mask_border(cw_mask *mask, cw_box box, int thickness);
void cw_mask_ring(cw_mask *mask, cw_ring ring);
void cw_mask_marker(cw_mask *mask, cw_marker marker, double x, double y, double radius);

/* Joins `count` points, given as x and y in turn. One that is not finite leaves a gap. */
void cw_mask_path(cw_mask *mask, cw_pen pen, size_t count, const double *points);

#endif
