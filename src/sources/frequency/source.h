/* A wave or a source at one complex frequency: its fields, and its multipoles about any centre.
 *
 * A cw_source is made from a cw_wave on the caller's thread, and does not depend on the frequency. It is
 * read-only once made. Each call takes a `tone`: the medium in which the source lies, at one frequency, and
 * the complex amplitudes of its signals there. The transform of a history f is the integral of
 * f(t) exp(i omega t) dt, which is its Laplace transform at s = -i omega. */
#ifndef CW_SOURCES_FREQUENCY_SOURCE_H
#define CW_SOURCES_FREQUENCY_SOURCE_H

#include "harmonics/multipoles.h"

typedef struct {
    cw_uniform medium;
    /* Of the wave's signal and of its quadrature signal: their transforms for a sum in time. A wave that is
     * a function of place and time has no signal: it transforms itself, and is multiplied by signal[0]. */
    double complex signal[2];
} cw_tone;

/* The tone of a signal exp(-i omega t). Its real part is the cosine, and that of i times it the sine. */
static inline cw_tone cw_steady_tone(cw_uniform medium) {
    return (cw_tone){medium, {1, I}};
}

typedef struct {
    double tolerance;
    const cw_observer *observer;
    cw_uniform background; /* at the one frequency, or at the highest of a sum in time */

    /* The spheres about which multipoles will be asked for; their media do not count. A wave that must call
     * the user's functions does so on these now. */
    size_t basis_count;
    const cw_basis *bases;

    /* For a sum in time: a wave without a signal transforms its histories from `begin` on, and tapers them
     * to zero between `end` and `end` + `taper`. */
    bool in_time;
    double begin, end, taper;
} cw_source_request;

typedef struct cw_source cw_source;

/* Each kind of wave puts this first in a struct of its own. */
struct cw_source {
    const cw_wave *wave;

    /* A local source, such as a dipole, lies within `extent` of `position`, in the medium that is there. Any
     * other wave comes from infinity, through the background. */
    bool local;
    double position[3], extent;

    /* Whether `fields` calls the user's functions, and so must run on the caller's thread. */
    bool calls_back;

    /* Adds the fields that it would have if the tone's medium filled all space. */
    cw_status (*fields)(const cw_source *self, const cw_tone *tone, size_t count, const double *points,
                        cw_phasors *fields, cw_error *error);

    /* Adds the multipoles of those fields, on any thread: regular ones in a sphere that is clear of the
     * source, or outgoing ones of a local source round a sphere that holds it. The basis has the tone's
     * medium. */
    cw_status (*multipoles)(const cw_source *self, const cw_tone *tone, const cw_basis *basis,
                            cw_multipole_kind kind, double complex *coefficients, cw_error *error);

    /* A sum of plane waves lists them, and a dipole gives itself, which lets one sphere be solved in
     * the wave's own frame, to any degree. NULL for other waves. */
    size_t plane_count;
    void (*planes)(const cw_source *self, const cw_tone *tone, size_t first, size_t count,
                   cw_plane_phasor *planes);
    cw_dipole_phasor (*dipole)(const cw_source *self, const cw_tone *tone);
};

/* In a sum in time: whether the tone must hold the transforms of the wave's signals. Any other transforms
 * itself. */
bool cw_source_has_signal(const cw_wave *wave);

/* Checks the wave, which must outlive the source. */
cw_status cw_source_new(const cw_wave *wave, const cw_source_request *request, cw_pool *pool,
                        const cw_source **source, cw_error *error);

#endif
