/* Finds the band of frequencies of some histories, by sampling them ever more densely. The "time" may as well
 * be a distance, which gives a band of wavenumbers. */
#ifndef CW_SIGNALS_BAND_H
#define CW_SIGNALS_BAND_H

#include "signals/spectrum.h"

enum { CW_MAX_SIGNAL_SAMPLES = 1 << 23 };

typedef struct {
    cw_status (*at)(const void *context, double time, double *values,
                    cw_error *error); /* one for each series */
    const void *context;
    size_t series_count;
    double low, high;
    /* For so long after `low` and before `high` the histories are tapered, so that the ends are no jumps. A
     * taper of length T widens the band of what is still on there by about 40 / T. */
    double taper_in, taper_out;
    double spacing; /* of the first samples */
    /* The first samples are known to miss no feature, as those of a table are. Otherwise the result is
     * checked against aliasing, a feature that fits between them is missed, and histories that never resolve
     * are refused. */
    bool tabulated;
    bool band_limited; /* by a filter, so that a slow tail ends, and is not cut off */
    double guess;      /* of omega_max, or 0; sampling starts at least this dense */
    double tolerance;
    double noise; /* relative to the peak; it is ignored */
    int emphasis; /* shares above the mean frequency grow as omega to this power */
    const char *name;
    const cw_observer *observer;
} cw_band_request;

/* The shares are relative to `peak`, the largest sample, which may be NULL. Silence gives omega_max = 0. */
cw_status cw_band_find(const cw_band_request *request, cw_spectrum *spectrum, double *peak, cw_error *error);

/* The samples that span `length` at this spacing, unless they are past the limit. */
cw_status cw_sample_count(double length, double spacing, size_t *count, cw_error *error);

#endif
