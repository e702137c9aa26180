/* The radial problems of radial/stepping/problems.h on a mesh, and their state in time.
 *
 * Each element keeps its own values at its own nodes, so jumps and changes of medium need no special
 * case. An array over nodes has `pad` entries, zero past the last node; a complex one has the real parts
 * and then the imaginary parts. An element's state is U, the momentum, and its oscillators. */
#ifndef CW_RADIAL_STEPPING_SYSTEM_H
#define CW_RADIAL_STEPPING_SYSTEM_H

#include "kernels/kernel.h"
#include "radial/mesh/mesh.h"
#include "radial/stepping/listener.h"
#include "radial/stepping/problems.h"
#include "radial/stepping/tableau.h"

enum {
    CW_PAD = 16,       /* pads are multiples of this */
    CW_LANES = 16,     /* the pad of an array over solves */
    CW_MAX_BATCH = 32, /* steps that a track takes while its factors are in cache */
    CW_MAX_ELEMENT_STATE = CW_MAX_NODES * (2 + 2 * CW_RELATIONS * CW_MAX_POLES)
};

/* Oscillators side by side: p'' + damping p' + stiffness p = drive, or p' + damping p = drive. */
typedef struct {
    int order;
    size_t state; /* where p lies in the state; p' follows it */
    double *damping, *stiffness;
    double *strength;  /* complex */
    double *resolvent; /* Radau: complex 1 / (s^2 + damping s + stiffness) for each solve */
} cw_bank;

/* A relation's coefficient in one element. */
typedef struct {
    double *high_frequency;
    int bank_count;
    cw_bank *banks;
    double *value;              /* complex, for each solve: b_t, 1 / a_t or 1 / a_r */
    double complex *propagator; /* Newmark: each node's oscillators over one step */
} cw_filter;

/* How an operator keeps an element's factors. Each solve has two complex extensions: the values that a unit U
 * at the inner or the outer end gives the nodes. The dense form has the columns of cw_loops.condense, whose
 * first and last are those. The modal form, a third of the size, begins with the real matrices from nodes to
 * modes and back, and adds each solve's gains of the modes. */
typedef struct {
    bool modal;
    size_t place;         /* in the factors of an operator that begins at the centre */
    size_t head;          /* from there to the first solve */
    size_t stride, outer; /* from a solve to the next, and to its outer extension */
} cw_factors;

typedef struct {
    bool conductor;
    cw_factors factors;
    size_t state, state_size; /* its place in a state that begins at the centre */
    double scale;             /* d/dr over the derivative on [-1, 1] */
    double *radii, *weights;
    double *inverse_radii; /* 0 at the centre */
    cw_filter filters[CW_RELATIONS];
    double *inertia; /* complex, for each solve: what s^2 b_t is to the stepper */
    double *matrix;  /* dense: each solve's complex columns at degree 0; modal: the real stiffness */
} cw_element;

/* The exact boundary: flux = memory - delay dU/dt, with memory = sum of strength p + slope p' over a bank
 * driven by U. Its state is U, in a pad of its own, and then the bank's. */
typedef struct {
    size_t count, pad; /* of oscillators */
    size_t pole_count;
    double delay;
    cw_bank bank;
    double *slope;
    double complex *propagator; /* Newmark: each oscillator's 2 x 2 matrix over one step */
} cw_boundary;

/* Where a jump enters: at the outer end of `element` if `outer_end`, and else at its inner end. */
typedef struct {
    size_t vertex, element;
    bool outer_end;
} cw_interface;

/* The factored matrices of one degree and family. */
typedef struct {
    cw_pool pool;
    int degree;
    cw_family family;
    const cw_element *elements;
    size_t first; /* the field never reaches the elements before it */
    size_t factors_size, state_size, solution_size, track_count;
    double *factors;
    double complex *corners; /* [element][solve][inner, across, outer]: the Schur complements */
    double *pivots;          /* [vertex]: complex inverse pivots and multipliers over the solves */
    cw_boundary boundary;
} cw_operator;

