/* The T-matrix of a geometry at a real frequency: the coefficients of h_l that leave it, for each coefficient
 * of j_l that arrives, with the waves and the index of harmonics/multipoles.h but without their scaling. Of
 * the scene, these calls read the geometry, `tolerance`, `threads` and `observer`. */
#ifndef CW_SIMULATION_TMATRIX_H
#define CW_SIMULATION_TMATRIX_H

#include "harmonics/multipoles.h"

enum { CW_MAX_TMATRIX_DEGREE = 60 }; /* of a full matrix, which then takes 0.9 GB */

typedef struct {
    bool has_areas; /* they need a lossless background */
    cw_areas areas; /* averaged over orientations */
    int lmax;       /* that the matrix about the origin needs */
} cw_tmatrix_summary;

/* It does not form the matrix. */
cw_status cw_tmatrix_summarize(const cw_scene *scene, double omega, cw_tmatrix_summary *summary,
                               cw_error *error);

/* Fills a zeroed [scattered][incident] about the origin, with cw_multipole_count(lmax) of each. */
cw_status cw_tmatrix_fill(const cw_scene *scene, double omega, int lmax, double complex *matrix,
                          cw_error *error);

#endif
