/* Expands the snapshots of a volume source in harmonics, on radial pieces that resolve them.
 *
 * The outline gives a first grid. The samples then tell what it has missed (high degrees, high Legendre
 * terms, or field beyond its ends), and it grows in that respect. */
#include "sources/volume/volume.h"

#include "harmonics/transform.h"
#include "numerics/quadrature.h"
#include "numerics/vector.h"

#include <cblas.h>
#include <string.h>

enum { MOST_NODES = 48, SPARE_NODES = 10, LEAST_DEGREE = 20, NONSMOOTH_DEGREE = 32, ATTEMPTS = 5 };

/* No resolution converges for a field that is not smooth, so its wavenumber times the width of its support is
 * capped at this. That still resolves a Gaussian, which may be smooth but for a cut on a layer's edge. */
static const double NONSMOOTH_PHASE = 120;

/* If such a field has not converged in angle by this degree, it is expanded only to NONSMOOTH_DEGREE. */
enum { NONSMOOTH_SEARCH_DEGREE = 256 };

typedef struct {
    cw_support *region;
    const cw_snapshots *snapshots;
    cw_outline *outline;
    double accuracy;
    int lmax;
    double wavenumber, inner, outer;
    double angular_tail, radial_tail, at_inner, at_outer; /* what the last attempt missed */
} expansion;

typedef struct {
    cw_transform transform;
    double *points, *values;
} sphere;

static cw_status sphere_new(int lmax, cw_pool *pool, sphere *s, cw_error *error) {
    CW_TRY(cw_transform_new(lmax, pool, &s->transform, error));
    CW_ALLOCATE(pool, s->points, 3 * s->transform.point_count, error);
    CW_ALLOCATE(pool, s->values, 3 * s->transform.point_count, error);
    return CW_OK;
}

static cw_status expand_sphere(expansion *e, const sphere *s, double radius, double time,
                               double *coefficients, cw_error *error) {
    size_t size = 3 * s->transform.point_count;
    cw_sampler sampler = cw_support_sampler(e->region);
    for (size_t i = 0; i < size; i++) s->points[i] = radius * s->transform.points[i];
    CW_TRY(cw_sample(&sampler, s->transform.point_count, s->points, time, s->values, error));
    e->outline->peak = fmax(e->outline->peak, cw_largest(size, s->values));
    CW_TRY(cw_transform_forward(&s->transform, 1, s->values, coefficients, error));
    e->angular_tail = fmax(e->angular_tail, cw_degree_tail(coefficients, s->transform.lmax));
    return CW_OK;
}

static bool is_met(const expansion *e, double miss) {
    return miss <= e->accuracy * e->outline->peak;
}

/* A field with wavenumbers up to k has few degrees above k r. */
static int highest_degree(const expansion *e) {
    return (int)fmin(e->wavenumber * e->outer + LEAST_DEGREE, CW_MAX_DEGREE);
}

/* One sphere through the strongest point shows the degree at little cost. */
static cw_status guess_degree(expansion *e, cw_error *error) {
    int highest = highest_degree(e);
    if (e->outline->spectrum.nonsmooth && highest > NONSMOOTH_SEARCH_DEGREE)
        highest = NONSMOOTH_SEARCH_DEGREE;
    for (e->lmax = highest / 4 > LEAST_DEGREE ? highest / 4 : LEAST_DEGREE; e->lmax < highest;) {
        CW_SCRATCH(scratch);
        sphere s;
        double *coefficients;
        CW_TRY(cw_progress(e->region->setting->observer, 0, error));
        CW_TRY(sphere_new(e->lmax, &scratch, &s, error));
        CW_ALLOCATE(&scratch, coefficients, 3 * cw_harmonic_count(e->lmax), error);
        e->angular_tail = 0;
        CW_TRY(expand_sphere(e, &s, cw_norm(e->outline->strongest), e->outline->strongest_time, coefficients,
                             error));
        e->lmax += e->lmax / 8;
        if (is_met(e, e->angular_tail)) break;
    }
    if (e->outline->spectrum.nonsmooth && !is_met(e, e->angular_tail)) e->lmax = NONSMOOTH_DEGREE;
    if (e->lmax > highest) e->lmax = highest;
    return CW_OK;
}

/* The solver divides by r, which magnifies what the nodes miss at the centre. */
static int spare_nodes(const expansion *e) {
    return e->inner > 0 ? SPARE_NODES : SPARE_NODES + SPARE_NODES / 2;
}

