/* What the monitors ask of a solver besides the values of its field.
 *
 *     channel      one real number that a run in time records, at evenly spaced times
 *     group        channels that ring at the same frequencies, such as those of one multipole degree
 *     tap          the channels that a solver records for a request, and the way from their spectra to
 * results measurement  the results at real frequencies, each with a bound on its error
 *
 * A solver gives its spectra in one of two ways: through a tap, if it steps in time, or by solving at each
 * frequency. */
#ifndef CW_FIELDS_MEASURES_H
#define CW_FIELDS_MEASURES_H

#include "fields/regions.h"

typedef enum {
    CW_MEASURE_POINTS,     /* a field at points */
    CW_MEASURE_RADIATION,  /* the far field and its power */
    CW_MEASURE_EXTINCTION, /* those, and what is absorbed, of a scene with one plane wave */
    CW_MEASURE_DECAY       /* the same of a scene with one dipole */
} cw_measure_kind;

typedef struct {
    cw_measure_kind kind;
    size_t count;
    const double *omega;
    cw_part part;
    cw_field field; /* at the points */
    size_t point_count;
    const double *points; /* x, y, z of each */
} cw_measure_request;

typedef struct {
    double value, error;
} cw_estimate;

/* Far away, E = F exp(i k r) / r. Powers are given times twice the background's impedance, so that the
 * radiated one is the integral of |F|^2 over all directions, and they are areas for a plane wave with |E|
 * = 1. Lists are by frequency. A measurement needs no field once it is made. */
typedef struct cw_measurement cw_measurement;
struct cw_measurement {
    cw_estimate *radiated, *absorbed, *total; /* `total` is the extinction, or all that the dipole emits */
    double *unbounded;                        /* what the dipole emits in its own medium without bounds */
    double complex *values;                   /* [frequency][point][x, y, z] */
    double *value_errors;                     /* the largest at any point */
    /* Fills F towards a unit direction, as [frequency][x, y, z]. */
    cw_status (*amplitude)(const cw_measurement *self, const double direction[3], double complex *amplitudes,
                           cw_error *error);
    const void *pattern; /* for `amplitude` */
};

/* The amplitudes of exp(-i omega t) for which results are wanted. They are NaN at a frequency that the pulse
 * does not reach, and the results there must be NaN too. */
typedef struct {
    size_t wave_count;            /* the scene's incident waves, and then its sources */
    double complex (*signals)[2]; /* [frequency][wave]: of its signal and of its quadrature signal */
    double *errors;               /* [frequency][wave]: relative */
    double complex *unit;         /* by frequency: the Fourier transform that counts as amplitude 1 */
} cw_amplitudes;

/* [channel][frequency], for those amplitudes. */
typedef struct {
    double complex *values;
    double *errors;
} cw_channel_spectra;

/* Sample n of a channel is at the time (first + n) interval. */
typedef struct {
    long first;
    double interval;
    size_t length;
} cw_sample_times;

/* A solver puts this first in a structure of its own. The request and the field must outlive its methods. */
typedef struct cw_tap cw_tap;
struct cw_tap {
    size_t group_count;
    const size_t *edges; /* group g has the channels from edges[g] to before edges[g + 1] */
    double radius;       /* of a sphere about the origin that holds all that is recorded */
    double accuracy;     /* of the fields: the tolerance, or more where the solver has warned of more */
    bool real_part;      /* the channels are the real part of complex fields */

    /* Records from then on, whoever advances the field, up to times.length samples. Samples that lie in the
     * past come from a replay. */
    cw_status (*start)(cw_tap *self, cw_sample_times times, cw_error *error);
    /* Ends the recording. It may be called after the field has been freed. */
    void (*stop)(cw_tap *self);
    /* Completes the samples up to the current time, and counts them. */
    cw_status (*complete)(cw_tap *self, size_t *length, cw_error *error);

