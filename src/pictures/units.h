/* The units in which a picture shows lengths and times. */
#ifndef CW_PICTURES_UNITS_H
#define CW_PICTURES_UNITS_H

#include "base/error.h"

enum { CW_MAX_UNIT = 32 }; /* bytes */

/* A length or a time of the scene, times its factor, is the number to show. */
typedef struct {
    char length[CW_MAX_UNIT + 1]; /* empty without a unit */
    char time[8];                 /* empty where times are shown as lengths, c t */
    double length_factor, time_factor;
} cw_units;

/* From the picture's unit, unit_metres and time_unit. */
cw_status cw_units_of(const cw_picture *picture, cw_units *units, cw_error *error);

#endif
