/* What plane waves do to each degree.
 *
 * For E = p f(t - n d . x), the coefficient of Y_lm in E_radial on the sphere r is
 *
 *     (p . Psi_lm(d)) (2 pi / beta) integral of w(mu) f(t - n r mu) dmu,
 *     w = (1 - mu^2) P_l',   beta = l (l + 1),
 *
 * and U is eps r^2 / beta times that. In the flux, r d/dr acts on f as mu d/dmu does; by parts, with
 * w' = -beta P_l, it replaces w by w + beta mu P_l. The TE part is the same with H = d x E / impedance.
 * So the directions enter only through patterns, and the delays only through histories. */
#include "sources/planes/planes.h"

#include "base/parallel.h"
#include "harmonics/harmonics.h"
#include "numerics/quadrature.h"
#include "numerics/vector.h"

#include <cblas.h>
#include <string.h>

enum { CHUNK = 64 }; /* planes whose patterns are held at once */

/* A term is one signal at one delay. */
typedef struct {
    const cw_bundle *bundle;
    const cw_timeline *timeline;
    cw_drives *drives;
    int lmax, threads;

    int delay_count, term_count;
    double *delays;
    double *barycentric; /* NULL where the delays are the planes' own */

    const cw_harmonics *harmonics;
    cw_harmonic_values *values; /* of each thread */
    const cw_plane_wave *chunk;
    size_t chunk_size, chunk_room;
    double *shares;         /* [plane of the chunk][delay] */
    double *chunk_patterns; /* [family][signal][plane of the chunk][harmonic] */
    double *patterns[2];    /* of each family: [degree][term][order] */

    int node_count;
    double *nodes, *kernels; /* mu, and [U, flux][degree][node] */
    double *samples;         /* [thread][node][sample of a panel] */
    double *histories;       /* [degree][term][U, flux][sample] */
    double *gate;            /* [sample] */
} projection;

/* ---- Delays ---- */

static int find_delay(const projection *p, double delay) {
    int k = 0;
    while (k < p->delay_count && p->delays[k] != delay) k++;
    return k;
}

/* The planes' own delays where they are few. Else Chebyshev nodes, as the signal is band-limited in delay. */
static cw_status choose_delays(projection *p, cw_pool *pool, cw_error *error) {
    const cw_bundle *bundle = p->bundle;
    const double half_range = 0.5 * (bundle->most_delay - bundle->least_delay);
    const double level = 1e-3 * bundle->setting->tolerance / bundle->weight;
    const int nodes =
        (int)fmin(cw_spectrum_degree(&bundle->ungated, half_range, level) + 2, (double)bundle->count);
    CW_ALLOCATE(pool, p->delays, nodes + 1, error);
    for (size_t i = 0; i < bundle->count && p->delay_count <= nodes; i++)
        if (find_delay(p, bundle->planes[i].delay) == p->delay_count)
            p->delays[p->delay_count++] = bundle->planes[i].delay;
    if (p->delay_count > nodes) {
        p->delay_count = nodes;
        CW_ALLOCATE(pool, p->barycentric, nodes, error);
        for (int k = 0; k < nodes; k++) {
            const double angle = CW_PI * (k + 0.5) / nodes;
            p->delays[k] = -cos(angle);
            p->barycentric[k] = k % 2 ? -sin(angle) : sin(angle);
        }
    }
    p->term_count = p->delay_count * bundle->signal_count;
    return CW_OK;
}

/* Chebyshev nodes are kept on [-1, 1]. */
static double delay_at(const projection *p, int k) {
    const double low = p->bundle->least_delay, high = p->bundle->most_delay;
    return p->barycentric ? low + 0.5 * (1 + p->delays[k]) * (high - low) : p->delays[k];
}

