/* The characteristic function of a layered sphere, and the damping of its sharp resonances. */
#include "radial/frequency/characteristic.h"

#include "radial/frequency/tuning.h"

typedef struct {
    cw_path path;
    cw_spherical_wave *scratch;
    cw_radial_state *regular, *outgoing; /* by degree, on the surface */
    cw_radial_state *faces;       /* the regular solution of the highest degree, outside each segment */
    double complex factor, power; /* D is the Wronskian times exp(factor + (l + 1) power) */
} evaluation;

/* In a uniform core, eps psi(k r) / k^(l + 1) is even in k, and finite and not zero where eps vanishes. Each
 * further medium gives the solution a simple pole there, which its eps removes. */
static void normalize(evaluation *e) {
    const cw_segment *below = NULL;
    for (size_t i = 0; i < e->path.segment_count; below = e->path.segments[i++]) {
        const cw_segment *s = e->path.segments[i];
        if (s->series || s->layer->conductor) continue;
        if (s->inner == 0) e->power = -clog(s->index * s->outer);
        if (s->layer->dispersive && !(below && below->eps == s->eps))
            e->factor += clog(e->path.scale * s->eps);
    }
}

static cw_status evaluate(const cw_characteristic *self, double complex omega, int lmax, cw_pool *pool,
                          evaluation *e, cw_error *error) {
    const cw_uniform outside = cw_uniform_at(omega, self->eps, self->mu);
    *e = (evaluation){.path = {self->body, outside, self->polarization, lmax, .analytic = true}};
    CW_TRY(cw_path_plan(&e->path, pool, error));
    CW_ALLOCATE(pool, e->scratch, 2 * (lmax + 1), error);
    CW_ALLOCATE(pool, e->regular, 2 * ((size_t)lmax + 1) + e->path.segment_count, error);
    e->outgoing = e->regular + lmax + 1;
    e->faces = e->outgoing + lmax + 1;
    for (size_t i = 0; i < e->path.segment_count; i++) {
        CW_TRY(cw_segment_carry(&e->path, e->path.segments[i], CW_REGULAR, i > 0 ? lmax : 0, e->scratch, pool,
                                e->regular, error));
        e->faces[i] = e->regular[lmax];
    }
    normalize(e);
    const double complex admittance =
        self->polarization == CW_MAGNETIC ? outside.admittance : 1 / outside.admittance;
    const bool lossless = cimag(self->eps) == 0 && cimag(self->mu) == 0;
    cw_spherical_waves(lmax, outside.k * self->body->radius, e->scratch);
    for (int l = 1; l <= lmax; l++) {
        const cw_spherical_wave *w = &e->scratch[l];
        const double flux = lossless ? creal(cw_scale(admittance, -2 * w->exponent))
                                     : cimag(conj(w->xi) * admittance * w->xi_slope);
        e->outgoing[l] = (cw_radial_state){w->xi, admittance * w->xi_slope, w->exponent, flux};
    }
    return CW_OK;
}

/* log(value 2^exponent) in the normalization of D. */
static double complex log_of(const evaluation *e, int degree, double complex value, double exponent) {
    const double size = 0.5 * log(fmax(cw_abs_squared(value), 1e-300));
    return CMPLX(size + exponent * log(2), carg(value)) + e->factor + (degree + 1.0) * e->power;
}

static double complex log_at(const evaluation *e, int l) {
    return log_of(e, l, cw_wronskian(&e->regular[l], &e->outgoing[l]),
                  e->regular[l].exponent + e->outgoing[l].exponent);
}

cw_status cw_characteristic_logs(const cw_characteristic *self, double complex omega, int lmax,
                                 double complex *logs, cw_error *error) {
    CW_SCRATCH(pool);
    evaluation e;
    CW_TRY(evaluate(self, omega, lmax, &pool, &e, error));
    for (int l = 1; l <= lmax; l++) logs[l] = log_at(&e, l);
    return CW_OK;
}

/* With f and g the two solutions, F = f.p / f.u - g.p / g.u = -D / (f.u g.u) vanishes at the resonance, so
 * Im omega = -Im F / F'. Im F comes from the fluxes, without cancellation. It is taken on the interface where
 * f.u g.u is largest, which lies within the mode, where both solutions are accurate. */
cw_status cw_characteristic_damping(const cw_characteristic *self, double omega, int degree, double step,
                                    double *imaginary, double *rounding, cw_error *error) {
    CW_SCRATCH(pool);
    evaluation e;
    CW_TRY(evaluate(self, omega, degree, &pool, &e, error));
    double complex product = -INFINITY, slope = 0;
    double loss = 0, terms = 0;
    const bool noisy = cimag(self->eps) != 0 || cimag(self->mu) != 0;
    for (size_t i = e.path.segment_count; i-- > 0;) {
        const cw_radial_state *f = &e.faces[i], *g = &e.outgoing[degree];
        const double complex here = log_of(&e, degree, f->u * g->u, f->exponent + g->exponent);
        if (f->u != 0 && creal(here) > creal(product)) {
            product = here;
            loss = f->flux / cw_abs_squared(f->u) - g->flux / cw_abs_squared(g->u);
            terms = cabs(f->p / f->u);
        }
        if (i > 0)
            CW_TRY(cw_segment_carry(&e.path, e.path.segments[i], CW_OUTGOING, degree, e.scratch, &pool,
                                    e.outgoing, error));
    }
    static const double OFFSETS[] = {-2, -1, 1, 2}, WEIGHTS[] = {1, -8, 8, -1}; /* of fourth order */
    for (int i = 0; i < 4; i++) {
        CW_SCRATCH(scratch);
        evaluation beside;
        CW_TRY(evaluate(self, omega + OFFSETS[i] * step, degree, &scratch, &beside, error));
        slope -= WEIGHTS[i] / (12 * step) * cexp(log_at(&beside, degree) - product);
    }
    *imaginary = -loss / creal(slope);
    *rounding = noisy ? CW_MATCHING_NOISE * terms / fabs(creal(slope)) : 0;
    return CW_OK;
}
