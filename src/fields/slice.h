/* A quantity of any field (fields/fields.h) on a rectangular grid of any plane.
 *
 * The work has two halves, so that pictures are drawn on other threads while the simulation moves on:
 * a capture reads the field, and rasterizing needs the capture alone. */
#ifndef CW_FIELDS_SLICE_H
#define CW_FIELDS_SLICE_H

#include "fields/fields.h"

enum { CW_MAX_SLICE_SIZE = 8192 }; /* columns or rows */

typedef enum {
    CW_COMPONENT_X,
    CW_COMPONENT_Y,
    CW_COMPONENT_Z,
    CW_COMPONENT_R,
    CW_COMPONENT_THETA,
    CW_COMPONENT_PHI,
    CW_COMPONENT_MAGNITUDE
} cw_component;

typedef enum {
    CW_QUANTITY_FIELD,    /* a component of `field` */
    CW_QUANTITY_POYNTING, /* a component of E x H */
    CW_QUANTITY_ENERGY,   /* (E eps E + H mu H) / 2, with the permittivity and permeability at infinite
                             frequency */
    CW_QUANTITY_E_AND_H   /* six values: x, y and z of E, then of H */
} cw_quantity_kind;

typedef struct {
    cw_quantity_kind kind;
    cw_field field;
    cw_component component;
} cw_quantity;

/* Reads "Dz", "Er", "Htheta", "Bphi", "|E|", "Sx", "|S|" or "energy". */
cw_status cw_quantity_parse(const char *name, cw_quantity *quantity, cw_error *error);
bool cw_quantity_is_signed(cw_quantity quantity);

/* How a harmonic field is shown. A field in time is always shown at its time. */
typedef enum {
    CW_AT_TIME,
    CW_MEAN, /* the complex magnitude of a field or a component; the mean of E x H or energy over a period */
    CW_AMPLITUDE /* real and imaginary part, side by side, of each component of a field; else as CW_MEAN */
} cw_cycle;

/* Pixel (i, j), from the top left, is at origin + (i + 0.5 - columns / 2) spacing u
 * + (rows / 2 - j - 0.5) spacing v. */
typedef struct {
    cw_quantity quantity;
    cw_part part;
    double origin[3], u[3], v[3]; /* u and v are orthonormal */
    double spacing;
    int columns, rows;
    double accuracy;  /* of the interpolation, relative to the part's own peak; 0 for the simulation's
                         tolerance */
    double max_error; /* if above 0, replaces `accuracy`: the error allowed in the values themselves */
    bool vector;      /* x, y and z at each pixel, in place of the quantity's component */
    cw_cycle cycle;
    double phase; /* as in cw_field_choice */
} cw_slice_request;

typedef struct cw_slice cw_slice;     /* tables that are the same at all times; read-only once made */
typedef struct cw_capture cw_capture; /* the field at one time; free it before its slice */

cw_status cw_slice_new(const cw_fields *fields, const cw_slice_request *request, cw_slice **slice,
                       cw_error *error);
void cw_slice_free(cw_slice *slice);

/* On the thread of the field that the slice was made for. */
cw_status cw_slice_capture(const cw_slice *slice, cw_fields *fields, cw_capture **capture, cw_error *error);
void cw_capture_free(cw_capture *capture);

/* Fill [rows][columns][values], with NaN outside the ball. On any thread, even once the field is freed. */
cw_status cw_capture_floats(const cw_capture *capture, float *values, cw_error *error);
cw_status cw_capture_doubles(const cw_capture *capture, double *values, cw_error *error);

#endif
