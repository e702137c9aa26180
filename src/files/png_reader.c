/* Reading a PNG file as grey levels, through libpng. */
#include "files/png_reader.h"

#include <errno.h>
#include <png.h>
#include <stdio.h>
#include <string.h>

typedef struct {
    const char *path;
    cw_pool *pool, scratch;
    cw_gray_levels *image;
    cw_error *error;
} reading;

static void fail(png_structp decoder, png_const_charp message) {
    const reading *job = png_get_error_ptr(decoder);
    cw_error_set(job->error, CW_IO, "cannot read '%.800s': it is not a whole PNG file (%s)", job->path,
                 message);
    png_longjmp(decoder, 1);
}

static void ignore_warning(png_structp decoder, png_const_charp message) {
    (void)decoder;
    (void)message;
}

/* Of red, green, blue and alpha, each in two bytes. */
static uint16_t level_of(const uint8_t *pixel) {
    const double luma = 0.2126 * png_get_uint_16(pixel) + 0.7152 * png_get_uint_16(pixel + 2) +
                        0.0722 * png_get_uint_16(pixel + 4);
    return (uint16_t)(luma * png_get_uint_16(pixel + 6) / CW_WHITE_LEVEL + 0.5);
}

static cw_status decode(png_structp decoder, png_infop info, reading *job) {
    png_read_info(decoder, info);
    const size_t width = png_get_image_width(decoder, info), height = png_get_image_height(decoder, info);
    if (width * height > CW_MAX_READ_PIXELS)
        return CW_FAIL(
            job->error, CW_LIMIT,
            "cannot read '%.800s': its %zu x %zu pixels are past the limit of 4096 x 4096; scale it down",
            job->path, width, height);
    png_set_expand_16(decoder);
    png_set_gray_to_rgb(decoder);
    png_set_add_alpha(decoder, CW_WHITE_LEVEL, PNG_FILLER_AFTER);
    const int passes = png_set_interlace_handling(decoder);
    png_read_update_info(decoder, info);
    const size_t stride = passes > 1 ? 8 * width : 0; /* only an interlaced file needs all its rows at once */
    uint8_t *rows;
    CW_ALLOCATE(&job->scratch, rows, 8 * width + stride * (height - 1), job->error);
    *job->image = (cw_gray_levels){.width = (int)width, .height = (int)height};
    CW_ALLOCATE(job->pool, job->image->levels, width * height, job->error);
    for (int pass = 1; pass <= passes; pass++)
        for (size_t y = 0; y < height; y++) {
            png_read_row(decoder, rows + y * stride, NULL);
            for (size_t x = 0; pass == passes && x < width; x++)
                job->image->levels[y * width + x] = level_of(rows + y * stride + 8 * x);
        }
    return CW_OK;
}

static cw_status decode_or_fail(png_structp decoder, png_infop info, reading *job) {
    if (setjmp(png_jmpbuf(decoder))) return CW_IO;
    return decode(decoder, info, job);
}

cw_status cw_png_read_levels(const char *path, cw_pool *pool, cw_gray_levels *image, cw_error *error) {
    FILE *file = fopen(path, "rbe");
    if (!file) {
        char reason[128] = "";
        (void)strerror_r(errno, reason, sizeof reason);
        return CW_FAIL(error, CW_IO, "cannot read '%.800s': %s", path, reason);
    }
    reading job = {.path = path, .pool = pool, .image = image, .error = error};
    png_structp decoder = png_create_read_struct(PNG_LIBPNG_VER_STRING, &job, fail, ignore_warning);
    png_infop info = decoder ? png_create_info_struct(decoder) : NULL;
    cw_status status;
    if (info) {
        png_init_io(decoder, file);
        status = decode_or_fail(decoder, info, &job);
    } else {
        status = CW_FAIL(error, CW_NO_MEMORY, "cannot read a PNG: out of memory");
    }
    png_destroy_read_struct(&decoder, &info, NULL);
    cw_pool_release(&job.scratch);
    (void)fclose(file);
    return status;
}
