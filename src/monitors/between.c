/* The energy in the space between spheres, by Gauss rules along z, y and x in turn.
 *
 * A plane cuts the spheres in circles, and a line cuts those in chords. Each rule is split where a sphere
 * begins or ends, so it converges exponentially. Along y the integrand has a square root there, which the
 * substitution y = sin(angle) removes. */
#include "monitors/energy.h"

#include "monitors/tuning.h"
#include "numerics/quadrature.h"
#include "numerics/sort.h"
#include "numerics/vector.h"

#include <string.h>

enum { BATCH = 4096, MAX_NODES = 128, Y = 1, Z = 2 };

typedef struct {
    cw_fields *fields;
    cw_part part;
    cw_region region; /* with its sums tabulated */
    size_t count;     /* of spheres: the shell's outer one first, and then the holes in it */
    const cw_shell_volume *spheres;
    double *edges;                 /* [axis][2 count] */
    double (*rules)[2][MAX_NODES]; /* Gauss nodes and weights, by their number, as they are needed */
    double wavenumber;             /* at the band's highest frequency */
    double fineness, density;      /* a range takes fineness (1 + density length) nodes */
    bool counting;                 /* only counts the points */
    double point[3], points_used, energies[2];
    size_t held;
    double (*points)[3], (*values)[3], *weights;
} quadrature;

/* A sum's profiles of E and H at the current time, on Gauss nodes of each panel. A solver may take far longer
 * for each new radius than it takes to interpolate. */
typedef struct {
    double nodes[CW_RADII], barycentric[CW_RADII];
    cw_mode_profiles *values; /* [panel][E, H][mode] */
} table;

static cw_status interpolate(const cw_multipole_sum *sum, const cw_field_choice *choice, size_t panel,
                             int count, const double *radii, cw_mode_profiles *profiles, cw_error *error) {
    (void)error;
    const table *own = sum->owner;
    const cw_mode_profiles *values = own->values + (2 * panel + choice->field) * sum->mode_count;
    double bases[CW_RADII][CW_RADII] = {{0}}, basis[CW_RADII];
    for (int k = 0; k < count; k++) {
        double x = 2 * (radii[k] - sum->edges[panel]) / (sum->edges[panel + 1] - sum->edges[panel]) - 1;
        cw_lagrange(CW_RADII, own->nodes, own->barycentric, x, basis);
        for (int node = 0; node < CW_RADII; node++) bases[node][k] = basis[node];
    }
    for (size_t mode = 0; mode < sum->mode_count; mode++) {
        cw_combine(CW_RADII, values[mode].tangential, *bases, profiles[mode].tangential);
        if (cw_is_poloidal(sum->modes[mode].family, choice->field))
            cw_combine(CW_RADII, values[mode].radial, *bases, profiles[mode].radial);
    }
    return CW_OK;
}

/* A panel spans a few radians, and less near the body, where high degrees fall steeply. */
static cw_status tabulate(const quadrature *self, const cw_multipole_sum *sum, double inner, double outer,
                          cw_pool *pool, cw_multipole_sum *made, cw_error *error) {
    double longest = CW_ENERGY_RADIANS / self->wavenumber, *edges, weights[CW_RADII];
    size_t most = (size_t)((outer - inner) / longest) + 200, panels = 0;
    table *own;
    CW_ALLOCATE(pool, own, 1, error);
    CW_ALLOCATE(pool, edges, most + 1, error);
    for (edges[0] = inner; panels < most && edges[panels] < outer; panels++)
        edges[panels + 1] =
            fmin(outer, edges[panels] + fmin(longest, (edges[panels] > 0 ? edges[panels] : outer) / 3));
    CW_ALLOCATE(pool, own->values, 2 * panels * sum->mode_count, error);
    cw_gauss(CW_RADII, own->nodes, weights);
    cw_barycentric(CW_RADII, own->nodes, own->barycentric);
    if (sum->prepare) CW_TRY(sum->prepare(sum, inner, outer, error));
    for (size_t i = 0; i < 2 * panels; i++) {
        double radii[CW_RADII];
        for (int k = 0; k < CW_RADII; k++)
            radii[k] = edges[i / 2] + (edges[i / 2 + 1] - edges[i / 2]) * (1 + own->nodes[k]) / 2;
        CW_TRY(sum->profiles(sum, &(cw_field_choice){.field = (cw_field)(i % 2), .part = self->part},
                             cw_interval_of(sum->edges, sum->panel_count, radii[0]), CW_RADII, radii,
                             own->values + i * sum->mode_count, error));
    }
    *made = (cw_multipole_sum){.mode_count = sum->mode_count,
                               .modes = sum->modes,
                               .panel_count = panels,
                               .edges = edges,
                               .profiles = interpolate,
                               .owner = own};
    memcpy(made->center, sum->center, sizeof made->center);
    return CW_OK;
}

