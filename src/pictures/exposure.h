/* The values of one layer on one plane, at one moment after another.
 *
 *     window  the stretch of time that a moment's average covers
 *
 * An average needs the past, which a simulation does not keep. So a replay of it follows behind, and each of
 * its samples goes into all the windows that are open at that time. */
#ifndef CW_PICTURES_EXPOSURE_H
#define CW_PICTURES_EXPOSURE_H

#include "pictures/panel.h"

/* What it points to must outlive the exposure. */
typedef struct {
    cw_fields *fields;
    const cw_observer *observer; /* may cancel long work */
    const cw_panel *panel;
    size_t plane;
    cw_role role;
    size_t moment_count;
    const cw_moment *moments; /* those to expect, by ascending time. Others cost an average a new replay */
} cw_exposure_plan;

/* Starts as {plan}. */
typedef struct {
    cw_exposure_plan plan;
    cw_pool pool;
    cw_fields *replay;
    cw_slice *slice; /* of the first view, which most sequences keep */
    cw_slice_request request;
    double *phases[2];           /* see cw_exposure_keeps_phases */
    size_t first_open, end_open; /* the moments whose windows are open */
    size_t sum_count;
    double **sums;  /* moment i has sum i modulo their count */
    double reached; /* the time up to which the sums have been taken */
} cw_exposure;

/* A capture, with its slice if that is not the exposure's. Release it before the exposure. */
typedef struct {
    cw_capture *capture;
    cw_slice *slice;
} cw_held_capture;

/* Whether it keeps a harmonic field's values at two phases, and makes those of all its moments from them. */
bool cw_exposure_keeps_phases(const cw_exposure *exposure);

/* Both read a field in time at its current time, which must be the moment's. */

/* Only for a layer that is neither averaged nor the user's function. */
cw_status cw_exposure_capture(cw_exposure *exposure, const cw_moment *moment, cw_held_capture *held,
                              cw_error *error);

/* Fills the grid of cw_panel_request with one value for each point, or three for a vector field. */
cw_status cw_exposure_take(cw_exposure *exposure, const cw_moment *moment, double *values, cw_error *error);

void cw_held_capture_release(cw_held_capture *held);
void cw_exposure_release(cw_exposure *exposure);

#endif
