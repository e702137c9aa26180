/* Drawing a page.
 *
 *     easel  what one thread needs to draw, and keeps from one page of a sequence to the next */
#ifndef CW_PICTURES_EASEL_H
#define CW_PICTURES_EASEL_H

#include "pictures/layout.h"

/* Starts as {0}, and must not move. */
typedef struct {
    cw_fonts fonts;
    cw_pool pool;
    cw_canvas canvas;
    cw_painting painting;
    float *room;     /* for a pane's values */
    bool holds_page; /* a still one: the next needs only its colours, its stamp and the marks on its bar */
    unsigned marks;  /* on that bar */
} cw_easel;

/* Fills `file`, and adds to `found` what the page's values include. */
cw_status cw_easel_draw(cw_easel *easel, const cw_page *page, const cw_layout *layout, cw_format format,
                        cw_bytes *file, unsigned *found, cw_error *error);
void cw_easel_release(cw_easel *easel);

#endif
