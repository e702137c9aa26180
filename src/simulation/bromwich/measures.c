/* What the monitors ask of a sum over frequencies (fields/measures.h). */
#include "simulation/bromwich/solver.h"

#include "base/parallel.h"
#include "fields/measures.h"
#include "harmonics/transform.h"
#include "media/loss.h"
#include "numerics/spherical_waves.h"
#include "numerics/vector.h"
#include "revolution/energy.h"
#include "simulation/spectra.h"
#include "sources/quiet.h"

#include <cblas.h>
#include <string.h>

enum { FIRST_DEGREE = 10, MAX_DEGREE = 400, PROBED_FREQUENCIES = 8 };

static cw_bromwich_shared *shared_of(const cw_fields *fields) {
    return ((const cw_bromwich *)fields)->shared;
}

static cw_status solve(const cw_fields *fields, const cw_measure_request *request,
                       const cw_amplitudes *amplitudes, const cw_observer *observer, cw_pool *pool,
                       cw_measurement *measurement, cw_error *error) {
    const cw_contour *contour = &shared_of(fields)->contour;
    const cw_source_request window = {
        .begin = contour->origin, .end = fields->info.duration, .taper = contour->taper};
    return cw_solve_spectra(fields, request, amplitudes, &window, observer, pool, measurement, error);
}

static double quiet_time(const cw_fields *fields, double radius) {
    const cw_bromwich_shared *shared = shared_of(fields);
    double index = sqrt(creal(fields->background_eps * fields->background_mu));
    return cw_quiet_time(shared->tree.wave_count, shared->excitations, fields->info.duration, index, radius,
                         cw_norm(shared->tree.center) + shared->tree.radius);
}

/* ---- Poles ---- */

/* The layer whose medium fills a panel of a body; NULL for the background. */
static const cw_layer *layer_of(const cw_tree *tree, const cw_tree_body *body, size_t panel) {
    const cw_layer *layer = &body->layers.layers[panel];
    return layer->background ? tree->regions[body->region].layer : layer;
}

static unsigned traits_of_layer(const cw_layer *layer) {
    unsigned traits = layer && layer->dispersive ? CW_HAS_POLES : 0;
    for (cw_coefficient coefficient = CW_EPS_RADIAL; layer && coefficient <= CW_MU_TANGENTIAL; coefficient++)
        if (cw_is_damped(layer, coefficient)) traits |= CW_HAS_LOSS;
    return traits;
}

/* The field's regions are the outside, and then each body followed by its rooms. Gives the body that a region
 * belongs to, and the room within it or -1. */
static size_t body_of(const cw_fields *fields, const cw_region *region, int *room) {
    const cw_tree_body *bodies = shared_of(fields)->tree.bodies;
    size_t body = 0;
    for (*room = (int)(region - fields->regions) - 2; *room >= (int)bodies[body].room_count; body++)
        *room -= 1 + (int)bodies[body].room_count;
    return body;
}

static unsigned traits(const cw_fields *fields, const cw_region *region, double radius) {
    const cw_bromwich_shared *shared = shared_of(fields);
    const cw_tree *tree = &shared->tree;
    int space = CW_OUTSIDE, room;
    if (region != fields->regions) {
        const cw_tree_body *body = &tree->bodies[body_of(fields, region, &room)];
        space = room < 0 ? body->region : body->first_room + room;
    }
    unsigned found = traits_of_layer(tree->regions[space].layer);
    for (size_t w = 0; w < tree->wave_count; w++) {
        const cw_wave *wave = cw_tree_wave(tree, w);
        bool local = wave->kind == CW_WAVE_DIPOLE || wave->kind == CW_WAVE_CURRENT;
        bool near = cw_distance(wave->position, region->center) - wave->extent <= radius;
        bool switched = wave->gate.call || shared->excitations[w]->spectrum.nonsmooth;
        /* A dipole among the sources is no part of the incident field, even from beyond the radius. */
        if (tree->wave_regions[w] == space && (local ? near || !shared->excitations[w]->incident : switched))
            found |= CW_HAS_SOURCE;
    }
    return found;
}