    /* Threads call these two at once. The second gives the largest field that a group's modes have anywhere
     * in the body now, in the units of its channels. */
    void (*series)(const cw_tap *self, size_t channel, size_t length, double *samples);
    double (*remaining)(const cw_tap *self, size_t group);

    /* How far the time step moves a resonance at this frequency, in the complex plane. */
    double (*drift)(const cw_tap *self, double omega);
    /* Fills a measurement, whose lists come zeroed. What it adds goes in the pool. */
    cw_status (*conclude)(const cw_tap *self, const cw_channel_spectra *spectra,
                          const cw_amplitudes *amplitudes, cw_pool *pool, cw_measurement *measurement,
                          cw_error *error);
};

/* Tangential profiles of E and H at one radius. */
typedef struct {
    cw_multipole_sum sum;
    const cw_fields *fields; /* whose current time counts: the field that it was gathered from, or a copy */
} cw_gathered_sum;

enum cw_region_traits {
    CW_HAS_POLES = 1,
    CW_HAS_LOSS = 2,
    CW_HAS_SOURCE = 4 /* a dipole or a current, or a wave that is switched on, which does work as they do */
};

typedef struct cw_measures {
    /* `channel_bytes` is the memory that each channel will take, which a tap may weigh against accuracy. */
    cw_status (*tap)(cw_fields *fields, const cw_measure_request *request, double channel_bytes,
                     cw_pool *pool, cw_tap **tap, cw_error *error);
    /* Or this, which fills a measurement as a tap's `conclude` does. It also warns. */
    cw_status (*solve)(const cw_fields *fields, const cw_measure_request *request,
                       const cw_amplitudes *amplitudes, const cw_observer *observer, cw_pool *pool,
                       cw_measurement *measurement, cw_error *error);

    /* The time by which every wave has left a sphere about the origin and every source has stopped; INFINITY
     * if one goes on. */
    double (*quiet_time)(const cw_fields *fields, double radius);

    /* Sets the kinetic and potential energy of the poles that a sum's multipoles drive, integrated over all
     * directions, at up to CW_RADII radii of one panel. `poles` tells whether there are any. */
    cw_status (*stored)(const cw_fields *fields, const cw_multipole_sum *sum, size_t panel, int count,
                        const double *radii, double *densities, bool *poles, cw_error *error);

    /* The next three are for fields with several bodies or meshes. The first gives the cw_region_traits of
     * the part of a region that lies within a radius of its centre. */
    unsigned (*traits)(const cw_fields *fields, const cw_region *region, double radius);
    /* Adds the total field's electric, magnetic and, if wanted, stored energy in a region that `jumps`. */
    cw_status (*mesh_energy)(const cw_fields *fields, const cw_region *region, bool stored,
                             double energies[3], cw_error *error);
    /* All but the direct term of a region, on one sphere in it, which may pass through meshes. */
    cw_status (*gather)(const cw_fields *fields, const double center[3], double radius, cw_pool *pool,
                        cw_gathered_sum **gathered, cw_error *error);
} cw_measures;

/* The scene's incident waves, and then its sources. NULL past the last. */
static inline const cw_wave *cw_scene_wave(const cw_scene *scene, size_t index) {
    if (index < scene->incident_count) return &scene->incident[index];
    index -= scene->incident_count;
    return index < scene->source_count ? &scene->sources[index] : NULL;
}

/* The scene's only wave or source, if it is of this kind. Otherwise NULL. */
static inline const cw_wave *cw_lone_wave(const cw_scene *scene, cw_wave_kind kind) {
    const cw_wave *wave = cw_scene_wave(scene, 0);
    bool others = cw_scene_wave(scene, 1) || scene->initial_E.call || scene->initial_H.call;
    return wave && !others && wave->kind == kind ? wave : NULL;
}

static inline const cw_plane_wave *cw_lone_plane_wave(const cw_scene *scene) {
    const cw_wave *wave = cw_lone_wave(scene, CW_WAVE_PLANES);
    return wave && wave->plane_count == 1 ? wave->planes : NULL;
}

#endif
