/* A first mesh from the wavenumbers that the band has in each medium. */
#ifndef CW_RADIAL_MESH_ESTIMATE_H
#define CW_RADIAL_MESH_ESTIMATE_H

#include "radial/mesh/builders.h"

enum { CW_FREQUENCIES = 16 };

/* A volume source's own fine structure. */
typedef struct {
    double inner, outer, wavenumber;
} cw_detail;

typedef struct {
    double omega[CW_FREQUENCIES],
        share[CW_FREQUENCIES]; /* ascending frequencies, and their parts of the peak */
    double ringing_time;       /* for which the media may ring */
    double tolerance;
    size_t detail_count;
    const cw_detail *details;
} cw_mesh_needs;

cw_status cw_mesh_estimate(const cw_skeleton *skeleton, const cw_mesh_needs *needs, cw_pool *pool,
                           cw_mesh *mesh, cw_error *error);

#endif
