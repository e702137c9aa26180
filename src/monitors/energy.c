/* The energy in a shell: Gauss rules in radius over the integrals of monitors/spheres.h. A body off the
 * shell's centre is integrated about its own, and the space round it by monitors/between.c. */
#include "monitors/energy.h"

#include "fields/measures.h"
#include "monitors/spheres.h"
#include "monitors/tuning.h"
#include "numerics/quadrature.h"
#include "numerics/sort.h"
#include "numerics/vector.h"

#include <string.h>

enum { MAX_BISECTIONS = 10, MAX_NODES = 64, MAX_PIECES = 100000 };

typedef struct {
    cw_spheres spheres;
    const cw_region *region; /* whose medium counts */
    int count;               /* Gauss nodes */
    double nodes[MAX_NODES], weights[MAX_NODES];
} integrator;

double cw_scene_radius(const cw_fields *fields) {
    return isfinite(fields->radius) ? fields->radius
           : fields->reach > 0      ? fields->reach
                                    : cw_fields_extent(fields);
}

/* The radial and the tangential permittivity and permeability. */
static void medium_at(const integrator *self, double r, double values[2][2]) {
    const cw_fields *fields = self->spheres.fields;
    const double *center = self->spheres.center, point[3] = {center[0], center[1], center[2] + r};
    for (cw_field field = CW_FIELD_E; field <= CW_FIELD_H; field++) {
        double probe[3] = {1, 0, 1};
        cw_region_weigh(fields, self->region, field, point, probe);
        values[field][0] = probe[2] * probe[2];
        values[field][1] = probe[0] * probe[0];
    }
}

static cw_status integrate(integrator *self, double inner, double outer, double energies[2],
                           cw_error *error) {
    energies[0] = energies[1] = 0;
    for (int first = 0; first < self->count; first += CW_RADII) {
        int count = self->count - first < CW_RADII ? self->count - first : CW_RADII;
        double radii[CW_RADII], medium[2][2];
        cw_sphere_integrals found[CW_RADII];
        for (int i = 0; i < count; i++) radii[i] = inner + (outer - inner) * (1 + self->nodes[first + i]) / 2;
        CW_TRY(cw_spheres_integrate(&self->spheres, count, radii, found, error));
        for (int i = 0; i < count; i++) {
            double volume = self->weights[first + i] * (outer - inner) / 2 * radii[i] * radii[i];
            medium_at(self, radii[i], medium);
            for (int k = 0; k < 2; k++)
                energies[k] +=
                    volume / 2 *
                    fmax(0, medium[k][0] * found[i].squares[k][0] + medium[k][1] * found[i].squares[k][1]);
        }
    }
    return CW_OK;
}

/* A dipole or a body nearby makes the field vary faster than the wavelength. So halve the range until the
 * halves agree with the `coarse` value of both together. */
// NOLINTNEXTLINE(misc-no-recursion): at most MAX_BISECTIONS deep
static cw_status refine(integrator *self, double inner, double outer, double coarse, int depth,
                        double sums[2], cw_error *error) {
    const cw_fields *fields = self->spheres.fields;
    double edges[3] = {inner, (inner + outer) / 2, outer}, halves[2][2];
    for (int i = 0; i < 2; i++) CW_TRY(integrate(self, edges[i], edges[i + 1], halves[i], error));
    double fine = halves[0][0] + halves[0][1] + halves[1][0] + halves[1][1];
    double noise = pow(fields->info.tolerance * fields->info.peak, 2) * pow(cw_scene_radius(fields), 3);
    bool agree = fabs(fine - coarse) <= fields->info.tolerance * fine + noise;
    if (!agree && depth == MAX_BISECTIONS)
        return CW_FAIL(
            error, CW_INVALID,
            "the energy near the radius %g is infinite, as at a dipole; choose other radii or leave "
            "the dipole out with 'part'",
            inner);
    for (int i = 0; i < 2; i++) {
        if (!agree)
            CW_TRY(refine(self, edges[i], edges[i + 1], halves[i][0] + halves[i][1], depth + 1, sums, error));
        for (int k = 0; agree && k < 2; k++) sums[k] += halves[i][k];
    }
    return CW_OK;
}

/* Adds a range of radii within one region, panel by panel of its sum about the centre. Where the profiles are
 * no polynomials, a piece spans a few radians and at most doubles the radius. */
