/* A drive is what a wave or a source does to the radial equations of one multipole degree.
 *
 * For one harmonic, the TM part has D = curl(U / r Phi) and the TE part has B = curl(U / r Phi). A wave
 * is injected on a sphere of radius r through U and the flux there:
 *
 *     TM:  U = r^2 D_radial / (l (l + 1)),  flux = U' / eps = r E_psi,  and dU/dt =  r H_phi
 *     TE:  U = r^2 B_radial / (l (l + 1)),  flux = U' / mu  = r H_psi,  and dU/dt = -r E_phi */
#ifndef CW_SOURCES_DRIVES_H
#define CW_SOURCES_DRIVES_H

#include "signals/timeline.h"

typedef enum { CW_TM, CW_TE } cw_family;

typedef struct cw_drives cw_drives;

/* A sum of `count` terms, each an angular pattern times a pair of histories. */
typedef struct {
    int degree;
    cw_family family;
    double radius;   /* the wave's scattered_inner or scattered_outer */
    bool outer_edge; /* it is scattered_outer */
    size_t count;
    const double *patterns;  /* [count][2 l + 1] by order; NULL for the identity, with count = 2 l + 1 */
    const double *histories; /* [count][U, flux][sample]: the wave's own values */
} cw_surface_drive;

/* A polarization Q, the sum of `term_count` products of a field and a history. The stepped solenoidal
 * field is D + Q (B + Q if `magnetic`): so a current has Q = integral of J dt, and an initial field has
 * Q = -D(0) from t = 0 on. */
typedef struct {
    bool magnetic;
    int lmax;
    size_t piece_count;
    const double *edges; /* piece_count + 1 radii, with every layer's edge between the first and last */
    int piece_nodes;     /* Gauss nodes on each piece, at most 48 */
    size_t term_count;
    const double *coefficients; /* [term][piece][node][radial, psi, phi][cw_harmonic_index] */
    const double *histories;    /* [term][sample]; NULL for one term that steps from 0 to 1 at t = 0 */
} cw_volume_drive;

/* Whoever collects drives puts this first in a structure of its own. Both methods copy what they need. Calls
 * of add_surface for different degrees may run in parallel. */
struct cw_drives {
    cw_status (*add_surface)(cw_drives *self, const cw_surface_drive *drive, cw_error *error);
    cw_status (*add_volume)(cw_drives *self, const cw_volume_drive *drive, cw_error *error);
};

#endif
