/* Finds the band of a caller's function from its histories at a few probes. */
#ifndef CW_SIGNALS_BAND_H
#define CW_SIGNALS_BAND_H

#include "signals/sampling.h"
#include "signals/spectrum.h"

typedef struct {
    cw_sampler sampler;
    size_t probe_count;
    const double *probes;
    double begin, end;  /* the function counts as zero before `begin` */
    double taper;       /* for so long after `end` it is tapered off, so that the end is no jump */
    size_t first_count; /* of samples; a feature that fits between them is missed */
    double guess;       /* of omega_max, or 0; sampling starts at least this dense */
    double tolerance;
    double noise; /* relative to the peak */
    int emphasis; /* see cw_samples */
    const char *name;
    const cw_observer *observer;
} cw_band_request;

/* A silent function gives omega_max = 0. */
cw_status cw_band_find(const cw_band_request *request, cw_spectrum *spectrum, cw_error *error);

#endif
