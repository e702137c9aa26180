/* The flux of the stress tensor is the same through all spheres round the body, so it is taken far away. Let
 * p be the coefficients of h_l and a those of j_l, and <x|O|y> the integral of conj(F_x) O F_y over all
 * directions n, with F the far field of coefficients of h_l. Then
 *
 *     force = -(eps / 2) Re <p|n|p + a>,       torque = -(admittance / (2 omega)) Re <p|J|p + a>.
 *
 * J is the angular momentum, whose matrix is that of the Y_lm. Within one degree n is the helicity times
 * J / (l (l + 1)). From degree l to l + 1 it is its matrix for the Y_lm times sqrt(l (l + 2)) / (l + 1). */
#include "harmonics/momentum.h"

#include "numerics/spherical_waves.h"

typedef struct {
    double complex raised, lowered, along; /* the components x + i y, x - i y and z */
    double terms;
} element;

static int highest_order(const cw_exchange *e, int degree) {
    return e->aligned ? 1 : degree;
}

static double complex coefficient(const cw_exchange *e, const double complex *all, int l, int m, int p) {
    if (m < -highest_order(e, l) || m > highest_order(e, l)) return 0;
    return all[e->aligned ? 3 * cw_degree_index(l, p) + (size_t)(m + 1) : cw_multipole_index(l, m, p)];
}

static void add_terms(element *sum, double complex raised, double complex lowered, double complex along) {
    sum->raised += raised;
    sum->lowered += lowered;
    sum->along += along;
    sum->terms += cw_size_of(raised) + cw_size_of(lowered) + cw_size_of(along);
}

/* factor conj(x) J y, for one polarization of each. */
static void add_within(const cw_exchange *e, int l, const double complex *x, int of_x,
                       const double complex *y, int of_y, double complex factor, element *sum) {
    for (int m = -highest_order(e, l); m <= highest_order(e, l); m++) {
        const double complex right = factor * coefficient(e, y, l, m, of_y);
        add_terms(sum, sqrt((l - m) * (l + m + 1.0)) * conj(coefficient(e, x, l, m + 1, of_x)) * right,
                  sqrt((l + m) * (l - m + 1.0)) * conj(coefficient(e, x, l, m - 1, of_x)) * right,
                  m * conj(coefficient(e, x, l, m, of_x)) * right);
    }
}

/* factor conj(x of degree l + 1) n (y of degree l). The far fields' phases (-i)^l leave a factor i. */
static void add_between(const cw_exchange *e, int l, const double complex *x, const double complex *y,
                        double complex factor, element *sum) {
    factor *= I * sqrt(l * (l + 2.0) / ((2.0 * l + 1) * (2.0 * l + 3))) / (l + 1);
    for (int m = -highest_order(e, l); m <= highest_order(e, l); m++)
        for (int p = 0; p < 2; p++) {
            const double complex right = factor * coefficient(e, y, l, m, p);
            add_terms(sum,
                      -sqrt((l + m + 1.0) * (l + m + 2.0)) * conj(coefficient(e, x, l + 1, m + 1, p)) * right,
                      sqrt((l - m + 1.0) * (l - m + 2.0)) * conj(coefficient(e, x, l + 1, m - 1, p)) * right,
                      sqrt((l - m + 1.0) * (l + m + 1.0)) * conj(coefficient(e, x, l + 1, m, p)) * right);
        }
}

static void add_vector(const element *e, double factor, double vector[3]) {
    vector[0] += factor * creal(e->raised + e->lowered) / 2;
    vector[1] += factor * cimag(e->raised - e->lowered) / 2;
    vector[2] += factor * creal(e->along);
}

/* The scaled coefficients are p h_l and a / h_l, so conj(p) a has the factor h / conj(h), which is finite. */
cw_status cw_momentum_add(const cw_exchange *e, double weight, cw_momentum *sum, cw_error *error) {
    CW_SCRATCH(scratch);
    const cw_uniform *medium = &e->basis.medium;
    const double complex *a = e->arriving, *p = e->leaving;
    const double k = creal(medium->k), x = k * e->basis.radius;
    const double power = creal(medium->admittance) / (2 * k * k); /* of a coefficient p = 1 */
    const double push = power * k / creal(medium->omega);
    cw_spherical_wave *waves;
    CW_ALLOCATE(&scratch, waves, e->basis.lmax + 1, error);
    cw_spherical_waves(e->basis.lmax, x, waves);
    element force = {0}, torque = {0};
    for (int l = 1; l < e->basis.lmax; l++) {
        const cw_spherical_wave *w = &waves[l], *next = w + 1;
        const double complex inverse = cw_scale(x / w->xi, -w->exponent), turn = w->xi / conj(w->xi);
        const double complex growth = cw_scale(next->xi / w->xi, next->exponent - w->exponent);
        const double square = cw_abs_squared(inverse), beta = l * (l + 1.0);
        for (int pol = 0; pol < 2; pol++) {
            for (int m = -highest_order(e, l); m <= highest_order(e, l); m++) {
                const double scattered = square * cw_abs_squared(coefficient(e, p, l, m, pol));
                sum->scattered_force += weight * push * scattered;
                if (e->one_plane)
                    force.along -= scattered + creal(e->absorption[cw_degree_index(l, pol)]) / power *
                                                   cw_abs_squared(coefficient(e, a, l, m, pol));
            }
            add_within(e, l, p, pol, p, !pol, square / beta, &force);
            if (!e->one_plane) add_within(e, l, p, pol, a, !pol, turn / beta, &force);
            if (e->absorption) {
                add_within(e, l, a, pol, a, pol, -creal(e->absorption[cw_degree_index(l, pol)]) / power,
                           &torque);
            } else {
                add_within(e, l, p, pol, p, pol, square, &torque);
                add_within(e, l, p, pol, a, pol, turn, &torque);
            }
        }
        if (!e->one_plane) add_between(e, l, a, p, conj(turn * growth), &force);
        if (l + 1 == e->basis.lmax) break;
        add_between(e, l, p, p, 2 * square / conj(growth), &force);
        if (!e->one_plane) add_between(e, l, p, a, turn / conj(growth), &force);
    }
    sum->force_terms += push * force.terms;
    add_vector(&force, -weight * push, sum->force);
    add_vector(&torque, -weight * power / creal(medium->omega), sum->torque);
    return CW_OK;
}
