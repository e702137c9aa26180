/* The spectra of a scene in time, from a solution at each real frequency. They need no run, and no resonance
 * is too sharp for them. */
#ifndef CW_SIMULATION_SPECTRA_H
#define CW_SIMULATION_SPECTRA_H

#include "fields/measures.h"
#include "sources/frequency/source.h"

/* The method `solve` of cw_measures. `window` tells how waves without a signal transform their histories. */
cw_status cw_solve_spectra(const cw_fields *fields, const cw_measure_request *request,
                           const cw_amplitudes *amplitudes, const cw_source_request *window,
                           const cw_observer *observer, cw_pool *pool, cw_measurement *measurement,
                           cw_error *error);

#endif
