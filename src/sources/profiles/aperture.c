/* The Fourier transform of a profile on a plane, and the plane waves that it sends out. */
#include "sources/profiles/aperture.h"

#include "numerics/quadrature.h"
#include "numerics/sort.h"
#include "numerics/vector.h"
#include "signals/signal.h"
#include "sources/profiles/cubature.h"
#include "sources/tuning.h"

#include <cblas.h>
#include <string.h>

enum { WIDTH = CW_PROFILE_WIDTH, RINGS = 256, RIM_POINTS = 1024 };

struct cw_aperture_ray {
    double vectors[3][3];      /* as cw_frame_directions gives them */
    double cosine, sine, x, y; /* of theta; the cosine and sine of phi */
    double solid_angle;
};

typedef struct {
    cw_aperture *aperture;
    bool timed;
    double wavenumber; /* up to which the transform holds */
    double negligible; /* of the peak: all such values together stay far below the tolerance */
    double *sources;   /* [term][source] */
    double energy,
        rings[RINGS]; /* the integral of |E|^2, and the largest |E| by the distance from the origin */
} transform;

/* ---- The transform ---- */

static double place(const void *context, double s, double t, double point[2]) {
    (void)context;
    point[0] = t;
    point[1] = s;
    return 1;
}

static double ring_width(const cw_aperture *aperture) {
    return 1.5 * aperture->wave->extent / RINGS;
}

static void add_nodes(void *context, size_t count, const double *nodes) {
    transform *f = context;
    const cw_aperture *aperture = f->aperture;
    const size_t size = WIDTH * aperture->gridding.source_count,
                 values = WIDTH * (f->timed ? aperture->term_count : 1);
    if (count == 0) {
        memset(f->sources, 0, aperture->term_count * size * sizeof *f->sources);
        f->energy = 0;
    }
    for (const double *node = nodes; count > 0; count--, node += CW_NODE_VALUES + values) {
        double *ring = &f->rings[(size_t)(hypot(node[CW_NODE_A], node[CW_NODE_B]) / ring_width(aperture))];
        *ring = fmax(*ring, cw_largest(values, node + CW_NODE_VALUES));
        for (size_t k = 0; k < aperture->term_count; k++) {
            const double *E = node + CW_NODE_VALUES + (f->timed ? k * WIDTH : k),
                         weight = node[CW_NODE_WEIGHT];
            if (fmax(fabs(E[0]), fabs(E[2])) <= f->negligible * aperture->peak) continue;
            f->energy += weight * (pow(E[0] / aperture->peak, 2) + pow(E[2] / aperture->peak, 2));
            cw_gridding_spread(&aperture->gridding, WIDTH, node + CW_NODE_A,
                               (double[WIDTH]){weight * E[0], 0, weight * E[2]}, f->sources + k * size);
        }
    }
}

static cw_status sorted_edges(const cw_wave_profile *profile, cw_pool *pool, cw_cubature_request *request,
                              cw_error *error) {
    for (int d = 0; d < 2; d++) {
        double *edges;
        CW_ALLOCATE(pool, edges, profile->edge_counts[d], error);
        for (size_t i = 0; i < profile->edge_counts[d]; i++) edges[i] = profile->edges[d][i];
        request->edge_counts[1 - d] = cw_sort_unique(edges, profile->edge_counts[d]);
        request->edges[1 - d] = edges;
    }
    return CW_OK;
}

/* Keeps the transform, unless it was to be smooth and is not. */
static cw_status try_transform(transform *f, cw_cubature_request request, double tolerance, cw_pool *pool,
                               cw_cubature *found, cw_error *error) {
    CW_SCRATCH(scratch);
    cw_aperture *aperture = f->aperture;
    const double extent = aperture->wave->extent,
                 most = CW_MAX_BYTES / 16 / (WIDTH * sizeof(double) * (double)aperture->term_count);
    request.wavenumber[0] = request.wavenumber[1] = f->wavenumber;
    if (!cw_gridding_plan((double[2]){extent, extent}, request.wavenumber,
                          0.1 * CW_SAMPLING_SHARE * tolerance, most, &aperture->gridding))
        return CW_FAIL(error, CW_LIMIT,
                       "'E' has detail down to the wavelength, and its 'extent' spans %.3g of them: its "
                       "transform needs more "
                       "than the limit of %g GB. " CW_UNITS_HINT,
                       f->wavenumber * extent / (2 * CW_PI), 1e-9 * CW_MAX_BYTES / 16);
    const size_t sources = WIDTH * aperture->gridding.source_count,
                 targets = WIDTH * aperture->gridding.target_count;
    CW_ALLOCATE(&scratch, f->sources, aperture->term_count * sources, error);
    CW_TRY(sorted_edges(&aperture->wave->profile, &scratch, &request, error));
    CW_TRY(cw_cubature_run(&request, found, error));
    if (request.only_smooth && !found->smooth) return CW_OK;
    CW_ALLOCATE(pool, aperture->transforms, aperture->term_count * targets, error);
    for (size_t k = 0; k < aperture->term_count; k++)
        if (cw_largest(sources, f->sources + k * sources) > 0)
            CW_TRY(cw_gridding_transform(&aperture->gridding, WIDTH, f->sources + k * sources,
                                         aperture->transforms + k * targets, error));
    return CW_OK;
}

