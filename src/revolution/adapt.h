/* Choosing a body's mesh and orders: a first guess from its wavelengths and corners, and then passes of
 * solving, measuring the error and refining. */
#ifndef CW_REVOLUTION_ADAPT_H
#define CW_REVOLUTION_ADAPT_H

#include "revolution/estimate.h"

/* A mesh with its orders, from which a model is made. */
typedef struct {
    cw_half_disc mesh;
    int degree;
    size_t block_count;
    unsigned char **orders; /* by block: NULL, or by triangle with room for CW_MAX_TRIANGLES */
} cw_draft;

/* A draft that has every block that the trials reach. It keeps the mesh and the orders of `earlier`, unless
 * that is NULL. New patches go in the stock's pool. A body that is past the limits is refused. */
cw_status cw_draft_new(cw_stock *stock, const cw_model *earlier, size_t count, const cw_trial *trials,
                       cw_pool *pool, cw_draft *draft, cw_error *error);

/* A model's own draft, to be refined. */
cw_status cw_draft_of(const cw_model *model, size_t block_count, cw_pool *pool, cw_draft *draft,
                      cw_error *error);

/* The memory that its model and one solve of it need. */
double cw_draft_bytes(const cw_draft *draft, int threads);

/* No triangle is left more than two orders below a neighbour, which would hold their common edge back. */
cw_status cw_draft_smooth(cw_draft *draft, cw_error *error);

typedef struct {
    const cw_model *model;
    const cw_interior *interiors; /* by trial */
    double excess;   /* the largest error over what is allowed: above 1 if a limit ended the passes */
    double worst[2]; /* where that is, in the half disc */
} cw_adaptation;

/* On the caller's thread. */
cw_status cw_adapt(cw_stock *stock, const cw_model *earlier, size_t count, const cw_trial *trials,
                   const cw_observer *observer, cw_pool *pool, cw_adaptation *result, cw_error *error);

#endif
