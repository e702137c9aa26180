/* Learning what a signal is like when it is given as a function. */
#include "waves/survey.h"

#include "base/limits.h"
#include "numerics/vector.h"
#include "waves/smoothing.h"

#include <float.h>

enum { FIRST_PIECES = 96, CLOSER_PIECES = 8192, MAX_PIECES = 300000, SCAN_POINTS = 32 };

/* ---- Spectra of functions ---- */

cw_status cw_survey_count(double length, double spacing, size_t *count, cw_error *error) {
    const double needed = fmax(128, ceil(length / spacing) + 1);
    if (!(needed <= CW_MAX_SIGNAL_SAMPLES))
        return CW_FAIL(
            error, CW_LIMIT,
            "over a time of %g, the signal needs more than the limit of %d samples. " CW_UNITS_HINT, length,
            CW_MAX_SIGNAL_SAMPLES);
    *count = (size_t)needed;
    return CW_OK;
}

static cw_status sampled_spectrum(const cw_histories *histories, size_t count, double tolerance,
                                  cw_spectrum *spectrum, double *peak, bool *enough, cw_error *error) {
    CW_SCRATCH(scratch);
    double *values;
    CW_ALLOCATE(&scratch, values, histories->series_count * count, error);
    const double spacing = (histories->high - histories->low) / (double)(count - 1);
    *peak = 0;
    for (size_t series = 0; series < histories->series_count; series++)
        for (size_t i = 0; i < count; i++) {
            const double value =
                histories->at(histories->context, series, histories->low + (double)i * spacing);
            values[series * count + i] = value;
            *peak = fmax(*peak, fabs(value));
        }
    const cw_samples samples = {.series_count = histories->series_count,
                                .count = count,
                                .values = values,
                                .spacing = spacing,
                                .fade_in = (size_t)(histories->fade_in / spacing),
                                .fade_out = (size_t)(histories->fade_out / spacing),
                                .accuracy = histories->accuracy,
                                .emphasis = histories->emphasis};
    CW_TRY(cw_spectrum_of_samples(&samples, tolerance, spectrum, enough, error));
    /* Whatever is still unresolved this far above the cut-off would be cut off anyway. */
    *enough = *enough || CW_PI / spacing > 4 * spectrum->omega_max;
    return CW_OK;
}

cw_status cw_survey_spectrum(const cw_histories *histories, double tolerance, cw_spectrum *spectrum,
                             double *peak, cw_error *error) {
    size_t count;
    CW_TRY(cw_survey_count(histories->high - histories->low, histories->spacing, &count, error));
    bool enough = false;
    for (int tries = 0; !enough && tries < 6 && count <= CW_MAX_SIGNAL_SAMPLES; tries++, count *= 2)
        CW_TRY(sampled_spectrum(histories, count, tolerance, spectrum, peak, &enough, error));
    return CW_OK;
}

/* ---- Reading a table ---- */

/* Chebyshev terms up to k hold frequencies up to 2 k / width. The narrow pieces that close in on a jump or a
 * singularity are left out: no spacing would resolve those. */
double cw_survey_spacing(const cw_table *table, double level) {
    const double length = table->edges[table->piece_count] - table->edges[0];
    const double narrow =
        table->break_count > 0 || table->rough ? length / (double)table->piece_count / 16 : 0;
    double spacing = length;
    for (size_t piece = 0; piece < table->piece_count; piece++) {
        const double *terms = table->coefficients + piece * CW_TABLE_TERMS;
        const double width = table->edges[piece + 1] - table->edges[piece];
        int k = CW_TABLE_TERMS - 1;
        while (k > 0 && fabs(terms[k]) <= level * table->peak) k--;
        if (k > 2 && width > narrow) spacing = fmin(spacing, 1.5 * width / k);
    }
    return spacing;
}

/* What a scan of a table finds. */
typedef struct {
    double first, last; /* the samples just outside those above a level; first > last if there are none */
    double peak;
    double rate; /* the total variation over the area: about the carrier's frequency */
} outline;

