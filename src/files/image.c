/* Pictures in memory. */
#include "files/image.h"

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

cw_status cw_image_copy(const cw_image *image, cw_pool *pool, cw_image *copy, cw_error *error) {
    *copy = *image;
    CW_ALLOCATE(pool, copy->pixels, byte_count(image), error);
    memcpy(copy->pixels, image->pixels, byte_count(image));
    return CW_OK;
}

void cw_image_blend(cw_image *image, const cw_mask *mask, cw_color color) {
    const cw_box area = mask->area;
    for (int y = area.y; y < area.y + area.height; y++) {
        const uint8_t *coverage = cw_mask_at(mask, area.x, y);
        cw_color *row = (cw_color *)cw_image_at(image, area.x, y);
        for (int x = 0; x < area.width; x++)
            if (coverage[x]) row[x] = cw_color_mix(row[x], color, coverage[x]);
    }
}
