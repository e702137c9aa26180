/* The inner loops of the stepping, compiled once for each vector width from radial/vector/body.h. */
#ifndef CW_RADIAL_VECTOR_LOOPS_H
#define CW_RADIAL_VECTOR_LOOPS_H

#include "radial/stepping/layout.h"

typedef struct cw_loops {
    cw_vector_choice vector;

    /* Eliminates the inner nodes i of an element's matrix A in place. With b the two end nodes, the result
     * is [[inv(A_ii), -inv(A_ii) A_ib], [A_bi inv(A_ii), Schur complement]]. */
    void (*condense)(size_t nodes, size_t pad, double *matrix);

    /* For a stepper with one solve: replaces the loads, a complex row at the start of each element's stages,
     * by U. The boundary's row has the length CW_PAD. */
    void (*solve)(const cw_system *system, const cw_track *track, cw_workspace *space);

    /* The solves of a Radau step. `ahead` is the state, which starts as zero, and space->behind starts as the
     * state before the step. The boundary's stages are kept, and the elements' if `dense`. */
    void (*cascade)(const cw_system *system, const cw_track *track, double *ahead, bool dense,
                    cw_workspace *space);

    /* Radau's dense output of `count` values, whose stages have their imaginary parts `size` further on. */
    void (*interpolate)(const cw_system *system, const double *before, const double *stages, size_t size,
                        size_t count, double *values);

    /* A history at a stencil's time. */
    double (*read)(const double *history, const cw_stencil *stencil);

    /* product = scale matrix values, for a real matrix by columns, such as the derivative. */
    void (*multiply)(const cw_system *system, const double *matrix, double scale, const double *values,
                     double *product);
} cw_loops;

extern const cw_loops cw_loops_portable, cw_loops_avx2, cw_loops_avx512;

/* The widest variant that the choice allows and the processor has. */
const cw_loops *cw_loops_for(cw_vector_choice choice);

/* A volume source's history at a stencil's time. */
static inline double cw_volume_amplitude(const cw_system *system, const cw_volume *volume, size_t term,
                                         const cw_stencil *stencil) {
    if (!volume->histories) return stencil->switched_on;
    return system->loops->read(volume->histories + term * system->plan.problems->timeline.sample_count,
                               stencil);
}

#endif