static outline scan(const cw_table *table, double level, double until) {
    outline found = {.first = INFINITY, .last = -INFINITY};
    double variation = 0, area = 0, before = cw_table_at(table, table->edges[0]);
    for (size_t piece = 0; piece < table->piece_count && table->edges[piece] < until; piece++) {
        const double low = table->edges[piece],
                     step = (fmin(table->edges[piece + 1], until) - low) / SCAN_POINTS;
        const double *terms = table->coefficients + piece * CW_TABLE_TERMS;
        double bound = 0;
        for (int k = 0; k < CW_TABLE_TERMS; k++) bound += fabs(terms[k]);
        for (int i = 0; i < SCAN_POINTS && bound > level; i++) {
            const double u = low + (i + 0.5) * step, value = cw_table_at(table, u);
            variation += fabs(value - before);
            area += fabs(value) * step;
            before = value;
            if (fabs(value) <= level) continue;
            found.first = fmin(found.first, u - SCAN_POINTS * step / 4);
            found.last = fmax(found.last, u + SCAN_POINTS * step / 4);
            found.peak = fmax(found.peak, fabs(value));
        }
    }
    found.rate = area > 0 ? variation / area : 0;
    return found;
}

static double table_history(const void *table, size_t series, double time) {
    (void)series;
    return cw_table_at(table, time);
}

/* ---- The survey ---- */

typedef struct {
    const cw_waveform_request *request;
    const cw_signal *signal;
    cw_function function;
    double noise;     /* of `function`, relative to its peak */
    double low, high; /* the run needs the signal between these */
    bool open;        /* it may be on before `low` */
    size_t pieces;
    double rate, spacing, fade;
    double accuracy; /* of the final table */
} survey;

static cw_status tabulate(const survey *s, double low, double high, double tolerance, cw_pool *pool,
                          cw_table *table, cw_error *error) {
    const cw_table_request request = {
        .low = low,
        .high = high,
        .tolerance = fmax(tolerance, 2 * s->noise),
        .first_pieces = (size_t)((double)s->pieces * (high - low) / (s->high - s->low) + 0.5),
        .max_pieces = MAX_PIECES,
        .name = "signal",
        .variable = "t"};
    return cw_table_new(&s->function, &request, pool, table, error);
}

/* Beyond what the run needs, a function may well be undefined. */
static bool is_the_functions_fault(cw_status status) {
    return status == CW_CALLBACK || status == CW_INVALID;
}

/* Moves `low` back to where the signal is silent, if that is within a few lengths of the run. */
static cw_status look_back(survey *s, double level, cw_error *error) {
    const int probes = 200;
    for (int doubling = 0; doubling < 6 && s->open && s->function.call; doubling++) {
        const double back = ldexp(s->high - s->low, doubling - 3);
        bool silent = true;
        for (int i = 0; i < probes && silent; i++) {
            const double u =
                s->low - back * (1 + pow((double)i / probes, 1.5)); /* uneven, against aliasing */
            double value = 0;
            const cw_status status = s->function.call(s->function.user, u, &value, error);
            if (status != CW_OK) return is_the_functions_fault(status) ? CW_OK : status;
            silent = fabs(value) <= level;
        }
        if (!silent) continue;
        s->low -= back;
        s->open = false;
    }
    return CW_OK;
}

static double silence(const survey *s) {
    return fmax(CW_SILENCE * s->request->tolerance / pow(7, s->request->derivatives), 2 * s->noise);
}

/* Has the first samples catch any pulse of this frequency, however long the run. */
static cw_status expect_frequency(survey *s, double omega, cw_error *error) {
    size_t samples;
    CW_TRY(cw_survey_count(s->high - s->low, 2 / omega, &samples, error));
    if (samples / CW_TABLE_TERMS > s->pieces) s->pieces = samples / CW_TABLE_TERMS;
    return CW_OK;
}

