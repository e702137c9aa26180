/* The fields, the absorption and the force of series on one layered sphere. */
#include "radial/frequency/series.h"

#include "numerics/vector.h"
#include "radial/frequency/sphere_parts.h"
#include "radial/frequency/tuning.h"
#include "signals/spectrum.h"

int cw_series_plane_degree(double size) {
    const int degree = cw_multipole_degree(size, CW_RESONANT_LEVEL);
    return degree > CW_LEAST_DEGREE ? degree : CW_LEAST_DEGREE;
}

/* Degree l goes as j_l(k inner) h_l(k outer), which tends to (inner / outer)^l, times the l^2 of a dipole. */
static int decayed_degree(int l, double wavenumber, double inner, double outer, double level) {
    if (!(inner > 1e-17 * outer)) return 1;
    const double closeness = 1 - inner / outer;
    while (l <= CW_MAX_SERIES_DEGREE &&
           cw_evanescence(l - 0.5, wavenumber * inner) - cw_evanescence(l - 0.5, wavenumber * outer) <
               2 * log1p(l * closeness) - log(level))
        l += 1 + l / 32;
    return l;
}

int cw_series_dipole_needs(double wavenumber, double inner, double outer, double tolerance) {
    return decayed_degree(1, wavenumber, inner, outer, tolerance);
}

int cw_series_dipole_degree(double wavenumber, double inner, double outer, double tolerance) {
    const int least = cw_series_plane_degree(wavenumber * inner);
    return decayed_degree(least, wavenumber, inner, outer, CW_DIPOLE_SHARE * tolerance);
}

static const double complex *response(const cw_series *series, const cw_series_term *term) {
    return series->sphere->diagonal + term->wall * 2 * (size_t)series->sphere->lmax;
}

/* ---- Fields ---- */

static cw_status add_term(const cw_series *series, const cw_series_term *term, const double offset[3],
                          cw_mode_profile *profiles, cw_phasors *sum, cw_error *error) {
    const cw_scatterer *sphere = series->sphere;
    cw_basis basis = sphere->walls[0].basis;
    const double r = cw_norm(offset);
    const cw_body *body = ((const cw_sphere *)sphere)->body; /* a conductor's surface counts as outside it */
    const bool bare = body->layers[body->layer_count - 1].conductor;
    const bool outside = bare ? r >= basis.radius * (1 - CW_TOUCHING) : r > basis.radius;
    basis.lmax =
        cw_sphere_reach((const cw_sphere *)sphere, outside ? fmax(r, nextafter(basis.radius, INFINITY)) : r);
    if (term->arriving.lmax < basis.lmax) basis.lmax = term->arriving.lmax;
    if (basis.lmax <= series->below) return CW_OK;
    double complex medium[4] = {basis.medium.eps, basis.medium.eps, basis.medium.mu, basis.medium.mu};
    if (outside) {
        const double complex *factors = response(series, term);
        CW_TRY(cw_multipole_profiles(&basis, CW_OUTGOING, 1, &r, profiles, error));
        for (int i = 0; i < 2 * basis.lmax; i++)
            profiles[i] = (cw_mode_profile){factors[i] * profiles[i].radial, factors[i] * profiles[i].psi,
                                            factors[i] * profiles[i].phi};
    } else {
        CW_TRY(cw_sphere_profiles_to(sphere, basis.lmax, term->wall, 1, &r, profiles, &medium, error));
    }
    memset(profiles, 0, 2 * (size_t)series->below * sizeof *profiles);
    cw_phasors found = {0};
    cw_aligned_synthesis(&term->arriving, basis.lmax, offset, profiles, &found);
    cw_sphere_add_fields(&found, offset, medium, sum);
    return CW_OK;
}

cw_status cw_series_fields(const cw_series *series, size_t count, const double *points, cw_phasors *fields,
                           cw_error *error) {
    CW_SCRATCH(scratch);
    cw_mode_profile *profiles;
    CW_ALLOCATE(&scratch, profiles, 2 * series->sphere->lmax, error);
    for (size_t i = 0; i < count; i++) {
        double offset[3];
        for (size_t c = 0; c < 3; c++)
            offset[c] = points[3 * i + c] - series->sphere->walls[0].basis.center[c];
        for (size_t t = 0; t < series->term_count; t++)
            CW_TRY(add_term(series, &series->terms[t], offset, profiles, &fields[i], error));
    }
    return CW_OK;
}

cw_status cw_series_outgoing(const cw_series *series, cw_pool *pool, cw_aligned *outgoing, cw_error *error) {
    const cw_basis *basis = &series->sphere->walls[0].basis;
    double complex *inverse;
    CW_ALLOCATE(pool, inverse, basis->lmax + 1, error);
    cw_basis_inverse_hankel(basis, inverse);
    for (size_t t = 0; t < series->term_count; t++) {
        const cw_series_term *term = &series->terms[t];
        outgoing[t] = term->arriving;
        while (outgoing[t].lmax > 1 && inverse[outgoing[t].lmax] == 0) outgoing[t].lmax--;
        CW_ALLOCATE(pool, outgoing[t].terms, 2 * outgoing[t].lmax, error);
        for (int i = 2 * series->below; i < 2 * outgoing[t].lmax; i++) {
            const double complex factor = response(series, term)[i] * inverse[i / 2 + 1];
            for (int c = 0; c < 3; c++) outgoing[t].terms[i][c] = factor * term->arriving.terms[i][c];
        }
    }
    return CW_OK;
}

