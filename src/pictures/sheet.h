/* A page of panels: all that stays the same from frame to frame, drawn once. */
#ifndef CW_PICTURES_SHEET_H
#define CW_PICTURES_SHEET_H

#include "pictures/panel.h"

typedef struct {
    size_t panel_count;
    const cw_panel *panels; /* of one size; only a single panel may be bare */
    int columns;
    bool shared_bar; /* the first panel's stands for all */
    const char *title;
    const char *const *captions; /* one for each panel, or NULL */
    const char *stamp;           /* the widest text for the strip above the first panel; NULL for no strip */
} cw_sheet_plan;

typedef struct {
    cw_image image; /* complete but for the fields and the strip */
    cw_mask ink;    /* of the whole image; none for a bare panel */
    cw_box *fields; /* one for each panel */
    cw_box strip;
    cw_type type;
} cw_sheet;

cw_status cw_sheet_new(const cw_sheet_plan *plan, cw_fonts *fonts, cw_pool *pool, cw_sheet *sheet,
                       cw_error *error);

#endif
