/* Collects the drives of each degree and reduces them to their rank.
 *
 * Every drive is first scaled to the field that it amounts to, relative to the peak, so that one
 * threshold decides both the rank and the highest degree. */
#include "radial/stepping/problems.h"

#include "base/parallel.h"
#include "harmonics/harmonics.h"
#include "numerics/quadrature.h"
#include "numerics/rank.h"
#include "numerics/vector.h"
#include "radial/stepping/tuning.h"

#include <cblas.h>
#include <limits.h>
#include <string.h>

typedef struct surface_node {
    struct surface_node *next;
    cw_surface_drive drive; /* its histories are scaled jumps */
    size_t interface;
} surface_node;

typedef struct problem_node {
    struct problem_node *next;
    cw_problem problem;
} problem_node;

/* One degree, with pools of its own so that degrees can be worked on in parallel. */
typedef struct {
    cw_pool raw, kept;
    surface_node *surfaces;
    problem_node *first, *last;
    size_t problem_count;
    double raw_bytes;
    double fields[2]; /* the largest E and impedance times H that a surface drive has, over the peak */
} bucket;

typedef struct {
    cw_drives methods;
    const cw_setting *setting;
    const cw_excitations *excitations;
    const cw_timeline *timeline;
    cw_pool *pool;
    int lmax;
    bucket *buckets;
    double threshold;
    double magnetic_peak; /* of the impedance times H, over the peak of E */
} collector;

static size_t orders(int degree) {
    return 2 * (size_t)degree + 1;
}

/* From a harmonic's coefficient in the family's own field (E for TM, H for TE) to a fraction of the peak. */
static double field_scale(const collector *drives, int degree, cw_family family) {
    const cw_body *body = drives->setting->body;
    double impedance = family == CW_TM ? 1 : sqrt(body->background_mu / body->background_eps);
    return impedance * sqrt((2 * degree + 1) / (4 * CW_PI)) / drives->excitations->peak;
}

static double background_of(const cw_body *body, cw_family family) {
    return family == CW_TM ? body->background_eps : body->background_mu;
}

/* Channel 0 is U and channel 1 the flux. */
static double jump_scale(const collector *drives, int degree, cw_family family, size_t interface,
                         size_t channel) {
    const cw_body *body = drives->setting->body;
    double r = drives->excitations->interfaces[interface], root_beta = sqrt(degree * (degree + 1.0));
    double wavenumber =
        drives->excitations->spectrum.omega_max * sqrt(body->background_eps * body->background_mu);
    double flux_per_u = fmax(root_beta / r, wavenumber) / background_of(body, family);
    return field_scale(drives, degree, family) * root_beta / r * (channel == 0 ? flux_per_u : 1);
}

/* A drive's flux is its family's own field, and dU/dt is the other. */
static void note_fields(const collector *drives, const surface_node *node, bucket *degree) {
    const cw_surface_drive *drive = &node->drive;
    const cw_body *body = drives->setting->body;
    size_t samples = drives->timeline->sample_count, length = orders(drive->degree);
    double wavenumber =
        drives->excitations->spectrum.omega_max * sqrt(body->background_eps * body->background_mu);
    double slowness = fmin(1, wavenumber * drive->radius / sqrt(drive->degree * (drive->degree + 1.0)));
    double *own = &degree->fields[drive->family == CW_TE], *other = &degree->fields[drive->family == CW_TM];
    for (size_t term = 0; term < drive->count; term++) {
        const double *u = drive->histories + 2 * term * samples;
        double size = drive->patterns ? cblas_dnrm2((int)length, drive->patterns + term * length, 1) : 1;
        *own = fmax(*own, size * cw_largest(samples, u + samples));
        *other = fmax(*other, size * slowness * cw_largest(samples, u));
    }
}

/* Near a dipole that is small beside the wavelength, H is far weaker than E, or far stronger. A ratio within
 * CW_FIELD_BALANCE of 1 counts as 1, and the peak is no more than what the drives show. */
