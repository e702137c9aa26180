/* What a panel shows at one moment.
 *
 *     shot      all that drawing needs. It points to nothing of the field, so it can be drawn on any thread
 *     pane      its share for one plane
 *     flow      the part of a vector field that lies in the plane
 *     recorder  takes the shots of one panel from one field */
#ifndef CW_PICTURES_SHOT_H
#define CW_PICTURES_SHOT_H

#include "fields/outlines.h"
#include "pictures/exposure.h"

/* On a grid about the middle of the pane, from its top row down. */
typedef struct {
    int columns, rows;
    double pitch; /* pixels */
    float (
        *vectors)[2]; /* to the right and down, over the layer's peak; NULL for a layer that is not shown */
} cw_flow;

typedef struct {
    double middle[3];
    cw_held_capture held; /* the colours' values are here, */
    cw_raster raster;     /* or else here */
    cw_flow flows[CW_ROLES];
    size_t cut_count;
    const cw_section *cuts; /* their surfaces are the shot's */
} cw_pane;

typedef struct {
    cw_pool pool;
    cw_panel panel;
    cw_moment moment;
    cw_notation clock; /* of its time, in the panel's units */
    bool open_ended;   /* so the clock has a digit to spare */
    cw_pane panes[CW_MAX_PLANES];
    size_t surface_count;
    const cw_surface *surfaces;
    const bool *bounds_conductor; /* for each surface: a conductor lies on one side of it only */
} cw_shot;

/* Starts as {0}, and must not move. */
typedef struct {
    cw_fields *fields;
    cw_panel panel;
    cw_notation clock;
    bool open_ended;
    cw_exposure exposures[CW_MAX_PLANES][CW_ROLES];
} cw_recorder;

/* The picture has its range and peaks. The moments, at least one, must outlive the recorder. Where others may
 * follow at any time, they are `open_ended`. */
cw_status cw_recorder_start(cw_recorder *recorder, cw_fields *fields, const cw_picture *picture, size_t count,
                            const cw_moment *moments, bool open_ended, cw_error *error);
void cw_recorder_release(cw_recorder *recorder);

typedef enum {
    CW_SHOT_LABELS, /* no values, which will do for a layout */
    CW_SHOT_QUICK,  /* leaves rasterizing to the thread that draws; free the shot before the recorder */
    CW_SHOT_WHOLE
} cw_shot_kind;

/* A field in time must be at the moment's time, unless only the labels are taken. */
cw_status cw_recorder_take(cw_recorder *recorder, const cw_moment *moment, cw_shot_kind kind, cw_shot **shot,
                           cw_error *error);
void cw_shot_free(cw_shot *shot);

/* The values of a pane's colours. `room` has space for them, and is used if they are not yet rasterized. */
cw_status cw_shot_raster(const cw_shot *shot, size_t plane, float *room, cw_raster *raster, cw_error *error);

/* Of a whole shot: whether none of its colours can be told from zero. */
bool cw_shot_is_blank(const cw_shot *shot);

#endif
