/* encode OUTPUT PICTURE...: the seconds that libpng alone needs to write these pictures again, with 8 bits a
 * pixel, zlib level 1 and no filter. Reading them is not timed. */
#include "clock.h"

#include <png.h>
#include <stdio.h>
#include <stdlib.h>

/* libpng's default error handler ends the program, which suits a benchmark. */
static double time_rewriting(const char *from, const char *to) {
    FILE *input = fopen(from, "rb");
    if (!input) exit(1);
    png_structp reader = png_create_read_struct(PNG_LIBPNG_VER_STRING, NULL, NULL, NULL);
    png_infop picture = png_create_info_struct(reader);
    png_init_io(reader, input);
    png_read_png(reader, picture, PNG_TRANSFORM_PACKING, NULL);
    png_colorp palette;
    int colors;
    if (fclose(input) || !png_get_PLTE(reader, picture, &palette, &colors)) exit(1);

    double began = seconds_now();
    FILE *output = fopen(to, "wb");
    if (!output) exit(1);
    png_structp writer = png_create_write_struct(PNG_LIBPNG_VER_STRING, NULL, NULL, NULL);
    png_infop copy = png_create_info_struct(writer);
    png_init_io(writer, output);
    png_set_IHDR(writer, copy, png_get_image_width(reader, picture), png_get_image_height(reader, picture), 8,
                 PNG_COLOR_TYPE_PALETTE, PNG_INTERLACE_NONE, PNG_COMPRESSION_TYPE_DEFAULT,
                 PNG_FILTER_TYPE_DEFAULT);
    png_set_PLTE(writer, copy, palette, colors);
    png_set_compression_level(writer, 1);
    png_set_filter(writer, 0, PNG_FILTER_NONE);
    png_write_info(writer, copy);
    png_write_image(writer, png_get_rows(reader, picture));
    png_write_end(writer, NULL);
    png_destroy_write_struct(&writer, &copy);
    if (fclose(output)) exit(1);
    double seconds = seconds_now() - began;

    png_destroy_read_struct(&reader, &picture, NULL);
    return remove(to) ? 0 : seconds;
}

int main(int count, char **words) {
    double seconds = 0;
    for (int i = 2; i < count; i++) seconds += time_rewriting(words[i], words[1]);
    printf("%.4f\n", seconds);
    return 0;
}
