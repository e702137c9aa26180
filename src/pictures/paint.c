/* From values to pixels. A palette holds the tones, then each tone under shades of ink and of halo, then
 * greys. */
#include "pictures/paint.h"

#include "base/dispatch.h"
#include "pictures/tuning.h"

#include <limits.h>
#include <math.h>
#include <string.h>

enum { GRAYS = 32, FIRST_GRAY = 256 - GRAYS, MOST_SHADES = 16, FEWEST_SHADES = 5 };

enum { INK_STEP = 17, INK_KINDS = 256 }; /* 16 levels of opacity times 16 of grey */

enum { STRETCH = 16 }; /* pixels of a row that are searched for ink together */

enum { BRIGHT = 170 }; /* the luma from which a white contour line is too faint */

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
    if (scale->theme == CW_THEME_TRANSPARENT) return CW_IMAGE_RGBA;
    if (is_gray(scale)) return CW_IMAGE_GRAY;
    return !inked || shades_of(scale) >= FEWEST_SHADES ? CW_IMAGE_INDEXED : CW_IMAGE_RGB;
}

static void fill_palette(const cw_scale *scale, cw_image *image) {
    const int shades = shades_of(scale), halos = shades / 3, inks = shades - halos;
    image->palette_size = 256;
    memcpy(image->palette, scale->colors, sizeof image->palette);
    if (shades < FEWEST_SHADES) return;
    for (int i = scale->tones; i < shades * scale->tones; i++) {
        const int shade = i / scale->tones;
        const double opacity =
            shade < inks ? (double)shade / inks : CW_HALO_OPACITY * (shade - inks + 1) / halos;
        image->palette[i] = cw_color_mix(scale->colors[i % scale->tones], cw_scale_ink(scale, shade >= inks),
                                         (int)(255 * opacity));
    }
    for (int i = 0; i < GRAYS; i++)
        image->palette[CW_PAPER - i] =
            cw_color_mix(scale->colors[CW_PAPER], cw_theme_ink(scale->theme), 255 * i / (GRAYS - 1));
}

cw_status cw_painting_new(cw_image_format format, int width, int height, const cw_scale *scale, cw_pool *pool,
                          cw_painting *painting, cw_error *error) {
    *painting = (cw_painting){0};
    CW_TRY(cw_image_new(format, width, height, pool, &painting->image, error));
    if (format != CW_IMAGE_INDEXED) return CW_OK;
    fill_palette(scale, &painting->image);
    CW_ALLOCATE(pool, painting->entries, (size_t)scale->tones * INK_KINDS, error);
    return CW_OK;
}

cw_status cw_painting_fix_ink(cw_painting *painting, cw_box box, cw_pool *pool, cw_error *error) {
    CW_ALLOCATE(pool, painting->clear, box.height * ((box.width + STRETCH - 1) / STRETCH), error);
    return CW_OK;
}

/* ---- Ink over tones ---- */

static cw_color inked(cw_color color, uint32_t ink) {
    const uint32_t rest = 255 - (ink >> 24);
    return (cw_color){(uint8_t)((ink >> 16 & 255) + (color.red * rest + 127) / 255),
                      (uint8_t)((ink >> 8 & 255) + (color.green * rest + 127) / 255),
                      (uint8_t)((ink & 255) + (color.blue * rest + 127) / 255)};
}

static uint8_t nearest_entry(const cw_image *image, cw_color color) {
    int best = INT_MAX;
    for (int i = 0; i < image->palette_size && best >> 8; i++) {
        const cw_color entry = image->palette[i];
        const int red = entry.red - color.red, green = entry.green - color.green,
                  blue = entry.blue - color.blue;
        const int rank = (2 * red * red + 4 * green * green + blue * blue) << 8 | i;
        if (rank < best) best = rank;
    }
    return (uint8_t)best;
}

static uint8_t entry_for(cw_painting *painting, const cw_scale *scale, uint8_t tone, uint32_t ink) {
    const cw_color under = scale->colors[tone];
    if ((ink & 0xffffff) != (ink & 255) * 0x010101U)
        return nearest_entry(&painting->image, inked(under, ink));
    if (tone == CW_PAPER) {
        const int contrast = inked(under, ink).red ^ under.red; /* the paper is black or white */
        return (uint8_t)(CW_PAPER - (contrast * (GRAYS - 1) + 127) / 255);
    }
    const uint32_t opacity = ((ink >> 24) + INK_STEP / 2) / INK_STEP,
                   gray = ((ink & 255) + INK_STEP / 2) / INK_STEP;
    uint16_t *entry = &painting->entries[(uint32_t)tone * INK_KINDS + (opacity << 4 | gray)];
    if (!*entry)
        *entry = (uint16_t)(1 + nearest_entry(&painting->image,
                                              inked(under, INK_STEP * (opacity << 24 | gray * 0x010101U))));
    return (uint8_t)(*entry - 1);
}

