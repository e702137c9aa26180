/* A T-matrix, column by column: each is a cluster's solution for one regular multipole. Over all
 * orientations, every multipole arrives with the same power, so a mean area is 2 pi / k^2 times the sum over
 * the columns of the power that each scatters or loses, over that of a coefficient 1 of h_l (Mishchenko,
 * Travis and Lacis, "Scattering, Absorption, and Emission of Light by Small Particles", chapter 5). */
#include "simulation/tmatrix.h"

#include "numerics/vector.h"
#include "simulation/solution_parts.h"

enum { MAX_AVERAGE_DEGREE = 100 }; /* 20,000 solves */

static const double BATCH_BYTES = 1e8; /* of the solutions that share scatterers and translations */

/* An area is a sum of squares, so the columns that it leaves out may have the root of the tolerance. This
 * share of it leaves room for a resonance. */
static const double AREA_SHARE = 0.03;

typedef struct {
    cw_solution_plan *plan;
    double omega;
    cw_basis basis;
    double complex *inverse; /* 1 / h_l on the basis's sphere */
    double scattered, absorbed;
    double complex *matrix; /* NULL for the areas */
    size_t size;            /* of its rows */
} columns;

static bool is_lone_sphere(const cw_tree *tree) {
    return tree->body_count == 0 || (tree->body_count == 1 && tree->bodies->kind == CW_BODY_LAYERED);
}

/* A lone sphere's matrix is diagonal, with -a_l and -b_l, and its areas are those of any plane wave. */
static cw_status solve_sphere(const cw_scene *scene, double omega, cw_pool *pool, cw_solution **solution,
                              cw_error *error) {
    static const cw_plane_wave PLANE = {{0, 0, 1}, {1, 0, 0}, {0}, 0};
    static const cw_wave WAVE = {.planes = &PLANE, .plane_count = 1};
    const cw_scene lit = {.geometry = scene->geometry,
                          .incident = &WAVE,
                          .incident_count = 1,
                          .tolerance = scene->tolerance,
                          .threads = scene->threads,
                          .observer = scene->observer};
    const cw_solution_plan *plan;
    CW_TRY(cw_solution_plan_new(&(cw_solution_request){&lit, 1, .omegas = &omega}, pool, &plan, error));
    return cw_solution_solve(plan, 0, true, pool, solution, error);
}

/* The degrees are settled for all columns at once, with scattered phases. */
static cw_status plan_columns(columns *c, cw_pool *pool, cw_error *error) {
    double complex *all;
    CW_ALLOCATE(pool, c->inverse, c->basis.lmax + 1, error);
    CW_ALLOCATE(pool, all, cw_multipole_count(c->basis.lmax), error);
    cw_basis_inverse_hankel(&c->basis, c->inverse);
    for (int l = 1; l <= c->basis.lmax; l++)
        for (size_t i = cw_multipole_count(l - 1); i < cw_multipole_count(l); i++)
            all[i] = c->inverse[l] * cexp(I * (sqrt(2) * (double)(i * i)));
    c->plan->frequencies->drive = (cw_cluster_drive){.basis = &c->basis, .multipoles = all};
    return cw_solution_plan_cluster(c->plan, &(cw_source_request){0}, pool, error);
}

static int degree_of(size_t index) {
    const size_t harmonic = index / 2 + 1;
    return (int)sqrt((double)harmonic);
}

static cw_status take_column(columns *c, size_t column, const cw_cluster *cluster, cw_error *error) {
    CW_SCRATCH(scratch);
    const double complex weight = c->inverse[degree_of(column)];
    if (c->matrix) {
        double complex *leaving;
        CW_ALLOCATE(&scratch, leaving, cw_multipole_count(c->basis.lmax), error);
        CW_TRY(cw_cluster_scattered(cluster, &c->basis, leaving, error));
        for (size_t row = 0; row < cw_multipole_count(c->basis.lmax); row++)
            c->matrix[row * c->size + column] = leaving[row] * c->inverse[degree_of(row)] * weight;
        return CW_OK;
    }
    cw_solution solution = {.plan = c->plan, .cluster = cluster};
    double scattered, absorbed;
    CW_ALLOCATE(&scratch, solution.series, c->plan->tree.body_count, error);
    CW_TRY(cw_cluster_radiated(cluster, false, &scattered, error));
    CW_TRY(cw_solution_absorbed(&solution, &absorbed, error));
    c->scattered += cw_abs_squared(weight) * scattered;
    c->absorbed += cw_abs_squared(weight) * absorbed;
    return CW_OK;
}

static cw_status solve_batch(columns *c, size_t first, size_t count, cw_error *error) {
    CW_SCRATCH(pool);
    const size_t size = cw_multipole_count(c->basis.lmax);
    const cw_cluster_options options = {.threads = c->plan->scene.threads};
    cw_cluster_drive *drives;
    cw_cluster *solutions;
    double complex *unit; /* one 1 among zeros, which each drive reads from its own offset */
    CW_ALLOCATE(&pool, drives, count, error);
    CW_ALLOCATE(&pool, solutions, count, error);
    CW_ALLOCATE(&pool, unit, 2 * size, error);
    unit[size] = 1;
    for (size_t i = 0; i < count; i++)
        drives[i] = (cw_cluster_drive){.basis = &c->basis, .multipoles = unit + size - (first + i)};
    CW_TRY(cw_cluster_solve_many(&c->plan->cluster, c->plan->frequencies, count, drives, &options, &pool,
                                 solutions, error));
    for (size_t i = 0; i < count; i++) CW_TRY(take_column(c, first + i, &solutions[i], error));
    return CW_OK;
}