static void share_delay(const projection *p, double delay, double *shares) {
    const double low = p->bundle->least_delay, high = p->bundle->most_delay;
    if (p->barycentric) {
        cw_lagrange(p->delay_count, p->delays, p->barycentric, 2 * (delay - low) / (high - low) - 1, shares);
    } else {
        memset(shares, 0, (size_t)p->delay_count * sizeof *shares);
        shares[find_delay(p, delay)] = 1;
    }
}

/* ---- Patterns ---- */

static double *chunk_pattern(const projection *p, int family, int signal, size_t plane) {
    const size_t row = (size_t)(family * p->bundle->signal_count + signal) * p->chunk_room + plane;
    return p->chunk_patterns + row * cw_harmonic_count(p->lmax);
}

static double *degree_patterns(const projection *p, int family, int degree) {
    return p->patterns[family] + (size_t)p->term_count * cw_harmonic_count(degree - 1);
}

static cw_status project_plane(void *context, size_t index, int thread, cw_error *error) {
    (void)error;
    const projection *p = context;
    const cw_plane_wave *plane = &p->chunk[index];
    cw_harmonic_values *values = &p->values[thread];
    cw_harmonics_at(p->harmonics, plane->direction, values);
    share_delay(p, plane->delay, p->shares + index * (size_t)p->delay_count);
    const size_t count = cw_harmonic_count(p->lmax);
    const double admittance = 1 / p->bundle->impedance;
    for (int signal = 0; signal < p->bundle->signal_count; signal++) {
        const double *amplitude = cw_plane_amplitude(plane, signal);
        const double theta = cw_dot(amplitude, values->theta), phi = cw_dot(amplitude, values->phi);
        double *tm = chunk_pattern(p, CW_TM, signal, index), *te = chunk_pattern(p, CW_TE, signal, index);
#pragma omp simd
        for (size_t i = 0; i < count; i++) {
            tm[i] = theta * values->psi_theta[i] + phi * values->psi_phi[i];
            te[i] = admittance * (theta * values->psi_phi[i] - phi * values->psi_theta[i]);
        }
    }
    return CW_OK;
}

static cw_status gather_degree(void *context, size_t index, int thread, cw_error *error) {
    (void)thread;
    (void)error;
    const projection *p = context;
    const int degree = p->lmax - (int)index, orders = 2 * degree + 1, delays = p->delay_count;
    for (int family = CW_TM; family <= CW_TE; family++)
        for (int signal = 0; signal < p->bundle->signal_count; signal++)
            cblas_dgemm(CblasRowMajor, CblasTrans, CblasNoTrans, delays, orders, (int)p->chunk_size, 1,
                        p->shares, delays,
                        chunk_pattern(p, family, signal, 0) + cw_harmonic_count(degree - 1),
                        (int)cw_harmonic_count(p->lmax), 1,
                        degree_patterns(p, family, degree) + (size_t)signal * (size_t)delays * (size_t)orders,
                        orders);
    return CW_OK;
}

static cw_status sum_patterns(projection *p, cw_pool *pool, cw_error *error) {
    const cw_bundle *bundle = p->bundle;
    const size_t harmonics = cw_harmonic_count(p->lmax);
    for (int family = CW_TM; family <= CW_TE; family++)
        CW_ALLOCATE(pool, p->patterns[family], (size_t)p->term_count * harmonics, error);
    CW_SCRATCH(scratch);
    p->chunk_room = bundle->count < CHUNK ? bundle->count : CHUNK;
    const int threads = (size_t)p->threads < p->chunk_room ? p->threads : (int)p->chunk_room;
    CW_TRY(cw_harmonics_new(p->lmax, &scratch, &p->harmonics, error));
    CW_ALLOCATE(&scratch, p->values, threads, error);
    for (int i = 0; i < threads; i++) CW_TRY(cw_harmonic_values_new(p->lmax, &scratch, &p->values[i], error));
    CW_ALLOCATE(&scratch, p->shares, p->chunk_room * (size_t)p->delay_count, error);
    CW_ALLOCATE(&scratch, p->chunk_patterns, 2 * (size_t)bundle->signal_count * p->chunk_room * harmonics,
                error);
    for (size_t first = 0; first < bundle->count; first += CHUNK) {
        p->chunk = bundle->planes + first;
        p->chunk_size = bundle->count - first < CHUNK ? bundle->count - first : CHUNK;
        if (first > 0) CW_TRY(cw_progress(bundle->setting->observer, 0, error));
        CW_TRY(cw_parallel(threads, p->chunk_size, project_plane, p, error));
        CW_TRY(cw_parallel(threads, (size_t)p->lmax, gather_degree, p, error));
    }
    return CW_OK;
}

