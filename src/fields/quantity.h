/* Making a quantity from channels: the Cartesian components of one or two fields, which are smooth where the
 * quantity may not be, and for energy the medium. */
#ifndef CW_FIELDS_QUANTITY_H
#define CW_FIELDS_QUANTITY_H

#include "fields/slice.h"

enum {
    CW_MEDIA = 4,         /* channels of the medium, by cw_coefficient */
    CW_MAX_CHANNELS = 10, /* E, H and the medium */
    CW_RUN = 64           /* points that are worked on together */
};

/* Channel f axis_count + a is the component first_axis + a of fields[f]. The medium's follow. */
typedef struct {
    cw_quantity quantity;
    cw_field fields[2];
    int field_count, first_axis, axis_count;
    int of_fields, count; /* channels */
    int value_count;      /* at each point */
    bool needs_points;
} cw_channels;

/* `vector` asks for x, y and z in place of the quantity's component. */
cw_status cw_channels_of(cw_quantity quantity, bool vector, cw_channels *channels, cw_error *error);

typedef struct {
    const cw_channels *layout;
    _Alignas(64) double points[3][CW_RUN]; /* read only if the layout needs them */
    double channels[CW_MAX_CHANNELS][CW_RUN];
    double values[3][CW_RUN];
} cw_run;

/* Fills the first value_count rows of the values. */
void cw_quantity_run(cw_vector_choice vector, cw_run *run);

/* Like cw_simulation_sample, with value_count values for each point. */
cw_status cw_quantity_sample(cw_simulation *simulation, const cw_channels *layout, cw_part part, size_t count,
                             const double *points, double *values, cw_error *error);

#endif
