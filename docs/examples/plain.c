/* A host without Lua: sends a pulse at a cloak, prints the field behind it, and draws it.
 *
 *     cc plain.c $(pkg-config --cflags --libs cloakwave) -o plain && ./plain */
#include <cloakwave.h>

#include <stdio.h>

static void warn(void *user, const char *message) {
    (void)user;
    (void)fprintf(stderr, "warning: %s\n", message);
}

static cw_status observe(cw_simulation *simulation, cw_error *error) {
    const double point[3] = {0.6, 0, 0};
    double E[3];
    cw_status status = cw_simulation_advance(simulation, 4.5, error);
    if (status == CW_OK)
        status = cw_simulation_sample(simulation, CW_FIELD_E, CW_PART_TOTAL, 1, point, E, error);
    if (status != CW_OK) return status;
    (void)printf("Ez = %.6f at t = %g\n", E[2], cw_simulation_time(simulation));

    const cw_picture picture = {.field = "Dz", .size = 400, .title = "A pulse passes a cloak"};
    return cw_simulation_render(simulation, &picture, "cloak.png", error);
}

int main(void) {
    const cw_shell cloak = {
        .inner = 0.15,
        .outer = 0.35,
        .medium = {.kind = CW_MEDIUM_PENDRY, .omega = 40, .gamma_e = 0.001, .gamma_m = 0.001},
    };
    const cw_plane_wave plane = {.direction = {1, 0, 0}, .amplitude = {0, 0, 1}};
    const cw_wave pulse = {
        .kind = CW_WAVE_PLANES,
        .planes = &plane,
        .plane_count = 1,
        .signal = {.kind = CW_SIGNAL_GAUSSIAN, .omega = 40, .delay = 4, .width = 0.5},
    };
    const cw_scene scene = {
        .radius = 1,
        .duration = 4.5,
        .geometry = {.shells = &cloak, .shell_count = 1},
        .incident = &pulse,
        .incident_count = 1,
        .observer = {.warn = warn},
    };

    cw_error error;
    cw_simulation *simulation;
    cw_status status = cw_simulation_new(&scene, &simulation, &error);
    if (status == CW_OK) status = observe(simulation, &error);
    cw_simulation_free(simulation);
    if (status != CW_OK) (void)fprintf(stderr, "%s\n", error.message);
    return status != CW_OK;
}
