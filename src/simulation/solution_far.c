/* The far field of a solution, and the power that it carries. */
#include "simulation/solution_parts.h"

#include "harmonics/transform.h"
#include "numerics/spherical_waves.h"
#include "numerics/vector.h"

enum { MAX_ORIGIN_DEGREE = 500, DIRECTIONS_AT_ONCE = 4096 };

/* Multipoles about a centre are kept until their amplitudes have fallen to this. */
static const double NEGLIGIBLE = 1e-12;

/* How often a local wave's own far field counts in the scattered part. One that lies in a body reaches the
 * outside through the body's multipoles. */
static int own_share(const cw_solution *solution, size_t wave) {
    if (!solution->plan->sources[wave]->local) return 0;
    return (solution->plan->tree.wave_regions[wave] == CW_OUTSIDE) - cw_solution_is_incident(solution, wave);
}

/* The power of a coefficient 1 of h_l. */
static double unit_power(const cw_uniform *medium) {
    return creal(medium->admittance) / (2 * cw_abs_squared(medium->k));
}

static cw_status add_own_far_field(const cw_solution *solution, size_t wave, size_t count,
                                   const double *directions, double complex *amplitudes, cw_error *error) {
    CW_SCRATCH(scratch);
    const cw_source *source = solution->plan->sources[wave];
    const double k = cabs(solution->facts.background.k);
    cw_basis basis = {.radius = source->extent > 0 ? source->extent : 1 / k,
                      .medium = solution->facts.background,
                      .lmax = cw_multipole_degree(k * source->extent, NEGLIGIBLE)};
    double complex *coefficients;
    memcpy(basis.center, source->position, sizeof basis.center);
    CW_ALLOCATE(&scratch, coefficients, cw_multipole_count(basis.lmax), error);
    CW_TRY(source->multipoles(source, &solution->tones[wave], &basis, CW_OUTGOING, coefficients, error));
    for (size_t i = 0; i < cw_multipole_count(basis.lmax); i++) coefficients[i] *= own_share(solution, wave);
    return cw_multipole_far_field(&basis, coefficients, count, directions, amplitudes, error);
}

/* Far away, h_l(x) = (-i)^(l + 1) exp(i x) / x in the profiles of multipoles.h. */
static cw_status add_series_far_field(const cw_series *series, size_t count, const double *directions,
                                      double complex *amplitudes, cw_error *error) {
    CW_SCRATCH(scratch);
    const cw_basis *basis = &series->sphere->walls[0].basis;
    cw_aligned *outgoing;
    cw_mode_profile *profiles;
    CW_ALLOCATE(&scratch, outgoing, series->term_count, error);
    CW_ALLOCATE(&scratch, profiles, 2 * basis->lmax, error);
    CW_TRY(cw_series_outgoing(series, &scratch, outgoing, error));
    double complex phase = -I / basis->medium.k;
    for (int l = 1; l <= basis->lmax; l++) {
        phase *= -I;
        profiles[cw_degree_index(l, CW_ELECTRIC)].psi = -phase / sqrt(l * (l + 1.0));
        profiles[cw_degree_index(l, CW_MAGNETIC)].phi = I * phase / sqrt(l * (l + 1.0));
    }
    for (size_t i = 0; i < count; i++) {
        cw_phasors found = {0};
        for (size_t t = 0; t < series->term_count; t++)
            cw_aligned_synthesis(&outgoing[t], basis->lmax, directions + 3 * i, profiles, &found);
        const double complex shift = cexp(-I * basis->medium.k * cw_dot(directions + 3 * i, basis->center));
        for (size_t c = 0; c < 3; c++) amplitudes[3 * i + c] += shift * found.of[CW_FIELD_E][c];
    }
    return CW_OK;
}

/* Beside a cluster, series hold only degrees that do not radiate. */
cw_status cw_solution_amplitudes(const cw_solution *solution, size_t count, const double *directions,
                                 double complex *amplitudes, cw_error *error) {
    const cw_tree *tree = &solution->plan->tree;
    memset(amplitudes, 0, 3 * count * sizeof *amplitudes);
    for (size_t b = 0; b < tree->body_count; b++) {
        if (!solution->cluster) {
            CW_TRY(add_series_far_field(&solution->series[b], count, directions, amplitudes, error));
        } else if (tree->bodies[b].region == CW_OUTSIDE) {
            const cw_cluster_body *body = &solution->cluster->bodies[b];
            CW_TRY(cw_multipole_far_field(&body->scatterer->walls[0].basis, body->leaving, count, directions,
                                          amplitudes, error));
        }
    }
    for (size_t w = 0; w < tree->wave_count; w++)
        if (own_share(solution, w) != 0)
            CW_TRY(add_own_far_field(solution, w, count, directions, amplitudes, error));
    return CW_OK;
}

