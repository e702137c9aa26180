/* From values to pixels. A palette holds each tone under several shades of ink, then greys for the text. */
#include "pictures/paint.h"

#include <math.h>
#include <string.h>

enum { GRAYS = 32, FIRST_GRAY = 256 - GRAYS, MOST_SHADES = 16, FEWEST_SHADES = 5 };

enum { BRIGHT = 170 }; /* the luma from which white ink is too faint */

static const cw_color WHITE = {255, 255, 255}, BLACK = {0, 0, 0};
static const float LINE_OPACITY = 0.7F;

static int shades_of(const cw_scale *scale) {
    int shades = FIRST_GRAY / scale->tones;
    return shades > MOST_SHADES ? MOST_SHADES : shades;
}

static bool is_gray(const cw_scale *scale) {
    for (int i = 0; i < scale->tones; i++) {
        cw_color color = scale->colors[i];
        if (color.red != color.green || color.red != color.blue) return false;
    }
    return true;
}

cw_image_format cw_scale_format(const cw_scale *scale, bool inked) {
    if (is_gray(scale)) return CW_IMAGE_GRAY;
    return !inked || shades_of(scale) >= FEWEST_SHADES ? CW_IMAGE_INDEXED : CW_IMAGE_RGB;
}

static cw_color inked_color(const cw_scale *scale, int tone, int ink) {
    const cw_color color = scale->colors[tone];
    return cw_color_mix(color, scale->light_ink && cw_color_luma(color) < BRIGHT ? WHITE : BLACK, ink);
}

/* Entry `tone` is that tone without ink, and entry 255 is paper, so uninked rows need no translation. */
void cw_scale_fill_palette(const cw_scale *scale, cw_image *image) {
    int shades = shades_of(scale);
    image->palette_size = 256;
    memcpy(image->palette, scale->colors, sizeof image->palette);
    if (shades < FEWEST_SHADES) return;
    for (int i = scale->tones; i < shades * scale->tones; i++)
        image->palette[i] = inked_color(scale, i % scale->tones, 255 * (i / scale->tones) / (shades - 1));
    for (int i = 0; i < GRAYS; i++)
        image->palette[255 - i] = inked_color(scale, CW_PAPER, 255 * i / (GRAYS - 1));
}

static void compose_indexed(const cw_scale *scale, int count, const uint8_t *tones, const uint8_t *ink,
                            uint8_t *row) {
    const uint8_t stride = (uint8_t)scale->tones, steps = (uint8_t)(shades_of(scale) - 1);
#pragma omp simd
    for (int i = 0; i < count; i++) {
        uint8_t shade = (uint8_t)((uint16_t)(ink[i] * steps + 128) >> 8);
        uint8_t toned = (uint8_t)(tones[i] + shade * stride), gray = (uint8_t)(255 - ink[i] / (256 / GRAYS));
        row[i] = tones[i] == CW_PAPER ? gray : toned;
    }
}

static void compose(cw_image *image, const cw_scale *scale, cw_box row, const uint8_t *tones,
                    const uint8_t *ink) {
    uint8_t *pixels = cw_image_at(image, row.x, row.y);
    if (image->format == CW_IMAGE_INDEXED) {
        compose_indexed(scale, row.width, tones, ink, pixels);
    } else if (image->format == CW_IMAGE_GRAY) {
        for (int i = 0; i < row.width; i++)
            pixels[i] = ink[i] ? inked_color(scale, tones[i], ink[i]).red : scale->colors[tones[i]].red;
    } else {
        for (int i = 0; i < row.width; i++)
            ((cw_color *)pixels)[i] = ink[i] ? inked_color(scale, tones[i], ink[i]) : scale->colors[tones[i]];
    }
}

void cw_paint_paper(cw_image *image, const cw_scale *scale, const cw_mask *ink) {
    enum { STRETCH = 512 };
    const cw_box area = ink->area;
    uint8_t paper[STRETCH];
    memset(paper, CW_PAPER, sizeof paper);
    for (int y = area.y; y < area.y + area.height; y++)
        for (int x = area.x, end = area.x + area.width; x < end; x += STRETCH)
            compose(image, scale, (cw_box){x, y, end - x < STRETCH ? end - x : STRETCH, 1}, paper,
                    cw_mask_at(ink, x, y));
}

