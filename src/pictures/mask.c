/* Anti-aliased shapes. A pixel whose centre is d inside a shape's edge is covered by d + 1/2. */
#include "pictures/mask.h"

#include <math.h>
#include <string.h>

typedef struct {
    int first, end;
} span;

typedef struct {
    double x, y;
} point;

cw_status cw_mask_new(cw_box area, cw_pool *pool, cw_mask *mask, cw_error *error) {
    *mask = (cw_mask){.area = area, .clip = area};
    CW_ALLOCATE(pool, mask->coverage, (size_t)area.width * (size_t)area.height, error);
    return CW_OK;
}

void cw_mask_clear(cw_mask *mask) {
    memset(mask->coverage, 0, (size_t)mask->area.width * (size_t)mask->area.height);
}

/* The pixels that reach into [low, high], among the `count` from `first` on. */
static span pixels_between(double low, double high, int first, int count) {
    if (!(low <= high && high > first && low < first + count)) return (span){first, first};
    return (span){low > first ? (int)floor(low) : first,
                  high < first + count ? (int)ceil(high) : first + count};
}

static span columns(const cw_mask *mask, double low, double high) {
    return pixels_between(low, high, mask->clip.x, mask->clip.width);
}

static span rows(const cw_mask *mask, double low, double high) {
    return pixels_between(low, high, mask->clip.y, mask->clip.height);
}

void cw_mask_clip(cw_mask *mask, cw_box box) {
    mask->clip = mask->area;
    span across = columns(mask, box.x, (double)box.x + box.width);
    span down = rows(mask, box.y, (double)box.y + box.height);
    mask->clip = (cw_box){across.first, down.first, across.end - across.first, down.end - down.first};
}

static void cover(cw_mask *mask, int x, int y, double depth, double opacity) {
    if (!(depth > -0.5)) return;
    uint8_t *pixel = cw_mask_at(mask, x, y);
    uint8_t coverage = (uint8_t)(255 * opacity * (depth < 0.5 ? depth + 0.5 : 1) + 0.5);
    if (coverage > *pixel) *pixel = coverage;
}

void cw_mask_box(cw_mask *mask, cw_box box, uint8_t coverage) {
    span across = columns(mask, box.x, (double)box.x + box.width);
    span down = rows(mask, box.y, (double)box.y + box.height);
    for (int y = down.first; y < down.end; y++)
        for (int x = across.first; x < across.end; x++) {
            uint8_t *pixel = cw_mask_at(mask, x, y);
            if (coverage > *pixel) *pixel = coverage;
        }
}

void cw_mask_border(cw_mask *mask, cw_box box, int thickness) {
    int left = box.x - thickness, width = box.width + 2 * thickness;
    cw_mask_box(mask, (cw_box){left, box.y - thickness, width, thickness}, 255);
    cw_mask_box(mask, (cw_box){left, box.y + box.height, width, thickness}, 255);
    cw_mask_box(mask, (cw_box){left, box.y, thickness, box.height}, 255);
    cw_mask_box(mask, (cw_box){box.x + box.width, box.y, thickness, box.height}, 255);
}

static double half_chord(double radius, double offset) {
    return radius > fabs(offset) ? sqrt((radius - offset) * (radius + offset)) : 0;
}

static void ring_span(cw_mask *mask, const cw_ring *ring, int y, span across) {
    for (int x = across.first; x < across.end; x++) {
        double dx = x + 0.5 - ring->x, dy = y + 0.5 - ring->y, distance = sqrt(dx * dx + dy * dy);
        double from_inner = ring->inner > 0 ? distance - ring->inner : 1, from_outer = ring->outer - distance;
        if (ring->sharp_inside) from_inner = from_inner > 0 ? 1 : -1;
        cover(mask, x, y, from_inner < from_outer ? from_inner : from_outer, ring->opacity);
    }
}

void cw_mask_ring(cw_mask *mask, cw_ring ring) {
    span down = rows(mask, ring.y - ring.outer - 1, ring.y + ring.outer + 1);
    for (int y = down.first; y < down.end; y++) {
        double far = half_chord(ring.outer + 0.5, y + 0.5 - ring.y);
        double near = half_chord(ring.inner - 0.5, y + 0.5 - ring.y);
        ring_span(mask, &ring, y, columns(mask, ring.x - far, ring.x - near));
        ring_span(mask, &ring, y, columns(mask, ring.x + near, ring.x + far));
    }
}

static double plus_depth(double a, double b, double arm, double half_width) {
    return fmin(arm - fmax(a, b), half_width - fmin(a, b));
}

