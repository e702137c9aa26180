/* How the radial problems of radial/stepping/problems.h lie in memory while they are stepped.
 *
 *     solve      one value of the Laplace variable s at which a time step solves a problem
 *     operator   the factored matrices of one multipole degree and family, for all solves
 *     track      one radial problem and its state in time; several may share an operator
 *     vertex     an end of an element
 *     system     all tracks of a simulation
 *
 * Each element keeps its own values at its own nodes, so jumps and changes of medium need no special case. A
 * row is an array over the nodes. It has `pad` entries, zero past the last node, and a complex row has the
 * real parts and then the imaginary parts. An element's state is the rows of U, of the momentum, of the
 * output of each dispersive relation, and then of its oscillators. */
#ifndef CW_RADIAL_STEPPING_LAYOUT_H
#define CW_RADIAL_STEPPING_LAYOUT_H

#include "kernels/kernel.h"
#include "radial/mesh/mesh.h"
#include "radial/stepping/listener.h"
#include "radial/stepping/problems.h"
#include "radial/stepping/tableau.h"

enum {
    CW_PAD = 16,      /* pads are multiples of this */
    CW_MAX_BATCH = 32 /* steps that a track takes while its factors are in cache */
};

/* The auxiliary differential equations (ADE) of one pole, as a row of oscillators:
 * p'' + damping p' + stiffness p = drive for order 2, and p' + damping p = drive for order 1. */
typedef struct {
    int order;
    size_t state; /* where p lies in the element's state; p' follows it */
    double *damping, *stiffness;
    double *strength;  /* complex; of either sign */
    double *resolvent; /* Radau: complex p / drive for each solve */
} cw_ade;

/* A relation in one element: input = high_frequency output + sum of strength p, where the output (E or H)
 * drives each p. In a good conductor the sum is nearly the whole input, and their difference would be
 * round-off. So where there are poles, the output is a row of the state. */
typedef struct {
    double *high_frequency;
    int pole_count;
    cw_ade *poles;
    size_t output;              /* where that row lies */
    double *value;              /* complex, for each solve: b_t, 1 / a_t or 1 / a_r */
    double complex *propagator; /* Newmark: each node's oscillators over one step */
} cw_susceptibility;

/* How an operator keeps an element's factors. The dense form has the columns of cw_loops.condense for each
 * solve. The modal form, a quarter of the size or less, begins with two real matrices, from nodes to modes
 * and back, and adds a complex row for each solve: the gains of the modes. See radial/stepping/condense.c. */
typedef struct {
    bool modal;
    size_t place;  /* in the factors of an operator that begins at the centre */
    size_t head;   /* from there to the first solve */
    size_t stride; /* from a solve to the next */
} cw_factors;

typedef struct {
    bool conductor;
    cw_factors factors;
    size_t state, state_size; /* its place in a state that begins at the centre */
    double scale;             /* d/dr over the derivative on [-1, 1] */
    double *radii, *weights;
    double *inverse_radii; /* 0 at the centre */
    cw_susceptibility media[CW_RELATIONS];
    double *inertia; /* complex, for each solve: what s^2 b_t is to the stepper */
    double *matrix;  /* the stiffness; dense: with each solve's complex 1 / a_t; modal: real, with 1 */
} cw_element;

/* The exact boundary, a Dirichlet-to-Neumann map: flux = memory - delay dU/dt, where the memory is the sum of
 * strength p + slope p' over oscillators that U drives. Its state is U, in a row of CW_PAD, then p and p'. */
typedef struct {
    size_t count, pad; /* of oscillators */
    size_t pole_count;
    double delay;
    cw_ade poles;
    double *slope;
    double complex *propagator; /* Newmark: each oscillator's 2 x 2 matrix over one step */
} cw_boundary;

/* An element's Schur complement, as a circuit: it is [[leaks[0] - across, across], [across, leaks[1] -
 * across]]. In a thin or stiff element the leaks are far smaller than `across`, and would be lost in such
 * differences. */
typedef struct {
    double complex leaks[2], across;
} cw_complement;

/* One row of the LDL^T factors of the tridiagonal system for the vertices. */
typedef struct {
    double complex inverse, multiplier;
} cw_pivot;

typedef struct {
    cw_pool pool;
    int degree;
    cw_family family;
    const cw_element *elements;
    size_t first; /* the field never reaches the elements before it */
    size_t factors_size, state_size, track_count;
    double *factors;
    cw_complement *complements; /* [solve][element, and last the boundary] */
    cw_pivot *pivots;           /* [solve][vertex] */
    cw_boundary boundary;
} cw_operator;

typedef struct {
    const cw_problem *problem;
    const cw_operator *op;
    double *state;  /* the stepper's copies, of which each has the elements' states and then the boundary's */
    double *stages; /* [element, and last the boundary][solve][real, imaginary part of its state] */
    size_t term_count, offsets_first, offsets_end;
    double *offsets;            /* [element - offsets_first][term][relation] */
    double complex *amplitudes; /* [term][solve], in the current step */
    double energy;              /* the most that was seen until the sources had ended */
} cw_track;

/* How to read a history at one time. */
typedef struct {
    double time;
    double switched_on; /* the history of a unit step at t = 0 */
    double unseen;      /* the part of that which the state at this time, being interpolated, has not felt */
    bool inside;
    size_t first;
    double weights[CW_PANEL_NODES];
} cw_stencil;

