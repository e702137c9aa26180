/* A body of revolution made discrete: all that does not depend on the frequency. Read-only once made.
 *
 * block      One problem on the half disc. Block m + 1 serves the azimuthal orders m > 0 and -m, with the
 * unknowns of basis.h. The order 0 makes two scalar blocks: E_phi = i rho u for magnetic multipoles, and
 *            H_phi = i rho u for electric ones.
 * element    A triangle, with what its integrals need. In a conductor it has none.
 * skeleton   The vertices and edges, called nodes. Their unknowns remain once each element's own are
 * eliminated. forms      An element's matrix, as two real ones X and Y that each frequency weights (forms.h).
 */
#ifndef CW_REVOLUTION_MODEL_H
#define CW_REVOLUTION_MODEL_H

#include "revolution/elements/materials.h"
#include "revolution/libraries.h"

enum { CW_MAGNETIC_BLOCK, CW_ELECTRIC_BLOCK, CW_SCALAR_BLOCKS };

static inline int cw_block_order(int block) {
    return block < CW_SCALAR_BLOCKS ? 0 : block - 1;
}

/* What all models of one body share. */
typedef struct {
    const cw_assembly *assembly;
    const cw_material *materials; /* by filling */
    const cw_sparse_solver *solver;
    int threads;
    cw_shapes shapes;
    cw_rule rules[CW_HIGHEST_ORDER + 1]; /* by order; each is made when a model first needs it */
    cw_pool *pool;                       /* of the rules */
} cw_stock;

/* Entries i >= j at i (i + 1) / 2 + j, by cw_shapes.all or .scalars. Either is empty if no block needs it.
 */
typedef struct {
    double (*vector)[4];       /* X, its factor of m^2, Y, and its factor of m^2 */
    double (*scalar)[4];       /* X of the two blocks, and Y of the two */
    const cw_dyad (*media)[2]; /* at the points of an element that is not uniform */
} cw_forms;

typedef struct {
    const cw_material *material; /* NULL for the medium round the body */
    int order;                   /* the highest in any block; 0 in a conductor */
    int orders[2];               /* the highest in the scalar blocks, and in the others */
    int nodes[6];
    const cw_rule *rule;
    const cw_map_value *places; /* at the rule's points */
    const double *table;        /* of a material that varies */
    cw_forms forms;             /* of a uniform material */
} cw_finite_element;

typedef struct {
    bool edge, conductor; /* a perfect conductor touches it */
    int ends[2];          /* of an edge: its vertices' nodes, as the mesh orders them */
    double angles[2];     /* of an edge on the arc: theta at its ends; else both 0 */
} cw_node;

typedef struct {
    const unsigned char *orders; /* by element; NULL if the block is left out */
    const unsigned char *node_orders;
    const int *starts; /* each node's first unknown, and lastly their number */
    size_t arc_count;  /* unknowns on the arc: those of the model's arc nodes in turn */
    /* [multipole][unknown on the arc]: the integral over theta of the function's tangential field times the
     * multipole's and sin theta. Multipoles go by degree from max(m, 1), electric and then magnetic; a scalar
     * block has the magnetic ones alone. */
    const double *projections;
    size_t multipole_count;
} cw_order_block;

typedef struct {
    const cw_stock *stock;
    cw_half_disc mesh;
    int degree; /* of the capacity operator */
    size_t block_count, node_count, arc_node_count;
    const cw_order_block *blocks;
    const cw_finite_element *elements;        /* by triangle */
    const cw_node *nodes;                     /* in the order of elimination */
    const int *arc_nodes;                     /* ascending */
    const int *neighbour_starts, *neighbours; /* of each node, ascending, with itself */
    const int *patch_starts, *patch_elements; /* the elements of each patch */
} cw_model;

/* `orders` holds, for each of `block_count` blocks, NULL or an order for each triangle. It and the mesh must
 * outlive the model. The mesh is a refined copy of that of `earlier`, unless this is NULL. On the caller's
 * thread. */
cw_status cw_model_new(cw_stock *stock, const cw_model *earlier, const cw_half_disc *mesh, int degree,
                       size_t block_count, unsigned char *const *orders, cw_pool *pool, cw_model *model,
                       cw_error *error);

/* An element's rule, places and table, for an order. */
cw_status cw_element_prepare(cw_stock *stock, const cw_half_disc *mesh, size_t triangle, int order,
                             cw_pool *pool, cw_finite_element *element, cw_error *error);

static inline bool cw_element_is_uniform(const cw_finite_element *element) {
    return !element->material || element->material->uniform;
}

/* The permittivity and permeability at one of the rule's points, in an element that has a material. */
static inline void cw_element_medium(const cw_finite_element *element, int point, double complex omega,
                                     cw_dyad values[2]) {
    const double *numbers =
        element->table ? element->table + (size_t)point * element->material->numbers : NULL;
    cw_material_at(element->material, numbers, element->places[point].point, omega, values);
}

/* A function's place among the unknowns of its node. An edge has w of order 1, and then u and w of each
 * order. */
static inline int cw_slot(const cw_shape_function *function, bool scalar) {
    return function->order == 1 ? 0
           : scalar             ? function->order - 2
                                : 2 * function->order - 3 + function->vector;
}

/* Numbers the nodes. For cw_model_new. */
cw_status cw_model_number_nodes(cw_model *model, cw_finite_element *elements, cw_pool *pool, cw_error *error);

/* The element that holds a point of the half disc, and the point's reference coordinates there. A point on a
 * surface counts as inside it. `guess` is any element; a near one saves the search. */
size_t cw_model_locate(const cw_model *model, const double point[2], size_t guess, double at[2]);

#endif
