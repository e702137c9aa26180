/* A field made of regions, against closed forms: electric dipoles as multipole sums about many centres, a
 * uniform field in a ball round each, and a thin ring that can only be sampled. */
#include "fields/regions.h"

#include "fields/outlines.h"
#include "fields/slice.h"
#include "numerics/vector.h"

#include <setjmp.h>
#include <stdarg.h>
#include <stdint.h>
#include <stdlib.h>

#include <cmocka.h>

#define GOOD(call) assert_int_equal(call, CW_OK)

enum { SIDE = 5, BODIES = SIDE * SIDE };
static const double OMEGA = 5, RADIUS = 0.1, MOMENT[3] = {0.6, 0, 0.8};
static const double RING[4][2] = {{0.3, -0.1}, {0.304, -0.1}, {0.304, 0.1}, {0.3, 0.1}};

typedef struct {
    cw_fields fields;
    cw_pool pool;
    cw_multipole_sum sums[BODIES];
    cw_region regions[BODIES + 2];
    cw_surface surfaces[BODIES + 1];
    double edges[2];
} toy;

static double at_phase(const cw_fields *fields, const cw_field_choice *choice, double complex value) {
    return creal(value * cexp(-I * (OMEGA * fields->time + choice->phase)));
}

/* Jackson (9.18), scaled to about 1 on the ball: E = along n (n . p) + across (p - n (n . p)), H = swirl n x
 * p. */
static void dipole_terms(double r, double complex *along, double complex *across, double complex *swirl) {
    const double complex wave = 1e-3 * cexp(I * OMEGA * r) / r, near = 1 / (r * r) - I * OMEGA / r;
    *along = 2 * near * wave;
    *across = (OMEGA * OMEGA - near) * wave;
    *swirl = OMEGA * (OMEGA + I / r) * wave;
}

/* n . p is sqrt(4 pi / 3) times p_y, p_z and p_x on the orders -1, 0 and 1, and Phi = Psi x n. */
static cw_status profiles(const cw_multipole_sum *sum, const cw_field_choice *choice, size_t panel, int count,
                          const double *radii, cw_mode_profiles *made, cw_error *error) {
    (void)panel;
    (void)error;
    for (size_t mode = 0; mode < sum->mode_count; mode += 2) {
        const double share = sqrt(4 * CW_PI / 3) * MOMENT[(sum->modes[mode].order + 2) % 3];
        for (int k = 0; k < count; k++) {
            double complex along, across, swirl;
            dipole_terms(radii[k], &along, &across, &swirl);
            if (choice->field == CW_FIELD_E)
                made[mode].radial[k] = at_phase(sum->owner, choice, share * along);
            made[mode].tangential[k] =
                at_phase(sum->owner, choice, share * (choice->field == CW_FIELD_E ? across : -swirl));
        }
    }
    return CW_OK;
}

static double distance(const double a[3], const double b[3]) {
    return cw_norm((double[3]){a[0] - b[0], a[1] - b[1], a[2] - b[2]});
}

static void exact(const toy *self, cw_field field, const double point[3], double complex value[3]) {
    for (int i = 0; i < 3; i++) value[i] = 0;
    const double *ring = self->regions[BODIES + 1].center;
    if (distance(point, ring) <= self->regions[BODIES + 1].outer) {
        const double rho = hypot(point[0] - ring[0], point[1] - ring[1]);
        value[field] = rho > 0.3 && rho < 0.304 && fabs(point[2] - ring[2]) < 0.1 ? I : point[0];
        return;
    }
    for (int body = 0; body < BODIES; body++) {
        const double *center = self->sums[body].center, r = distance(point, center);
        if (r <= RADIUS) {
            for (int i = 0; i < 3; i++) value[i] = i == 2 * (int)field ? 0.01 * body + 0.5 * I : 0;
            return;
        }
        double complex along, across, swirl;
        double n[3], turned[3];
        dipole_terms(r, &along, &across, &swirl);
        for (int i = 0; i < 3; i++) n[i] = (point[i] - center[i]) / r;
        cw_cross(n, MOMENT, turned);
        for (int i = 0; i < 3; i++)
            value[i] += field == CW_FIELD_E ? (along - across) * cw_dot(n, MOMENT) * n[i] + across * MOMENT[i]
                                            : swirl * turned[i];
    }
}

/* It exists only in its own region. */
static cw_status add_direct(const cw_region *region, const cw_field_choice *choice, size_t count,
                            const double *points, double *values, cw_error *error) {
    for (size_t i = 0; i < count; i++) {
        double complex value[3];
        if (cw_region_at(region->owner, points + 3 * i) != region)
            return CW_FAIL(error, CW_INVALID, "outside");
        exact(region->owner, choice->field, points + 3 * i, value);
        for (size_t k = 0; k < 3; k++) values[3 * i + k] += at_phase(region->owner, choice, value[k]);
    }
    return CW_OK;
}

static void release(cw_fields *fields) {
    cw_pool_release(&((toy *)fields)->pool);
    free(fields);
}

