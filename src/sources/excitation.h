/* An excitation is an incident wave, a source or the initial fields, prepared for one run in time.
 *
 * A wave with a closed form has a scattered-field region: a range of radii in which the radial solver steps
 * the total field less that closed form. The edges of the region are total-field/scattered-field interfaces,
 * and the wave acts only through jumps there. These jumps, and the terms that a volume source adds to the
 * radial equations, are its drives (sources/drives.h). */
#ifndef CW_SOURCES_EXCITATION_H
#define CW_SOURCES_EXCITATION_H

#include "harmonics/multipoles.h"
#include "media/body.h"
#include "signals/lowpass.h"
#include "signals/series.h"
#include "sources/drives.h"

#include <math.h>

/* Outlives the excitations made from it. */
typedef struct {
    const cw_body *body;
    double radius, duration, tolerance;
    double interface_radius; /* at or beyond the body; the body's own radius unless the scene fixes it */
    bool interface_is_fixed;
    int threads;
    const cw_observer *observer;
    bool open;             /* the closed forms must hold beyond the ball too */
    bool closed_form_only; /* no drives will be asked for, and interface_radius is 0 */
    bool empty;            /* open space with no body and no volume source: closed forms are all there is */
} cw_setting;

static inline double cw_background_index(const cw_setting *setting) {
    return sqrt(setting->body->background_eps * setting->body->background_mu);
}

/* D over E, B over H, or 1. */
static inline double cw_background_factor(const cw_setting *setting, cw_field field) {
    return field == CW_FIELD_D   ? setting->body->background_eps
           : field == CW_FIELD_B ? setting->body->background_mu
                                 : 1;
}

/* Who hears the warnings about a signal's start and corners, which concern only the drives. */
const cw_observer *cw_signal_observer(const cw_setting *setting);

typedef struct {
    cw_field field;
    double time;
    double accuracy; /* that will do, relative to the peak; 0 asks for the best */
    size_t count;
    const double *points;
} cw_field_query;

/* A field at one time on the rectangle center + a u + b v, with |a| <= half[0] and |b| <= half[1]. */
typedef struct {
    cw_field field;
    double time;
    double accuracy;                       /* the finest that will be asked for */
    double center[3], u[3], v[3], half[2]; /* u and v are perpendicular unit vectors */
} cw_plane_query;

typedef struct cw_excitation cw_excitation;

/* Sets of fields, with the bit 1 << cw_field for each. */
enum { CW_MAGNETIC_FIELDS = 1U << CW_FIELD_H | 1U << CW_FIELD_B, CW_ALL_FIELDS = 15 };

/* A closed form as the same number of plane waves at each frequency of a series. */
typedef struct {
    size_t count; /* 0 for a wave that is no such sum */
    /* The series that holds within `radius` of the origin, to `accuracy` times the peak. */
    cw_status (*series)(const cw_excitation *self, double radius, double accuracy, cw_pool *pool,
                        cw_series *series, cw_error *error);
    /* The plane waves of one line, times the signals' amplitudes. Threads may call it at once. */
    void (*list)(const cw_excitation *self, const cw_series *series, size_t line, cw_plane_phasor *planes);
} cw_plane_sum;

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
    double idle;       /* for so long before `end` the wave has passed, and its drives are constant */
    double peak;       /* of |E| on the region's edges, or that a volume source causes; 0 if it is silent */
    int lmax;          /* a safe bound: higher degrees stay below tolerance / 1000 of the peak */
    cw_spectrum spectrum;

    /* A volume source varies no faster than this wavenumber, between these radii. */
    double support_inner, support_outer, wavenumber;

    cw_plane_sum planes;
    unsigned local_fields;  /* those for which the maker's own add_field holds only in the ball */
    struct cw_reach *reach; /* see reach.h; NULL as a maker leaves it */
};

/* Announces, on the simulation's own thread, that add_field will be asked for many points of a rectangle. A
 * sum of many plane waves then tabulates itself there. */
cw_status cw_excitation_prepare_plane(const cw_excitation *excitation, const cw_plane_query *query,
                                      cw_error *error);

static inline double complex cw_wave_factor(const cw_wave *wave) {
    return wave->factor[0] == 0 && wave->factor[1] == 0 ? 1 : CMPLX(wave->factor[0], wave->factor[1]);
}

/* The amplitudes that go with the real and the imaginary part of a complex field that is multiplied by
 * `factor`, from those of the signal and of the quadrature signal. */
static inline void cw_complex_weights(double complex factor, const double complex signals[2],
                                      double complex weights[2]) {
    weights[0] = creal(factor) * signals[0] + cimag(factor) * signals[1];
    weights[1] = creal(factor) * signals[1] - cimag(factor) * signals[0];
}

/* Each checks its input, refuses what is past the limits before any long work, and gives the warnings
 * about late starts and signals that are not smooth. `incident` says in which of the scene's lists the wave
 * stands. */
typedef cw_status cw_excitation_maker(const cw_wave *wave, bool incident, const cw_setting *setting,
                                      cw_pool *pool, cw_excitation **excitation, cw_error *error);
cw_excitation_maker cw_planes_new, cw_dipole_new, cw_custom_new, cw_current_new, cw_cones_new,
    cw_from_plane_new, cw_evanescent_new;

/* Calls the maker of the wave's kind. `pool` must stay where it is. */
cw_excitation_maker cw_excitation_new;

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

/* Fills in the times, the peak, the degree and the spectrum from the list. */
void cw_excitations_sum_up(cw_excitations *all);

#endif
