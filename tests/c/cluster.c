/* Multiple scattering at complex frequencies, against the conditions at interfaces and the conservation of
 * energy. */
#include "coupling/internal.h"

#include "numerics/vector.h"

#include <setjmp.h>
#include <stdarg.h>
#include <string.h>

#include <cmocka.h>

#define GLASS(value_) .medium = {.eps = {.radial = {.value = (value_)}, .tangential = {.value = (value_)}}}
#define OK(call)                                                                                             \
    do {                                                                                                     \
        if ((call) != CW_OK) fail_msg("%s", error.message);                                                  \
    } while (0)

static const cw_pole DRUDE = {CW_POLE_DRUDE, .frequency = {.value = 4}, .gamma = {.value = 0.5}};
static const cw_plane_wave PLANE = {.direction = {0.6, 0, 0.8}, .amplitude = {0, 1, 0}};
static const cw_wave LIGHT = {.planes = &PLANE, .plane_count = 1};

/* Three levels: a coated sphere with a guest in its coat, which has a guest in its hole; and a neighbour. */
static const cw_shell NEST[] = {
    {0, 1, GLASS(2)},
    {0, 0.15, .medium = {.kind = CW_MEDIUM_PEC}},
    {0.22, 0.28, .medium = {.eps = {.poles = &DRUDE, .pole_count = 1}}, .center = {0.3, 0.4, 0.3}},
    {0, 0.08, GLASS(6), .center = {0.35, 0.4, 0.25}},
    {0, 0.4, GLASS(3), .center = {-1.2, 0.9, 0.8}}};
static const cw_wave DIPOLES[] = {
    {CW_WAVE_DIPOLE, .position = {-0.4, -0.3, 0.1}, .moment = {0.2, 0.1, -0.3}},
    {CW_WAVE_DIPOLE, .position = {0, -2, 1}, .moment = {1, 0, 1}, .magnetic = true}};

typedef struct {
    cw_scene scene;
    cw_tree tree;
    cw_cluster_frequency frequency;
    cw_cluster_plan plan;
    cw_cluster solution;
} problem;

static void solve(problem *p, double complex omega, double tolerance, int threads, cw_pool *pool) {
    cw_error error;
    p->frequency = (cw_cluster_frequency){.omega = omega, .weight = 1};
    OK(cw_tree_new(&p->scene, pool, &p->tree, &error));
    const cw_cluster_request request = {
        &p->tree, 1, &p->frequency, tolerance, .threads = threads, .observer = &p->scene.observer};
    OK(cw_cluster_plan_new(&request, pool, &p->plan, &error));
    OK(cw_cluster_settle(&p->plan, pool, &p->solution, &error));
}

/* The largest jump of tangential E and H and of normal D and B, over a few points of a sphere. */
static double jump(const cw_cluster *solution, const cw_tree_sphere *sphere) {
    double worst = 0;
    for (int i = 0; i < 24; i++) {
        const double z = (i - 11.5) / 12,
                     n[3] = {sqrt(1 - z * z) * cos(2.4 * i), sqrt(1 - z * z) * sin(2.4 * i), z};
        double points[6];
        cw_phasors at[2] = {0};
        cw_error error;
        for (int c = 0; c < 6; c++)
            points[c] = sphere->center[c % 3] + sphere->radius * (c < 3 ? 1 - 1e-12 : 1 + 1e-12) * n[c % 3];
        OK(cw_cluster_fields(solution, true, 2, points, at, &error));
        for (int f = 0; f < 4; f++) {
            if (sphere->conductor && (f == CW_FIELD_H || f == CW_FIELD_D)) continue;
            double complex normal = 0;
            for (int c = 0; c < 3; c++) normal += n[c] * (at[1].of[f][c] - at[0].of[f][c]);
            for (int c = 0; c < 3; c++) {
                const double miss =
                    cabs(f >= CW_FIELD_D ? normal : at[1].of[f][c] - at[0].of[f][c] - normal * n[c]);
                assert_true(isfinite(miss));
                worst = fmax(worst, miss);
            }
        }
    }
    return worst;
}

