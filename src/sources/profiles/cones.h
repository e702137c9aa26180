/* Angular spectra that are the same at all frequencies: lenses, beams and multipoles. */
#ifndef CW_SOURCES_PROFILES_CONES_H
#define CW_SOURCES_PROFILES_CONES_H

#include "sources/profiles/frame.h"

/* The greatest polar angle of a wave of the kind LENS or CONES, in a medium of this index. Checks the wave.
 */
cw_status cw_cones_angle(const cw_wave *wave, double index, double *angle, cw_error *error);

/* The same wave as a sum of plane waves, of the kind PLANES. Their delays leave out that by index n .
 * position if `index_in_delays` is 0. */
cw_status cw_cones_sample(const cw_wave *wave, const cw_wave_needs *needs, double index_in_delays,
                          cw_pool *pool, cw_wave *sum, cw_error *error);

#endif