static cw_status mesh_energy(const cw_fields *fields, const cw_region *region, bool stored,
                             double energies[3], cw_error *error) {
    cw_bromwich_shared *shared = shared_of(fields);
    if (!(fields->time > shared->contour.origin)) return CW_OK;
    CW_TRY(cw_bromwich_solve(shared, error));
    CW_SCRATCH(scratch);
    int room;
    size_t body = body_of(fields, region, &room);
    const cw_scatterer **scatterers;
    // NOLINTNEXTLINE(bugprone-sizeof-expression): an array of pointers
    CW_ALLOCATE(&scratch, scatterers, shared->contour.count, error);
    for (size_t k = 0; k < shared->contour.count; k++)
        scatterers[k] = shared->solutions[k].bodies[body].scatterer;
    return cw_revolution_energy(shared->contour.count, scatterers, ((const cw_bromwich *)fields)->weights,
                                shared->tree.regions[shared->tree.bodies[body].region].layer, stored,
                                energies, error);
}

/* Some radii of one layer, and each frequency's and wall's radial functions there. */
typedef struct {
    const cw_bromwich *field;
    size_t body, walls, terms;
    int lmax, count;
    cw_mode_profile *profiles; /* [term][radius][cw_degree_index] */
    double complex *filtered;  /* [term][position, rate] */
    double *states;            /* [order][position, rate] */
} span;

/* Adds the energy of one pole at one radius. Its oscillator is the field over s^2 + damping s + stiffness, or
 * over s + damping. */
static void add_pole(const span *at, int radius, cw_coefficient coefficient, const cw_term *pole,
                     double *density) {
    const cw_bromwich_shared *shared = at->field->shared;
    const double complex *coefficients = shared->coefficients[at->body][false];
    bool radial = coefficient == CW_EPS_RADIAL || coefficient == CW_MU_RADIAL;
    for (int index = 0; index < 2 * at->lmax; index++) {
        int l = index / 2 + 1;
        bool poloidal =
            cw_is_poloidal((cw_family)(index % 2), coefficient < CW_MU_RADIAL ? CW_FIELD_E : CW_FIELD_H);
        for (size_t term = 0; term < at->terms && (poloidal || !radial); term++) {
            cw_mode_profile profile =
                at->profiles[(term * (size_t)at->count + (size_t)radius) * 2 * (size_t)at->lmax +
                             (size_t)index];
            double complex s = -I * shared->contour.frequencies[term / at->walls].omega;
            double complex position =
                at->field->weights[term / at->walls] *
                (radial     ? profile.radial
                 : poloidal ? profile.psi
                            : profile.phi) *
                cw_reciprocal(pole->order == 2 ? (s + pole->damping) * s + pole->stiffness
                                               : s + pole->damping);
            at->filtered[term] = conj(position);
            at->filtered[at->terms + term] = pole->order == 2 ? conj(s * position) : 0;
        }
        if (poloidal || !radial) {
            int depth = 2 * (int)at->terms;
            cblas_dgemm(CblasRowMajor, CblasNoTrans, CblasTrans, 2 * l + 1, 2, depth, 1,
                        (const double *)coefficients, depth, (const double *)at->filtered, depth, 0,
                        at->states, 2);
            for (const double *state = at->states; state < at->states + 2 * (2 * (ptrdiff_t)l + 1);
                 state += 2)
                *density += (radial ? 1 : l * (l + 1.0)) * cw_pole_energy(pole, state, state);
        }
        coefficients += (size_t)(2 * l + 1) * at->terms;
    }
}

