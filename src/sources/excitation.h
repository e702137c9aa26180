/* An excitation is an incident wave, a source or the initial fields, prepared for one run in time.
 *
 * A wave with a closed form has a scattered-field region: a range of radii in which the radial solver steps
 * the total field less that closed form. The edges of the region are total-field/scattered-field interfaces,
 * and the wave acts only through jumps there. These jumps, and the terms that a volume source adds to the
 * radial equations, are its drives (sources/drives.h). */
#ifndef CW_SOURCES_EXCITATION_H
#define CW_SOURCES_EXCITATION_H

#include "media/body.h"
#include "signals/lowpass.h"
#include "sources/drives.h"

/* Outlives the excitations made from it. */
typedef struct {
    const cw_body *body;
    double radius, duration, tolerance;
    double interface_radius; /* at or beyond the body; the body's own radius unless the scene fixes it */
    bool interface_is_fixed;
    int threads;
    const cw_observer *observer;
} cw_setting;

typedef struct {
    cw_field field;
    double time;
    double accuracy; /* that will do, relative to the peak; 0 asks for the best */
    size_t count;
    const double *points;
} cw_field_query;

typedef struct cw_excitation cw_excitation;

struct cw_excitation {
    /* Adds the drives of degrees up to lmax. They must be right until setting->duration, and stay smooth
     * from there to the timeline's end. */
    cw_status (*drive)(const cw_excitation *self, const cw_timeline *timeline, int lmax, cw_drives *drives,
                       cw_error *error);
    /* Adds `weight` times the closed form, in the medium of its region, to x, y, z of each point's value, for
     * 0 <= time <= duration. NULL where there is none. */
    cw_status (*add_field)(const cw_excitation *self, const cw_field_query *query, double weight,
                           double *values, cw_error *error);
    const cw_wave *wave; /* that it was made from, set after its maker returns; NULL for initial fields */
    bool calls_user;     /* add_field may run only on the simulation's own thread */
    bool incident;       /* the closed form counts as incident field, everywhere */

    /* The scattered-field region is scattered_inner < r <= scattered_outer. 0 and INFINITY are no edges, and
     * 0 includes the centre. */
    double scattered_inner, scattered_outer;
    double begin, end; /* the drives are negligible outside these times; end <= duration */
    double idle; /* for so long before `end` the wave is over, and its drives only keep their last value */
    double peak; /* of |E| on the region's edges, or that a volume source causes; 0 if it is silent */
    int lmax;    /* a safe bound: higher degrees stay below tolerance / 1000 of the peak */
    cw_spectrum spectrum;

    /* A volume source varies no faster than this wavenumber, between these radii. */
    double support_inner, support_outer, wavenumber;
};

/* Each checks its input, refuses what is past the limits before any long work, and gives the warnings
 * about late starts and rough signals. `incident` says in which of the scene's lists the wave stands. */
typedef cw_status cw_excitation_maker(const cw_wave *wave, bool incident, const cw_setting *setting,
                                      cw_pool *pool, cw_excitation **excitation, cw_error *error);
cw_excitation_maker cw_planes_new, cw_dipole_new, cw_custom_new, cw_current_new;

/* The initial E, or H if `magnetic`. */
cw_status cw_initial_new(const cw_vector_function *field, bool magnetic, const cw_setting *setting,
                         cw_pool *pool, cw_excitation **excitation, cw_error *error);

/* All of a scene's excitations, and what they have in common. */
typedef struct {
    size_t count;
    const cw_excitation *const *list;
    double begin, end, peak;
    int lmax;
    cw_spectrum spectrum;
    size_t interface_count;
    const double *interfaces; /* the radii of the scattered-field regions' edges, ascending */
    cw_low_pass low_pass; /* for what is injected at the interfaces; `begin` and `spectrum` allow for it */
} cw_excitations;

cw_status cw_excitations_new(const cw_scene *scene, const cw_setting *setting, cw_pool *pool,
                             cw_excitations *excitations, cw_error *error);

#endif
