/* Vector spherical harmonic transforms on a Gauss grid, as matrix products.
 *
 * The grid is symmetric about the equator and about phi = 0, so a field is first folded onto one quarter
 * of it. One product takes each ring to its Fourier orders, and a few per order take the rings to degrees.
 * The inverse is the transpose of each stage, in reverse and without the weights. */
#include "harmonics/transform.h"

#include "harmonics/legendre.h"
#include "numerics/quadrature.h"
#include "numerics/vector.h"

#include <cblas.h>
#include <string.h>

enum { MAX_BATCH = 8, BATCH_DOUBLES = 1 << 22 };
enum { RADIAL, POLAR, AZIMUTHAL }; /* the components r, theta, phi; also radial, psi, phi */

struct cw_transform_tables {
    const cw_harmonics *harmonics;
    size_t orders;         /* lmax + 1, and so half of the azimuths */
    size_t north;          /* half of the rings */
    double *cosine, *sine; /* of theta, on the northern rings */
    double *x, *y;         /* cos phi and sin phi, for phi < pi */
    double *fourier;       /* cos(m phi), then sin(m phi): [2][m][azimuth] */
    double *legendre;      /* C_lm for m <= l < lmax: [m][l][ring] */
    double *zero;          /* a row of C_lm where m > l */
};
typedef struct cw_transform_tables tables;

/* ---- The grid and its tables ---- */

static double *legendre_row(const tables *t, int l, int m) {
    if (m > l) return t->zero;
    size_t order = (size_t)m, degrees = t->orders - 1;
    return t->legendre + (order * degrees - order * (order + 1) / 2 + (size_t)l) * t->north;
}

/* C_lm and its derivatives on the northern rings, times `scale`. */
static void legendre_on_rings(const tables *t, int l, int m, double scale, double *const rows[3]) {
    double *value = rows[RADIAL], *polar = rows[POLAR], *azimuthal = rows[AZIMUTHAL];
    if (l == 0) {
        for (size_t i = 0; i < t->north; i++) {
            value[i] = scale;
            polar[i] = azimuthal[i] = 0;
        }
        return;
    }
    const double *below = legendre_row(t, l - 1, m == 0 ? 1 : m - 1), sign = m == 0 ? -1 : 1;
    const double *same = legendre_row(t, l - 1, m), *above = legendre_row(t, l - 1, m + 1);
#pragma omp simd
    for (size_t i = 0; i < t->north; i++) {
        cw_legendre_terms terms = cw_legendre_step(t->harmonics, l, m, t->cosine[i], t->sine[i],
                                                   sign * below[i], same[i], above[i]);
        value[i] = scale * terms.value;
        polar[i] = scale * terms.polar;
        azimuthal[i] = scale * terms.azimuthal;
    }
}

static cw_status fill_legendre(tables *t, cw_pool *pool, cw_error *error) {
    CW_SCRATCH(scratch);
    double *unused;
    CW_ALLOCATE(&scratch, unused, 2 * t->north, error);
    CW_ALLOCATE(pool, t->zero, t->north, error);
    CW_ALLOCATE(pool, t->legendre, t->orders * (t->orders - 1) / 2 * t->north, error);
    for (int l = 0; l < t->harmonics->lmax; l++)
        for (int m = 0; m <= l; m++)
            legendre_on_rings(t, l, m, 1, (double *[]){legendre_row(t, l, m), unused, unused + t->north});
    return CW_OK;
}

/* phi_j = pi (j + 1/2) / n */
static cw_status fill_azimuths(tables *t, cw_pool *pool, cw_error *error) {
    const size_t n = t->orders;
    CW_ALLOCATE(pool, t->x, n, error);
    CW_ALLOCATE(pool, t->y, n, error);
    CW_ALLOCATE(pool, t->fourier, 2 * n * n, error);
    for (size_t j = 0; j < n; j++) {
        t->x[j] = cos(CW_PI * ((double)j + 0.5) / (double)n);
        t->y[j] = sin(CW_PI * ((double)j + 0.5) / (double)n);
        for (size_t m = 0; m < n; m++) {
            double angle = CW_PI * (double)(m * (2 * j + 1) % (4 * n)) / (double)(2 * n);
            t->fourier[m * n + j] = cos(angle);
            t->fourier[(n + m) * n + j] = sin(angle);
        }
    }
    return CW_OK;
}