static cw_status stored(const cw_fields *fields, const cw_multipole_sum *sum, size_t panel, int count,
                        const double *radii, double *densities, bool *poles, cw_error *error) {
    cw_bromwich_shared *shared = shared_of(fields);
    const cw_tree_body *body = shared->tree.bodies;
    memset(densities, 0, (size_t)count * sizeof *densities);
    *poles = false;
    if (sum->edges[0] > 0 || shared->large_sphere) return CW_OK; /* waves that leave a body; no poles */
    while (cw_distance(body->center, sum->center) > 0 || body->layers.layer_count != sum->panel_count ||
           body->layers.layers[sum->panel_count - 1].outer != sum->edges[sum->panel_count])
        body++;
    const cw_layer *layer = layer_of(&shared->tree, body, panel);
    *poles = layer && layer->dispersive;
    if (!*poles || !(fields->time > shared->contour.origin)) return CW_OK;
    CW_TRY(cw_bromwich_solve(shared, error));
    CW_SCRATCH(scratch);
    span at = {(const cw_bromwich *)fields, (size_t)(body - shared->tree.bodies), .count = count};
    at.walls = shared->solutions->bodies[at.body].scatterer->wall_count;
    at.lmax = shared->solutions->bodies[at.body].scatterer->lmax;
    at.terms = shared->contour.count * at.walls;
    size_t row = (size_t)count * 2 * (size_t)at.lmax;
    CW_ALLOCATE(&scratch, at.profiles, at.terms * row, error);
    CW_ALLOCATE(&scratch, at.filtered, 2 * at.terms, error);
    CW_ALLOCATE(&scratch, at.states, 2 * (2 * at.lmax + 1), error);
    for (size_t term = 0; term < at.terms; term++) {
        const cw_scatterer *scatterer = shared->solutions[term / at.walls].bodies[at.body].scatterer;
        CW_TRY(scatterer->profiles(scatterer, term % at.walls, (size_t)count, radii, at.profiles + term * row,
                                   NULL, error));
    }
    for (int i = 0; i < count; i++)
        for (cw_coefficient coefficient = CW_EPS_RADIAL; coefficient <= CW_MU_TANGENTIAL; coefficient++) {
            cw_dispersion medium;
            cw_layer_dispersion(layer, coefficient, fmax(layer->inner, fmin(radii[i], layer->outer)),
                                &medium);
            for (int term = 0; term < medium.term_count; term++)
                add_pole(&at, i, coefficient, &medium.terms[term], &densities[i]);
        }
    return CW_OK;
}

/* ---- The sums of a region on one sphere ---- */

typedef struct {
    cw_gathered_sum gathered;
    const cw_bromwich_shared *shared;
    double edges[2];
    int lmax;
    bool encloses; /* all the bodies, so their multipoles are translated; else they are sampled on: */
    cw_transform transform;
    size_t stride;          /* between the frequencies that are found */
    double complex *values; /* [frequency][E, H][mode] */
} gathering;

static cw_status translate(const gathering *self, const cw_cluster *solution, double complex *values,
                           cw_error *error) {
    CW_SCRATCH(scratch);
    size_t count = cw_multipole_count(self->lmax);
    cw_basis basis = {.radius = self->edges[0], .medium = solution->media[CW_OUTSIDE], .lmax = self->lmax};
    memcpy(basis.center, self->gathered.sum.center, sizeof basis.center);
    cw_mode_profile *profiles;
    CW_ALLOCATE(&scratch, profiles, 2 * self->lmax, error);
    CW_TRY(cw_cluster_scattered(solution, &basis, values, error));
    CW_TRY(cw_multipole_profiles(&basis, CW_OUTGOING, 1, self->edges, profiles, error));
    cw_multipoles_to_real(self->lmax, values, values);
    for (int l = 1; l <= self->lmax; l++)
        for (size_t i = cw_multipole_count(l - 1); i < cw_multipole_count(l); i++) {
            cw_mode_profile profile = profiles[cw_degree_index(l, (int)(i % 2))];
            values[count + i] = values[i] * (i % 2 == CW_ELECTRIC ? profile.phi : profile.psi);
            values[i] *= i % 2 == CW_ELECTRIC ? profile.psi : profile.phi;
        }
    return CW_OK;
}

