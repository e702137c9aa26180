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
    cw_fields *fields;
    cw_part part;
    cw_energy_kind kind;
    double sums[CW_ENERGY_ALL]; /* the shares. What is known only as a whole counts as electric */
    bool incomplete;            /* a direct field drives poles */
} tally;

typedef struct {
    tally *into;
    cw_spheres spheres;
    const cw_region *region;     /* whose medium counts */
    const cw_multipole_sum *sum; /* that drives its poles, or NULL */
    int count;                   /* Gauss nodes */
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

static double whole(const double energies[CW_ENERGY_ALL]) {
    return energies[CW_ENERGY_ELECTRIC] + energies[CW_ENERGY_MAGNETIC] + energies[CW_ENERGY_STORED];
}

static cw_status integrate(integrator *self, double inner, double outer, double energies[CW_ENERGY_ALL],
                           cw_error *error) {
    tally *into = self->into;
    const cw_multipole_sum *sum = self->sum;
    memset(energies, 0, CW_ENERGY_ALL * sizeof *energies);
    for (int first = 0; first < self->count; first += CW_RADII) {
        int count = self->count - first < CW_RADII ? self->count - first : CW_RADII;
        double radii[CW_RADII], stored[CW_RADII] = {0}, medium[2][2];
        cw_sphere_integrals found[CW_RADII] = {0};
        bool poles = false;
        for (int i = 0; i < count; i++) radii[i] = inner + (outer - inner) * (1 + self->nodes[first + i]) / 2;
        if (into->kind != CW_ENERGY_STORED)
            CW_TRY(cw_spheres_integrate(&self->spheres, count, radii, found, error));
        if (into->kind >= CW_ENERGY_STORED && sum && into->part != CW_PART_INCIDENT)
            CW_TRY(into->fields->measures->stored(into->fields, sum,
                                                  cw_interval_of(sum->edges, sum->panel_count, radii[0]),
                                                  count, radii, stored, &poles, error));
        into->incomplete = into->incomplete || (poles && cw_region_has_direct(self->region, CW_PART_TOTAL));
        for (int i = 0; i < count; i++) {
            double volume = self->weights[first + i] * (outer - inner) / 2 * radii[i] * radii[i];
            medium_at(self, radii[i], medium);
            for (int k = 0; k < 2; k++)
                energies[k] +=
                    volume / 2 *
                    fmax(0, medium[k][0] * found[i].squares[k][0] + medium[k][1] * found[i].squares[k][1]);
            energies[CW_ENERGY_STORED] += volume * stored[i];
        }
    }
    return CW_OK;
}

/* A dipole, a body nearby or a dispersive medium makes the field vary faster than the wavelength. So halve
 * the range until the halves agree with the `coarse` value of both together. */
// NOLINTNEXTLINE(misc-no-recursion): at most MAX_BISECTIONS deep
static cw_status refine(integrator *self, double inner, double outer, double coarse, int depth,
                        cw_error *error) {
    const cw_fields *fields = self->spheres.fields;
    double edges[3] = {inner, (inner + outer) / 2, outer}, halves[2][CW_ENERGY_ALL];
    for (int i = 0; i < 2; i++) CW_TRY(integrate(self, edges[i], edges[i + 1], halves[i], error));
    double fine = whole(halves[0]) + whole(halves[1]);
    double noise = pow(fields->info.tolerance * fields->info.peak, 2) * pow(cw_scene_radius(fields), 3);
    bool agree = fabs(fine - coarse) <= fields->info.tolerance * fine + noise;
    if (!agree && depth == MAX_BISECTIONS)
        return CW_FAIL(
            error, CW_INVALID,
            "the energy near the radius %g is infinite, as at a dipole; choose other radii or leave "
            "the dipole out with 'part'",
            inner);
    for (int i = 0; i < 2; i++) {
        if (!agree) CW_TRY(refine(self, edges[i], edges[i + 1], whole(halves[i]), depth + 1, error));
        for (int k = 0; agree && k < CW_ENERGY_ALL; k++) self->into->sums[k] += halves[i][k];
    }
    return CW_OK;
}

/* Adds a range of radii within one region, panel by panel of its sum about the centre. Where the profiles are
 * no polynomials, a piece spans a few radians and at most doubles the radius. */
static cw_status sweep(integrator *self, double inner, double outer, bool adaptive, cw_error *error) {
    const cw_multipole_sum *sum = self->sum;
    int count = sum && sum->polynomial_order >= CW_RADII ? sum->polynomial_order + 1 : CW_RADII;
    if (count != self->count) cw_gauss(self->count = count, self->nodes, self->weights);
    double high = inner;
    while (high < outer) {
        double low = high;
        double edge =
            sum ? sum->edges[cw_interval_of(sum->edges, sum->panel_count, nextafter(low, INFINITY)) + 1]
                : INFINITY;
        high = edge > low ? fmin(outer, edge) : outer;
        double medium[2][2], energies[CW_ENERGY_ALL];
        if (!sum || sum->polynomial_order == 0 || isinf(edge)) {
            medium_at(self, high, medium);
            double longest = CW_ENERGY_RADIANS /
                             (self->spheres.fields->info.omega_max * sqrt(medium[0][1] * medium[1][1]));
            if ((high - low) / longest > MAX_PIECES)
                return CW_FAIL(error, CW_LIMIT, "'outer' (%g) is more than the limit of %d wavelengths",
                               outer, MAX_PIECES);
            high = fmin(high, low + (low > 0 ? fmin(low, longest) : longest));
        }
        CW_TRY(integrate(self, low, high, energies, error));
        if (adaptive) CW_TRY(refine(self, low, high, whole(energies), 0, error));
        for (int k = 0; !adaptive && k < CW_ENERGY_ALL; k++) self->into->sums[k] += energies[k];
    }
    return CW_OK;
}

static const cw_multipole_sum *sum_about(const cw_region *region, const double center[3]) {
    for (size_t i = 0; i < region->sum_count; i++)
        if (cw_distance(region->sums[i].center, center) == 0) return &region->sums[i];
    return NULL;
}

static bool is_layer_about(const cw_region *region, const double center[3]) {
    return !region->jumps && cw_distance(region->center, center) == 0;
}

/* The last region that holds all of a shell with no concentric edge in it. */
static const cw_region *host_of(const cw_fields *fields, const cw_shell_volume *shell) {
    const cw_region *region = fields->regions + fields->region_count - 1;
    for (double r = (shell->inner + shell->outer) / 2; region > fields->regions; region--)
        if (is_layer_about(region, shell->center) && region->inner < r && r <= region->outer) break;
    return region;
}

/* How far the surfaces in a region's ball reach from a point. A meshed ball is larger than its bodies. */
static double reach_of(const cw_fields *fields, const cw_region *region, const double point[3]) {
    double reach = region->jumps ? 0 : cw_distance(region->center, point) + region->outer;
    for (size_t i = 0; region->jumps && i < fields->surface_count; i++) {
        double least, greatest;
        cw_surface_distances(&fields->surfaces[i], region->center, &least, &greatest);
        if (greatest > region->outer) continue;
        cw_surface_distances(&fields->surfaces[i], point, &least, &greatest);
        reach = fmax(reach, greatest);
    }
    return reach;
}

/* The balls of the bodies that lie in a shell of one region. A body's regions follow those of its host. */
static cw_status find_guests(const cw_fields *fields, const cw_region *host, const cw_shell_volume *shell,
                             cw_shell_volume *guests, size_t *count, cw_error *error) {
    *count = 0;
    for (const cw_region *region = host + 1; region < fields->regions + fields->region_count; region++) {
        double distance = cw_distance(region->center, shell->center), slack = 1e-12 * shell->outer;
        double reach = reach_of(fields, region, shell->center);
        if (is_layer_about(region, shell->center) || distance + region->outer <= shell->inner + slack ||
            distance - region->outer >= shell->outer - slack)
            continue;
        bool cut = shell->inner > 0 && distance - region->outer < shell->inner - slack;
        if (cut || reach > shell->outer + slack)
            return CW_FAIL(
                error, CW_INVALID,
                "'%s' cuts the body at (%g, %g, %g), which counts from %.4g to %.4g from the origin; "
                "choose radii that leave it whole",
                cut ? "inner" : "outer", region->center[0], region->center[1], region->center[2],
                fmax(0, distance - region->outer), cut ? distance + region->outer : reach);
        cw_shell_volume *known = guests;
        while (known < guests + *count && cw_distance(known->center, region->center) > 0 &&
               cw_distance(known->center, region->center) + region->outer > known->outer * (1 + 1e-12))
            known++;
        if (known == guests + *count) {
            memcpy(known->center, region->center, sizeof region->center);
            known->mesh = region->jumps ? region : NULL;
            ++*count;
        }
        known->outer = fmax(known->outer, region->outer);
    }
    return CW_OK;
}

/* ---- The space between bodies ---- */

/* Adds `sign` times the energy that has left a sphere since the waves first reached a body, by Gauss rules in
 * time on a copy of the field. */
static cw_status add_outflow(tally *into, const double center[3], double radius, double sign,
                             cw_error *error) {
    const cw_info *info = &into->fields->info;
    double start = info->start, length = into->fields->time - start, nodes[MAX_NODES], weights[MAX_NODES];
    if (radius == 0 || !(length > 0)) return CW_OK;
    CW_SCRATCH(scratch);
    cw_fields *copy;
    CW_TRY(cw_fields_replay(into->fields, start, &copy, error));
    cw_spheres spheres = cw_spheres_about(copy, CW_PART_TOTAL, center, &scratch);
    cw_status status = cw_spheres_gather(&spheres, radius, error);
    long panels = lround(ceil(length * info->omega_max / CW_OUTFLOW_RADIANS));
    cw_gauss(MAX_NODES, nodes, weights);
    for (long i = 0; i < panels * MAX_NODES && status == CW_OK; i++) {
        long panel = i / MAX_NODES;
        double width = length / (double)panels;
        cw_sphere_integrals found = {0};
        status =
            cw_fields_advance(copy, start + width * ((double)panel + (1 + nodes[i % MAX_NODES]) / 2), error);
        if (status == CW_OK) status = cw_spheres_integrate(&spheres, 1, &radius, &found, error);
        if (status == CW_OK) status = cw_progress(copy->observer, (double)panel / (double)panels, error);
        into->sums[CW_ENERGY_ELECTRIC] +=
            sign * width / 2 * weights[i % MAX_NODES] * radius * radius * found.flux;
    }
    cw_fields_free(copy);
    return status;
}

/* Adds the energy that the incident waves had in a shell of the outside when they first reached a body. */
static cw_status add_first_energy(tally *into, const cw_shell_volume *shell, cw_error *error) {
    CW_SCRATCH(scratch);
    tally first = {.part = CW_PART_INCIDENT, .kind = CW_ENERGY_ALL};
    CW_TRY(cw_fields_replay(into->fields, fmin(into->fields->info.start, into->fields->time), &first.fields,
                            error));
    integrator self = {&first, cw_spheres_about(first.fields, first.part, shell->center, &scratch),
                       .region = first.fields->regions};
    cw_status status = sweep(&self, shell->inner, shell->outer, false, error);
    cw_fields_free(first.fields);
    into->sums[CW_ENERGY_ELECTRIC] += whole(first.sums);
    return status;
}

static cw_status add_mesh(tally *into, const cw_region *mesh, cw_error *error) {
    const cw_fields *fields = into->fields;
    bool holds_dipole = false;
    for (size_t i = 0; i < fields->dipole_count; i++)
        holds_dipole = holds_dipole || cw_distance(fields->dipoles[i], mesh->center) <= mesh->outer;
    if (into->part == CW_PART_TOTAL && !holds_dipole)
        return fields->measures->mesh_energy(fields, mesh, into->kind >= CW_ENERGY_STORED, into->sums, error);
    return CW_FAIL(
        error, CW_INVALID,
        "within %.4g of the body of revolution at (%g, %g, %g), the energy is known only of the total "
        "field and without a dipole; raise 'inner', or use cw.monitors.flux",
        mesh->outer, mesh->center[0], mesh->center[1], mesh->center[2]);
}

static cw_status add_shell(tally *into, const cw_shell_volume *shell, cw_error *error);

/* Adds a shell of one region with the bodies in it. Without loss and sources, Poynting's theorem gives the
 * whole energy between the bodies as all that has flowed in. That holds too where a meshed ball sticks out.
 */
// NOLINTNEXTLINE(misc-no-recursion): as deep as the bodies nest
static cw_status add_shared(tally *into, const cw_region *region, const cw_shell_volume *shell, size_t count,
                            const cw_shell_volume *guests, cw_error *error) {
    cw_fields *fields = into->fields;
    unsigned traits = fields->measures->traits(fields, region, shell->outer);
    bool conserved = into->kind == CW_ENERGY_ALL && into->part == CW_PART_TOTAL &&
                     !(traits & (CW_HAS_LOSS | CW_HAS_SOURCE));
    if (!conserved && into->kind >= CW_ENERGY_STORED && traits & CW_HAS_POLES)
        return CW_FAIL(
            error, CW_INVALID,
            "what a dispersive layer stores between other bodies is known only within kind = \"all\", and "
            "only without loss, dipoles and currents; cw.monitors.flux gives what has entered a sphere round "
            "it");
    for (const cw_shell_volume *guest = guests; guest < guests + count; guest++) {
        double reach = cw_distance(guest->center, shell->center) + guest->outer;
        if (!conserved && into->kind != CW_ENERGY_STORED && reach > shell->outer * (1 + 1e-12))
            return CW_FAIL(error, CW_INVALID,
                           "this share of the energy needs room round the body of revolution; make 'outer' "
                           "at least %.4g",
                           1.001 * reach);
        CW_TRY(guest->mesh ? add_mesh(into, guest->mesh, error) : add_shell(into, guest, error));
        if (conserved)
            CW_TRY(add_outflow(into, guest->center, guest->outer * (guest->mesh ? 1 + 1e-9 : 1), 1, error));
    }
    if (into->kind == CW_ENERGY_STORED) return CW_OK;
    if (!conserved)
        return cw_energy_between(fields, into->part, region, shell, count, guests, into->sums, error);
    if (region == fields->regions) CW_TRY(add_first_energy(into, shell, error));
    CW_TRY(add_outflow(into, shell->center, shell->inner, 1, error));
    return add_outflow(into, shell->center, shell->outer, -1, error);
}

/* ---- Shells ---- */

/* Adds a shell with no concentric edge in it. */
// NOLINTNEXTLINE(misc-no-recursion): as deep as the bodies nest
static cw_status add_piece(integrator *self, const cw_shell_volume *shell, cw_error *error) {
    cw_fields *fields = self->into->fields;
    CW_SCRATCH(scratch);
    cw_shell_volume *guests;
    size_t count;
    const cw_region *region = self->region = host_of(fields, shell);
    CW_ALLOCATE(&scratch, guests, fields->region_count, error);
    CW_TRY(find_guests(fields, region, shell, guests, &count, error));
    self->sum = sum_about(region, shell->center);
    bool crowded = region->sum_count > (self->sum != NULL);
    bool centred = count == 1 && self->sum && guests->mesh && guests->outer <= shell->outer;
    if (crowded || (count > 0 && !centred))
        return add_shared(self->into, region, shell, count, guests, error);
    if (centred) CW_TRY(add_mesh(self->into, guests->mesh, error));
    bool near_dipole = fields->dipole_count > 0 && cw_region_has_direct(region, self->into->part);
    return sweep(self, centred ? guests->outer : shell->inner, shell->outer,
                 near_dipole || (self->sum && self->sum->polynomial_order == 0), error);
}

// NOLINTNEXTLINE(misc-no-recursion): as deep as the bodies nest
static cw_status add_shell(tally *into, const cw_shell_volume *shell, cw_error *error) {
    const cw_fields *fields = into->fields;
    CW_SCRATCH(scratch);
    integrator self = {into, .spheres = cw_spheres_about(into->fields, into->part, shell->center, &scratch)};
    double *edges;
    size_t count = 2;
    CW_ALLOCATE(&scratch, edges, 2 * fields->region_count + 2, error);
    edges[0] = shell->inner;
    edges[1] = shell->outer;
    for (size_t i = 0; i < 2 * fields->region_count; i++) {
        const cw_region *region = &fields->regions[i / 2];
        double edge = i % 2 ? region->outer : region->inner;
        if (is_layer_about(region, shell->center) && edge > shell->inner && edge < shell->outer)
            edges[count++] = edge;
    }
    count = cw_sort_unique(edges, count);
    for (size_t i = 0; i + 1 < count; i++) {
        cw_shell_volume piece = *shell;
        piece.inner = edges[i];
        piece.outer = edges[i + 1];
        CW_TRY(add_piece(&self, &piece, error));
    }
    return CW_OK;
}

cw_status cw_energy_within(cw_fields *fields, cw_part part, cw_energy_kind kind, double inner, double outer,
                           double *energy, cw_error *error) {
    CW_TRY(cw_check_radius(fields, "'inner'", &inner, error));
    CW_TRY(cw_check_radius(fields, "'outer'", &outer, error));
    if (inner > outer)
        return CW_FAIL(error, CW_INVALID, "'inner' (%g) must not be above 'outer' (%g)", inner, outer);
    tally into = {fields, part, .kind = kind};
    CW_TRY(add_shell(&into, &(cw_shell_volume){.inner = inner, .outer = outer}, error));
    *energy = kind == CW_ENERGY_ALL ? whole(into.sums) : into.sums[kind];
    if (*energy < 0 && kind == CW_ENERGY_ALL) *energy = 0; /* what is left of a balance of fluxes */
    if (into.incomplete)
        cw_warn(
            fields->observer,
            "the energy leaves out what a dipole's direct field stores in the poles of its own layer; for "
            "the whole, put the dipole in a small non-dispersive layer, or use a current");
    return CW_OK;
}

/* A sum that reaches to infinity counts up to twice its first radius, or up to where its last panel begins.
 */
cw_status cw_energy_left(cw_fields *fields, double *energy, cw_error *error) {
    tally into = {fields, CW_PART_TOTAL, .kind = CW_ENERGY_ALL};
    for (const cw_region *region = fields->regions; region < fields->regions + fields->region_count; region++)
        for (const cw_multipole_sum *sum = region->sums; sum < region->sums + region->sum_count; sum++) {
            CW_SCRATCH(scratch);
            integrator self = {&into, cw_spheres_about(fields, CW_PART_TOTAL, sum->center, &scratch), region,
                               .sum = sum};
            double inner = sum->edges[0], outer = sum->edges[sum->panel_count];
            if (inner > 0) outer = fmin(outer, 2 * inner);
            if (isinf(outer)) outer = sum->edges[sum->panel_count - 1];
            if (cw_distance(sum->center, region->center) == 0) {
                inner = fmax(inner, region->inner);
                outer = fmin(outer, region->outer);
            }
            self.spheres.only = sum;
            if (sum->mode_count > 0) CW_TRY(sweep(&self, inner, outer, false, error));
        }
    *energy = whole(into.sums);
    return CW_OK;
}
