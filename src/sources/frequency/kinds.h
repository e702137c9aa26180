/* The makers among which cw_source_new chooses. */
#ifndef CW_SOURCES_FREQUENCY_KINDS_H
#define CW_SOURCES_FREQUENCY_KINDS_H

#include "signals/timeline.h"
#include "sources/frequency/source.h"

typedef cw_status cw_source_maker(const cw_wave *wave, const cw_source_request *request, cw_pool *pool,
                                  const cw_source **source, cw_error *error);

/* Lenses and beams; and at one real frequency, waves from a plane and evanescent waves. */
cw_source_maker cw_profile_source_new;

/* At one real frequency: custom waves and potentials. */
cw_source_maker cw_formula_source_new;

/* In a sum in time: any wave that transforms itself. */
cw_source_maker cw_history_source_new;

cw_source_maker cw_current_source_new;

/* ---- What they share, in spheres.c ---- */

/* A wave's regular multipoles are kept for each sphere of the request. This finds the index of a basis's
 * sphere. */
cw_status cw_find_sphere(size_t count, const cw_basis *spheres, const cw_basis *basis, size_t *index,
                         cw_error *error);

/* Adds the multipoles of a source's `fields`, from samples on the basis's sphere on a grid of this degree. */
cw_status cw_sample_multipoles(const cw_source *source, const cw_tone *tone, const cw_basis *basis,
                               cw_multipole_kind kind, int grid_lmax, double complex *coefficients,
                               cw_error *error);

/* Fills each sample's weight in the transform of a history at omega, with the request's taper. */
void cw_transform_weights(const cw_timeline *timeline, double end, double taper, double complex omega,
                          double complex *weights);

#endif
