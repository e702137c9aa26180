/* One view of a simulation, checked and with its defaults filled in. It outlives the simulation. */
#ifndef CW_PICTURES_PANEL_H
#define CW_PICTURES_PANEL_H

#include "fields/slice.h"
#include "pictures/paint.h"

enum { CW_MAX_UNIT = 32 };

/* A layer as the plane cuts it. */
typedef struct {
    double inner, outer;
    bool conductor;
} cw_cut;

typedef struct {
    cw_slice_request request;
    cw_scale scale;
    cw_range axes[2];          /* along u and v, from the point of the plane nearest the ball's centre */
    const char *axis_names[2]; /* styled, as are the next two */
    char quantity[48];         /* "scattered Dz" */
    char place[128];           /* "z = 0.2"; empty for a plane through the centre */
    char field[8];
    char title[CW_MAX_TEXT + 1], unit[CW_MAX_UNIT + 1];
    bool bare;
    size_t cut_count; /* outwards; the last ends at the ball's edge. None without outlines */
    cw_cut *cuts;
} cw_panel;

bool cw_picture_has_range(const cw_picture *picture);

/* Checks the picture and fills `request`, apart from its accuracy. */
cw_status cw_picture_request(const cw_picture *picture, const cw_simulation *simulation,
                             cw_slice_request *request, cw_error *error);

/* The picture must have a range. */
cw_status cw_panel_new(const cw_picture *picture, const cw_simulation *simulation, cw_pool *pool,
                       cw_panel *panel, cw_error *error);

/* Fills the raster's size x size values, and sets a unit that keeps them within single precision. */
cw_status cw_panel_rasterize(const cw_panel *panel, const cw_capture *capture, cw_raster *raster,
                             cw_error *error);

typedef struct {
    char text[256];
} cw_stamp;

/* "t = 3.50", and the panel's place. */
cw_stamp cw_panel_stamp(const cw_panel *panel, double time, cw_notation notation);

typedef struct {
    char text[2 * sizeof(cw_numeral)];
} cw_range_note;

/* "low high", for programs to read. */
cw_range_note cw_panel_range_note(const cw_panel *panel);

/* As the `part` option spells it. */
const char *cw_part_name(cw_part part);

#endif
