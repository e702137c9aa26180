/* Integrals over spheres. A field is the sum of radial Y r + psi Psi + phi Phi over the harmonics. */
#include "monitors/spheres.h"

#include "geometry/solid.h"
#include "harmonics/transform.h"
#include "monitors/axial.h"
#include "numerics/sort.h"
#include "numerics/vector.h"

#include <cblas.h>
#include <string.h>

enum { FIRST_GRID_DEGREE = 8, MAX_GRID_DEGREE = 640, TOP_DEGREES = 3 };

typedef enum { ON_Y, ON_PSI, ON_PHI, KINDS } harmonic_kind;

struct cw_sphere_grid {
    int degree;
    cw_axial axial;         /* serves where one plane wave is all that is sampled, */
    cw_transform transform; /* and this elsewhere */
    size_t count;
    const double *directions;
    double *points, *values, *coefficients[2]; /* the last of E and of H */
    cw_sphere_grid *finer;
};

cw_status cw_check_radius(const cw_fields *fields, const char *name, double *radius, cw_error *error) {
    if (!(*radius >= 0 && *radius <= fields->radius * (1 + 1e-12)))
        return CW_FAIL(
            error, CW_INVALID,
            "%s is %g, outside the ball of radius %g; raise the simulation's 'radius', or leave it out", name,
            *radius, fields->radius);
    *radius = fmin(*radius, fields->radius);
    return CW_OK;
}

const cw_region *cw_region_of_sphere(const cw_fields *fields, const double center[3], double r) {
    for (const cw_region *region = fields->regions + fields->region_count; region-- > fields->regions;) {
        if (region->jumps) continue;
        double distance = cw_distance(center, region->center);
        double nearest = fabs(r - distance), farthest = r + distance;
        if ((nearest > region->inner || region->inner == 0) && farthest <= region->outer) return region;
        if (farthest > region->inner && (nearest < region->outer || distance == 0) &&
            nearest <= region->outer)
            return NULL;
    }
    return NULL;
}

void cw_surface_distances(const cw_surface *surface, const double point[3], double *least, double *greatest) {
    double distance = cw_distance(surface->center, point);
    double along = cw_dot(point, surface->axis) - cw_dot(surface->center, surface->axis);
    double across = sqrt(fmax(0, distance * distance - along * along));
    *least = surface->corner_count ? INFINITY : fabs(distance - surface->radius);
    *greatest = surface->corner_count ? 0 : distance + surface->radius;
    for (size_t i = 0; i < surface->corner_count; i++) {
        const double *a = surface->corners[i], *b = surface->corners[(i + 1) % surface->corner_count];
        if (a[0] > 0 || b[0] > 0)
            *least = fmin(*least, cw_segment_distance((const double[2]){across, along}, a, b));
        *greatest = fmax(*greatest, hypot(a[0] + across, a[1] - along));
    }
}

cw_spheres cw_spheres_about(cw_fields *fields, cw_part part, const double center[3], cw_pool *pool) {
    return (cw_spheres){fields, part, {center[0], center[1], center[2]}, .pool = pool};
}

bool cw_spheres_are_sampled(const cw_spheres *spheres) {
    return spheres->grid && spheres->grid->transform.points;
}

void cw_spheres_coarsen(cw_spheres *spheres) {
    spheres->grid = spheres->coarsest;
}

/* ---- Grids ---- */

/* `direction` is that of the one plane wave, or NULL. A grid of the other kind starts a new list. */
static cw_status refine_grid(cw_spheres *spheres, const double *direction, double r, cw_error *error) {
    cw_sphere_grid *coarse = spheres->grid, **place = coarse ? &coarse->finer : &spheres->coarsest, *grid;
    spheres->grid = *place ? *place : coarse;
    if (*place) return CW_OK;
    int degree = coarse ? coarse->degree * 5 / 4 + 4 : FIRST_GRID_DEGREE;
    if (degree > MAX_GRID_DEGREE)
        return CW_FAIL(
            error, CW_LIMIT,
            "the field on the sphere of radius %g needs degrees above the limit of %d; if a dipole "
            "or a body lies on or near it, choose other radii or leave the dipole out with 'part'",
            r, MAX_GRID_DEGREE);
    CW_ALLOCATE(spheres->pool, grid, 1, error);
    CW_TRY(direction ? cw_axial_new(degree, direction, spheres->pool, &grid->axial, error)
                     : cw_transform_new(degree, spheres->pool, &grid->transform, error));
    grid->degree = degree;
    grid->count = direction ? grid->axial.point_count : grid->transform.point_count;
    grid->directions = direction ? grid->axial.points : grid->transform.points;
    CW_ALLOCATE(spheres->pool, grid->points, 3 * grid->count, error);
    CW_ALLOCATE(spheres->pool, grid->values, 3 * grid->count, error);
    for (int i = 0; i < 2; i++)
        CW_ALLOCATE(spheres->pool, grid->coefficients[i], KINDS * cw_harmonic_count(degree), error);
    spheres->grid = *place = grid;
    return CW_OK;
}

