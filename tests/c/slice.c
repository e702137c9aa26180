/* Slices, against the field summed at each pixel by cw_simulation_sample. */
#include "fields/slice.h"

#include "larger.h"

#include "numerics/vector.h"

#include <setjmp.h>
#include <stdarg.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

#include <cmocka.h>

#define GOOD(call) assert_int_equal(call, CW_OK)

static const cw_plane_wave OBLIQUE = {.direction = {0.6, 0, 0.8}, .amplitude = {0.48, 0.8, -0.36}};
static const cw_wave PULSE = {.signal = {CW_SIGNAL_GAUSSIAN, .omega = 14, .delay = 2.6, .width = 0.25},
                              .planes = &OBLIQUE,
                              .plane_count = 1};
static const cw_shell CLOAK = {0.2, 0.5,
                               .medium = {CW_MEDIUM_PENDRY, .omega = 14, .gamma_e = 0.01, .gamma_m = 0.01}};

static cw_scene scene_of(const cw_shell *shell) {
    return (cw_scene){
        .radius = 1, .duration = 4, .geometry = {.shells = shell, .shell_count = 1}, &PULSE, 1, .threads = 1};
}

static cw_simulation *run_to(const cw_scene *scene, double time) {
    cw_simulation *simulation;
    cw_error error;
    GOOD(cw_simulation_new(scene, &simulation, &error));
    GOOD(cw_simulation_advance(simulation, time, &error));
    return simulation;
}

static cw_slice_request square(int size) {
    return (cw_slice_request){.quantity = {.component = CW_COMPONENT_Z},
                              .u = {1, 0, 0},
                              .v = {0, 1, 0},
                              .spacing = 2.0 / size,
                              .columns = size,
                              .rows = size};
}

static double uniform(uint64_t *seed) {
    *seed = *seed * 6364136223846793005U + 1442695040888963407U;
    return (double)(*seed >> 11) * 0x1p-52 - 1;
}

static cw_slice_request random_view(uint64_t *seed, int trial) {
    cw_slice_request request = square(150 + trial);
    request.rows = 97 + 3 * trial;
    request.spacing *= pow(10, trial % 5 == 4 ? -3 * fabs(uniform(seed)) : 0.2 * uniform(seed));
    double *u = request.u, *v = request.v, other[3];
    for (int i = 0; i < 3; i++) {
        request.origin[i] = trial % 3 ? 0.3 * uniform(seed) : 0;
        u[i] = uniform(seed);
        other[i] = uniform(seed);
    }
    cw_cross(u, other, v);
    const double u_length = cw_norm(u), v_length = cw_norm(v);
    for (int i = 0; i < 3; i++) {
        u[i] /= u_length;
        v[i] /= v_length;
    }
    request.quantity = (cw_quantity){.field = (cw_field)(trial % 4), .component = (cw_component)(trial % 3)};
    request.part = (cw_part)(trial / 4 % 4);
    return request;
}

static float *floats_of(cw_simulation *simulation, const cw_slice_request *request) {
    float *values = malloc((size_t)request->columns * (size_t)request->rows * sizeof *values);
    cw_slice *slice;
    cw_capture *capture;
    cw_error error;
    GOOD(cw_slice_new(simulation, request, &slice, &error));
    GOOD(cw_slice_capture(slice, simulation, &capture, &error));
    GOOD(cw_capture_floats(capture, values, &error));
    cw_capture_free(capture);
    cw_slice_free(slice);
    return values;
}

