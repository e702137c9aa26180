/* With the Riccati-Bessel functions psi and xi, x = k R outside and y inside, and rho the ratio of the
 * admittances, an incident psi_l(k r) / (k r) causes (Bohren and Huffman, chapter 4)
 *
 *     outside   -(p psi'(x) - q psi(x)) / (p xi'(x) - q xi(x))   times xi_l(k r) / (k r),
 *     inside    i (y / x) / (p xi'(x) - q xi(x))                 times psi_l(y r / R) / (y r / R),
 *
 * where (p, q) is (rho psi(y), psi'(y)) for the electric family and (psi(y), rho psi'(y)) for the magnetic
 * one. */
#include "simulation/bromwich/large_sphere.h"

#include "base/parallel.h"
#include "numerics/lanes.h"
#include "numerics/spherical_waves.h"
#include "numerics/vector.h"
#include "simulation/bromwich/tuning.h"

#include <string.h>

struct cw_large_sphere {
    const cw_contour *contour;
    cw_vector_choice vector;
    double radius, delay;
    double eps[2], mu[2]; /* inside, outside */
    int lmax, signal_count;
    double largest_gain;       /* bounds the field that a frequency of weighted amplitude 1 makes */
    cw_mode *modes;            /* [cw_degree_index][signal] */
    double complex *phases;    /* likewise: the incident coefficients are the mode's pattern times this */
    int *degrees;              /* by frequency: the highest that the wave has on the sphere */
    double complex *responses; /* [frequency][inside, outside][cw_degree_index] */
};

static double or_one(double value) {
    return value != 0 ? value : 1;
}

static bool is_constant(const cw_response *response) {
    return response->pole_count == 0 && !response->harmonic && !response->radial.call &&
           !response->tangential.call && response->radial.value == response->tangential.value &&
           response->radial.value >= 0;
}

bool cw_is_large_sphere(const cw_scene *scene) {
    const cw_geometry *geometry = &scene->geometry;
    if (geometry->shell_count != 1 || !geometry->shells || scene->incident_count != 1 || !scene->incident)
        return false;
    const cw_medium *medium = &geometry->shells->medium;
    const cw_wave *wave = scene->incident;
    const bool automatic = scene->mesh.kind == CW_MESH_AUTO && !scene->mesh.degree &&
                           scene->stepper.kind == CW_STEPPER_RADAU && scene->stepper.dt == 0 &&
                           !scene->stepper.stages && scene->interface_radius == 0 && !scene->lmax;
    const bool alone = !scene->source_count && !scene->initial_E.call && !scene->initial_H.call;
    const bool plane = wave->kind == CW_WAVE_PLANES && wave->plane_count == 1 && !wave->gate.call &&
                       wave->gate.value == 0 &&
                       (wave->signal.kind == CW_SIGNAL_GAUSSIAN || wave->signal.kind == CW_SIGNAL_CONTINUOUS);
    const bool clear = geometry->shells->inner == 0 && medium->kind == CW_MEDIUM_GENERAL &&
                       is_constant(&medium->eps) && is_constant(&medium->mu);
    const double outside = sqrt(or_one(geometry->background_eps) * or_one(geometry->background_mu));
    const double inside = sqrt(or_one(medium->eps.radial.value) * or_one(medium->mu.radial.value));
    return cw_geometry_is_concentric(geometry) && automatic && alone && plane && clear && inside >= outside &&
           inside <= CW_LARGE_SPHERE_CONTRAST * outside &&
           wave->signal.omega * outside * geometry->shells->outer >= CW_LARGE_SPHERE_SIZE;
}

/* ---- The solutions ---- */

static double complex wavenumber(const cw_large_sphere *self, size_t frequency, bool outside) {
    return self->contour->frequencies[frequency].omega * sqrt(self->eps[outside] * self->mu[outside]);
}

/* psi_l(z) is below 1e-13 from here on. */
static int last_degree(double size) {
    return (int)(size + 10 * cbrt(size)) + 6;
}

