/* Where everything on a page goes, in whole pixels.
 *
 *     slot     the room for one panel's field, which is larger than that only where its labels need it
 *     heading  the room above a slot, for a caption or a stamp
 *
 * Every margin is measured from its text, so nothing is clipped or overlaps. A sequence keeps one layout, and
 * sets any later text that would not fit in a smaller type. */
#ifndef CW_PICTURES_LAYOUT_H
#define CW_PICTURES_LAYOUT_H

#include "pictures/axes.h"
#include "pictures/page.h"

#define CW_TITLE_SIZE 1.15 /* ems */

typedef struct {
    size_t count; /* of panels; 0 until it is measured */
    int columns;
    bool shared_bar;
    bool same_axes;    /* so only the outer ones are labelled */
    bool fixed_digits; /* all axes have `digits` */
    cw_notation digits, clock;
    double em, rooms[CW_SIDES]; /* the widths that tick labels may have */
    int width, height, field_width, field_height, slot_width, slot_height;
    int left, top, heading, column_pitch, row_pitch; /* the first slot's corner is at left, top */
    int bar_gap, bar_width, bar_length;
    double title_middle, title_top, title_width, title_height, stamp_width;
} cw_layout;

/* Suits all the pages, which have the same panels. `moving` leaves room for views and titles that are to
 * come. */
cw_status cw_layout_measure(size_t count, const cw_page *pages, bool moving, cw_fonts *fonts,
                            cw_layout *layout, cw_error *error);

/* Whether the page has the panels, bars and axes that the layout has room for. */
bool cw_layout_suits(const cw_layout *layout, const cw_page *page);

/* Gives the page's times the digits of its sequence. They grow only where a time would else be wrong. */
void cw_layout_set_clocks(cw_layout *layout, cw_page *page);

cw_box cw_layout_slot(const cw_layout *layout, size_t index);
cw_box cw_layout_field(const cw_layout *layout, size_t index);
cw_box cw_layout_heading(const cw_layout *layout, size_t index);

/* Its width is 0 for a panel that has no bar of its own. */
cw_box cw_layout_bar(const cw_layout *layout, size_t index);

/* That of the right side is the colour bar's. */
void cw_layout_ruler(const cw_layout *layout, const cw_page *page, size_t index, cw_side side,
                     cw_fonts *fonts, cw_ruler *ruler);

#endif
