/* A wave as it is seen from another origin. */
#ifndef CW_SOURCES_MOVED_H
#define CW_SOURCES_MOVED_H

#include "base/pool.h"

/* The field of `moved` at x is that of `wave` at center + x, in a background of this refractive index. The
 * wave must outlive it. */
cw_status cw_wave_seen_from(const cw_wave *wave, const double center[3], double index, cw_pool *pool,
                            cw_wave **moved, cw_error *error);

#endif
