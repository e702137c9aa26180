/* A geometry, checked and tabulated as smooth layers that fill the ball. Read-only once made. */
#ifndef CW_MEDIA_BODY_H
#define CW_MEDIA_BODY_H

#include "base/limits.h"
#include "base/pool.h"

#include <complex.h>

enum { CW_MAX_LAYERS = 2 * CW_MAX_SHELLS + 1 };

/* Radii that differ by less than this fraction are one interface. */
#define CW_TOUCHING 1e-13

typedef enum { CW_EPS_RADIAL, CW_EPS_TANGENTIAL, CW_MU_RADIAL, CW_MU_TANGENTIAL } cw_coefficient;

/* strength / (s^2 + damping s + stiffness) for order 2, and strength / (s + damping) for order 1.
 * Only plasma = "complex" makes a strength complex: omega (omega - i gamma) (1 - v). */
typedef struct {
    int order;
    double complex strength;
    double damping, stiffness;
} cw_term;

/* One coefficient at one radius. The number and orders of its terms are the same all through a layer. */
typedef struct {
    double high_frequency; /* the limit at infinite frequency, above zero unless the medium is harmonic */
    double imaginary;      /* the constant imaginary part of a harmonic medium */
    int term_count;
    cw_term terms[CW_MAX_POLES];
} cw_dispersion;

typedef struct {
    double inner, outer;
    bool conductor;  /* perfect; its coefficients read as 1 */
    bool background; /* a gap between shells, or the space outside them */
    bool graded, dispersive, anisotropic;
    const struct cw_layer_tables *tables;
} cw_layer;

typedef struct {
    size_t layer_count;
    const cw_layer *layers; /* outwards from 0 to the ball's radius, split at every kink and jump */
    double radius;          /* of the outermost shell; 0 with no shells */
    double background_eps, background_mu;
    bool self_dual;      /* eps = mu everywhere and no conductor, so TM and TE share their operator */
    bool complex_valued; /* some strength is complex */
    bool harmonic;       /* some constant is complex or not above zero, which has no meaning in time */
} cw_body;

cw_status cw_body_new(const cw_geometry *geometry, double ball_radius, const cw_observer *observer,
                      cw_pool *pool, cw_body *body, cw_error *error);

/* Whether the field at this frequency is infinite at the centre, as in some anisotropic cores. The tolerance
 * then holds beyond CW_CORE_FRACTION of the core's radius. */
bool cw_body_is_singular(const cw_body *body, double omega);
#define CW_CORE_FRACTION 0.02

/* The layer with inner < r <= outer: the first for r = 0, the last beyond the ball. */
const cw_layer *cw_body_layer_at(const cw_body *body, double r);

void cw_layer_dispersion(const cw_layer *layer, cw_coefficient coefficient, double r,
                         cw_dispersion *dispersion);

/* The value at the Laplace variable s, which is -i omega for time-harmonic fields. */
double complex cw_dispersion_at(const cw_dispersion *dispersion, double complex s);

/* The value for fields as exp(-i omega t), analytic in omega. A complex strength, which is written for exp(i
 * omega t), counts as its conjugate, so that plasma = "complex" gives the design value at the design
 * frequency. */
double complex cw_layer_value(const cw_layer *layer, cw_coefficient coefficient, double r,
                              double complex omega);

/* The background's permittivity and permeability, with their defaults. */
void cw_geometry_background(const cw_geometry *geometry, double complex *eps, double complex *mu);
cw_status cw_geometry_check_background(const cw_geometry *geometry, cw_error *error);

#endif
