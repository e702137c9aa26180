/* The plan of a body of revolution, and fitting it to waves. */
#include "revolution/internal.h"

#include "harmonics/rotation.h"
#include "numerics/vector.h"

#include <string.h>

/* The share of the tolerance for the outgoing degrees that are left out. */
static const double TAIL_SHARE = 0.25;

/* The elements' own error gives all high degrees up to about this share of the accuracy, which is no part of
 * the tail. */
static const double NOISE_SHARE = 0.03;

/* Fields that are right to this times the root of the tolerance give outgoing multipoles that are right to
 * it. */
static const double ROOT_SHARE = 0.3;

/* Rounding lets no field be asked for more. */
static const double FINEST = 2e-11;

enum { MOST_REFITTED = 3 /* waves at a time */ };

static int plane_wave_degree(const cw_scatterer_plan *plan, const cw_uniform *outside, double tolerance) {
    return cw_multipole_degree(cabs(outside->k) * plan->radius, CW_NEGLIGIBLE * tolerance) + 1;
}

cw_status cw_revolution_new(const cw_revolution_request *request, cw_pool *pool, cw_revolution **body,
                            cw_error *error) {
    const cw_assembly *assembly = request->assembly;
    cw_revolution *self;
    cw_material *materials;
    CW_ALLOCATE(pool, self, 1, error);
    CW_ALLOCATE(pool, materials, assembly->filling_count, error);
    self->plan = (cw_scatterer_plan){
        .radius = assembly->ball.radius, .degree = plane_wave_degree, .at = cw_revolution_at};
    memcpy(self->plan.center, assembly->ball.center, sizeof self->plan.center);
    self->request = *request;
    self->stock.assembly = assembly;
    self->stock.materials = materials;
    self->stock.threads = request->threads;
    cw_shapes_init(&self->stock.shapes);
    for (size_t f = 0; f < assembly->filling_count; f++)
        CW_TRY(cw_material_new(assembly, f, pool, &materials[f], error));
    *body = self;
    return cw_sparse_solver_load(pool, &self->stock.solver, error);
}

const cw_scatterer_plan *cw_revolution_plan(const cw_revolution *body) {
    return &body->plan;
}

/* ---- Multipoles ---- */

/* The patterns of harmonics/rotation.h, whose order 0 is at `middle` with a stride of 2. */
static void spin(int degree, double angle, double complex *middle) {
    for (int m = 1; m <= degree; m++) {
        const double c = cos(m * angle), s = sin(m * angle);
        for (int kind = 0; kind < 2; kind++) {
            const double complex cosine = middle[2 * m + kind], sine = middle[-2 * m + kind];
            middle[2 * m + kind] = c * cosine + s * sine;
            middle[-2 * m + kind] = c * sine - s * cosine;
        }
    }
}

static void quarter_turn(int degree, const double *matrix, double complex *work, double complex *middle) {
    memcpy(work, middle - 2 * degree, (size_t)(4 * degree + 2) * sizeof *work);
    for (int k = -degree; k <= degree; k++) {
        const int row = k < 0 ? -k : k, side = k < 0 ? -1 : 1, parity = (degree + row + (k < 0)) % 2;
        for (int kind = 0; kind < 2; kind++) {
            double complex sum = 0;
            for (int m = k < 0 && parity == 0 ? 2 : parity; m <= degree; m += 2)
                sum += matrix[row * (degree + 1) + m] * work[2 * (degree + side * m) + kind];
            middle[2 * k + kind] = sum;
        }
    }
}

cw_status cw_turn_multipoles(const cw_assembly *assembly, bool back, int lmax, double complex *coefficients,
                             cw_error *error) {
    const double *axis = assembly->axis, sine = hypot(axis[0], axis[1]);
    if (sine == 0 && axis[2] > 0) return CW_OK;
    CW_SCRATCH(scratch);
    double *matrix;
    double complex *work;
    CW_ALLOCATE(&scratch, matrix, (lmax + 1) * (lmax + 1), error);
    CW_ALLOCATE(&scratch, work, 4 * lmax + 2, error);
    const double azimuth = sine > 0 ? atan2(axis[1], axis[0]) : 0, polar = atan2(sine, axis[2]);
    cw_multipoles_to_real(lmax, coefficients, coefficients);
    for (int l = 1; l <= lmax; l++) {
        double complex *middle = coefficients + cw_multipole_index(l, 0, 0);
        cw_quarter_turn(l, l + 1, matrix);
        spin(l, (back ? 0 : azimuth) + CW_PI / 2, middle);
        quarter_turn(l, matrix, work, middle);
        spin(l, (back ? -polar : polar) - CW_PI, middle);
        quarter_turn(l, matrix, work, middle);
        spin(l, (back ? -azimuth : 0) + CW_PI / 2, middle);
    }
    cw_multipoles_from_real(lmax, coefficients, coefficients);
    return CW_OK;
}

/* A plane wave's coefficients have the mean square 2 pi. The phases step by the golden ratio of the index's
 * square. */
