/* A model's equations at one frequency, and the solution of one block.
 *
 * On the arc, the tangential field is a sum of multipoles, and each one's outgoing part fixes its curl. This
 * is the capacity operator. With q_E and q_M a field's projections (model.h), x = k R, G = xi'(x) / xi(x),
 * and a and b the arriving coefficients, the weak form of forms.h gains, for each degree,
 *
 *     (2 pi x / mu) (q_E(F) q_E(E) / G - G q_M(F) q_M(E)) = (a q_E(F) / G + i b q_M(F)) / (mu x). */
#ifndef CW_REVOLUTION_EQUATIONS_H
#define CW_REVOLUTION_EQUATIONS_H

#include "harmonics/multipoles.h"
#include "numerics/spherical_waves.h"
#include "revolution/elements/condense.h"
#include "revolution/elements/dipoles.h"

typedef struct {
    const cw_model *model;
    cw_uniform outside;
    double complex size;              /* omega R */
    const cw_spherical_wave *waves;   /* at k R, by degree */
    const cw_forms *forms;            /* by element */
    const double complex (*media)[2]; /* by element: the permittivity and permeability, if it is uniform */
    int threads;
    const cw_surface_field *dipoles; /* or NULL. With it, a block's excitations are the orders m and -m */
} cw_equations;

cw_status cw_equations_new(const cw_model *model, const cw_uniform *outside, cw_pool *pool,
                           cw_equations *equations, cw_error *error);

/* A block's multipoles (model.h) for the order sign m, from coefficients in the body's frame up to `lmax`;
 * and the reverse, which adds. */
void cw_block_take(const cw_equations *equations, int block, int sign, int lmax,
                   const double complex *coefficients, double complex *multipoles);
void cw_block_give(const cw_equations *equations, int block, int sign, int lmax,
                   const double complex *multipoles, double complex *coefficients);

/* An element in one block. Rows of its matrix hold its own functions, and then those of its nodes. */
typedef struct {
    cw_panels matrix;
    short functions[CW_MOST_ROWS];                 /* by row; -1 for padding */
    int unknowns[6 * CW_HIGHEST_ORDER + CW_LANES]; /* of the skeleton, by row after the inner ones; or -1 */
} cw_condensed;

typedef struct {
    const cw_condensed *elements;
    size_t size;
    const double complex *skeleton; /* [excitation][size] */
    const cw_model *model;
    const cw_shape_function *functions;
    bool scalar;
    double complex (*lifts)[CW_MOST_SLOTS]; /* [excitation][node], or NULL */
} cw_block_solution;

/* Replaces each of `count` sets of arriving multipoles by those that leave. `solution` may be NULL. */
cw_status cw_block_solve(const cw_equations *equations, int block, size_t count, double complex *multipoles,
                         cw_pool *pool, cw_block_solution *solution, cw_error *error);

/* The coefficients of an element's functions, by cw_shapes.all or .scalars, up to its order in the block. */
void cw_block_coefficients(const cw_block_solution *solution, size_t element, size_t excitation,
                           double complex *coefficients);

#endif
