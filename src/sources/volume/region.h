/* The place where a volume source may live, and what a first look at its fields there shows. */
#ifndef CW_SOURCES_VOLUME_REGION_H
#define CW_SOURCES_VOLUME_REGION_H

#include "signals/sampling.h"
#include "sources/excitation.h"

/* The part of the ball within `extent` of `centre`. */
typedef struct {
    const cw_setting *setting;
    const char *name; /* of the function, for messages */
    cw_sampler field;
    double centre[3], extent; /* the ball's own, unless the caller's are smaller */
    double limit[3], reach;   /* the caller's; `reach` may be infinite */
    size_t point_count;
    const double *points; /* a cloud that fills it evenly */
} cw_support;

/* `extent` 0 is the whole ball. The region must then stay where it is. */
cw_status cw_support_new(const cw_setting *setting, const char *name, cw_vector_function field,
                         const double centre[3], double extent, cw_pool *pool, cw_support *region,
                         cw_error *error);

/* The field within the region, and zero outside it. */
cw_sampler cw_support_sampler(cw_support *region);

/* The field at some times, known on the cloud. */
typedef struct {
    size_t count;
    const double *times;
    const double *values; /* [time][point][3] */
} cw_snapshots;

typedef struct {
    double peak;           /* 0 if the field is zero */
    double inner, outer;   /* radii that hold its significant part */
    double strongest[3];   /* where it peaks, */
    double strongest_time; /* and when */
    cw_spectrum spectrum;  /* of wavenumbers */
    double divergence;     /* near the peak, over the largest first derivative: 0 if it is solenoidal */
} cw_outline;

/* Warns where the field does not vanish on the region's surface, or everywhere does. */
cw_status cw_support_outline(cw_support *region, const cw_snapshots *snapshots, cw_outline *outline,
                             cw_error *error);

#endif
