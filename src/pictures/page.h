/* What one picture holds.
 *
 *     page     the shots of one file or one frame of a movie, row by row
 *     stamp    a shot's time and place: "t = 3.50,  z = 0.2"
 *     caption  what stands above a panel of a figure: its title, perhaps its quantity, and its stamp */
#ifndef CW_PICTURES_PAGE_H
#define CW_PICTURES_PAGE_H

#include "pictures/shot.h"

enum { CW_MAX_PANELS = 100 };

/* Starts as {0}. */
typedef struct {
    size_t count;
    cw_shot *shots[CW_MAX_PANELS]; /* of one size, theme and font; only a frame's may be bare */
    char title[CW_MAX_TEXT + 1];
    int columns;
    bool figure;     /* its panels have captions; else it is a frame, with one panel under its stamp */
    bool shared_bar; /* the first panel's stands for all */
    bool apart;      /* its panels' views may come to differ, so each has its own labels */
    bool still;      /* only the colours and the stamp differ from the other pages of its sequence */
} cw_page;

typedef struct {
    char text[CW_MAX_TEXT + CW_MAX_LABEL + 320];
} cw_caption;

/* The page takes the shot, also if it fails. */
cw_status cw_page_add(cw_page *page, cw_shot *shot, cw_error *error);
void cw_page_set_title(cw_page *page, const char *title);

/* Gives all panels the first one's colours, over a range that covers theirs. */
cw_status cw_page_share_bar(cw_page *page, cw_error *error);

/* For a page that stands alone: gives its times the fewest digits that tell them apart. */
void cw_page_set_clocks(cw_page *page);

/* Frees the shots. */
void cw_page_clear(cw_page *page);

/* The stamp of a frame, or a panel's caption; styled. */
cw_caption cw_page_caption(const cw_page *page, size_t index);

/* What a panel's colour bar is called; nothing where one bar serves several quantities. */
const char *cw_page_bar_name(const cw_page *page, size_t index);

/* Encodes the page's image, with the time, field, part and range of each panel as notes. */
cw_status cw_page_encode(const cw_page *page, const cw_image *image, cw_bytes *png, cw_error *error);

#endif
