/* The media of an assembly, as tensors at the Gauss points of a triangle.
 *
 * material   What fills a filling: its permittivity and permeability, as values at infinite frequency plus
 * poles. table      A material's numbers at points. It is made on the caller's thread, and read on any. */
#ifndef CW_REVOLUTION_MATERIALS_H
#define CW_REVOLUTION_MATERIALS_H

#include "numerics/spherical_waves.h"
#include "revolution/elements/basis.h"
#include "revolution/meshing/mesh.h"

enum { CW_EPS, CW_MU };
enum { CW_MOST_NUMBERS = 2 * (4 + 6 * CW_MAX_POLES) }; /* for one point of a table */

/* A symmetric tensor that mirrors in the half plane leave alone. */
typedef struct {
    double complex rho, phi, z, rho_z;
} cw_dyad;

typedef struct {
    const cw_filling *filling;
    double radius;           /* of the assembly's ball */
    bool uniform;            /* and isotropic */
    bool varies;             /* from point to point, by the caller's functions */
    int poles[2];            /* of the permittivity and the permeability */
    size_t numbers;          /* that a table holds for each point */
    const double *constants; /* the table of any one point, unless it varies */
} cw_material;

/* Refuses media that have no meaning in a solid of revolution. */
cw_status cw_material_new(const cw_assembly *assembly, size_t filling, cw_pool *pool, cw_material *material,
                          cw_error *error);

/* For a material that varies. A value that is unstable, or a map that folds, is an error that names the
 * place. */
cw_status cw_material_tabulate(const cw_material *material, const cw_rule *rule, const cw_map_value *places,
                               double *table, cw_error *error);

/* The permittivity and permeability at a point, from its numbers in a table if the material varies. An
 * infinite `omega` gives the limits at high frequency. */
void cw_material_at(const cw_material *material, const double *numbers, const double point[2],
                    double complex omega, cw_dyad values[2]);

/* A pole with a tensor for its strength, in place of the term's own. */
typedef struct {
    cw_term term;
    cw_dyad strength;
} cw_dyad_pole;

enum { CW_MOST_DYAD_POLES = 2 * CW_MAX_POLES };

/* Lists and counts the poles of the permittivity or the permeability at a point, as for cw_material_at. */
int cw_material_poles(const cw_material *material, const double *numbers, const double point[2], int which,
                      cw_dyad_pole *poles);

static inline cw_dyad cw_isotropic(double complex value) {
    return (cw_dyad){value, value, value, 0};
}

static inline cw_dyad cw_dyad_inverse(const cw_dyad *a) {
    const double complex factor = cw_reciprocal(a->rho * a->z - a->rho_z * a->rho_z);
    return (cw_dyad){a->z * factor, cw_reciprocal(a->phi), a->rho * factor, -a->rho_z * factor};
}

#endif