/* Compares every `stride`th pixel of a Cartesian component, and checks that the rest are NaN just outside. */
static void check_floats(cw_simulation *simulation, const cw_slice_request *request, int stride) {
    float *values = floats_of(simulation, request);
    double worst = 0, peak = 0;
    for (int pixel = 0; pixel < request->columns * request->rows; pixel++) {
        const int column = pixel % request->columns, row = pixel / request->columns;
        const double right = column + 0.5 - 0.5 * request->columns, up = 0.5 * request->rows - row - 0.5;
        double point[3], field[3];
        for (int i = 0; i < 3; i++)
            point[i] = request->origin[i] + request->spacing * (right * request->u[i] + up * request->v[i]);
        assert_int_equal(isnan(values[pixel]) != 0, cw_norm(point) > 1);
        if (cw_norm(point) > 1 || pixel % stride) continue;
        cw_error error;
        GOOD(cw_simulation_sample(simulation, request->quantity.field, request->part, 1, point, field,
                                  &error));
        const double exact = field[request->quantity.component];
        worst = larger(worst, fabs(values[pixel] - exact) - 1e-7 * fabs(exact));
        peak = larger(peak, fabs(exact));
    }
    free(values);
    const double bound = request->max_error > 0 ? request->max_error : request->accuracy * peak + 1e-10;
    if (worst > bound) fail_msg("the error is %g, not within %g", worst, bound);
}

static void random_planes_with_each_instruction_set(void **state) {
    (void)state;
    uint64_t seed = 1;
    for (cw_vector_choice vector = CW_VECTOR_PORTABLE; vector <= CW_VECTOR_AVX512; vector++) {
        cw_scene scene = scene_of(&CLOAK);
        scene.vector = vector;
        cw_simulation *simulation = run_to(&scene, 2.7);
        for (int trial = 0; trial < 16; trial++) {
            cw_slice_request request = random_view(&seed, trial);
            *(trial % 2 ? &request.accuracy : &request.max_error) = pow(10, -4.5 + 2.5 * uniform(&seed));
            check_floats(simulation, &request, 37);
        }
        cw_simulation_free(simulation);
    }
}

static void every_pixel_with_the_centre_and_the_axis(void **state) {
    (void)state;
    const cw_shell glass = {0, 0.5, .medium = {.eps = {.radial = {.value = 4}, .tangential = {.value = 4}}}};
    const cw_scene scene = scene_of(&glass);
    cw_simulation *simulation = run_to(&scene, 3.1);
    cw_slice_request request = square(75);
    memcpy(request.v, (double[3]){0, 0, 1}, sizeof request.v);
    request.accuracy = 5e-4;
    check_floats(simulation, &request, 1);
    request = square(1);
    request.max_error = 1e-6;
    check_floats(simulation, &request, 1);
    cw_simulation_free(simulation);
}

/* Inside the sphere the scattered field is the difference of two fields 10^4 times as strong. */
static void weak_scattered_field(void **state) {
    (void)state;
    const cw_shell faint = {
        0, 0.7, .medium = {.eps = {.radial = {.value = 1.00002}, .tangential = {.value = 1.00002}}}};
    const cw_scene scene = scene_of(&faint);
    cw_simulation *simulation = run_to(&scene, 2.7);
    for (int lifted = 0; lifted < 2; lifted++) {
        cw_slice_request request = square(300);
        request.origin[2] = 0.2 * lifted;
        request.part = CW_PART_SCATTERED;
        request.accuracy = 5e-4;
        check_floats(simulation, &request, 53);
    }
    cw_simulation_free(simulation);
}

/* Against doubles at the simulation's tolerance, which tests/lua/slice_spec.lua holds to the samples. */
static void every_quantity_keeps_its_max_error(void **state) {
    (void)state;
    enum { SIZE = 400, COUNT = 6 };
    static double exact[SIZE * SIZE];
    const char *const names[COUNT] = {"Dz", "|H|", "Etheta", "Sx", "|S|", "energy"};
    const cw_scene scene = scene_of(&CLOAK);
    cw_simulation *simulation = run_to(&scene, 2.9);
    for (int trial = 0; trial < 2 * COUNT; trial++) {
        cw_slice_request request = square(SIZE);
        cw_slice *slice;
        cw_capture *capture;
        cw_error error;
        request.origin[2] = trial % 3 * 0.15;
        request.part = trial % 2 ? CW_PART_SCATTERED : CW_PART_TOTAL;
        GOOD(cw_quantity_parse(names[trial / 2], &request.quantity, &error));
        GOOD(cw_slice_new(simulation, &request, &slice, &error));
        GOOD(cw_slice_capture(slice, simulation, &capture, &error));
        GOOD(cw_capture_doubles(capture, exact, &error));
        request.max_error = trial % 4 < 2 ? 1e-3 : 3e-5;
        float *values = floats_of(simulation, &request);
        for (int i = 0; i < SIZE * SIZE; i++)
            if (isnan(exact[i]) ? !isnan(values[i]) : !(fabs(values[i] - exact[i]) <= request.max_error))
                fail_msg("%s is %g, not %g", names[trial / 2], values[i], exact[i]);
        free(values);
        cw_capture_free(capture);
        cw_slice_free(slice);
    }
    cw_simulation_free(simulation);
}