static void put_translucent(const cw_scale *scale, uint8_t tone, uint32_t ink, uint8_t *pixel) {
    if (tone == CW_PAPER && scale->theme == CW_THEME_TRANSPARENT) {
        const uint32_t alpha = ink >> 24;
        for (int k = 0; k < 3; k++)
            pixel[k] = (uint8_t)(alpha ? (ink >> (16 - 8 * k) & 255) * 255 / alpha : 255);
        pixel[3] = (uint8_t)alpha;
        return;
    }
    *(cw_color *)pixel = inked(scale->colors[tone], ink);
    pixel[3] = 255;
}

static void add_ink(cw_painting *painting, const cw_scale *scale, uint8_t tone, uint32_t ink,
                    uint8_t *pixel) {
    const cw_image_format format = painting->image.format;
    if (format == CW_IMAGE_INDEXED)
        *pixel = entry_for(painting, scale, tone, ink);
    else if (format == CW_IMAGE_GRAY)
        *pixel = inked(scale->colors[tone], ink).red;
    else if (format == CW_IMAGE_RGB)
        *(cw_color *)pixel = inked(scale->colors[tone], ink);
    else
        put_translucent(scale, tone, ink, pixel);
}

static bool has_ink(const uint32_t *ink, int count) {
    uint32_t any = 0;
#pragma omp simd reduction(| : any)
    for (int i = 0; i < count; i++) any |= ink[i];
    return any != 0;
}

/* `ink` may be NULL. `clear`, which may be too, remembers the row's stretches that have none. */
static void compose(cw_painting *painting, const cw_scale *scale, cw_box row, const uint8_t *tones,
                    const uint32_t *ink, bool *clear) {
    const cw_image_format format = painting->image.format;
    const size_t step = cw_image_pixel_size(&painting->image);
    uint8_t *pixels = cw_image_at(&painting->image, row.x, row.y);
    if (format == CW_IMAGE_INDEXED) {
        memcpy(pixels, tones, (size_t)row.width);
    } else if (format == CW_IMAGE_GRAY) {
        for (int i = 0; i < row.width; i++) pixels[i] = scale->colors[tones[i]].red;
    } else if (format == CW_IMAGE_RGB) {
        for (int i = 0; i < row.width; i++) ((cw_color *)pixels)[i] = scale->colors[tones[i]];
    } else {
        for (int i = 0; i < row.width; i++) put_translucent(scale, tones[i], 0, pixels + 4 * i);
    }
    for (int first = 0; ink && first < row.width; first += STRETCH) {
        const int end = first + STRETCH < row.width ? first + STRETCH : row.width;
        if (clear && clear[first / STRETCH]) continue;
        const bool any = has_ink(ink + first, end - first);
        if (clear) clear[first / STRETCH] = !any;
        for (int i = first; any && i < end; i++)
            if (ink[i]) add_ink(painting, scale, tones[i], ink[i], pixels + step * (size_t)i);
    }
}

static const uint32_t *ink_at(const cw_painting *painting, int x, int y) {
    return painting->ink ? painting->ink + (size_t)y * (size_t)painting->image.width + (size_t)x : NULL;
}

void cw_paint_paper(cw_painting *painting, const cw_scale *scale, cw_box box) {
    enum { RUN = 2048 };
    uint8_t paper[RUN];
    memset(paper, CW_PAPER, sizeof paper);
    for (int y = box.y; y < box.y + box.height; y++)
        for (int x = box.x, end = box.x + box.width; x < end; x += RUN)
            compose(painting, scale, (cw_box){x, y, end - x < RUN ? end - x : RUN, 1}, paper,
                    ink_at(painting, x, y), NULL);
}

/* ---- Tones from values ---- */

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

/* Finds the tones of the fractions gain (value - low), and returns what they include. `bounds` are the
 * fractions at which values leave the range, and then those at which they stop being blank. */
static int find_tones(const cw_scale *scale, float gain, float low, int count, const float *values,
                      const float bounds[4], uint8_t *tones) {
    const float last = (float)(scale->tones - 1);
    const float steps = scale->continuous ? last : last + 1, offset = scale->continuous ? 0.5F : 0;
    const float bottom = bounds[0], top = bounds[1], below = bounds[2], above = bounds[3];
    int outside = 0;
#pragma omp simd reduction(| : outside)
    for (int i = 0; i < count; i++) {
        const float fraction = gain * (values[i] - low);
        float tone = steps * fraction + offset;
        outside |= (fraction < bottom ? CW_BELOW_RANGE : 0) | (fraction > top ? CW_ABOVE_RANGE : 0) |
                   (fraction < below ? CW_NOT_BLANK : 0) | (fraction > above ? CW_NOT_BLANK : 0);
        const int paper = isnan(tone) ? CW_PAPER : 0;
        tone = tone > 0 ? tone : 0;
        tone = tone < last ? tone : last;
        tones[i] = (uint8_t)((int)tone | paper);
    }
    return outside;
}