/* The profile's largest value on the square of this half-width; or within it, if `filled`. */
static cw_status size_on_square(const cw_cubature_request *request, double half, bool filled, double *size,
                                cw_error *error) {
    double points[RIM_POINTS][3] = {0}, values[RIM_POINTS][WIDTH];
    for (size_t i = 0; i < RIM_POINTS; i++) {
        points[i][i % 2] = (i / 2 % 2 ? half : -half) * (filled ? (double)i / RIM_POINTS : 1);
        points[i][1 - i % 2] = half * (2 * cw_spread(i) - 1) * (filled && i < 4 ? 0 : 1);
    }
    *size = 0;
    for (size_t k = 0; k < request->time_count; k++) {
        CW_TRY(cw_sample(&(cw_sampler){request->profile, WIDTH}, RIM_POINTS, points[0], request->times[k],
                         values[0], error));
        *size = fmax(*size, cw_largest((size_t)RIM_POINTS * WIDTH, values[0]));
    }
    return CW_OK;
}

/* A mask that ends at the extent is zero just beyond it. A function that fails there is taken to end too. */
static cw_status check_rim(const cw_aperture *aperture, const cw_cubature_request *request, double tolerance,
                           cw_error *error) {
    const double extent = aperture->wave->extent, level = tolerance * aperture->peak;
    double rim = 0, size = 0, enough = extent * (1 + 1e-9);
    cw_status status = size_on_square(request, enough, false, &rim, error);
    if (status != CW_OK || rim <= level) return status == CW_CALLBACK ? CW_OK : status;
    for (size = rim; status == CW_OK && size > level / 3 && enough < 10 * extent;) {
        enough = cw_round_up(1.1 * enough);
        status = size_on_square(request, enough, false, &size, error);
    }
    if (status == CW_OK && size <= level / 3)
        cw_warn(request->observer,
                "'E' still has %.1g of its peak at 'extent', and is cut off there; extent = %g would do",
                rim / aperture->peak, enough);
    else
        cw_warn(request->observer,
                "'E' still has %.1g of its peak at 'extent', and is cut off there. It does not die away, so "
                "multiply it by "
                "an envelope such as math.exp(-((a * a + b * b) / %.3g) ^ 2), or return 0, 0 beyond 'extent' "
                "if the edge is meant",
                rim / aperture->peak, extent * extent / sqrt(log(3 / tolerance)));
    return status == CW_CALLBACK ? CW_OK : status;
}

/* Finds the cutoff, and the share of the energy beyond each of RINGS wavenumbers. The profile's support is
 * bounded, so Parseval's sum over a lattice of spacing pi / extent or less is exact. */
static void survey_transform(const transform *f, const cw_cubature *found, double tolerance,
                             double beyond[RINGS + 1]) {
    cw_aperture *aperture = f->aperture;
    const int half = (int)fmax(48, ceil(f->wavenumber * aperture->wave->extent / CW_PI));
    const double step = f->wavenumber / half, scale = step / (2 * CW_PI * aperture->peak);
    double largest[RINGS + 1] = {0};
    memset(beyond, 0, (RINGS + 1) * sizeof *beyond);
    for (size_t k = 0; k < aperture->term_count; k++)
        for (int i = 0; i <= half; i++) /* a real term has F(-kappa) = conj F(kappa) */
            for (int j = -half; j <= half; j++) {
                double F[WIDTH];
                cw_gridding_at(&aperture->gridding, WIDTH,
                               aperture->transforms + k * WIDTH * aperture->gridding.target_count,
                               (double[2]){i * step, j * step}, F);
                const size_t ring = (size_t)fmin(RINGS, hypot(i, j) * RINGS / half);
                largest[ring] = fmax(largest[ring], cw_largest(WIDTH, F));
                for (int c = 0; c < WIDTH; c++)
                    beyond[ring] += (i ? 2 : 1) * pow(scale * F[c], 2) / f->energy;
            }
    int last = RINGS;
    while (last > 0 && largest[last] <= CW_SAMPLING_SHARE * tolerance * cw_largest(RINGS + 1, largest))
        last--;
    aperture->cutoff = fmin(f->wavenumber, f->wavenumber * (last + 1) / RINGS + step);
    const double missing = 1 - cblas_dasum(RINGS + 1, beyond, 1);
    if (missing > 30 * found->accuracy + 1e-9) beyond[RINGS] += missing;
    for (int ring = RINGS; ring > 0; ring--) beyond[ring - 1] += beyond[ring];
}

