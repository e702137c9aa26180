/* The iteration of multiple scattering.
 *
 * With T the bodies' responses, G the links and a the drive, the waves y that leave obey (1 - T G) y = T a.
 * Each is weighted by the field that it makes on its wall, so a residual is a field. Cycles of GMRES, on the
 * coarse links where there are any, correct the residual of the exact ones. */
#include "coupling/internal.h"
#include "coupling/tuning.h"
#include "numerics/gmres.h"
#include "numerics/spherical_waves.h"

/* Of the solution's norm: a residual that rounding alone explains. */
static const double ROUNDING = 4e-15;

typedef struct {
    const cw_cluster_system *system;
    size_t size;
    cw_network_space exact, coarse, *links; /* the last are those of this cycle */
    double complex *leaving, *arriving;     /* scratch */
    const cw_observer *observer;
    double first, target; /* residuals, for progress */
} iteration;

static double norm(size_t size, const double complex *v) {
    return sqrt(creal(cw_inner_product(size, v, v)));
}

static cw_status respond(const cw_cluster_system *system, const double complex *arriving,
                         double complex *leaving, cw_error *error) {
    const struct cw_cluster_parts *parts = system->plan->parts;
    for (size_t b = 0; b < system->plan->request.tree->body_count; b++) {
        const size_t offset = parts->walls[parts->members[b].first_wall].offset;
        CW_TRY(
            system->scatterers[b]->apply(system->scatterers[b], arriving + offset, leaving + offset, error));
    }
    return CW_OK;
}

/* Adds G x to `arriving`, and sets `leaving` to T times that. Only x is weighted. */
static cw_status scatter(const iteration *self, const double complex *x, double complex *arriving,
                         double complex *leaving, cw_error *error) {
    for (size_t i = 0; i < self->size; i++) leaving[i] = x[i] * (1 / self->system->scales[i]);
    CW_TRY(cw_network_apply(self->links, leaving, arriving, error));
    return respond(self->system, arriving, leaving, error);
}

/* y = (1 - T G) x. */
static cw_status product(void *context, const double complex *x, double complex *y, double residual,
                         cw_error *error) {
    iteration *self = context;
    const double done = fmax(0, fmin(1, log(self->first / residual) / log(self->first / self->target)));
    self->exact.fraction = self->coarse.fraction = fmax(self->exact.fraction, done);
    if (self->observer) CW_TRY(cw_progress(self->observer, self->exact.fraction, error));
    memset(self->arriving, 0, self->size * sizeof *y);
    CW_TRY(scatter(self, x, self->arriving, self->leaving, error));
    for (size_t i = 0; i < self->size; i++) y[i] = x[i] - self->system->scales[i] * self->leaving[i];
    return CW_OK;
}

/* The largest field that leaves a wall in the degrees that radiate. A nearby dipole makes the others far
 * larger, and the far field would drown in a residual that is measured against them. */
static double radiating_field(const cw_cluster_system *system, const double complex *b) {
    const struct cw_cluster_parts *parts = system->plan->parts;
    double largest = 0;
    for (const cw_cluster_wall *wall = parts->walls; wall < parts->walls + parts->wall_count; wall++) {
        const double degree =
            fmin(parts->degrees[wall->body], 2 + cabs(system->media[wall->region].k) * wall->radius);
        largest = fmax(largest, norm(cw_multipole_count((int)degree), b + wall->offset));
    }
    return largest;
}

/* Starts from the multiple of a guess x that leaves the least residual, and turns b into that residual. */
static cw_status start_from(iteration *self, double complex *x, double complex *b, double complex *spare,
                            cw_error *error) {
    self->links = &self->exact;
    CW_TRY(product(self, x, spare, self->first, error));
    const double square = creal(cw_inner_product(self->size, spare, spare));
    const double complex multiple = square > 0 ? cw_inner_product(self->size, spare, b) / square : 0;
    for (size_t i = 0; i < self->size; i++) {
        x[i] *= multiple;
        b[i] -= multiple * spare[i];
    }
    return CW_OK;
}

