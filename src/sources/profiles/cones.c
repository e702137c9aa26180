/* Plane waves that stand for an angular spectrum A(theta, phi), which may have edges.
 *
 * In the ball, exp(i k n . x) times the unit vectors of theta and phi is a polynomial of some degree P in
 * theta, and of some order N in exp(i phi). So only these moments of A count:
 *
 *     moment(j, m) = integral of A P_j(x(theta)) exp(-i m phi) dtheta dphi,    j <= P, |m| <= N.
 *
 * They make a smooth spectrum with the same field, which Gauss cones of evenly spaced plane waves then
 * integrate exactly. A spectrum that is smooth itself has fewer moments, and needs as few as a quarter of the
 * plane waves. */
#include "sources/profiles/cones.h"

#include "numerics/quadrature.h"
#include "numerics/sort.h"
#include "numerics/vector.h"
#include "signals/signal.h"
#include "sources/profiles/cubature.h"
#include "sources/tuning.h"

#include <cblas.h>
#include <stdlib.h>
#include <string.h>

enum { BATCH = 64 }; /* polar angles in one matrix product */

typedef struct {
    const cw_wave *wave;
    const cw_wave_needs *needs;
    cw_frame frame;
    double angles[2], rates[2];
    double aperture; /* of a lens: the sine of its greatest angle */
    bool pixels;     /* its pupil is integrated along a and b, not on rings */
    int degree, order;
    size_t row;                      /* of moments: [order from -N][polar, azimuthal] */
    double complex *moments, *rings; /* [degree][row], and the same sums at each polar angle of a batch */
    double *legendre, theta;         /* [angle of the batch][degree]; the last angle */
    size_t ring_count;
    double level; /* of the moments and amplitudes that are negligible */
} spectrum;

cw_status cw_cones_angle(const cw_wave *wave, double index, double *angle, cw_error *error) {
    cw_frame frame;
    CW_TRY(cw_frame_new(wave, &frame, error));
    *angle = wave->kind == CW_WAVE_LENS ? asin(fmin(1, wave->na / index)) : wave->angles[1];
    if (wave->kind == CW_WAVE_LENS && !(wave->na > 1e-30 && wave->na <= index * (1 + 1e-9)))
        return CW_FAIL(error, CW_INVALID,
                       "a lens's 'na' must be from 1e-30 to the background's refractive index, %g, not %g",
                       index, wave->na);
    if (wave->kind == CW_WAVE_CONES &&
        !(wave->angles[0] >= 0 && wave->angles[0] <= *angle && *angle <= CW_PI))
        return CW_FAIL(error, CW_INVALID, "a wave's 'angles' must ascend, from 0 to pi");
    return CW_OK;
}

/* ---- Moments ---- */

/* The lens's weight is da db / (pi sqrt(cos theta)), and its point (a, b) sends a wave towards -(a, b). */
static double place(const void *context, double s, double t, double point[2]) {
    const spectrum *a = context;
    point[0] = s;
    point[1] = t;
    if (a->wave->kind == CW_WAVE_CONES) return 1;
    if (a->pixels) {
        point[0] = t;
        point[1] = sin(s);
        const double square = a->aperture * a->aperture * (t * t + point[1] * point[1]);
        return cos(s) / (CW_PI * sqrt(sqrt(fmax(1e-16, 1 - square))));
    }
    const double rho = sin(s) / a->aperture;
    point[0] = -rho * cos(t);
    point[1] = -rho * sin(t);
    return rho * sqrt(cos(s)) / (CW_PI * a->aperture);
}

static void flush(spectrum *a) {
    if (a->ring_count)
        cblas_dgemm(CblasRowMajor, CblasTrans, CblasNoTrans, a->degree + 1, 2 * (int)a->row,
                    (int)a->ring_count, 1, a->legendre, a->degree + 1, (const double *)a->rings,
                    2 * (int)a->row, 1, (double *)a->moments, 2 * (int)a->row);
    memset(a->rings, 0, a->ring_count * a->row * sizeof *a->rings);
    a->ring_count = 0;
}

