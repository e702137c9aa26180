/* The Poynting flux through a sphere, and its integral in time. */
#include "monitors/flux.h"

#include "monitors/sphere.h"
#include "numerics/quadrature.h"

#include <math.h>

/* The readings that the polynomial on one interval passes through. */
enum { STENCIL = 12 };

struct cw_flux {
    cw_spheres spheres;
    double radius;
    size_t element;
    double *amplitudes[2]; /* of E and H */
};

cw_status cw_flux_new(cw_simulation *simulation, cw_part part, double radius, cw_pool *pool, cw_flux **flux,
                      cw_error *error) {
    CW_TRY(cw_sphere_check_radius(simulation, "'radius'", &radius, error));
    cw_flux *self;
    CW_ALLOCATE(pool, self, 1, error);
    CW_TRY(cw_spheres_new(simulation, part, pool, &self->spheres, error));
    const cw_expansion *expansion = self->spheres.expansion;
    for (int k = 0; k < 2; k++) CW_ALLOCATE(pool, self->amplitudes[k], 2 * expansion->mode_count, error);
    self->radius = radius;
    self->element = cw_mesh_element_at(expansion->mesh, radius);
    *flux = self;
    return CW_OK;
}

/* (Phi x Psi) . r = |Psi|^2, so the flux is r^2 (E_phi H_psi - E_psi H_phi) times the harmonics' norms. */
cw_status cw_flux_read(cw_flux *flux, double *power, cw_error *error) {
    cw_spheres *spheres = &flux->spheres;
    bool closed = cw_has_closed_form(spheres->expansion, spheres->part, flux->element);
    if (closed) CW_TRY(cw_spheres_expand(spheres, flux->element, flux->radius, error));
    cw_sphere_component psi[2], phi[2];
    for (cw_field field = CW_FIELD_E; field <= CW_FIELD_H; field++) {
        cw_modes_at(spheres->simulation, field, flux->element, 1, &flux->radius, flux->amplitudes[field]);
        psi[field] = (cw_sphere_component){field, CW_ON_PSI, flux->amplitudes[field], 2, closed};
        phi[field] = (cw_sphere_component){field, CW_ON_PHI, flux->amplitudes[field], 2, closed};
    }
    *power = flux->radius * flux->radius *
             (cw_spheres_product(spheres, phi[CW_FIELD_E], psi[CW_FIELD_H]) -
              cw_spheres_product(spheres, psi[CW_FIELD_E], phi[CW_FIELD_H]));
    return CW_OK;
}

/* The power reaches the frequency 2 omega_max, and the one-sided stencil at the end of the readings is wrong
 * by about (2 omega_max interval)^STENCIL / 200 of one interval's share. */
double cw_flux_interval(const cw_simulation *simulation) {
    cw_info info = cw_simulation_info(simulation);
    double turn = pow(200 * info.tolerance, 1.0 / STENCIL);
    return fmin(turn / (2 * info.omega_max), info.duration / STENCIL);
}

/* The integral from `from` to `to` of the polynomial through `count` readings. */
static double integrate_stencil(size_t count, const double *times, const double *powers, double from,
                                double to, const double *rule_nodes, const double *rule_weights) {
    double nodes[STENCIL], barycentric[STENCIL], basis[STENCIL], sum = 0, span = times[count - 1] - times[0];
    for (size_t j = 0; j < count; j++) nodes[j] = (times[j] - from) / span;
    cw_barycentric((int)count, nodes, barycentric);
    for (int k = 0; k < STENCIL / 2; k++) {
        cw_lagrange((int)count, nodes, barycentric, (to - from) / span * (1 + rule_nodes[k]) / 2, basis);
        for (size_t j = 0; j < count; j++) sum += rule_weights[k] * basis[j] * powers[j];
    }
    return sum * (to - from) / 2;
}

void cw_flux_accumulate(size_t count, const double *times, const double *powers, double *energies) {
    if (count == 0) return;
    double nodes[STENCIL / 2], weights[STENCIL / 2];
    cw_gauss(STENCIL / 2, nodes, weights);
    /* A last reading close to the one before it would magnify their errors, so it stays out of stencils. */
    bool crowded = count > 2 && times[count - 1] - times[count - 2] < (times[1] - times[0]) / 4;
    size_t usable = count - crowded, width = usable < STENCIL ? usable : STENCIL;
    energies[0] = 0;
    for (size_t i = 1; i < count; i++) {
        size_t first = i > width / 2 ? i - width / 2 : 0;
        if (first + width > usable) first = usable - width;
        energies[i] = energies[i - 1] + integrate_stencil(width, times + first, powers + first, times[i - 1],
                                                          times[i], nodes, weights);
    }
}