static void warn_of_evanescence(const transform *f, const cw_wave_needs *needs,
                                const double beyond[RINGS + 1]) {
    const cw_spectrum *spectrum = needs->spectrum;
    double lost = 0, whole = 0;
    for (int bin = 0; bin < CW_SPECTRUM_BINS; bin++) {
        const double k = needs->index * spectrum->omega_max * (bin + 0.5) / CW_SPECTRUM_BINS,
                     power = pow(spectrum->share[bin], 2);
        whole += power;
        lost += power * beyond[(size_t)fmin(RINGS, round(k / f->wavenumber * RINGS))];
    }
    const double share = sqrt(fmin(1, lost / whole));
    if (!(share > needs->tolerance)) return;
    cw_warn(needs->observer,
            "'E' has detail finer than the wavelength. That part is evanescent and is left out: %.2g of its "
            "amplitude, or %.2g of its energy. The wave is exact, but smoother on its plane than 'E'. Widen "
            "or soften the profile, or "
            "raise the frequency",
            share, share * share);
}

cw_status cw_aperture_check(const cw_wave *wave, cw_error *error) {
    if (!(wave->extent >= 1e-30 && wave->extent <= 1e30))
        return CW_FAIL(error, CW_INVALID, "a profile's 'extent' must be from 1e-30 to 1e30, not %g",
                       wave->extent);
    return cw_frame_new(wave, &(cw_frame){0}, error);
}

cw_status cw_aperture_new(const cw_wave *wave, size_t time_count, const double *times,
                          const cw_wave_needs *needs, double wavenumber, cw_pool *pool, cw_aperture *aperture,
                          cw_error *error) {
    *aperture = (cw_aperture){wave, .term_count = times ? time_count : 2};
    CW_TRY(cw_frame_new(wave, &aperture->frame, error));
    const double extent = wave->extent, whole = 1.25 * wavenumber;
    transform f = {aperture, times != NULL, .wavenumber = CW_FIRST_PROFILE_PHASE / extent,
                   .negligible = 1e-6 * needs->tolerance};
    cw_cubature_request request = {.profile = wave->profile.function,
                                   .time_count = times ? time_count : 1,
                                   .times = times ? times : (const double[]){0},
                                   .low = {-extent, -extent},
                                   .high = {extent, extent},
                                   .accuracy = CW_CUBATURE_SHARE * needs->tolerance,
                                   .name = "E",
                                   .observer = needs->observer,
                                   .place = place,
                                   .add = add_nodes,
                                   .context = &f};
    CW_TRY(size_on_square(&request, extent, true, &aperture->peak, error));
    aperture->peak =
        aperture->peak > 1e-100 ? aperture->peak : 1e-100; /* a scale, until the nodes have shown the peak */
    /* A profile that is smooth on the scale of the wavelength needs its transform only for small wavenumbers.
     */
    cw_cubature found = {0};
    f.wavenumber /= 2;
    for (request.only_smooth = true; request.only_smooth && !found.smooth;) {
        f.wavenumber *= 2;
        request.only_smooth =
            f.wavenumber < whole / 2 && wave->profile.edge_counts[0] + wave->profile.edge_counts[1] == 0;
        if (!request.only_smooth) f.wavenumber = whole;
        CW_TRY(try_transform(&f, request, needs->tolerance, pool, &found, error));
    }
    const double peak = cw_largest(RINGS, f.rings);
    if (!(found.mass > 0 && f.energy > 0)) {
        aperture->peak = 0;
        return CW_OK;
    }
    double beyond[RINGS + 1];
    survey_transform(&f, &found, needs->tolerance, beyond);
    aperture->peak = peak;
    int last = RINGS - 1;
    while (last > 0 && f.rings[last] <= CW_CUBATURE_SHARE * needs->tolerance * peak) last--;
    aperture->support = (last + 2) * ring_width(aperture);
    CW_TRY(check_rim(aperture, &request, needs->tolerance, error));
    warn_of_evanescence(&f, needs, beyond);
    return CW_OK;
}