static bool lightens(const cw_scale *scale, float fraction) {
    return scale->light_ink &&
           cw_color_luma(scale->colors[(int)(fraction * (float)(scale->tones - 1))]) < BRIGHT;
}

/* The smaller one-sided difference at a jump, such as an interface, and else the central one. */
static float slope(float before, float here, float after) {
    float back = fabsf(here - before), ahead = fabsf(after - here), least = fminf(back, ahead);
    return back + ahead < 8 * least ? (back + ahead) / 2 : isnan(least) ? 0 : least;
}

/* A pixel's distance from a contour is the change that it would take to get there, over the gradient.
 * The three rows have a NaN before and after them. */
static void add_lines(const cw_scale *scale, int count, float *const rows[3], uint32_t *ink) {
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
        const uint32_t alpha =
            (uint32_t)(255 * CW_CONTOUR_OPACITY * fminf(reach - change / gradient, 1) / crowding);
        if (alpha > ink[i] >> 24) ink[i] = alpha * (lightens(scale, here[i]) ? 0x01010101U : 0x01000000U);
    }
}

static void fill_with_nan(size_t count, float *values) {
    for (size_t i = 0; i < count; i++) values[i] = NAN;
}

typedef struct {
    cw_painting *painting;
    const cw_scale *scale;
    cw_box box;
    cw_raster raster;
    float *fractions; /* of three rows in turn, each with a NaN before and after it */
    uint8_t *tones;
    uint32_t *lined; /* a row's ink with the contour lines */
    float bounds[4];
    int found;
} painter;

/* The usual case needs no fractions. */
static void paint_plain_rows(painter *job) {
    const cw_range range = job->scale->range;
    const cw_box box = job->box;
    bool *clear = job->painting->clear;
    const int stretches = (box.width + STRETCH - 1) / STRETCH;
    const float gain = (float)(job->raster.unit / (range.high - range.low)),
                low = (float)(range.low / job->raster.unit);
    for (int y = 0; y < box.height; y++) {
        job->found |= find_tones(job->scale, gain, low, box.width,
                                 job->raster.values + (size_t)y * (size_t)box.width, job->bounds, job->tones);
        compose(job->painting, job->scale, (cw_box){box.x, box.y + y, box.width, 1}, job->tones,
                ink_at(job->painting, box.x, box.y + y), clear ? clear + y * stretches : NULL);
    }
}

static void paint_rows(painter *job) {
    const cw_scale *scale = job->scale;
    if (!scale->range.logarithmic && !scale->line_bands) {
        paint_plain_rows(job);
        return;
    }
    const cw_box box = job->box;
    const size_t width = (size_t)box.width, padded = width + 2;
    float *rows[3] = {job->fractions + 1, job->fractions + padded + 1, job->fractions + 2 * padded + 1};
    find_fractions(scale->range, job->raster.unit, box.width, job->raster.values, rows[2]);
    for (int y = 0; y < box.height; y++) {
        float *oldest = rows[0];
        rows[0] = rows[1];
        rows[1] = rows[2];
        rows[2] = oldest;
        if (y + 1 < box.height)
            find_fractions(scale->range, job->raster.unit, box.width,
                           job->raster.values + (size_t)(y + 1) * width, rows[2]);
        else
            fill_with_nan(width, rows[2]);
        job->found |= find_tones(scale, 1, 0, box.width, rows[1], job->bounds, job->tones);
        const uint32_t *ink = ink_at(job->painting, box.x, box.y + y);
        if (scale->line_bands) {
            for (size_t i = 0; i < width; i++) job->lined[i] = ink ? ink[i] : 0;
            add_lines(scale, box.width, rows, job->lined);
            ink = job->lined;
        }
        compose(job->painting, scale, (cw_box){box.x, box.y + y, box.width, 1}, job->tones, ink, NULL);
    }
}

CW_DISPATCH(dispatch_paint, paint_rows, painter *)

static float near_fraction(cw_range range, double value) {
    return (float)fmin(fmax(cw_range_fraction(range, value), -1e30), 1e30);
}

cw_status cw_paint(cw_painting *painting, const cw_scale *scale, cw_box box, cw_raster raster,
                   unsigned *found, cw_error *error) {
    CW_SCRATCH(pool);
    const size_t width = (size_t)box.width;
    painter job = {
        .painting = painting,
        .scale = scale,
        .box = box,
        .raster = raster,
        .bounds = {-CW_CLIP_MARGIN, 1 + CW_CLIP_MARGIN,
                   scale->range.logarithmic ? -INFINITY : near_fraction(scale->range, -scale->blank),
                   near_fraction(scale->range, scale->blank)}};
    CW_ALLOCATE(&pool, job.fractions, 3 * (width + 2), error);
    CW_ALLOCATE(&pool, job.tones, width, error);
    CW_ALLOCATE(&pool, job.lined, width, error);
    fill_with_nan(3 * (width + 2), job.fractions);
    dispatch_paint(painting->vector, &job);
    *found |= (unsigned)job.found;
    return CW_OK;
}
