/* Zeros at high degree, pole compression, and exponential moments. */
#include "kernels/kernel.h"
#include "kernels/moments.h"
#include "kernels/stream.h"
#include "kernels/zeros.h"
#include "numerics/quadrature.h"

#include "larger.h"

#include <math.h>
#include <setjmp.h>
#include <stdarg.h>
#include <stdint.h>

#include <cmocka.h>

static double complex zeros[CW_MAX_KERNEL_DEGREE + 1], others[CW_MAX_KERNEL_DEGREE + 1];

/* A zero that was missed or met twice would break the order or the sum, which is -l (l + 1) / 2. */
static void every_degree_finds_all_its_zeros(void **state) {
    (void)state;
    for (int kind = CW_ZEROS_SIGMA; kind <= CW_ZEROS_RHO; kind++) {
        for (int l = 1; l <= CW_MAX_KERNEL_DEGREE; l += l < 200 ? 1 : l / 8) {
            const size_t count = cw_zero_count((cw_zeros_kind)kind, l);
            cw_kernel_zeros((cw_zeros_kind)kind, l, zeros);
            long double sum = 0;
            for (size_t j = 0; j < count; j++) {
                assert_true(creal(zeros[j]) < 0 && zeros[j] == conj(zeros[count - 1 - j]));
                assert_true(j == 0 || cimag(zeros[j]) > cimag(zeros[j - 1]));
                sum += creal(zeros[j]);
            }
            assert_true(fabsl(sum / (0.5 * l * (l + 1)) + 1) < 1e-14);
        }
    }
}

/* The zeros of K solve sum 1 / (z_j - z_k) = 1 + l / z_j; those of K / 2 + z K' solve sigma(z) = z. Either
 * residual over its derivative is about the distance to the true zero. */
static void high_degree_zeros_solve_their_equations(void **state) {
    (void)state;
    const int l = 2000;
    cw_kernel_zeros(CW_ZEROS_SIGMA, l, zeros);
    cw_kernel_zeros(CW_ZEROS_RHO, l, others);
    for (int j = 0; j < l / 2; j += j < 20 ? 1 : 15) {
        double complex mutual = -1 - l / zeros[j], mutual_slope = 0, sigma = -others[j], sigma_slope = 1;
        for (int k = 0; k < l; k++) {
            const double complex near = k == j ? 0 : 1 / (zeros[j] - zeros[k]),
                                 far = 1 / (others[j] - zeros[k]);
            mutual += near;
            mutual_slope += near * near;
            sigma += zeros[k] * far;
            sigma_slope += zeros[k] * far * far;
        }
        assert_true(cabs(mutual / mutual_slope) < 1e-14 * cabs(zeros[j]));
        assert_true(cabs(sigma / sigma_slope) < 1e-14 * cabs(others[j]));
    }
}

/* The Laplace transforms, from the recurrence of K in its order: no zeros are involved. */
static double complex transform_by_recurrence(cw_boundary_kind kind, int degree, double y) {
    const long double complex z = I * y;
    long double complex ratio = 1;
    for (int l = 1; l <= degree; l++) ratio = 1 / (ratio + (2 * l - 1) / z);
    const long double complex slope = -degree / z - ratio;
    if (kind == CW_KERNEL_RHO) return (double complex)(z * (1 + 1 / slope));
    return (double complex)((kind == CW_KERNEL_OMEGA ? z * z : z) * (1 + slope));
}

static void assert_real_and_stable(const cw_kernel *kernel) {
    for (size_t j = 0; j < kernel->count; j++) {
        bool paired = false;
        for (size_t k = 0; k < kernel->count; k++)
            paired |=
                kernel->rates[k] == conj(kernel->rates[j]) && kernel->weights[k] == conj(kernel->weights[j]);
        assert_true(paired && creal(kernel->rates[j]) < 0);
    }
}

/* Returns the number of poles. */
static size_t check_compression(cw_boundary_kind kind, int degree, double tolerance) {
    CW_SCRATCH(pool);
    cw_error error;
    cw_kernel kernel;
    const cw_boundary_request request = {kind, degree, 1, 1, tolerance};
    assert_int_equal(cw_kernel_boundary(&request, &pool, &kernel, &error), CW_OK);
    assert_real_and_stable(&kernel);
    const bool compressed = kernel.count < (size_t)degree;
    double worst = 0, peak = 0;
    for (int i = -100; i <= 100; i++) { /* crowded at the turning frequency, and from 0 to 12 times it */
        const double offset = sinh(0.06 * i) / sinh(6.001), y = degree * (1 + offset * (i < 0 ? 1 : 11));
        const double complex exact = transform_by_recurrence(kind, degree, y);
        const double complex value = cw_kernel_laplace(&kernel, I * y);
        worst = larger(worst, cabs(value - exact));
        peak = larger(peak, cabs(exact));
        assert_true(!compressed || kind == CW_KERNEL_OMEGA || cimag(value) <= y);
    }
    assert_true(worst <= tolerance * peak);
    return kernel.count;
}