static cw_status sweep(integrator *self, const cw_multipole_sum *sum, double inner, double outer,
                       bool singular, double sums[2], cw_error *error) {
    const cw_fields *fields = self->spheres.fields;
    int count = sum && sum->polynomial_order > 0 ? sum->polynomial_order + 2 : CW_RADII;
    if (count != self->count) cw_gauss(self->count = count, self->nodes, self->weights);
    double medium[2][2];
    medium_at(self, outer, medium);
    double longest = CW_ENERGY_RADIANS / (fields->info.omega_max * sqrt(medium[0][1] * medium[1][1]));
    for (double low = inner, high; low < outer; low = high) {
        double edge =
            sum ? sum->edges[cw_interval_of(sum->edges, sum->panel_count, nextafter(low, INFINITY)) + 1]
                : INFINITY;
        high = edge > low ? fmin(outer, edge) : outer;
        if (!sum || sum->polynomial_order == 0 || isinf(edge)) {
            if ((high - low) / longest > MAX_PIECES)
                return CW_FAIL(error, CW_LIMIT, "'outer' (%g) is more than the limit of %d wavelengths",
                               outer, MAX_PIECES);
            high = fmin(high, low + (low > 0 ? fmin(low, longest) : longest));
        }
        double energies[2];
        CW_TRY(integrate(self, low, high, energies, error));
        if (singular) CW_TRY(refine(self, low, high, energies[0] + energies[1], 0, sums, error));
        for (int k = 0; !singular && k < 2; k++) sums[k] += energies[k];
    }
    return CW_OK;
}

static const cw_multipole_sum *sum_about(const cw_region *region, const double center[3]) {
    for (size_t i = 0; i < region->sum_count; i++)
        if (cw_center_distance(region->sums[i].center, center) == 0) return &region->sums[i];
    return NULL;
}

/* The last region that holds all of a shell with no concentric edge in it. */
static const cw_region *host_of(const cw_fields *fields, const cw_shell_volume *shell) {
    const cw_region *region = fields->regions + fields->region_count - 1;
    for (double r = (shell->inner + shell->outer) / 2; region > fields->regions; region--)
        if (cw_center_distance(region->center, shell->center) == 0 && region->inner < r && r <= region->outer)
            break;
    return region;
}

/* The balls of the bodies that lie in a shell of one region. A body's regions follow those of its host. */
static cw_status find_guests(const cw_fields *fields, const cw_region *host, const cw_shell_volume *shell,
                             cw_shell_volume *guests, size_t *count, cw_error *error) {
    *count = 0;
    for (const cw_region *region = host + 1; region < fields->regions + fields->region_count; region++) {
        double distance = cw_center_distance(region->center, shell->center), slack = 1e-12 * shell->outer;
        if (distance == 0 || distance + region->outer <= shell->inner + slack ||
            distance - region->outer >= shell->outer - slack)
            continue;
        if (distance + region->outer > shell->outer + slack ||
            (shell->inner > 0 && distance - region->outer < shell->inner - slack))
            return CW_FAIL(
                error, CW_INVALID,
                "'inner' or 'outer' cuts the body at (%g, %g, %g), which reaches from %.4g to %.4g "
                "from the origin; choose radii that leave it whole",
                region->center[0], region->center[1], region->center[2], fmax(0, distance - region->outer),
                distance + region->outer);
        cw_shell_volume *known = guests;
        while (known < guests + *count && cw_center_distance(known->center, region->center) > 0 &&
               cw_center_distance(known->center, region->center) + region->outer > known->outer * (1 + 1e-12))
            known++;
        if (known == guests + *count)
            memcpy(guests[(*count)++].center, region->center, sizeof region->center);
        known->outer = fmax(known->outer, region->outer);
    }
    return CW_OK;
}

static cw_status add_shell(cw_fields *fields, cw_part part, const cw_shell_volume *shell, double sums[2],
                           cw_error *error);

