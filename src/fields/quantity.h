/* Making a quantity from channels: the Cartesian components of a few fields, which are smooth where the
 * quantity may not be. */
#ifndef CW_FIELDS_QUANTITY_H
#define CW_FIELDS_QUANTITY_H

#include "fields/slice.h"

enum {
    CW_MAX_FIELDS = 4, /* E and H, at two phases */
    CW_MAX_CHANNELS = 3 * CW_MAX_FIELDS,
    CW_RUN = 64 /* points that are worked on together */
};

/* Channel f axis_count + a is the component first_axis + a of fields[f]. Unless the cycle is CW_AT_TIME, the
 * second half of the fields repeats the first, a quarter of a period later. */
typedef struct {
    cw_quantity quantity;
    cw_cycle cycle;
    cw_field_choice fields[CW_MAX_FIELDS];
    int field_count, first_axis, axis_count, count;
    int value_count; /* at each point */
    bool vector, needs_points;
    bool weighted; /* the fields are sqrt(eps) E and sqrt(mu) H */
} cw_channels;

/* Reads the request's quantity, part, vector, cycle and phase. */
cw_status cw_channels_of(const cw_fields *fields, const cw_slice_request *request, cw_channels *channels,
                         cw_error *error);

/* The channels at points, as [channel][point] with `stride` numbers to a channel. */
cw_status cw_channels_sample(cw_fields *fields, const cw_channels *layout, size_t count, const double *points,
                             size_t stride, double *channels, cw_error *error);

typedef struct {
    const cw_channels *layout;
    _Alignas(64) double points[3][CW_RUN]; /* read only if the layout needs them */
    double channels[CW_MAX_CHANNELS][CW_RUN];
    double values[CW_MAX_CHANNELS][CW_RUN];
} cw_run;

/* Fills the first value_count rows of the values. */
void cw_quantity_run(cw_vector_choice vector, cw_run *run);

/* Like cw_fields_sample, with value_count values for each point. */
cw_status cw_quantity_sample(cw_fields *fields, const cw_channels *layout, size_t count, const double *points,
                             double *values, cw_error *error);

#endif
