/* One time step of an outgoing wave (radial/fields/exterior.h), and its values at any radius.
 *
 * With y = 2 b / r - 1, the unknowns are the Legendre coefficients w_k of dV/dy, for k < l, and
 * V = U(b) - sum of w_k times the integral of P_k from y to 1. The equation never raises the sum of
 * w_k^2 / (2 k + 1) by itself, so nothing cancels at any degree, as partial fractions would.
 *
 * A wave has l + 1 rows: the w_k, and last U(b). A row of a table holds its values at the step's start and at
 * the stages, and then the slope at the start that the step before gives, less its own. A row of a state
 * holds its value and its slope at a step's start. */
#ifndef CW_RADIAL_FIELDS_OUTGOING_H
#define CW_RADIAL_FIELDS_OUTGOING_H

#include "fields/regions.h"
#include "radial/stepping/tableau.h"

enum { CW_TIME_NODES = CW_MAX_STAGES + 1 };

/* What all degrees share. Times within a step, and slopes, are in a variable that runs from -1 to 1. */
typedef struct {
    double radius, index, dt; /* b, and the background's refractive index n */
    cw_tableau tableau;
    double nodes[CW_TIME_NODES], barycentric[CW_TIME_NODES], slopes[CW_TIME_NODES * CW_TIME_NODES];
} cw_outgoing_scheme;

cw_status cw_outgoing_scheme_init(cw_outgoing_scheme *scheme, double radius, double index, int stages,
                                  double dt, cw_error *error);

static inline size_t cw_outgoing_row(const cw_outgoing_scheme *scheme) {
    return (size_t)scheme->tableau.stages + 2;
}

/* The factored equations of one degree above 0. */
typedef struct cw_outgoing_factors cw_outgoing_factors;

cw_status cw_outgoing_factor(const cw_outgoing_scheme *scheme, int degree, cw_pool *pool,
                             const cw_outgoing_factors **factors, cw_error *error);

/* Fills a step's table from the state at its start and U(b) at its stages. */
void cw_outgoing_step(const cw_outgoing_scheme *scheme, const cw_outgoing_factors *factors,
                      const double (*state)[2], const double *trace, double *table);

/* The state at the end of a table's step. */
void cw_outgoing_end(const cw_outgoing_scheme *scheme, int degree, const double *table, double (*state)[2]);

/* The weights of a table's rows at CW_RADII radii. */
typedef struct {
    _Alignas(64) double in_time[2][CW_TIME_NODES + 1][CW_RADII]; /* for the value, and for d/dt */
    double (*legendre)[CW_RADII], (*integrals)[CW_RADII]; /* by k: P_k, and minus its integral up to 1 */
    double stretch[CW_RADII];                             /* dy/dr */
} cw_outgoing_weights;

/* Sets the weights in radius, for degrees up to lmax. */
cw_status cw_outgoing_at_radii(const cw_outgoing_scheme *scheme, int lmax, const double radii[CW_RADII],
                               cw_pool *pool, cw_outgoing_weights *weights, cw_error *error);

/* Sets the weights in time. A radius whose `place` in the step is NaN gets none. */
void cw_outgoing_at_times(const cw_outgoing_scheme *scheme, const double places[CW_RADII],
                          cw_outgoing_weights *weights);

typedef struct {
    const cw_outgoing_scheme *scheme;
    const cw_outgoing_weights *weights;
    int degree;
    const double *table;
    bool rate_only;
    double rate[CW_RADII], value[CW_RADII], slope[CW_RADII]; /* the results: dU/dt, U and dU/dr */
} cw_outgoing_reading;

void cw_outgoing_read(cw_vector_choice vector, cw_outgoing_reading *reading);

#endif