static void fields_meet_the_interface_conditions(void **state) {
    (void)state;
    const double complex omegas[] = {3, 2 + I, -2 + 0.3 * I, 0.5 * I};
    for (size_t i = 0; i < sizeof omegas / sizeof *omegas; i++) {
        CW_SCRATCH(pool);
        cw_error error;
        problem p = {
            .scene = {.geometry = {NEST, 5, .background_eps = 1.2}, .incident = &LIGHT, 1, DIPOLES, 2}};
        solve(&p, omegas[i], 1e-8, 1, &pool);
        assert_int_equal(p.tree.body_count, 4);
        const cw_tree_sphere *spheres;
        size_t count;
        OK(cw_tree_spheres(&p.tree, &pool, &spheres, &count, &error));
        assert_int_equal(count, 6);
        assert_true(p.solution.error < 1e-8 * p.solution.peak);
        for (size_t s = 0; s < count; s++)
            assert_true(jump(&p.solution, &spheres[s]) < 1e-8 * p.solution.peak);
    }
}

enum { CLOUD = 27 };

/* Glass beads on a shaken lattice, enough of them for coarse links and for chunks. */
static problem cloud(cw_shell shells[CLOUD]) {
    for (int i = 0; i < CLOUD; i++) {
        const int cell[3] = {i % 3, i / 3 % 3, i / 9};
        shells[i] = (cw_shell){0, 0.2 + 0.05 * sin(i), GLASS(2.5)};
        for (int c = 0; c < 3; c++) shells[i].center[c] = 1.3 * (cell[c] - 1) + 0.2 * sin(7 * i + c);
    }
    return (problem){.scene = {.geometry = {.shells = shells, CLOUD}, .incident = &LIGHT, 1}};
}

static void threads_and_starts_change_nothing(void **state) {
    (void)state;
    CW_SCRATCH(pool);
    cw_error error;
    cw_shell shells[CLOUD];
    problem one = cloud(shells), three = one;
    solve(&one, 4, 1e-7, 1, &pool);
    solve(&three, 4, 1e-7, 3, &pool);
    assert_int_equal(one.plan.unknowns, three.plan.unknowns);
    assert_memory_equal(one.solution.bodies->leaving, three.solution.bodies->leaving,
                        one.plan.unknowns * sizeof(double complex));
    cw_cluster cold, warm;
    OK(cw_cluster_solve(&one.plan, &one.frequency, NULL, &pool, &cold, &error));
    OK(cw_cluster_solve(&one.plan, &one.frequency, &(cw_cluster_options){.start = &cold}, &pool, &warm,
                        &error));
    assert_true(warm.iterations <= 2 && cold.iterations > 5);
    for (size_t i = 0; i < one.plan.unknowns; i++)
        assert_true(cabs(warm.bodies->leaving[i] - cold.bodies->leaving[i]) < 1e-7);
}

/* The optical theorem, and the same power from the multipoles about one centre. */
static void glass_scatters_what_it_takes(void **state) {
    (void)state;
    CW_SCRATCH(pool);
    cw_error error;
    cw_shell shells[CLOUD];
    problem p = cloud(shells);
    solve(&p, 3, 1e-8, 1, &pool);
    double power, gathered = 0;
    double complex forward[3] = {0}, inverse[31], all[2 * 30 * 32] = {0};
    OK(cw_cluster_radiated(&p.solution, false, &power, &error));
    for (const cw_cluster_body *b = p.solution.bodies; b < p.solution.bodies + CLOUD; b++)
        OK(cw_multipole_far_field(&b->scatterer->walls->basis, b->leaving, 1, PLANE.direction, forward,
                                  &error));
    assert_true(fabs(2 * CW_PI / 3 * cimag(forward[1]) / power - 1) < 1e-8);
    const cw_basis basis = {{0.1, 0, 0}, 3.2, p.solution.media[CW_OUTSIDE], 30};
    OK(cw_cluster_scattered(&p.solution, &basis, all, &error));
    cw_basis_inverse_hankel(&basis, inverse);
    for (int l = 1; l <= 30; l++)
        for (size_t i = cw_multipole_index(l, -l, 0); i <= cw_multipole_index(l, l, 1); i++)
            gathered += pow(cabs(all[i] * inverse[l]) / 3, 2) / 2;
    assert_true(fabs(gathered / power - 1) < 1e-8);
}

