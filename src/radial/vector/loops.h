/* The inner loops, compiled once for each vector width from radial/vector/body.h. */
#ifndef CW_RADIAL_VECTOR_LOOPS_H
#define CW_RADIAL_VECTOR_LOOPS_H

#include "radial/stepping/system.h"

typedef struct cw_loops {
    cw_vector_choice vector;

    /* Eliminates the inner nodes i of an element's matrix A in place. With b the two end nodes, the result
     * is [[inv(A_ii), -inv(A_ii) A_ib], [A_bi inv(A_ii), Schur complement]]. */
    void (*condense)(size_t nodes, size_t pad, double *matrix);

    /* Replaces the loads in the track's solution by U. `jumps` may be NULL. */
    void (*solve)(const cw_system *system, const cw_track *track, const double complex *jumps,
                  double *vertices);

    /* Radau: the loads that the state at the start of a step gives. */
    void (*load)(const cw_system *system, const cw_track *track);

    /* Radau: the state of one element, or the whole state, within the step. `state` may be the track's. */
    void (*blend_element)(const cw_system *system, const cw_track *track, size_t element,
                          const cw_blend *blend, double *state);
    void (*blend)(const cw_system *system, const cw_track *track, const cw_blend *blend, double *state);

    /* A history at a stencil's time. */
    double (*read)(const double *history, const cw_stencil *stencil);

    /* product = scale matrix values, for a real matrix by columns, such as the derivative. */
    void (*multiply)(const cw_system *system, const double *matrix, double scale, const double *values,
                     double *product);
} cw_loops;

extern const cw_loops cw_loops_portable, cw_loops_avx2, cw_loops_avx512;

/* The widest variant that the choice allows and the processor has. */
const cw_loops *cw_loops_for(cw_vector_choice choice);

#endif
