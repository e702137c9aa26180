/* Encoding pictures as PNG, through libpng. */
#include "files/image.h"
#include "files/utf8.h"

#include <png.h>
#include <zlib.h>

static void fail(png_structp encoder, png_const_charp message) {
    cw_error_set(png_get_error_ptr(encoder), CW_NO_MEMORY, "cannot encode a PNG: %s", message);
    png_longjmp(encoder, 1);
}

static void ignore_warning(png_structp encoder, png_const_charp message) {
    (void)encoder;
    (void)message;
}

static void ignore_flush(png_structp encoder) {
    (void)encoder;
}

static void append(png_structp encoder, png_bytep data, size_t count) {
    if (!cw_bytes_append(png_get_io_ptr(encoder), data, count)) png_error(encoder, "out of memory");
}

/* ASCII goes in a tEXt chunk, which every reader knows, and anything else in an iTXt chunk as valid UTF-8. */
static void add_note(png_structp encoder, png_infop info, cw_note note) {
    char text[CW_MAX_NOTE + 8], *to = text;
    bool ascii = true;
    for (const char *from = note.text; *from && to < text + sizeof text - 5;) {
        const uint32_t character = cw_next_character(&from);
        const bool control = (character < ' ' && character != '\n') || character == 0x7f;
        ascii = ascii && character < 0x80;
        to += cw_put_character(control ? ' ' : character, to);
    }
    *to = '\0';
    png_text chunk = {.compression = ascii ? PNG_TEXT_COMPRESSION_NONE : PNG_ITXT_COMPRESSION_NONE,
                      .key = (png_charp)note.key,
                      .text = text};
    png_set_text(encoder, info, &chunk, 1);
}

static void describe(png_structp encoder, png_infop info, const cw_image *image, const cw_note *notes) {
    static const int color_types[] = {PNG_COLOR_TYPE_GRAY, PNG_COLOR_TYPE_PALETTE, PNG_COLOR_TYPE_RGB,
                                      PNG_COLOR_TYPE_RGBA};
    png_set_IHDR(encoder, info, (png_uint_32)image->width, (png_uint_32)image->height, 8,
                 color_types[image->format], PNG_INTERLACE_NONE, PNG_COMPRESSION_TYPE_DEFAULT,
                 PNG_FILTER_TYPE_DEFAULT);
    if (image->format == CW_IMAGE_INDEXED)
        png_set_PLTE(encoder, info, (png_const_colorp)image->palette, image->palette_size);
    add_note(encoder, info, (cw_note){"Software", "Cloakwave " CW_VERSION});
    for (; notes->key; notes++)
        if (notes->text) add_note(encoder, info, *notes);
}

/* Rows mostly repeat the one above, so their differences are runs of zeros. Against zlib's level 1 without a
 * filter, this takes 0.7 of the time and 0.45 of the bytes for a frame. Runs need no hash table, and a small
 * one costs less to keep up. */
static void tune(png_structp encoder) {
    png_set_check_for_invalid_index(encoder, 0);
    png_set_filter(encoder, PNG_FILTER_TYPE_BASE, PNG_FILTER_UP);
    png_set_compression_level(encoder, 1);
    png_set_compression_strategy(encoder, Z_RLE);
    png_set_compression_mem_level(encoder, 5);
}

static bool write_all(png_structp encoder, png_infop info, const cw_image *image, const cw_note *notes) {
    if (setjmp(png_jmpbuf(encoder))) return false;
    tune(encoder);
    describe(encoder, info, image, notes);
    png_write_info(encoder, info);
    for (int y = 0; y < image->height; y++) png_write_row(encoder, cw_image_at(image, 0, y));
    png_write_end(encoder, NULL);
    return true;
}

cw_status cw_image_encode(const cw_image *image, const cw_note *notes, cw_bytes *png, cw_error *error) {
    png->size = 0;
    png_structp encoder = png_create_write_struct(PNG_LIBPNG_VER_STRING, error, fail, ignore_warning);
    png_infop info = encoder ? png_create_info_struct(encoder) : NULL;
    cw_status status;
    if (info) {
        png_set_write_fn(encoder, png, append, ignore_flush);
        status = write_all(encoder, info, image, notes) ? CW_OK : error->status;
    } else {
        status = CW_FAIL(error, CW_NO_MEMORY, "cannot encode a PNG: out of memory");
    }
    png_destroy_write_struct(&encoder, &info);
    return status;
}