/* A coarse table, for the signal's size and pace, and for whether it begins within the interval. */
static cw_status first_look(survey *s, cw_error *error) {
    CW_SCRATCH(scratch);
    cw_table table;
    if (s->signal->omega > 0) CW_TRY(expect_frequency(s, s->signal->omega, error));
    CW_TRY(tabulate(s, s->low, s->high, 1e-4, &scratch, &table, error));
    if (table.peak == 0 &&
        s->pieces < CLOSER_PIECES) { /* a narrow pulse may have slipped between the samples */
        s->pieces = CLOSER_PIECES;
        CW_TRY(tabulate(s, s->low, s->high, 1e-4, &scratch, &table, error));
    }
    s->rate = scan(&table, fmax(1e-3, 2 * s->noise) * table.peak, s->high).rate;
    s->spacing = cw_survey_spacing(&table, fmax(1e-4, s->noise));
    if (s->open && !s->request->gated) {
        const double level = silence(s) * table.peak;
        s->open = scan(&table, level, table.edges[1]).peak > 0;
        CW_TRY(look_back(s, level, error));
    }
    s->fade = fmin(s->high - s->low, CW_FADE_PHASE / s->rate);
    return expect_frequency(s, s->rate, error);
}

/* Replaces a noisy function by a smooth one that stays within its noise. */
static cw_status remove_noise(survey *s, cw_pool *pool, cw_error *error) {
    const double tolerance = s->request->tolerance;
    if (s->noise <= 1e-5 * tolerance) return CW_OK;
    const double early = s->open ? 0 : 0.25 * s->fade; /* the filter rings a little before the beginning */
    const cw_smoothing request = {.low = s->low - s->fade,
                                  .high = s->high + s->fade,
                                  .spacing = fmin(s->spacing, 0.5 / s->rate),
                                  .margin = s->fade,
                                  .deviation = fmax(1.5 * s->noise, tolerance / 30)};
    bool smoothed;
    CW_TRY(cw_smooth(&request, pool, &s->function, &smoothed, error));
    if (request.deviation > tolerance)
        cw_warn(s->request->observer,
                "the signal is known only to %.1e of its peak, and so are the fields; its noise is %s",
                request.deviation, smoothed ? "filtered out" : "cut off");
    if (!smoothed) return CW_OK;
    s->noise = 0;
    s->low -= early;
    return CW_OK;
}

/* The table reaches beyond the run where it can, to make room for the fades. */
static cw_status final_table(survey *s, cw_pool *pool, cw_table *table, cw_error *error) {
    const double rounding = 4 * DBL_EPSILON * (10 + s->rate * (fmax(-s->low, s->high) + s->fade));
    s->accuracy = fmax(1e-4 * s->request->tolerance / pow(30, s->request->derivatives), rounding);
    const double early = s->open ? s->fade : 0, ends[][2] = {{early, s->fade}, {0, s->fade}, {0, 0}};
    cw_status status = CW_INVALID;
    for (int i = 0; i < 3 && is_the_functions_fault(status); i++)
        status = tabulate(s, s->low - ends[i][0], s->high + ends[i][1], s->accuracy, pool, table, error);
    if (status == CW_OK) s->accuracy = fmax(s->accuracy, table->accuracy);
    return status;
}

static cw_status find_spectrum(const survey *s, cw_waveform *waveform, cw_error *error) {
    const cw_table *table = &waveform->tables[0];
    cw_histories history = {.at = table_history,
                            .context = table,
                            .series_count = 1,
                            .low = table->edges[0],
                            .high = table->edges[table->piece_count],
                            .accuracy = fmax(s->accuracy, s->noise),
                            .emphasis = s->request->emphasis};
    for (size_t i = 0; i < table->break_count; i++) { /* a jump outside the run is of no concern */
        if (table->breaks[i] < s->low) history.low = table->breaks[i] + 1e-9 * s->fade;
        if (table->breaks[i] > s->high) history.high = fmin(history.high, table->breaks[i] - 1e-9 * s->fade);
    }
    const double share = waveform->peak / table->peak, least_fade = 0.3 * s->fade;
    history.fade_in = s->open ? fmax(s->low - history.low, least_fade) : 0;
    history.fade_out = fmax(history.high - s->high, least_fade);
    history.spacing = cw_survey_spacing(table, fmax(silence(s) * share, 10 * s->accuracy));
    double peak;
    return cw_survey_spectrum(&history, s->request->tolerance * share, &waveform->spectrum, &peak, error);
}