static cw_status tabulate_region(quadrature *self, const cw_shell_volume *shell, cw_pool *pool,
                                 cw_error *error) {
    double unit[2][3] = {{1}, {1}};
    for (cw_field field = CW_FIELD_E; field <= CW_FIELD_H; field++)
        cw_region_weigh(
            self->fields, &self->region, field,
            (const double[3]){shell->center[0], shell->center[1], shell->center[2] + shell->outer},
            unit[field]);
    self->wavenumber = self->fields->info.omega_max * unit[0][0] * unit[1][0];
    cw_multipole_sum *sums;
    CW_ALLOCATE(pool, sums, self->region.sum_count, error);
    for (size_t i = 0; i < self->region.sum_count && self->part != CW_PART_INCIDENT; i++) {
        const cw_multipole_sum *sum = &self->region.sums[i];
        double distance = cw_distance(sum->center, shell->center);
        CW_TRY(tabulate(self, sum, fmax(sum->edges[0], shell->inner - distance), distance + shell->outer,
                        pool, &sums[i], error));
    }
    self->region.sums = sums;
    return CW_OK;
}

static cw_status flush(quadrature *self, cw_error *error) {
    for (cw_field field = CW_FIELD_E; field <= CW_FIELD_H && self->held > 0; field++) {
        const cw_info *info = &self->fields->info;
        const cw_field_choice choice = {field, self->part, .max_error = info->tolerance / 100 * info->peak};
        const cw_region *region = &self->region;
        memset(self->values, 0, self->held * sizeof *self->values);
        CW_TRY(cw_region_add_sums(self->fields, region, &choice, self->held, *self->points, *self->values,
                                  error));
        if (cw_region_has_direct(region, self->part))
            CW_TRY(region->add_direct(region, &choice, self->held, *self->points, *self->values, error));
        for (size_t i = 0; i < self->held; i++) {
            cw_region_weigh(self->fields, region, field, self->points[i], self->values[i]);
            self->energies[field] += self->weights[i] * cw_dot(self->values[i], self->values[i]) / 2;
        }
    }
    self->held = 0;
    return cw_progress(self->fields->observer, 0, error);
}

/* The square of the radius of a sphere's cut, with the coordinates above `axis` fixed. */
static double cut_of(const quadrature *self, const cw_shell_volume *sphere, int axis) {
    double square = sphere->outer * sphere->outer;
    for (int i = axis + 1; i <= Z; i++) square -= pow(self->point[i] - sphere->center[i], 2);
    return square;
}

static bool is_in_hole(const quadrature *self, double x) {
    for (const cw_shell_volume *hole = self->spheres + 1; hole < self->spheres + self->count; hole++)
        if (pow(x - hole->center[0], 2) < cut_of(self, hole, 0)) return true;
    return false;
}

