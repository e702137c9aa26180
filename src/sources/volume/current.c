/* A current in the ball, as an excitation. With dD/dt = curl H - J, it is the polarization Q = integral of
 * J dt, which is separated into a few products of a field and a history. */
#include "numerics/vector.h"
#include "signals/hilbert.h"
#include "sources/scan.h"
#include "sources/volume/volume.h"

#include <cblas.h>

typedef struct {
    cw_excitation excitation;
    cw_separation terms; /* of J */
    double noise;
    cw_volume_drive drive;
} current;

static cw_status drive(const cw_excitation *self, const cw_timeline *timeline, int lmax, cw_drives *drives,
                       cw_error *error) {
    (void)lmax;
    CW_SCRATCH(scratch);
    const current *c = (const current *)self;
    cw_volume_drive volume = c->drive;
    double *histories;
    CW_ALLOCATE(&scratch, histories, c->terms.rank * timeline->sample_count, error);
    cw_separation_resample(&c->terms, timeline, histories);
    cw_timeline_integrate(timeline, c->terms.rank, histories);
    volume.histories = histories;
    return drives->add_volume(drives, &volume, error);
}

static cw_status separate_function(cw_support *region, cw_pool *pool, cw_pool *scratch, current *c,
                                   cw_error *error) {
    cw_scan scan = {region->setting, cw_support_sampler(region), .name = "J", .noun = "the current",
                    .any_envelope = true};
    CW_TRY(cw_scan_run(&scan, region->point_count, region->points, error));
    if (scan.peak == 0) return CW_OK;
    CW_TRY(cw_scan_separate(&scan,
                            (cw_separation_request){.point_count = region->point_count,
                                                    .points = region->points,
                                                    .accuracy = region->setting->tolerance / 1000},
                            pool, scratch, &c->terms, error));
    cw_scan_warn_if_nonsmooth(&scan);
    c->noise = scan.noise;
    c->excitation.spectrum = scan.spectrum;
    return CW_OK;
}

/* One term: the function of place, times the signal. */
static cw_status separate_product(cw_support *region, const cw_signal *signal, cw_pool *pool,
                                  cw_pool *scratch, current *c, cw_error *error) {
    static const double ANY_TIME = 0;
    const cw_setting *setting = region->setting;
    cw_sampler sampler = cw_support_sampler(region);
    cw_separation *terms = &c->terms;
    cw_waveform waveform;
    double *snapshot;
    cw_waveform_request request = {.duration = setting->duration,
                                   .tolerance = setting->tolerance,
                                   .emphasis = 1,
                                   .observer = setting->observer};
    CW_TRY(cw_waveform_pair(signal, NULL, 1, &request, pool, &waveform, &c->excitation.spectrum, error));
    cw_scan scan = {setting, .begin = waveform.abrupt ? 0 : fmin(waveform.begin, 0),
                    .spectrum = waveform.spectrum};
    if (waveform.abrupt) cw_spectrum_cut(&scan.spectrum, 1 / setting->radius);
    c->excitation.spectrum = scan.spectrum;
    *terms = (cw_separation){
        .rank = 1, .times = &ANY_TIME, .begin = fmax(waveform.begin, scan.begin), .end = waveform.end};
    CW_TRY(cw_scan_timeline(&scan, pool, &terms->timeline, error));
    CW_ALLOCATE(pool, terms->histories, terms->timeline.sample_count, error);
    for (size_t j = 0; j < terms->timeline.sample_count; j++)
        terms->histories[j] = cw_waveform_at(&waveform, 0, terms->timeline.times[j]);
    CW_ALLOCATE(scratch, snapshot, 3 * region->point_count, error);
    terms->snapshots = snapshot;
    return cw_sample(&sampler, region->point_count, region->points, ANY_TIME, snapshot, error);
}

