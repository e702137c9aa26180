/* Bodies of revolution from C: the public calls, what Gmsh leaves of the host, and convergence with the
 * order. */
#include "revolution/internal.h"

#include <locale.h>
#include <math.h>
#include <omp.h>
#include <pthread.h>
#include <setjmp.h>
#include <signal.h>
#include <stdarg.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

#include <cmocka.h>

static const cw_plane_wave PLANE = {{0, 0, 1}, {1, 0, 0}, {0}, 0};
static const cw_wave WAVE = {.planes = &PLANE, .plane_count = 1};
static const cw_medium GLASS = {.eps = {.radial = {.value = 2.25}, .tangential = {.value = 2.25}}};

static cw_status circle(void *user, const double *at, double point[2], cw_error *error) {
    (void)user;
    (void)error;
    point[0] = sin(acos(-1) * at[0]);
    point[1] = cos(acos(-1) * at[0]);
    return CW_OK;
}

static cw_status lens_by_radius(void *user, double r, double *value, cw_error *error) {
    (void)user;
    (void)error;
    *value = 2 - r * r;
    return CW_OK;
}

static cw_status lens(void *user, double rho, double z, double *value, cw_error *error) {
    return lens_by_radius(user, hypot(rho, z), value, error);
}

/* NaN if it fails. */
static double scattering(cw_geometry geometry, double tolerance) {
    const cw_scene scene = {
        .geometry = geometry, .incident = &WAVE, .incident_count = 1, .tolerance = tolerance, .threads = 1};
    cw_solution *solution;
    cw_areas areas = {NAN, NAN, NAN};
    if (cw_solution_new(&scene, 2, &solution, NULL) != CW_OK) return NAN;
    (void)cw_solution_areas(solution, &areas, NULL);
    cw_solution_free(solution);
    return areas.scattering;
}

static void a_graded_solid_meets_the_same_sphere(void **state) {
    (void)state;
    const cw_meridian_function graded = {.call = lens};
    const cw_tensor tensor = {graded, graded, .z = graded};
    const cw_solid solid = {CW_SHAPE_CURVE, .curve = {.call = circle},
                            .medium = {.eps = {.tensor = &tensor}}};
    const cw_shell shell = {
        .outer = 1,
        .medium = {.eps = {.radial = {.call = lens_by_radius}, .tangential = {.call = lens_by_radius}}}};
    const double found = scattering((cw_geometry){.solids = &solid, .solid_count = 1}, 1e-5);
    assert_true(fabs(found / scattering((cw_geometry){.shells = &shell, .shell_count = 1}, 1e-10) - 1) <
                1e-8);
}

static void bad_solids_are_refused(void **state) {
    (void)state;
    const cw_solid bad[] = {
        {.shape = CW_SHAPE_SPHEROID, .equatorial = 1},
        {.shape = CW_SHAPE_CONE, .radius = NAN, .height = 1},
        {.shape = CW_SHAPE_CORNERS, .corner_count = 3},
        {.shape = CW_SHAPE_CURVE},
        {.shape = (cw_shape)9},
        {.equatorial = 1, .polar = 1, .axis = {INFINITY}},
        {.equatorial = 1, .polar = 1, .medium = {.kind = CW_MEDIUM_MAPPED, .omega = 1}},
        {.equatorial = 1, .polar = 1, .medium = {.eps = {.radial = {.call = lens_by_radius}}}}};
    for (size_t i = 0; i < sizeof bad / sizeof *bad; i++) {
        const cw_scene scene = {
            .geometry = {.solids = &bad[i], .solid_count = 1}, .incident = &WAVE, .incident_count = 1};
        cw_solution *solution;
        cw_error error;
        assert_int_equal(cw_solution_new(&scene, 1, &solution, &error), CW_INVALID);
    }
}

static void *solve_ring(void *area) {
    const cw_solid ring = {CW_SHAPE_TORUS, .major = 0.6, .minor = 0.2, .medium = GLASS};
    *(double *)area = scattering((cw_geometry){.solids = &ring, .solid_count = 1}, 1e-2);
    return NULL;
}

static void ignore(int number) {
    (void)number;
}

// NOLINTBEGIN(cert-msc30-c,cert-msc50-cpp,cert-msc32-c,cert-msc51-cpp): the test is of rand's own sequence
static void the_host_is_left_as_it_was(void **state) {
    (void)state;
    double areas[3];
    struct sigaction handler;
    assert_int_equal(setenv("PATH", "/the/host", 1) + unsetenv("PYTHONPATH"), 0);
    assert_non_null(setlocale(LC_ALL, "C"));
    assert_true(signal(SIGINT, ignore) != SIG_ERR);
    omp_set_num_threads(3);
    srand(7);
    const int first = rand();
    srand(7);
    (void)solve_ring(&areas[0]);
    assert_int_equal(rand(), first);
    assert_int_equal(omp_get_max_threads(), 3);

    pthread_t threads[2];
    for (int i = 0; i < 2; i++)
        assert_int_equal(pthread_create(&threads[i], NULL, solve_ring, &areas[i + 1]), 0);
    for (int i = 0; i < 2; i++) assert_int_equal(pthread_join(threads[i], NULL), 0);
    assert_true(areas[0] > 0 && areas[1] == areas[0] && areas[2] == areas[0]);
    assert_string_equal(setlocale(LC_ALL, NULL), "C");
    assert_string_equal(getenv("PATH"), "/the/host");
    assert_null(getenv("PYTHONPATH"));
    assert_true(sigaction(SIGINT, NULL, &handler) == 0 && handler.sa_handler == ignore);
}
// NOLINTEND(cert-msc30-c,cert-msc50-cpp,cert-msc32-c,cert-msc51-cpp)