/* ---- Powers by degree ---- */

/* A dipole's own field about a centre, as coefficients of h_l. */
static cw_status outgoing_of_dipole(const cw_solution *solution, size_t wave, int share,
                                    const double center[3], cw_pool *pool, cw_aligned *aligned,
                                    cw_error *error) {
    const cw_source *source = solution->plan->sources[wave];
    const cw_dipole_phasor dipole = source->dipole(source, &solution->tones[wave]);
    const double k = cabs(solution->facts.background.k), distance = cw_distance(dipole.position, center);
    const cw_basis basis = {{center[0], center[1], center[2]},
                            fmax(distance, 1 / k),
                            solution->facts.background,
                            cw_multipole_degree(k * distance, NEGLIGIBLE) + 2};
    if (basis.lmax > CW_MAX_SERIES_DEGREE)
        return CW_FAIL(error, CW_LIMIT,
                       "the dipole is %g wavelengths from the centre, and its power needs more than the "
                       "limit of %d degrees",
                       k * distance / (2 * CW_PI), CW_MAX_SERIES_DEGREE);
    double complex *inverse;
    CW_ALLOCATE(pool, inverse, basis.lmax + 1, error);
    CW_TRY(cw_aligned_of_dipole(&basis, CW_OUTGOING, &dipole, pool, aligned, error));
    cw_basis_inverse_hankel(&basis, inverse);
    for (int i = 0; i < 2 * basis.lmax; i++)
        for (int c = 0; c < 3; c++) aligned->terms[i][c] *= share * inverse[i / 2 + 1];
    return CW_OK;
}

/* About the sphere's centre. With `all`, incident dipoles count too. */
static cw_status powers_by_series(const cw_solution *solution, bool all, const double center[3],
                                  cw_pool *pool, int *lmax, double **powers, cw_error *error) {
    CW_SCRATCH(scratch);
    const cw_tree *tree = &solution->plan->tree;
    size_t count = tree->body_count > 0 ? solution->series->term_count : 0;
    cw_aligned *outgoing;
    double complex *products;
    CW_ALLOCATE(&scratch, outgoing, count + tree->wave_count, error);
    if (count > 0) CW_TRY(cw_series_outgoing(solution->series, &scratch, outgoing, error));
    for (size_t w = 0; w < tree->wave_count; w++) {
        const int share = all ? solution->plan->sources[w]->local && tree->wave_regions[w] == CW_OUTSIDE
                              : own_share(solution, w);
        if (share != 0)
            CW_TRY(outgoing_of_dipole(solution, w, share, center, &scratch, &outgoing[count++], error));
    }
    *lmax = 1;
    for (size_t i = 0; i < count; i++) *lmax = outgoing[i].lmax > *lmax ? outgoing[i].lmax : *lmax;
    CW_ALLOCATE(pool, *powers, 2 * *lmax, error);
    CW_ALLOCATE(&scratch, products, 2 * *lmax, error);
    const double unit = unit_power(&solution->facts.background);
    for (const cw_aligned *a = outgoing; a < outgoing + count; a++)
        for (const cw_aligned *b = a; b < outgoing + count; b++) {
            cw_aligned_products(a, b, products);
            for (int i = 0; i < 2 * a->lmax && i < 2 * b->lmax; i++)
                (*powers)[i] += (a == b ? 1 : 2) * unit * creal(products[i]);
        }
    return CW_OK;
}