static cw_status fill_grid(cw_transform *transform, tables *t, cw_pool *pool, cw_error *error) {
    double *points, *weights, *ring_weights;
    CW_ALLOCATE(pool, points, 3 * transform->point_count, error);
    CW_ALLOCATE(pool, weights, transform->point_count, error);
    CW_ALLOCATE(pool, ring_weights, transform->rings, error);
    CW_ALLOCATE(pool, t->cosine, transform->rings, error);
    CW_ALLOCATE(pool, t->sine, transform->rings, error);
    transform->points = points;
    transform->weights = weights;
    cw_gauss(transform->rings, t->cosine, ring_weights);
    for (int i = 0; i < transform->rings; i++) {
        t->cosine[i] = -t->cosine[i];
        t->sine[i] = sqrt((1 - t->cosine[i]) * (1 + t->cosine[i]));
        for (size_t j = 0; j < 2 * t->orders; j++) {
            size_t mirror = 2 * t->orders - 1 - j;
            *points++ = t->sine[i] * t->x[j < mirror ? j : mirror];
            *points++ = t->sine[i] * (j < mirror ? t->y[j] : -t->y[mirror]);
            *points++ = t->cosine[i];
            *weights++ = ring_weights[i] * CW_PI / (double)t->orders;
        }
    }
    return CW_OK;
}

cw_status cw_transform_new(int lmax, cw_pool *pool, cw_transform *transform, cw_error *error) {
    if (lmax < 0 || lmax > CW_MAX_TRANSFORM_DEGREE)
        return CW_FAIL(error, CW_LIMIT,
                       "a harmonic transform needs a degree from 0 to the limit of %d, not %d",
                       CW_MAX_TRANSFORM_DEGREE, lmax);
    tables *t;
    CW_ALLOCATE(pool, t, 1, error);
    t->orders = (size_t)lmax + 1;
    t->north = (size_t)lmax / 2 + 1;
    *transform = (cw_transform){.lmax = lmax,
                                .rings = 2 * (int)t->north,
                                .azimuths = 2 * (int)t->orders,
                                .point_count = 4 * t->north * t->orders,
                                .tables = t};
    CW_TRY(cw_harmonics_new(lmax, pool, &t->harmonics, error));
    CW_TRY(fill_azimuths(t, pool, error));
    CW_TRY(fill_grid(transform, t, pool, error));
    return fill_legendre(t, pool, error);
}

/* ---- Points and Fourier orders ---- */

/* A batch of fields on its way. A line is [component][parity about the equator][northern ring], and
 * a phase is 0 for cos(m phi), 1 for sin(m phi). The phi components, of the field and of its expansion,
 * are held a quarter period on: their phase 0 is -sin and their phase 1 is cos. */
typedef struct {
    const tables *tables;
    size_t fields, line;
    double *folded;   /* one field: [phase][line][azimuth] */
    double *spectrum; /* [m][phase][field][line] */
    double *matrices; /* one order and parity: [C, its polar and its azimuthal derivative][degree][ring] */
    double *block;    /* one order and parity: [radial, psi, phi][phase][field][degree] */
} batch;

static cw_status batch_new(const tables *t, size_t count, cw_pool *pool, batch *work, cw_error *error) {
    *work = (batch){.tables = t, .line = 6 * t->north};
    const size_t field_size = 2 * work->line * t->orders, most = BATCH_DOUBLES / field_size + 1;
    work->fields = count < MAX_BATCH ? count : MAX_BATCH;
    if (work->fields > most) work->fields = most;
    CW_ALLOCATE(pool, work->folded, field_size, error);
    CW_ALLOCATE(pool, work->spectrum, work->fields * field_size, error);
    CW_ALLOCATE(pool, work->matrices, 3 * t->north * t->north, error);
    CW_ALLOCATE(pool, work->block, 6 * work->fields * t->north, error);
    return CW_OK;
}

/* Four mirror images [south][phi > pi] to their sums and differences [parity][phase], and back. */
static inline void mix_images(double v[4]) {
    double a = v[0] + v[1], b = v[0] - v[1], c = v[2] + v[3], d = v[2] - v[3];
    v[0] = a + c;
    v[1] = b + d;
    v[2] = a - c;
    v[3] = b - d;
}

/* Where in a field's values the four mirror images of a point are. */
static inline void locate_images(const tables *t, size_t ring, size_t azimuth, size_t at[4]) {
    const size_t azimuths = 2 * t->orders, south = 2 * t->north - 1 - ring;
    at[0] = 3 * (ring * azimuths + azimuth);
    at[1] = 3 * (ring * azimuths + azimuths - 1 - azimuth);
    at[2] = 3 * (south * azimuths + azimuth);
    at[3] = 3 * (south * azimuths + azimuths - 1 - azimuth);
}

/* Where in `folded` a ring of a component is, for k = 2 parity + phase. */
static inline double *folded_ring(const batch *work, size_t component, size_t k, size_t ring) {
    const tables *t = work->tables;
    return work->folded + (k % 2 * work->line + (2 * component + k / 2) * t->north + ring) * t->orders;
}

