/* A gold sphere in water at one frequency, from plain C: its cross sections, a field and a picture. Lengths
 * are in nanometres. */
#include <cloakwave.h>

#include <stdio.h>

static void warn(void *user, const char *message) {
    (void)user;
    (void)fprintf(stderr, "warning: %s\n", message);
}

int main(void) {
    const cw_response gold = {.radial.value = -11.7,
                              .tangential.value = -11.7,
                              .harmonic = true,
                              .radial_imaginary = 1.26,
                              .tangential_imaginary = 1.26};
    const cw_shell sphere = {.outer = 50, .medium.eps = gold};
    const cw_plane_wave plane = {.direction = {1, 0, 0}, .amplitude = {0, 1, 0}};
    const cw_wave wave = {.planes = &plane, .plane_count = 1};
    const cw_scene scene = {.geometry = {.shells = &sphere, .shell_count = 1, .background_eps = 1.33 * 1.33},
                            .incident = &wave,
                            .incident_count = 1,
                            .observer.warn = warn};
    const cw_picture picture = {.field = "|E|", .unit = "nm", .size = 400};
    const double point[3] = {0, 51, 0};
    double E[6];
    cw_areas areas;
    cw_solution *solution;
    cw_error error;

    cw_status status = cw_solution_new(&scene, 6.283185307179586 / 633, &solution, &error);
    if (status == CW_OK) status = cw_solution_areas(solution, &areas, &error);
    if (status == CW_OK)
        status = cw_solution_sample(solution, CW_FIELD_E, CW_PART_TOTAL, 1, point, E, &error);
    if (status == CW_OK) status = cw_solution_render(solution, &picture, "gold.png", &error);
    cw_solution_free(solution);
    if (status != CW_OK) {
        (void)fprintf(stderr, "%s\n", error.message);
        return 1;
    }
    printf("extinction %.6g nm^2, Ey = %.6g%+.6gi\n", areas.extinction, E[2], E[3]);
    return 0;
}