/* Adds a shell of one region, and the bodies in it. Well beyond those, spheres serve again. */
// NOLINTNEXTLINE(misc-no-recursion): as deep as the bodies nest
static cw_status add_region(integrator *self, cw_shell_volume shell, double sums[2], cw_error *error) {
    cw_fields *fields = self->spheres.fields;
    cw_part part = self->spheres.part;
    CW_SCRATCH(scratch);
    cw_shell_volume *guests;
    size_t count;
    const cw_region *region = self->region = host_of(fields, &shell);
    if (region->jumps)
        return CW_FAIL(
            error, CW_INVALID,
            "the energy in a body of revolution is not known; cw.monitors.flux gives what has entered it");
    CW_ALLOCATE(&scratch, guests, fields->region_count, error);
    CW_TRY(find_guests(fields, region, &shell, guests, &count, error));
    double outer = shell.outer, reach = 0;
    for (size_t i = 0; i < count; i++) {
        CW_TRY(add_shell(fields, part, &guests[i], sums, error));
        reach = fmax(reach, cw_center_distance(guests[i].center, shell.center) + guests[i].outer);
    }
    shell.outer = count == 0 ? shell.inner : outer > 2 * reach ? 1.5 * reach : outer;
    if (count > 0) CW_TRY(cw_energy_between(fields, part, &shell, count, guests, sums, error));
    const cw_multipole_sum *sum = sum_about(region, shell.center);
    bool singular =
        region->sum_count > (sum != NULL) || (fields->dipole_count > 0 && cw_region_has_direct(region, part));
    return sweep(self, sum, shell.outer, outer, singular, sums, error);
}

// NOLINTNEXTLINE(misc-no-recursion): as deep as the bodies nest
static cw_status add_shell(cw_fields *fields, cw_part part, const cw_shell_volume *shell, double sums[2],
                           cw_error *error) {
    CW_SCRATCH(scratch);
    integrator self = {.spheres = cw_spheres_about(fields, part, shell->center, &scratch)};
    double *edges;
    size_t count = 2;
    CW_ALLOCATE(&scratch, edges, 2 * fields->region_count + 2, error);
    edges[0] = shell->inner;
    edges[1] = shell->outer;
    for (size_t i = 0; i < 2 * fields->region_count; i++) {
        const cw_region *region = &fields->regions[i / 2];
        double edge = i % 2 ? region->outer : region->inner;
        if (cw_center_distance(region->center, shell->center) == 0 && edge > shell->inner &&
            edge < shell->outer)
            edges[count++] = edge;
    }
    count = cw_sort_unique(edges, count);
    for (size_t i = 0; i + 1 < count; i++) {
        cw_shell_volume piece = *shell;
        piece.inner = edges[i];
        piece.outer = edges[i + 1];
        CW_TRY(add_region(&self, piece, sums, error));
    }
    return CW_OK;
}

cw_status cw_energy_within(cw_fields *fields, cw_part part, cw_energy_kind kind, double inner, double outer,
                           double *energy, cw_error *error) {
    CW_TRY(cw_check_radius(fields, "'inner'", &inner, error));
    CW_TRY(cw_check_radius(fields, "'outer'", &outer, error));
    if (inner > outer)
        return CW_FAIL(error, CW_INVALID, "'inner' (%g) must not be above 'outer' (%g)", inner, outer);
    double sums[CW_ENERGY_ALL] = {0};
    if (kind >= CW_ENERGY_STORED && part != CW_PART_INCIDENT)
        CW_TRY(fields->measures->stored_energy(fields, inner, outer, true, &sums[CW_ENERGY_STORED], error));
    if (kind != CW_ENERGY_STORED)
        CW_TRY(add_shell(fields, part, &(cw_shell_volume){{0}, inner, outer}, sums, error));
    *energy = kind == CW_ENERGY_ALL ? sums[0] + sums[1] + sums[2] : sums[kind];
    return CW_OK;
}

/* A sum that reaches to infinity counts up to where its last panel begins, or to twice its first radius. */
cw_status cw_energy_left(cw_fields *fields, double *energy, cw_error *error) {
    double sums[CW_ENERGY_ALL] = {0};
    CW_TRY(fields->measures->stored_energy(fields, 0, INFINITY, false, &sums[CW_ENERGY_STORED], error));
    for (const cw_region *region = fields->regions; region < fields->regions + fields->region_count; region++)
        for (const cw_multipole_sum *sum = region->sums; sum < region->sums + region->sum_count; sum++) {
            CW_SCRATCH(scratch);
            integrator self = {.spheres = cw_spheres_about(fields, CW_PART_TOTAL, sum->center, &scratch),
                               .region = region};
            double inner = sum->edges[0], outer = sum->edges[sum->panel_count];
            if (inner > 0) outer = fmin(outer, 2 * inner);
            if (isinf(outer)) outer = sum->edges[sum->panel_count - 1];
            if (sum == sum_about(region, region->center)) {
                inner = fmax(inner, region->inner);
                outer = fmin(outer, region->outer);
            }
            self.spheres.only = sum;
            if (sum->mode_count > 0) CW_TRY(sweep(&self, sum, inner, outer, false, sums, error));
        }
    *energy = sums[0] + sums[1] + sums[2];
    return CW_OK;
}
