/* The layered sphere as a scatterer at complex frequencies: Maxwell's interface conditions, and energy. */
#include "radial/frequency/sphere.h"

#include "numerics/vector.h"

#include <setjmp.h>
#include <stdarg.h>
#include <stdint.h>

#include <cmocka.h>

enum { LMAX = 9, COUNT = 2 * LMAX * (LMAX + 2), WALLS = 4 };

static cw_medium uniform(double eps, double loss) {
    const cw_function value = {.value = eps};
    return (cw_medium){
        .eps = {value, value, .harmonic = true, .radial_imaginary = loss, .tangential_imaginary = loss}};
}

/* A hole, a cloak, a uniform layer and a cover. The hole and the uniform layer are rooms. */
static const cw_scatterer *host(double complex omega, cw_medium cover, cw_pool *pool) {
    const cw_shell shells[] = {
        {0.2, 0.5, .medium = {CW_MEDIUM_PENDRY, .omega = 4, .gamma_e = 0.3, .gamma_m = 0.1}},
        {0.5, 0.8, .medium = uniform(3, 0)},
        {0.8, 1, .medium = cover}};
    cw_body *body = cw_pool_take(pool, 1, sizeof *body, NULL);
    assert_int_equal(
        cw_body_new(&(cw_geometry){shells, .shell_count = 3}, 1, &(cw_observer){0}, pool, body, NULL), CW_OK);
    const cw_scatterer_plan *plan;
    const cw_scatterer *made;
    const cw_uniform outside = cw_uniform_at(omega, 1.5, 1.2);
    assert_int_equal(
        cw_sphere_plan_new(&(cw_sphere_request){body, {0}, 2, (size_t[]){0, 2}}, pool, &plan, NULL), CW_OK);
    assert_int_equal(plan->at(plan, &outside, LMAX, NULL, pool, &made, NULL), CW_OK);
    assert_int_equal(made->wall_count, WALLS);
    return made;
}

static void excite(const cw_scatterer *s, double complex *arriving, double complex *leaving) {
    for (int i = 0; i < WALLS * COUNT; i++) arriving[i] = cexp(I * (0.7 * i * i)) / (1 + i % COUNT);
    assert_int_equal(s->apply(s, arriving, leaving, NULL), CW_OK);
}

/* Tangential E and H and normal D and B agree on both sides of each wall. In a room, what leaves the walls
 * is also what `fields` gives. */
static void check_wall(const cw_scatterer *s, size_t wall, const double complex *arriving,
                       const double complex *leaving) {
    const double unit[3] = {0.36, 0.48, -0.8}, side = s->walls[wall].concave ? -1e-11 : 1e-11;
    double open[3], within[3];
    for (int c = 0; c < 3; c++) {
        open[c] = unit[c] * (s->walls[wall].basis.radius + side);
        within[c] = unit[c] * (s->walls[wall].basis.radius - side);
    }
    cw_phasors total = {0}, direct = {0}, inside = {0};
    for (size_t w = 0; w < WALLS; w++) {
        if (s->walls[w].room != s->walls[wall].room) continue;
        const cw_basis *basis = &s->walls[w].basis;
        const cw_multipole_kind kind = s->walls[w].concave ? CW_OUTGOING : CW_REGULAR;
        assert_int_equal(cw_multipole_fields(basis, !kind, leaving + w * COUNT, 1, open, &total, NULL),
                         CW_OK);
        if (w == wall)
            assert_int_equal(cw_multipole_fields(basis, kind, arriving + w * COUNT, 1, open, &direct, NULL),
                             CW_OK);
    }
    cw_phasors sent = total;
    if (wall > 0) {
        sent = (cw_phasors){0};
        assert_int_equal(s->fields(s, arriving, 1, open, &sent, NULL), CW_OK);
    }
    assert_int_equal(s->fields(s, arriving, 1, within, &inside, NULL), CW_OK);
    for (int field = 0; field < 4; field++) {
        double complex jump[3], normal = 0;
        for (int c = 0; c < 3; c++) {
            assert_true(cabs(sent.of[field][c] - total.of[field][c]) < 1e-10);
            jump[c] = total.of[field][c] + direct.of[field][c] - inside.of[field][c];
            normal += jump[c] * unit[c];
        }
        for (int c = 0; c < 3; c++) assert_true(cabs(field < 2 ? jump[c] - normal * unit[c] : normal) < 1e-7);
    }
}

static void interfaces(void **state) {
    (void)state;
    const double complex omegas[] = {4, 3 + 0.5 * I, -2 + I, 0.5 * I};
    const cw_medium covers[] = {uniform(-4, 0.5), {.kind = CW_MEDIUM_PENDRY, .omega = 3, .gamma_e = 0.2}};
    for (int i = 0; i < 8; i++) {
        CW_SCRATCH(pool);
        const cw_scatterer *s = host(omegas[i / 2], covers[i % 2], &pool);
        double complex arriving[WALLS * COUNT], leaving[WALLS * COUNT];
        excite(s, arriving, leaving);
        for (size_t wall = 0; wall < WALLS; wall++) check_wall(s, wall, arriving, leaving);
    }
}

/* The power that flows into the walls, from the multipoles in front of them. */
static double inflow(const cw_scatterer *s, const double complex *arriving, const double complex *leaving) {
    double power = 0;
    for (size_t wall = 0; wall < WALLS; wall++) {
        const double r = s->walls[wall].basis.radius;
        cw_mode_profile profiles[WALLS + 1][2 * LMAX] = {0};
        for (size_t w = 0; w < WALLS; w++)
            if (s->walls[w].room == s->walls[wall].room)
                cw_multipole_profiles(&s->walls[w].basis, !s->walls[w].concave, 1, &r, profiles[w], NULL);
        cw_multipole_profiles(&s->walls[wall].basis, s->walls[wall].concave, 1, &r, profiles[WALLS], NULL);
        for (size_t i = 0; i < COUNT; i++) {
            const size_t half = i / 2;
            const int l = (int)sqrt(1.0 + (double)half), p = (int)(i % 2);
            double complex psi = 0, phi = 0;
            for (size_t w = 0; w <= WALLS; w++) {
                const double complex weight = w < WALLS ? leaving[w * COUNT + i] : arriving[wall * COUNT + i];
                psi += weight * profiles[w][cw_degree_index(l, p)].psi;
                phi += weight * profiles[w][cw_degree_index(l, p)].phi;
            }
            power +=
                (s->walls[wall].concave != p ? -0.5 : 0.5) * r * r * l * (l + 1) * creal(psi * conj(phi));
        }
    }
    return power;
}

static void energy(void **state) {
    (void)state;
    const cw_medium covers[] = {uniform(-4, 0.5), uniform(2, 0), {.kind = CW_MEDIUM_PEC}};
    for (int i = 0; i < 3; i++) {
        CW_SCRATCH(pool);
        const cw_scatterer *s = host(3.7, covers[i], &pool);
        double complex arriving[WALLS * COUNT], leaving[WALLS * COUNT];
        double power;
        excite(s, arriving, leaving);
        assert_int_equal(s->absorption(s, arriving, &power, NULL), CW_OK);
        assert_true(power > 0 && fabs(power - inflow(s, arriving, leaving)) < 1e-10 * power);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {cmocka_unit_test(interfaces), cmocka_unit_test(energy)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