/* ---- Histories ---- */

/* The quadrature's weights for U / eps and the flux. */
static cw_status prepare_kernels(projection *p, cw_pool *pool, cw_error *error) {
    const double r = p->bundle->setting->interface_radius;
    p->node_count = (p->lmax + p->bundle->excitation.lmax) / 2 + 3;
    const size_t nodes = (size_t)p->node_count, degrees = (size_t)p->lmax;
    double *weights, *legendre;
    CW_ALLOCATE(pool, p->nodes, nodes, error);
    CW_ALLOCATE(pool, weights, nodes, error);
    CW_ALLOCATE(pool, legendre, degrees + 1, error);
    CW_ALLOCATE(pool, p->kernels, 2 * degrees * nodes, error);
    cw_gauss(p->node_count, p->nodes, weights);
    for (size_t j = 0; j < nodes; j++) {
        const double mu = p->nodes[j];
        cw_legendre(p->lmax + 1, mu, legendre);
        for (size_t l = 1; l <= degrees; l++) {
            const double beta = (double)(l * (l + 1)), w = (double)l * (legendre[l - 1] - mu * legendre[l]);
            const double scale = 2 * CW_PI * r * weights[j] / (beta * beta);
            p->kernels[(l - 1) * nodes + j] = scale * r * w;
            p->kernels[(degrees + l - 1) * nodes + j] = scale * (w + beta * mu * legendre[l]);
        }
    }
    return CW_OK;
}

static size_t degree_size(const projection *p) {
    return 2 * (size_t)p->term_count * p->timeline->sample_count;
}

static cw_status integrate_panel(void *context, size_t index, int thread, cw_error *error) {
    (void)error;
    const projection *p = context;
    const cw_timeline *timeline = p->timeline;
    const size_t term = index / timeline->panel_count, first = index % timeline->panel_count * CW_PANEL_NODES;
    const size_t nodes = (size_t)p->node_count;
    const cw_waveform *signal = &p->bundle->signals[term / (size_t)p->delay_count];
    const double delay = delay_at(p, (int)(term % (size_t)p->delay_count));
    const double reach = p->bundle->index * p->bundle->setting->interface_radius,
                 *times = timeline->times + first;
    if (times[0] - timeline->width - delay - reach > signal->end ||
        times[0] + 2 * timeline->width - delay + reach < signal->begin)
        return CW_OK;
    double *samples = p->samples + (size_t)thread * nodes * CW_PANEL_NODES;
    for (size_t j = 0; j < nodes; j++)
        for (size_t i = 0; i < CW_PANEL_NODES; i++)
            samples[j * CW_PANEL_NODES + i] =
                cw_waveform_at(signal, 0, times[i] - delay - reach * p->nodes[j]);
    for (size_t kind = 0; kind < 2; kind++)
        cblas_dgemm(CblasRowMajor, CblasNoTrans, CblasNoTrans, p->lmax, CW_PANEL_NODES, p->node_count, 1,
                    p->kernels + kind * (size_t)p->lmax * nodes, p->node_count, samples, CW_PANEL_NODES, 0,
                    p->histories + (2 * term + kind) * timeline->sample_count + first, (int)degree_size(p));
    return CW_OK;
}

/* ---- Drives ---- */