/* Cuts each layer's share of the support into equal pieces; with `edges` NULL it only counts them. */
static size_t cut_pieces(const expansion *e, double *edges, double *widest) {
    const cw_body *body = e->region->setting->body;
    size_t count = 0;
    *widest = 0;
    for (const cw_layer *layer = body->layers; layer < body->layers + body->layer_count; layer++) {
        double low = fmax(layer->inner, e->inner), high = fmin(layer->outer, e->outer);
        if (high <= low) continue;
        size_t pieces = (size_t)ceil(e->wavenumber * (high - low) / (2 * (MOST_NODES - spare_nodes(e))));
        for (size_t i = 0; edges && i < pieces; i++)
            edges[count + i] = low + (high - low) * (double)i / (double)pieces;
        *widest = fmax(*widest, (high - low) / (double)pieces);
        count += pieces;
    }
    if (edges) edges[count] = e->outer;
    return count;
}

static cw_status lay_out(const expansion *e, cw_pool *pool, cw_volume_drive *drive, double **coefficients,
                         cw_error *error) {
    double widest, *edges;
    size_t pieces = cut_pieces(e, NULL, &widest), terms = e->snapshots->count;
    int nodes = (int)fmin(ceil(e->wavenumber * widest / 2) + spare_nodes(e), MOST_NODES);
    double count = 3.0 * (double)(terms * pieces) * nodes * (double)cw_harmonic_count(e->lmax);
    if (count * sizeof(double) > CW_MAX_BYTES / 8)
        return CW_FAIL(
            error, CW_LIMIT,
            "'%s' is too fine: %zu terms of %d degrees on %zu radii pass the limit of %g GB. Make it "
            "wider or move it towards the centre; a point source is cw.waves.dipole",
            e->region->name, terms, e->lmax, pieces * (size_t)nodes, 1e-9 * CW_MAX_BYTES / 8);
    CW_ALLOCATE(pool, edges, pieces + 1, error);
    CW_ALLOCATE(pool, *coefficients, count, error);
    cut_pieces(e, edges, &widest);
    *drive = (cw_volume_drive){.lmax = e->lmax,
                               .piece_count = pieces,
                               .edges = edges,
                               .piece_nodes = nodes,
                               .term_count = terms,
                               .coefficients = *coefficients};
    return CW_OK;
}

/* The last two Legendre terms along each ray show what the nodes miss. */
static cw_status expand_piece(expansion *e, const sphere *s, const double edges[2], int nodes, double time,
                              double *coefficients, cw_error *error) {
    CW_SCRATCH(scratch);
    size_t size = 3 * s->transform.point_count;
    double x[MOST_NODES], weights[MOST_NODES], legendre[MOST_NODES], *tails;
    CW_ALLOCATE(&scratch, tails, 2 * size, error);
    cw_gauss(nodes, x, weights);
    for (int j = 0; j < nodes; j++, coefficients += 3 * cw_harmonic_count(e->lmax)) {
        CW_TRY(expand_sphere(e, s, edges[0] + (edges[1] - edges[0]) * (1 + x[j]) / 2, time, coefficients,
                             error));
        cw_legendre(nodes, x[j], legendre);
        for (int n = 0; n < 2; n++)
            cblas_daxpy((int)size, (nodes - n - 0.5) * weights[j] * legendre[nodes - n - 1], s->values, 1,
                        tails + (size_t)n * size, 1);
        if (j == 0 && edges[0] == e->inner) e->at_inner = fmax(e->at_inner, cw_largest(size, s->values));
        if (j == nodes - 1 && edges[1] == e->outer)
            e->at_outer = fmax(e->at_outer, cw_largest(size, s->values));
    }
    e->radial_tail = fmax(e->radial_tail, cw_largest(2 * size, tails));
    return CW_OK;
}

static cw_status attempt(expansion *e, cw_pool *pool, cw_volume_drive *drive, cw_error *error) {
    CW_SCRATCH(scratch);
    double *coefficients;
    sphere s;
    CW_TRY(lay_out(e, pool, drive, &coefficients, error));
    CW_TRY(sphere_new(e->lmax, &scratch, &s, error));
    size_t total = drive->term_count * drive->piece_count;
    size_t size = (size_t)drive->piece_nodes * 3 * cw_harmonic_count(e->lmax);
    e->angular_tail = e->radial_tail = e->at_inner = e->at_outer = 0;
    for (size_t i = 0; i < total; i++) {
        CW_TRY(cw_progress(e->region->setting->observer, (double)i / (double)total, error));
        CW_TRY(expand_piece(e, &s, drive->edges + i % drive->piece_count, drive->piece_nodes,
                            e->snapshots->times[i / drive->piece_count], coefficients + i * size, error));
    }
    return CW_OK;
}

