/* The first guess of a mesh and its orders. */
#include "revolution/adapt.h"

#include "numerics/vector.h"

#include <string.h>

/* A wave that loses this share of its wavenumber is confined to a skin, and only that is meshed finely. */
static const double SKIN = 0.4;

/* A triangle is at most this times as large as the distance from a dipole to its vertices on the surface. */
static const double DIPOLE_ROOM = 0.9;

/* The first pass is cheap, and is there to show the decay. */
enum { FIRST_HIGHEST_ORDER = 8 };

/* Corners that turn by less than this start with the layers of a jump in curvature. */
static const double SHARP = 0.3;

cw_status cw_draft_of(const cw_model *model, size_t block_count, cw_pool *pool, cw_draft *draft,
                      cw_error *error) {
    *draft = (cw_draft){.degree = model->degree,
                        .block_count = block_count > model->block_count ? block_count : model->block_count};
    CW_TRY(cw_half_disc_copy(&model->mesh, pool, &draft->mesh, error));
    CW_ALLOCATE(pool, draft->orders, draft->block_count, error);
    for (size_t b = 0; b < model->block_count; b++) {
        if (!model->blocks[b].orders) continue;
        CW_ALLOCATE(pool, draft->orders[b], CW_MAX_TRIANGLES, error);
        memcpy(draft->orders[b], model->blocks[b].orders, model->mesh.triangle_count);
    }
    return CW_OK;
}

double cw_draft_bytes(const cw_draft *draft, int threads) {
    double bytes = 0;
    for (size_t e = 0; e < draft->mesh.triangle_count; e++) {
        int highest = 0;
        for (size_t b = 0; b < draft->block_count; b++) {
            const int order = draft->orders[b] ? draft->orders[b][e] : 0;
            highest = order > highest ? order : highest;
            bytes += order > 0 ? 12.0 * sizeof(double complex) * cw_scalar_count(order) : 0;
        }
        /* The forms, and for each thread the factors of the element and about as much for the skeleton. */
        const double functions = cw_scalar_count(highest) + cw_vector_count(highest);
        bytes += functions * functions * (16 + 24.0 * threads);
    }
    return bytes;
}

cw_status cw_draft_smooth(cw_draft *draft, cw_error *error) {
    CW_SCRATCH(scratch);
    const cw_half_disc *mesh = &draft->mesh;
    int(*pairs)[2];
    size_t count = 0;
    CW_ALLOCATE(&scratch, pairs, 2 * mesh->triangle_count, error);
    for (int e = 0; e < (int)mesh->triangle_count; e++)
        for (int f = 0; f < e; f++) {
            const int *a = mesh->triangles[e].vertices, *b = mesh->triangles[f].vertices;
            int shared = 0;
            for (int i = 0; i < 3; i++) shared += (a[i] == b[0]) + (a[i] == b[1]) + (a[i] == b[2]);
            if (shared == 2) memcpy(pairs[count++], (const int[]){e, f}, sizeof *pairs);
        }
    for (size_t b = 0; b < draft->block_count; b++)
        for (bool changed = draft->orders[b] != NULL; changed;) {
            changed = false;
            for (size_t i = 0; i < 2 * count; i++) {
                unsigned char *own = &draft->orders[b][pairs[i / 2][i % 2]],
                              other = draft->orders[b][pairs[i / 2][!(i % 2)]];
                if (*own + 2 >= other) continue;
                *own = (unsigned char)(other - 2);
                changed = true;
            }
        }
    return CW_OK;
}

/* ---- From the trials ---- */

typedef struct {
    cw_stock *stock;
    size_t count, block_count;
    const cw_trial *trials;
    double *shares;          /* [trial][block]: of the wave's root mean square */
    double complex *indices; /* [trial][patch]: k R of the shortest wave there */
    cw_draft *draft;
    cw_pool *scratch;
    cw_error *error;
} drafter;

/* The wave exp(i k x) lacks about (k h / 4)^p / p! at the order p, on a triangle of the size h. */
static double wave_error(double phase, int order) {
    double error = 1;
    for (int p = 1; p <= order; p++) error *= phase / (4 * p);
    return error;
}

static double usual_size(double wavenumber, double tolerance) {
    return pow(CW_AIM * tolerance / wave_error(1, CW_USUAL_ORDER), 1.0 / CW_USUAL_ORDER) / wavenumber;
}