enum { POINTS = 40, DEGREE = 24 };

/* The largest error of E in a glass sphere, with one order on all triangles, and its estimate. */
static void solve_at_order(cw_revolution *body, const cw_half_disc *mesh, int order, const double *points,
                           const double complex *exact, double errors[2]) {
    CW_SCRATCH(pool);
    cw_error error;
    static double complex arriving[2 * DEGREE * (DEGREE + 2)];
    static unsigned char orders[CW_MAX_TRIANGLES];
    memset(arriving, 0, sizeof arriving);
    memset(orders, order, sizeof orders);
    const cw_basis basis = {.radius = body->plan.radius, .medium = cw_uniform_at(2, 1, 1), .lmax = DEGREE};
    assert_int_equal(
        cw_multipoles_of_planes(&basis, 1, &(cw_plane_phasor){{0, 0, 1}, {1, 0, 0}}, arriving, &error),
        CW_OK);
    const cw_trial trial = {{basis.medium, DEGREE, .arriving = arriving}, {1, 1}};
    cw_model model;
    cw_interior interior;
    cw_phasors found[POINTS] = {0};
    assert_int_equal(cw_model_new(&body->stock, NULL, mesh, DEGREE, 3,
                                  (unsigned char *[]){NULL, NULL, orders}, &pool, &model, &error),
                     CW_OK);
    assert_int_equal(cw_interior_new(&model, &trial.drive, NULL, &pool, &interior, &error), CW_OK);
    assert_int_equal(cw_interior_fields(&interior, POINTS, points, found, &error), CW_OK);
    errors[0] = 0;
    for (int i = 0; i < 3 * POINTS; i++) {
        const double gap = cabs(found[i / 3].of[CW_FIELD_E][i % 3] - exact[i]);
        if (gap > errors[0] || isnan(gap)) errors[0] = gap;
    }
    errors[1] = cw_interior_excess(&interior, &trial, NULL);
}

static void the_error_falls_exponentially_with_the_order(void **state) {
    (void)state;
    CW_SCRATCH(pool);
    cw_error error;
    double points[3 * POINTS];
    double complex exact[3 * POINTS];
    for (int i = 0; i < 3 * POINTS; i++) points[i] = 0.7 * sin(1.7 * i * i);
    const cw_shell shell = {.outer = 1, .medium = GLASS};
    const cw_scene scene = {.geometry = {.shells = &shell, .shell_count = 1},
                            .incident = &WAVE,
                            .incident_count = 1,
                            .tolerance = 1e-11};
    cw_solution *solution;
    assert_int_equal(cw_solution_new(&scene, 2, &solution, &error), CW_OK);
    assert_int_equal(
        cw_solution_sample(solution, CW_FIELD_E, CW_PART_TOTAL, POINTS, points, (double *)exact, &error),
        CW_OK);
    cw_solution_free(solution);

    const cw_solid solid = {.equatorial = 1, .polar = 1, .medium = GLASS};
    cw_assemblies found;
    cw_revolution *body;
    cw_half_disc mesh;
    assert_int_equal(cw_assemblies_new(&(cw_geometry){.solids = &solid, .solid_count = 1}, 0, NULL, NULL,
                                       &pool, &found, &error),
                     CW_OK);
    assert_int_equal(
        cw_revolution_new(&(cw_revolution_request){found.assemblies, .threads = 1}, &pool, &body, &error),
        CW_OK);
    assert_int_equal(cw_half_disc_new(found.assemblies, 1, &pool, &mesh, &error), CW_OK);
    body->stock.pool = &pool;
    double before = 1, errors[2];
    for (int order = 3; order <= 11; order += 2) {
        solve_at_order(body, &mesh, order, points, exact, errors);
        assert_true(errors[0] < before / 20 && errors[0] < errors[1]);
        before = errors[0];
    }
    assert_true(before < 1e-9);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_host_is_left_as_it_was), /* first, so that it sees Gmsh being loaded */
        cmocka_unit_test(a_graded_solid_meets_the_same_sphere),
        cmocka_unit_test(bad_solids_are_refused),
        cmocka_unit_test(the_error_falls_exponentially_with_the_order),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