static cw_status solve_columns(columns *c, cw_pool *pool, cw_error *error) {
    CW_TRY(plan_columns(c, pool, error));
    const cw_cluster_plan *plan = &c->plan->cluster;
    const size_t size = cw_multipole_count(c->basis.lmax);
    /* A batch takes at most a few seconds, so that it can be cancelled. */
    const size_t batch =
        (size_t)fmax(2, fmin(256, fmin(BATCH_BYTES / plan->solution_bytes, 5e10 / plan->solve_flops)));
    for (size_t first = 0; first < size; first += batch) {
        if (first > 0) CW_TRY(cw_progress(&c->plan->scene.observer, (double)first / (double)size, error));
        CW_TRY(solve_batch(c, first, size - first < batch ? size - first : batch, error));
    }
    return CW_OK;
}

static cw_status columns_new(const cw_scene *scene, double omega, cw_pool *pool, columns *c,
                             cw_error *error) {
    const cw_scene bare = {.geometry = scene->geometry,
                           .tolerance = scene->tolerance,
                           .threads = scene->threads,
                           .observer = scene->observer};
    *c = (columns){.omega = omega};
    CW_TRY(cw_solution_plan_begin(&(cw_solution_request){&bare, 1, .omegas = &omega}, pool, &c->plan, error));
    const cw_tree *tree = &c->plan->tree;
    c->basis = (cw_basis){.radius = tree->reach, .medium = cw_region_medium(tree, CW_OUTSIDE, omega)};
    c->basis.lmax = cw_multipole_degree(cabs(c->basis.medium.k) * tree->reach, c->plan->scene.tolerance);
    return CW_OK;
}

/* A sphere at the origin needs only the degrees whose coefficients count. */
static cw_status summarize_sphere(const columns *c, cw_pool *pool, cw_tmatrix_summary *summary,
                                  cw_error *error) {
    cw_solution *solution;
    double complex *coefficients;
    int lmax;
    CW_TRY(solve_sphere(&c->plan->scene, c->omega, pool, &solution, error));
    CW_TRY(cw_solution_coefficients(solution, pool, &lmax, &coefficients, error));
    if (cw_norm(c->plan->tree.center) == 0) {
        double largest = 0;
        for (int i = 0; i < 2 * lmax; i++) largest = fmax(largest, cabs(coefficients[i]));
        summary->lmax = 1;
        for (int i = 0; i < 2 * lmax; i++)
            if (cabs(coefficients[i]) * (i + 3) > AREA_SHARE * c->plan->scene.tolerance * largest)
                summary->lmax = i / 2 + 1;
    }
    return summary->has_areas ? cw_solution_areas(solution, &summary->areas, error) : CW_OK;
}

cw_status cw_tmatrix_summarize(const cw_scene *scene, double omega, cw_tmatrix_summary *summary,
                               cw_error *error) {
    CW_SCRATCH(pool);
    columns c;
    CW_TRY(columns_new(scene, omega, &pool, &c, error));
    const cw_tree *tree = &c.plan->tree;
    *summary = (cw_tmatrix_summary){.has_areas = cw_is_lossless(&c.basis.medium), .lmax = c.basis.lmax};
    if (is_lone_sphere(tree)) return summarize_sphere(&c, &pool, summary, error);
    if (!summary->has_areas) return CW_OK;
    const double k = creal(c.basis.medium.k);
    memcpy(c.basis.center, tree->center, sizeof tree->center);
    c.basis.radius = tree->radius;
    c.basis.lmax = cw_multipole_degree(k * tree->radius, AREA_SHARE * sqrt(c.plan->scene.tolerance));
    if (c.basis.lmax > MAX_AVERAGE_DEGREE)
        return CW_FAIL(error, CW_LIMIT,
                       "the geometry is %.3g wavelengths across, and its T-matrix needs the degree %d, past "
                       "the limit of %d. " CW_UNITS_HINT,
                       k * tree->radius / CW_PI, c.basis.lmax, MAX_AVERAGE_DEGREE);
    CW_TRY(solve_columns(&c, &pool, error));
    const double area = 4 * CW_PI / creal(c.basis.medium.admittance);
    summary->areas = (cw_areas){area * c.scattered, area * c.absorbed, area * (c.scattered + c.absorbed)};
    return CW_OK;
}

cw_status cw_tmatrix_fill(const cw_scene *scene, double omega, int lmax, double complex *matrix,
                          cw_error *error) {
    CW_SCRATCH(pool);
    columns c;
    CW_TRY(columns_new(scene, omega, &pool, &c, error));
    c.matrix = matrix;
    c.size = cw_multipole_count(lmax);
    if (lmax < c.basis.lmax) c.basis.lmax = lmax;
    if (!is_lone_sphere(&c.plan->tree) || cw_norm(c.plan->tree.center) > 0)
        return solve_columns(&c, &pool, error);
    cw_solution *solution;
    double complex *coefficients;
    int known;
    CW_TRY(solve_sphere(scene, omega, &pool, &solution, error));
    CW_TRY(cw_solution_coefficients(solution, &pool, &known, &coefficients, error));
    for (size_t i = 0; i < c.size && degree_of(i) <= known; i++)
        matrix[i * c.size + i] = -coefficients[cw_degree_index(degree_of(i), (int)(i % 2))];
    return CW_OK;
}
