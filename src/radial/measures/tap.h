/* What the radial solver records for a spectrum. Each radial problem is recorded apart, because it rings at
 * few frequencies while their sum rings at many.
 *
 *     station   some radii of one element, and the components that are recorded there
 *     component one of a mode's three profiles, named by its cw_relation: the toroidal field (H for TM, -E
 * for TE), and the tangential and the radial part of the poloidal one surface   a sphere beyond all sources,
 * outside which the stepped field is an outgoing wave direct    the closed form of a wave, as opposed to the
 * stepped field */
#ifndef CW_RADIAL_MEASURES_TAP_H
#define CW_RADIAL_MEASURES_TAP_H

#include "fields/measures.h"
#include "fields/pairs.h"
#include "harmonics/multipoles.h"
#include "radial/fields/solver.h"

#include <math.h>

typedef enum {
    CW_AT_SURFACE,
    CW_AT_INTERFACE, /* the jump at the outermost interface; it holds U in place of the toroidal dU/dt */
    CW_AT_WATCH,     /* serves only to find the resonances */
    CW_AT_VOLUME,    /* every node of an element of the body */
    CW_AT_POINTS
} cw_station_kind;

typedef struct {
    cw_station_kind kind;
    size_t element, count;
    double radii[CW_MAX_NODES];
    int first_node;      /* the radii are the nodes from this one on, */
    const double *bases; /* unless these weights [radius][node] interpolate to them */
    bool density;        /* D and B in place of E and H */
    bool apart;          /* each radius rings at its own frequency, so the station is a group of its own */
    /* By family and component: what makes a channel's square an energy, so that those of a group compare.
     * 0 for a component that is not recorded. */
    double weights[2][CW_RELATIONS];
} cw_station;

typedef struct {
    cw_tap tap;
    cw_listener listener;
    cw_radial *solver;
    const cw_measure_request *request;
    cw_pool *pool;

    size_t station_count;
    cw_station *stations;
    const cw_station *surface, *interface; /* NULL where there is none */
    const cw_station **point_stations;     /* by element */
    bool faint, lossy;                     /* the volume serves for the scattered wave; for the loss */
    double outgoing_from;                  /* points beyond this radius get the outgoing wave */
    size_t *channels; /* [track][station][component]: that of the first radius, or CW_NO_CHANNEL */
    size_t *tracks;   /* by group: its first track, and past the last. Both 0 where none is watched */
    size_t direct;    /* the first channel of x, y, z at each point, of waves that are known only in time */

    cw_sample_times times;
    size_t completed;
    double **blocks; /* of a few samples each: [channel][sample] */
} cw_radial_tap;

#define CW_NO_CHANNEL ((size_t)-1)

cw_status cw_radial_tap_new(cw_fields *fields, const cw_measure_request *request, double channel_bytes,
                            cw_pool *pool, cw_tap **tap, cw_error *error);

/* Chooses the stations and numbers the channels. */
cw_status cw_tap_lay_out(cw_radial_tap *self, double channel_bytes, cw_error *error);

/* Whether a wave's closed form at one frequency is known. Others are recorded in time. */
static inline bool cw_is_known_by_frequency(const cw_wave *wave) {
    return wave && (wave->kind == CW_WAVE_PLANES || wave->kind == CW_WAVE_DIPOLE);
}

/* Whether no layer absorbs. A graded medium with poles does even without damping, where its permittivity or
 * permeability passes through zero. */
bool cw_absorbs_nothing(const cw_body *body);

/* ---- From spectra to results ---- */

typedef struct {
    double complex value;
    double error;
} cw_complex_estimate;

static inline void cw_add_scaled(cw_complex_estimate *sum, double complex factor, cw_complex_estimate term) {
    sum->value += factor * term.value;
    sum->error += sqrt(creal(factor) * creal(factor) + cimag(factor) * cimag(factor)) * term.error;
}

typedef struct {
    const cw_radial_tap *tap;
    const cw_channel_spectra *spectra;
    const cw_amplitudes *amplitudes;
    double index, impedance; /* of the background */
    cw_mode_pairs pairs;
    /* [frequency][mode]: far away, the mode's E is (-i)^l exp(i k r) / r times this and its harmonic. It is
     * scaled by 2^exponent of the degree's spherical wave at `outgoing_from`, lest it underflow. */
    cw_complex_estimate *outgoing;
    double *exponents; /* [frequency][degree] */
} cw_tap_spectra;

/* A mode's component at one radius of a station, and at frequency k. Zero where it is not recorded. */
cw_complex_estimate cw_component_at(const cw_tap_spectra *from, size_t mode, const cw_station *station,
                                    cw_relation component, size_t radius, size_t k);

/* The dipole of an excitation at frequency k, and the medium that holds it. */
cw_dipole_phasor cw_dipole_at(const cw_tap_spectra *from, size_t excitation, size_t k, cw_uniform *medium);

/* The plane waves of an excitation at frequency k. */
void cw_planes_at(const cw_tap_spectra *from, size_t excitation, size_t k, cw_plane_phasor *planes);

/* These fill `outgoing`; the radiated power and the pattern; the values at points; and the rest. */
cw_status cw_find_outgoing(cw_tap_spectra *from, cw_pool *pool, cw_error *error);
cw_status cw_find_radiation(const cw_tap_spectra *from, cw_pool *pool, cw_measurement *found,
                            cw_error *error);
cw_status cw_find_values(const cw_tap_spectra *from, cw_measurement *found, cw_error *error);
cw_status cw_find_absorption(const cw_tap_spectra *from, cw_measurement *found, cw_error *error);

/* Adds to the errors what the degrees that are not stepped would give. */
cw_status cw_add_omitted(const cw_tap_spectra *from, cw_measurement *found, cw_error *error);

#endif