/* Each Cartesian component is mixed first. A factor that is odd in phi (sin phi) or about the equator
 * (cos theta) then moves a term to the other phase (k ^ 1) or parity (k ^ 2). */
static void fold_ring(const batch *work, size_t ring, double weight, const double *values) {
    const tables *t = work->tables;
    const double cosine = t->cosine[ring], sine = t->sine[ring];
    for (size_t j = 0; j < t->orders; j++) {
        size_t at[4];
        double v[3][4], outward[4];
        locate_images(t, ring, j, at);
        for (size_t c = 0; c < 3; c++) {
            for (size_t k = 0; k < 4; k++) v[c][k] = weight * values[at[k] + c];
            mix_images(v[c]);
        }
        for (size_t k = 0; k < 4; k++) outward[k] = t->x[j] * v[0][k] + t->y[j] * v[1][k ^ 1];
        for (size_t k = 0; k < 4; k++) {
            folded_ring(work, RADIAL, k, ring)[j] = sine * outward[k] + cosine * v[2][k ^ 2];
            folded_ring(work, POLAR, k, ring)[j] = cosine * outward[k ^ 2] - sine * v[2][k];
            folded_ring(work, AZIMUTHAL, k, ring)[j] = t->x[j] * v[1][k] - t->y[j] * v[0][k ^ 1];
        }
    }
}

static void unfold_ring(const batch *work, size_t ring, double *values) {
    const tables *t = work->tables;
    const double cosine = t->cosine[ring], sine = t->sine[ring];
    for (size_t j = 0; j < t->orders; j++) {
        size_t at[4];
        double u[3][4], v[3][4], outward[4];
        locate_images(t, ring, j, at);
        for (size_t c = 0; c < 3; c++)
            for (size_t k = 0; k < 4; k++) u[c][k] = folded_ring(work, c, k, ring)[j];
        for (size_t k = 0; k < 4; k++) outward[k] = sine * u[RADIAL][k] + cosine * u[POLAR][k ^ 2];
        for (size_t k = 0; k < 4; k++) {
            v[0][k] = t->x[j] * outward[k] - t->y[j] * u[AZIMUTHAL][k ^ 1];
            v[1][k] = t->y[j] * outward[k ^ 1] + t->x[j] * u[AZIMUTHAL][k];
            v[2][k] = cosine * u[RADIAL][k ^ 2] - sine * u[POLAR][k];
        }
        for (size_t c = 0; c < 3; c++) {
            mix_images(v[c]);
            for (size_t k = 0; k < 4; k++) values[at[k] + c] = v[c][k];
        }
    }
}

/* Between `folded` and one field of `spectrum`. */
static void fourier_stage(const batch *work, size_t field, bool forward) {
    const tables *t = work->tables;
    const int n = (int)t->orders, stride = (int)(2 * work->fields * work->line);
    for (size_t part = 0; part < 4; part++) {
        const size_t phase = part % 2, turned = part / 2; /* r and theta, or phi */
        const size_t first = turned * 4 * t->north;
        const int rows = (turned ? 2 : 4) * (int)t->north;
        const double sign = turned && phase ? -1 : 1, *fourier = t->fourier + phase * t->orders * t->orders;
        double *folded = work->folded + (phase * work->line + first) * t->orders;
        double *spectrum = work->spectrum + ((phase ^ turned) * work->fields + field) * work->line + first;
        if (forward)
            cblas_dgemm(CblasRowMajor, CblasNoTrans, CblasTrans, n, rows, n, sign, fourier, n, folded, n, 0,
                        spectrum, stride);
        else
            cblas_dgemm(CblasRowMajor, CblasTrans, CblasNoTrans, rows, n, n, sign, spectrum, stride, fourier,
                        n, 0, folded, n);
    }
}

/* ---- Fourier orders and degrees ---- */

/* The degrees m + parity, m + parity + 2, ... of one order. */
typedef struct {
    int m, parity, count;
} degree_set;

/* Between `spectrum` and `block`. With T and P the polar and azimuthal derivatives of C,
 * radial = C r, psi = T theta + P phi and phi = P theta + T phi. T has the other parity. */
