/* The caller's functions of place and time that make a wave: E and perhaps H, or a scalar potential psi.
 *
 * A potential gives the Hertz vector Pi = axis psi. Its electric kind has E = curl curl Pi and
 * H = eps d/dt curl Pi, and its magnetic kind has H = curl curl Pi and E = -mu d/dt curl Pi. */
#ifndef CW_SOURCES_CUSTOM_FORMULA_H
#define CW_SOURCES_CUSTOM_FORMULA_H

#include "signals/sampling.h"
#include "sources/profiles/frame.h"

typedef struct {
    const cw_wave *wave;
    bool potential;
    cw_sampler given; /* E, or the Hertz vector */
    cw_sampler H;     /* its function may be NULL */
    cw_frame frame;   /* of a potential, as is `axis` */
    double axis[3];
    double eps, mu;    /* of the background */
    double wavenumber; /* the largest, which sets the steps of differences. The caller fills it in */
} cw_formula;

/* Checks the wave. The formula must then stay where it is. */
cw_status cw_formula_new(const cw_wave *wave, double eps, double mu, cw_formula *formula, cw_error *error);

/* Adds `weight` times E, or H if the formula has it: a potential always does. `accuracy` is as in
 * cw_field_query. */
cw_status cw_formula_add(const cw_formula *formula, bool magnetic, const cw_field_query *query, double weight,
                         double *values, cw_error *error);

/* Adds `weight` times curl E at the query's points and time. */
cw_status cw_formula_add_curl(const cw_formula *formula, const cw_difference *stencil,
                              const cw_field_query *query, double weight, double *curl, cw_error *error);

#endif