/* Moves the ends outwards, but not past the region's. */
static void widen(expansion *e, double inwards, double outwards) {
    const cw_support *region = e->region;
    double offset = cw_norm(region->limit);
    e->inner = fmax(e->inner - inwards, fmax(0, offset - region->reach));
    e->outer = fmin(e->outer + outwards, fmin(region->setting->radius, offset + region->reach));
}

/* False if there is nothing to improve. */
static bool refine(expansion *e, bool may_sharpen, bool may_add_degrees) {
    expansion before = *e;
    double step = e->region->extent / 10, slack = 3;
    widen(e, is_met(e, e->at_inner / slack) ? 0 : step, is_met(e, e->at_outer / slack) ? 0 : step);
    bool wants_degrees = may_add_degrees && !is_met(e, e->angular_tail / slack);
    if (may_sharpen &&
        (!is_met(e, e->radial_tail / slack) || (wants_degrees && e->lmax == highest_degree(e))))
        e->wavenumber *= 1.5;
    if (wants_degrees) e->lmax = (int)fmin(1.5 * e->lmax, highest_degree(e));
    return e->inner < before.inner || e->outer > before.outer || e->wavenumber > before.wavenumber ||
           e->lmax > before.lmax;
}

static int last_degree(const expansion *e, const cw_volume_drive *drive) {
    size_t spheres = drive->term_count * drive->piece_count * (size_t)drive->piece_nodes;
    for (int l = drive->lmax; l > 1; l--)
        for (size_t i = 0; i < spheres; i++)
            if (!is_met(e, 10 * cw_degree_size(drive->coefficients + 3 * i * cw_harmonic_count(drive->lmax),
                                               drive->lmax, l)))
                return l;
    return 1;
}

/* What the expansion has missed counts as a cut tail of the spectrum, so that no mesh is refined below it. */
static void admit_misfit(const expansion *e, cw_spectrum *spectrum) {
    const cw_setting *setting = e->region->setting;
    double miss = fmax(e->angular_tail, e->radial_tail) / e->outline->peak;
    if (miss <= setting->tolerance) return;
    cw_warn(setting->observer,
            "'%s' is not smooth: %d degrees and wavenumbers up to %.3g leave out %.1g of its peak, so the "
            "fields may miss the tolerance. Round off its edges, or let them lie on those of a layer",
            e->region->name, e->lmax, e->wavenumber, miss);
    spectrum->nonsmooth = true;
    spectrum->share[CW_SPECTRUM_BINS - 1] += miss;
}

cw_status cw_volume_expand(cw_support *region, const cw_snapshots *snapshots, cw_outline *outline,
                           double accuracy, cw_pool *pool, cw_volume_drive *drive, cw_excitation *excitation,
                           cw_error *error) {
    expansion e = {region,
                   snapshots,
                   outline,
                   fmax(accuracy, 1e-12),
                   .wavenumber = fmax(outline->spectrum.omega_max, 10 / region->extent),
                   .inner = outline->inner,
                   .outer = outline->outer};
    widen(&e, region->extent / 30, region->extent / 30);
    if (outline->spectrum.nonsmooth) e.wavenumber = fmin(e.wavenumber, NONSMOOTH_PHASE / (e.outer - e.inner));
    CW_TRY(guess_degree(&e, error));
    double earlier_tail = 1e-2 * outline->peak;
    for (int n = 1;; n++) {
        CW_SCRATCH(scratch);
        CW_TRY(attempt(&e, &scratch, drive, error));
        bool smooth = !outline->spectrum.nonsmooth, converging = e.angular_tail < earlier_tail / 10;
        earlier_tail = e.angular_tail;
        if (n < ATTEMPTS && refine(&e, smooth && n <= 2, (smooth && n == 1) || converging)) continue;
        cw_pool_merge(pool, &scratch);
        break;
    }
    admit_misfit(&e, &excitation->spectrum);
    excitation->lmax = last_degree(&e, drive);
    excitation->support_inner = e.inner;
    excitation->support_outer = e.outer;
    excitation->wavenumber = e.wavenumber;
    return CW_OK;
}
