/* Small scenes for the tests of the C interface. Together they have every kind of wave, medium, mesh and
 * stepper. */
#ifndef CW_TESTS_SCENES_H
#define CW_TESTS_SCENES_H

#include "cloakwave.h"

#include <math.h>

#define COUNT(array) (sizeof(array) / sizeof *(array))

static double pulse(double u) {
    return cos(3 * u) * exp(-2 * u * u);
}

static cw_status late_pulse(void *user, double time, double *value, cw_error *error) {
    (void)user, (void)error;
    *value = pulse(time - 3);
    return CW_OK;
}

static cw_status ramp(void *user, double time, double *value, cw_error *error) {
    (void)user, (void)error;
    *value = 1 - exp(-2 * time);
    return CW_OK;
}

static cw_status kinked_profile(void *user, double r, double *value, cw_error *error) {
    (void)user, (void)error;
    *value = 2 + fabs(r - 0.17);
    return CW_OK;
}

/* From 0 at r = 0.3 to r at r = 0.4. */
static cw_status cloak_map(void *user, double r, double *value, cw_error *error) {
    (void)user, (void)error;
    *value = 4 * (r - 0.3);
    return CW_OK;
}

static cw_status travelling(void *user, size_t count, const double *points, double time, double *values,
                            cw_error *error) {
    (void)user, (void)error;
    for (size_t i = 0; i < 3 * count; i++) values[i] = i % 3 == 2 ? pulse(time - 3 - points[i - 2]) : 0;
    return CW_OK;
}

/* A ring round the z axis. With `user`, it carries a pulse. */
static cw_status swirl(void *user, size_t count, const double *points, double time, double *values,
                       cw_error *error) {
    (void)error;
    const double strength = user ? pulse(time - 3) : 1;
    for (const double *p = points; p < points + 3 * count; p += 3) {
        const double size = strength * exp(-50 * (p[0] * p[0] + p[1] * p[1] + p[2] * p[2]));
        *values++ = -p[1] * size;
        *values++ = p[0] * size;
        *values++ = 0;
    }
    return CW_OK;
}

#define GAUSSIAN                                                                                             \
    { CW_SIGNAL_GAUSSIAN, .omega = 3, .delay = 3, .width = 0.5 }

static const cw_plane_wave PLANES[] = {{{1, 0, 0}, {0, 0, 1}, .delay = 0},
                                       {{0, 1, 0}, {0, 0, 1}, {1, 0, 0}, 0.2}};
static const cw_wave PLANE = {CW_WAVE_PLANES, GAUSSIAN, .planes = PLANES, .plane_count = 1};
static const cw_wave CROSSED = {CW_WAVE_PLANES,
                                {.function = {.call = late_pulse}},
                                {CW_SIGNAL_CONTINUOUS, .omega = 3, .delay = 3, .width = 0.5},
                                .planes = PLANES,
                                .plane_count = 2};
static const cw_wave GATED = {CW_WAVE_PLANES,
                              {CW_SIGNAL_HARMONIC, .omega = 3},
                              .planes = PLANES,
                              .plane_count = 1,
                              .gate = {.call = ramp}};
static const cw_wave CUSTOM = {CW_WAVE_CUSTOM, .E = {.call = travelling}};
static const cw_wave DIPOLES[] = {
    {CW_WAVE_DIPOLE, GAUSSIAN, .position = {0.05, 0, 0}, .moment = {0, 0, 1}},
    {CW_WAVE_DIPOLE, GAUSSIAN, .position = {0, 2, 0}, .moment = {1, 0, 0}, .magnetic = true}};
static const cw_wave CURRENTS[] = {{CW_WAVE_CURRENT, GAUSSIAN, .J = {.call = swirl}},
                                   {CW_WAVE_CURRENT, .J = {swirl, "pulsed"}, .extent = 0.5}};

static const cw_pole POLES[] = {
    {CW_POLE_DRUDE, .frequency = {.value = 2}, .gamma = {.value = 0.5}},
    {CW_POLE_LORENTZ, .frequency = {.value = 4}, .gamma = {.value = 1}, .strength = {.value = 0.5}},
    {CW_POLE_DEBYE, .strength = {.value = 1}, .tau = {.value = 0.3}},
    {CW_POLE_CONDUCTIVITY, CW_ALONG_RADIAL, .strength = {.call = kinked_profile}}};
static const cw_shell GLASS = {0, 0.3,
                               .medium = {.eps = {.radial = {.value = 2}, .tangential = {.value = 2}}}};
static const cw_shell METAL = {0, 0.3, .medium = {.eps = {.poles = POLES, .pole_count = 3}}};
static const cw_shell CLOAK = {0.15, 0.3,
                               .medium = {CW_MEDIUM_PENDRY, .omega = 3, .gamma_e = 0.5, .gamma_m = 0.5}};
static const cw_shell LAYERS[] = {
    {0, 0.1, .medium = {.kind = CW_MEDIUM_PEC}},
    {0.1, 0.2,
     .medium = {.eps = {.radial = {.call = kinked_profile}}, .mu = {.poles = POLES, .pole_count = 4}}},
    {0.3, 0.4,
     .medium = {CW_MEDIUM_TRANSFORM, .map = {.call = cloak_map}, .omega = 3, .gamma_e = 0.5, .gamma_m = 0.5,
                .lorentz = true}}};
static const double EDGES[] = {0, 0.15, 0.3, 0.6};

#define BALL .radius = 0.6, .duration = 3.5, .tolerance = 1e-2, .threads = 1
#define BODY(list, count) .geometry = {.shells = (list), .shell_count = (count)}

static const cw_scene SCENES[] = {
    {BALL, BODY(&CLOAK, 1), .incident = &PLANE, .incident_count = 1},
    {BALL, BODY(LAYERS, 3), .incident = &CROSSED, .incident_count = 1,
     .mesh = {CW_MESH_GRADED, 5, 1, .ratio = 1.5}},
    {BALL, BODY(&CLOAK, 1), .incident = &GATED, .incident_count = 1,
     .mesh = {CW_MESH_UNIFORM, 6, .elements = 4}, .stepper = {CW_STEPPER_NEWMARK, .dt = 0.05}},
    {BALL, BODY(&GLASS, 1), .incident = &CUSTOM, .incident_count = 1,
     .mesh = {CW_MESH_EDGES, 6, .edges = EDGES, .edge_count = COUNT(EDGES)}},
    {BALL, BODY(&METAL, 1), .incident = DIPOLES + 1, .incident_count = 1, .sources = DIPOLES,
     .source_count = 1},
    {BALL, .sources = CURRENTS, .source_count = 2, .initial_E = {.call = swirl}},
};

/* Inside the body and outside it. */
static const double POINTS[] = {0.1, 0.2, 0.05, -0.3, 0.2, 0.35};

#endif