/* A real plane wave's coefficients of j_l in real harmonics share one phase within each degree and family. */
static cw_status find_patterns(cw_large_sphere *self, const cw_plane_wave *plane, int signal, cw_pool *pool,
                               cw_error *error) {
    CW_SCRATCH(scratch);
    const cw_basis basis = {.radius = self->lmax, .medium = cw_uniform_at(1, 1, 1), .lmax = self->lmax};
    cw_plane_phasor phasor;
    double complex *coefficients, *inverse;
    double *pattern;
    for (int c = 0; c < 3; c++) {
        phasor.direction[c] = plane->direction[c] / cw_norm(plane->direction);
        phasor.amplitude[c] = (signal == 0 ? plane->amplitude : plane->quadrature)[c];
    }
    CW_ALLOCATE(&scratch, coefficients, cw_multipole_count(self->lmax), error);
    CW_ALLOCATE(&scratch, inverse, self->lmax + 1, error);
    CW_ALLOCATE(pool, pattern, cw_multipole_count(self->lmax), error);
    CW_TRY(cw_multipoles_of_planes(&basis, 1, &phasor, coefficients, error));
    cw_multipoles_to_real(self->lmax, coefficients, coefficients);
    cw_basis_inverse_hankel(&basis, inverse);
    for (int index = 0; index < 2 * self->lmax; index++) {
        const int l = index / 2 + 1, family = index % 2;
        double complex largest = 0;
        for (int m = -l; m <= l; m++) {
            const double complex value = coefficients[cw_multipole_index(l, m, family)];
            if (cw_size_of(value) > cw_size_of(largest)) largest = value;
        }
        const double complex phase = largest != 0 ? largest / cabs(largest) : 1;
        for (int m = -l; m <= l; m++)
            pattern[l + m] = creal(coefficients[cw_multipole_index(l, m, family)] * conj(phase));
        self->modes[index * self->signal_count + signal] = (cw_mode){l, (cw_family)family, pattern, 0};
        self->phases[index * self->signal_count + signal] = phase / inverse[l];
        pattern += 2 * l + 1;
    }
    return CW_OK;
}

static cw_status respond(void *context, size_t frequency, int thread, cw_error *error) {
    (void)thread;
    CW_SCRATCH(scratch);
    const cw_large_sphere *self = context;
    const double complex x = wavenumber(self, frequency, true) * self->radius,
                         y = wavenumber(self, frequency, false) * self->radius;
    const double rho = sqrt(self->eps[0] / self->mu[0] * self->mu[1] / self->eps[1]);
    const int lmax = self->degrees[frequency] = (int)fmin(last_degree(cabs(x)), self->lmax);
    double complex *inside = self->responses + frequency * 4 * (size_t)self->lmax,
                   *outside = inside + 2 * (size_t)self->lmax;
    cw_spherical_wave *at_x, *at_y;
    CW_ALLOCATE(&scratch, at_x, lmax + 1, error);
    CW_ALLOCATE(&scratch, at_y, lmax + 1, error);
    cw_spherical_waves(lmax, x, at_x);
    cw_spherical_waves(lmax, y, at_y);
    for (int index = 0; index < 2 * lmax; index++) {
        const cw_spherical_wave *out = &at_x[index / 2 + 1], *in = &at_y[index / 2 + 1];
        const double complex p = index % 2 == CW_ELECTRIC ? rho * in->psi : in->psi;
        const double complex q = index % 2 == CW_ELECTRIC ? in->psi_slope : rho * in->psi_slope;
        const double complex inverse = cw_reciprocal(p * out->xi_slope - q * out->xi);
        outside[index] = cw_scale((q * out->psi - p * out->psi_slope) * inverse, -2 * out->exponent);
        inside[index] = cw_scale(I * y / x * inverse, in->exponent - out->exponent);
    }
    return CW_OK;
}