cw_status cw_add_speckle(const cw_basis *basis, double size, double complex *coefficients, cw_error *error) {
    CW_SCRATCH(scratch);
    double complex *inverse;
    CW_ALLOCATE(&scratch, inverse, basis->lmax + 1, error);
    cw_basis_inverse_hankel(basis, inverse);
    for (int l = 1; l <= basis->lmax; l++)
        for (size_t i = cw_multipole_index(l, -l, 0); i <= cw_multipole_index(l, l, 1); i++)
            coefficients[i] +=
                size * sqrt(2 * CW_PI) * inverse[l] * cexp(I * CW_PI * (sqrt(5) - 1) * (double)(i * i));
    return CW_OK;
}

cw_status cw_outgoing_tails(const cw_interior *interior, double accuracy, double *tails, cw_error *error) {
    CW_SCRATCH(scratch);
    const int degree = interior->model->degree;
    const double complex x = interior->outside.k * interior->model->stock->assembly->ball.radius;
    cw_spherical_wave *waves;
    CW_ALLOCATE(&scratch, waves, degree + 1, error);
    cw_spherical_waves(degree, x, waves);
    double peaks[2];
    cw_interior_peaks(interior, peaks);
    peaks[CW_FIELD_H] /= cabs(interior->outside.admittance);
    tails[degree] = 0;
    for (int l = degree; l >= 1; l--) {
        const double poloidal =
            cw_abs_squared(waves[l].xi_slope / waves[l].xi) + l * (l + 1.0) / cw_abs_squared(x);
        double sums[2] = {0, 0};
        for (size_t i = cw_multipole_index(l, -l, 0); i <= cw_multipole_index(l, l, 1); i++)
            sums[i % 2] += cw_abs_squared(interior->leaving[i]);
        const double size = fmax(sqrt(poloidal * sums[CW_ELECTRIC] + sums[CW_MAGNETIC]) / peaks[CW_FIELD_E],
                                 sqrt(poloidal * sums[CW_MAGNETIC] + sums[CW_ELECTRIC]) / peaks[CW_FIELD_H]);
        tails[l - 1] = tails[l] + fmax(0, size * sqrt((2 * l + 1) / (4 * CW_PI)) - NOISE_SHARE * accuracy);
    }
    return CW_OK;
}

/* ---- Fitting ---- */

static cw_accuracy accuracy_of(const cw_revolution *self, double accuracy) {
    return (cw_accuracy){
        fmax(FINEST, self->request.far_only ? fmax(accuracy, ROOT_SHARE * sqrt(accuracy)) : accuracy),
        accuracy};
}

/* Gives a drive arrays of its own. */
static cw_status keep(cw_body_drive *drive, cw_pool *pool, double complex **arriving, cw_error *error) {
    cw_dipole_phasor *dipoles;
    CW_ALLOCATE(pool, *arriving, cw_multipole_count(drive->lmax), error);
    CW_ALLOCATE(pool, dipoles, drive->dipoles.count, error);
    drive->arriving = memcpy(*arriving, drive->arriving, cw_multipole_count(drive->lmax) * sizeof **arriving);
    for (size_t i = 0; i < drive->dipoles.count; i++) dipoles[i] = drive->dipoles.list[i];
    drive->dipoles.list = dipoles;
    return CW_OK;
}

cw_status cw_trial_of(const cw_revolution *body, const cw_arrival *arrival, cw_pool *pool, cw_trial *trial,
                      cw_error *error) {
    double complex *arriving;
    *trial = (cw_trial){
        {arrival->outside, arrival->lmax, arrival->arriving, {arrival->dipole_count, arrival->dipoles}},
        accuracy_of(body, arrival->accuracy)};
    CW_TRY(keep(&trial->drive, pool, &arriving, error));
    return cw_turn_multipoles(body->request.assembly, false, arrival->lmax, arriving, error);
}

static void warn_of_limit(const cw_revolution *self, const cw_adaptation *made) {
    const cw_assembly *assembly = self->request.assembly;
    const cw_filling *named = &assembly->fillings[0];
    const double reached = made->excess * self->request.tolerance, digit = pow(10, floor(log10(reached)));
    cw_warn(self->request.observer,
            "the field of %s does not converge near its rho = %.3g, z = %.3g: on %zu triangles its error is "
            "about %.1g of "
            "the peak. Round the edges of a metal, make a medium's function smooth, give a resonant medium "
            "more loss, or "
            "accept this with tolerance = %.1g",
            named->name.text, assembly->ball.radius * made->worst[0],
            named->sign * (assembly->ball.radius * made->worst[1] - named->shift),
            made->model->mesh.triangle_count, reached,
            fmin(CW_MAX_TOLERANCE, (floor(reached / digit) + 1) * digit));
}

/* Finds the outgoing degrees that count. A body that scatters faintly needs its multipoles to a tolerance of
 * their own size, so its trials are tightened; `*tighter` tells. */