/* Within the ball of a body of revolution a solution gives the total field, so the direct fields come off. */
static cw_status remove_direct(const cw_cluster *solution, size_t count, const double *points,
                               cw_phasors *fields, cw_error *error) {
    const cw_tree *tree = solution->plan->request.tree;
    for (size_t i = 0; i < count; i++) {
        cw_place place = cw_tree_locate(tree, points + 3 * i);
        if (place.body < 0 || tree->bodies[place.body].kind == CW_BODY_LAYERED) continue;
        for (size_t w = 0; w < tree->wave_count; w++) {
            if (tree->wave_regions[w] != tree->bodies[place.body].region) continue;
            const cw_source *source = solution->plan->sources[w];
            cw_tone tone = cw_cluster_tone(solution, w);
            tone.signal[0] = -tone.signal[0];
            tone.signal[1] = -tone.signal[1];
            CW_TRY(source->fields(source, &tone, 1, points + 3 * i, &fields[i], error));
        }
    }
    return CW_OK;
}

static cw_status sample(const gathering *self, const cw_cluster *solution, double complex *values,
                        cw_error *error) {
    CW_SCRATCH(scratch);
    size_t count = cw_multipole_count(self->lmax), points = self->transform.point_count;
    size_t harmonics = cw_harmonic_count(self->lmax);
    double radius = self->edges[0] * (1 - 1e-11); /* a sphere on an interface counts as inside it */
    cw_phasors *fields;
    double *parts, *coefficients; /* each of Re E, Im E, Re H and Im H */
    CW_ALLOCATE(&scratch, fields, points, error);
    CW_ALLOCATE(&scratch, parts, 4 * 3 * points, error);
    CW_ALLOCATE(&scratch, coefficients, 4 * 3 * harmonics, error);
    for (size_t i = 0; i < 3 * points; i++)
        parts[i] = self->gathered.sum.center[i % 3] + radius * self->transform.points[i];
    CW_TRY(cw_cluster_fields(solution, false, points, parts, fields, error));
    CW_TRY(remove_direct(solution, points, parts, fields, error));
    for (size_t part = 0; part < 4; part++)
        for (size_t i = 0; i < 3 * points; i++)
            parts[part * 3 * points + i] = (part % 2 ? cimag : creal)(fields[i / 3].of[part / 2][i % 3]);
    CW_TRY(cw_transform_forward(&self->transform, 4, parts, coefficients, error));
    for (size_t i = 0; i < 2 * count; i++) {
        bool poloidal = cw_is_poloidal((cw_family)(i % 2), (cw_field)(i / count));
        const double *real =
            coefficients + (6 * (i / count) + (poloidal ? 1 : 2)) * harmonics + i % count / 2 + 1;
        values[i] = CMPLX(real[0], real[3 * harmonics]);
    }
    return CW_OK;
}

static cw_status gather_frequency(void *context, size_t index, int thread, cw_error *error) {
    (void)thread;
    const gathering *self = context;
    const cw_cluster *solution = &self->shared->solutions[index * self->stride];
    double complex *values = self->values + index * 2 * cw_multipole_count(self->lmax);
    return self->encloses ? translate(self, solution, values, error) : sample(self, solution, values, error);
}

/* Finds every `stride`-th frequency, and the size of the three highest degrees beside that of all. */
static cw_status gather_frequencies(gathering *self, cw_pool *pool, double *tail, cw_error *error) {
    size_t count = cw_multipole_count(self->lmax),
           frequencies = (self->shared->contour.count - 1) / self->stride + 1;
    if (!self->encloses) CW_TRY(cw_transform_new(self->lmax, pool, &self->transform, error));
    CW_ALLOCATE(pool, self->values, frequencies * 2 * count, error);
    int threads = self->shared->scene.threads;
    for (size_t w = 0; w < self->shared->tree.wave_count; w++)
        if (self->shared->plan.sources[w]->calls_back) threads = 1;
    CW_TRY(cw_parallel(threads, frequencies, gather_frequency, self, error));
    double top = 0, whole = 0;
    for (size_t i = 0; i < frequencies * 2 * count; i++) {
        size_t norm = i % count / 2 + 2; /* about l (l + 1) */
        double square = cw_abs_squared(self->values[i]) * (double)norm;
        whole += square;
        top += i % count >= cw_multipole_count(self->lmax - 3) ? square : 0;
    }
    *tail = whole > 0 ? sqrt(top / whole) : 0;
    return cw_progress(&self->shared->scene.observer, 0, error);
}