static void add_node(spectrum *a, const double *node) {
    const double *values = node + CW_NODE_VALUES, rho = hypot(node[CW_NODE_A], node[CW_NODE_B]);
    const double theta = a->pixels ? asin(fmin(1, a->aperture * rho)) : node[CW_NODE_S];
    const double phi = a->pixels ? atan2(-node[CW_NODE_B], -node[CW_NODE_A]) : node[CW_NODE_T];
    if (a->ring_count == 0 || theta != a->theta) {
        if (a->ring_count == BATCH) flush(a);
        const double range = a->angles[1] - a->angles[0];
        cw_legendre(a->degree + 1, range > 0 ? 2 * (theta - a->angles[0]) / range - 1 : 0,
                    a->legendre + a->ring_count++ * (size_t)(a->degree + 1));
        a->theta = theta;
    }
    const double x = cos(phi), y = sin(phi), weight = node[CW_NODE_WEIGHT];
    double parts[CW_PROFILE_WIDTH];
    for (int i = 0; i < 2; i++) {
        const bool lens = a->wave->kind == CW_WAVE_LENS;
        parts[i] = weight * (lens ? x * values[i] + y * values[2 + i] : values[i]);
        parts[2 + i] = weight * (lens ? x * values[2 + i] - y * values[i] : values[2 + i]);
    }
    const double times_i[CW_PROFILE_WIDTH] = {-parts[1], parts[0], -parts[3], parts[2]};
    double *sums = (double *)(a->rings + (a->ring_count - 1) * a->row), cosine = cos(a->order * phi),
           sine = sin(a->order * phi);
    for (int m = -a->order; m <= a->order; m++, sums += CW_PROFILE_WIDTH) {
        for (int i = 0; i < CW_PROFILE_WIDTH; i++) sums[i] += cosine * parts[i] + sine * times_i[i];
        const double turned = cosine * x + sine * y;
        sine = sine * x - cosine * y;
        cosine = turned;
    }
}

static void add_nodes(void *context, size_t count, const double *nodes) {
    spectrum *a = context;
    if (count == 0) {
        flush(a);
        memset(a->moments, 0, (size_t)(a->degree + 1) * a->row * sizeof *a->moments);
    }
    for (size_t i = 0; i < count; i++, nodes += CW_NODE_VALUES + CW_PROFILE_WIDTH)
        if (cw_largest(CW_PROFILE_WIDTH, nodes + CW_NODE_VALUES) > 0) add_node(a, nodes);
}

/* Rows lie at b = sin(s). A row's integral has a kink where the pupil's rim crosses an edge in a. */
static cw_status follow_pixels(const spectrum *a, cw_pool *pool, cw_cubature_request *request,
                               cw_error *error) {
    const cw_wave_profile *profile = &a->wave->profile;
    double *rows, *columns;
    size_t count = 0;
    CW_ALLOCATE(pool, rows, 2 * profile->edge_counts[0] + profile->edge_counts[1], error);
    CW_ALLOCATE(pool, columns, profile->edge_counts[0], error);
    for (size_t i = 0; i < profile->edge_counts[1]; i++)
        rows[count++] = asin(fmax(-1, fmin(1, profile->edges[1][i])));
    for (size_t i = 0; i < profile->edge_counts[0]; i++, count += 2) {
        columns[i] = fmax(-1, fmin(1, profile->edges[0][i]));
        rows[count] = acos(fabs(columns[i]));
        rows[count + 1] = -rows[count];
    }
    /* Towards the rim, theta changes faster than the radius does. */
    const double stretch = fmin(a->aperture / cos(a->angles[1]), 3),
                 wavenumber = (request->wavenumber[0] + 3) * stretch;
    const cw_cubature_request disc = {.low = {-CW_PI / 2, -1}, .high = {CW_PI / 2, 1}};
    memcpy(request->low, disc.low, sizeof disc.low);
    memcpy(request->high, disc.high, sizeof disc.high);
    request->disc = true;
    request->wavenumber[0] = request->wavenumber[1] = wavenumber;
    request->edge_counts[0] = cw_sort_unique(rows, count);
    request->edge_counts[1] = cw_sort_unique(columns, profile->edge_counts[0]);
    request->edges[0] = rows;
    request->edges[1] = columns;
    return CW_OK;
}