static double magnetic_peak(const collector *drives) {
    double electric = 0, magnetic = 0;
    for (int degree = 1; degree <= drives->lmax; degree++) {
        electric = fmax(electric, drives->buckets[degree].fields[0]);
        magnetic = fmax(magnetic, drives->buckets[degree].fields[1]);
    }
    if (!(electric > 0 && magnetic > 0)) return 1;
    double ratio = magnetic / electric;
    return ratio < 1 ? fmin(1, CW_FIELD_BALANCE * ratio) : fmax(1, fmin(ratio, magnetic) / CW_FIELD_BALANCE);
}

static cw_status copy_of(const double *values, size_t count, cw_pool *pool, const double **copy,
                         cw_error *error) {
    double *numbers;
    CW_ALLOCATE(pool, numbers, count, error);
    memcpy(numbers, values, count * sizeof *numbers);
    *copy = numbers;
    return CW_OK;
}

static cw_status add_problem(bucket *degree, const cw_problem *problem, cw_error *error) {
    problem_node *node;
    CW_ALLOCATE(&degree->kept, node, 1, error);
    node->problem = *problem;
    *(degree->last ? &degree->last->next : &degree->first) = node;
    degree->last = node;
    degree->problem_count++;
    return CW_OK;
}

static cw_status add_surface(cw_drives *self, const cw_surface_drive *drive, cw_error *error) {
    const collector *drives = (const collector *)self;
    if (drive->degree < 1 || drive->degree > drives->lmax || drive->count == 0) return CW_OK;
    bucket *degree = &drives->buckets[drive->degree];
    size_t samples = drives->timeline->sample_count;
    surface_node *node;
    double *jumps;
    CW_ALLOCATE(&degree->raw, node, 1, error);
    CW_ALLOCATE(&degree->raw, jumps, drive->count * 2 * samples, error);
    *node = (surface_node){degree->surfaces, *drive, 0};
    while (node->interface + 1 < drives->excitations->interface_count &&
           drives->excitations->interfaces[node->interface] < drive->radius)
        node->interface++;
    for (size_t row = 0; row < 2 * drive->count; row++) {
        double scale = jump_scale(drives, drive->degree, drive->family, node->interface, row % 2);
        if (drive->outer_edge) scale = -scale;
        for (size_t k = row * samples; k < (row + 1) * samples; k++) jumps[k] = scale * drive->histories[k];
    }
    node->drive.histories = jumps;
    note_fields(drives, node, degree);
    degree->raw_bytes += sizeof(double) * (double)(drive->count * (2 * samples + orders(drive->degree)));
    if (drive->patterns)
        CW_TRY(copy_of(drive->patterns, drive->count * orders(drive->degree), &degree->raw,
                       &node->drive.patterns, error));
    degree->surfaces = node;
    return CW_OK;
}

/* The surface drives of one operator: rows are the orders of one family, or of both where eps = mu. */
typedef struct {
    int degree;
    cw_family family;
    bool both;
    double peak; /* of the field that it is judged by, over that of E */
    size_t rows, columns, terms;
    double *basis; /* [height][rows]; NULL for the identity */
    size_t height;
    double *matrix; /* [height][columns] */
} stack;

static bool belongs(const stack *group, const surface_node *node) {
    return group->both || node->drive.family == group->family;
}

/* Writes the node's patterns as rows of the stack's length. */
static void spread_patterns(const stack *group, const surface_node *node, double *patterns) {
    size_t length = orders(group->degree), start = group->both && node->drive.family == CW_TE ? length : 0;
    for (size_t term = 0; term < node->drive.count; term++)
        for (size_t m = 0; m < length; m++)
            patterns[term * group->rows + start + m] =
                node->drive.patterns ? node->drive.patterns[term * length + m] : term == m;
}

static cw_status add_to_stack(const stack *group, const surface_node *node, size_t width, cw_error *error) {
    CW_SCRATCH(scratch);
    int count = (int)node->drive.count, rows = (int)group->rows, height = (int)group->height;
    double *patterns, *reduced;
    CW_ALLOCATE(&scratch, patterns, node->drive.count * group->rows, error);
    spread_patterns(group, node, patterns);
    if (group->basis) {
        CW_ALLOCATE(&scratch, reduced, node->drive.count * group->height, error);
        cblas_dgemm(CblasRowMajor, CblasNoTrans, CblasTrans, count, height, rows, 1, patterns, rows,
                    group->basis, rows, 0, reduced, height);
        patterns = reduced;
    }
    cblas_dgemm(CblasRowMajor, CblasTrans, CblasNoTrans, height, (int)width, count, 1, patterns, height,
                node->drive.histories, (int)width, 1, group->matrix + node->interface * width,
                (int)group->columns);
    return CW_OK;
}

