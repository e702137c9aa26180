/* Sampling a field on few meridians, where it has only low azimuthal orders about z: a vortex, a Hopfion, or
 * any wave that runs along that axis. Its Cartesian components are then short Fourier series on every ring.
 */
#ifndef CW_SOURCES_CUSTOM_RINGS_H
#define CW_SOURCES_CUSTOM_RINGS_H

#include "signals/sampling.h"
#include "signals/timeline.h"

enum { CW_MOST_MERIDIANS = 13 };

/* Sets `meridians` to the least odd count that gives the field to `level` on spheres with radii from `inner`
 * to `outer`, or to 0 if there is none. It tries rings and times at about `calls` points. */
cw_status cw_count_meridians(const cw_sampler *sampler, const cw_timeline *timeline, double inner,
                             double outer, double level, double calls, int *meridians, cw_error *error);

/* The point at the height z = radius cos(theta) on a meridian. */
void cw_point_on_meridian(int meridians, int meridian, double radius, double cosine, double point[3]);

/* Each meridian's weight in the field at the azimuth phi. */
void cw_meridian_weights(int meridians, double phi, double *weights);

#endif
