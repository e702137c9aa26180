/* The Fourier sums of records that are cut off while they ring, against geometric series. */
#include "monitors/ringing.h"

#include "larger.h"

#include "monitors/tuning.h"

#include <math.h>
#include <setjmp.h>
#include <stdarg.h>
#include <stdint.h>

#include <cmocka.h>

enum { LENGTH = 160, TURNS = 50, POLES = 5 };

typedef struct {
    double error, estimate; /* the largest at any turn, relative to the largest sum found */
} outcome;

static double uniform(uint64_t *seed) {
    *seed = *seed * 6364136223846793005U + 1442695040888963407U;
    return (double)(*seed >> 11) / 9007199254740992.0;
}

/* Random resonances that lose from 1e-4 to 1e-1 of their amplitude in a sample. */
static outcome transform_random(uint64_t seed, size_t length, double noise, double scale) {
    double samples[LENGTH] = {0}, peak = 0;
    double omega[TURNS], errors[TURNS];
    double complex turns[TURNS], exact[TURNS] = {0}, best[TURNS];
    bool sharp[TURNS];
    for (int i = 0; i < TURNS; i++) {
        omega[i] = 3.0 * (i + 0.5) / TURNS;
        turns[i] = cexp(I * omega[i]);
    }
    for (int j = 0; j < POLES; j++) {
        double loss = pow(10, -1 - 3 * uniform(&seed));
        double complex pole = cexp(-loss + I * 3.0 * (j + uniform(&seed)) / POLES);
        double complex weight = scale * cexp(I * 6.0 * uniform(&seed));
        for (size_t n = 0; n < length; n++) samples[n] += 2 * creal(weight * cpow(pole, (double)n));
        for (int i = 0; i < TURNS; i++)
            exact[i] += weight / (1 - pole * turns[i]) + conj(weight) / (1 - conj(pole) * turns[i]);
    }
    for (size_t n = 0; n < length; n++) samples[n] += scale * noise * (2 * uniform(&seed) - 1);
    cw_ringing ringing = {.channel_count = 1, .length = length, .samples = samples};
    cw_error error;
    CW_SCRATCH(scratch);
    cw_angles angles;
    assert_int_equal(cw_angles_new(TURNS, omega, 1, &scratch, &angles, &error), CW_OK);
    assert_int_equal(cw_ringing_transform(&ringing, &angles, &(cw_ringing_sums){best, errors, sharp}, &error),
                     CW_OK);
    outcome found = {0};
    for (int i = 0; i < TURNS; i++) peak = larger(peak, cabs(best[i]));
    for (int i = 0; i < TURNS; i++) {
        assert_true(isfinite(cabs(best[i])) && isfinite(errors[i]));
        found.error = larger(found.error, cabs(best[i] - exact[i]) / peak);
        found.estimate = larger(found.estimate, errors[i] / CW_ERROR_MARGIN / peak);
    }
    return found;
}

static void continues_resonances_in_any_unit(void **state) {
    (void)state;
    for (uint64_t seed = 1; seed <= 20; seed++) {
        outcome found = transform_random(seed, LENGTH, 0, seed % 2 ? 1e-30 : 1e30);
        assert_true(found.error < 1e-10 && found.estimate < 1e-10);
    }
}

static void estimates_the_effect_of_noise(void **state) {
    (void)state;
    for (uint64_t seed = 1; seed <= 20; seed++) {
        outcome found = transform_random(seed, LENGTH, 1e-7, 1);
        assert_true(found.error < 1e-5 && found.error < CW_ERROR_MARGIN * found.estimate);
    }
}

static void admits_that_a_record_is_too_short(void **state) {
    (void)state;
    for (size_t length = 1; length <= 16; length++)
        assert_true(transform_random(length, length, 0, 1).estimate > 1e-3);
}

int main(void) {
    const struct CMUnitTest tests[] = {cmocka_unit_test(continues_resonances_in_any_unit),
                                       cmocka_unit_test(estimates_the_effect_of_noise),
                                       cmocka_unit_test(admits_that_a_record_is_too_short)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
