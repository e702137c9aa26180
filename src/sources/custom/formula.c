/* The fields of a formula at points. Those of a potential are central differences of psi. */
#include "sources/custom/formula.h"

#include "numerics/vector.h"

#include <cblas.h>
#include <string.h>

enum { POINTS_AT_ONCE = 256, MOST_PAIRS = 6, TIME = 3 };

/* psi at points that are moved by shift[0 .. 2], and later by shift[TIME]. */
static cw_status sample_psi(const cw_formula *formula, size_t count, const double *points, double time,
                            const double shift[4], double *psi, cw_error *error) {
    const cw_wave *wave = formula->wave;
    double own[POINTS_AT_ONCE][3];
    for (size_t i = 0; i < count; i++) {
        double apart[3];
        for (size_t c = 0; c < 3; c++) apart[c] = points[3 * i + c] - wave->position[c] + shift[c];
        for (size_t c = 0; c < 3; c++) own[i][c] = cw_dot(apart, formula->frame.axes[c]);
    }
    return cw_sample(&(cw_sampler){wave->profile.function, 1}, count, own[0],
                     time - wave->delay + shift[TIME], psi, error);
}

static cw_status sample_hertz(void *user, size_t count, const double *points, double time, double *values,
                              cw_error *error) {
    const cw_formula *formula = user;
    double psi[POINTS_AT_ONCE];
    for (size_t first = 0; first < count; first += POINTS_AT_ONCE) {
        const size_t taken = count - first < POINTS_AT_ONCE ? count - first : POINTS_AT_ONCE;
        CW_TRY(sample_psi(formula, taken, points + 3 * first, time, (double[4]){0}, psi, error));
        for (size_t i = 0; i < 3 * taken; i++) values[3 * first + i] = formula->axis[i % 3] * psi[i / 3];
    }
    return CW_OK;
}

cw_status cw_formula_new(const cw_wave *wave, double eps, double mu, cw_formula *formula, cw_error *error) {
    *formula =
        (cw_formula){wave, wave->kind == CW_WAVE_POTENTIAL, {wave->E, 3}, {wave->H, 3}, .eps = eps, .mu = mu};
    if (!(wave->omega_max >= 0 && isfinite(wave->omega_max)))
        return CW_FAIL(error, CW_INVALID,
                       "a custom wave's 'omega_max' must be above 0, or 0 to have it found");
    if (!formula->potential)
        return wave->E.call ? CW_OK : CW_FAIL(error, CW_INVALID, "a custom wave needs the function 'E'");
    CW_TRY(cw_frame_new(wave, &formula->frame, error));
    for (int c = 0; c < 3; c++)
        cblas_daxpy(3, creal(cw_wave_factor(wave)) * wave->moment[c], formula->frame.axes[c], 1,
                    formula->axis, 1);
    formula->given.function = (cw_vector_function){sample_hertz, formula};
    formula->H.function = (cw_vector_function){0};
    if (cw_norm(formula->axis) > 0 && cw_norm(formula->axis) < 1e150) return CW_OK;
    return CW_FAIL(error, CW_INVALID,
                   "a potential's 'axis' times its amplitude must have a length from 1e-150 to 1e150");
}

/* The second derivative at 0 is the sum of weights[j] (f(offsets[j]) + f(-offsets[j])). */
typedef struct {
    int pairs;
    double offsets[MOST_PAIRS], weights[MOST_PAIRS];
} second_difference;

/* The sum of a pair is a polynomial in y = offset^2, whose slope at 0 is the derivative. With n pairs it errs
 * by about (k step)^(2 n - 2) / (12, 90, 560) for n = 2, 3, 4. The finest rule leaves out the point itself,
 * where the formula of a converging wave is 0 / 0. */
static second_difference second_difference_for(double accuracy, double wavenumber) {
    second_difference d = {.pairs = accuracy >= 1e-6 ? 2 : accuracy >= 1e-8 ? 3 : MOST_PAIRS};
    const double step = (d.pairs == 2   ? sqrt(3 * accuracy)
                         : d.pairs == 3 ? pow(20 * accuracy, 0.25)
                                        : 0.2) /
                        wavenumber;
    for (int j = 0; j < d.pairs; j++) d.offsets[j] = step * (j + (d.pairs == MOST_PAIRS ? 0.5 : 0));
    for (int j = 0; j < d.pairs; j++) {
        double value = 1; /* of node j's Lagrange polynomial at y = 0, as its factors are taken in */
        for (int i = 0; i < d.pairs; i++) {
            if (i == j) continue;
            const double y = d.offsets[i] * d.offsets[i], apart = d.offsets[j] * d.offsets[j] - y;
            d.weights[j] = (value - d.weights[j] * y) / apart;
            value *= -y / apart;
        }
    }
    return d;
}

/* A line through space and time, and the vector that psi's second derivative along it adds to the field. */
typedef struct {
    double along[4], adds[3];
} line;

/* With a the unit axis, e and f across it, and D the second derivative along a line:
 *
 *     curl curl (a psi) = e psi_ae + f psi_af - a (psi_ee + psi_ff),    d/dt curl (a psi) = e psi_tf - f
 * psi_te, 4 psi_ae = D(a + e) - D(a - e),    2 psi_ee = D(a + e) + D(a - e) - 2 D(a). */