/* a and b are the distances from the marker's centre along x and y. */
static double marker_depth(cw_marker marker, double a, double b, double radius) {
    const double diagonal = sqrt(0.5), half_stroke = fmax(0.5, 0.22 * radius);
    switch (marker) {
    case CW_MARKER_RING:
        return half_stroke - fabs(hypot(a, b) - radius);
    case CW_MARKER_SQUARE:
        return 0.9 * radius - fmax(a, b);
    case CW_MARKER_DIAMOND:
        return 0.9 * radius - diagonal * (a + b);
    case CW_MARKER_CROSS:
        return plus_depth(diagonal * (a + b), diagonal * fabs(a - b), 1.3 * radius, half_stroke);
    case CW_MARKER_PLUS:
        return plus_depth(a, b, 1.3 * radius, half_stroke);
    default:
        return radius - hypot(a, b);
    }
}

void cw_mask_marker(cw_mask *mask, cw_marker marker, double x, double y, double radius) {
    double reach = 1.4 * radius + 1;
    span across = columns(mask, x - reach, x + reach), down = rows(mask, y - reach, y + reach);
    for (int j = down.first; j < down.end; j++)
        for (int i = across.first; i < across.end; i++)
            cover(mask, i, j, marker_depth(marker, fabs(i + 0.5 - x), fabs(j + 0.5 - y), radius), 1);
}

/* Narrows `part` to the t with low <= start + t change <= high. */
static void narrow(double part[2], double start, double change, double low, double high) {
    if (change == 0) {
        if (start < low || start > high) part[1] = -1;
        return;
    }
    double enter = (low - start) / change, leave = (high - start) / change;
    part[0] = fmax(part[0], fmin(enter, leave));
    part[1] = fmin(part[1], fmax(enter, leave));
}

static point between(point a, point b, double t) {
    return (point){a.x + t * (b.x - a.x), a.y + t * (b.y - a.y)};
}

static void stroke(cw_mask *mask, point a, point b, double width) {
    double dx = b.x - a.x, dy = b.y - a.y, squared = dx * dx + dy * dy, reach = width / 2 + 0.5;
    span down = rows(mask, fmin(a.y, b.y) - reach, fmax(a.y, b.y) + reach);
    for (int y = down.first; y < down.end; y++) {
        double part[2] = {0, 1};
        narrow(part, a.y, dy, y + 0.5 - reach, y + 0.5 + reach);
        if (part[0] > part[1]) continue;
        double x0 = a.x + part[0] * dx, x1 = a.x + part[1] * dx;
        span across = columns(mask, fmin(x0, x1) - reach, fmax(x0, x1) + reach);
        for (int x = across.first; x < across.end; x++) {
            double px = x + 0.5 - a.x, py = y + 0.5 - a.y;
            double t = squared > 0 ? (px * dx + py * dy) / squared : 0;
            t = t < 0 ? 0 : t > 1 ? 1 : t;
            px -= t * dx;
            py -= t * dy;
            cover(mask, x, y, width / 2 - sqrt(px * px + py * py), 1);
        }
    }
}

/* `phase` is how far into its pattern the pen is at a. Returns the phase at b. */
static double stroke_dashes(cw_mask *mask, cw_pen pen, point a, point b, double phase) {
    double length = hypot(b.x - a.x, b.y - a.y), period = pen.dash + pen.gap;
    for (int dash = 0; length > 0 && dash * period - phase < length; dash++) {
        double from = dash * period - phase, to = from + pen.dash;
        if (to >= 0)
            stroke(mask, between(a, b, fmax(from / length, 0)), between(a, b, fmin(to / length, 1)),
                   pen.width);
    }
    return fmod(phase + length, period);
}

void cw_mask_path(cw_mask *mask, cw_pen pen, size_t count, const double *points) {
    const cw_box clip = mask->clip;
    double phase = 0, margin = pen.width + 1;
    for (size_t i = 1; i < count; i++) {
        point a = {points[2 * i - 2], points[2 * i - 1]}, b = {points[2 * i], points[2 * i + 1]};
        if (!(fabs(a.x) + fabs(a.y) + fabs(b.x) + fabs(b.y) < 1e15)) continue;
        double part[2] = {0, 1};
        narrow(part, a.x, b.x - a.x, clip.x - margin, clip.x + clip.width + margin);
        narrow(part, a.y, b.y - a.y, clip.y - margin, clip.y + clip.height + margin);
        if (part[0] > part[1]) continue;
        point from = between(a, b, part[0]), to = between(a, b, part[1]);
        if (pen.gap >= 1 && pen.dash >= 0)
            phase = stroke_dashes(mask, pen, from, to, phase);
        else
            stroke(mask, from, to, pen.width);
    }
}