static toy *toy_new(void) {
    static const cw_fields_methods methods = {.free = release};
    static const cw_observer observer = {0};
    toy *self = calloc(1, sizeof *self);
    cw_error error;
    size_t count;
    const cw_mode *modes;
    GOOD(cw_modes_all(1, &self->pool, &count, &modes, &error));
    self->edges[0] = RADIUS;
    self->edges[1] = INFINITY;
    self->regions[0] = (cw_region){.outer = INFINITY, .sum_count = BODIES, .sums = self->sums};
    for (int i = 0; i < BODIES; i++) {
        const int column = i % SIDE, row = i / SIDE;
        const double x = 0.4137 * column - 1.2, y = 0.3719 * row - 0.8, z = 0.07 * sin(i);
        self->sums[i] =
            (cw_multipole_sum){{x, y, z}, count, modes, 1, self->edges, .profiles = profiles, .owner = self};
        self->regions[i + 1] = (cw_region){{x, y, z}, 0, RADIUS, .add_direct = add_direct, .owner = self};
        self->surfaces[i] = (cw_surface){{x, y, z}, .radius = RADIUS};
    }
    self->regions[BODIES + 1] =
        (cw_region){{1.2, 0.1, 0}, 0, 0.55, .add_direct = add_direct, .jumps = true, .owner = self};
    self->surfaces[BODIES] = (cw_surface){{1.2, 0.1, 0}, 0.33, {0, 0, 1}, 4, .corners = RING};
    self->fields = (cw_fields){&methods,
                               "toy",
                               {.tolerance = 1e-7, .peak = 1, .threads = 2},
                               .observer = &observer,
                               .omega = OMEGA,
                               .radius = INFINITY,
                               .background_eps = 1,
                               .background_mu = 1,
                               .surface_count = BODIES + 1,
                               .surfaces = self->surfaces,
                               .region_count = BODIES + 2,
                               .regions = self->regions};
    return self;
}

static void pixel_point(const cw_slice_request *request, int pixel, double point[3]) {
    const int column = pixel % request->columns, row = pixel / request->columns;
    const double right = column + 0.5 - 0.5 * request->columns, up = 0.5 * request->rows - row - 0.5;
    for (int i = 0; i < 3; i++)
        point[i] = request->origin[i] + request->spacing * (right * request->u[i] + up * request->v[i]);
}

typedef void expectation(const double complex E[3], const double complex H[3], double *values);

/* Compares every `stride`th pixel, as floats if the request has a max_error. */
static void check(toy *self, const cw_slice_request *request, size_t width, int stride, expectation *expect) {
    const size_t count = (size_t)request->columns * (size_t)request->rows * width;
    double *doubles = malloc(count * sizeof *doubles);
    float *floats = malloc(count * sizeof *floats);
    cw_slice *slice;
    cw_capture *capture;
    cw_error error;
    const bool single = request->max_error > 0;
    GOOD(cw_slice_new(&self->fields, request, &slice, &error));
    GOOD(cw_slice_capture(slice, &self->fields, &capture, &error));
    GOOD(single ? cw_capture_floats(capture, floats, &error) : cw_capture_doubles(capture, doubles, &error));
    for (int pixel = 0; pixel < request->columns * request->rows; pixel += stride) {
        double point[3], expected[12];
        double complex E[3], H[3];
        pixel_point(request, pixel, point);
        exact(self, CW_FIELD_E, point, E);
        exact(self, CW_FIELD_H, point, H);
        expect(E, H, expected);
        for (size_t k = 0, at = (size_t)pixel * width; k < width; k++, at++) {
            const double found = single ? floats[at] : doubles[at];
            if (!(fabs(found - expected[k]) <= (single ? request->max_error : 1e-7)))
                fail_msg("%.9g, not %.9g, at (%g, %g, %g)", found, expected[k], point[0], point[1], point[2]);
        }
    }
    cw_capture_free(capture);
    cw_slice_free(slice);
    free(doubles);
    free(floats);
}

static void ez_a_quarter_later(const double complex E[3], const double complex H[3], double *values) {
    (void)H;
    values[0] = cimag(E[2]);
}

static void amplitudes(const double complex E[3], const double complex H[3], double *values) {
    for (int k = 0; k < 6; k++) {
        *values++ = creal(k < 3 ? E[k] : H[k - 3]);
        *values++ = cimag(k < 3 ? E[k] : H[k - 3]);
    }
}

static void magnitude(const double complex E[3], const double complex H[3], double *values) {
    (void)H;
    values[0] = cw_norm((double[3]){cabs(E[0]), cabs(E[1]), cabs(E[2])});
}

static void mean_flow(const double complex E[3], const double complex H[3], double *values) {
    for (int k = 0; k < 3; k++)
        values[k] = creal(E[(k + 1) % 3] * conj(H[(k + 2) % 3]) - E[(k + 2) % 3] * conj(H[(k + 1) % 3])) / 2;
}

static cw_slice_request view(int columns, int rows, double width) {
    return (cw_slice_request){
        .u = {1, 0, 0}, .v = {0, 1, 0}, .spacing = width / columns, .columns = columns, .rows = rows};
}