/* The largest |Q| during the run, where the snapshots are largest. */
static cw_status measure_polarization(const current *c, const cw_support *region, double *peak,
                                      cw_error *error) {
    CW_SCRATCH(scratch);
    const cw_separation *terms = &c->terms;
    size_t size = 3 * region->point_count, samples = terms->timeline.sample_count, during = 0;
    size_t strongest = cblas_idamax((int)(terms->rank * size), terms->snapshots, 1) % size;
    double *history;
    CW_ALLOCATE(&scratch, history, samples, error);
    cblas_dgemv(CblasRowMajor, CblasTrans, (int)terms->rank, (int)samples, 1, terms->histories, (int)samples,
                terms->snapshots + strongest, (int)size, 0, history, 1);
    cw_timeline_integrate(&terms->timeline, 1, history);
    while (during < samples && terms->timeline.times[during] <= region->setting->duration) during++;
    *peak = cw_largest(during, history);
    return CW_OK;
}

/* A low estimate of E over Q / eps. A current that is small against the wavelength causes little but the
 * field of its charge. */
static double efficiency(const cw_body *body, const cw_spectrum *frequencies, const cw_outline *outline) {
    double ratio = cw_spectrum_mean(frequencies) / (2 * cw_spectrum_mean(&outline->spectrum));
    double induced = body->background_eps * body->background_mu * ratio * ratio;
    return fmin(1, fmax(1e-2, fmax(induced, 0.05 * outline->divergence)));
}

static cw_status expand(current *c, cw_support *region, cw_pool *pool, cw_error *error) {
    const cw_setting *setting = region->setting;
    cw_excitation *self = &c->excitation;
    cw_snapshots snapshots = {c->terms.rank, c->terms.times, c->terms.snapshots};
    cw_outline outline;
    double polarization;
    CW_TRY(cw_support_outline(region, &snapshots, &outline, error));
    if (outline.peak == 0) return CW_OK;
    CW_TRY(measure_polarization(c, region, &polarization, error));
    if (polarization == 0) return CW_OK;
    polarization /= outline.peak; /* the cloud may have met only the flank of a small current */
    double share = efficiency(setting->body, &self->spectrum, &outline);
    CW_TRY(cw_volume_expand(region, &snapshots, &outline,
                            fmax(share * setting->tolerance / 30, 30 * c->noise), pool, &c->drive, self,
                            error));
    self->peak = share * polarization * outline.peak / setting->body->background_eps;
    self->begin = fmin(c->terms.begin, setting->duration);
    self->end = setting->duration; /* the charge that it has moved stays */
    self->idle = fmax(0, self->end - c->terms.end);
    return CW_OK;
}

cw_status cw_current_new(const cw_wave *wave, bool incident, const cw_setting *setting, cw_pool *pool,
                         cw_excitation **excitation, cw_error *error) {
    (void)incident;
    if (!wave->J.call) return CW_FAIL(error, CW_INVALID, "a current needs the function 'J'");
    if (!(wave->extent >= 0 && isfinite(wave->extent + cw_norm(wave->position))))
        return CW_FAIL(error, CW_INVALID, "a current's 'position' must be finite, and its 'extent' above 0");
    if (wave->extent > 0 && cw_norm(wave->position) - wave->extent >= setting->radius)
        return CW_FAIL(error, CW_INVALID,
                       "the current's 'position' (r = %g) is outside the ball; raise 'radius'",
                       cw_norm(wave->position));
    CW_SCRATCH(scratch);
    cw_support region;
    current *c;
    CW_ALLOCATE(pool, c, 1, error);
    c->excitation = (cw_excitation){.drive = drive, .scattered_outer = INFINITY};
    *excitation = &c->excitation;
    CW_TRY(cw_support_new(setting, "J", wave->J, wave->position, wave->extent, &scratch, &region, error));
    if (cw_signal_is_absent(&wave->signal))
        CW_TRY(separate_function(&region, pool, &scratch, c, error));
    else
        CW_TRY(separate_product(&region, &wave->signal, pool, &scratch, c, error));
    CW_TRY(expand(c, &region, pool, error));
    c->terms.snapshots = NULL;
    return CW_OK;
}