static cw_status too_large(const drafter *self, const char *what, double value, double limit,
                           const char *advice) {
    return CW_FAIL(self->error, CW_LIMIT, "the body of revolution with %s %s %.3g, past the limit of %g; %s",
                   self->stock->assembly->fillings[0].name.text, what, value, limit, advice);
}

static cw_status too_many_waves(const drafter *self, double size) {
    return too_large(self, "has a size parameter, in its densest medium, of", size, CW_MAX_ELECTRICAL_SIZE,
                     "make it smaller, or lower the frequency. " CW_UNITS_HINT);
}

/* The highest azimuthal order that a trial's dipoles need, or one past the limit. */
static int dipole_order(const drafter *self, const cw_trial *trial, const double position[3]) {
    const cw_assembly *assembly = self->stock->assembly;
    int m = 1;
    while (m <= CW_MAX_DIPOLE_ORDER &&
           cw_dipole_share(assembly, position, cabs(trial->drive.outside.k) * assembly->ball.radius, m + 1) >
               CW_NEGLIGIBLE * trial->accuracy.fields)
        m++;
    return m;
}

static cw_status count_blocks(drafter *self) {
    for (const cw_trial *trial = self->trials; trial < self->trials + self->count; trial++) {
        int highest = trial->drive.lmax;
        const double size = cabs(trial->drive.outside.k) * self->stock->assembly->ball.radius;
        if (!(size <= CW_MAX_ELECTRICAL_SIZE)) return too_many_waves(self, size);
        for (size_t i = 0; i < trial->drive.dipoles.count; i++) {
            const double *at = trial->drive.dipoles.list[i].position;
            const int m = dipole_order(self, trial, at);
            if (m > CW_MAX_DIPOLE_ORDER)
                return CW_FAIL(self->error, CW_LIMIT,
                               "the dipole at (%g, %g, %g) is so near %s, for its distance from the axis, "
                               "that it needs more "
                               "azimuthal orders than the limit of %d; move it away or onto the axis, or "
                               "raise 'tolerance'",
                               at[0], at[1], at[2], self->stock->assembly->fillings[0].name.text,
                               CW_MAX_DIPOLE_ORDER);
            if (m > highest) highest = m;
        }
        if ((size_t)highest + 2 > self->block_count) self->block_count = (size_t)highest + 2;
    }
    return CW_OK;
}

/* The blocks' shares, and the degree of the capacity operator: all that arrives, and what an edge would send.
 */
static cw_status read_trials(drafter *self, int *degree) {
    const cw_assembly *assembly = self->stock->assembly;
    CW_TRY(count_blocks(self));
    CW_ALLOCATE(self->scratch, self->shares, self->count * self->block_count, self->error);
    double wanted = 1;
    for (size_t t = 0; t < self->count; t++) {
        const cw_trial *trial = &self->trials[t];
        double *shares = self->shares + t * self->block_count, total = 0;
        const double size = cabs(trial->drive.outside.k) * assembly->ball.radius;
        CW_TRY(cw_block_strengths(&trial->drive.outside, assembly->ball.radius, trial->drive.lmax,
                                  trial->drive.lmax, trial->drive.arriving, shares, self->error));
        for (size_t b = 0; b < self->block_count; b++) total += shares[b];
        for (size_t b = 0; b < self->block_count; b++) shares[b] = total > 0 ? sqrt(shares[b] / total) : 0;
        for (size_t i = 0; i < trial->drive.dipoles.count * self->block_count; i++) {
            const size_t b = i % self->block_count;
            shares[b] =
                fmax(shares[b],
                     cw_dipole_share(assembly, trial->drive.dipoles.list[i / self->block_count].position,
                                     size, cw_block_order((int)b)));
        }
        const double edge =
            -log(CW_NEGLIGIBLE * trial->accuracy.fields) / log(assembly->ball.radius / assembly->tight);
        wanted = fmax(wanted, fmax((double)self->block_count - 2, size + edge));
    }
    *degree = (int)fmin(wanted, CW_MAX_ARC_DEGREE);
    return CW_OK;
}

static double complex largest(const cw_dyad *tensor) {
    const double complex in_plane = cabs(tensor->rho) > cabs(tensor->z) ? tensor->rho : tensor->z;
    return cabs(in_plane) > cabs(tensor->phi) ? in_plane : tensor->phi;
}