/* Where each value of a row lies in the range: 0 at low, 1 at high. */
static void find_fractions(cw_range range, double unit, int count, const float *values, float *fractions) {
    if (range.logarithmic) {
        double span = log2(range.high) - log2(range.low);
        const float gain = (float)(1 / span), offset = (float)((log2(unit) - log2(range.low)) / span);
        for (int i = 0; i < count; i++) fractions[i] = gain * log2f(fabsf(values[i]) + 1e-44F) + offset;
        return;
    }
    const float gain = (float)(unit / (range.high - range.low)), low = (float)(range.low / unit);
#pragma omp simd
    for (int i = 0; i < count; i++) fractions[i] = gain * (values[i] - low);
}

static void find_tones(const cw_scale *scale, int count, const float *fractions, uint8_t *tones) {
    const float last = (float)(scale->tones - 1);
    const float gain = scale->continuous ? last : last + 1, offset = scale->continuous ? 0.5F : 0;
#pragma omp simd
    for (int i = 0; i < count; i++) {
        float tone = gain * fractions[i] + offset;
        int paper = isnan(tone) ? CW_PAPER : 0;
        tone = tone > 0 ? tone : 0;
        tone = tone < last ? tone : last;
        tones[i] = (uint8_t)((int)tone | paper);
    }
}

/* The smaller one-sided difference at a jump, such as an interface, and else the central one. */
static float slope(float before, float here, float after) {
    float back = fabsf(here - before), ahead = fabsf(after - here), least = fminf(back, ahead);
    return back + ahead < 8 * least ? (back + ahead) / 2 : isnan(least) ? 0 : least;
}

/* A pixel's distance from a contour is the change that it would take to get there, over the gradient.
 * The three rows have a NaN before and after them. */
static void add_lines(const cw_scale *scale, int count, float *const rows[3], uint8_t *ink) {
    const float bands = (float)scale->line_bands, reach = (float)scale->line_width / 2 + 0.5F;
    const float *here = rows[1];
    for (int i = 0; i < count; i++) {
        float level = bands * here[i];
        if (!(level > 0.5F && level < bands - 0.5F)) continue;
        float across = slope(here[i - 1], here[i], here[i + 1]),
              down = slope(rows[0][i], here[i], rows[2][i]);
        float gradient = bands * sqrtf(across * across + down * down);
        float change = fabsf(level - (float)(int)(level + 0.5F));
        if (!(change < reach * gradient)) continue;
        /* Lines fade where they crowd, instead of merging into black. */
        float crowding = fmaxf(1, 8 * reach * gradient);
        uint8_t coverage = (uint8_t)(255 * LINE_OPACITY * fminf(reach - change / gradient, 1) / crowding);
        if (coverage > ink[i]) ink[i] = coverage;
    }
}

static void fill_with_nan(size_t count, float *values) {
    for (size_t i = 0; i < count; i++) values[i] = NAN;
}

cw_status cw_paint(cw_image *image, const cw_scale *scale, cw_box box, cw_raster raster, const cw_mask *ink,
                   cw_error *error) {
    CW_SCRATCH(pool);
    const size_t width = (size_t)box.width, padded = width + 2;
    float *fractions; /* of three rows in turn */
    uint8_t *tones, *ink_row;
    CW_ALLOCATE(&pool, fractions, 3 * padded, error);
    CW_ALLOCATE(&pool, tones, width, error);
    CW_ALLOCATE(&pool, ink_row, width, error);
    fill_with_nan(3 * padded, fractions);
    float *rows[3] = {fractions + 1, fractions + padded + 1, fractions + 2 * padded + 1};
    find_fractions(scale->range, raster.unit, box.width, raster.values, rows[2]);
    for (int y = 0; y < box.height; y++) {
        float *oldest = rows[0];
        rows[0] = rows[1];
        rows[1] = rows[2];
        rows[2] = oldest;
        if (y + 1 < box.height)
            find_fractions(scale->range, raster.unit, box.width, raster.values + (size_t)(y + 1) * width,
                           rows[2]);
        else
            fill_with_nan(width, rows[2]);
        find_tones(scale, box.width, rows[1], tones);
        if (ink)
            memcpy(ink_row, cw_mask_at(ink, box.x, box.y + y), width);
        else
            memset(ink_row, 0, width);
        if (scale->line_bands) add_lines(scale, box.width, rows, ink_row);
        compose(image, scale, (cw_box){box.x, box.y + y, box.width, 1}, tones, ink_row);
    }
    return CW_OK;
}
