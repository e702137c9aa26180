/* A wave given as the caller's functions. custom.c examines it, custom_drive.c projects it on the
 * interface, and custom_magnetic.c derives H where only E is given. */
#ifndef CW_SOURCES_CUSTOM_CUSTOM_H
#define CW_SOURCES_CUSTOM_CUSTOM_H

#include "sources/scan.h"

typedef struct {
    cw_excitation excitation;
    const cw_setting *setting;
    cw_sampler E, H;         /* H's function may be NULL */
    double index, impedance; /* of the background */
    cw_scan scan;            /* of E, followed by impedance H where that is given */

    /* On the interface: [term][TM U, TM flux, TE U, TE flux][cw_harmonic_index], each as the field that it
     * amounts to. Without H, those of TE go with the integrals of the terms' histories. */
    cw_separation separation;
    int grid_lmax;
    const double *coefficients;

    struct cw_magnetic_cache *magnetic; /* changes with use */
} cw_custom;

/* Fills the interface's terms, and the excitation's peak, degree and times. */
cw_status cw_custom_project(cw_custom *custom, cw_pool *pool, cw_error *error);

cw_status cw_custom_drive(const cw_excitation *self, const cw_timeline *timeline, int lmax, cw_drives *drives,
                          cw_error *error);

/* `pool` must outlive the wave, and stay where it is. */
cw_status cw_magnetic_cache_new(cw_pool *pool, struct cw_magnetic_cache **cache, cw_error *error);

/* Adds `weight` times B = -integral of curl E dt. */
cw_status cw_custom_add_induction(const cw_custom *custom, const cw_field_query *query, double weight,
                                  double *values, cw_error *error);

/* The largest wavenumber in the band, and at least that of a field that varies across the radius. */
double cw_custom_wavenumber(const cw_custom *custom, double radius);

#endif