cw_status cw_large_sphere_new(const cw_scene *scene, const cw_contour *contour, cw_vector_choice vector,
                              cw_pool *pool, const cw_large_sphere **sphere, cw_info *info, cw_error *error) {
    const cw_shell *shell = scene->geometry.shells;
    const cw_plane_wave *plane = scene->incident->planes;
    cw_large_sphere *self;
    CW_ALLOCATE(pool, self, 1, error);
    *self =
        (cw_large_sphere){contour,
                          vector,
                          shell->outer,
                          plane->delay,
                          {or_one(shell->medium.eps.radial.value), or_one(scene->geometry.background_eps)},
                          {or_one(shell->medium.mu.radial.value), or_one(scene->geometry.background_mu)},
                          .signal_count = cw_norm(plane->quadrature) > 0 ? 2 : 1};
    /* A degree that is left out at all frequencies needs only the tolerance, which the top of the band is
     * below. */
    for (size_t f = 0; f < contour->count; f++) {
        const double level = CW_BAND_SHARE * scene->tolerance / fmax(contour->frequencies[f].weight, 1e-300);
        const int degree =
            level < 1 ? cw_multipole_degree(cabs(wavenumber(self, f, true)) * self->radius, level) : 1;
        if (degree > self->lmax) self->lmax = degree;
    }
    /* A focus is no stronger than the square root of the number of modes, and the wave is strongest upstream.
     */
    self->largest_gain = self->lmax * (cw_norm(plane->amplitude) + cw_norm(plane->quadrature)) *
                         exp(cimag(wavenumber(self, 0, true)) * self->radius);
    const size_t degrees = 2 * (size_t)self->lmax;
    info->lmax = self->lmax;
    info->unknowns = degrees;
    info->bytes = (2.0 * (double)(contour->count * degrees) + (double)cw_multipole_count(self->lmax)) *
                  sizeof(double complex);
    if (info->bytes > CW_MAX_BYTES)
        return CW_FAIL(
            error, CW_LIMIT,
            "the solutions at %zu frequencies need more than the limit of %g GB; shorten 'duration'",
            contour->count, CW_MAX_BYTES / 1e9);
    CW_ALLOCATE(pool, self->modes, degrees * (size_t)self->signal_count, error);
    CW_ALLOCATE(pool, self->phases, degrees * (size_t)self->signal_count, error);
    CW_ALLOCATE(pool, self->degrees, contour->count, error);
    CW_ALLOCATE(pool, self->responses, contour->count * 2 * degrees, error);
    for (int signal = 0; signal < self->signal_count; signal++)
        CW_TRY(find_patterns(self, plane, signal, pool, error));
    *sphere = self;
    return cw_parallel(scene->threads, contour->count, respond, self, error);
}

/* ---- The sum at some radii ---- */

enum { VECTORS = CW_RADII / CW_LANES };

/* With u the Riccati-Bessel function at k r, and c the weighted coefficients of the poloidal family, the real
 * parts of the sums over frequencies of c u_l / k^2 and of c u_(l-1) / k; and with those of the toroidal
 * family, of c u_l / k. */
typedef struct {
    cw_lanes value[VECTORS], below[VECTORS], toroidal[VECTORS];
} degree_sums;

typedef struct {
    const cw_large_sphere *sphere;
    const double complex *weights;
    bool outside;
} sum_owner;

typedef struct {
    const sum_owner *owner;
    cw_family poloidal;
    int signal, vectors;   /* that hold the radii asked for */
    double complex factor; /* from z_l to the field (harmonics/multipoles.h) */
    double negligible;     /* a frequency's weighted amplitude */
    double radii[CW_RADII];
    double complex (*coefficients)[3]; /* of one frequency, by degree from 1, in the order of the sums */
    degree_sums *sums;                 /* by degree, from 1 */
} summing;

/* The recurrence u_(l-1) + u_(l+1) = (2 l + 1) u_l / z at two vectors of radii, which fill the registers. */
typedef struct {
    cw_complex_lanes inverse[2], now[2],
        before[2]; /* 1 / z; u_l; the function that the recurrence came from */
} recurrence;