static cw_status gathered_profiles(const cw_multipole_sum *sum, const cw_field_choice *choice, size_t panel,
                                   int count, const double *radii, cw_mode_profiles *profiles,
                                   cw_error *error) {
    (void)panel, (void)count, (void)radii, (void)error;
    const gathering *self = sum->owner;
    const cw_bromwich *field = (const cw_bromwich *)self->gathered.fields;
    if (!(field->fields.time > self->shared->contour.origin)) return CW_OK;
    for (size_t mode = 0; mode < sum->mode_count; mode++) profiles[mode].tangential[0] = 0;
    for (size_t k = 0; k < self->shared->contour.count; k++) {
        const double complex *values = self->values + (2 * k + choice->field) * sum->mode_count;
        const double re = creal(field->weights[k]), im = cimag(field->weights[k]);
        for (size_t mode = 0; mode < sum->mode_count; mode++)
            profiles[mode].tangential[0] += re * creal(values[mode]) - im * cimag(values[mode]);
    }
    return CW_OK;
}

/* Beyond the degrees that the direct fields have on the sphere, those left out count in a flux by their
 * square. */
static cw_status gather(const cw_fields *fields, const double center[3], double radius, cw_pool *pool,
                        cw_gathered_sum **gathered, cw_error *error) {
    cw_bromwich_shared *shared = shared_of(fields);
    CW_TRY(cw_bromwich_solve(shared, error));
    gathering *self;
    CW_ALLOCATE(pool, self, 1, error);
    *self = (gathering){.shared = shared, .edges = {radius, radius}, .lmax = FIRST_DEGREE, .encloses = true};
    self->gathered = (cw_gathered_sum){
        {.panel_count = 1, .edges = self->edges, .profiles = gathered_profiles, .owner = self}, fields};
    memcpy(self->gathered.sum.center, center, sizeof self->gathered.sum.center);
    for (const cw_tree_body *body = shared->tree.bodies; body < shared->tree.bodies + shared->tree.body_count;
         body++)
        self->encloses = self->encloses && cw_distance(body->center, center) + body->radius < radius;
    double tolerance = fields->info.tolerance, tail;
    double size =
        fields->info.omega_max * sqrt(creal(fields->background_eps * fields->background_mu)) * radius;
    self->stride = shared->contour.count / PROBED_FREQUENCIES + 1;
    for (;; self->lmax = self->lmax * 5 / 4 + 4) {
        CW_SCRATCH(scratch);
        if (self->lmax > MAX_DEGREE)
            return CW_FAIL(
                error, CW_LIMIT,
                "the field on the sphere of radius %g needs degrees above the limit of %d; keep the sphere "
                "further from the bodies",
                radius, MAX_DEGREE);
        CW_TRY(gather_frequencies(self, &scratch, &tail, error));
        bool beyond = fields->dipole_count == 0 && self->lmax > size + 3;
        if (tail <= (beyond ? sqrt(tolerance) / 10 : tolerance)) break;
    }
    self->stride = 1;
    *gathered = &self->gathered;
    CW_TRY(gather_frequencies(self, pool, &tail, error));
    return cw_modes_all(self->lmax, pool, &self->gathered.sum.mode_count, &self->gathered.sum.modes, error);
}

const cw_measures cw_bromwich_measures = {.solve = solve,
                                          .quiet_time = quiet_time,
                                          .stored = stored,
                                          .traits = traits,
                                          .mesh_energy = mesh_energy,
                                          .gather = gather};

/* One sum about the origin has nothing to gather. */
const cw_measures cw_large_sphere_measures = {
    .solve = solve, .quiet_time = quiet_time, .stored = stored, .traits = traits};