/* The electric multipoles of the far field lie along Psi, and the magnetic ones along Phi. */
static cw_status powers_by_quadrature(const cw_solution *solution, cw_pool *pool, int *lmax, double **powers,
                                      cw_error *error) {
    CW_SCRATCH(scratch);
    const cw_uniform *medium = &solution->facts.background;
    const double size = cabs(medium->k) * solution->plan->tree.reach;
    *lmax = cw_multipole_degree(size, NEGLIGIBLE) + 2;
    if (*lmax > MAX_ORIGIN_DEGREE)
        return CW_FAIL(
            error, CW_LIMIT,
            "the scene reaches %.3g wavelengths from the origin, and its multipoles there need more than the "
            "limit of %d degrees; move it nearer to the origin",
            size / (2 * CW_PI), MAX_ORIGIN_DEGREE);
    cw_transform grid;
    CW_TRY(cw_transform_new(*lmax, &scratch, &grid, error));
    const size_t length = 3 * grid.point_count, modes = cw_harmonic_count(*lmax);
    double complex *amplitudes;
    double *values, *parts;
    CW_ALLOCATE(&scratch, amplitudes, length, error);
    CW_ALLOCATE(&scratch, values, 2 * length, error);
    CW_ALLOCATE(&scratch, parts, 6 * modes, error);
    CW_ALLOCATE(pool, *powers, 2 * *lmax, error);
    for (size_t first = 0; first < grid.point_count; first += DIRECTIONS_AT_ONCE) {
        const size_t left = grid.point_count - first;
        if (first > 0)
            CW_TRY(cw_progress(solution->observer, (double)first / (double)grid.point_count, error));
        CW_TRY(cw_solution_amplitudes(solution, left < DIRECTIONS_AT_ONCE ? left : DIRECTIONS_AT_ONCE,
                                      grid.points + 3 * first, amplitudes + 3 * first, error));
    }
    for (size_t i = 0; i < length; i++) {
        values[i] = creal(amplitudes[i]);
        values[length + i] = cimag(amplitudes[i]);
    }
    CW_TRY(cw_transform_forward(&grid, 2, values, parts, error));
    for (int l = 1; l <= *lmax; l++)
        for (int p = 0; p < 2; p++)
            for (int m = -l; m <= l; m++) {
                const double *part = parts + (p ? 2 : 1) * modes + cw_harmonic_index(l, m);
                (*powers)[cw_degree_index(l, p)] += creal(medium->admittance) / 2 * l * (l + 1.0) *
                                                    (part[0] * part[0] + part[3 * modes] * part[3 * modes]);
            }
    return CW_OK;
}

cw_status cw_solution_multipoles(const cw_solution *solution, cw_pool *pool, int *lmax, double **powers,
                                 cw_error *error) {
    const double *center = solution->plan->tree.center;
    if (!solution->cluster && cw_norm(center) == 0)
        return powers_by_series(solution, false, center, pool, lmax, powers, error);
    return powers_by_quadrature(solution, pool, lmax, powers, error);
}

cw_status cw_solution_radiated(const cw_solution *solution, bool all, double *power, cw_error *error) {
    CW_SCRATCH(scratch);
    const cw_tree *tree = &solution->plan->tree;
    const bool lossless = cw_is_lossless(&solution->facts.background);
    bool none = true, every = true; /* of the local waves in the background count */
    for (size_t w = 0; w < tree->wave_count && !all; w++) {
        none = none && own_share(solution, w) == 0;
        every = every && !(solution->plan->sources[w]->local && cw_solution_is_incident(solution, w));
    }
    if (solution->cluster && lossless && (none || every))
        return cw_cluster_radiated(solution->cluster, all || !none, power, error);
    int lmax;
    double *powers;
    if (!solution->cluster && lossless)
        CW_TRY(powers_by_series(solution, all,
                                tree->body_count > 0 || tree->wave_count == 0
                                    ? tree->center
                                    : solution->plan->sources[0]->position,
                                &scratch, &lmax, &powers, error));
    else
        CW_TRY(cw_solution_multipoles(solution, &scratch, &lmax, &powers, error));
    *power = 0;
    for (int i = 2 * lmax; i-- > 0;) *power += powers[i];
    return CW_OK;
}

cw_status cw_solution_scattered(const cw_solution *solution, double *power, cw_error *error) {
    return cw_solution_radiated(solution, false, power, error);
}

cw_status cw_solution_coefficients(const cw_solution *solution, cw_pool *pool, int *lmax,
                                   double complex **coefficients, cw_error *error) {
    const cw_tree *tree = &solution->plan->tree;
    *lmax = 0;
    *coefficients = NULL;
    if (tree->body_count == 0) return CW_OK;
    if (tree->body_count > 1 || tree->bodies->kind != CW_BODY_LAYERED)
        return CW_FAIL(error, CW_INVALID,
                       "Mie's coefficients belong to one layered sphere; for other geometries use "
                       "solution:multipoles() or cw.tmatrix");
    const cw_scatterer *sphere =
        solution->series->sphere ? solution->series->sphere : solution->cluster->bodies->scatterer;
    double complex *inverse;
    *lmax = sphere->lmax;
    CW_ALLOCATE(pool, inverse, *lmax + 1, error);
    CW_ALLOCATE(pool, *coefficients, 2 * *lmax, error);
    cw_basis_inverse_hankel(&sphere->walls[0].basis, inverse);
    for (int i = 0; i < 2 * *lmax; i++)
        (*coefficients)[i] = -sphere->diagonal[i] * inverse[i / 2 + 1] * inverse[i / 2 + 1];
    return CW_OK;
}