static void many_centres_and_a_thin_ring(void **state) {
    (void)state;
    toy *self = toy_new();
    cw_error error;
    GOOD(cw_fields_advance(&self->fields, CW_PI / 2 / OMEGA, &error));
    cw_slice_request request = view(701, 390, 4);
    request.quantity.component = CW_COMPONENT_Z;
    check(self, &request, 1, 11, ez_a_quarter_later);
    request.max_error = 1e-3;
    check(self, &request, 1, 7, ez_a_quarter_later);
    request = view(400, 400, 0.9); /* the ring is two pixels wide */
    request.origin[0] = 1.2;
    request.quantity.component = CW_COMPONENT_MAGNITUDE;
    request.cycle = CW_MEAN;
    request.max_error = 1e-3;
    check(self, &request, 1, 3, magnitude);
    cw_fields_free(&self->fields);
}

static void complex_values_on_an_oblique_plane(void **state) {
    (void)state;
    toy *self = toy_new();
    cw_slice_request request = view(160, 110, 3.5);
    request.v[1] = 0.96;
    request.v[2] = 0.28;
    request.quantity.kind = CW_QUANTITY_E_AND_H;
    request.cycle = CW_AMPLITUDE;
    check(self, &request, 12, 5, amplitudes);
    request.quantity.kind = CW_QUANTITY_POYNTING;
    request.vector = true;
    request.max_error = 1e-4;
    check(self, &request, 3, 5, mean_flow);
    cw_fields_free(&self->fields);
}

/* Pixels many wavelengths apart are summed one by one; a small view far away is not. */
static void far_away(void **state) {
    (void)state;
    toy *self = toy_new();
    cw_slice_request request = view(30, 21, 1e4);
    request.quantity.kind = CW_QUANTITY_E_AND_H;
    request.cycle = CW_AMPLITUDE;
    check(self, &request, 12, 1, amplitudes);
    request.spacing = 0.05;
    request.origin[1] = 300;
    check(self, &request, 12, 1, amplitudes);
    cw_fields_free(&self->fields);
}

static bool winds_round(const cw_section *section, double x, double y) {
    if (section->point_count == 0)
        return hypot(x - section->center[0], y - section->center[1]) < section->radius;
    bool inside = false;
    for (size_t i = 0; i < section->point_count; i++) {
        const double *a = section->points[i], *b = section->points[(i + 1) % section->point_count];
        if ((a[1] > y) != (b[1] > y) && x < a[0] + (y - a[1]) * (b[0] - a[0]) / (b[1] - a[1]))
            inside = !inside;
    }
    return inside;
}

/* A cone and a ring of square section, whose insides are plain inequalities. */
static void outlines_enclose_the_insides(void **state) {
    (void)state;
    static const double cone[3][2] = {{0, -0.5}, {0.8, -0.5}, {0, 0.7}};
    static const double ring[4][2] = {{0.4, -0.2}, {0.8, -0.2}, {0.8, 0.2}, {0.4, 0.2}};
    for (int trial = 0; trial < 48; trial++) {
        CW_SCRATCH(pool);
        const cw_surface surface = {
            {0.1, 0, 0}, 1, {0, 0, 1}, trial % 2 ? 3 : 4, .corners = trial % 2 ? cone : ring};
        const cw_fields fields = {.surface_count = 1, .surfaces = &surface};
        const int eighths = trial / 2 % 8, lift = trial / 16;
        const double tilt = eighths * CW_PI / 8, origin[3] = {0, 0.25 * lift, 0.05 * lift};
        const double u[3] = {0.8, 0.6, 0}, v[3] = {-0.6 * cos(tilt), 0.8 * cos(tilt), sin(tilt)};
        size_t count;
        const cw_section *sections;
        cw_error error;
        GOOD(cw_fields_outlines(&fields, origin, u, v, &pool, &count, &sections, &error));
        for (int i = 0; i < 400; i++) {
            const double x = 2 * fmod(0.7548776662 * i, 1) - 1, y = 2 * fmod(0.5698402910 * i, 1) - 1;
            double p[3];
            for (int k = 0; k < 3; k++) p[k] = origin[k] + x * u[k] + y * v[k];
            const double rho = hypot(p[0] - 0.1, p[1]), away = cw_surface_distance(&surface, p);
            const bool inside = trial % 2 ? p[2] > -0.5 && rho / 0.8 + (p[2] + 0.5) / 1.2 < 1
                                          : fabs(rho - 0.6) < 0.2 && fabs(p[2]) < 0.2;
            bool enclosed = false;
            for (size_t k = 0; k < count; k++) enclosed ^= winds_round(&sections[k], x, y);
            assert_true(fabs(away) < 1e-3 || (enclosed == inside && (away < 0) == inside));
        }
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(many_centres_and_a_thin_ring), cmocka_unit_test(complex_values_on_an_oblique_plane),
        cmocka_unit_test(far_away), cmocka_unit_test(outlines_enclose_the_insides)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
