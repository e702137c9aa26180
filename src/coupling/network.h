/* All the translations among some spheres, as one linear map.
 *
 * terminal   An end (harmonics/translation.h) with its place in a list of coefficients.
 * network    The links between all terminals that face one region and belong to different bodies. Each link
 * takes only the degrees that reach across it. */
#ifndef CW_COUPLING_NETWORK_H
#define CW_COUPLING_NETWORK_H

#include "harmonics/translation.h"

typedef struct {
    cw_basis basis;
    bool concave;
    int region, body;
    size_t offset; /* of its coefficients in the lists */
    /* By degree, the most that an arriving field of this or a higher degree is amplified, as at a resonance;
     * at least
     * 1. NULL stands for 1. */
    const double *gain;
} cw_terminal;

typedef struct {
    size_t count;
    const cw_terminal *terminals;
    const cw_translator *translator; /* of a degree that suffices, or NULL */
    double level;        /* a link leaves out the degrees that carry less than this share across it, */
    bool there_and_back; /* or that bring back less */
    bool regular;        /* see cw_link */
    bool star;           /* only the links of the last terminal */
    int threads;
} cw_network_request;

typedef struct {
    cw_network_request request;
    size_t link_count;
    double work; /* of a product with stored tables, in clock cycles, roughly */
    struct cw_network_links *links;
} cw_network;

cw_status cw_network_new(const cw_network_request *request, cw_pool *pool, cw_network *network,
                         cw_error *error);

/* Makes and keeps as many tables as fit in `bytes`. It changes no result. */
cw_status cw_network_store(cw_network *network, double bytes, cw_pool *pool, cw_error *error);

/* The memory in which one product at a time is made. */
typedef struct {
    const cw_network *network;
    int threads;
    const cw_observer
        *observer; /* or NULL. A long product reports `fraction` to it, and so can be cancelled */
    double fraction;
    cw_lanes *leaving, *sums, *spaces;
} cw_network_space;

cw_status cw_network_space_new(const cw_network *network, int threads, cw_pool *pool, cw_network_space *space,
                               cw_error *error);

/* Adds to what arrives at each terminal that which leaves the others. */
cw_status cw_network_apply(const cw_network_space *space, const double complex *leaving,
                           double complex *arriving, cw_error *error);

/* The last degree, from 1 to `lmax`, at which l gain[l] g^power is above `level`. Here g is |h_l(k far) /
 * h_l(k near)| over its value at l = 1: how much of that degree passes between the two radii. `gain` may be
 * NULL. */
int cw_passing_degree(double complex k, double near, double far, int power, double level, const double *gain,
                      int lmax);

/* Of one product over a link, in clock cycles. */
double cw_link_work(const int degrees[2]);

#endif
