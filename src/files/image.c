/* Pictures in memory. */
#include "files/image.h"

#include <stdlib.h>
#include <string.h>

cw_status cw_image_check_size(double width, double height, cw_error *error) {
    if (width >= 1 && height >= 1 && width * height <= CW_MAX_PIXELS) return CW_OK;
    return CW_FAIL(error, CW_LIMIT,
                   "a picture of %.0f x %.0f pixels is past the limit of %.0f million; lower its size", width,
                   height, CW_MAX_PIXELS / 1e6);
}

static size_t byte_count(const cw_image *image) {
    return (size_t)image->width * (size_t)image->height * cw_image_pixel_size(image);
}

cw_status cw_image_new(cw_image_format format, int width, int height, cw_pool *pool, cw_image *image,
                       cw_error *error) {
    CW_TRY(cw_image_check_size(width, height, error));
    *image = (cw_image){.format = format, .width = width, .height = height};
    CW_ALLOCATE(pool, image->pixels, byte_count(image), error);
    return CW_OK;
}

bool cw_bytes_append(cw_bytes *bytes, const void *data, size_t count) {
    if (count == 0) return true;
    if (bytes->size + count > bytes->capacity) {
        const size_t capacity = 2 * (bytes->size + count) + 65536;
        uint8_t *grown = realloc(bytes->data, capacity);
        if (!grown) return false;
        bytes->data = grown;
        bytes->capacity = capacity;
    }
    memcpy(bytes->data + bytes->size, data, count);
    bytes->size += count;
    return true;
}

void cw_bytes_free(cw_bytes *bytes) {
    free(bytes->data);
    *bytes = (cw_bytes){0};
}
