/* How high the degrees of a window's resonances go, and where they accumulate: at a pole of a medium, at a
 * zero of a graded or anisotropic one, and where two media in contact have opposite values. */
#include "radial/frequency/resonances.h"

#include "numerics/vector.h"

enum { RADII = 16, POINTS = 64, MAX_HALVINGS = 45 };

typedef struct {
    const cw_resonance_window *window;
    const cw_frequency_cell *cell;
    double degree, size;
    double worst_q; /* of the accumulations so far; 0 without any. `error` tells of that one */
    cw_error *error;
} bounds;

/* One coefficient at one radius of a layer. NULL stands for the background. */
typedef struct {
    const cw_layer *layer;
    cw_coefficient coefficient;
    double r;
} probe;

static double complex value_of(const bounds *b, const probe *p, double complex omega) {
    if (p->layer && !p->layer->background) return cw_layer_value(p->layer, p->coefficient, p->r, omega);
    return p->coefficient < CW_MU_RADIAL ? b->window->eps : b->window->mu;
}

/* What a surface wave sees: the geometric mean of the radial and the tangential value. */
static double complex mean_of(const bounds *b, probe p, double complex omega) {
    const double complex radial = value_of(b, &p, omega);
    p.coefficient++;
    return radial * csqrt(value_of(b, &p, omega) / radial);
}

/* The value at one probe, or the sum of the means at two. */
typedef struct {
    probe inside, outside;
    bool interface;
    double least, contrast,
        index; /* of |sum|, and the most of |difference / sum| and |product / sum|^(1/2) */
    double complex least_at;
} watch;

static double complex look(const bounds *b, watch *w, double turn) {
    const double complex omega = cw_cell_edge(b->cell, turn);
    const double complex inside =
        w->interface ? mean_of(b, w->inside, omega) : value_of(b, &w->inside, omega);
    const double complex outside = w->interface ? mean_of(b, w->outside, omega) : 0, sum = inside + outside;
    if (cabs(sum) < w->least) w->least_at = omega;
    w->least = fmin(w->least, cabs(sum));
    w->contrast = fmax(w->contrast, cabs((inside - outside) / sum));
    w->index = fmax(w->index, cabs(omega) * sqrt(cabs(inside * outside / sum)));
    return sum;
}

/* The turns of the watched value round the cell, which count its zeros. */
static long winding(const bounds *b, watch *w) {
    const double widest = 4.0 / POINTS;
    double angle = 0, turn = 0, step = widest;
    w->least = INFINITY;
    double complex before = look(b, w, 0);
    while (turn < 4) {
        const double complex next = look(b, w, fmin(4, turn + step));
        if (cabs(next - before) > 0.3 * cabs(before) && step > ldexp(widest, -MAX_HALVINGS)) {
            step /= 2;
            continue;
        }
        angle += before != 0 ? carg(next / before) : 0;
        before = next;
        turn += step;
        step = fmin(widest, 2 * step);
    }
    return lround(angle / (2 * CW_PI));
}

/* Secant steps from where the watched value was least. */
static double complex zero_of(const bounds *b, const watch *w) {
    double complex at[2] = {w->least_at * 1.001, w->least_at}, values[2] = {0};
    for (int i = 0; i < 40; i++) {
        for (int j = 0; j < 2; j++)
            values[j] = w->interface ? mean_of(b, w->inside, at[j]) + mean_of(b, w->outside, at[j])
                                     : value_of(b, &w->inside, at[j]);
        if (values[0] == values[1]) break;
        const double complex next = at[1] - values[1] * (at[1] - at[0]) / (values[1] - values[0]);
        at[0] = at[1];
        at[1] = next;
    }
    return isfinite(cabs(at[1])) ? at[1] : w->least_at;
}

static void accumulation(bounds *b, double complex omega, double r, const char *cause, const char *more) {
    const double q = creal(omega) / (2 * fabs(cimag(omega)));
    if (b->worst_q > 0 && !(q > b->worst_q)) return;
    b->worst_q = fmax(q, 1e-300);
    if (q < 1e5)
        cw_error_set(b->error, CW_INVALID,
                     "the window holds infinitely many resonances: they accumulate at omega = %.6g with Q = "
                     "%.3g, where %s "
                     "at r = %g; keep 'omega' clear of that, or set min_q = %.3g%s",
                     creal(omega), q, cause, r, 1.2 * q, more);
    else
        cw_error_set(b->error, CW_INVALID,
                     "the window holds infinitely many resonances: they accumulate at omega = %.6g, where %s "
                     "at r = %g; "
                     "keep 'omega' clear of that%s",
                     creal(omega), cause, r, more);
}

