/* Integrals over spheres: the stepped field mode by mode, and closed forms through their harmonics. */
#include "monitors/sphere.h"

#include "numerics/vector.h"

#include <cblas.h>
#include <string.h>

enum { FIRST_GRID_DEGREE = 8, MAX_GRID_DEGREE = 640, TOP_DEGREES = 3 };

cw_status cw_modes_copy(const cw_expansion *expansion, cw_pool *pool, const cw_mode **modes,
                        cw_error *error) {
    cw_mode *copies;
    CW_ALLOCATE(pool, copies, expansion->mode_count, error);
    for (size_t i = 0; i < expansion->mode_count; i++) {
        copies[i] = expansion->modes[i];
        size_t orders = 2 * (size_t)copies[i].degree + 1;
        double *pattern;
        CW_ALLOCATE(pool, pattern, orders, error);
        copies[i].pattern = memcpy(pattern, copies[i].pattern, orders * sizeof *pattern);
    }
    *modes = copies;
    return CW_OK;
}

void cw_modes_at(const cw_simulation *simulation, cw_field field, size_t element, size_t count,
                 const double *radii, double *amplitudes) {
    const cw_expansion *expansion = cw_simulation_expansion(simulation);
    int nodes = expansion->mesh->node_count;
    double bases[CW_MAX_SPHERES][CW_MAX_NODES], radial[CW_MAX_NODES], tangential[CW_MAX_NODES];
    for (size_t i = 0; i < count; i++) cw_mesh_basis(expansion->mesh, element, radii[i], bases[i]);
    for (size_t mode = 0; mode < expansion->mode_count; mode++) {
        cw_simulation_profile(simulation, mode, element, field, radial, tangential);
        for (size_t i = 0; i < count; i++) {
            *amplitudes++ = cblas_ddot(nodes, bases[i], 1, radial, 1);
            *amplitudes++ = cblas_ddot(nodes, bases[i], 1, tangential, 1);
        }
    }
}

cw_status cw_sphere_check_radius(const cw_simulation *simulation, const char *name, double *radius,
                                 cw_error *error) {
    double ball = cw_simulation_info(simulation).radius;
    if (!(*radius >= 0 && *radius <= ball * (1 + 1e-12)))
        return CW_FAIL(error, CW_INVALID,
                       "%s is %g, outside the ball of radius %g; raise the simulation's 'radius'", name,
                       *radius, ball);
    *radius = fmin(*radius, ball);
    return CW_OK;
}

cw_status cw_spheres_new(cw_simulation *simulation, cw_part part, cw_pool *pool, cw_spheres *spheres,
                         cw_error *error) {
    const cw_expansion *expansion = cw_simulation_expansion(simulation);
    const cw_mode *modes = expansion->modes;
    size_t *first_peer, *peer_count, first = 0, end = 0;
    const double **overlaps;
    CW_ALLOCATE(pool, first_peer, expansion->mode_count, error);
    CW_ALLOCATE(pool, peer_count, expansion->mode_count, error);
    CW_ALLOCATE(pool, overlaps, expansion->mode_count, error);
    for (size_t i = 0; i < expansion->mode_count; i++) {
        if (i == end) first = i;
        while (end < expansion->mode_count && modes[end].degree == modes[i].degree) end++;
        double *row;
        CW_ALLOCATE(pool, row, end - first, error);
        for (size_t j = first; j < end; j++)
            if (modes[j].family == modes[i].family)
                row[j - first] =
                    cblas_ddot(2 * modes[i].degree + 1, modes[i].pattern, 1, modes[j].pattern, 1);
        first_peer[i] = first;
        peer_count[i] = end - first;
        overlaps[i] = row;
    }
    *spheres = (cw_spheres){.simulation = simulation,
                            .expansion = expansion,
                            .part = part,
                            .pool = pool,
                            .first_peer = first_peer,
                            .peer_count = peer_count,
                            .overlaps = overlaps};
    return CW_OK;
}

static double closed_weight(const cw_expansion *expansion, size_t excitation, cw_part part, size_t element) {
    const cw_excitation *wave = expansion->excitations[excitation];
    double middle = (expansion->mesh->edges[element] + expansion->mesh->edges[element + 1]) / 2;
    return wave->add_field ? cw_closed_form_weight(expansion->setting, wave, part, middle) : 0;
}

bool cw_has_closed_form(const cw_expansion *expansion, cw_part part, size_t element) {
    for (size_t i = 0; i < expansion->excitation_count; i++)
        if (closed_weight(expansion, i, part, element) != 0) return true;
    return false;
}

cw_status cw_closed_forms_at(const cw_expansion *expansion, cw_part part, size_t element,
                             const cw_field_query *query, double *values, cw_error *error) {
    memset(values, 0, 3 * query->count * sizeof *values);
    for (size_t i = 0; i < expansion->excitation_count; i++) {
        const cw_excitation *wave = expansion->excitations[i];
        double weight = closed_weight(expansion, i, part, element);
        if (weight != 0) CW_TRY(wave->add_field(wave, query, weight, values, error));
    }
    return CW_OK;
}

const double *cw_lone_direction(const cw_expansion *expansion) {
    const cw_wave *wave = expansion->excitation_count == 1 ? expansion->excitations[0]->wave : NULL;
    return wave && wave->kind == CW_WAVE_PLANES && wave->plane_count == 1 ? wave->planes->direction : NULL;
}

