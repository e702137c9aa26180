/* The addition theorem: multipoles about one centre as multipoles about another, in O(degree^3) operations.
 * It turns them so that z points along the line of centres, shifts them along z, and turns them back
 * (Mackowski, Proc. R. Soc. A 433, 1991).
 *
 * end      A basis (multipoles.h) from which waves leave and at which they arrive. Outgoing waves leave a
 * convex end, and regular ones arrive. At a concave end, whose sphere holds the other, it is the reverse.
 * link     Two ends in one medium. By reciprocity, one table serves both directions.
 * packed   Coefficients as links take them: of real harmonics, with four lanes for each, which are the real
 * and imaginary parts of the two helicities N + M and N - M. */
#ifndef CW_HARMONICS_TRANSLATION_H
#define CW_HARMONICS_TRANSLATION_H

#include "harmonics/multipoles.h"
#include "numerics/lanes.h"

enum { CW_MAX_LINK_DEGREE = 300 };

/* What all links up to a degree share, at any frequency. Read-only once made. */
typedef struct cw_translator cw_translator;

cw_status cw_translator_new(int lmax, cw_pool *pool, const cw_translator **translator, cw_error *error);

typedef struct {
    cw_basis basis;
    bool concave;
    /* By degree, the scale is 1 / h_l(k R), or h_l(k R) if concave. It is factor 2^exponent. */
    const double complex *factor;
    const double *exponent, *rise, *fall; /* 2^(exponent[l] - exponent[l - 1]), and its inverse */
} cw_end;

/* `reach` is the highest degree of the ends that it will be linked to. */
cw_status cw_end_new(const cw_basis *basis, bool concave, int reach, cw_pool *pool, cw_end *end,
                     cw_error *error);

static inline size_t cw_packed_count(int lmax) {
    return (size_t)lmax * (size_t)(lmax + 2);
}

/* Sets `packed` to what leaves an end, and adds to `coefficients` what has arrived. */
void cw_end_pack(const cw_end *end, const double complex *coefficients, cw_lanes *packed);
void cw_end_unpack(const cw_end *end, const cw_lanes *packed, double complex *coefficients);

typedef struct {
    const cw_end *ends[2]; /* the first has the larger sphere */
    int degrees[2];        /* up to which each takes part */
    /* Translates with j_l. That is the rule with a concave end. Between convex ones it gives the regular part
     * of the outgoing waves, which is the part that carries power. */
    bool regular;
    double distance;
    double complex azimuth, polar; /* exp(i angle) of the direction from the second centre to the first */
} cw_link;

/* Sets the distance and the angles. */
void cw_link_aim(cw_link *link);

/* The items in a link's table, and in the workspace of one thread. */
size_t cw_link_size(const int degrees[2]);
size_t cw_link_workspace(const cw_translator *translator);

void cw_link_tabulate(const cw_translator *translator, const cw_link *link, cw_lanes *workspace,
                      cw_lanes *table);

/* Adds to what arrives at each end that which leaves the other. */
void cw_link_apply(const cw_translator *translator, const cw_link *link, const cw_lanes *table,
                   const cw_lanes *const leaving[2], cw_lanes *const arriving[2], cw_lanes *workspace);

#endif