static void a_capture_depends_on_its_time_alone(void **state) {
    (void)state;
    enum { SIZE = 120 };
    cw_scene scene = scene_of(&CLOAK);
    cw_slice_request request = square(SIZE);
    request.origin[2] = 0.1;
    request.accuracy = 5e-4;
    cw_simulation *simulation = run_to(&scene, 3);
    float *direct = floats_of(simulation, &request), later[SIZE * SIZE];
    cw_simulation_free(simulation);

    scene.threads = 2;
    simulation = run_to(&scene, 0);
    cw_slice *slice;
    cw_capture *capture = NULL;
    cw_error error;
    GOOD(cw_slice_new(simulation, &request, &slice, &error));
    for (int time = 1; time <= 3; time++) {
        cw_capture_free(capture);
        GOOD(cw_simulation_advance(simulation, time, &error));
        GOOD(cw_slice_capture(slice, simulation, &capture, &error));
    }
    cw_simulation_free(simulation);
    GOOD(cw_capture_floats(capture, later, &error));
    assert_memory_equal(direct, later, sizeof later);
    cw_capture_free(capture);
    cw_slice_free(slice);
    free(direct);
}

static void refusals(void **state) {
    (void)state;
    enum { COUNT = 8 };
    const cw_scene scene = scene_of(&CLOAK);
    cw_simulation *simulation = run_to(&scene, 0), *other = run_to(&scene, 0);
    cw_slice_request bad[COUNT];
    for (int i = 0; i < COUNT; i++) bad[i] = square(8);
    bad[0].columns = CW_MAX_SLICE_SIZE + 1;
    bad[1].rows = 0;
    bad[2].spacing = NAN;
    bad[3].origin[1] = INFINITY;
    bad[4].v[0] = 0.1;
    bad[5].part = (cw_part)9;
    bad[6].quantity.component = (cw_component)-1;
    bad[7].accuracy = -1;
    cw_slice *slice;
    cw_capture *capture;
    cw_error error;
    for (int i = 0; i < COUNT; i++) {
        assert_int_equal(cw_slice_new(simulation, &bad[i], &slice, &error), i == 0 ? CW_LIMIT : CW_INVALID);
        assert_null(slice);
    }
    cw_slice_request request = square(8);
    GOOD(cw_slice_new(simulation, &request, &slice, &error));
    assert_int_equal(cw_slice_capture(slice, other, &capture, &error), CW_INVALID);
    const char *const names[] = {"", "E", "|", "|E", "|E|x", "Ew", "Xz", "Ezz"};
    for (int i = 0; i < COUNT; i++)
        assert_int_equal(cw_quantity_parse(names[i], &request.quantity, &error), CW_INVALID);
    cw_slice_free(slice);
    cw_simulation_free(simulation);
    cw_simulation_free(other);
}

int main(void) {
    const struct CMUnitTest tests[] = {cmocka_unit_test(random_planes_with_each_instruction_set),
                                       cmocka_unit_test(every_pixel_with_the_centre_and_the_axis),
                                       cmocka_unit_test(weak_scattered_field),
                                       cmocka_unit_test(every_quantity_keeps_its_max_error),
                                       cmocka_unit_test(a_capture_depends_on_its_time_alone),
                                       cmocka_unit_test(refusals)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