/* A product without C's care for infinities, which would call a library function. */
static inline double complex times(double complex a, double complex b) {
    return CMPLX(creal(a) * creal(b) - cimag(a) * cimag(b), creal(a) * cimag(b) + cimag(a) * creal(b));
}

static inline void step(recurrence *r, int l) {
    const double factor = 2 * l + 1;
#pragma GCC unroll 2
    for (int v = 0; v < 2; v++) {
        const cw_lanes re = factor * r->inverse[v].re, im = factor * r->inverse[v].im;
        const cw_complex_lanes now = r->now[v];
        r->now[v].re = re * now.re - r->before[v].re - im * now.im;
        r->now[v].im = re * now.im - r->before[v].im + im * now.re;
        r->before[v] = now;
    }
}

static inline void accumulate(const summing *job, int first, int l, const cw_complex_lanes *value,
                              const cw_complex_lanes *below) {
    const double complex *c = job->coefficients[l];
    degree_sums *sums = &job->sums[l];
#pragma GCC unroll 2
    for (int v = 0; v < 2; v++) {
        sums->value[first + v] =
            sums->value[first + v] + creal(c[0]) * value[v].re - cimag(c[0]) * value[v].im;
        sums->below[first + v] =
            sums->below[first + v] + creal(c[1]) * below[v].re - cimag(c[1]) * below[v].im;
        sums->toroidal[first + v] =
            sums->toroidal[first + v] + creal(c[2]) * value[v].re - cimag(c[2]) * value[v].im;
    }
}

/* xi is stable upwards, from xi_(-1) = exp(i z) and xi_0 = -i exp(i z). */
static inline void add_outgoing(const summing *job, int first, const recurrence *start,
                                const double complex *z, int lmax) {
    recurrence seeded = *start;
    for (int j = 0; j < 2 * CW_LANES; j++) {
        const double complex wave = cexp(CMPLX(-cimag(z[j]), creal(z[j])));
        cw_set_lane(&seeded.before[j / CW_LANES], j % CW_LANES, wave);
        cw_set_lane(&seeded.now[j / CW_LANES], j % CW_LANES, CMPLX(cimag(wave), -creal(wave)));
    }
    recurrence r = seeded;
    for (int l = 1; l <= lmax; l++) {
        step(&r, l - 1);
        accumulate(job, first, l, r.now, r.before);
    }
}

/* Runs from each radius's own starting degree down to u_0 and u_(-1), and adds the degrees up to lmax. */
static inline void descend(const summing *job, int first, recurrence *state, const int *starts,
                           const double complex *seeds, int lmax) {
    recurrence r = *state;
    int l = 0;
    for (int j = 0; j < 2 * CW_LANES; j++) l = starts[j] > l ? starts[j] : l;
    while (l >= 0) {
        cw_complex_lanes added[2] = {0};
        int next = -1;
        for (int j = 0; j < 2 * CW_LANES; j++) {
            if (starts[j] == l) cw_set_lane(&added[j / CW_LANES], j % CW_LANES, seeds[j]);
            if (starts[j] < l && starts[j] > next) next = starts[j];
        }
#pragma GCC unroll 2
        for (int v = 0; v < 2; v++)
            r.now[v] = (cw_complex_lanes){r.now[v].re + added[v].re, r.now[v].im + added[v].im};
        for (; l > next; l--) {
            step(&r, l);
            if (l >= 1 && l <= lmax) accumulate(job, first, l, r.before, r.now);
        }
    }
    *state = r;
}

/* psi is stable downwards from any start (Miller's algorithm). A first pass finds the start that ends in
 * psi_0 = sin z and psi_(-1) = cos z, which costs less than storing the functions. */