static cw_status find_moments(spectrum *a, cw_pool *pool, cw_error *error) {
    const cw_wave_needs *needs = a->needs;
    const double range = a->angles[1] - a->angles[0], level = CW_SAMPLING_SHARE * needs->tolerance;
    const double sine = sin(fmin(a->angles[1], CW_PI / 2)), k = needs->index * needs->spectrum->omega_max;
    /* The unit vectors add one radian to each rate, and the phase is a sinusoid of theta, not a line. */
    const cw_spectrum unit = cw_spectrum_line(1);
    a->degree = range > 0 ? cw_order_needed(needs, a->rates[0] * range / 2, level) +
                                cw_spectrum_degree(&unit, range / 2, level)
                          : 0;
    a->order = cw_order_needed(needs, a->rates[1] * sine, level) + 1;
    CW_TRY(cw_check_plane_count(needs, 0.25 * (a->degree + 2.0) * a->order, error));
    a->row = 2 * (2 * (size_t)a->order + 1);
    CW_ALLOCATE(pool, a->moments, (size_t)(a->degree + 1) * a->row, error);
    CW_ALLOCATE(pool, a->rings, BATCH * a->row, error);
    CW_ALLOCATE(pool, a->legendre, BATCH * (size_t)(a->degree + 1), error);
    cw_cubature_request request = {
        .profile = a->wave->profile.function,
        .time_count = 1,
        .times = (const double[]){0},
        .low = {a->angles[0], 0},
        .high = {a->angles[1], 2 * CW_PI},
        .wavenumber = {a->pixels ? k * a->rates[0] : fmax(k * a->rates[0] + 1, 2 * a->degree / range),
                       a->order},
        .accuracy = CW_CUBATURE_SHARE * needs->tolerance,
        .name = a->wave->kind == CW_WAVE_LENS ? "pupil" : "profile",
        .observer = needs->observer,
        .place = place,
        .add = add_nodes,
        .context = a};
    if (range == 0) request.wavenumber[0] = 1;
    if (a->pixels) CW_TRY(follow_pixels(a, pool, &request, error));
    cw_cubature found;
    CW_TRY(cw_cubature_run(&request, &found, error));
    flush(a);
    a->level = level * found.mass;
    return CW_OK;
}

/* ---- Plane waves ---- */

typedef struct {
    double theta;
    int order, count;     /* of the moments that count on it, and of its plane waves */
    double complex *sums; /* a row of moments */
} cone;

/* The highest degree and order of the moments that are not negligible. */
static void trim(const spectrum *a, int *degree, int *order) {
    *degree = *order = 0;
    for (int j = 0; j <= a->degree; j++)
        for (int m = -a->order; m <= a->order; m++) {
            const double *moment =
                (const double *)(a->moments + (size_t)j * a->row + 2 * (size_t)(m + a->order));
            if (cw_largest(CW_PROFILE_WIDTH, moment) <= a->level / 3) continue;
            *degree = j;
            if (abs(m) > *order) *order = abs(m);
        }
}

static cw_status lay_cones(const spectrum *a, cw_pool *pool, cone **cones, int *count, double *total,
                           cw_error *error) {
    int degree, order;
    trim(a, &degree, &order);
    *count = (a->degree + degree) / 2 + 1;
    double *nodes, *weights, *legendre;
    CW_ALLOCATE(pool, *cones, *count, error);
    CW_ALLOCATE(pool, nodes, *count, error);
    CW_ALLOCATE(pool, weights, *count, error);
    CW_ALLOCATE(pool, legendre, degree + 1, error);
    cw_gauss(*count, nodes, weights);
    *total = 0;
    for (int i = 0; i < *count; i++) {
        cone *c = &(*cones)[i];
        c->theta = a->angles[0] + (a->angles[1] - a->angles[0]) * (1 + nodes[i]) / 2;
        CW_ALLOCATE(pool, c->sums, a->row, error);
        cw_legendre(degree + 1, nodes[i], legendre);
        for (int j = 0; j <= degree; j++) legendre[j] *= (j + 0.5) * weights[i];
        cblas_dgemv(CblasRowMajor, CblasTrans, degree + 1, 2 * (int)a->row, 1, (const double *)a->moments,
                    2 * (int)a->row, legendre, 1, 0, (double *)c->sums, 1);
        const double size = cblas_dasum(2 * (int)a->row, (const double *)c->sums, 1) * sqrt(*count);
        const int needed =
            cw_order_needed(a->needs, a->rates[1] * sin(c->theta), fmin(0.1, a->level / size)) + 1;
        c->order = order < needed ? order : needed;
        c->count = (needed + c->order + 2) / 2 * 2;
        *total += c->count;
    }
    return cw_check_plane_count(a->needs, *total, error);
}

