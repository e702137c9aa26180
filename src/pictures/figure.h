/* Several fields, times or simulations as the panels of one picture. */
#ifndef CW_PICTURES_FIGURE_H
#define CW_PICTURES_FIGURE_H

#include "pictures/panel.h"

enum { CW_MAX_PANELS = 100 };

typedef struct {
    cw_panel panel;
    cw_raster raster;
    double time;
} cw_snapshot;

/* Starts as {0}. */
typedef struct {
    cw_pool pool;
    cw_fonts fonts;
    size_t count;
    const cw_snapshot *snapshots[CW_MAX_PANELS];
} cw_figure;

typedef struct {
    const char *title; /* or NULL */
    int columns;
    bool shared_bar; /* all panels take the first one's colours, over a range that covers theirs */
} cw_figure_style;

/* Keeps the current field. The picture has a range, and the size of those before it. */
cw_status cw_figure_add(cw_figure *figure, cw_simulation *simulation, const cw_picture *picture,
                        cw_error *error);
cw_status cw_figure_save(cw_figure *figure, cw_figure_style style, const char *path, cw_error *error);

/* Leaves the figure empty and usable. */
void cw_figure_clear(cw_figure *figure);

#endif
