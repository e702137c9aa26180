/* What the files behind body.h and snapshot.h share. */
#ifndef CW_REVOLUTION_INTERNAL_H
#define CW_REVOLUTION_INTERNAL_H

#include "revolution/adapt.h"
#include "revolution/body.h"

/* A T-matrix, which keeps each block apart. */
typedef struct {
    double complex omega;
    int lmax;                /* of what may arrive */
    double complex **values; /* by block: [arriving multipole][leaving multipole] */
    size_t *counts;          /* by block: of the arriving ones */
} cw_block_matrices;

struct cw_revolution {
    cw_scatterer_plan plan;
    cw_revolution_request request;
    cw_stock stock;
    const cw_model *model; /* NULL until it is fitted */
    int degree;            /* beyond which nothing leaves, at any frequency */
    bool exhausted;        /* a limit has ended the refining */
    size_t trial_count;    /* of the last fit, whose solutions serve again */
    const cw_trial *trials;
    const cw_interior *interiors;
    cw_block_matrices matrices; /* of the last fit, if only they are wanted */
};

typedef struct {
    cw_scatterer base;
    cw_wall wall;
    const cw_revolution *body;
    const cw_model *model;
    int degree;
    cw_block_matrices matrices;  /* or zeros */
    const cw_interior *interior; /* if it is bound, */
    cw_trial trial;              /* to this wave */
} cw_revolution_scatterer;

/* Turns coefficients, in place, to the body's frame or back. */
cw_status cw_turn_multipoles(const cw_assembly *assembly, bool back, int lmax, double complex *coefficients,
                             cw_error *error);

/* A wave in the body's frame, with what is asked of it. */
cw_status cw_trial_of(const cw_revolution *body, const cw_arrival *arrival, cw_pool *pool, cw_trial *trial,
                      cw_error *error);

/* tails[l], for l up to the model's degree, bounds the field on the ball of the outgoing degrees above l,
 * relative to the peak. */
cw_status cw_outgoing_tails(const cw_interior *interior, double accuracy, double *tails, cw_error *error);

cw_status cw_block_matrices_new(const cw_revolution *body, const cw_uniform *outside, int lmax,
                                const cw_observer *observer, cw_pool *pool, cw_block_matrices *matrices,
                                cw_error *error);

cw_status cw_revolution_at(const cw_scatterer_plan *plan, const cw_uniform *outside, int lmax,
                           const cw_observer *observer, cw_pool *pool, const cw_scatterer **scatterer,
                           cw_error *error);

#endif
