/* The radial profiles of a body's multipoles at the current time:
 *
 *     profile_lm(r) = Re sum over frequencies and walls of weight coefficient_lm radial_l(r),
 *
 * which for each degree is a product of two matrices. The radial functions do not depend on the time, and
 * frames and probes ask for the same radii again and again, so they are kept while there is room. */
#include "simulation/bromwich/solver.h"

#include "simulation/bromwich/tuning.h"

#include <cblas.h>
#include <math.h>
#include <stdint.h>
#include <string.h>

typedef struct {
    const cw_bromwich *field;
    size_t body;
    bool outside;
} sum_owner;

/* Compared as bytes, so it has no padding. */
typedef struct {
    size_t body, outside, field, count;
    double radii[CW_RADII];
} profile_key;

/* For each cw_degree_index and each term (frequency and wall), a row of real parts and one of imaginary
 * parts. A row has the tangential profile at the radii, and where the mode is poloidal the radial one after
 * it. */
struct cw_kept_profiles {
    profile_key key;
    const double *rows;
    struct cw_kept_profiles *next;
};

typedef struct {
    int lmax;
    size_t walls, terms, size; /* `size` counts the numbers of all rows */
} table_shape;

static table_shape shape_of(const cw_bromwich_shared *shared, const profile_key *key) {
    const cw_scatterer *scatterer = shared->solutions->bodies[key->body].scatterer;
    const size_t walls = key->outside ? 1 : scatterer->wall_count, terms = shared->contour.count * walls;
    return (table_shape){scatterer->lmax, walls, terms, (size_t)scatterer->lmax * terms * 2 * 3 * key->count};
}

static size_t row_width(const profile_key *key, int polarization) {
    return cw_is_poloidal((cw_family)polarization, (cw_field)key->field) ? 2 * key->count : key->count;
}

static cw_status radial_functions(const cw_scatterer *scatterer, const profile_key *key, size_t wall,
                                  cw_mode_profile *profiles, double complex (*media)[4], cw_error *error) {
    if (!key->outside)
        return scatterer->profiles(scatterer, wall, key->count, key->radii, profiles, media, error);
    const cw_basis *basis = &scatterer->walls->basis;
    for (size_t k = 0; k < key->count; k++) {
        media[k][CW_EPS_RADIAL] = media[k][CW_EPS_TANGENTIAL] = basis->medium.eps;
        media[k][CW_MU_RADIAL] = media[k][CW_MU_TANGENTIAL] = basis->medium.mu;
    }
    return cw_multipole_profiles(basis, CW_OUTGOING, key->count, key->radii, profiles, error);
}

static void put(double *row, size_t width, size_t column, double complex value) {
    row[column] = creal(value);
    row[width + column] = cimag(value);
}

static cw_status tabulate(const cw_bromwich_shared *shared, const profile_key *key, double *rows,
                          cw_error *error) {
    CW_SCRATCH(scratch);
    const table_shape shape = shape_of(shared, key);
    const size_t degrees = 2 * (size_t)shape.lmax;
    const bool density = key->field == CW_FIELD_D || key->field == CW_FIELD_B;
    const int radial = key->field == CW_FIELD_D ? CW_EPS_RADIAL : CW_MU_RADIAL;
    cw_mode_profile *profiles;
    double complex media[CW_RADII][4];
    CW_ALLOCATE(&scratch, profiles, key->count * degrees, error);
    for (size_t term = 0; term < shape.terms; term++) {
        const cw_scatterer *scatterer = shared->solutions[term / shape.walls].bodies[key->body].scatterer;
        CW_TRY(radial_functions(scatterer, key, term % shape.walls, profiles, media, error));
        double *block = rows;
        for (size_t degree = 0; degree < degrees; degree++) {
            const size_t width = row_width(key, (int)(degree % 2));
            double *row = block + term * 2 * width;
            for (size_t k = 0; k < key->count; k++) {
                cw_mode_profile p = profiles[k * degrees + degree];
                const double complex tangential = width > key->count ? p.psi : p.phi;
                put(row, width, k, density ? tangential * media[k][radial + 1] : tangential);
                if (width > key->count)
                    put(row, width, key->count + k, density ? p.radial * media[k][radial] : p.radial);
            }
            block += shape.terms * 2 * width;
        }
    }
    return CW_OK;
}

/* ---- Keeping tables ---- */

static size_t bucket_of(const profile_key *key) {
    uint64_t words[sizeof *key / sizeof(uint64_t)], hash = 0;
    memcpy(words, key, sizeof words);
    for (size_t i = 0; i < sizeof words / sizeof *words; i++)
        hash = (hash ^ hash >> 29 ^ words[i]) * 0x9E3779B97F4A7C15U;
    return (size_t)(hash >> 32) % CW_CACHE_BUCKETS;
}

static const double *find_kept(cw_bromwich_shared *shared, const profile_key *key) {
    (void)pthread_mutex_lock(&shared->lock);
    const struct cw_kept_profiles *kept = shared->cache[bucket_of(key)];
    /* The same bits give the same table. */
    // NOLINTNEXTLINE(bugprone-suspicious-memory-comparison,cert-exp42-c,cert-flp37-c)
    while (kept && memcmp(&kept->key, key, sizeof *key) != 0) kept = kept->next;
    (void)pthread_mutex_unlock(&shared->lock);
    return kept ? kept->rows : NULL;
}