/* ---- Plane waves ---- */

double cw_aperture_angle(const cw_aperture *aperture, const cw_wave_needs *needs) {
    const double lowest =
        needs->index * cw_spectrum_lowest(needs->spectrum, CW_SAMPLING_SHARE * needs->tolerance);
    return aperture->cutoff < lowest ? asin(aperture->cutoff / lowest) : CW_PI / 2;
}

/* The phase is k n . (x - position - rho), for x in the ball and rho in the profile's support. */
cw_status cw_aperture_sample(const cw_aperture *aperture, const cw_wave_needs *needs, cw_pool *pool,
                             cw_aperture_directions *directions, cw_error *error) {
    CW_SCRATCH(scratch);
    const double angle = cw_aperture_angle(aperture, needs), level = CW_SAMPLING_SHARE * needs->tolerance;
    double rates[2], *nodes, *weights, total = 0;
    cw_frame_rates(aperture->wave, needs->radius, angle, rates);
    const int cones = cw_order_needed(needs, (rates[0] + aperture->support) * angle / 2, level) / 2 + 6;
    CW_TRY(cw_check_plane_count(needs, 0.25 * cones * cones, error));
    int *counts;
    CW_ALLOCATE(&scratch, nodes, cones, error);
    CW_ALLOCATE(&scratch, weights, cones, error);
    CW_ALLOCATE(&scratch, counts, cones, error);
    cw_gauss(cones, nodes, weights);
    /* Whatever k is, F has died away where k sin(theta) passes the cutoff. */
    const cw_spectrum widest = cw_spectrum_line(aperture->cutoff);
    const int most = cw_spectrum_degree(&widest, rates[1] + aperture->support, level);
    for (int i = 0; i < cones; i++) {
        const int order =
            cw_order_needed(needs, (rates[1] + aperture->support) * sin(angle * (1 + nodes[i]) / 2), level);
        counts[i] = (order < most ? order : most) / 2 * 2 + 4;
        total += counts[i];
    }
    CW_TRY(cw_check_plane_count(needs, total, error));
    struct cw_aperture_ray *ray;
    CW_ALLOCATE(pool, ray, total, error);
    *directions = (cw_aperture_directions){(size_t)total, ray};
    for (int i = 0; i < cones; i++)
        for (int q = 0; q < counts[i]; q++, ray++) {
            const double theta = angle * (1 + nodes[i]) / 2, phi = 2 * CW_PI * q / counts[i];
            *ray =
                (struct cw_aperture_ray){.cosine = cos(theta),
                                         .sine = sin(theta),
                                         .x = cos(phi),
                                         .y = sin(phi),
                                         .solid_angle = CW_PI * angle * weights[i] * sin(theta) / counts[i]};
            cw_frame_directions(&aperture->frame, theta, phi, ray->vectors);
        }
    return CW_OK;
}

cw_status cw_aperture_planes(const cw_aperture *aperture, const cw_aperture_directions *directions,
                             double complex k, const double complex *weights, cw_plane_phasor *planes,
                             cw_error *error) {
    CW_SCRATCH(scratch);
    const size_t size = 2 * aperture->gridding.target_count;
    const double complex scale = k * k / (4 * CW_PI * CW_PI);
    double complex *targets;
    CW_ALLOCATE(&scratch, targets, size, error);
    for (size_t term = 0; term < aperture->term_count; term++) {
        const double complex *transform = (const double complex *)aperture->transforms + term * size;
        const double complex weight = scale * weights[term];
        for (size_t i = 0; i < size; i++) targets[i] += weight * transform[i];
    }
    for (size_t i = 0; i < directions->count; i++) {
        const struct cw_aperture_ray *ray = &directions->rays[i];
        const double complex kappa = k * ray->sine;
        double complex F[2] = {0}, phase = 0;
        if (fabs(creal(kappa)) <= aperture->cutoff) {
            cw_gridding_at_complex(&aperture->gridding, WIDTH, (const double *)targets,
                                   (double complex[2]){-kappa * ray->x, -kappa * ray->y}, F);
            phase = ray->solid_angle * cexp(-I * k * cw_dot(ray->vectors[0], aperture->wave->position));
        }
        const double complex polar = phase * (ray->x * F[0] + ray->y * F[1]);
        const double complex azimuthal = phase * ray->cosine * (ray->x * F[1] - ray->y * F[0]);
        for (int c = 0; c < 3; c++) {
            planes[i].direction[c] = ray->vectors[0][c];
            planes[i].amplitude[c] = polar * ray->vectors[1][c] + azimuthal * ray->vectors[2][c];
        }
    }
    return CW_OK;
}