static inline void add_regular(const summing *job, int first, const recurrence *start,
                               const double complex *z, int lmax) {
    int starts[2 * CW_LANES];
    double complex seeds[2 * CW_LANES];
    for (int j = 0; j < 2 * CW_LANES; j++) {
        starts[j] = last_degree(creal(z[j]) + cimag(z[j]));
        seeds[j] = 1;
    }
    recurrence end = *start;
    descend(job, first, &end, starts, seeds, 0);
    for (int j = 0; j < 2 * CW_LANES; j++) {
        const double complex zeroth = conj(cw_lane(&end.before[j / CW_LANES], j % CW_LANES)),
                             last = conj(cw_lane(&end.now[j / CW_LANES], j % CW_LANES));
        const double square = creal(times(zeroth, conj(zeroth)) + times(last, conj(last)));
        const double sine = sin(creal(z[j])), cosine = cos(creal(z[j])), grown = expm1(cimag(z[j]));
        const double sinh_im = 0.5 * (grown + grown / (1 + grown)), cosh_im = 1 + grown - sinh_im;
        seeds[j] = (times(CMPLX(sine * cosh_im, cosine * sinh_im), zeroth) +
                    times(CMPLX(cosine * cosh_im, -sine * sinh_im), last)) *
                   (1 / square);
    }
    end = *start;
    descend(job, first, &end, starts, seeds, lmax);
}

static inline void weigh_coefficients(const summing *job, size_t frequency, double complex weight,
                                      double complex inverse_k, int lmax) {
    const cw_large_sphere *sphere = job->owner->sphere;
    const double complex *responses =
        sphere->responses + (2 * frequency + job->owner->outside) * 2 * (size_t)sphere->lmax;
    for (int l = 1; l <= lmax; l++) {
        for (int i = 0; i < 2; i++) {
            const size_t index = cw_degree_index(l, (int)job->poloidal ^ i);
            const double complex phase =
                sphere->phases[index * (size_t)sphere->signal_count + (size_t)job->signal];
            job->coefficients[l][1 + i] = times(times(responses[index], weight), phase);
        }
        job->coefficients[l][0] = times(job->coefficients[l][1], inverse_k);
    }
}

static inline void add_frequencies(const summing *job) {
    const cw_large_sphere *sphere = job->owner->sphere;
    const bool outside = job->owner->outside;
    double farthest = 0;
    for (int j = 0; j < CW_RADII; j++) farthest = fmax(farthest, job->radii[j]);
    for (size_t f = 0; f < sphere->contour->count; f++) {
        const cw_cluster_frequency *frequency = &sphere->contour->frequencies[f];
        const double complex k = wavenumber(sphere, f, outside), inverse_k = 1 / k;
        const double complex weight = job->owner->weights[f] * frequency->drive.signals[0][job->signal] *
                                      cexp(I * frequency->omega * sphere->delay);
        if (cabs(weight) < job->negligible) continue;
        const int reached = outside ? sphere->lmax : last_degree((creal(k) + cimag(k)) * farthest);
        const int lmax = reached < sphere->degrees[f] ? reached : sphere->degrees[f];
        weigh_coefficients(job, f, job->factor * weight * inverse_k, inverse_k, lmax);
        for (int first = 0; first < job->vectors; first += 2) {
            recurrence r = {0};
            double complex z[2 * CW_LANES];
            for (int j = 0; j < 2 * CW_LANES; j++) {
                z[j] = k * job->radii[first * CW_LANES + j];
                cw_set_lane(&r.inverse[j / CW_LANES], j % CW_LANES,
                            inverse_k * (1 / job->radii[first * CW_LANES + j]));
            }
            if (outside)
                add_outgoing(job, first, &r, z, lmax);
            else
                add_regular(job, first, &r, z, lmax);
        }
    }
}

CW_DISPATCH(dispatch_frequencies, add_frequencies, const summing *)

/* Nearer the centre than this part of the shortest wavelength, a field is that at the centre to ten digits.
 */
static const double CENTRE = 1e-11;