static void fill_cone(const spectrum *a, const cone *c, double index, cw_plane_wave *planes) {
    const double complex factor = cw_wave_factor(a->wave) / c->count;
    for (int q = 0; q < c->count; q++) {
        const double phi = 2 * CW_PI * q / c->count;
        const double complex step = cexp(I * phi);
        double complex parts[2] = {0};
        for (int m = c->order; m >= -c->order; m--)
            for (size_t i = 0; i < 2; i++)
                parts[i] = parts[i] * step + c->sums[2 * (size_t)(m + a->order) + i];
        const double complex scale = factor * cexp(-I * (c->order * phi));
        double vectors[3][3];
        cw_frame_directions(&a->frame, c->theta, phi, vectors);
        planes[q].delay = a->wave->delay - index * cw_dot(vectors[0], a->wave->position);
        for (int i = 0; i < 3; i++) {
            const double complex amplitude = scale * (parts[0] * vectors[1][i] + parts[1] * vectors[2][i]);
            planes[q].direction[i] = vectors[0][i];
            planes[q].amplitude[i] = creal(amplitude);
            planes[q].quadrature[i] = cimag(amplitude);
        }
    }
}

/* A real spectrum needs no quadrature signal, but rounding leaves it an imaginary part. */
static void keep_real(size_t count, cw_plane_wave *planes) {
    double real = 0, imaginary = 0;
    for (size_t i = 0; i < count; i++) {
        real += cw_largest(3, planes[i].amplitude);
        imaginary += cw_largest(3, planes[i].quadrature);
    }
    for (size_t i = 0; i < count && imaginary < 1e-12 * real; i++)
        memset(planes[i].quadrature, 0, sizeof planes[i].quadrature);
}

cw_status cw_cones_sample(const cw_wave *wave, const cw_wave_needs *needs, double index_in_delays,
                          cw_pool *pool, cw_wave *sum, cw_error *error) {
    CW_SCRATCH(scratch);
    const bool lens = wave->kind == CW_WAVE_LENS;
    spectrum a = {wave, needs, .angles = {lens ? 0 : wave->angles[0]},
                  .pixels = lens && wave->profile.edge_counts[0] + wave->profile.edge_counts[1] > 0};
    CW_TRY(cw_cones_angle(wave, needs->index, &a.angles[1], error));
    CW_TRY(cw_frame_new(wave, &a.frame, error));
    a.aperture = sin(a.angles[1]);
    cw_frame_rates(wave, needs->radius, a.angles[1], a.rates);
    CW_TRY(find_moments(&a, &scratch, error));
    cone *cones;
    int count;
    double total;
    cw_plane_wave *planes;
    CW_TRY(lay_cones(&a, &scratch, &cones, &count, &total, error));
    CW_ALLOCATE(pool, planes, total, error);
    *sum = (cw_wave){CW_WAVE_PLANES, wave->signal, wave->quadrature_signal, .planes = planes};
    for (int i = 0; i < count; i++) {
        fill_cone(&a, &cones[i], index_in_delays, planes + sum->plane_count);
        sum->plane_count += (size_t)cones[i].count;
    }
    keep_real(sum->plane_count, planes);
    return CW_OK;
}

cw_status cw_cones_new(const cw_wave *wave, bool incident, const cw_setting *setting, cw_pool *pool,
                       cw_excitation **excitation, cw_error *error) {
    CW_SCRATCH(scratch);
    const double index = cw_background_index(setting), reach = index * setting->radius;
    double angle, delays[2];
    CW_TRY(cw_cones_angle(wave, index, &angle, error));
    cw_frame_delays(wave, index, angle, delays);
    const cw_waveform_request request = {delays[0] - reach, delays[1] + reach, setting->duration,
                                         setting->tolerance, .observer = &(const cw_observer){0}};
    cw_waveform waveform;
    cw_wave sum;
    CW_TRY(cw_waveform_new(&wave->signal, &request, &scratch, &waveform, error));
    const cw_wave_needs needs = {&waveform.spectrum, index, setting->radius, setting->tolerance,
                                 setting->observer};
    CW_TRY(cw_cones_sample(wave, &needs, index, &scratch, &sum, error));
    CW_TRY(cw_planes_new(&sum, incident, setting, pool, excitation, error));
    (*excitation)->local_fields = CW_ALL_FIELDS;
    return CW_OK;
}