/* The gate multiplies E, which is U's own size in the TM part and its rate of change in the TE part. */
static void apply_gate(const projection *p, cw_family family, double *histories) {
    const size_t count = 2 * (size_t)p->term_count, samples = p->timeline->sample_count;
    if (family == CW_TE) cw_timeline_differentiate(p->timeline, count, histories);
    for (size_t k = 0; k < count; k++)
        for (size_t i = 0; i < samples; i++) histories[k * samples + i] *= p->gate[i];
    if (family == CW_TE) cw_timeline_integrate(p->timeline, count, histories);
}

static cw_status drive_degree(void *context, size_t index, int thread, cw_error *error) {
    (void)thread;
    const projection *p = context;
    const cw_setting *setting = p->bundle->setting;
    const size_t samples = p->timeline->sample_count, size = degree_size(p);
    CW_SCRATCH(scratch);
    double *histories;
    CW_ALLOCATE(&scratch, histories, size, error);
    for (cw_family family = CW_TM; family <= CW_TE; family++) {
        const double medium = family == CW_TM ? setting->body->background_eps : setting->body->background_mu;
        memcpy(histories, p->histories + index * size, size * sizeof *histories);
        for (size_t first = 0; first < size; first += 2 * samples)
            for (size_t i = first; i < first + samples; i++) histories[i] *= medium;
        if (p->bundle->gated) apply_gate(p, family, histories);
        const cw_surface_drive drive = {.degree = (int)index + 1,
                                        .family = family,
                                        .radius = setting->interface_radius,
                                        .count = (size_t)p->term_count,
                                        .patterns = degree_patterns(p, (int)family, (int)index + 1),
                                        .histories = histories};
        CW_TRY(p->drives->add_surface(p->drives, &drive, error));
    }
    return CW_OK;
}

static cw_status check_size(const projection *p, cw_error *error) {
    const double patterns = 2.0 * p->term_count * (double)cw_harmonic_count(p->lmax);
    const double bytes = sizeof(double) * (patterns + (double)degree_size(p) * fmax(p->lmax, 2));
    if (bytes <= CW_MAX_BYTES) return CW_OK;
    return CW_FAIL(
        error, CW_LIMIT,
        "the incident wave needs %.3g GB, more than the limit of %.3g GB: %d degrees, %d delays and %zu "
        "times. Shorten the run, or bring a beam's focus nearer the centre",
        1e-9 * bytes, 1e-9 * CW_MAX_BYTES, p->lmax, p->delay_count, p->timeline->sample_count);
}

cw_status cw_bundle_drive(const cw_excitation *self, const cw_timeline *timeline, int lmax, cw_drives *drives,
                          cw_error *error) {
    const cw_bundle *bundle = (const cw_bundle *)self;
    if (!(self->scattered_inner > 0) || self->peak == 0 || lmax < 1) return CW_OK;
    projection p = {.bundle = bundle,
                    .timeline = timeline,
                    .drives = drives,
                    .lmax = lmax < self->lmax ? lmax : self->lmax,
                    .threads = cw_thread_count(bundle->setting->threads)};
    CW_SCRATCH(scratch);
    CW_TRY(choose_delays(&p, &scratch, error));
    CW_TRY(check_size(&p, error));
    CW_TRY(sum_patterns(&p, &scratch, error));
    CW_TRY(prepare_kernels(&p, &scratch, error));
    CW_ALLOCATE(&scratch, p.samples, (size_t)p.threads * (size_t)p.node_count * CW_PANEL_NODES, error);
    CW_ALLOCATE(&scratch, p.histories, (size_t)p.lmax * degree_size(&p), error);
    CW_TRY(cw_parallel(p.threads, (size_t)p.term_count * timeline->panel_count, integrate_panel, &p, error));
    CW_ALLOCATE(&scratch, p.gate, timeline->sample_count, error);
    for (size_t i = 0; i < timeline->sample_count; i++)
        p.gate[i] = cw_bundle_gate(bundle, timeline->times[i]);
    return cw_parallel(p.threads, (size_t)p.lmax, drive_degree, &p, error);
}
