/* A picture's keys, checked and with their defaults filled in.
 *
 *     panel   what stays the same through a sequence: the planes, the quantities, the size and the colours
 *     moment  what may change: the time, the middle and the extent of the view, the camera and the title
 *     layer   one quantity on a plane, in one of three roles: as colours, as streamlines or as arrows
 *
 * A panel points to nothing of its picture or its field. */
#ifndef CW_PICTURES_PANEL_H
#define CW_PICTURES_PANEL_H

#include "fields/fields.h"
#include "fields/slice.h"
#include "pictures/paint.h"
#include "pictures/units.h"

enum { CW_MAX_PLANES = 8, CW_MAX_LABEL = 200 /* bytes */ };

typedef enum { CW_COLORS, CW_STREAMLINES, CW_ARROWS, CW_ROLES } cw_role;

typedef struct {
    char name[12]; /* "Dz", "|E|" or "function"; for a vector field its letter; empty if the layer is not
                      shown */
    cw_quantity quantity;
    bool averaged;   /* over the panel's `average` */
    bool squared;    /* that average is a root mean square */
    bool cycle_mean; /* of a harmonic field: the complex magnitude, or the mean of S or the energy over a
                        period */
    double peak;     /* of a vector field: the magnitude that counts as strong */
} cw_layer_plan;

typedef struct {
    cw_layer_plan layers[CW_ROLES];
    cw_part part;
    double average;
    cw_field_function function;
    double omega, ball; /* the field's frequency and radius */
    cw_vector_choice vector;
    size_t plane_count;
    cw_picture_plane planes[CW_MAX_PLANES];
    int width, height; /* of the field in the picture, in pixels */
    int columns, rows; /* of each plane: the same, or in perspective a square */
    cw_scale scale;
    cw_units units;
    char quantity[CW_MAX_LABEL + 16]; /* styled: "scattered Dz" */
    double font_size;
    bool bare, outlines, perspective;
    bool timed;  /* its heading shows the time */
    bool coarse; /* it serves only to survey the range */
} cw_panel;

typedef struct {
    double time; /* of a harmonic field: its phase over omega */
    double center[3], extent;
    cw_camera camera;
    const char *title; /* or NULL */
} cw_moment;

bool cw_picture_has_range(const cw_picture *picture);

/* The scale can be used only if the picture has a range. */
cw_status cw_panel_new(const cw_picture *picture, const cw_fields *fields, cw_panel *panel, cw_error *error);

/* The picture's own view. It is still to be checked. */
cw_moment cw_picture_moment(const cw_picture *picture, const cw_fields *fields, double time);
cw_status cw_moment_check(const cw_moment *moment, cw_error *error);

/* The point of a plane that is nearest the middle of the view. */
void cw_panel_middle(const cw_panel *panel, const cw_moment *moment, size_t plane, double middle[3]);
cw_slice_request cw_panel_request(const cw_panel *panel, const cw_moment *moment, size_t plane, cw_role role);

/* Whether the ink over the field changes with the field: streamlines, arrows or a view in perspective. */
bool cw_panel_has_live_ink(const cw_panel *panel);

/* In pixels: the side of a square of the field's area, and the distance between streamlines or arrows. */
double cw_panel_side(const cw_panel *panel);
double cw_panel_flow_pitch(const cw_panel *panel);

/* 2 for S and the energy, which are quadratic in the fields; else 1. */
int cw_layer_power(const cw_layer_plan *layer);

/* The size of the solver's error in the layer's values, where the field vanishes; 0 if it is unknown. */
double cw_layer_noise(const cw_layer_plan *layer, const cw_fields *fields);

/* As the `part` option spells it. */
const char *cw_part_name(cw_part part);

#endif