static cw_status grow_grid(cw_spheres *spheres, double r, cw_error *error) {
    int degree = spheres->points ? spheres->degree * 5 / 4 + 4 : FIRST_GRID_DEGREE;
    if (degree > MAX_GRID_DEGREE)
        return CW_FAIL(error, CW_LIMIT,
                       "the field on the sphere of radius %g needs degrees above the limit of %d; if a "
                       "dipole lies on or near it, choose other radii or leave the dipole out with 'part'",
                       r, MAX_GRID_DEGREE);
    const double *direction = cw_lone_direction(spheres->expansion);
    cw_axial axial = {0};
    cw_transform transform = {0};
    double *block;
    CW_TRY(direction ? cw_axial_new(degree, direction, spheres->pool, &axial, error)
                     : cw_transform_new(degree, spheres->pool, &transform, error));
    size_t grid = 3 * (axial.point_count + transform.point_count),
           coefficients = CW_HARMONIC_KINDS * cw_harmonic_count(degree);
    CW_ALLOCATE(spheres->pool, block, 2 * grid + 2 * coefficients, error);
    spheres->degree = degree;
    spheres->axial = axial;
    spheres->transform = transform;
    spheres->points = block;
    spheres->values = block + grid;
    spheres->closed[CW_FIELD_E] = block + 2 * grid;
    spheres->closed[CW_FIELD_H] = block + 2 * grid + coefficients;
    return CW_OK;
}

static const double *closed_orders(const cw_spheres *spheres, cw_field field, cw_harmonic_kind kind,
                                   int degree) {
    size_t count = cw_harmonic_count(spheres->degree);
    return spheres->closed[field] + kind * count + cw_harmonic_index(degree, -degree);
}

static double closed_product(const cw_spheres *spheres, cw_sphere_component a, cw_sphere_component b,
                             int lowest) {
    double sum = 0;
    for (int l = lowest; l <= spheres->degree; l++)
        sum += cw_harmonic_norm(a.kind, l) * cblas_ddot(2 * l + 1, closed_orders(spheres, a.field, a.kind, l),
                                                        1, closed_orders(spheres, b.field, b.kind, l), 1);
    return sum;
}

/* Whether the highest degrees of a closed form carry too little to matter in a product. */
static bool is_resolved(const cw_spheres *spheres, cw_field field) {
    double whole = 0, top = 0;
    for (cw_harmonic_kind kind = CW_ON_Y; kind < CW_HARMONIC_KINDS; kind++) {
        cw_sphere_component component = {.field = field, .kind = kind};
        whole += closed_product(spheres, component, component, 0);
        top += closed_product(spheres, component, component, spheres->degree + 1 - TOP_DEGREES);
    }
    cw_info info = cw_simulation_info(spheres->simulation);
    double noise = info.tolerance * info.peak;
    return top <= 1e-3 * info.tolerance * whole + noise * noise;
}

static cw_status expand_field(cw_spheres *spheres, cw_field field, size_t element, double r,
                              cw_error *error) {
    bool axial = spheres->axial.points != NULL;
    size_t count = axial ? spheres->axial.point_count : spheres->transform.point_count;
    const double *points = axial ? spheres->axial.points : spheres->transform.points;
    for (size_t i = 0; i < 3 * count; i++) spheres->points[i] = r * points[i];
    cw_field_query query = {.field = field,
                            .time = cw_simulation_time(spheres->simulation),
                            .accuracy = spheres->expansion->setting->tolerance / 100,
                            .count = count,
                            .points = spheres->points};
    CW_TRY(cw_closed_forms_at(spheres->expansion, spheres->part, element, &query, spheres->values, error));
    if (!axial)
        return cw_transform_forward(&spheres->transform, 1, spheres->values, spheres->closed[field], error);
    cw_axial_forward(&spheres->axial, spheres->values, spheres->closed[field]);
    return CW_OK;
}

cw_status cw_spheres_expand(cw_spheres *spheres, size_t element, double r, cw_error *error) {
    if (!spheres->points) CW_TRY(grow_grid(spheres, r, error));
    for (;;) {
        CW_TRY(expand_field(spheres, CW_FIELD_E, element, r, error));
        CW_TRY(expand_field(spheres, CW_FIELD_H, element, r, error));
        if (is_resolved(spheres, CW_FIELD_E) && is_resolved(spheres, CW_FIELD_H)) return CW_OK;
        CW_TRY(grow_grid(spheres, r, error));
    }
}

static double amplitude(cw_sphere_component component, size_t mode) {
    return component.amplitudes[mode * component.stride + (component.kind != CW_ON_Y)];
}

/* The product of a mode's pattern with the closed forms of its degree. */
static double closed_overlap(const cw_spheres *spheres, const cw_mode *mode, cw_sphere_component component) {
    if (!component.closed || mode->degree > spheres->degree) return 0;
    return cblas_ddot(2 * mode->degree + 1, mode->pattern, 1,
                      closed_orders(spheres, component.field, component.kind, mode->degree), 1);
}

double cw_spheres_product(const cw_spheres *spheres, cw_sphere_component a, cw_sphere_component b) {
    double sum = a.closed && b.closed ? closed_product(spheres, a, b, 0) : 0;
    if (cw_stepped_weight(spheres->part) == 0) return sum;
    for (size_t i = 0; i < spheres->expansion->mode_count; i++) {
        const cw_mode *mode = &spheres->expansion->modes[i];
        if (cw_is_poloidal(mode->family, a.field) == (a.kind == CW_ON_PHI)) continue;
        double all_of_b = closed_overlap(spheres, mode, b);
        for (size_t j = 0; j < spheres->peer_count[i]; j++)
            all_of_b += spheres->overlaps[i][j] * amplitude(b, spheres->first_peer[i] + j);
        sum += cw_harmonic_norm(a.kind, mode->degree) *
               (amplitude(a, i) * all_of_b + closed_overlap(spheres, mode, a) * amplitude(b, i));
    }
    return sum;
}
