/* The time-harmonic solution for a plane wave of unit amplitude, with fields as exp(-i omega t). */
#ifndef CW_RADIAL_FREQUENCY_MIE_H
#define CW_RADIAL_FREQUENCY_MIE_H

#include "radial/frequency/mie_radial.h"

typedef struct {
    cw_geometry geometry;
    double omega;
    double direction[3], polarization[3]; /* perpendicular unit vectors */
    cw_observer observer;
} cw_mie_problem;

/* The TM or the TE part. Outside the body u = psi - coefficient xi: these are Mie's a and b. */
typedef struct {
    cw_mie_path path;
    cw_mie_state *surface;    /* the radial solution on the body, by degree */
    cw_mie_state *weight;     /* in u: what that solution is multiplied by */
    cw_mie_state *scattering; /* in u: the coefficient */
    double admittance;        /* p = admittance du / d(k r) in the background */
} cw_mie_part;

typedef struct {
    cw_body body;
    double omega, wavenumber; /* the latter in the background */
    double direction[3], polarization[3];
    int lmax;
    cw_mie_part parts[2];          /* TM, TE */
    double scattering, absorption; /* areas */
    double bytes;
} cw_mie;

cw_status cw_mie_new(const cw_mie_problem *problem, cw_pool *pool, cw_mie *mie, cw_error *error);

/* Mie's a (part 0) or b (part 1), as Bohren and Huffman define them. */
double complex cw_mie_coefficient(const cw_mie *mie, int part, int degree);

/* The field anywhere. CW_PART_SPLIT changes from total to scattered at the body's surface. */
cw_status cw_mie_field(const cw_mie *mie, cw_field field, cw_part part, const double point[3],
                       double complex value[3], cw_error *error);

/* F in the scattered E = F exp(i k r) / r, far away along a direction. */
void cw_mie_amplitude(const cw_mie *mie, const double direction[3], double complex amplitude[3]);

#endif