static int list_lines(const cw_formula *formula, bool magnetic, line lines[5]) {
    const double size = cw_norm(formula->axis), index = sqrt(formula->eps * formula->mu);
    double a[3], across[2][3], least[3] = {0};
    for (int c = 0; c < 3; c++) a[c] = formula->axis[c] / size;
    least[cblas_idamax(3, a, 1) == 0] = 1;
    cw_cross(a, least, across[0]);
    cblas_dscal(3, 1 / cw_norm(across[0]), across[0], 1);
    cw_cross(a, across[0], across[1]);
    const bool own = magnetic == formula->wave->magnetic;
    const double scale = own ? size : size * (magnetic ? formula->eps : -formula->mu) / index;
    for (int n = 0; n < 4; n++) {
        const double sign = n % 2 ? -1 : 1, *e = across[n / 2], *other = across[1 - n / 2];
        lines[n].along[TIME] = own ? 0 : index;
        for (int c = 0; c < 3; c++) {
            lines[n].along[c] = sign * e[c] + (own ? a[c] : 0);
            lines[n].adds[c] =
                scale * (own ? sign * e[c] / 4 - a[c] / 2 : (n / 2 ? sign : -sign) * other[c] / 4);
        }
    }
    lines[4] = (line){{a[0], a[1], a[2]}, {2 * scale * a[0], 2 * scale * a[1], 2 * scale * a[2]}};
    return own ? 5 : 4;
}

static cw_status add_derivatives(const cw_formula *formula, bool magnetic, const cw_field_query *query,
                                 double weight, double *values, cw_error *error) {
    const second_difference d = second_difference_for(query->accuracy, formula->wavenumber);
    line lines[5];
    const int line_count = list_lines(formula, magnetic, lines), count = (int)query->count,
              centred = d.offsets[0] == 0;
    double psi[POINTS_AT_ONCE], middle[POINTS_AT_ONCE] = {0};
    if (centred && line_count == 5)
        CW_TRY(sample_psi(formula, query->count, query->points, query->time, (double[4]){0}, middle, error));
    for (const line *l = lines; l < lines + line_count; l++) {
        double derivative[POINTS_AT_ONCE] = {0}, shift[4];
        cblas_daxpy(count, 2 * d.weights[0], middle, 1, derivative, 1);
        for (int j = 2 * centred; j < 2 * d.pairs; j++) {
            for (int c = 0; c < 4; c++) shift[c] = (j % 2 ? -1 : 1) * d.offsets[j / 2] * l->along[c];
            CW_TRY(sample_psi(formula, query->count, query->points, query->time, shift, psi, error));
            cblas_daxpy(count, d.weights[j / 2], psi, 1, derivative, 1);
        }
        for (int c = 0; c < 3; c++) cblas_daxpy(count, weight * l->adds[c], derivative, 1, values + c, 3);
    }
    return CW_OK;
}

static cw_field_query part_of(const cw_field_query *query, size_t first) {
    cw_field_query part = *query;
    part.count = query->count - first < POINTS_AT_ONCE ? query->count - first : POINTS_AT_ONCE;
    part.points += 3 * first;
    return part;
}

cw_status cw_formula_add(const cw_formula *formula, bool magnetic, const cw_field_query *query, double weight,
                         double *values, cw_error *error) {
    double given[3 * POINTS_AT_ONCE];
    for (size_t first = 0; first < query->count; first += POINTS_AT_ONCE) {
        const cw_field_query part = part_of(query, first);
        if (formula->potential) {
            CW_TRY(add_derivatives(formula, magnetic, &part, weight, values + 3 * first, error));
            continue;
        }
        CW_TRY(cw_sample(magnetic ? &formula->H : &formula->given, part.count, part.points, part.time, given,
                         error));
        cblas_daxpy(3 * (int)part.count, weight, given, 1, values + 3 * first, 1);
    }
    return CW_OK;
}

cw_status cw_formula_add_curl(const cw_formula *formula, const cw_difference *stencil,
                              const cw_field_query *query, double weight, double *curl, cw_error *error) {
    double moved[3 * POINTS_AT_ONCE], E[3 * POINTS_AT_ONCE];
    for (size_t first = 0; first < query->count; first += POINTS_AT_ONCE) {
        const cw_field_query part = part_of(query, first);
        for (size_t n = 0; n < 3 * stencil->count; n++) {
            const size_t axis = n % 3, next = (n + 1) % 3, last = (n + 2) % 3;
            const double slope = weight * stencil->slope[n / 3];
            memcpy(moved, part.points, 3 * part.count * sizeof *moved);
            for (size_t i = 0; i < part.count; i++)
                moved[3 * i + axis] += stencil->offset[n / 3] * stencil->step;
            CW_TRY(cw_sample(&formula->given, part.count, moved, part.time, E, error));
            cblas_daxpy((int)part.count, slope, E + next, 3, curl + 3 * first + last, 3);
            cblas_daxpy((int)part.count, -slope, E + last, 3, curl + 3 * first + next, 3);
        }
    }
    return CW_OK;
}