static cw_status read_outgoing(cw_revolution *self, cw_trial *trials, bool *tighter, cw_error *error) {
    double tails[CW_MAX_ARC_DEGREE + 1];
    *tighter = false;
    for (size_t t = 0; t < self->trial_count; t++) {
        cw_accuracy *accuracy = &trials[t].accuracy;
        CW_TRY(cw_outgoing_tails(&self->interiors[t], accuracy->fields, tails, error));
        const double size = cabs(trials[t].drive.outside.k) * self->plan.radius;
        int degree = (int)fmin(self->model->degree, cw_multipole_degree(size, accuracy->far));
        const bool near_fields = self->request.coupled || !self->request.far_only;
        while (near_fields && tails[degree] > TAIL_SHARE * accuracy->fields) degree++;
        if (degree > self->degree) self->degree = degree;
        const double far = accuracy->far * fmin(1, fmax(tails[0], 1e-6)),
                     fields = fmax(FINEST, ROOT_SHARE * sqrt(far));
        if (cimag(trials[t].drive.outside.omega) != 0 || !(far < accuracy->far / 30)) continue;
        if (fields >= accuracy->fields && self->model->mesh.corner_count == 0) continue;
        *accuracy = (cw_accuracy){fmin(fields, accuracy->fields), far};
        *tighter = true;
    }
    return CW_OK;
}

/* The trials are in `pool`. */
static cw_status fit(cw_revolution *self, size_t count, cw_trial *trials, cw_pool *pool, cw_error *error) {
    self->stock.pool = pool;
    bool tighter = true;
    for (int round = 0; round < 2 && tighter && !self->exhausted; round++) {
        cw_adaptation made;
        CW_TRY(
            cw_adapt(&self->stock, self->model, count, trials, self->request.observer, pool, &made, error));
        self->model = made.model;
        self->trial_count = count;
        self->trials = trials;
        self->interiors = made.interiors;
        self->exhausted = made.excess > 1;
        if (self->exhausted) warn_of_limit(self, &made);
        CW_TRY(read_outgoing(self, trials, &tighter, error));
    }
    self->matrices = (cw_block_matrices){0};
    if (!self->request.far_only) return CW_OK;
    const int lmax = (int)fmax(trials->drive.lmax, self->degree + CW_SPARE_DEGREES);
    return cw_block_matrices_new(self, &trials->drive.outside, lmax, self->request.observer, pool,
                                 &self->matrices, error);
}

cw_status cw_revolution_fit(cw_revolution *body, size_t count, const cw_arrival *arrivals, cw_pool *pool,
                            cw_error *error) {
    cw_trial *trials;
    CW_ALLOCATE(pool, trials, count, error);
    for (size_t t = 0; t < count; t++) CW_TRY(cw_trial_of(body, &arrivals[t], pool, &trials[t], error));
    return fit(body, count, trials, pool, error);
}

cw_status cw_revolution_refit(cw_revolution *body, size_t count, const cw_scatterer *const *bound,
                              cw_pool *pool, bool *changed, cw_error *error) {
    cw_trial *trials;
    CW_ALLOCATE(pool, trials, MOST_REFITTED, error);
    size_t chosen = 0;
    for (double below = INFINITY; chosen < MOST_REFITTED && !body->exhausted; chosen++) {
        const cw_revolution_scatterer *worst = NULL;
        double most = CW_REFIT_EXCESS;
        for (size_t i = 0; i < count; i++) {
            const cw_revolution_scatterer *own = (const cw_revolution_scatterer *)bound[i];
            const double excess = own->interior ? own->base.error / own->trial.accuracy.fields : 0;
            if (excess > most && excess < below) most = excess, worst = own;
        }
        if (!worst) break;
        below = most;
        double complex *arriving;
        trials[chosen] = worst->trial;
        CW_TRY(keep(&trials[chosen].drive, pool, &arriving, error));
    }
    *changed = chosen > 0;
    return *changed ? fit(body, chosen, trials, pool, error) : CW_OK;
}

/* Condensing takes 4/3 (n^3 - s^3) operations for n functions, of which s are on the sides; the rest as much
 * again. */
cw_revolution_cost cw_revolution_cost_of(const cw_revolution *body) {
    const cw_model *model = body->model;
    if (!model) return (cw_revolution_cost){0};
    cw_revolution_cost cost = {.degree = body->degree, .triangles = model->mesh.triangle_count};
    for (size_t e = 0; e < model->mesh.triangle_count; e++) {
        const cw_finite_element *element = &model->elements[e];
        const double most = cw_scalar_count(element->order) + cw_vector_count(element->order);
        const bool uniform = cw_element_is_uniform(element);
        if (element->order > cost.order) cost.order = element->order;
        cost.bytes += most * most * (uniform ? 24 : 40);
        cost.flops += uniform ? 0 : 14 * pow(most, 3);
        for (size_t b = 0; b < model->block_count && element->order > 0; b++) {
            const int order = model->blocks[b].orders ? model->blocks[b].orders[e] : 0;
            if (order == 0) continue;
            cost.kept_bytes += sizeof(double complex) * (b < CW_SCALAR_BLOCKS ? 6.0 : 12) *
                               (uniform ? 1 : 2) * cw_scalar_count(order);
            cost.flops +=
                4 * pow(cw_scalar_count(order) + (b < CW_SCALAR_BLOCKS ? 0 : cw_vector_count(order)), 3);
        }
    }
    return cost;
}
