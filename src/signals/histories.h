/* Sampling functions of time as densely as their spectrum needs. */
#ifndef CW_SIGNALS_HISTORIES_H
#define CW_SIGNALS_HISTORIES_H

#include "numerics/table.h"
#include "signals/spectrum.h"

enum { CW_MAX_SIGNAL_SAMPLES = 1 << 23 };

/* A step at which samples of the table miss none of its smooth features above `level` times its peak. */
double cw_table_spacing(const cw_table *table, double level);

/* Histories that can be evaluated cheaply at any time from low to high. */
typedef struct {
    double (*at)(const void *context, size_t series, double time);
    const void *context;
    size_t series_count;
    double low, high;
    double taper_in, taper_out; /* as times */
    double spacing;             /* to try first */
    double accuracy;
    int emphasis;
    bool band_limited;
} cw_histories; /* the last three as in cw_samples */

/* Samples as densely as the band needs. `peak` is the largest sample. */
cw_status cw_histories_spectrum(const cw_histories *histories, double tolerance, cw_spectrum *spectrum,
                                double *peak, cw_error *error);

/* The samples that span `length` at this spacing, unless they are past the limit. */
cw_status cw_sample_count(double length, double spacing, size_t *count, cw_error *error);

#endif