static cw_status profiles(const cw_multipole_sum *sum, const cw_field_choice *choice, size_t panel, int count,
                          const double *radii, cw_mode_profiles *made, cw_error *error) {
    (void)panel;
    CW_SCRATCH(scratch);
    const sum_owner *owner = sum->owner;
    const cw_large_sphere *sphere = owner->sphere;
    if (owner->weights[0] == 0) return CW_OK;
    const bool electric = cw_is_poloidal(CW_TM, choice->field);
    const double eps = sphere->eps[owner->outside], mu = sphere->mu[owner->outside];
    const double density = choice->field == CW_FIELD_D ? eps : choice->field == CW_FIELD_B ? mu : 1;
    const double complex factor = density * (electric ? I : sqrt(eps / mu));
    summing job = {owner, electric ? CW_TM : CW_TE, .vectors = (count + CW_LANES - 1) / CW_LANES,
                   .factor = factor,
                   .negligible = choice->max_error /
                                 (cabs(factor) * sphere->largest_gain * (double)sphere->contour->count)};
    const double least = CENTRE / cabs(wavenumber(sphere, sphere->contour->count - 1, false));
    for (int j = 0; j < CW_RADII; j++) job.radii[j] = fmax(least, radii[j < count ? j : count - 1]);
    CW_ALLOCATE(&scratch, job.coefficients, sphere->lmax + 1, error);
    CW_ALLOCATE(&scratch, job.sums, sphere->lmax + 1, error);
    for (; job.signal < sphere->signal_count; job.signal++) {
        memset(job.sums, 0, (size_t)(sphere->lmax + 1) * sizeof *job.sums);
        dispatch_frequencies(sphere->vector, &job);
        for (int l = 1; l <= sphere->lmax; l++) {
            const degree_sums *sums = &job.sums[l];
            const double root = sqrt(l * (l + 1.0));
            cw_mode_profiles *first = made + job.signal;
            cw_mode_profiles *poloidal =
                first + cw_degree_index(l, (int)job.poloidal) * (size_t)sphere->signal_count;
            cw_mode_profiles *toroidal =
                first + cw_degree_index(l, (int)job.poloidal ^ 1) * (size_t)sphere->signal_count;
            for (int j = 0; j < count; j++) {
                const double inverse = 1 / job.radii[j],
                             value = sums->value[j / CW_LANES][j % CW_LANES] * inverse;
                poloidal->radial[j] = root * value * inverse;
                poloidal->tangential[j] = (sums->below[j / CW_LANES][j % CW_LANES] - l * value) * inverse /
                                          root; /* u' = u_(l-1) - l u / z */
                toroidal->tangential[j] = sums->toroidal[j / CW_LANES][j % CW_LANES] * inverse / root;
            }
        }
    }
    return CW_OK;
}

cw_status cw_large_sphere_sum(const cw_large_sphere *sphere, const double complex *weights, bool outside,
                              cw_pool *pool, cw_multipole_sum *sum, cw_error *error) {
    const double phase = cabs(wavenumber(sphere, sphere->contour->count / 2, false)) * sphere->radius;
    const size_t panels = outside ? 1 : (size_t)ceil(phase / CW_LARGE_SPHERE_PANEL);
    sum_owner *owner;
    double *edges;
    CW_ALLOCATE(pool, owner, 1, error);
    CW_ALLOCATE(pool, edges, panels + 1, error);
    *owner = (sum_owner){sphere, weights, outside};
    for (size_t i = 0; i <= panels; i++)
        edges[i] = !outside ? sphere->radius * ((double)i / (double)panels)
                   : i == 0 ? sphere->radius
                            : INFINITY;
    *sum = (cw_multipole_sum){.mode_count = 2 * (size_t)sphere->lmax * (size_t)sphere->signal_count,
                              .modes = sphere->modes,
                              .panel_count = panels,
                              .edges = edges,
                              .profiles = profiles,
                              .owner = owner};
    return CW_OK;
}
