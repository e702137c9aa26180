/* A first mesh from local wavenumbers.
 *
 * An element of polynomial order p and width h leaves of a wave exp(i k r) about (k h / 2)^p / (2p - 1)!!. A
 * wave of amplitude A therefore counts with the wavenumber k A^(1/p). */
#include "radial/mesh/estimate.h"

#include "radial/mesh/tuning.h"

#include <math.h>

enum { CELLS_PER_ELEMENT = 3, CELLS_PER_SPAN = 4, BISECTIONS = 16 };

/* What the estimate of the mesh size works from. */
typedef struct {
    const cw_mesh_needs *needs;
    int order;
    double reach; /* k h at which an element just meets the tolerance */
} estimate;

static double complex laplace_variable(const estimate *size, double omega) {
    return CMPLX(CW_RINGING / size->needs->ringing_time, -omega);
}

/* The largest weighted wavenumber in the band. A wave that decays counts less at a `depth` below the surface.
 */
static double wave_number(const estimate *size, const cw_layer *layer, double r, double depth) {
    cw_dispersion eps, mu;
    cw_layer_dispersion(layer, CW_EPS_TANGENTIAL, r, &eps);
    cw_layer_dispersion(layer, CW_MU_TANGENTIAL, r, &mu);
    double largest = 0;
    for (int bin = 0; bin < CW_FREQUENCIES; bin++) {
        double omega = size->needs->omega[bin];
        double complex s = laplace_variable(size, omega);
        double complex k = omega * csqrt(cw_dispersion_at(&eps, s) * cw_dispersion_at(&mu, s));
        double weight = pow(size->needs->share[bin], 1.0 / size->order);
        largest = fmax(largest, weight * cabs(k) / (1 + fabs(cimag(k)) * depth / size->reach));
    }
    return largest;
}

static bool is_negative(const estimate *size, const cw_dispersion *value, double omega) {
    return creal(cw_dispersion_at(value, laplace_variable(size, omega))) < 0;
}

/* The radial wavenumber that ringing reaches. A medium rings at the sharp zeros and poles of its permittivity
 * or permeability, which are found where the real part changes sign. */
static double ringing_number(const estimate *size, const cw_layer *layer, cw_coefficient which, double r) {
    double shift = 1e-5 * (layer->outer - layer->inner) * (2 * r < layer->inner + layer->outer ? 1 : -1);
    cw_dispersion here, beside, beyond;
    cw_layer_dispersion(layer, which, r, &here);
    if (here.term_count == 0) return 0;
    cw_layer_dispersion(layer, which, r + shift, &beside);
    cw_layer_dispersion(layer, which, r + 2 * shift, &beyond);
    double largest = 0;
    for (int bin = 0; bin < CW_FREQUENCIES; bin++) {
        double low = bin ? size->needs->omega[bin - 1] : 0, high = size->needs->omega[bin];
        bool negative = is_negative(size, &here, low);
        if (negative == is_negative(size, &here, high)) continue;
        for (int i = 0; i < BISECTIONS; i++) {
            double middle = (low + high) / 2;
            *(is_negative(size, &here, middle) == negative ? &low : &high) = middle;
        }
        double complex s = laplace_variable(size, low), value = cw_dispersion_at(&here, s);
        double complex next = cw_dispersion_at(&beside, s) / value,
                       last = cw_dispersion_at(&beyond, s) / value;
        /* The curvature counts where the resonance stands still, as at a cloak's inner edge. */
        double slope =
            fmax(CW_RINGING_SLOPE * cabs(next - 1), CW_RINGING_CURVATURE * sqrt(cabs(last - 2 * next + 1))) /
            fabs(shift);
        largest = fmax(largest, pow(size->needs->share[bin], 1.0 / size->order) * CW_RINGING * slope);
    }
    return largest;
}

/* Elements per unit length. */
static double density_at(const estimate *size, const cw_layer *layer, double r) {
    if (layer->conductor) return 0;
    double depth = layer->inner > 0 ? fmin(r - layer->inner, layer->outer - r) : layer->outer - r;
    double k = wave_number(size, layer, r, depth), ringing = 0;
    if (layer->graded && layer->dispersive)
        for (cw_coefficient which = CW_EPS_RADIAL; which <= CW_MU_TANGENTIAL; which++)
            ringing = fmax(ringing, ringing_number(size, layer, which, r));
    k = fmax(k, ringing);
    for (size_t i = 0; i < size->needs->detail_count; i++) {
        const cw_detail *detail = &size->needs->details[i];
        if (r >= detail->inner && r <= detail->outer) k = fmax(k, detail->wavenumber / 2);
    }
    /* A near field is a power of r, which takes an element for each factor e in r. That is so outside a small
     * body, and towards the centre of an anisotropic core, where the power is not a whole number. */
    double innermost = fmax(pow(size->needs->tolerance, 1.5), 1e-11);
    double powers = layer->inner > 0 ? 1 / r : layer->anisotropic ? 1 / (r + innermost * layer->outer) : 0;
    return fmax(k / size->reach, powers);
}

/* Walks through the spans in cells of a fraction of an element. With NULL arrays it only counts them. */
static cw_status walk(const estimate *size, const cw_skeleton *skeleton, double *cells, double *demand,
                      size_t *count, cw_error *error) {
    double total = 0;
    *count = 0;
    for (size_t span = 0; span < skeleton->span_count; span++) {
        double inner = skeleton->edges[span], outer = skeleton->edges[span + 1];
        const cw_layer *layer = cw_body_layer_at(skeleton->body, (inner + outer) / 2);
        for (double r = inner, density = density_at(size, layer, r); r < outer; ++*count) {
            double width = fmin(1 / (CELLS_PER_ELEMENT * density), (outer - inner) / CELLS_PER_SPAN);
            double next = fmin(r + fmax(width, 1e-13 * outer), outer), ahead = density_at(size, layer, next);
            while (ahead > 2 * density && (next - r) * ahead > 1 && next - r > 1e-13 * outer) {
                next = (r + next) / 2;
                ahead = density_at(size, layer, next);
            }
            double wanted = (next - r) * (density + ahead) / 2;
            /* In a uniform layer the rest of the span needs the same density. Counting it now refuses a mesh
             * that is too large without walking through it. */
            bool even = !layer->graded && !layer->dispersive && !layer->anisotropic && ahead == density;
            total += wanted;
            CW_TRY(cw_mesh_check_size(total + (even ? (outer - next) * ahead : 0), size->order, error));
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
    for (int k = 1; k <= skeleton->order; k++) log_factorial += log(2 * k - 1);
    estimate size = {needs, skeleton->order,
                     2 * exp((log(needs->tolerance / CW_ESTIMATE_MARGIN) + log_factorial) / skeleton->order)};
    size_t count;
    CW_TRY(walk(&size, skeleton, NULL, NULL, &count, error));
    CW_ALLOCATE(&scratch, cells, count + 1, error);
    CW_ALLOCATE(&scratch, demand, count, error);
    CW_TRY(walk(&size, skeleton, cells, demand, &count, error));
    return cw_mesh_from_demand(skeleton, cells, demand, count, pool, mesh, error);
}
