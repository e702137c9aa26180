/* Expands the snapshots of a volume source in harmonics, on radial pieces that resolve them. */
#ifndef CW_SOURCES_VOLUME_VOLUME_H
#define CW_SOURCES_VOLUME_VOLUME_H

#include "sources/volume/region.h"

/* Fills all of `drive` but `magnetic` and `histories`, with one term for each snapshot, and the excitation's
 * degree, support and wavenumber. It aims at `accuracy` times the peak, which it corrects in `outline`, and
 * where the field is not smooth enough for the tolerance, it warns and marks the excitation's spectrum. */
cw_status cw_volume_expand(cw_support *region, const cw_snapshots *snapshots, cw_outline *outline,
                           double accuracy, cw_pool *pool, cw_volume_drive *drive, cw_excitation *excitation,
                           cw_error *error);

#endif
