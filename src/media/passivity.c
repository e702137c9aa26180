/* Only a term of negative strength can give gain. The sum's loss is scanned on a logarithmic grid and across
 * each such term's line, and each local minimum is narrowed down. */
#include "media/passivity.h"

#include <math.h>

enum { PER_DECADE = 24, ACROSS_LINE = 32, NARROWINGS = 40, RADII = 33 };

static const double ROUNDING = 1e-9; /* of the terms' losses: a sum that only touches zero is passive */
static const double MARGIN = 1e4;    /* beyond the poles by this factor, every term follows a power law */

/* A lossless line counts as this narrow, relative to its frequency: with a negative strength it is unstable.
 */
static const double LEAST_WIDTH = 1e-12;

static double width_of(const cw_term *term) {
    return fmax(term->damping, LEAST_WIDTH * sqrt(term->stiffness));
}

/* Im eps over the sum of its terms' magnitudes, from -1 to 1. */
static double net_loss(const cw_dispersion *dispersion, double omega) {
    double sum = dispersion->imaginary, size = sum;
    for (int i = 0; i < dispersion->term_count; i++) {
        const cw_term *term = &dispersion->terms[i];
        const double width = width_of(term), strength = creal(term->strength);
        const double complex denominator =
            term->order == 2 ? CMPLX(term->stiffness - omega * omega, -width * omega) : CMPLX(width, -omega);
        const double loss = strength * cimag(1 / denominator);
        sum += loss;
        size += fabs(loss);
    }
    return size > 0 ? sum / size : 0;
}

typedef struct {
    double omega, loss;
} point;

static point at(const cw_dispersion *dispersion, double omega) {
    return (point){omega, omega > 0 ? net_loss(dispersion, omega) : 1};
}

/* Lowers `least` to the smallest loss on count + 1 points, equally or else geometrically spaced. */
static void scan(const cw_dispersion *dispersion, double low, double high, int count, bool geometric,
                 point *least) {
    point before = {low, INFINITY}, here = at(dispersion, low);
    for (int i = 1; i <= count + 1; i++) {
        const double fraction = (double)i / count;
        const point after =
            at(dispersion, geometric ? low * pow(high / low, fraction) : low + (high - low) * fraction);
        point best = here;
        double reach = (after.omega - before.omega) / 4;
        for (int k = 0; here.loss < before.loss && here.loss <= after.loss && k < NARROWINGS; k++) {
            const point left = at(dispersion, best.omega - reach), right = at(dispersion, best.omega + reach);
            if (left.loss < best.loss) best = left;
            if (right.loss < best.loss) best = right;
            reach *= 0.6;
        }
        if (best.loss < least->loss) *least = best;
        before = here;
        here = after;
    }
}

static point least_loss(const cw_dispersion *dispersion) {
    point least = {0, 0};
    double low = INFINITY, high = 0;
    for (int i = 0; i < dispersion->term_count; i++) {
        const cw_term *term = &dispersion->terms[i];
        const double centre = sqrt(term->stiffness), width = width_of(term);
        const double scales[] = {centre, term->damping, term->damping > centre ? term->stiffness / width : 0};
        for (int k = 0; k < 3; k++) {
            if (scales[k] > 0) low = fmin(low, scales[k]);
            high = fmax(high, scales[k]);
        }
        if (creal(term->strength) < 0 && centre > 0)
            scan(dispersion, centre - 2 * width, centre + 2 * width, ACROSS_LINE, false, &least);
    }
    if (high == 0) low = high = 1;
    const double decades = log10(high * MARGIN) - log10(low / MARGIN);
    scan(dispersion, low / MARGIN, high * MARGIN, (int)(PER_DECADE * fmin(decades, 700)), true, &least);
    return least;
}

cw_status cw_dispersion_check_passive(const cw_dispersion *dispersion, double omega, const char *name,
                                      cw_error *error) {
    bool doubtful = false;
    for (int i = 0; i < dispersion->term_count; i++)
        doubtful |= creal(dispersion->terms[i].strength) < 0 && cimag(dispersion->terms[i].strength) == 0;
    if (!doubtful) return CW_OK;
    if (omega > 0) {
        const double loss = cimag(cw_dispersion_at(dispersion, -I * omega));
        if (loss >= 0 || net_loss(dispersion, omega) >= -ROUNDING) return CW_OK;
        return CW_FAIL(
            error, CW_INVALID,
            "the poles of '%s' add up to gain at omega = %g, where Im %s = %g; use the medium only "
            "where its fit holds, or weaken its pole of negative strength",
            name, omega, name, loss);
    }
    const point least = least_loss(dispersion);
    if (least.loss >= -ROUNDING) return CW_OK;
    return CW_FAIL(
        error, CW_INVALID,
        "the poles of '%s' add up to gain, as at omega = %g, and a negative loss at any frequency makes "
        "the fields grow without bound. For a run in time, refit the medium over the band in use with "
        "medium:fit { wavelengths = { low, high } }; cw.solve and cw.mie need only their own frequency",
        name, least.omega);
}

/* A profile that only touches zero dips below it by the rounding of its table. */
static void drop_rounding(const cw_layer *layer, cw_coefficient coefficient, cw_dispersion *dispersion) {
    for (int i = 0; i <= 4; i++) {
        cw_dispersion other;
        cw_layer_dispersion(layer, coefficient, layer->inner + (layer->outer - layer->inner) * i / 4, &other);
        for (int k = 0; k < dispersion->term_count; k++)
            if (cabs(dispersion->terms[k].strength) < ROUNDING * cabs(other.terms[k].strength))
                dispersion->terms[k].strength = 0;
    }
}

cw_status cw_body_check_passive(const cw_body *body, double omega, cw_error *error) {
    if (omega == 0 && body->harmonic)
        return CW_FAIL(error, CW_INVALID,
                       "a constant that is complex or not above 0 holds at one frequency only; in time, give "
                       "it as poles");
    for (const cw_layer *layer = body->layers; layer < body->layers + body->layer_count; layer++) {
        const int count = !layer->dispersive ? 0 : layer->graded ? RADII : 1;
        for (int i = 0; i < 4 * count; i++) {
            const int place = i / 4;
            const cw_coefficient coefficient = (cw_coefficient)(i % 4);
            const double fraction = count > 1 ? fmax(1e-6, (double)place / (count - 1)) : 0.5;
            cw_dispersion dispersion;
            cw_layer_dispersion(layer, coefficient, layer->inner + (layer->outer - layer->inner) * fraction,
                                &dispersion);
            if (layer->graded) drop_rounding(layer, coefficient, &dispersion);
            CW_TRY(cw_dispersion_check_passive(&dispersion, omega, coefficient < CW_MU_RADIAL ? "eps" : "mu",
                                               error));
        }
    }
    return CW_OK;
}
