/* How far a wave's closed form is from solving Maxwell's equations in the background. */
#ifndef CW_SOURCES_RESIDUAL_H
#define CW_SOURCES_RESIDUAL_H

#include "sources/excitation.h"

typedef enum {
    CW_DIVERGENCE,    /* div E = 0 */
    CW_WAVE_EQUATION, /* laplacian E = eps mu d2E/dt2 */
    CW_CURL,          /* curl E = -mu dH/dt and curl H = eps dE/dt */
    CW_EQUATION_COUNT
} cw_equation;

/* Each equation's largest residual over its largest term, among some hundreds of points and times. */
typedef struct {
    double of[CW_EQUATION_COUNT]; /* CW_CURL is 0 where H follows from E */
    double worst, point[3], time; /* the largest of them, and where it is */
    double peak;                  /* of E's components */
} cw_residual;

/* Of the sum of `count` excitations, in the ball from `begin` to `end`. Residuals below
 * `goal` may be errors of the differences. */
typedef struct {
    const cw_setting *setting;
    size_t count;
    const cw_excitation *const *excitations;
    double begin, end, goal;
    bool only_wave_equation; /* of each component of E */
} cw_residual_request;

cw_status cw_residual_measure(const cw_residual_request *request, cw_residual *residual, cw_error *error);

#endif
