/* Multiple scattering: any geometry at complex frequencies. One body is the case with no coupling.
 *
 * plan       What all frequencies share: each body's degree and the waves as sources. It is made on the
 *            caller's thread, and is read-only while solves run.
 * drive      The amplitudes with which the waves act, at one frequency.
 * solution   The multipoles that arrive at and leave the walls of each body (fields/scatterer.h).
 *
 * Solves are independent and may run on any threads at once. No result depends on the number of threads. */
#ifndef CW_COUPLING_CLUSTER_H
#define CW_COUPLING_CLUSTER_H

#include "fields/scatterer.h"
#include "geometry/tree.h"
#include "sources/frequency/source.h"

typedef struct {
    const double complex (*signals)[2]; /* by wave, as in cw_tone; NULL for exp(-i omega t) in each */
    /* One more incident wave, or NULL: regular multipoles in a basis whose sphere holds all bodies. The
     * basis's medium is not read. cw_cluster_fields leaves out this wave's direct field. */
    const cw_basis *basis;
    const double complex *multipoles;
} cw_cluster_drive;

typedef struct {
    double complex omega;
    /* From 0 to 1: this frequency's fields need only the tolerance over `weight`, relative to their own peak.
     */
    double weight;
    cw_cluster_drive drive;
} cw_cluster_frequency;

typedef struct {
    const cw_tree *tree; /* with the scene's waves. It must outlive the plan, and so must `frequencies` */
    size_t frequency_count;
    const cw_cluster_frequency *frequencies;
    double tolerance;
    int lmax;    /* of every body; 0 chooses each for the tolerance */
    int threads; /* at least 1 */
    const cw_observer *observer;
    cw_source_request sources; /* only `in_time`, `begin`, `end` and `taper` are read */
    /* The caller adds each dipole's direct reflection in the layered bodies for all degrees above theirs. A
     * dipole near a surface then raises no degree by itself, and does not count towards `peak` and `error`.
     */
    bool dipole_tails;
    /* A sum in time magnifies the errors that are not analytic in omega, such as the residual, by up to this
     * factor, so they are made that much smaller. 0 stands for 1. */
    double amplification;
    bool far_only; /* only far fields and powers need the tolerance, which a coarser mesh gives */
} cw_cluster_request;

typedef struct {
    cw_cluster_request request;
    const int *degrees;              /* by body, the same at all frequencies */
    int lmax;                        /* the highest of them */
    const cw_source *const *sources; /* by wave */
    size_t unknowns;                 /* complex coefficients that arrive at all walls */
    double solution_bytes;           /* that one solution keeps in its pool */
    double solve_bytes;              /* that one solve needs besides, while it runs */
    double solve_flops;              /* of one solve, roughly */
    struct cw_cluster_parts *parts;  /* private */
} cw_cluster_plan;

typedef struct {
    const cw_scatterer *scatterer;
    const double complex *arriving, *leaving; /* at each of its walls in turn */
    double truncation; /* measured from the decay of these: the field of the degrees left out, at its peak */
    int wanted;        /* the degree that would meet the tolerance, by the same measure */
} cw_cluster_body;

typedef struct {
    const cw_cluster_plan *plan;
    double complex omega;
    const double complex (*signals)[2]; /* by wave; never NULL */
    const cw_uniform *media;            /* by region */
    const cw_cluster_body *bodies;
    double
        peak; /* a lower bound of the fields' peak, in units of E: the largest root mean square on a wall */
    double error;    /* in units of E: from truncation, the iteration and the scatterers */
    double rounding; /* its part, over `peak`, that no degree or mesh would lessen */
    int iterations;
} cw_cluster;

/* Chooses degrees from sizes and gaps alone. It is quick, and refuses what is past the limits. */
cw_status cw_cluster_plan_new(const cw_cluster_request *request, cw_pool *pool, cw_cluster_plan *plan,
                              cw_error *error);

/* Solves at a few of the frequencies, and raises degrees until their measured truncation meets the tolerance.
 * Warns, with the measured error, if that would pass the highest degree, as where spheres touch. With one
 * frequency, `solution` (which may be NULL) gets the solution there, in `pool`. On the caller's thread. */
cw_status cw_cluster_settle(cw_cluster_plan *plan, cw_pool *pool, cw_cluster *solution, cw_error *error);

/* Raises each body's degree to the highest that any of these solutions wants, as far as the limits allow.
 * If `*raised`, the solutions serve only as starts. On the caller's thread, with the plan's pool. */
cw_status cw_cluster_refine(cw_cluster_plan *plan, size_t count, const cw_cluster *solutions, cw_pool *pool,
                            bool *raised, cw_error *error);

typedef struct {
    int threads;                 /* 0 or 1 within a task of cw_parallel */
    const cw_observer *observer; /* for progress; NULL on any thread but the caller's */
    const cw_cluster *start;     /* a solution at a neighbouring frequency or of other degrees, or NULL */
} cw_cluster_options;

/* Solves at any frequency within the range of the plan's. `options` may be NULL. An iteration that does not
 * converge is an error. */
cw_status cw_cluster_solve(const cw_cluster_plan *plan, const cw_cluster_frequency *frequency,
                           const cw_cluster_options *options, cw_pool *pool, cw_cluster *solution,
                           cw_error *error);

/* The same for `count` drives in place of the frequency's own. They share scatterers and translations. */
cw_status cw_cluster_solve_many(const cw_cluster_plan *plan, const cw_cluster_frequency *frequency,
                                size_t count, const cw_cluster_drive *drives,
                                const cw_cluster_options *options, cw_pool *pool, cw_cluster *solutions,
                                cw_error *error);

cw_uniform cw_region_medium(const cw_tree *tree, int region, double complex omega);

/* The plan of a body of revolution (revolution/body.h); NULL for a layered body, and in a plan of zeros. */
const struct cw_revolution *cw_cluster_revolution(const cw_cluster_plan *plan, size_t body);

/* A wave's tone in a solution: the medium of its region, and its signals. */
cw_tone cw_cluster_tone(const cw_cluster *solution, size_t wave);

/* Adds the total fields at points. Without `direct`, each region lacks the direct field of the waves that lie
 * in it: outside the bodies that leaves the scattered field. With it, a source that calls back needs the
 * caller's thread. */
cw_status cw_cluster_fields(const cw_cluster *solution, bool direct, size_t count, const double *points,
                            cw_phasors *fields, cw_error *error);

/* Adds the field that the bodies scatter to the outside, as outgoing multipoles in a basis of the outside's
 * medium, whose sphere holds all bodies. */
cw_status cw_cluster_scattered(const cw_cluster *solution, const cw_basis *basis,
                               double complex *coefficients, cw_error *error);

/* Adds the regular multipoles of all that arrives at a body's wall 0, up to any degree. A force needs one
 * degree more than the body has. */
cw_status cw_cluster_arriving(const cw_cluster *solution, size_t body, int lmax, double complex *coefficients,
                              cw_error *error);

/* The power of the field that the bodies scatter to the outside, at a real frequency in a lossless
 * background. It is a sum over pairs, so it does not mind how far apart they are. With `sources`, the dipoles
 * and currents outside the bodies count too, which gives all that is radiated. */
cw_status cw_cluster_radiated(const cw_cluster *solution, bool sources, double *power, cw_error *error);

#endif
