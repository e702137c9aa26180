/* Reading a PNG file as grey levels. */
#ifndef CW_FILES_PNG_READER_H
#define CW_FILES_PNG_READER_H

#include "base/pool.h"

#include <stdint.h>

enum { CW_MAX_READ_PIXELS = 4096 * 4096, CW_WHITE_LEVEL = 65535 };

/* A level is a pixel's stored grey, or the luma of its colour (ITU-R BT.709), times its opacity. */
typedef struct {
    int width, height;
    uint16_t *levels; /* rows from the top, from 0 to CW_WHITE_LEVEL */
} cw_gray_levels;

cw_status cw_png_read_levels(const char *path, cw_pool *pool, cw_gray_levels *image, cw_error *error);

#endif
