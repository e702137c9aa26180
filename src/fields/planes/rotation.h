/* Turning the modes' angular patterns into another frame, at a cost of O(degree^2) each. */
#ifndef CW_FIELDS_PLANES_ROTATION_H
#define CW_FIELDS_PLANES_ROTATION_H

#include "fields/regions.h"

/* `axes` holds the new x, y and z, right-handed. `turned` has the same fields in the new coordinates, and a
 * pattern for every mode. */
cw_status cw_modes_turn(size_t count, const cw_mode *modes, const double axes[3][3], cw_pool *pool,
                        const cw_mode **turned, cw_error *error);

#endif