/* One thread's space for a step. */
typedef struct {
    double complex *loads; /* [vertex] */
    double complex *ends;  /* [element, and last the boundary][inner, outer]: U there */
    double complex *jumps; /* [solve][interface][U, flux] */
    double *behind;        /* Radau: the largest state, complex */
    double *pending;       /* Radau: as one solve's stages, what the solve knows before the vertices' U */
} cw_workspace;

typedef struct cw_system cw_system;

typedef struct {
    const cw_setting *setting;
    const cw_mesh *mesh;
    const cw_problem_set *problems;
    cw_stepper_choice stepper; /* with every default filled in */
    double begin, quiet;       /* the sources act between these times */
    double omega_max, peak;
    cw_vector_choice vector;
    /* Optional, called on any thread after each step of each track, with the current time at its end. */
    void (*watch)(void *watcher, const cw_system *system, size_t track, long step, const cw_stencil *now);
    void *watcher;
} cw_system_plan;

typedef struct {
    /* Sets the solves, the sampled fractions and the number of copies of a state. */
    cw_status (*start)(cw_system *system, cw_error *error);
    /* Fills the media's values and the inertia. */
    cw_status (*prepare_element)(cw_system *system, cw_element *element, cw_error *error);
    /* Gives -flux / U at the boundary for each solve. */
    cw_status (*prepare_boundary)(const cw_system *system, cw_operator *op, double complex *admittance,
                                  cw_error *error);
    /* Takes the next step, whose histories are read through `stencils`. Unless `dense`, only the state at the
     * step's end can be read afterwards. */
    void (*step)(const cw_system *system, const cw_track *track, const cw_stencil *stencils, bool dense,
                 cw_workspace *space);
    /* Sets `now` for a new `fraction` of the step. */
    void (*settle)(cw_system *system);
    /* The real part of one row of an element's state at the current time. `row` is where it lies. */
    void (*row_now)(const cw_system *system, const cw_track *track, size_t element, size_t row,
                    double *values);
} cw_stepper;

extern const cw_stepper cw_radau, cw_newmark;

struct cw_system {
    cw_pool pool;
    cw_system_plan plan;
    const cw_stepper *stepper;
    const struct cw_loops *loops;
    size_t nodes, pad;
    double *derivative, *derivative_transposed; /* on [-1, 1], by columns */
    double to_centre[CW_MAX_NODES];             /* extrapolates from the other nodes to the first */

    bool compact; /* uniform elements keep their factors in modal form */
    size_t solves, state_copies;
    int sample_count;
    double fractions[CW_MAX_STAGES];
    cw_tableau *tableau; /* Radau */
    cw_dense_output now;

    cw_element *elements[2]; /* by family, with one more that marks the ends of state and factors */
    size_t *interfaces;      /* the vertex of each total-field/scattered-field interface */
    size_t operator_count, track_count;
    cw_operator *operators;
    cw_track *tracks;
    cw_workspace *spaces;
    cw_stencil *stencils;
    double bytes, flops_per_step;

    long first_step, step; /* step n covers (n dt, (n + 1) dt]; `step` is the one solved last */
    double time, fraction;
    cw_stencil stencil_now;
    cw_listener *listeners;
    size_t factored; /* operators */
    bool ready;
    cw_error failure; /* once it is set, the system stays where it is */
};

static inline double complex cw_entry(const double *array, size_t pad, size_t i) {
    return CMPLX(array[i], array[pad + i]);
}

static inline void cw_set_entry(double *array, size_t pad, size_t i, double complex value) {
    array[i] = creal(value);
    array[pad + i] = cimag(value);
}

static inline double *cw_factors_of(const cw_operator *op, size_t element) {
    return op->factors + (op->elements[element].factors.place - op->elements[op->first].factors.place);
}

static inline double *cw_factors_of_solve(const cw_operator *op, size_t element, size_t solve) {
    return cw_factors_of(op, element) + op->elements[element].factors.head +
           solve * op->elements[element].factors.stride;
}

static inline cw_complement *cw_complement_of(const cw_system *system, const cw_operator *op, size_t element,
                                              size_t solve) {
    return op->complements + solve * (system->plan.mesh->element_count + 1 - op->first) +
           (element - op->first);
}

/* Where an element lies in an operator's state, and how large it is there. The boundary counts as the element
 * after the last. */
static inline size_t cw_state_place(const cw_operator *op, size_t element) {
    return op->elements[element].state - op->elements[op->first].state;
}

static inline size_t cw_state_size(const cw_system *system, const cw_operator *op, size_t element) {
    return element < system->plan.mesh->element_count ? op->elements[element].state_size
                                                      : CW_PAD + 2 * op->boundary.pad;
}

static inline double *cw_track_stages(const cw_system *system, const cw_track *track, size_t element) {
    return track->stages + 2 * system->solves * cw_state_place(track->op, element);
}

/* The offsets [term][relation] of an element, or NULL. */
static inline const double *cw_track_offsets(const cw_system *system, const cw_track *track, size_t element) {
    if (element < track->offsets_first || element >= track->offsets_end) return NULL;
    return track->offsets + (element - track->offsets_first) * track->term_count * CW_RELATIONS * system->pad;
}

#endif