/* With fewer terms than orders, as for a plane wave, the matrix is kept in the span of the patterns. */
static cw_status fill_stack(stack *group, const surface_node *surfaces, size_t width, cw_pool *pool,
                            cw_error *error) {
    group->height = group->terms < group->rows ? group->terms : group->rows;
    if (group->terms < group->rows) {
        CW_ALLOCATE(pool, group->basis, group->terms * group->rows, error);
        double *next = group->basis;
        for (const surface_node *node = surfaces; node; node = node->next) {
            if (!belongs(group, node)) continue;
            spread_patterns(group, node, next);
            next += node->drive.count * group->rows;
        }
        CW_TRY(cw_orthonormalize((int)group->terms, (int)group->rows, group->basis, error));
    }
    CW_ALLOCATE(pool, group->matrix, group->height * group->columns, error);
    for (const surface_node *node = surfaces; node; node = node->next)
        if (belongs(group, node)) CW_TRY(add_to_stack(group, node, width, error));
    return CW_OK;
}

static cw_status keep_surface(const collector *drives, const stack *group, const double *direction,
                              const double *scaled, cw_error *error) {
    bucket *degree = &drives->buckets[group->degree];
    size_t samples = drives->timeline->sample_count;
    double *pattern, *jumps;
    CW_ALLOCATE(&degree->kept, pattern, group->rows, error);
    CW_ALLOCATE(&degree->kept, jumps, group->columns, error);
    if (group->basis)
        cblas_dgemv(CblasRowMajor, CblasTrans, (int)group->height, (int)group->rows, 1, group->basis,
                    (int)group->rows, direction, 1, 0, pattern, 1);
    else
        memcpy(pattern, direction, group->rows * sizeof *pattern);
    for (size_t row = 0; row < group->columns / samples; row++) {
        double unscale = 1 / jump_scale(drives, group->degree, group->family, row / 2, row % 2);
        for (size_t k = row * samples; k < (row + 1) * samples; k++) jumps[k] = unscale * scaled[k];
    }
    if (drives->excitations->low_pass.cutoff > 0)
        CW_TRY(cw_low_pass_apply(&drives->excitations->low_pass, drives->timeline, group->columns / samples,
                                 jumps, error));
    cw_problem problem = {group->degree, group->family,
                          .size = cw_largest(group->columns, scaled) / group->peak, .jumps = jumps};
    problem.patterns[group->family] = pattern;
    if (group->both) problem.patterns[CW_TE] = pattern + orders(group->degree);
    return add_problem(degree, &problem, error);
}

static cw_status reduce_surfaces(const collector *drives, int degree, cw_family family, cw_error *error) {
    CW_SCRATCH(scratch);
    const surface_node *surfaces = drives->buckets[degree].surfaces;
    size_t width = 2 * drives->timeline->sample_count;
    stack group = {degree, family, .both = drives->setting->body->self_dual};
    group.peak = family == CW_TE ? drives->magnetic_peak : group.both ? fmin(1, drives->magnetic_peak) : 1;
    group.rows = orders(degree) * (group.both ? 2 : 1);
    group.columns = drives->excitations->interface_count * width;
    for (const surface_node *node = surfaces; node; node = node->next)
        if (belongs(&group, node)) group.terms += node->drive.count;
    if (group.terms == 0) return CW_OK;
    CW_TRY(fill_stack(&group, surfaces, width, &scratch, error));
    cw_low_rank parts;
    CW_TRY(cw_low_rank_new((int)group.height, (int)group.columns, group.matrix,
                           group.peak * drives->threshold, &scratch, &parts, error));
    for (size_t k = 0; k < (size_t)parts.rank; k++)
        CW_TRY(keep_surface(drives, &group, parts.basis + k * group.height, parts.factors + k * group.columns,
                            error));
    return CW_OK;
}

