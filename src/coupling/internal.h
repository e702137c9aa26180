/* What the files of src/coupling share. */
#ifndef CW_COUPLING_INTERNAL_H
#define CW_COUPLING_INTERNAL_H

#include "coupling/cluster.h"
#include "coupling/network.h"
#include "revolution/body.h"

/* What a wall of a body (fields/scatterer.h) is at all frequencies. */
typedef struct {
    int body, region;
    bool concave;
    double radius;
    /* Near another body, or near a source, the wall's multipoles fall as exp(-rate l) at high degrees. */
    double body_rate, source_rate;
    double spread; /* the larger over the smaller of its radius and that which just reaches the nearest other
                      body */
    size_t offset; /* of its coefficients, in a list for all walls */
} cw_cluster_wall;

typedef struct {
    const cw_scatterer_plan *plan;
    cw_revolution *revolution; /* whose plan that is, or NULL */
    size_t first_wall, wall_count;
    int touches;    /* a body that it touches, or -1 */
    bool has_tails; /* some dipole reaches it whose high degrees the caller adds */
    int most;       /* its highest degree */
} cw_cluster_member;

struct cw_cluster_parts {
    cw_cluster_member *members; /* by body */
    int *degrees;
    size_t wall_count, link_count;
    cw_cluster_wall *walls;
    const cw_translator *translator; /* up to one degree above the plan's; NULL without links */
};

/* The relative accuracy that a frequency needs. */
double cw_cluster_accuracy(const cw_cluster_plan *plan, const cw_cluster_frequency *frequency);

/* Finds each wall's rates, and each body's first and highest degree. */
cw_status cw_cluster_first_degrees(cw_cluster_plan *plan, cw_error *error);

/* Brings the rest of a plan up to its degrees, or refuses them. */
cw_status cw_cluster_adopt_degrees(cw_cluster_plan *plan, cw_pool *pool, cw_error *error);

/* The `weight` of a coefficient is the field that it makes on its wall: the root of the mean of (|E|^2 + |Z
 * H|^2) / 2 there, with Z the background's impedance. These lists run by cw_degree_index. */
typedef struct {
    double *arriving, *leaving;
} cw_wall_weights;

/* Sets a solution's peak and error, and its bodies' `truncation` and `wanted`. `weights` runs by wall. */
cw_status cw_cluster_measure(const cw_wall_weights *weights, double accuracy, double residual,
                             cw_cluster_body *bodies, cw_cluster *solution, cw_error *error);

/* Adds the multipoles that a solution's waves, or its dipoles alone, send to a body's sphere that faces a
 * region. */
cw_status cw_cluster_add_waves(const cw_cluster *solution, size_t body, int region, bool dipoles,
                               const cw_basis *basis, bool concave, double complex *coefficients,
                               cw_error *error);

/* Adds a drive's multipoles to what arrives at the walls that face the outside. */
cw_status cw_cluster_spread(const cw_cluster *solution, const cw_cluster_drive *drive,
                            double complex *arriving, cw_error *error);

/* The multiple scattering at one frequency: its scatterers and links, for any drive. */
typedef struct {
    const cw_cluster_plan *plan;
    double accuracy, precision; /* relative: of the degrees, and of the links and the residual */
    const cw_uniform *media;
    const cw_scatterer **scatterers;
    cw_wall_weights *weights; /* by wall */
    double *scales;           /* the weight of each coefficient that leaves */
    cw_network exact, coarse; /* the latter has no links where it would not pay */
} cw_cluster_system;

/* Solves leaving = T (arriving + links leaving). `arriving` comes with the drive's multipoles, and gets the
 * rest. `leaving` comes with a guess if `guessed`. Of the options it reads the threads and the observer. */
cw_status cw_cluster_iterate(const cw_cluster_system *system, const cw_cluster_options *options, bool guessed,
                             double complex *arriving, double complex *leaving, double *residual,
                             int *products, cw_error *error);

/* ---- Bodies of revolution ---- */

cw_status cw_cluster_plan_mesh(const cw_cluster_request *request, size_t body, cw_pool *pool,
                               cw_cluster_member *member, cw_error *error);

/* Gives each its first mesh, for at most CW_MOST_PILOTS frequencies. */
cw_status cw_cluster_fit_meshes(cw_cluster_plan *plan, size_t count,
                                const cw_cluster_frequency *const *frequencies, cw_pool *pool,
                                cw_error *error);

/* Refines the meshes that miss their accuracy in these solutions. */
cw_status cw_cluster_refit_meshes(cw_cluster_plan *plan, size_t count, const cw_cluster *solutions,
                                  cw_pool *pool, bool *changed, cw_error *error);

/* Whether a wave is a dipole so near such a body that it acts on its surface, and is no part of what arrives.
 */
bool cw_is_near_dipole(const cw_tree *tree, size_t body, size_t wave);

/* As cw_cluster_iterate, but with those dipoles, and it binds the bodies' scatterers, in `pool`, to what
 * drives them. */
cw_status cw_cluster_iterate_bound(const cw_cluster_system *system, const cw_cluster_options *options,
                                   cw_cluster *solution, cw_cluster_body *bodies, double complex *arriving,
                                   double complex *leaving, double *residual, cw_pool *pool, cw_error *error);

#endif
