/* The Poynting flux through a sphere, and its integral in time. */
#include "monitors/flux.h"

#include "fields/measures.h"
#include "monitors/spheres.h"
#include "numerics/quadrature.h"
#include "numerics/vector.h"

/* The readings that the polynomial on one interval passes through. */
enum { STENCIL = 12 };

struct cw_flux {
    cw_spheres spheres;
    double radius, quiet;
};

/* The least and the greatest distance of a surface from the origin. */
static void find_distances(const cw_surface *surface, double *least, double *greatest) {
    double distance = cw_norm(surface->center), along = cw_dot(surface->center, surface->axis);
    double across = sqrt(fmax(0, distance * distance - along * along));
    *least = surface->corner_count ? INFINITY : fabs(distance - surface->radius);
    *greatest = surface->corner_count ? 0 : distance + surface->radius;
    for (size_t i = 0; i < surface->corner_count; i++) {
        *least = fmin(*least, hypot(surface->corners[i][0] - across, surface->corners[i][1] + along));
        *greatest = fmax(*greatest, hypot(surface->corners[i][0] + across, surface->corners[i][1] + along));
    }
}

cw_status cw_flux_new(cw_fields *fields, cw_part part, double radius, cw_pool *pool, cw_flux **flux,
                      cw_error *error) {
    CW_TRY(cw_check_radius(fields, "'radius'", &radius, error));
    for (const cw_surface *surface = fields->surfaces; surface < fields->surfaces + fields->surface_count;
         surface++) {
        double least, greatest;
        find_distances(surface, &least, &greatest);
        if (least < radius && radius < greatest)
            return CW_FAIL(error, CW_INVALID,
                           "the sphere of 'radius' %g about the origin cuts the body at (%g, %g, %g); choose "
                           "one below %.4g or above %.4g",
                           radius, surface->center[0], surface->center[1], surface->center[2], least,
                           greatest);
    }
    CW_ALLOCATE(pool, *flux, 1, error);
    **flux = (cw_flux){cw_spheres_about(fields, part, (const double[3]){0}, pool), radius,
                       fields->measures->quiet_time(fields, radius)};
    return CW_OK;
}

cw_status cw_flux_read(cw_flux *flux, double *power, cw_error *error) {
    cw_sphere_integrals integrals;
    /* Once the waves have left, a coarse grid shows that nothing of them remains. */
    if (flux->spheres.fields->time >= flux->quiet) cw_spheres_coarsen(&flux->spheres);
    CW_TRY(cw_spheres_integrate(&flux->spheres, 1, &flux->radius, &integrals, error));
    *power = flux->radius * flux->radius * integrals.flux;
    return CW_OK;
}

/* The power reaches the frequency 2 omega_max, and the one-sided stencil at the end of the readings is wrong
 * by about (2 omega_max interval)^STENCIL / 200 of one interval's share. */
double cw_flux_interval(const cw_fields *fields) {
    cw_info info = fields->info;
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
