/* Finding a point's region, and its medium there. */
#include "fields/regions.h"

#include "numerics/vector.h"

const cw_region *cw_region_at(const cw_fields *fields, const double point[3]) {
    for (size_t i = fields->region_count; i-- > 0;) {
        const cw_region *region = &fields->regions[i];
        const double *center = region->center;
        const double r =
            cw_norm((double[3]){point[0] - center[0], point[1] - center[1], point[2] - center[2]});
        /* A point that rounding has put just outside the ball still belongs to it. */
        const double outer = region->outer * (region->outer >= fields->radius ? 1 + 1e-12 : 1);
        if ((r > region->inner || region->inner == 0) && r <= outer && isfinite(r)) return region;
    }
    return NULL;
}

cw_principal_values cw_uniaxial(double radial, double tangential, const double direction[3]) {
    cw_principal_values made = {{radial, tangential, tangential}, {{0, 0, 1}, {1, 0, 0}, {0, 1, 0}}};
    const double length = cw_norm(direction);
    if (radial == tangential || length == 0) return made;
    for (int i = 0; i < 3; i++) made.axes[0][i] = direction[i] / length;
    const bool steep = fabs(made.axes[0][2]) > 0.5;
    cw_cross(made.axes[0], (double[3]){steep, 0, !steep}, made.axes[1]);
    const double across = cw_norm(made.axes[1]);
    for (int i = 0; i < 3; i++) made.axes[1][i] /= across;
    cw_cross(made.axes[0], made.axes[1], made.axes[2]);
    return made;
}

void cw_region_weigh(const cw_fields *fields, const cw_region *region, cw_field field, const double point[3],
                     double value[3]) {
    const bool electric = field == CW_FIELD_E;
    if (!region->medium) {
        const double weight = sqrt(fabs(creal(electric ? fields->background_eps : fields->background_mu)));
        for (int i = 0; i < 3; i++) value[i] *= weight;
        return;
    }
    cw_principal_values eps, mu;
    region->medium(region, point, &eps, &mu);
    const cw_principal_values *medium = electric ? &eps : &mu;
    double along[3];
    for (int k = 0; k < 3; k++) along[k] = sqrt(fabs(medium->values[k])) * cw_dot(medium->axes[k], value);
    for (int i = 0; i < 3; i++)
        value[i] =
            along[0] * medium->axes[0][i] + along[1] * medium->axes[1][i] + along[2] * medium->axes[2][i];
}

cw_status cw_modes_all(int lmax, cw_pool *pool, size_t *count, const cw_mode **modes, cw_error *error) {
    cw_mode *mode;
    *count = 2 * (cw_harmonic_count(lmax) - 1);
    CW_ALLOCATE(pool, mode, *count, error);
    *modes = mode;
    for (int l = 1; l <= lmax; l++)
        for (int m = -l; m <= l; m++)
            for (cw_family family = CW_TM; family <= CW_TE; family++) *mode++ = (cw_mode){l, family, NULL, m};
    return CW_OK;
}
