/* A first mesh from local wavenumbers.
 *
 * An element of degree p and width h leaves of a wave exp(i k r) about (k h / 2)^p / (2p - 1)!!. A wave
 * of amplitude A therefore counts with the wavenumber k A^(1/p). */
#include "radial/mesh/estimate.h"

#include <math.h>

enum { CELLS_PER_ELEMENT = 3, CELLS_PER_SPAN = 4, BISECTIONS = 16 };

/* Where a resonance's frequency varies with r, its ringing gains the wavenumber t |d omega / dr| while
 * it decays as exp(-gamma t / 2). The worst of that is RINGING |d log eps / dr| at Re s = RINGING / time. */
static const double RINGING = 5.5;

typedef struct {
    const cw_mesh_needs *needs;
    int degree;
    double reach; /* k h at which an element just meets the tolerance */
} gauge;

static double complex laplace_variable(const gauge *meter, double omega) {
    return CMPLX(RINGING / meter->needs->ringing_time, -omega);
}

/* Waves that a medium absorbs or reflects matter only near its surfaces, `depth` away. */
static double wave_number(const gauge *meter, const cw_layer *layer, double r, double depth) {
    cw_dispersion eps, mu;
    cw_layer_dispersion(layer, CW_EPS_TANGENTIAL, r, &eps);
    cw_layer_dispersion(layer, CW_MU_TANGENTIAL, r, &mu);
    double largest = 0;
    for (int band = 0; band < CW_BANDS; band++) {
        double omega = meter->needs->omega[band];
        double complex s = laplace_variable(meter, omega);
        double complex k = omega * csqrt(cw_dispersion_at(&eps, s) * cw_dispersion_at(&mu, s));
        double weight = pow(meter->needs->share[band], 1.0 / meter->degree);
        largest = fmax(largest, weight * cabs(k) / (1 + fabs(cimag(k)) * depth / meter->reach));
    }
    return largest;
}

static bool is_negative(const gauge *meter, const cw_dispersion *value, double omega) {
    return creal(cw_dispersion_at(value, laplace_variable(meter, omega))) < 0;
}

/* The real part changes sign at each sharp zero and pole of a coefficient. */
static double ringing_number(const gauge *meter, const cw_layer *layer, cw_coefficient which, double r) {
    double shift = 1e-5 * (layer->outer - layer->inner) * (2 * r < layer->inner + layer->outer ? 1 : -1);
    cw_dispersion here, beside, beyond;
    cw_layer_dispersion(layer, which, r, &here);
    if (here.term_count == 0) return 0;
    cw_layer_dispersion(layer, which, r + shift, &beside);
    cw_layer_dispersion(layer, which, r + 2 * shift, &beyond);
    double largest = 0;
    for (int band = 0; band < CW_BANDS; band++) {
        double low = band ? meter->needs->omega[band - 1] : 0, high = meter->needs->omega[band];
        bool negative = is_negative(meter, &here, low);
        if (negative == is_negative(meter, &here, high)) continue;
        for (int i = 0; i < BISECTIONS; i++) {
            double middle = (low + high) / 2;
            *(is_negative(meter, &here, middle) == negative ? &low : &high) = middle;
        }
        double complex s = laplace_variable(meter, low), value = cw_dispersion_at(&here, s);
        double complex next = cw_dispersion_at(&beside, s) / value,
                       last = cw_dispersion_at(&beyond, s) / value;
        /* The curvature counts where the resonance stands still, as at a cloak's inner edge. */
        double slope = fmax(0.85 * cabs(next - 1), 1.25 * sqrt(cabs(last - 2 * next + 1))) / fabs(shift);
        largest = fmax(largest, pow(meter->needs->share[band], 1.0 / meter->degree) * RINGING * slope);
    }
    return largest;
}

/* Elements per unit length. */
static double density_at(const gauge *meter, const cw_layer *layer, double r) {
    if (layer->conductor) return 0;
    double depth = layer->inner > 0 ? fmin(r - layer->inner, layer->outer - r) : layer->outer - r;
    double k = wave_number(meter, layer, r, depth), ringing = 0;
    if (layer->graded && layer->dispersive)
        for (cw_coefficient which = CW_EPS_RADIAL; which <= CW_MU_TANGENTIAL; which++)
            ringing = fmax(ringing, ringing_number(meter, layer, which, r));
    k = fmax(k, ringing);
    for (size_t i = 0; i < meter->needs->detail_count; i++) {
        const cw_detail *detail = &meter->needs->details[i];
        if (r >= detail->inner && r <= detail->outer) k = fmax(k, detail->wavenumber / 2);
    }
    /* Near fields are powers of r: outside a small body, and not whole powers in an anisotropic core. */
    double innermost = fmax(pow(meter->needs->tolerance, 1.5), 1e-11);
    double powers = layer->inner > 0 ? 1 / r : layer->anisotropic ? 1 / (r + innermost * layer->outer) : 0;
    return fmax(k / meter->reach, powers);
}

/* Walks through the spans in cells of a fraction of an element. With NULL arrays it only counts them. */
static cw_status walk(const gauge *meter, const cw_skeleton *skeleton, double *cells, double *demand,
                      size_t *count, cw_error *error) {
    double total = 0;
    *count = 0;
    for (size_t span = 0; span < skeleton->span_count; span++) {
        double inner = skeleton->edges[span], outer = skeleton->edges[span + 1];
        const cw_layer *layer = cw_body_layer_at(skeleton->body, (inner + outer) / 2);
        for (double r = inner, density = density_at(meter, layer, r); r < outer; ++*count) {
            double width = fmin(1 / (CELLS_PER_ELEMENT * density), (outer - inner) / CELLS_PER_SPAN);
            double next = fmin(r + fmax(width, 1e-13 * outer), outer), ahead = density_at(meter, layer, next);
            while (ahead > 2 * density && (next - r) * ahead > 1 && next - r > 1e-13 * outer) {
                next = (r + next) / 2;
                ahead = density_at(meter, layer, next);
            }
            double wanted = (next - r) * (density + ahead) / 2;
            /* What is left counts as well where it is sure to, so that a refusal comes at once. */
            bool even = !layer->graded && !layer->dispersive && !layer->anisotropic && ahead == density;
            total += wanted;
            CW_TRY(cw_mesh_check_size(total + (even ? (outer - next) * ahead : 0), meter->degree, error));
            if (cells) cells[*count + 1] = next, demand[*count] = wanted;
            r = next;
            density = ahead;
        }
    }
    return CW_OK;
}

cw_status cw_mesh_estimate(const cw_skeleton *skeleton, const cw_mesh_needs *needs, cw_pool *pool,
                           cw_mesh *mesh, cw_error *error) {
    CW_SCRATCH(scratch);
    double log_factorial = 0, *cells, *demand;
    for (int k = 1; k <= skeleton->degree; k++) log_factorial += log(2 * k - 1);
    gauge meter = {needs, skeleton->degree,
                   2 * exp((log(needs->tolerance / 20) + log_factorial) / skeleton->degree)};
    size_t count;
    CW_TRY(walk(&meter, skeleton, NULL, NULL, &count, error));
    CW_ALLOCATE(&scratch, cells, count + 1, error);
    CW_ALLOCATE(&scratch, demand, count, error);
    CW_TRY(walk(&meter, skeleton, cells, demand, &count, error));
    return cw_mesh_from_demand(skeleton, cells, demand, count, pool, mesh, error);
}