static void check_medium(bounds *b, const probe *p) {
    cw_dispersion dispersion;
    cw_layer_dispersion(p->layer, p->coefficient, p->r, &dispersion);
    for (const cw_term *term = dispersion.terms; term < dispersion.terms + dispersion.term_count; term++) {
        const double re = sqrt(fmax(0, term->stiffness - term->damping * term->damping / 4)),
                     im = -term->damping / 2;
        if (term->order == 2 && re >= b->cell->re[0] && re <= b->cell->re[1] && im >= re * b->cell->tilt[0])
            accumulation(b, CMPLX(re, im), p->r, "the medium has a pole", "");
    }
    watch w = {.inside = *p};
    if (p->coefficient % 2 == 0 && (p->layer->graded || p->layer->anisotropic) && winding(b, &w) != 0)
        accumulation(b, zero_of(b, &w), p->r, "the radial permittivity or permeability vanishes", "");
}

/* A wave of degree l propagates where l < omega r sqrt(eps_r mu_t). */
static void bound_layer(bounds *b, const cw_layer *layer) {
    const int radii = layer->graded ? RADII : 1;
    double size = 0;
    for (int i = 0; i < radii; i++) {
        const double r = layer->outer - (layer->outer - layer->inner) * i / radii;
        for (int c = 0; c < 4 && layer->dispersive; c++)
            check_medium(b, &(probe){layer, (cw_coefficient)c, r});
        for (int j = 0; j < POINTS; j++) {
            const double complex omega = cw_cell_edge(b->cell, 4.0 * j / POINTS);
            double complex v[4];
            for (int c = 0; c < 4; c++) v[c] = value_of(b, &(probe){layer, (cw_coefficient)c, r}, omega);
            const double index =
                fmax(fabs(creal(omega * csqrt(v[0] * v[3]))), fabs(creal(omega * csqrt(v[2] * v[1]))));
            b->degree = fmax(b->degree, index * r);
            size = fmax(size, fabs(creal(omega * csqrt(v[1] * v[3]))) * (layer->outer - layer->inner));
        }
    }
    b->size += size;
}

/* A surface plasmon has l = omega r sqrt(eps1 eps2 / (eps1 + eps2)) on a large sphere, and 2 l + 1 = contrast
 * on a small one. Those of two interfaces couple while (inner / outer)^(2 l + 1) contrast^2 is above 1. */
static void bound_interface(bounds *b, const cw_layer *inside, const cw_layer *outside) {
    double thinness = inside->inner > 0 ? log(inside->outer / inside->inner) : INFINITY;
    if (outside) thinness = fmin(thinness, log(outside->outer / outside->inner));
    for (cw_coefficient c = CW_EPS_RADIAL; c <= CW_MU_RADIAL; c += 2) {
        watch w = {{inside, c, inside->outer}, {outside, c, inside->outer}, .interface = true};
        if (winding(b, &w) > 0 && b->window->lmax == 0)
            accumulation(b, zero_of(b, &w), inside->outer, "surface plasmons of high degree meet",
                         ", or bound the degrees with lmax = 10");
        if (w.contrast > 1)
            b->degree =
                fmax(b->degree, fmax(w.index * inside->outer, w.contrast + log(w.contrast) / thinness));
    }
}

cw_status cw_resonance_bounds(const cw_resonance_window *window, const cw_frequency_cell *cell, int *lmax,
                              double *size, cw_error *error) {
    const cw_body *body = window->body;
    /* The resonances of the space outside lie near the zeros of h_l, which have |k R| above 2 l / 3. */
    const double outside = cabs(csqrt(window->eps * window->mu) * cw_cell_edge(cell, 1)) * body->radius;
    bounds b = {window, cell, 1.3 * outside, outside, 0, error};
    for (size_t i = body->layer_count; i-- > 0 && !body->layers[i].conductor;) {
        bound_layer(&b, &body->layers[i]);
        bound_interface(&b, &body->layers[i], i + 1 < body->layer_count ? &body->layers[i + 1] : NULL);
    }
    *lmax = window->lmax > 0 ? window->lmax : (int)fmin(1.25 * b.degree + 6, 1e9);
    *size = b.size;
    return b.worst_q > 0 ? CW_INVALID : CW_OK;
}
