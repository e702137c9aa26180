/* A scene solved at real frequencies, with fields as exp(-i omega t). Powers and forces are time averages.
 *
 * plan        The scene's bodies and waves, prepared for a list of frequencies on the caller's thread.
 * solution    The scene at one of them. It is read-only, and threads may make and use solutions at once,
 *             except where a wave calls the user's functions (cw_source's `calls_back`).
 *
 * One layered sphere under a few plane waves and dipoles is solved by series in each wave's own frame
 * (radial/frequency/series.h), to any degree. Everything else is a cluster (coupling/cluster.h).
 *
 * The incident part of the field is that of the scene's `incident` waves in the background, and the scattered
 * part is the rest, so it includes the field of the `sources`. */
#ifndef CW_SIMULATION_SOLUTION_H
#define CW_SIMULATION_SOLUTION_H

#include "fields/fields.h"
#include "sources/frequency/source.h"

typedef struct {
    const cw_scene *scene; /* it is copied; what it points to must outlive the plan */
    size_t count;
    const double *omegas;
    /* [frequency][wave], as in cw_tone, with `incident` before `sources`; NULL for exp(-i omega t) in each.
     * It must outlive the plan. */
    const double complex (*signals)[2];
    cw_source_request sources; /* only `in_time`, `begin`, `end` and `taper` are read */
    bool far_only;             /* only far fields and powers will be asked for */
} cw_solution_request;

typedef struct cw_solution_plan cw_solution_plan;

/* Checks the scene, and settles the degrees. */
cw_status cw_solution_plan_new(const cw_solution_request *request, cw_pool *pool,
                               const cw_solution_plan **made, cw_error *error);

/* The solution at one of the plan's frequencies, in `pool`. With `own_thread`, it and its results use the
 * scene's threads and observer, and so give warnings; without, they are silent and may run on any thread. */
cw_status cw_solution_solve(const cw_solution_plan *plan, size_t index, bool own_thread, cw_pool *pool,
                            cw_solution **made, cw_error *error);

typedef struct {
    double omega;
    cw_uniform background;
    int lmax;
    double error; /* an estimate for the fields, relative to their peak */
    double bytes;
    size_t dipole_count, wave_count;
    bool one_plane; /* the only wave is a plane wave that propagates: */
    cw_plane_phasor plane;
} cw_solution_facts;

const cw_solution_facts *cw_solution_about(const cw_solution *solution);

/* Sets the fields at points, which hold x, y, z each. CW_PART_SPLIT is the total field within the bodies'
 * enclosing spheres. */
cw_status cw_solution_phasors(const cw_solution *solution, cw_part part, size_t count, const double *points,
                              cw_phasors *fields, cw_error *error);

/* The solution as pictures and grids see it. Free it before the solution. */
cw_status cw_solution_fields(const cw_solution *solution, cw_fields **fields, cw_error *error);

/* Sets F in the scattered E = F exp(i k r) / r. Both arrays hold x, y, z for each unit direction. */
cw_status cw_solution_amplitudes(const cw_solution *solution, size_t count, const double *directions,
                                 double complex *amplitudes, cw_error *error);

/* The intensity that cw_solution_areas divides powers by. */
double cw_solution_intensity(const cw_solution *solution);

/* The power of the scattered part far away: Re(admittance) / 2 times the integral of |F|^2. */
cw_status cw_solution_scattered(const cw_solution *solution, double *power, cw_error *error);

/* The same by multipoles about the origin, as a list by cw_degree_index in `pool`. */
cw_status cw_solution_multipoles(const cw_solution *solution, cw_pool *pool, int *lmax, double **powers,
                                 cw_error *error);

/* The power that the bodies absorb. */
cw_status cw_solution_absorbed(const cw_solution *solution, double *power, cw_error *error);

/* The total and the radiative decay rate of a scene whose only wave is a dipole. */
cw_status cw_solution_decay_rate(const cw_solution *solution, double *total, double *radiative,
                                 cw_error *error);

/* The force on the body that holds a part, and the torque about its centre. Part -1 asks for the sum over the
 * bodies in the background, with the torque about the origin. Either of the two may be NULL. */
cw_status cw_solution_force(const cw_solution *solution, int part, double force[3], double torque[3],
                            cw_error *error);

/* Mie's a_l and b_l of the scene's one layered sphere, as a list by cw_degree_index in `pool`. */
cw_status cw_solution_coefficients(const cw_solution *solution, cw_pool *pool, int *lmax,
                                   double complex **coefficients, cw_error *error);

#endif
