/* Timelines, spectra and the derivatives of signals, against closed forms. */
#include "signals/band.h"
#include "signals/signal.h"
#include "signals/timeline.h"

#include <gsl/gsl_sf_bessel.h>
#include <math.h>
#include <setjmp.h>
#include <stdarg.h>
#include <stdint.h>

#include <cmocka.h>

static double history_at(const cw_timeline *timeline, const double *history, double time, bool from_left) {
    size_t first;
    double weights[CW_PANEL_NODES], sum = 0;
    if (!cw_timeline_stencil(timeline, time, from_left, &first, weights)) return 0;
    for (size_t j = 0; j < CW_PANEL_NODES; j++) sum += weights[j] * history[first + j];
    return sum;
}

static void timelines_resolve_their_band(void **state) {
    (void)state;
    CW_SCRATCH(pool);
    cw_error error;
    cw_timeline line;
    const double omega = 50;
    assert_int_equal(cw_timeline_new(-1.3, 7, omega, 1e-8, &pool, &line, &error), CW_OK);
    assert_true(line.begin <= -1.3 && fabs(line.begin + line.width * (double)line.panel_count - 7) < 1e-12);
    double *values = cw_pool_take(&pool, 3 * line.sample_count, sizeof *values, &error);
    double *integral = values + line.sample_count, *slope = integral + line.sample_count;
    for (size_t i = 0; i < line.sample_count; i++)
        values[i] = integral[i] = slope[i] = line.times[i] > 0 ? cos(omega * line.times[i]) : 0;
    cw_timeline_integrate(&line, 1, integral);
    cw_timeline_differentiate(&line, 1, slope);
    for (int i = 1; i <= 700; i++) {
        const double t = i / 100.0;
        assert_true(fabs(history_at(&line, values, t, true) - cos(omega * t)) < 1e-8);
        assert_true(fabs(omega * history_at(&line, integral, t, true) - sin(omega * t)) < 1e-8);
        assert_true(fabs(history_at(&line, slope, t, true) / omega + sin(omega * t)) < 1e-6);
    }
    assert_true(history_at(&line, values, 0, true) == 0 && history_at(&line, values, 0, false) > 0.99);
    assert_true(history_at(&line, values, 7, false) == 0);
    assert_int_equal(cw_timeline_new(0, 1, 1e12, 1e-6, &pool, &line, &error), CW_LIMIT);
}

static cw_status call_formula(void *signal, double time, double *value, cw_error *error) {
    (void)error;
    *value = cw_signal_formula(signal, 0, time);
    return CW_OK;
}

/* The closed forms and the differentiated tables share no code. */
static void derivatives_agree_with_tables(void **state) {
    (void)state;
    CW_SCRATCH(pool);
    cw_error error;
    const cw_waveform_request request = {
        -1, 1, 5, 1e-6, .derivatives = 3, .emphasis = 2, .gated = true, .observer = &(cw_observer){0}};
    for (cw_signal_kind kind = CW_SIGNAL_GAUSSIAN; kind <= CW_SIGNAL_HARMONIC; kind++) {
        cw_signal signal = {kind, .omega = 9, .delay = 2, .width = 0.3, .phase = 0.7};
        cw_waveform closed, table;
        assert_int_equal(cw_waveform_new(&signal, &request, &pool, &closed, &error), CW_OK);
        const cw_signal function = {.function = {.call = call_formula, .user = &signal}};
        assert_int_equal(cw_waveform_new(&function, &request, &pool, &table, &error), CW_OK);
        for (int k = 0; k <= 3; k++)
            for (int i = 0; i < 100; i++) {
                const double u = -1 + 0.07 * i;
                assert_true(fabs(cw_waveform_at(&closed, k, u) - cw_waveform_at(&table, k, u)) <
                            1e-7 * pow(9, k));
            }
    }
}

static cw_status faint_pulse(const void *context, double u, double *values, cw_error *error) {
    (void)context, (void)error;
    values[0] = 0;
    values[1] = 1e-30 * cos(40 * u) * exp(-2 * u * u);
    return CW_OK;
}

static void samples_give_the_band_of_a_gaussian(void **state) {
    (void)state;
    cw_spectrum spectrum;
    cw_error error;
    const cw_band_request request = {faint_pulse, NULL, 2, -6, 6, .spacing = 0.02, .tolerance = 1e-6};
    assert_int_equal(cw_band_find(&request, &spectrum, NULL, &error), CW_OK);
    double sum = 0;
    for (int k = 0; k < CW_SPECTRUM_BINS; k++) sum += spectrum.share[k];
    assert_true(!spectrum.nonsmooth && fabs(sum - 1) < 1e-3);
    assert_true(fabs(spectrum.omega_max - 50.8) < 0.4 && fabs(cw_spectrum_mean(&spectrum) - 40) < 0.1);
}

static void the_degree_bound_is_safe_and_near(void **state) {
    (void)state;
    const cw_spectrum line = {.omega_max = 1, .share = {[CW_SPECTRUM_BINS - 1] = 1}};
    for (int i = 0; i < 9; i++) {
        const double x = 0.03 * pow(3, i);
        const int l = cw_spectrum_degree(&line, x, 1e-9);
        assert_true((2 * l + 3) * fabs(gsl_sf_bessel_jl(l, x)) < 2e-9);
        assert_true((2 * l - 1) * fabs(gsl_sf_bessel_jl(l - 3, x)) > 1e-9);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {cmocka_unit_test(timelines_resolve_their_band),
                                       cmocka_unit_test(derivatives_agree_with_tables),
                                       cmocka_unit_test(samples_give_the_band_of_a_gaussian),
                                       cmocka_unit_test(the_degree_bound_is_safe_and_near)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