static void warn_of_late_start(const survey *s, const cw_waveform *waveform) {
    const cw_waveform_request *request = s->request;
    if (request->gated || s->open || s->signal->has_beginning) return;
    const double level = fmax(request->tolerance, 4 * s->signal->accuracy) * waveform->peak;
    const double delay = -request->least_lag - scan(&waveform->tables[0], level, -request->least_lag).first;
    if (!(delay > 0)) return;
    const double digit = pow(10, floor(log10(delay)) - 1);
    cw_warn(
        request->observer,
        "the wave is in the ball before t = 0, and its signal states no beginning; the run starts where it "
        "seems to begin. A further delay of %g would do, or 'beginning' in cw.signals.custom",
        ceil(1.02 * delay / digit) * digit);
}

static void warn_of_roughness(const survey *s, const cw_waveform *waveform) {
    const cw_spectrum *spectrum = &waveform->spectrum;
    if (s->noise == 0 && s->accuracy > s->request->tolerance)
        cw_warn(s->request->observer,
                "the signal is irregular at about %.0e of its peak, and so are the fields; "
                "state its 'accuracy' in cw.signals.custom to have noise filtered out",
                s->accuracy);
    else if (spectrum->rough && spectrum->tail > s->request->tolerance)
        cw_warn(
            s->request->observer,
            "the signal is not smooth: it has a jump, a kink or noise. Frequencies above omega = %.3g are "
            "left out, so the fields may err by %.0e of their peak; round off its corners",
            spectrum->omega_max, spectrum->tail);
}

cw_status cw_survey_signal(const cw_waveform_request *request, cw_pool *pool, cw_waveform *waveform,
                           cw_error *error) {
    const cw_signal *signal = &waveform->signal;
    survey s = {.request = request,
                .signal = signal,
                .function = signal->function,
                .noise = signal->accuracy,
                .low = -request->most_lag,
                .high = request->duration - request->least_lag,
                .pieces = FIRST_PIECES};
    s.open = !signal->has_beginning || (request->gated && signal->beginning < s.low);
    if (!s.open) s.low = fmin(s.low, signal->beginning - 0.01 * (s.high - s.low));

    CW_SCRATCH(scratch);
    cw_table *table = waveform->tables;
    CW_TRY(first_look(&s, error));
    CW_TRY(remove_noise(&s, &scratch, error));
    CW_TRY(final_table(&s, pool, table, error));
    for (int k = 0; k < request->derivatives; k++)
        CW_TRY(cw_table_derivative(&table[k], pool, &table[k + 1], error));

    waveform->begin = waveform->end = s.high;
    if (table->peak == 0) {
        cw_warn(request->observer, "the signal is zero at every time tried, from t = %g to %g", s.low,
                s.high);
        return CW_OK;
    }
    waveform->peak = fmax(scan(table, 1e-6 * table->peak, s.high).peak, 1e-6 * table->peak);
    const outline on =
        scan(table, fmax(silence(&s) * waveform->peak, 4 * s.accuracy * table->peak), INFINITY);
    waveform->begin = s.open ? -INFINITY : fmin(on.first, s.high);
    waveform->end = on.last < s.high ? fmax(on.last, waveform->begin) : INFINITY;
    waveform->abrupt = s.open && !request->gated;
    CW_TRY(find_spectrum(&s, waveform, error));
    warn_of_late_start(&s, waveform);
    warn_of_roughness(&s, waveform);
    return CW_OK;
}
