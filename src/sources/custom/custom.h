/* A formula (formula.h) as an excitation. custom.c examines it, and uses projection.c, which expands it on
 * the interface, and induction.c, which derives H where only E is given. */
#ifndef CW_SOURCES_CUSTOM_CUSTOM_H
#define CW_SOURCES_CUSTOM_CUSTOM_H

#include "sources/custom/formula.h"
#include "sources/scan.h"

typedef struct {
    cw_excitation excitation;
    const cw_setting *setting;
    cw_formula formula;
    double index, impedance; /* of the background */
    /* Of E, followed by impedance H where that is given. Of a potential it is index^2 d2Pi/dt2, by a
     * difference over `time_step`, which has the size and the band of E. */
    cw_scan scan;
    double time_step;

    /* On the interface: [term][TM U, TM flux, TE U, TE flux][cw_harmonic_index], each as the field that it
     * amounts to. Without H, the last two go with the integrals of the terms' histories. For a potential,
     * they go with their slopes, and the magnetic kind exchanges the families. */
    cw_separation separation;
    int grid_lmax;
    const double *coefficients;

    struct cw_induction_cache *induction; /* changes with use */
} cw_custom;

/* The largest wavenumber in the band, and at least that of a field that varies across the radius. */
static inline double cw_custom_wavenumber(const cw_custom *custom, double radius) {
    return fmax(custom->index * custom->scan.spectrum.omega_max, 1 / radius);
}

/* Fills the interface's terms, and the excitation's peak, degree and times. */
cw_status cw_custom_project(cw_custom *custom, cw_pool *pool, cw_error *error);

cw_status cw_custom_drive(const cw_excitation *self, const cw_timeline *timeline, int lmax, cw_drives *drives,
                          cw_error *error);

/* `pool` must outlive the wave, and stay where it is. */
cw_status cw_induction_cache_new(cw_pool *pool, struct cw_induction_cache **cache, cw_error *error);

/* Adds `weight` times B = -integral of curl E dt. */
cw_status cw_custom_add_induction(const cw_custom *custom, const cw_field_query *query, double weight,
                                  double *values, cw_error *error);

#endif
