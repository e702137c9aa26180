/* Learning what a signal is like when it is given as a function. */
#include "signals/survey.h"

#include "base/limits.h"
#include "signals/band.h"
#include "signals/smoothing.h"

#include <float.h>
#include <math.h>

enum { PROBES = 200, SCAN_POINTS = 32 };

static const double MAX_UNSTATED_NOISE = 0.2;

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

static cw_status table_history(const void *table, double time, double *value, cw_error *error) {
    (void)error;
    *value = cw_table_at(table, time);
    return CW_OK;
}

typedef struct {
    const cw_waveform_request *request;
    const cw_signal *signal;
    cw_function function;
    double noise;     /* of `function`, relative to its peak */
    double low, high; /* the run needs the signal between these */
    bool open;        /* it may be on before `low` */
    bool low_passed;
    size_t pieces;
    double calls, budget; /* of the table being made */

    double peak, rate, spacing; /* from the first look */
    double taper;               /* the room that a taper would like */
    double before, after;       /* the room that it has */
    double growth;              /* the peak in that room, over the peak in the run */
    double accuracy;            /* of the final table */
} survey;

static cw_status evaluate(const survey *s, double u, double *value, cw_error *error) {
    *value = s->function.value;
    return s->function.call ? s->function.call(s->function.user, u, value, error) : CW_OK;
}

/* A table would follow each step of a staircase, or each cycle of a frequency in the wrong unit. */
static cw_status evaluate_on_budget(void *context, double u, double *value, cw_error *error) {
    survey *s = context;
    if (++s->calls <= s->budget) return evaluate(s, u, value, error);
    return CW_FAIL(
        error, CW_LIMIT,
        "the signal changes too often to be tabulated within the limit of %.0f calls; if it really has so "
        "many cycles, state its 'omega' in cw.signals.custom. " CW_UNITS_HINT,
        s->budget);
}

static cw_status tabulate(survey *s, double tolerance, cw_pool *pool, cw_table *table, cw_error *error) {
    const double low = s->low - s->before, high = s->high + s->after;
    const cw_table_request request = {
        .low = low,
        .high = high,
        .tolerance = fmax(tolerance, 2 * s->noise),
        .first_pieces = (size_t)((double)s->pieces * (high - low) / (s->high - s->low) + 0.5),
        .max_pieces = CW_MAX_SIGNAL_SAMPLES,
        .name = "signal",
        .variable = "t"};
    s->calls = 0;
    return cw_table_new(&(cw_function){.call = evaluate_on_budget, .user = s}, &request, pool, table, error);
}

/* Beyond what the run needs, a function may well be undefined. */
static bool is_the_functions_fault(cw_status status) {
    return status == CW_CALLBACK || status == CW_INVALID;
}

