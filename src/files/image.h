/* Pictures in memory, and their encoding as PNG. */
#ifndef CW_FILES_IMAGE_H
#define CW_FILES_IMAGE_H

#include "base/pool.h"

#include <stdint.h>

#define CW_MAX_PIXELS 1e8

typedef struct {
    uint8_t red, green, blue;
} cw_color;

typedef enum { CW_IMAGE_GRAY, CW_IMAGE_INDEXED, CW_IMAGE_RGB, CW_IMAGE_RGBA } cw_image_format;

typedef struct {
    cw_image_format format;
    int width, height;
    uint8_t *pixels; /* rows from the top, one byte a pixel, three for RGB or four for RGBA */
    cw_color palette[256];
    int palette_size;
} cw_image;

enum { CW_MAX_NOTE = 5000 }; /* bytes */

/* A PNG text chunk. The text is UTF-8; NULL leaves the chunk out. */
typedef struct {
    const char *key, *text;
} cw_note;

/* Starts as {0}, grows as needed, and can be filled again. */
typedef struct {
    uint8_t *data;
    size_t size, capacity;
} cw_bytes;

/* CW_LIMIT if a picture of this size has too many pixels. */
cw_status cw_image_check_size(double width, double height, cw_error *error);

/* The pixels are zeroed. */
cw_status cw_image_new(cw_image_format format, int width, int height, cw_pool *pool, cw_image *image,
                       cw_error *error);

static inline size_t cw_image_pixel_size(const cw_image *image) {
    return image->format == CW_IMAGE_RGBA ? 4 : image->format == CW_IMAGE_RGB ? 3 : 1;
}

static inline uint8_t *cw_image_at(const cw_image *image, int x, int y) {
    return image->pixels + ((size_t)y * (size_t)image->width + (size_t)x) * cw_image_pixel_size(image);
}

/* How light a colour looks, from 0 to 255. */
static inline int cw_color_luma(cw_color color) {
    return (3 * color.red + 6 * color.green + color.blue) / 10;
}

static inline cw_color cw_color_mix(cw_color under, cw_color over, int coverage) {
    int rest = 255 - coverage;
    return (cw_color){(uint8_t)((under.red * rest + over.red * coverage + 127) / 255),
                      (uint8_t)((under.green * rest + over.green * coverage + 127) / 255),
                      (uint8_t)((under.blue * rest + over.blue * coverage + 127) / 255)};
}

/* `notes` ends with a NULL key. */
cw_status cw_image_encode(const cw_image *image, const cw_note *notes, cw_bytes *png, cw_error *error);

/* False when memory runs out. */
bool cw_bytes_append(cw_bytes *bytes, const void *data, size_t count);
void cw_bytes_free(cw_bytes *bytes);

#endif