static double norm_of(harmonic_kind kind, int degree) {
    return kind == ON_Y ? 1 : degree * (degree + 1.0);
}

/* One component of E or H. */
typedef struct {
    cw_field field;
    harmonic_kind kind;
} component;

static const double *orders_of(const cw_sphere_grid *grid, component of, int degree) {
    return grid->coefficients[of.field] + of.kind * cw_harmonic_count(grid->degree) +
           cw_harmonic_index(degree, -degree);
}

static double grid_product(const cw_sphere_grid *grid, component a, component b, int lowest) {
    double sum = 0;
    for (int l = lowest; l <= grid->degree; l++)
        sum += norm_of(a.kind, l) * cblas_ddot(2 * l + 1, orders_of(grid, a, l), 1, orders_of(grid, b, l), 1);
    return sum;
}

/* Whether the highest degrees carry too little to matter in a product. */
static bool is_resolved(const cw_spheres *spheres, cw_field field) {
    const cw_info *info = &spheres->fields->info;
    double whole = 0, top = 0, noise = info->tolerance * info->peak;
    for (component part = {field, ON_Y}; part.kind < KINDS; part.kind++) {
        whole += grid_product(spheres->grid, part, part, 0);
        top += grid_product(spheres->grid, part, part, spheres->grid->degree + 1 - TOP_DEGREES);
    }
    return top <= 1e-3 * info->tolerance * whole + noise * noise;
}

/* Expands a region's direct term on the sphere of radius r, or without a region the whole field. */
static cw_status expand(cw_spheres *spheres, const cw_region *region, double r, cw_error *error) {
    cw_fields *fields = spheres->fields;
    const cw_plane_wave *plane = region ? cw_lone_plane_wave(fields->scene) : NULL;
    const double *direction = plane ? plane->direction : NULL;
    if (spheres->grid && (spheres->grid->axial.points != NULL) != (plane != NULL))
        spheres->grid = spheres->coarsest = NULL;
    if (!spheres->grid) CW_TRY(refine_grid(spheres, direction, r, error));
    for (cw_field field = CW_FIELD_E; field <= CW_FIELD_H;) {
        const cw_sphere_grid *grid = spheres->grid;
        const cw_field_choice choice = {field, spheres->part,
                                        .max_error = fields->info.tolerance / 100 * fields->info.peak};
        for (size_t i = 0; i < 3 * grid->count; i++)
            grid->points[i] = spheres->center[i % 3] + r * grid->directions[i];
        memset(grid->values, 0, 3 * grid->count * sizeof *grid->values);
        CW_TRY(region ? region->add_direct(region, &choice, grid->count, grid->points, grid->values, error)
                      : cw_fields_sample(fields, &choice, grid->count, grid->points, grid->values, error));
        if (plane)
            cw_axial_forward(&grid->axial, grid->values, grid->coefficients[field]);
        else
            CW_TRY(cw_transform_forward(&grid->transform, 1, grid->values, grid->coefficients[field], error));
        bool resolved = is_resolved(spheres, field);
        if (!resolved) CW_TRY(refine_grid(spheres, direction, r, error));
        field = resolved ? field + 1 : CW_FIELD_E;
    }
    return CW_OK;
}

/* ---- Modes ---- */

static cw_status read_profiles(cw_spheres *spheres, const cw_multipole_sum *sum, int count,
                               const double *radii, cw_error *error) {
    if (!spheres->paired || spheres->paired->modes != sum->modes ||
        spheres->paired->mode_count != sum->mode_count) {
        spheres->paired = NULL;
        CW_TRY(cw_mode_pairs_new(sum->mode_count, sum->modes, spheres->pool, &spheres->pairs, error));
        CW_ALLOCATE(spheres->pool, spheres->profiles, 2 * sum->mode_count, error);
        spheres->paired = sum;
    }
    memset(spheres->profiles, 0, 2 * sum->mode_count * sizeof *spheres->profiles);
    if (sum->prepare) CW_TRY(sum->prepare(sum, radii[0], radii[count - 1], error));
    for (cw_field field = CW_FIELD_E; field <= CW_FIELD_H; field++)
        CW_TRY(sum->profiles(sum, &(cw_field_choice){.field = field, .part = spheres->part},
                             cw_interval_of(sum->edges, sum->panel_count, radii[count / 2]), count, radii,
                             spheres->profiles + field * sum->mode_count, error));
    return CW_OK;
}

