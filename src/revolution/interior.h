/* The fields within a body's ball, for one frequency and one arriving wave.
 *
 * piece   The fields of one block on one element, as series of the orthogonal polynomials of basis.h. They
 * can be summed over frequencies and sampled without the medium, and how they decay tells their error. */
#ifndef CW_REVOLUTION_INTERIOR_H
#define CW_REVOLUTION_INTERIOR_H

#include "revolution/elements/equations.h"

typedef struct {
    int signs;  /* 2 for the orders m and -m; 0 if the piece is zero */
    int fields; /* 2 for E and H, in a uniform element; else 4, with D and B */
    int degree;
    double complex *values; /* [sign][field][polynomial][rho, phi, z] */
} cw_piece;

static inline size_t cw_piece_length(const cw_piece *piece) {
    return 3 * (size_t)cw_scalar_count(piece->degree);
}

static inline double complex *cw_piece_values(const cw_piece *piece, int sign, int field) {
    return piece->values + (size_t)(sign * piece->fields + field) * cw_piece_length(piece);
}

/* What drives a body. */
typedef struct {
    cw_uniform outside;
    int lmax;
    const double complex *arriving; /* in the body's frame */
    cw_dipoles dipoles;
} cw_body_drive;

typedef struct {
    const cw_model *model;
    cw_uniform outside;
    cw_dipoles dipoles;               /* whose own field the pieces lack in the medium round the body */
    const double complex (*media)[2]; /* as in cw_equations */
    const cw_piece *pieces;           /* [element][block] */
    const double complex *leaving;    /* in the body's frame, to the model's degree */
    double absorbed;                  /* the mean power, at a real frequency */
    double arriving;                  /* the root mean square of that wave on the ball */
    double dropped;                   /* the share of it, or of the dipoles' field, that no block took */
} cw_interior;

/* The mean square on the ball of the part of a regular wave that each block would take, for lmax + 2 blocks
 * and up to the degree `top`. E and H count alike. */
cw_status cw_block_strengths(const cw_uniform *outside, double radius, int lmax, int top,
                             const double complex *arriving, double *squares, cw_error *error);

/* The drive's dipoles must outlive it. `observer` is NULL on any thread but the caller's. */
cw_status cw_interior_new(const cw_model *model, const cw_body_drive *drive, const cw_observer *observer,
                          cw_pool *pool, cw_interior *interior, cw_error *error);

/* ---- Sampling ---- */

enum { CW_REMEMBERED = 16 }; /* sums that serve a walker well */

/* A sum over the blocks at one phi, which serves all of an element in a plane through the axis. */
typedef struct {
    const cw_piece *pieces;
    int field;
    double complex turn, values[3 * CW_MOST_SCALARS];
} cw_azimuth_sum;

/* Walks from point to point. It starts as { model }, and serves one thread and one set of pieces. */
typedef struct {
    const cw_model *model;
    bool started;
    size_t element;
    double frame[3][3];
    double meridian[2], at[2]; /* in the half disc, and in the element */
    double complex turn;       /* exp(i phi) */
    double units[3][3];        /* rho, phi and z, in the scene's coordinates */
    double polynomials[CW_MOST_SCALARS];
    size_t sum_count;
    cw_azimuth_sum *sums; /* the caller's, zeroed, for cw_walker_value */
} cw_walker;

/* Moves to a point of the scene. False in a conductor, where there is no field. */
bool cw_walker_move(cw_walker *walker, const double point[3]);

/* The x, y and z there of a field of the element's pieces. */
void cw_walker_value(cw_walker *walker, const cw_piece *pieces, int field, double complex value[3]);

cw_status cw_interior_fields(const cw_interior *interior, size_t count, const double *points,
                             cw_phasors *fields, cw_error *error);

#endif