static void legendre_stage(const batch *work, degree_set set, bool forward) {
    static const struct {
        size_t coefficient, matrix, component;
    } terms[] = {{RADIAL, RADIAL, RADIAL},
                 {POLAR, POLAR, POLAR},
                 {POLAR, AZIMUTHAL, AZIMUTHAL},
                 {AZIMUTHAL, AZIMUTHAL, POLAR},
                 {AZIMUTHAL, POLAR, AZIMUTHAL}};
    const tables *t = work->tables;
    const size_t square = t->north * t->north, rows = 2 * work->fields;
    const int north = (int)t->north, line = (int)work->line;
    for (int i = 0; i < set.count; i++) {
        const int l = set.m + set.parity + 2 * i;
        double *row = work->matrices + (size_t)i * t->north;
        legendre_on_rings(t, l, set.m, cw_legendre_norm(t->harmonics, l, set.m),
                          (double *[]){row, row + square, row + 2 * square});
    }
    for (size_t k = 0; k < sizeof terms / sizeof *terms; k++) {
        const size_t parity = (size_t)set.parity ^ (terms[k].matrix == POLAR);
        const double *matrix = work->matrices + terms[k].matrix * square;
        double *block = work->block + terms[k].coefficient * rows * t->north;
        double *spectrum =
            work->spectrum + (size_t)set.m * rows * work->line + (2 * terms[k].component + parity) * t->north;
        if (forward)
            cblas_dgemm(CblasRowMajor, CblasNoTrans, CblasTrans, (int)rows, set.count, north, 1, spectrum,
                        line, matrix, north, 1, block, north);
        else
            cblas_dgemm(CblasRowMajor, CblasNoTrans, CblasNoTrans, (int)rows, north, set.count, 1, block,
                        north, matrix, north, 1, spectrum, line);
    }
}

/* Copies `block` to the coefficients `to`, divided by the squared norms, or fills it from `from`. */
static void exchange_block(const batch *work, degree_set set, const double *from, double *to) {
    const size_t north = work->tables->north, size = work->tables->orders * work->tables->orders;
    for (size_t row = 0; row < 6 * work->fields; row++) {
        const size_t field = row % work->fields, phase = row / work->fields % 2,
                     part = row / work->fields / 2;
        const bool turned = part == AZIMUTHAL, is_sine = phase != turned;
        if (is_sine && set.m == 0) continue;
        const double sign = turned && phase ? -1 : 1;
        double *block = work->block + row * north;
        for (int i = 0; i < set.count; i++) {
            const int l = set.m + set.parity + 2 * i;
            const size_t at = (3 * field + part) * size + cw_harmonic_index(l, is_sine ? -set.m : set.m);
            if (from)
                block[i] = sign * from[at];
            else
                to[at] = sign * block[i] / (part == RADIAL || l == 0 ? 1 : l * (l + 1));
        }
    }
}

/* Forward into the coefficients `to`, or backward out of `from`; the other is NULL. */
static void degree_stage(const batch *work, const double *from, double *to) {
    const int lmax = work->tables->harmonics->lmax;
    for (int m = 0; m <= lmax; m++) {
        for (int parity = 0; parity < 2 && m + parity <= lmax; parity++) {
            const degree_set set = {m, parity, (lmax - m - parity) / 2 + 1};
            memset(work->block, 0, 6 * work->fields * work->tables->north * sizeof *work->block);
            if (from) exchange_block(work, set, from, NULL);
            legendre_stage(work, set, !from);
            if (to) exchange_block(work, set, NULL, to);
        }
    }
}

/* ---- The transforms ---- */

cw_status cw_transform_forward(const cw_transform *transform, size_t count, const double *values,
                               double *coefficients, cw_error *error) {
    CW_SCRATCH(scratch);
    batch work;
    CW_TRY(batch_new(transform->tables, count, &scratch, &work, error));
    for (size_t done = 0; done < count; done += work.fields) {
        if (work.fields > count - done) work.fields = count - done;
        for (size_t field = 0; field < work.fields; field++) {
            for (size_t ring = 0; ring < work.tables->north; ring++)
                fold_ring(&work, ring, transform->weights[ring * (size_t)transform->azimuths],
                          values + 3 * (done + field) * transform->point_count);
            fourier_stage(&work, field, true);
        }
        degree_stage(&work, NULL, coefficients + 3 * done * cw_harmonic_count(transform->lmax));
    }
    return CW_OK;
}

cw_status cw_transform_inverse(const cw_transform *transform, size_t count, const double *coefficients,
                               double *values, cw_error *error) {
    CW_SCRATCH(scratch);
    batch work;
    CW_TRY(batch_new(transform->tables, count, &scratch, &work, error));
    for (size_t done = 0; done < count; done += work.fields) {
        if (work.fields > count - done) work.fields = count - done;
        memset(work.spectrum, 0, 2 * work.tables->orders * work.fields * work.line * sizeof *work.spectrum);
        degree_stage(&work, coefficients + 3 * done * cw_harmonic_count(transform->lmax), NULL);
        for (size_t field = 0; field < work.fields; field++) {
            fourier_stage(&work, field, false);
            for (size_t ring = 0; ring < work.tables->north; ring++)
                unfold_ring(&work, ring, values + 3 * (done + field) * transform->point_count);
        }
    }
    return CW_OK;
}