/* What is integrated on one sphere. Either of `sum` and `grid` may be NULL. */
typedef struct {
    const cw_spheres *spheres;
    const cw_multipole_sum *sum;
    int radius; /* in the sum's profiles */
    const cw_sphere_grid *grid;
} terms;

static double profile_of(const terms *on, component of, size_t mode) {
    const cw_mode_profiles *profiles = &on->spheres->profiles[of.field * on->sum->mode_count + mode];
    return (of.kind == ON_Y ? profiles->radial : profiles->tangential)[on->radius];
}

/* The integral of a times b, each taken as a multiple of a's harmonic. One family of modes must carry both.
 */
static double product(const terms *on, component a, component b) {
    const cw_mode_pairs *pairs = &on->spheres->pairs;
    double sum = on->grid ? grid_product(on->grid, a, b, 0) : 0;
    for (size_t i = 0; on->sum && i < pairs->count; i++) {
        const cw_mode_pair *pair = &pairs->list[i];
        const cw_mode *mode = &on->sum->modes[pair->a];
        if (cw_is_poloidal(mode->family, a.field) == (a.kind == ON_PHI)) continue;
        double first = profile_of(on, a, pair->a), second = profile_of(on, b, pair->b);
        double term = pair->overlap * first * second;
        if (on->grid && pair->a == pair->b && mode->degree <= on->grid->degree)
            term += first * cw_pattern_times(mode, orders_of(on->grid, b, mode->degree)) +
                    second * cw_pattern_times(mode, orders_of(on->grid, a, mode->degree));
        sum += norm_of(a.kind, mode->degree) * term;
    }
    return sum;
}

/* (Phi x Psi) . r = |Psi|^2, so the flux is E_phi H_psi - E_psi H_phi times the harmonics' norms. */
static cw_sphere_integrals integrals_of(const terms *on) {
    cw_sphere_integrals found = {
        .flux = product(on, (component){CW_FIELD_E, ON_PHI}, (component){CW_FIELD_H, ON_PSI}) -
                product(on, (component){CW_FIELD_E, ON_PSI}, (component){CW_FIELD_H, ON_PHI})};
    for (cw_field field = CW_FIELD_E; field <= CW_FIELD_H; field++)
        for (component part = {field, ON_Y}; part.kind < KINDS; part.kind++)
            found.squares[field][part.kind != ON_Y] += product(on, part, part);
    return found;
}

/* Whether a region's one sum is all that it has on a sphere, besides its direct term. */
static bool is_concentric(const cw_spheres *spheres, const cw_region *region, double r) {
    const cw_fields *fields = spheres->fields;
    for (const cw_region *mesh = region + 1; mesh < fields->regions + fields->region_count; mesh++)
        if (mesh->jumps && fabs(r - cw_distance(mesh->center, spheres->center)) < mesh->outer) return false;
    return region->sum_count == 1 && cw_distance(region->sums->center, spheres->center) == 0;
}

cw_status cw_spheres_gather(cw_spheres *spheres, double radius, cw_error *error) {
    const cw_fields *fields = spheres->fields;
    const cw_region *region = cw_region_of_sphere(fields, spheres->center, radius);
    if (!region || region->sum_count == 0 || is_concentric(spheres, region, radius) ||
        spheres->part == CW_PART_INCIDENT)
        return CW_OK;
    return fields->measures->gather(fields, spheres->center, radius, spheres->pool, &spheres->gathered,
                                    error);
}

cw_status cw_spheres_integrate(cw_spheres *spheres, int count, const double *radii,
                               cw_sphere_integrals *integrals, cw_error *error) {
    const cw_region *region =
        spheres->only ? NULL : cw_region_of_sphere(spheres->fields, spheres->center, radii[0]);
    const cw_multipole_sum *sum = spheres->only;
    if (spheres->gathered) {
        spheres->gathered->fields = spheres->fields;
        sum = &spheres->gathered->sum;
    } else if (region && region->sum_count > 0 && spheres->part != CW_PART_INCIDENT) {
        sum = is_concentric(spheres, region, radii[0]) ? region->sums : NULL;
        if (!sum) region = NULL;
    }
    bool sampled = region ? cw_region_has_direct(region, spheres->part) : !sum;
    if (sum) CW_TRY(read_profiles(spheres, sum, count, radii, error));
    for (int i = 0; i < count; i++) {
        if (sampled) CW_TRY(expand(spheres, region, radii[i], error));
        integrals[i] = integrals_of(&(terms){spheres, sum, i, sampled ? spheres->grid : NULL});
    }
    return CW_OK;
}