static cw_status reduce_degree(void *context, size_t index, int thread, cw_error *error) {
    (void)thread;
    const collector *drives = context;
    int degree = drives->lmax - (int)index;
    CW_TRY(reduce_surfaces(drives, degree, CW_TM, error));
    if (!drives->setting->body->self_dual) CW_TRY(reduce_surfaces(drives, degree, CW_TE, error));
    cw_pool_release(&drives->buckets[degree].raw);
    return CW_OK;
}

typedef struct {
    const collector *drives;
    const cw_volume_drive *drive;
    const cw_volume *volume;
    const double *peaks; /* of each term's history */
} volume_job;

/* The radial and psi parts of Q drive the family whose own field Q polarizes, and its phi part the other. */
static bool volume_feeds(const volume_job *job, cw_family family, cw_relation relation) {
    return (family == (job->drive->magnetic ? CW_TE : CW_TM)) == (relation != CW_INERTIA);
}

static double offset_scale(const volume_job *job, int degree, size_t term, cw_relation relation) {
    cw_family own = job->drive->magnetic ? CW_TE : CW_TM;
    double harmonic = relation == CW_RADIAL ? 1 : sqrt(fmax(degree * (degree + 1.0), 1));
    return harmonic * job->peaks[term] * field_scale(job->drives, degree, own) /
           background_of(job->drives->setting->body, own);
}

static void fill_offsets(const volume_job *job, int degree, cw_family family, size_t nodes, double *matrix) {
    static const size_t component[] = {[CW_RADIAL] = 0, [CW_TANGENTIAL] = 1, [CW_INERTIA] = 2};
    size_t harmonics = cw_harmonic_count(job->drive->lmax), blocks = job->drive->term_count * CW_RELATIONS;
    for (size_t block = 0; block < blocks; block++) {
        size_t term = block / CW_RELATIONS;
        cw_relation relation = (cw_relation)(block % CW_RELATIONS);
        if (!volume_feeds(job, family, relation) || (degree == 0 && relation != CW_RADIAL)) continue;
        /* The toroidal field is +momentum / r for TM and -momentum / r for TE. */
        double sign = relation == CW_INERTIA && family == CW_TE ? -1 : 1;
        double scale = sign * offset_scale(job, degree, term, relation);
        for (size_t node = 0; node < nodes; node++) {
            const double *from = job->drive->coefficients + cw_harmonic_index(degree, -degree) +
                                 ((term * nodes + node) * 3 + component[relation]) * harmonics;
            for (size_t m = 0; m < orders(degree); m++)
                matrix[(m * blocks + block) * nodes + node] = scale * from[m];
        }
    }
}

static cw_status reduce_volume(void *context, size_t index, int thread, cw_error *error) {
    (void)thread;
    const volume_job *job = context;
    int degree = (int)index;
    bucket *kept = &job->drives->buckets[degree];
    size_t nodes = job->drive->piece_count * (size_t)job->drive->piece_nodes, rows = orders(degree);
    size_t columns = job->drive->term_count * CW_RELATIONS * nodes;
    for (cw_family family = CW_TM; family <= CW_TE; family++) {
        CW_SCRATCH(scratch);
        double *matrix;
        cw_low_rank parts;
        CW_ALLOCATE(&scratch, matrix, rows * columns, error);
        fill_offsets(job, degree, family, nodes, matrix);
        CW_TRY(cw_low_rank_new((int)rows, (int)columns, matrix, job->drives->threshold, &scratch, &parts,
                               error));
        for (size_t k = 0; k < (size_t)parts.rank; k++) {
            double *offsets = parts.factors + k * columns;
            cw_problem problem = {degree, family, .size = cw_largest(columns, offsets),
                                  .volume = job->volume};
            for (size_t block = 0; block < columns / nodes; block++) {
                double scale =
                    offset_scale(job, degree, block / CW_RELATIONS, (cw_relation)(block % CW_RELATIONS));
                cblas_dscal((int)nodes, scale > 0 ? 1 / scale : 0, offsets + block * nodes, 1);
            }
            CW_TRY(copy_of(offsets, columns, &kept->kept, &problem.offsets, error));
            CW_TRY(copy_of(parts.basis + k * rows, rows, &kept->kept, &problem.patterns[family], error));
            CW_TRY(add_problem(kept, &problem, error));
        }
    }
    return CW_OK;
}