cw_status cw_series_spread(const cw_series *series, int lmax, double complex *arriving,
                           double complex *leaving, cw_error *error) {
    const cw_scatterer *sphere = series->sphere;
    const size_t count = cw_multipole_count(lmax);
    for (const cw_series_term *term = series->terms; term < series->terms + series->term_count; term++)
        CW_TRY(cw_aligned_spread(&term->arriving, lmax, arriving + term->wall * count, error));
    for (size_t wall = 0; wall < sphere->wall_count; wall++)
        for (int l = 1; l <= lmax && l <= sphere->lmax; l++)
            for (size_t i = cw_multipole_count(l - 1); i < cw_multipole_count(l); i++)
                leaving[i] +=
                    sphere->diagonal[wall * 2 * (size_t)sphere->lmax + cw_degree_index(l, (int)(i % 2))] *
                    arriving[wall * count + i];
    return CW_OK;
}

/* ---- Power and momentum ---- */

cw_status cw_series_absorption(const cw_series *series, double *power, cw_error *error) {
    if (series->sphere->lossless) return CW_OK;
    CW_SCRATCH(scratch);
    const cw_series_term *end = series->terms + series->term_count;
    double complex *form, *products;
    CW_ALLOCATE(&scratch, form, 2 * series->sphere->lmax, error);
    CW_ALLOCATE(&scratch, products, 2 * series->sphere->lmax, error);
    for (const cw_series_term *a = series->terms; a < end; a++)
        for (const cw_series_term *b = a; b < end; b++) {
            cw_sphere_absorption(series->sphere, a->wall, b->wall, form);
            cw_aligned_products(&a->arriving, &b->arriving, products);
            for (int i = 2 * series->below; i < 2 * a->arriving.lmax && i < 2 * b->arriving.lmax; i++)
                *power += (a == b ? 1 : 2) * creal(form[i] * products[i]);
        }
    return CW_OK;
}

/* Sets the coefficients on wall 0, as cw_exchange indexes them. */
static cw_status gather(const cw_series *series, const cw_exchange *exchange, double complex *arriving,
                        double complex *leaving, cw_error *error) {
    const int lmax = exchange->basis.lmax;
    if (!exchange->aligned) {
        CW_TRY(cw_series_spread(series, lmax, arriving, leaving, error));
        cw_multipoles_from_real(lmax, arriving, arriving);
        cw_multipoles_from_real(lmax, leaving, leaving);
        return CW_OK;
    }
    for (const cw_series_term *term = series->terms; term < series->terms + series->term_count; term++)
        for (int i = 0; i < 2 * lmax && i < 2 * term->arriving.lmax; i++) {
            double complex orders[3];
            cw_aligned_orders(&term->arriving, i / 2 + 1, i % 2, orders);
            for (int m = 0; m < 3; m++) {
                if (term->wall == 0) arriving[3 * i + m] += orders[m];
                leaving[3 * i + m] += response(series, term)[i] * orders[m];
            }
        }
    return CW_OK;
}

/* The terms of one wave share its frame. Those of several are spread over all orders. */
static cw_status add_momentum(const cw_series *series, int lmax, double weight, cw_momentum *sum,
                              cw_error *error) {
    CW_SCRATCH(scratch);
    const cw_aligned *first = &series->terms[0].arriving;
    cw_exchange exchange = {series->sphere->walls[0].basis, .aligned = true};
    exchange.basis.lmax = lmax + 1;
    for (size_t t = 1; t < series->term_count; t++)
        for (int c = 0; c < 3; c++)
            if (series->terms[t].arriving.axes[0][c] != first->axes[0][c]) exchange.aligned = false;
    if (!exchange.aligned && lmax >= CW_MAX_DEGREE)
        return CW_FAIL(
            error, CW_LIMIT,
            "the force of several waves together is limited to degree %d, and these need %d; solve for "
            "one wave or dipole at a time",
            CW_MAX_DEGREE - 1, lmax);
    const size_t size = exchange.aligned ? 6 * ((size_t)lmax + 1) : cw_multipole_count(lmax + 1);
    double complex *arriving, *leaving, *form;
    CW_ALLOCATE(&scratch, arriving, series->sphere->wall_count * size, error);
    CW_ALLOCATE(&scratch, leaving, size, error);
    CW_ALLOCATE(&scratch, form, 2 * series->sphere->lmax, error);
    CW_TRY(gather(series, &exchange, arriving, leaving, error));
    cw_sphere_absorption(series->sphere, 0, 0, form);
    exchange.arriving = arriving;
    exchange.leaving = leaving;
    exchange.absorption = series->sphere->wall_count == 1 ? form : NULL;
    exchange.one_plane = series->term_count == 1 && series->terms->plane && exchange.absorption;
    if (!exchange.aligned) return cw_momentum_add(&exchange, weight, sum, error);
    cw_momentum local = {0};
    CW_TRY(cw_momentum_add(&exchange, weight, &local, error));
    for (int i = 0; i < 3; i++)
        for (int c = 0; c < 3; c++) {
            sum->force[c] += local.force[i] * first->axes[(i + 1) % 3][c];
            sum->torque[c] += local.torque[i] * first->axes[(i + 1) % 3][c];
        }
    sum->force_terms += local.force_terms;
    sum->scattered_force += local.scattered_force;
    return CW_OK;
}

cw_status cw_series_momentum(const cw_series *series, cw_momentum *sum, cw_error *error) {
    if (series->term_count == 0) return CW_OK;
    CW_TRY(add_momentum(series, series->sphere->lmax, 1, sum, error));
    return series->below > 0 ? add_momentum(series, series->below, -1, sum, error) : CW_OK;
}