static cw_status read_indices(drafter *self, const cw_half_disc *mesh) {
    const double radius = self->stock->assembly->ball.radius;
    CW_ALLOCATE(self->scratch, self->indices, self->count * mesh->patch_count, self->error);
    for (size_t e = 0; e < mesh->triangle_count; e++) {
        CW_SCRATCH(scratch);
        cw_finite_element element = {0};
        CW_TRY(cw_element_prepare(self->stock, mesh, e, CW_LEAST_ORDER, &scratch, &element, self->error));
        for (size_t t = 0; t < self->count && element.order > 0; t++) {
            const cw_uniform *outside = &self->trials[t].drive.outside;
            double complex *index = &self->indices[t * mesh->patch_count + (size_t)mesh->triangles[e].patch];
            cw_dyad media[2] = {cw_isotropic(outside->eps), cw_isotropic(outside->mu)};
            if (element.material) cw_element_medium(&element, element.rule->count / 2, outside->omega, media);
            const double complex k =
                outside->omega * radius * csqrt(largest(&media[CW_EPS])) * csqrt(largest(&media[CW_MU]));
            if (cabs(k) > cabs(*index)) *index = k;
            if (fabs(cimag(k)) <= SKIN * cabs(k) && cabs(k) > CW_MAX_ELECTRICAL_SIZE)
                return too_many_waves(self, cabs(k));
            if (cabs(k) > CW_THINNEST_SKIN)
                return too_large(self, "has a radius, in skin depths, of", cabs(k), CW_THINNEST_SKIN,
                                 "use cw.media.pec for so good a conductor");
        }
    }
    return CW_OK;
}

/* `fillings` is below 0 for the vertices on a surface. */
static bool is_too_large(const drafter *self, size_t e, const int *fillings) {
    const cw_half_disc *mesh = &self->draft->mesh;
    const int *vertices = mesh->triangles[e].vertices;
    const bool on_surface =
        fillings[vertices[0]] < 0 || fillings[vertices[1]] < 0 || fillings[vertices[2]] < 0;
    const double size = cw_triangle_size(mesh, &mesh->triangles[e]);
    const cw_dipoles *dipoles = &self->trials->drive.dipoles;
    for (size_t i = 0; i < dipoles->count && on_surface; i++) {
        double at[2];
        cw_meridian_point(self->stock->assembly, dipoles->list[i].position, at);
        for (int v = 0; v < 3; v++) {
            const int vertex = mesh->triangles[e].vertices[v];
            const double *other = mesh->vertices[vertex];
            if (fillings[vertex] < 0 && size > DIPOLE_ROOM * hypot(at[0] - other[0], at[1] - other[1]))
                return true;
        }
    }
    for (size_t t = 0; t < self->count; t++) {
        const double complex k = self->indices[t * mesh->patch_count + (size_t)mesh->triangles[e].patch];
        const bool skin = fabs(cimag(k)) > SKIN * cabs(k);
        if (k != 0 && (on_surface || !skin) &&
            size > (skin ? 2 : 1.3) * usual_size(cabs(k), self->trials[t].accuracy.fields))
            return true;
    }
    return false;
}

static cw_status full(const drafter *self) {
    return CW_FAIL(self->error, CW_LIMIT,
                   "the body of revolution with %s needs more triangles than the limit of %d; raise "
                   "'tolerance', make it "
                   "smaller, or give it fewer corners",
                   self->stock->assembly->fillings[0].name.text, CW_MAX_TRIANGLES);
}

static cw_status fit_wavelengths(const drafter *self) {
    cw_half_disc *mesh = &self->draft->mesh;
    int *fillings; /* by vertex: that of a triangle there plus 2, or -1 on a surface */
    CW_ALLOCATE(self->scratch, fillings, mesh->vertex_count + CW_MAX_TRIANGLES, self->error);
    for (size_t before = 0; before != mesh->triangle_count;) {
        before = mesh->triangle_count;
        for (size_t i = 0; i < 3 * before; i++) {
            int *known = &fillings[mesh->triangles[i / 3].vertices[i % 3]];
            const int own = mesh->patches[mesh->triangles[i / 3].patch].filling + 2;
            *known = *known == 0 || *known == own ? own : -1;
        }
        for (size_t e = 0; e < before; e++) {
            if (is_too_large(self, e, fillings) && !cw_half_disc_bisect(mesh, e)) return full(self);
        }
    }
    return CW_OK;
}

static double size_at_corner(const cw_half_disc *mesh, const cw_corner *corner) {
    double size = 0;
    for (size_t i = 0; i < 3 * mesh->triangle_count; i++)
        if (mesh->triangles[i / 3].vertices[i % 3] == corner->vertex)
            size = fmax(size, cw_triangle_size(mesh, &mesh->triangles[i / 3]));
    return size;
}