static cw_status add_volume(cw_drives *self, const cw_volume_drive *drive, cw_error *error) {
    const collector *drives = (const collector *)self;
    if (drive->term_count == 0 || drive->piece_count == 0) return CW_OK;
    size_t samples = drives->timeline->sample_count;
    cw_volume *volume;
    double *peaks, weights[CW_MAX_PIECE_NODES];
    CW_ALLOCATE(drives->pool, volume, 1, error);
    CW_ALLOCATE(drives->pool, peaks, drive->term_count, error);
    *volume = (cw_volume){drive->piece_count, drive->term_count, .piece_nodes = drive->piece_nodes};
    cw_gauss(drive->piece_nodes, volume->nodes, weights);
    cw_barycentric(drive->piece_nodes, volume->nodes, volume->barycentric);
    CW_TRY(copy_of(drive->edges, drive->piece_count + 1, drives->pool, &volume->edges, error));
    if (drive->histories)
        CW_TRY(
            copy_of(drive->histories, drive->term_count * samples, drives->pool, &volume->histories, error));
    for (size_t term = 0; term < drive->term_count; term++)
        peaks[term] = drive->histories ? cw_largest(samples, drive->histories + term * samples) : 1;
    int lmax = drive->lmax < drives->lmax ? drive->lmax : drives->lmax;
    return cw_parallel(drives->setting->threads, (size_t)lmax + 1, reduce_volume,
                       &(volume_job){drives, drive, volume, peaks}, error);
}

static cw_status collect(collector *drives, cw_problem_set *set, cw_error *error) {
    for (size_t i = 0; i < drives->excitations->count; i++) {
        const cw_excitation *one = drives->excitations->list[i];
        int lmax = one->lmax < drives->lmax ? one->lmax : drives->lmax;
        if (one->peak > 0 && !drives->setting->empty)
            CW_TRY(one->drive(one, drives->timeline, lmax, &drives->methods, error));
    }
    drives->magnetic_peak = magnetic_peak(drives);
    CW_TRY(cw_parallel(drives->setting->threads, (size_t)drives->lmax, reduce_degree, drives, error));
    for (int degree = 0; degree <= drives->lmax; degree++) {
        set->count += drives->buckets[degree].problem_count;
        set->passing_bytes += drives->buckets[degree].raw_bytes;
    }
    cw_problem *problems;
    CW_ALLOCATE(drives->pool, problems, set->count, error);
    set->problems = problems;
    for (int degree = 0; degree <= drives->lmax; degree++)
        for (const problem_node *node = drives->buckets[degree].first; node; node = node->next)
            *problems++ = node->problem;
    return CW_OK;
}

cw_status cw_problem_set_new(const cw_excitations *excitations, const cw_setting *setting, int lmax,
                             double end, cw_pool *pool, cw_problem_set *set, cw_error *error) {
    *set = (cw_problem_set){.interface_count = excitations->interface_count,
                            .interfaces = excitations->interfaces};
    if (!(excitations->peak > 0 && end > excitations->begin)) return CW_OK;
    CW_TRY(cw_timeline_new(excitations->begin, end, excitations->spectrum.omega_max, setting->tolerance, pool,
                           &set->timeline, error));
    double columns = 2 * (double)set->timeline.sample_count * (double)set->interface_count;
    if (columns > INT_MAX || columns * 4 * sizeof(double) * lmax > CW_MAX_BYTES)
        return CW_FAIL(error, CW_LIMIT,
                       "the waves' histories need more than the limit of %g GB. " CW_UNITS_HINT,
                       1e-9 * CW_MAX_BYTES);
    collector drives = {{add_surface, add_volume},
                        setting,
                        excitations,
                        &set->timeline,
                        pool,
                        lmax,
                        .threshold =
                            setting->tolerance / fmax(CW_DROP_MARGIN, CW_DROP_MARGIN_PER_DEGREE * lmax)};
    CW_ALLOCATE(pool, drives.buckets, lmax + 1, error);
    cw_status status = collect(&drives, set, error);
    for (int degree = 0; degree <= lmax; degree++) {
        cw_pool_release(&drives.buckets[degree].raw);
        cw_pool_merge(pool, &drives.buckets[degree].kept);
    }
    return status;
}
