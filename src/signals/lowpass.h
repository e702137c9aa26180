/* The low-pass filter that rounds off the fronts of a wave with a jump or a kink.
 *
 * Its gain is erfc((omega - cutoff) / width) / 2, and its impulse response is
 * sin(cutoff t) / (pi t) exp(-(width t / 2)^2). Maxwell's equations are linear and do not change with time,
 * so a filtered wave causes the filtered fields, which a mesh and a time step can resolve. */
#ifndef CW_SIGNALS_LOWPASS_H
#define CW_SIGNALS_LOWPASS_H

#include "signals/spectrum.h"
#include "signals/timeline.h"

typedef struct {
    double cutoff, width; /* both 0 for no filter */
    double ringing;       /* the time, either side of 0, beyond which the impulse response is negligible */
} cw_low_pass;

/* The filter whose gain is within `tolerance` of 1 below 2/3 of the cutoff, and of 0 above 4/3 of it. */
cw_low_pass cw_low_pass_new(double cutoff, double tolerance);

/* The impulse response at a time. */
double cw_low_pass_response(const cw_low_pass *filter, double time);

/* Turns a spectrum that was cut off at omega_max <= 2/3 cutoff into that of the filtered wave. */
void cw_low_pass_spectrum(const cw_low_pass *filter, cw_spectrum *spectrum);

/* Filters `count` histories in a row. The timeline must resolve the filtered spectrum. The result holds until
 * the ringing time before the timeline's end. */
cw_status cw_low_pass_apply(const cw_low_pass *filter, const cw_timeline *timeline, size_t count,
                            double *histories, cw_error *error);

#endif
