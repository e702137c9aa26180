/* The error of an interior, from how the series of its pieces decay. Errors are relative to the fields' peak.
 */
#ifndef CW_REVOLUTION_ESTIMATE_H
#define CW_REVOLUTION_ESTIMATE_H

#include "revolution/interior.h"

typedef struct {
    double fields; /* the tolerance of the fields, beyond the reach of corners */
    double far;    /* that of the outgoing multipoles, whose error is about the square of the fields' */
} cw_accuracy;

/* A drive that a model must serve, and how well. */
typedef struct {
    cw_body_drive drive;
    cw_accuracy accuracy;
} cw_trial;

/* The error that a triangle may have. It grows towards a corner, where only its effect farther off counts,
 * and towards a dipole. */
double cw_allowed_error(const cw_assembly *assembly, const cw_half_disc *mesh, size_t triangle,
                        const cw_trial *trial);

/* The corner that is one of a triangle's vertices, or NULL. */
const cw_corner *cw_corner_of(const cw_half_disc *mesh, size_t triangle);

/* Lower bounds of the peaks of E and H beyond the reach of corners. */
void cw_interior_peaks(const cw_interior *interior, double peaks[2]);

typedef struct {
    int order;
    double errors[CW_HIGHEST_ORDER + 1]; /* that each order up to the piece's own has, or would have */
    double ratio;                        /* by which each further order would lower it */
} cw_decay;

cw_decay cw_piece_decay(const cw_piece *piece, const double peaks[2]);

/* The largest error over what is allowed: at most 1 if the accuracy is met, and NaN if a field is not finite.
 * `excess`, unless NULL, gets this for each element. */
double cw_interior_excess(const cw_interior *interior, const cw_trial *trial, double *excess);

#endif