/* The innermost layer of an edge holds the energy size^(4/3) at most, and that of a jump in curvature size^4.
 */
static cw_status add_layers(const drafter *self, double tolerance) {
    cw_half_disc *mesh = &self->draft->mesh;
    for (size_t i = 0; i < mesh->corner_count; i++) {
        const cw_corner *corner = &mesh->corners[i];
        const double power = corner->turn < SHARP ? 0.1 : corner->at[0] == 0 ? 0.3 : 0.45;
        while (size_at_corner(mesh, corner) >
               fmax(corner->reach * pow(tolerance, power), 10 * CW_SMALLEST_TRIANGLE))
            if (!cw_half_disc_add_layer(mesh, corner->vertex)) return full(self);
    }
    return CW_OK;
}

static cw_status first_mesh(drafter *self, cw_pool *pool) {
    double size = CW_SEGMENT_TURN, tolerance = 1;
    for (size_t t = 0; t < self->count; t++) {
        const cw_trial *trial = &self->trials[t];
        size = fmin(size, usual_size(cabs(trial->drive.outside.k) * self->stock->assembly->ball.radius,
                                     trial->accuracy.fields));
        tolerance = fmin(tolerance, trial->accuracy.far);
    }
    cw_half_disc patches;
    CW_TRY(cw_half_disc_new(self->stock->assembly, size, self->stock->pool, &patches, self->error));
    CW_TRY(read_indices(self, &patches));
    CW_TRY(cw_half_disc_copy(&patches, pool, &self->draft->mesh, self->error));
    CW_TRY(fit_wavelengths(self));
    return add_layers(self, tolerance);
}

/* Near curved surfaces even a static field needs an order for each digit or so. */
static int first_order(const drafter *self, size_t e, size_t block) {
    const cw_half_disc *mesh = &self->draft->mesh;
    const double size = cw_triangle_size(mesh, &mesh->triangles[e]);
    int order = CW_LEAST_ORDER;
    for (size_t t = 0; t < self->count; t++) {
        const double share = self->shares[t * self->block_count + block] /
                             cw_allowed_error(self->stock->assembly, mesh, e, &self->trials[t]);
        const double phase =
            size * cabs(self->indices[t * mesh->patch_count + (size_t)mesh->triangles[e].patch]);
        while (order < FIRST_HIGHEST_ORDER &&
               share * fmax(pow(10, 1 - order), wave_error(phase, order + 1)) > 1)
            order++;
    }
    return order;
}

cw_status cw_draft_new(cw_stock *stock, const cw_model *earlier, size_t count, const cw_trial *trials,
                       cw_pool *pool, cw_draft *draft, cw_error *error) {
    CW_SCRATCH(scratch);
    drafter self = {stock, count, .trials = trials, .draft = draft, .scratch = &scratch, .error = error};
    int degree;
    CW_TRY(read_trials(&self, &degree));
    if (earlier) {
        CW_TRY(cw_draft_of(earlier, self.block_count, pool, draft, error));
        CW_TRY(read_indices(&self, &draft->mesh));
    } else {
        *draft = (cw_draft){.block_count = self.block_count};
        CW_ALLOCATE(pool, draft->orders, self.block_count, error);
        CW_TRY(first_mesh(&self, pool));
    }
    if (degree > draft->degree) draft->degree = degree;
    for (size_t b = 0; b < self.block_count && cw_block_order((int)b) <= draft->degree; b++) {
        bool reached = false;
        for (size_t t = 0; t < count; t++)
            reached |= self.shares[t * self.block_count + b] > CW_NEGLIGIBLE * trials[t].accuracy.fields;
        if (draft->orders[b] || !reached) continue;
        CW_ALLOCATE(pool, draft->orders[b], CW_MAX_TRIANGLES, error);
        for (size_t e = 0; e < draft->mesh.triangle_count; e++)
            draft->orders[b][e] = (unsigned char)first_order(&self, e, b);
    }
    while (draft->block_count > 1 && !draft->orders[draft->block_count - 1]) draft->block_count--;
    const double bytes = cw_draft_bytes(draft, stock->threads);
    if (bytes > CW_MAX_MODEL_BYTES)
        return too_large(&self, "needs, in GB,", bytes / 1e9, CW_MAX_MODEL_BYTES / 1e9,
                         "raise 'tolerance', or make it smaller");
    return CW_OK;
}