/* Moves `low` back to where the signal is silent, if that is within a few lengths of the run. */
static cw_status look_back(survey *s, double level, cw_error *error) {
    for (int doubling = 0; doubling < 6 && s->open; doubling++) {
        const double back = ldexp(s->high - s->low, doubling - 3);
        bool silent = true;
        for (int i = 0; i < PROBES && silent; i++) {
            const double u =
                s->low - back * (1 + pow((double)i / PROBES, 1.5)); /* uneven, against aliasing */
            double value = 0;
            const cw_status status = evaluate(s, u, &value, error);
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
    CW_TRY(cw_sample_count(s->high - s->low, 2 / omega, &samples, error));
    if (samples / CW_TABLE_TERMS > s->pieces) s->pieces = samples / CW_TABLE_TERMS;
    return CW_OK;
}

/* How far from `end` the function stays defined and within CW_MOST_GROWTH of its peak, up to a taper's
 * length. */
static cw_status find_room(survey *s, double end, double sign, double *room, cw_error *error) {
    *room = 0;
    for (int i = 1; i <= PROBES && s->growth < CW_MOST_GROWTH; i++) {
        const double distance = s->taper * pow((double)i / PROBES, 1.5);
        double value;
        const cw_status status = evaluate(s, end + sign * distance, &value, error);
        if (status != CW_OK) return is_the_functions_fault(status) ? CW_OK : status;
        if (!isfinite(value)) break;
        s->growth = fmin(CW_MOST_GROWTH, fmax(s->growth, fabs(value) / s->peak));
        if (s->growth < CW_MOST_GROWTH) *room = distance;
    }
    return CW_OK;
}

/* A narrow pulse may have slipped between the table's samples. Where all of those are zero, only a finer
 * table tells. */
static cw_status has_missed_a_pulse(const survey *s, const cw_table *table, bool *missed, cw_error *error) {
    const double level = 30 * fmax(table->accuracy, s->noise) * table->peak;
    *missed = table->peak == 0;
    for (size_t i = 0; i < CW_CHECK_SAMPLES && !*missed && !table->nonsmooth; i++) {
        const double u = s->low + (s->high - s->low) * ((double)i + 0.38) / CW_CHECK_SAMPLES;
        double value;
        CW_TRY(evaluate(s, u, &value, error));
        *missed = fabs(value - cw_table_at(table, u)) > level;
    }
    return CW_OK;
}

/* A coarse table, for the signal's size and pace, and for whether it begins within the interval. */
static cw_status first_look(survey *s, cw_error *error) {
    CW_SCRATCH(scratch);
    cw_table table;
    if (s->signal->omega > 0) CW_TRY(expect_frequency(s, s->signal->omega, error));
    if (s->signal->finest > 0) CW_TRY(expect_frequency(s, 1 / s->signal->finest, error));
    s->budget = CW_FIRST_CALLS + 1000 * (double)s->pieces;
    CW_TRY(tabulate(s, 1e-4, &scratch, &table, error));
    bool missed = false;
    if (s->pieces < CW_CHECK_SAMPLES) CW_TRY(has_missed_a_pulse(s, &table, &missed, error));
    if (missed) {
        s->pieces = CW_CHECK_SAMPLES;
        s->budget += 1000 * (double)s->pieces;
        CW_TRY(tabulate(s, 1e-4, &scratch, &table, error));
    }
    s->peak = table.peak;
    s->rate = scan(&table, fmax(1e-3, 2 * s->noise) * table.peak, s->high).rate;
    s->spacing = cw_table_spacing(&table, fmax(1e-4, s->noise));
    if (s->open && !s->request->gated) {
        const double level = silence(s) * table.peak;
        s->open = scan(&table, level, table.edges[1]).peak > 0;
        CW_TRY(look_back(s, level, error));
    }
    s->taper = fmin(s->high - s->low, CW_TAPER_PHASE / s->rate);
    s->growth = 1;
    if (s->peak > 0) CW_TRY(find_room(s, s->high, 1, &s->after, error));
    if (s->peak > 0 && s->open) CW_TRY(find_room(s, s->low, -1, &s->before, error));
    CW_TRY(expect_frequency(s, s->rate, error));
    s->budget = 100 * fmax(s->calls, CW_TABLE_TERMS * (double)s->pieces);
    return CW_OK;
}

/* The function, held at its end values beyond the room that it is known to have, or 0 before it begins. */
static cw_status evaluate_within(void *context, double u, double *value, cw_error *error) {
    const survey *s = context;
    *value = 0;
    if (u < s->low && !s->open) return CW_OK;
    return evaluate(s, fmin(fmax(u, s->low - s->before), s->high + s->after), value, error);
}

/* Replaces the function by a low-passed one, which rings a little before the beginning. */
static cw_status low_pass(survey *s, cw_smoothing request, cw_pool *pool, cw_error *error) {
    const double slowest = request.cutoff > 0 ? request.cutoff : s->rate;
    request.low = s->low - (s->open ? s->before : fmin(CW_RINGING_PHASE / slowest, 5 * (s->high - s->low)));
    request.high = s->high + s->after;
    request.margin = s->taper;
    cw_function function = {.call = evaluate_within, .user = s};
    bool smoothed;
    CW_TRY(cw_smooth(&request, pool, &function, &smoothed, error));
    if (!smoothed) return CW_OK;
    s->function = function;
    s->noise = 0;
    s->low_passed = true;
    if (!s->open) s->low = request.low;
    return CW_OK;
}

static bool is_noisy(const survey *s) {
    return s->peak > 0 && s->noise > 1e-5 * s->request->tolerance;
}

static cw_status remove_noise(survey *s, cw_pool *pool, cw_error *error) {
    const double tolerance = s->request->tolerance, deviation = fmax(2 * s->noise, tolerance / 30);
    if (!is_noisy(s)) return CW_OK;
    const double spacing = 0.4 * fmin(s->spacing, 0.5 / s->rate);
    CW_TRY(low_pass(s, (cw_smoothing){.spacing = spacing, .deviation = deviation}, pool, error));
    if (deviation > tolerance)
        cw_warn(
            s->request->observer,
            "the signal is known only to %.1e of its peak, and so are the fields; its noise is filtered out",
            deviation);
    return CW_OK;
}

/* Detail that the budget does not cover counts as noise. */
static cw_status final_table(survey *s, cw_pool *pool, cw_table *table, cw_error *error) {
    const double rounding = 4 * DBL_EPSILON * (10 + s->rate * (fmax(-s->low, s->high) + s->taper));
    const double wanted =
        fmax(1e-4 * s->request->tolerance / pow(30, s->request->derivatives) / s->growth, rounding);
    double tolerance = wanted;
    cw_status status = tabulate(s, tolerance, pool, table, error);
    while (status == CW_LIMIT && tolerance < 1e-3) {
        tolerance *= 30;
        status = tabulate(s, tolerance, pool, table, error);
    }
    CW_TRY(status);
    table->nonsmooth = table->nonsmooth || tolerance > wanted;
    s->accuracy = table->accuracy;
    return CW_OK;
}

static cw_status find_spectrum(const survey *s, cw_waveform *waveform, cw_error *error) {
    const cw_table *table = &waveform->tables[0];
    cw_band_request history = {.at = table_history,
                               .context = table,
                               .series_count = 1,
                               .low = table->edges[0],
                               .high = table->edges[table->piece_count],
                               .tabulated = true,
                               .noise = fmax(s->accuracy, s->noise),
                               .band_limited = s->low_passed,
                               .emphasis = s->request->emphasis};
    for (size_t i = 0; i < table->break_count; i++) { /* a jump outside the run is of no concern */
        if (table->breaks[i] < s->low) history.low = table->breaks[i] + 1e-9 * s->taper;
        if (table->breaks[i] > s->high) history.high = fmin(history.high, table->breaks[i] - 1e-9 * s->taper);
    }
    const double share = waveform->peak / table->peak,
                 least_taper = (s->growth < CW_MOST_GROWTH ? 0.3 : 0.01) * s->taper;
    history.taper_in = s->open ? fmax(s->low - history.low, least_taper) : 0;
    history.taper_out = fmax(history.high - s->high, least_taper);
    history.spacing = cw_table_spacing(table, fmax(silence(s) * share, 10 * s->accuracy));
    history.tolerance = s->request->tolerance * share;
    return cw_band_find(&history, &waveform->spectrum, NULL, error);
}

static void warn_of_late_start(const survey *s, const cw_waveform *waveform) {
    const cw_waveform_request *request = s->request;
    if (request->gated || s->open || s->signal->has_beginning) return;
    const double level = fmax(request->tolerance, 4 * s->signal->accuracy) * waveform->peak;
    const double delay = -request->least_lag - scan(&waveform->tables[0], level, -request->least_lag).first;
    if (!(delay > 0)) return;
    cw_warn(
        request->observer,
        "the wave is in the ball before t = 0, and its signal states no beginning; the run starts where it "
        "seems to begin. A further delay of %g would do, or 'beginning' in cw.signals.custom",
        cw_round_up(1.02 * delay));
}

/* Tabulates the survey's function, and finds its peak, times and spectrum. */
static cw_status describe(survey *s, cw_pool *pool, cw_waveform *waveform, cw_error *error) {
    cw_table *table = waveform->tables;
    CW_TRY(final_table(s, pool, table, error));
    waveform->begin = waveform->end = s->high;
    if (table->peak == 0) return CW_OK;
    waveform->peak = s->peak > 0 ? s->peak : table->peak;
    const outline on =
        scan(table, fmax(silence(s) * waveform->peak, 4 * s->accuracy * table->peak), INFINITY);
    waveform->begin = s->open ? -INFINITY : fmin(on.first, s->high);
    waveform->end = on.last < s->high ? fmax(on.last, waveform->begin) : INFINITY;
    waveform->abrupt = s->open && !s->request->gated;
    return find_spectrum(s, waveform, error);
}

/* Relative to the peak, over what the run needs. */
static double largest_change(const survey *s, const cw_waveform *a, const cw_waveform *b, double spacing) {
    double largest = 0;
    for (size_t i = 0; s->low + (double)i * spacing <= s->high; i++) {
        const double u = s->low + (double)i * spacing;
        largest = fmax(largest, fabs(cw_waveform_at(a, 0, u) - cw_waveform_at(b, 0, u)));
    }
    return largest / a->peak;
}

/* A corner that is merely left unresolved would alias, and spoil the fields everywhere. Rounded off, it
 * spoils them only where it passes. */
static cw_status round_corners(survey *s, cw_pool *pool, cw_waveform *waveform, cw_error *error) {
    const cw_waveform_request *request = s->request;
    cw_waveform cornered = *waveform;
    /* However slow the signal, a front that is a tenth of the ball thick costs little. */
    const double crossing = fmax(request->most_lag - request->least_lag, request->duration / 50);
    const double cutoff =
        fmax((cornered.spectrum.nonsmooth ? 1 : 1.5) * cornered.spectrum.omega_max, 60 / crossing);
    s->function = cw_waveform_function(&cornered);
    s->taper = s->after = fmax(s->taper, CW_RINGING_PHASE / cutoff);
    s->before = s->open ? s->taper : 0;
    s->budget += 100 * cutoff * (s->high - s->low + 2 * s->taper);
    const double spacing = fmax(0.05 / cutoff, fmin(0.5 / cutoff, 1e-6 * (s->high - s->low)));
    CW_SCRATCH(scratch);
    CW_TRY(low_pass(s, (cw_smoothing){.spacing = spacing, .cutoff = cutoff}, &scratch, error));
    CW_TRY(describe(s, pool, waveform, error));
    s->function = (cw_function){0};

    const double in_derivatives = request->emphasis > 0 ? cornered.spectrum.tail : 0;
    const double change = fmax(largest_change(s, &cornered, waveform, spacing), in_derivatives);
    if (change > fmax(request->tolerance, 2 * s->signal->accuracy))
        cw_warn(request->observer,
                "the signal has a jump or a kink, which is rounded off at omega = %.3g; as it passes, the "
                "fields may err by %.0e of their peak. A smoother signal would meet the tolerance",
                cutoff, change);
    return CW_OK;
}

static cw_status survey_once(survey *s, cw_pool *scratch, cw_pool *pool, cw_waveform *waveform,
                             cw_error *error) {
    const cw_waveform_request *request = s->request;
    const cw_signal *signal = &waveform->signal;
    *s = (survey){.request = request,
                  .signal = signal,
                  .function = signal->function,
                  .noise = signal->accuracy,
                  .low = -request->most_lag,
                  .high = request->duration - request->least_lag,
                  .pieces = CW_FIRST_PIECES};
    s->open = !signal->has_beginning || (request->gated && signal->beginning < s->low);
    if (!s->open) s->low = fmin(s->low, signal->beginning - 0.01 * (s->high - s->low));
    CW_TRY(first_look(s, error));
    CW_TRY(remove_noise(s, scratch, error));
    return describe(s, pool, waveform, error);
}

cw_status cw_survey_signal(const cw_waveform_request *request, cw_pool *pool, cw_waveform *waveform,
                           cw_error *error) {
    CW_SCRATCH(scratch);
    survey s = {.request = request};
    cw_signal *signal = &waveform->signal;
    cw_table *tables = waveform->tables;
    CW_TRY(survey_once(&s, &scratch, pool, waveform, error));
    if (signal->accuracy == 0 && tables->nonsmooth && tables->accuracy > CW_SILENCE * request->tolerance) {
        if (tables->accuracy > MAX_UNSTATED_NOISE)
            return CW_FAIL(error, CW_INVALID,
                           "the signal is all noise, or too fast to follow. " CW_UNITS_HINT);
        signal->accuracy = tables->accuracy;
        CW_TRY(survey_once(&s, &scratch, pool, waveform, error));
    }
    if (tables->peak == 0 && !(signal->has_beginning && signal->beginning > s.high))
        cw_warn(request->observer, "the signal is zero at every time tried, from t = %g to %g", s.low,
                s.high);
    warn_of_late_start(&s, waveform);
    /* Noise that no filter could take out hides a corner. */
    if (waveform->spectrum.nonsmooth || (is_noisy(&s) && waveform->spectrum.omega_max > 0))
        CW_TRY(round_corners(&s, pool, waveform, error));
    for (int k = 0; k < request->derivatives; k++)
        CW_TRY(cw_table_derivative(&tables[k], pool, &tables[k + 1], error));
    return CW_OK;
}
