/* The radial problems of a simulation. A radial problem is the wave equation for the Debye potential U / r of
 * one multipole degree and family, with a drive: the jumps and volume sources that excite it. Its pattern
 * says how much of each azimuthal order it stands for. The drives of a degree are reduced to their rank, so
 * problems are few. */
#ifndef CW_RADIAL_STEPPING_PROBLEMS_H
#define CW_RADIAL_STEPPING_PROBLEMS_H

#include "sources/excitation.h"

/* The three relations of a radial problem, with (a, b) = (eps, mu) for TM and (mu, eps) for TE:
 *
 *     momentum - offset = b_t dU/dt,   U' - offset = a_t flux,   l (l + 1) U / r^2 - offset = a_r radial,
 *
 * and d momentum / dt = flux' - radial. The offsets are the volume sources. */
typedef enum { CW_INERTIA, CW_TANGENTIAL, CW_RADIAL, CW_RELATIONS } cw_relation;

enum { CW_MAX_PIECE_NODES = 48 };

/* The radial grid and the histories of one volume source. */
typedef struct {
    size_t piece_count, term_count;
    const double *edges;
    int piece_nodes;
    double nodes[CW_MAX_PIECE_NODES], barycentric[CW_MAX_PIECE_NODES];
    const double *histories; /* [term][sample]; NULL for a step at t = 0 */
} cw_volume;

typedef struct {
    int degree;
    cw_family family;          /* of its operator */
    const double *patterns[2]; /* by family, or NULL; where eps = mu one problem serves both */
    double size;               /* the field that its drive amounts to, relative to the peak */
    const double *jumps;       /* [interface][U, flux][sample], inside less outside; or NULL */
    const cw_volume *volume;   /* or NULL */
    const double *offsets;     /* [term][relation][piece][node]; the first two relations' are over r */
} cw_problem;

typedef struct {
    cw_timeline timeline;
    size_t interface_count;
    const double *interfaces; /* the radii of the total-field/scattered-field interfaces, ascending */
    size_t count;
    const cw_problem *problems; /* by ascending degree */
    double passing_bytes;       /* that the drives took until they were reduced */
} cw_problem_set;

/* Samples the drives of degrees up to lmax until the time `end`. */
cw_status cw_problem_set_new(const cw_excitations *excitations, const cw_setting *setting, int lmax,
                             double end, cw_pool *pool, cw_problem_set *set, cw_error *error);

#endif
