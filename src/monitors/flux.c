/* The Poynting flux through a sphere, and its integral in time. */
#include "monitors/flux.h"

#include "fields/measures.h"
#include "monitors/spheres.h"
#include "monitors/tuning.h"
#include "numerics/quadrature.h"
#include "numerics/vector.h"

#include <string.h>

/* The readings that the polynomial on one interval passes through. */
enum { STENCIL = 12 };

struct cw_flux {
    cw_spheres spheres;
    double radius, quiet;

    /* Where each reading takes a grid, a copy of the field runs ahead, and gives the power on a panel of
     * time. */
    cw_spheres ahead;
    double begin, end, peak;
    bool smooth;                        /* the panel's series has converged */
    double series[CW_FLUX_PANEL_NODES]; /* in Chebyshev polynomials */
};

cw_status cw_flux_new(cw_fields *fields, cw_part part, double radius, cw_pool *pool, cw_flux **flux,
                      cw_error *error) {
    static const double ORIGIN[3] = {0};
    CW_TRY(cw_check_radius(fields, "'radius'", &radius, error));
    for (const cw_surface *surface = fields->surfaces; surface < fields->surfaces + fields->surface_count;
         surface++) {
        double least, greatest;
        cw_surface_distances(surface, ORIGIN, &least, &greatest);
        if (least < radius * (1 - 1e-12) && radius * (1 + 1e-12) < greatest)
            return CW_FAIL(
                error, CW_INVALID,
                "the sphere of 'radius' %g about the origin cuts a body, at (%g, %g, %g), whose surface "
                "lies from %.4g to %.4g from the origin; choose a radius that leaves it whole",
                radius, surface->center[0], surface->center[1], surface->center[2], least, greatest);
    }
    CW_ALLOCATE(pool, *flux, 1, error);
    **flux = (cw_flux){cw_spheres_about(fields, part, ORIGIN, pool), radius,
                       .quiet = fields->measures->quiet_time(fields, radius)};
    return cw_spheres_gather(&(*flux)->spheres, radius, error);
}

void cw_flux_stop(cw_flux *flux) {
    if (flux && flux->ahead.fields) cw_fields_free(flux->ahead.fields);
    if (flux) flux->ahead.fields = NULL;
}

static cw_status integrate(const cw_flux *flux, cw_spheres *spheres, double *power, cw_error *error) {
    cw_sphere_integrals integrals;
    /* Once the waves have left, a coarse grid shows that nothing of them remains. */
    if (spheres->fields->time >= flux->quiet) cw_spheres_coarsen(spheres);
    CW_TRY(cw_spheres_integrate(spheres, 1, &flux->radius, &integrals, error));
    *power = flux->radius * flux->radius * integrals.flux;
    return CW_OK;
}

/* Begins a panel at the current time. A wave with a jump or a kink leaves its series unconverged. */
static cw_status look_ahead(cw_flux *flux, cw_error *error) {
    enum { COUNT = CW_FLUX_PANEL_NODES };
    const cw_fields *fields = flux->spheres.fields;
    if (!flux->ahead.fields) {
        cw_fields *copy;
        CW_TRY(cw_fields_replay(fields, fields->time, &copy, error));
        flux->ahead = cw_spheres_about(copy, flux->spheres.part, flux->spheres.center, flux->spheres.pool);
        flux->ahead.gathered = flux->spheres.gathered;
    }
    flux->smooth = false;
    flux->begin = fields->time;
    flux->end = fmin(fields->info.duration, fields->time + CW_FLUX_PANEL_RADIANS / fields->info.omega_max);
    memset(flux->series, 0, sizeof flux->series);
    for (int i = COUNT; i-- > 0;) {
        double angle = CW_PI * (i + 0.5) / COUNT, power;
        CW_TRY(cw_fields_advance(flux->ahead.fields,
                                 flux->begin + (flux->end - flux->begin) * (1 + cos(angle)) / 2, error));
        CW_TRY(integrate(flux, &flux->ahead, &power, error));
        flux->peak = fmax(flux->peak, fabs(power));
        for (int n = 0; n < COUNT; n++) flux->series[n] += (n ? 2 : 1) * power * cos(n * angle) / COUNT;
    }
    flux->smooth = cw_largest(4, flux->series + COUNT - 4) <= fields->info.tolerance / 10 * flux->peak;
    return CW_OK;
}

cw_status cw_flux_read(cw_flux *flux, double *power, cw_error *error) {
    const cw_fields *fields = flux->spheres.fields;
    bool costly = cw_spheres_are_sampled(&flux->spheres) && fields->info.bytes < CW_MAX_COPIED_BYTES;
    if (costly && fields->time > flux->end && fields->time < fields->info.duration)
        CW_TRY(look_ahead(flux, error));
    if (!flux->smooth || fields->time > flux->end) return integrate(flux, &flux->spheres, power, error);
    double angle = acos(fmin(1, 2 * (fields->time - flux->begin) / (flux->end - flux->begin) - 1));
    *power = 0;
    for (int n = 0; n < CW_FLUX_PANEL_NODES; n++) *power += flux->series[n] * cos(n * angle);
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