/* The table lives in `scratch`, unless it is kept. */
static cw_status table_for(cw_bromwich_shared *shared, const profile_key *key, cw_pool *scratch,
                           const double **rows, cw_error *error) {
    if ((*rows = find_kept(shared, key))) return CW_OK;
    const size_t size = shape_of(shared, key).size;
    struct cw_kept_profiles *kept;
    double *made;
    CW_ALLOCATE(scratch, kept, 1, error);
    CW_ALLOCATE(scratch, made, size, error);
    CW_TRY(tabulate(shared, key, made, error));
    *rows = made;
    /* Scattered points seldom come again, and must leave room for the frames. */
    const double room = CW_PROFILE_CACHE_BYTES / (key->count < CW_RADII ? 8 : 1);
    (void)pthread_mutex_lock(&shared->lock);
    if (shared->cache_bytes + (double)(size * sizeof *made) <= room) {
        *kept = (struct cw_kept_profiles){*key, made, shared->cache[bucket_of(key)]};
        shared->cache[bucket_of(key)] = kept;
        shared->cache_bytes += (double)(size * sizeof *made + sizeof *kept);
        cw_pool_merge(&shared->cache_pool, scratch);
    }
    (void)pthread_mutex_unlock(&shared->lock);
    return CW_OK;
}

/* ---- The sum ---- */

/* Multiplies each term's rows by its weight, and conjugates them: a real product then gives the real part. */
static void weigh(const double complex *weights, table_shape shape, size_t width, const double *restrict rows,
                  double *restrict weighted) {
    for (size_t term = 0; term < shape.terms; term++, rows += 2 * width, weighted += 2 * width) {
        const double re = creal(weights[term / shape.walls]), im = cimag(weights[term / shape.walls]);
#pragma omp simd
        for (size_t j = 0; j < width; j++) {
            weighted[j] = re * rows[j] - im * rows[width + j];
            weighted[width + j] = -(re * rows[width + j] + im * rows[j]);
        }
    }
}

/* For a single point, dgemm would spend most of its time on copying the coefficients. */
static void multiply(int rows, int columns, int depth, const double *a, const double *b, double *product) {
    if (columns > 2)
        cblas_dgemm(CblasRowMajor, CblasNoTrans, CblasNoTrans, rows, columns, depth, 1, a, depth, b, columns,
                    0, product, columns);
    for (int j = 0; columns <= 2 && j < columns; j++)
        cblas_dgemv(CblasRowMajor, CblasNoTrans, rows, depth, 1, a, depth, b + j, columns, 0, product + j,
                    columns);
}

static cw_status profiles(const cw_multipole_sum *sum, const cw_field_choice *choice, size_t panel, int count,
                          const double *radii, cw_mode_profiles *made, cw_error *error) {
    (void)panel;
    CW_SCRATCH(table_pool);
    CW_SCRATCH(scratch);
    const sum_owner *owner = sum->owner;
    cw_bromwich_shared *shared = owner->field->shared;
    if (!(owner->field->fields.time > shared->contour.origin)) return CW_OK;
    profile_key key = {owner->body, owner->outside, choice->field, (size_t)count, {0}};
    memcpy(key.radii, radii, key.count * sizeof *radii);
    const table_shape shape = shape_of(shared, &key);
    const double complex *coefficients = shared->coefficients[owner->body][owner->outside];
    const double *rows;
    double *weighted, *product;
    CW_TRY(table_for(shared, &key, &table_pool, &rows, error));
    CW_ALLOCATE(&scratch, weighted, shape.terms * 4 * key.count, error);
    CW_ALLOCATE(&scratch, product, (2 * (size_t)shape.lmax + 1) * 2 * key.count, error);
    for (int degree = 0; degree < 2 * shape.lmax; degree++) {
        const int l = degree / 2 + 1, polarization = degree % 2, depth = 2 * (int)shape.terms;
        const size_t width = row_width(&key, polarization);
        weigh(owner->field->weights, shape, width, rows, weighted);
        multiply(2 * l + 1, (int)width, depth, (const double *)coefficients, weighted, product);
        for (int m = -l; m <= l; m++) {
            cw_mode_profiles *mode = &made[cw_multipole_index(l, m, polarization)];
            const double *row = product + (size_t)(l + m) * width;
            memcpy(mode->tangential, row, key.count * sizeof *row);
            memcpy(mode->radial, row + key.count, (width - key.count) * sizeof *row);
        }
        rows += shape.terms * 2 * width;
        coefficients += (size_t)(2 * l + 1) * shape.terms;
    }
    return CW_OK;
}

static cw_status prepare(const cw_multipole_sum *sum, double inner, double outer, cw_error *error) {
    (void)inner;
    (void)outer;
    return cw_bromwich_solve(((const sum_owner *)sum->owner)->field->shared, error);
}

cw_status cw_bromwich_sum(cw_bromwich *self, size_t body, bool outside, cw_multipole_sum *sum,
                          cw_error *error) {
    const cw_bromwich_shared *shared = self->shared;
    if (shared->large_sphere)
        return cw_large_sphere_sum(shared->large_sphere, self->weights, outside, &self->pool, sum, error);
    const cw_tree_body *own = &shared->tree.bodies[body];
    const size_t panels = outside ? 1 : own->layers.layer_count;
    sum_owner *owner;
    double *edges;
    CW_ALLOCATE(&self->pool, owner, 1, error);
    CW_ALLOCATE(&self->pool, edges, panels + 1, error);
    *owner = (sum_owner){self, body, outside};
    edges[0] = outside ? own->radius : 0;
    for (size_t i = 0; i < panels; i++) edges[i + 1] = outside ? INFINITY : own->layers.layers[i].outer;
    *sum = (cw_multipole_sum){.mode_count = cw_multipole_count(shared->plan.degrees[body]),
                              .modes = shared->modes,
                              .panel_count = panels,
                              .edges = edges,
                              .prepare = prepare,
                              .profiles = profiles,
                              .owner = owner};
    memcpy(sum->center, own->center, sizeof sum->center);
    return CW_OK;
}