// NOLINTNEXTLINE(misc-no-recursion): three deep
static cw_status integrate(quadrature *self, int axis, double weight, cw_error *error) {
    if (axis < 0) {
        for (int i = 0; i < 3; i++) self->points[self->held][i] = self->point[i];
        self->weights[self->held++] = weight;
        return self->held == BATCH ? flush(self, error) : CW_OK;
    }
    double *edges = self->edges + 2 * self->count * (size_t)axis;
    size_t count = 0;
    for (const cw_shell_volume *sphere = self->spheres; sphere < self->spheres + self->count; sphere++) {
        double square = cut_of(self, sphere, axis);
        for (int side = -1; side <= 1 && square > 0; side += 2)
            edges[count++] = sphere->center[axis] + side * sqrt(square);
    }
    count = cw_sort_unique(edges, count);
    for (size_t i = 0; i + 1 < count && self->points_used <= CW_MAX_ENERGY_POINTS; i++) {
        double length = edges[i + 1] - edges[i];
        if (axis == 0 && is_in_hole(self, edges[i] + length / 2)) continue;
        int nodes = (int)fmin(MAX_NODES, ceil(self->fineness * (1 + length * self->density)));
        if (self->counting && axis == 0) self->points_used += nodes;
        double(*rule)[MAX_NODES] = self->rules[nodes - 1];
        if (rule[1][0] == 0) cw_gauss(nodes, rule[0], rule[1]);
        for (int j = 0; j < nodes && !(self->counting && axis == 0); j++) {
            double angle = CW_PI / 2 * rule[0][j], x = axis == Y ? sin(angle) : rule[0][j];
            self->point[axis] = edges[i] + length * (1 + x) / 2;
            CW_TRY(integrate(self, axis - 1,
                             weight * rule[1][j] * length / 2 * (axis == Y ? CW_PI / 2 * cos(angle) : 1),
                             error));
        }
    }
    return CW_OK;
}

cw_status cw_energy_between(cw_fields *fields, cw_part part, const cw_region *region,
                            const cw_shell_volume *shell, size_t count, const cw_shell_volume *balls,
                            double energies[2], cw_error *error) {
    CW_SCRATCH(scratch);
    cw_shell_volume *spheres;
    CW_ALLOCATE(&scratch, spheres, count + 2, error);
    spheres[0] = spheres[count + 1] = *shell;
    spheres[count + 1].outer = shell->inner;
    for (size_t i = 0; i < count; i++) spheres[i + 1] = balls[i];
    quadrature self = {fields, part, *region, count + 2, .spheres = spheres};
    CW_TRY(tabulate_region(&self, shell, &scratch, error));
    CW_ALLOCATE(&scratch, self.edges, 6 * self.count, error);
    CW_ALLOCATE(&scratch, self.rules, MAX_NODES, error);
    CW_ALLOCATE(&scratch, self.points, BATCH, error);
    CW_ALLOCATE(&scratch, self.values, BATCH, error);
    CW_ALLOCATE(&scratch, self.weights, BATCH, error);
    self.density = fmax(1 / shell->outer, self.wavenumber / 10);
    double found[2] = {0}, change = INFINITY, tolerance = fields->info.tolerance;
    double noise = pow(tolerance * fields->info.peak, 2) * pow(shell->outer, 3);
    int rounds = 0;
    while (!(change <= 10 * tolerance * (found[0] + found[1] + energies[0] + energies[1]) + noise)) {
        self.fineness = 3 * pow(1.4, rounds);
        self.counting = true;
        self.points_used = 0;
        CW_TRY(integrate(&self, Z, 1, error));
        if (self.points_used > CW_MAX_ENERGY_POINTS) break;
        self.counting = false;
        self.energies[0] = self.energies[1] = 0;
        CW_TRY(integrate(&self, Z, 1, error));
        CW_TRY(flush(&self, error));
        if (rounds++ > 0) change = fabs(self.energies[0] - found[0]) + fabs(self.energies[1] - found[1]);
        found[0] = self.energies[0];
        found[1] = self.energies[1];
    }
    if (rounds < 2)
        return CW_FAIL(
            error, CW_LIMIT,
            "the energy between %zu bodies needs more than the limit of %g points; cw.monitors.flux "
            "gives what has entered a sphere round them",
            count, CW_MAX_ENERGY_POINTS);
    energies[0] += found[0];
    energies[1] += found[1];
    if (self.points_used > CW_MAX_ENERGY_POINTS)
        cw_warn(fields->observer,
                "the energy between the bodies may be off by %.1g of itself, as in a narrow gap or round a "
                "dipole; cw.monitors.flux gives what has entered a sphere round them",
                change / (energies[0] + energies[1]));
    return CW_OK;
}