/* One radial problem in time. The stepper may keep further copies after `state` and `solution`. */
typedef struct {
    const cw_problem *problem;
    const cw_operator *op;
    double *state;    /* at the start of the current step; the boundary's comes last */
    double *solution; /* complex U at [element][solve], and last at the boundary over the solves */
    size_t term_count, offsets_first, offsets_end;
    double *offsets;            /* [element - offsets_first][term][relation] */
    double complex *amplitudes; /* [term][solve], in the current step */
} cw_track;

/* How to read a history at each of the times that a step samples. */
typedef struct {
    double time;
    double switched_on; /* the history of a step at t = 0 */
    bool inside;
    size_t first;
    double weights[CW_PANEL_NODES];
} cw_stencil;

/* One thread's space for a solve. */
typedef struct {
    double *vertices;      /* [vertex], complex over the solves */
    double complex *jumps; /* [interface][U, flux][solve] */
    double *spare;         /* three times the largest state */
} cw_workspace;

typedef struct cw_system cw_system;

typedef struct {
    const cw_setting *setting;
    const cw_mesh *mesh;
    const cw_problem_set *problems;
    cw_stepper_choice stepper; /* with every default filled in */
    bool incremental;
    double begin, omega_max;
    cw_vector_choice vector;
    /* Optional, called on any thread after each step of each track, with the current time at its end. */
    void (*watch)(void *watcher, const cw_system *system, size_t track, long step, const cw_stencil *now);
    void *watcher;
} cw_system_plan;

typedef struct {
    /* Sets the solves, the sampled fractions and the sizes that depend on the stepper. */
    cw_status (*start)(cw_system *system, cw_error *error);
    /* Fills the filters' values and the inertia. */
    cw_status (*prepare_element)(cw_system *system, cw_element *element, cw_error *error);
    /* Gives -flux / U at the boundary for each solve. */
    cw_status (*prepare_boundary)(const cw_system *system, cw_operator *op, double complex *admittance,
                                  cw_error *error);
    /* Moves on to the next step, whose histories are read through `stencils`. */
    void (*step)(const cw_system *system, const cw_track *track, const cw_stencil *stencils,
                 cw_workspace *space);
    /* Optional: takes note of a new `fraction` of the step. */
    void (*settle)(cw_system *system);
    /* An element's state at the current time, and for complex media its imaginary part after it. `state` has
     * room for three. */
    void (*state_now)(const cw_system *system, const cw_track *track, size_t element, double *state);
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
    size_t solves, state_copies, solution_copies;
    int sample_count;
    double fractions[CW_MAX_STAGES];
    cw_tableau tableau; /* Radau */
    cw_blend end, now;

    cw_element *elements[2]; /* by family, with one more that marks the ends of state and factors */
    cw_interface *interfaces;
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
    bool ready;
    cw_error failure; /* once it is set, the system stays where it is */
};

/* Lays the system out and checks its size. */
cw_status cw_system_new(const cw_system_plan *plan, cw_system **system, cw_error *error);
void cw_system_free(cw_system *system);

/* Takes the memory for factors and states, and factors. The first advance does so by itself. */
cw_status cw_system_make_ready(cw_system *system, cw_error *error);

cw_status cw_system_advance(cw_system *system, double time, const cw_observer *observer, cw_error *error);

/* Whether stepping has begun; before that every state is zero. */
static inline bool cw_system_is_moving(const cw_system *system) {
    return system->step >= system->first_step;
}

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

static inline double *cw_track_state(const cw_track *track, size_t element) {
    return track->state + (track->op->elements[element].state - track->op->elements[track->op->first].state);
}

static inline double *cw_track_solution(const cw_system *system, const cw_track *track, size_t element) {
    return track->solution + (element - track->op->first) * system->solves * 2 * system->pad;
}

/* The offsets [term][relation] of an element, or NULL. */
static inline const double *cw_track_offsets(const cw_system *system, const cw_track *track, size_t element) {
    if (element < track->offsets_first || element >= track->offsets_end) return NULL;
    return track->offsets + (element - track->offsets_first) * track->term_count * CW_RELATIONS * system->pad;
}

/* A volume source's history at a stencil's time. */
double cw_volume_amplitude(const cw_system *system, const cw_volume *volume, size_t term,
                           const cw_stencil *stencil);

#endif