static void degree_1000_needs_at_most_30_poles(void **state) {
    (void)state;
    for (int kind = CW_KERNEL_SIGMA; kind <= CW_KERNEL_OMEGA; kind++)
        assert_in_range(check_compression((cw_boundary_kind)kind, 1000, 1e-8), 1, 30);
}

static void compression_is_accurate_stable_and_passive(void **state) {
    (void)state;
    uint32_t seed = 1;
    for (int trial = 0; trial < 90; trial++) {
        seed = seed * 1664525U + 1013904223U;
        const int degree = (int)pow(2000, (seed >> 8) % 1000 / 999.0);
        const double tolerance = pow(10, -1 - 11 * ((seed >> 20) % 1000 / 999.0));
        assert_in_range(check_compression((cw_boundary_kind)(trial % 3), degree, tolerance), 1, 40);
    }
}

static void an_unreachable_tolerance_gives_the_exact_kernel(void **state) {
    (void)state;
    CW_SCRATCH(pool);
    cw_error error;
    cw_kernel kernel;
    assert_int_equal(cw_kernel_sigma(300, 1e-30, &pool, &kernel, &error), CW_OK);
    cw_kernel_zeros(CW_ZEROS_SIGMA, 300, zeros);
    assert_int_equal(kernel.count, 300);
    assert_memory_equal(kernel.rates, zeros, 300 * sizeof *zeros);
}

static void moments_match_quadrature(void **state) {
    (void)state;
    enum { NODES = 200 };
    double nodes[NODES], weights[NODES], legendre[CW_MOMENTS];
    cw_gauss(NODES, nodes, weights);
    const double sizes[] = {0, 1e-200, 1e-8, 0.3, 3.14159265358979, 12, 33, 47.9, 48.1, 150};
    for (size_t i = 0; i < 5 * sizeof sizes / sizeof *sizes; i++) {
        const double complex rate = sizes[i / 5] * I * cexp(I * acos(0) * (double)(i % 5) / 4);
        double complex moments[CW_MOMENTS], expected[CW_MOMENTS] = {0};
        cw_moments(rate, 2, moments);
        for (int n = 0; n < NODES; n++) {
            cw_legendre(CW_MOMENTS, nodes[n], legendre);
            for (int k = 0; k < CW_MOMENTS; k++)
                expected[k] += weights[n] * cexp(rate * (1 - nodes[n])) * legendre[k];
        }
        for (int k = 0; k < CW_MOMENTS; k++) assert_true(cabs(moments[k] - expected[k]) < 1e-14);
    }
}

/* The response to a constant settles at the Laplace transform at 0, which is -l. */
static void a_compressed_stream_is_steady_after_a_million_steps(void **state) {
    (void)state;
    CW_SCRATCH(pool);
    cw_error error;
    cw_kernel kernel;
    cw_stream *stream;
    assert_int_equal(cw_kernel_sigma(1000, 1e-8, &pool, &kernel, &error), CW_OK);
    assert_int_equal(cw_stream_new(&kernel, (cw_stream_choice){1e-3, 2}, 1, &pool, &stream, &error), CW_OK);
    double sample = 1, result = 0;
    for (int i = 0; i < 1000000; i++) cw_stream_step(stream, &sample, &result);
    assert_true(fabs(result + 1000) < 1e-5);
}

static void bad_requests_are_refused(void **state) {
    (void)state;
    CW_SCRATCH(pool);
    cw_error error;
    cw_kernel kernel;
    assert_int_equal(cw_kernel_sigma(-1, 0, &pool, &kernel, &error), CW_LIMIT);
    assert_int_equal(cw_kernel_sigma(CW_MAX_KERNEL_DEGREE + 1, 0, &pool, &kernel, &error), CW_LIMIT);
    assert_int_equal(cw_kernel_sigma(5, NAN, &pool, &kernel, &error), CW_INVALID);
    assert_int_equal(cw_kernel_drude(1, -1, &pool, &kernel, &error), CW_INVALID);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_degree_finds_all_its_zeros),
        cmocka_unit_test(high_degree_zeros_solve_their_equations),
        cmocka_unit_test(degree_1000_needs_at_most_30_poles),
        cmocka_unit_test(compression_is_accurate_stable_and_passive),
        cmocka_unit_test(an_unreachable_tolerance_gives_the_exact_kernel),
        cmocka_unit_test(moments_match_quadrature),
        cmocka_unit_test(a_compressed_stream_is_steady_after_a_million_steps),
        cmocka_unit_test(bad_requests_are_refused),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
