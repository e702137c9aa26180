/* The surfaces, dipoles and media of a tree of bodies, as its fields describe them. */
#include "simulation/layout.h"

#include "fields/surfaces.h"
#include "numerics/vector.h"
#include "revolution/snapshot.h"

#include <string.h>

cw_status cw_fields_list_marks(cw_fields *fields, const cw_tree *tree, cw_pool *pool, cw_error *error) {
    double(*dipoles)[3];
    CW_TRY(cw_fields_list_surfaces(fields, tree, pool, error));
    CW_ALLOCATE(pool, dipoles, tree->wave_count, error);
    for (size_t w = 0; w < tree->wave_count; w++)
        if (cw_tree_wave(tree, w)->kind == CW_WAVE_DIPOLE)
            memcpy(dipoles[fields->dipole_count++], cw_tree_wave(tree, w)->position, sizeof *dipoles);
    fields->dipoles = (const double(*)[3])dipoles;
    return CW_OK;
}

/* A layered body's gaps hold the medium of the region round it. */
void cw_body_principal_values(const cw_fields *fields, const cw_tree *tree, const cw_cluster_plan *plan,
                              int body, const cw_region *region, const double point[3],
                              cw_principal_values *eps, cw_principal_values *mu) {
    const cw_tree_body *own = &tree->bodies[body];
    if (own->assembly && cw_revolution_medium(cw_cluster_revolution(plan, (size_t)body), point, eps, mu))
        return;
    const double offset[3] = {point[0] - own->center[0], point[1] - own->center[1],
                              point[2] - own->center[2]};
    double r = fmax(nextafter(region->inner, INFINITY), fmin(cw_norm(offset), region->outer));
    double values[CW_MU_TANGENTIAL + 1] = {creal(fields->background_eps), creal(fields->background_eps),
                                           creal(fields->background_mu), creal(fields->background_mu)};
    const cw_layer *layer = own->kind == CW_BODY_LAYERED ? cw_body_layer_at(&own->layers, r) : NULL;
    if ((!layer || layer->background) && (layer = tree->regions[own->region].layer)) r = layer->outer;
    for (cw_coefficient coefficient = CW_EPS_RADIAL; layer && coefficient <= CW_MU_TANGENTIAL;
         coefficient++) {
        cw_dispersion dispersion;
        cw_layer_dispersion(layer, coefficient, r, &dispersion);
        values[coefficient] = dispersion.high_frequency;
    }
    *eps = cw_uniaxial(values[CW_EPS_RADIAL], values[CW_EPS_TANGENTIAL], offset);
    *mu = cw_uniaxial(values[CW_MU_RADIAL], values[CW_MU_TANGENTIAL], offset);
}