static cw_status iteration_new(const cw_cluster_system *system, const cw_cluster_options *options,
                               cw_pool *pool, iteration *self, cw_error *error) {
    *self = (iteration){.system = system, .size = system->plan->unknowns, .observer = options->observer};
    CW_ALLOCATE(pool, self->leaving, self->size, error);
    CW_ALLOCATE(pool, self->arriving, self->size, error);
    CW_TRY(cw_network_space_new(&system->exact, options->threads, pool, &self->exact, error));
    CW_TRY(cw_network_space_new(&system->coarse, options->threads, pool, &self->coarse, error));
    self->exact.observer = self->coarse.observer = options->observer;
    return CW_OK;
}

cw_status cw_cluster_iterate(const cw_cluster_system *system, const cw_cluster_options *options, bool guessed,
                             double complex *arriving, double complex *leaving, double *residual,
                             int *products, cw_error *error) {
    *residual = 0;
    *products = 0;
    if (system->exact.link_count == 0) return respond(system, arriving, leaving, error);
    CW_SCRATCH(scratch);
    iteration self;
    CW_TRY(iteration_new(system, options, &scratch, &self, error));
    const size_t n = self.size;
    const double *scales = system->scales;
    double complex *x, *r;
    CW_ALLOCATE(&scratch, x, n, error);
    CW_ALLOCATE(&scratch, r, n, error);
    for (size_t i = 0; guessed && i < n; i++) x[i] = scales[i] * leaving[i];
    CW_TRY(respond(system, arriving, leaving, error));
    for (size_t i = 0; i < n; i++) r[i] = scales[i] * leaving[i];
    self.first = norm(n, r);
    if (!(self.first > 0 && isfinite(self.first)))
        return CW_OK; /* the measure of the solution finds what is not finite */
    self.target =
        fmax(CW_RESIDUAL_SHARE * system->precision * radiating_field(system, r), ROUNDING * self.first);
    if (guessed) CW_TRY(start_from(&self, x, r, leaving, error));
    const cw_linear_map map = {n, product, &self};
    const int cycle =
        (int)fmax(CW_LEAST_CYCLE, fmin(CW_LONGEST_CYCLE, CW_CYCLE_BYTES / sizeof *x / (double)n));
    bool coarse = system->coarse.link_count > 0, stalled = false;
    double before = norm(n, r);
    do {
        self.links = coarse ? &self.coarse : &self.exact;
        const double aim = coarse ? fmax(0.5 * self.target, CW_COARSE_REDUCTION * before) : 0.9 * self.target;
        CW_TRY(cw_gmres(&map, aim, cycle, r, products, error));
        for (size_t i = 0; i < n; i++) x[i] += r[i];
        self.links = &self.exact;
        memcpy(self.arriving, arriving, n * sizeof *x);
        CW_TRY(scatter(&self, x, self.arriving, leaving, error));
        for (size_t i = 0; i < n; i++) r[i] = scales[i] * leaving[i] - x[i];
        *residual = norm(n, r);
        stalled = !(*residual < (coarse ? INFINITY : 0.98 * before)) || ++*products > CW_MOST_PRODUCTS;
        coarse = coarse && *residual < CW_COARSE_PROGRESS * before;
        before = *residual;
    } while (!stalled && *residual > fmax(self.target, ROUNDING * norm(n, x)));
    memcpy(arriving, self.arriving, n * sizeof *x);
    if (!stalled || *residual <= fmax(self.target / CW_RESIDUAL_SHARE, 100 * ROUNDING * norm(n, x)))
        return CW_OK;
    return CW_FAIL(
        error, CW_NUMERICAL,
        "multiple scattering does not converge at omega = %.9g: after %d iterations the residual is %.1g "
        "of the scattered field. The bodies may trap light without loss; give their media some, widen the "
        "gaps, or raise 'tolerance'",
        creal(system->media[CW_OUTSIDE].omega), *products, *residual / self.first);
}