/* A plane wave given by its multipoles about one centre, for one body on that centre and for two off it. */
static void a_drive_of_multipoles_is_the_wave(void **state) {
    (void)state;
    for (size_t count = 2; count <= 5; count += 3) {
        CW_SCRATCH(pool);
        cw_error error;
        problem p = {.scene = {.geometry = {.shells = NEST, count}, .incident = &LIGHT, 1}};
        solve(&p, 2, 1e-7, 1, &pool);
        const cw_basis basis = {{0}, 2.2, p.solution.media[CW_OUTSIDE], 25};
        double complex multipoles[2 * 25 * 27] = {0}, more[2 * 9 * 11] = {0};
        const double complex silent[1][2] = {{0, 0}};
        OK(cw_multipoles_of_planes(&basis, 1, &(cw_plane_phasor){{0.6, 0, 0.8}, {0, 1, 0}}, multipoles,
                                   &error));
        const cw_cluster_drive drives[2] = {{silent, &basis, multipoles}, {0}};
        cw_cluster both[2];
        OK(cw_cluster_solve_many(&p.plan, &p.frequency, 2, drives, &(cw_cluster_options){.threads = 2}, &pool,
                                 both, &error));
        for (size_t i = 0; i < p.plan.unknowns; i++)
            assert_true(cabs(both[0].bodies->leaving[i] - both[1].bodies->leaving[i]) < 1e-7);
        OK(cw_cluster_arriving(&p.solution, 0, 9, more, &error));
        for (size_t i = 0; i < sizeof more / sizeof *more; i++)
            assert_true(cabs(more[i] - p.solution.bodies->arriving[i]) < 1e-7);
    }
}

/* A sphere whose response has noise of one part in a thousand, which no iteration can follow. */
static struct {
    const cw_scatterer_plan *plan;
    const cw_scatterer *sphere;
    cw_scatterer noisy;
    int calls;
} faulty;

static cw_status apply_noisy(const cw_scatterer *self, const double complex *arriving,
                             double complex *leaving, cw_error *error) {
    (void)self;
    const cw_status status = faulty.sphere->apply(faulty.sphere, arriving, leaving, error);
    leaving[0] += 1e-3 * sin(++faulty.calls);
    return status;
}

static cw_status make_noisy(const cw_scatterer_plan *self, const cw_uniform *outside, int lmax,
                            const cw_observer *observer, cw_pool *pool, const cw_scatterer **made,
                            cw_error *error) {
    (void)self;
    CW_TRY(faulty.plan->at(faulty.plan, outside, lmax, observer, pool, &faulty.sphere, error));
    faulty.noisy = *faulty.sphere;
    faulty.noisy.apply = apply_noisy;
    *made = &faulty.noisy;
    return CW_OK;
}

static void an_iteration_that_stalls_says_so(void **state) {
    (void)state;
    CW_SCRATCH(pool);
    cw_error error;
    const cw_shell pair[] = {NEST[0], NEST[4]};
    problem p = {.scene = {.geometry = {.shells = pair, 2}, .incident = &LIGHT, 1}};
    solve(&p, 1, 1e-6, 1, &pool);
    faulty.plan = p.plan.parts->members->plan;
    const cw_scatterer_plan plan = {.at = make_noisy};
    p.plan.parts->members->plan = &plan;
    assert_int_equal(cw_cluster_solve(&p.plan, &p.frequency, NULL, &pool, &p.solution, &error), CW_NUMERICAL);
    assert_non_null(strstr(error.message, "does not converge at omega = 1:"));
}

int main(void) {
    const struct CMUnitTest tests[] = {cmocka_unit_test(fields_meet_the_interface_conditions),
                                       cmocka_unit_test(threads_and_starts_change_nothing),
                                       cmocka_unit_test(glass_scatters_what_it_takes),
                                       cmocka_unit_test(a_drive_of_multipoles_is_the_wave),
                                       cmocka_unit_test(an_iteration_that_stalls_says_so)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
