/* The radial parts of scaled multipoles. */
#include "harmonics/multipole_radial.h"

#include "numerics/vector.h"

/* Nearer its centre than this fraction of the radius or the wavelength, a regular field is constant. */
static const double CENTRE = 1e-17;

/* A passive medium has Re(s eps) >= 0 and Re(s mu) >= 0, so neither root meets its branch cut. */
cw_uniform cw_uniform_at(double complex omega, double complex eps, double complex mu) {
    double complex s = -I * omega, k;
    if (cimag(eps) == 0 && cimag(mu) == 0 && creal(eps) > 0 && creal(mu) > 0)
        k = omega * sqrt(creal(eps) * creal(mu));
    else
        k = I * csqrt(s * eps) * csqrt(s * mu);
    if (cimag(omega) >= 0 && cimag(k) < 0) k = creal(k); /* by rounding */
    return (cw_uniform){omega, eps, mu, k, k / (omega * mu)};
}

/* Degree l adds about (2 l + 1) (l / x) j_l(x), with j_l in Debye's form (DLMF 10.19.3). */
int cw_multipole_degree(double size, double level) {
    if (!(size > 0)) return 1;
    int l = (int)fmin(size, 1e9) + 1;
    for (; size < 1e9; l++) {
        double order = l + 1.5, root = sqrt((order - size) * (order + size));
        double decay = order * acosh(order / size) - root;
        if (!(log(order * order / size) - 0.5 * log(size * root) - decay > log(level))) break;
    }
    return l;
}

/* The ratios h_(l-1) / h_l, from h_(-1) / h_0 = i. */
static double complex next_ratio(double complex ratio, int degree, double complex inverse_x) {
    return cw_reciprocal((2.0 * degree - 1) * inverse_x - ratio);
}

void cw_basis_inverse_hankel(const cw_basis *basis, double complex *inverse) {
    double complex x = basis->medium.k * basis->radius, inverse_x = cw_reciprocal(x);
    double complex value = I * x * cexp(-I * x), ratio = I;
    for (int l = 1; l <= basis->lmax; l++) {
        ratio = next_ratio(ratio, l, inverse_x);
        value *= ratio;
        inverse[l] = cw_size_of(value) > 1e-290 ? value : 0;
    }
}

cw_status cw_radial_functions_new(const cw_basis *basis, cw_multipole_kind kind, cw_pool *pool,
                                  cw_radial_functions *functions, cw_error *error) {
    const size_t count = (size_t)basis->lmax + 1;
    double complex x = basis->medium.k * basis->radius, inverse_x = cw_reciprocal(x);
    *functions = (cw_radial_functions){.basis = basis, .kind = kind};
    CW_ALLOCATE(pool, functions->value, 3 * count, error);
    functions->slope = functions->value + count;
    functions->ratio = functions->slope + count;
    if (kind == CW_OUTGOING) {
        functions->ratio[0] = I;
        for (int l = 1; l <= basis->lmax; l++)
            functions->ratio[l] = next_ratio(functions->ratio[l - 1], l, inverse_x);
        return CW_OK;
    }
    CW_ALLOCATE(pool, functions->on_sphere, 2 * count, error);
    functions->scratch = functions->on_sphere + count;
    cw_spherical_waves(basis->lmax, x, functions->on_sphere);
    return CW_OK;
}

/* The recurrence h_l = (2 l - 1) / x h_(l-1) - h_(l-2), divided by h_l(k R). */
static void outgoing_at(cw_radial_functions *f, double r) {
    const cw_basis *basis = f->basis;
    double complex value = basis->radius / r * cexp(I * basis->medium.k * (r - basis->radius));
    double complex below = I * value; /* h_(l-1)(k r) / h_l(k R) */
    for (int l = 1; l <= basis->lmax; l++) {
        double complex next = ((2.0 * l - 1) * f->inverse_x * value - below) * f->ratio[l];
        below = value * f->ratio[l];
        value = next;
        if (cw_size_of(value) < 1e-250) value = below = 0; /* before slow subnormal numbers */
        f->value[l] = value;
        f->slope[l] = below - l * f->inverse_x * value;
    }
}

static void regular_at(cw_radial_functions *f, double r) {
    const cw_basis *basis = f->basis;
    double complex factor = f->inverse_x * cw_reciprocal(basis->medium.k * basis->radius);
    cw_spherical_waves(basis->lmax, basis->medium.k * r, f->scratch);
    for (int l = 1; l <= basis->lmax; l++) {
        double exponent = f->on_sphere[l].exponent - f->scratch[l].exponent;
        double complex weight = exponent < -900 ? 0 : cw_scale(factor * f->on_sphere[l].xi, exponent);
        f->value[l] = weight * f->scratch[l].psi;
        f->slope[l] = weight * f->scratch[l].psi_slope;
    }
}

void cw_radial_functions_at(cw_radial_functions *functions, double r) {
    const cw_basis *basis = functions->basis;
    r = fmax(r, CENTRE * fmin(basis->radius, 1 / cw_size_of(basis->medium.k)));
    functions->inverse_x = cw_reciprocal(basis->medium.k * r);
    (functions->kind == CW_OUTGOING ? outgoing_at : regular_at)(functions, r);
}

/* With beta = l (l + 1): M = (i / sqrt beta) z Phi, and N = (i / sqrt beta) (beta z Y r + (x z)' Psi) / x. */
cw_status cw_multipole_profiles(const cw_basis *basis, cw_multipole_kind kind, size_t count,
                                const double *radii, cw_mode_profile *profiles, cw_error *error) {
    CW_SCRATCH(scratch);
    cw_radial_functions f;
    CW_TRY(cw_radial_functions_new(basis, kind, &scratch, &f, error));
    const double complex admittance = basis->medium.admittance;
    for (size_t i = 0; i < count; i++) {
        cw_radial_functions_at(&f, radii[i]);
        for (int l = 1; l <= basis->lmax; l++) {
            double root = sqrt(l * (l + 1.0));
            double complex radial = root * f.value[l] * f.inverse_x;
            double complex psi = f.slope[l] * (1 / root), phi = f.value[l] * (1 / root);
            *profiles++ = (cw_mode_profile){I * radial, I * psi, admittance * phi};
            *profiles++ = (cw_mode_profile){admittance * radial, admittance * psi, I * phi};
        }
    }
    return CW_OK;
}

/* For m > 0, Y_lm = (-1)^m (cosine + i sine) / sqrt 2 and Y_l,-m = (cosine - i sine) / sqrt 2. */
static void change_harmonics(int lmax, bool to_real, const double complex *from, double complex *to) {
    const double half = sqrt(0.5);
    for (int l = 1; l <= lmax; l++)
        for (int p = 0; p < 2; p++) {
            to[cw_multipole_index(l, 0, p)] = from[cw_multipole_index(l, 0, p)];
            for (int m = 1; m <= l; m++) {
                size_t up = cw_multipole_index(l, m, p), down = cw_multipole_index(l, -m, p);
                double sign = m % 2 ? -1 : 1;
                double complex a = half * from[up], b = half * from[down];
                to[up] = to_real ? sign * a + b : sign * (a - I * b);
                to[down] = to_real ? I * (sign * a - b) : a + I * b;
            }
        }
}

void cw_multipoles_to_real(int lmax, const double complex *coefficients, double complex *real) {
    change_harmonics(lmax, true, coefficients, real);
}

void cw_multipoles_from_real(int lmax, const double complex *real, double complex *coefficients) {
    change_harmonics(lmax, false, real, coefficients);
}
