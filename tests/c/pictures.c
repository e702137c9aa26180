/* Rendering without Lua, and the layout's promise: no label is clipped or touches another. */
#include "pictures/easel.h"

#include <math.h>
#include <png.h>
#include <setjmp.h>
#include <stdarg.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include <cmocka.h>

#define OK(call) assert_int_equal(call, CW_OK)

static double uniform(unsigned *seed) {
    return rand_r(seed) / (RAND_MAX + 1.0);
}

static const cw_plane_wave PLANE = {.direction = {1, 0, 0}, .amplitude = {0, 0, 1}};
static const cw_wave PULSE = {.signal = {.kind = CW_SIGNAL_GAUSSIAN, .omega = 6, .delay = 3, .width = 0.3},
                              .planes = &PLANE,
                              .plane_count = 1};

static int set_up(void **state) {
    cw_error error;
    cw_simulation *simulation;
    const cw_scene scene = {
        .radius = 1, .duration = 3, .incident = &PULSE, .incident_count = 1, .threads = 1};
    if (cw_simulation_new(&scene, &simulation, &error) != CW_OK) return -1;
    *state = simulation;
    return cw_simulation_advance(simulation, 3, &error) != CW_OK;
}

static int tear_down(void **state) {
    cw_simulation_free(*state);
    return 0;
}

static void read_gray(const char *path, png_uint_32 width, png_uint_32 height, uint8_t *pixels) {
    png_image image = {.version = PNG_IMAGE_VERSION};
    assert_true(png_image_begin_read_from_file(&image, path));
    assert_true(image.width == width && image.height == height && image.format == PNG_FORMAT_GRAY);
    assert_true(png_image_finish_read(&image, NULL, pixels, 0, NULL));
}

static void a_host_renders_the_exact_plane_wave(void **state) {
    enum { SIZE = 50, MIDDLE = SIZE / 2 };
    char path[] = "/tmp/cloakwave-XXXXXX";
    assert_int_equal(close(mkstemp(path)), 0);
    cw_error error;
    const cw_picture picture = {.field = "Ez",
                                .size = SIZE,
                                .colormap = CW_COLORMAP_GRAY,
                                .levels = CW_LEVELS_CONTINUOUS,
                                .bare = true};
    OK(cw_simulation_render(*state, &picture, path, &error));
    uint8_t pixels[SIZE][SIZE];
    read_gray(path, SIZE, SIZE, &pixels[0][0]);
    assert_int_equal(unlink(path), 0);
    for (int i = 0; i < SIZE; i++) {
        double x = -1 + (i + 0.5) * 2 / SIZE, exact = cos(6 * x) * exp(-x * x / (2 * 0.3 * 0.3));
        assert_true(fabs(pixels[MIDDLE][i] - 255 * (exact + 1) / 2) < 1);
    }
    assert_int_equal(pixels[0][0], 255);
}

static cw_status power_along_x(void *user, size_t count, const double *fields, double *values,
                               cw_error *error) {
    (void)user;
    (void)error;
    for (size_t i = 0; i < count; i++) values[i] = -fields[6 * i + 2] * fields[6 * i + 4];
    return CW_OK;
}

/* The field is Ez = -Hy = cos(6 x - phase). */
static void a_host_renders_a_solution(void **state) {
    (void)state;
    enum { WIDTH = 30, HEIGHT = 4 };
    char path[] = "/tmp/cloakwave-XXXXXX";
    assert_int_equal(close(mkstemp(path)), 0);
    cw_error error;
    cw_solution *solution;
    OK(cw_solution_new(&(cw_scene){.incident = &PULSE, .incident_count = 1, .threads = 1}, 6, &solution,
                       &error));
    cw_picture picture = {.size = WIDTH,
                          .height = HEIGHT,
                          .extent = 1,
                          .range = {-1.5, 1.5},
                          .phase = 0.7,
                          .colormap = CW_COLORMAP_GRAY,
                          .levels = CW_LEVELS_CONTINUOUS,
                          .bare = true};
    static const char *const fields[] = {"Ez", "|E|", "Sx", NULL};
    for (int kind = 0; kind < 4; kind++) {
        uint8_t pixels[HEIGHT][WIDTH];
        picture.field = fields[kind];
        picture.function.call = picture.field ? NULL : power_along_x;
        OK(cw_solution_render(solution, &picture, path, &error));
        read_gray(path, WIDTH, HEIGHT, &pixels[0][0]);
        for (int i = 0; i < WIDTH; i++) {
            const double wave = cos(6 * (-1 + (i + 0.5) * 2 / WIDTH) - 0.7),
                         exact[] = {wave, 1, 0.5, wave * wave};
            assert_true(fabs(pixels[1][i] - 255 * (exact[kind] + 1.5) / 3) < 1);
        }
    }
    assert_int_equal(cw_solution_render(NULL, &picture, path, &error), CW_INVALID);
    assert_int_equal(unlink(path), 0);
    cw_solution_free(solution);
}

static void assert_refused(cw_simulation *simulation, cw_picture picture) {
    cw_error error;
    assert_in_range(cw_simulation_render(simulation, &picture, "/dev/null", &error), CW_INVALID, CW_LIMIT);
}

static void bad_pictures_are_refused(void **state) {
    const double colors[] = {0, 0, 0, 1, 1, NAN};
    const cw_camera camera = {.azimuth = INFINITY};
    assert_refused(*state, (cw_picture){0});
    assert_refused(*state, (cw_picture){.field = "Q"});
    assert_refused(*state, (cw_picture){.field = "Ez", .size = -1});
    assert_refused(*state, (cw_picture){.field = "Ez", .extent = NAN});
    assert_refused(*state, (cw_picture){.field = "Ez", .u = {0, 1, 0}});
    assert_refused(*state, (cw_picture){.field = "Ez", .range = {1, 0}});
    assert_refused(*state, (cw_picture){.field = "Ez", .range = {0, 1}, .logarithmic = true});
    assert_refused(*state, (cw_picture){.field = "Ez", .levels = 256});
    assert_refused(*state, (cw_picture){.field = "Ez", .height = 8193});
    assert_refused(*state, (cw_picture){.field = "Ez", .arrows = "Ez"});
    assert_refused(*state, (cw_picture){.field = "Ez", .average = NAN});
    assert_refused(*state, (cw_picture){.field = "Ez", .time_unit = "fs"});
    assert_refused(*state, (cw_picture){.field = "Ez", .unit_metres = -1});
    assert_refused(*state, (cw_picture){.field = "Ez", .font_size = 1e9});
    assert_refused(*state, (cw_picture){.field = "Ez", .plane_count = 1});
    assert_refused(*state, (cw_picture){.field = "Ez", .camera = &camera});
    assert_refused(*state, (cw_picture){.field = "Ez", .colors = colors, .color_count = 2});
    cw_error error;
    assert_int_equal(cw_simulation_render(*state, &(cw_picture){.field = "Ez"}, NULL, &error), CW_INVALID);
}

static double value_of(const char *label) {
    return strncmp(label, "−", strlen("−")) == 0 ? -strtod(label + strlen("−"), NULL) : strtod(label, NULL);
}

static void tick_labels_are_true_and_apart(void **state) {
    (void)state;
    cw_fonts fonts = {0};
    unsigned seed = 1;
    for (int trial = 0; trial < 2000; trial++) {
        double span = pow(10, 60 * uniform(&seed) - 30),
               low = span * (uniform(&seed) - 0.6) * pow(10, trial % 7);
        cw_axis axis = {{low, low + span, false}, pow(4000, uniform(&seed)), 3, trial % 2, NULL};
        if (trial % 3 == 0)
            axis.range = (cw_range){span, span * pow(10, 40 * pow(uniform(&seed), 4) + 1e-3), true};
        const cw_type type = {&fonts, 11 + axis.length / 50};
        cw_ticks ticks;
        cw_ticks_choose(axis, type, &ticks);
        double previous = -INFINITY;
        int labels = 0;
        for (const cw_tick *tick = ticks.ticks; tick < ticks.ticks + ticks.count; tick++) {
            if (!tick->label.text[0]) continue;
            double half = (axis.horizontal ? cw_text_width(type, tick->label.text) : type.em) / 2;
            assert_true(tick->fraction * axis.length - half > previous);
            previous = tick->fraction * axis.length + half;
            labels++;
            double shown = value_of(tick->label.text) * pow(10, ticks.notation.exponent);
            assert_true(axis.range.logarithmic ||
                        fabs(cw_range_fraction(axis.range, shown) - tick->fraction) < 1e-5);
        }
        assert_true(labels >= 2 || axis.length < 500);
    }
    cw_fonts_close(&fonts);
}

static bool is_blank(const cw_canvas *canvas, cw_box box) {
    const uint32_t *ink = cw_canvas_pixels(canvas);
    for (int y = box.y; y < box.y + box.height; y++)
        for (int x = box.x; x < box.x + box.width; x++)
            if (ink[y * canvas->width + x]) return false;
    return true;
}

static void check_page(const cw_page *page, const cw_layout *layout) {
    cw_easel easel = {0};
    cw_bytes png = {0};
    cw_error error = {0};
    unsigned found = 0;
    OK(cw_easel_draw(&easel, page, layout, CW_FORMAT_PNG, &png, &found, &error));
    const int width = layout->width, height = layout->height;
    const cw_box edges[] = {
        {0, 0, width, 2}, {0, height - 2, width, 2}, {0, 0, 2, height}, {width - 2, 0, 2, height}};
    for (size_t i = 0; i < 4; i++) assert_true(is_blank(&easel.canvas, edges[i]));
    for (size_t i = 0; i < page->count; i++) assert_true(is_blank(&easel.canvas, cw_layout_field(layout, i)));
    assert_string_equal(easel.fonts.warning, "");
    cw_easel_release(&easel);
    cw_bytes_free(&png);
}

static const char *const TEXTS[] = {"Åjy", "WWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWW",
                                    "many words of ordinary length that have to be wrapped\nand a line", ""};

static void fill_page(cw_fields *fields, cw_picture picture, size_t count, unsigned *seed, cw_page *page) {
    cw_error error;
    for (size_t i = 0; i < count; i++) {
        const double high = pow(10, 40 * uniform(seed) - 20);
        picture.extent = uniform(seed) < 0.25 ? 1 : pow(10, -9 * uniform(seed));
        picture.range[0] = high / 1e3;
        picture.range[1] = high;
        picture.title = TEXTS[rand_r(seed) % 4];
        const cw_moment moment = cw_picture_moment(&picture, fields, fields->time);
        cw_recorder *recorder = calloc(1, sizeof *recorder);
        cw_shot *shot = NULL;
        assert_non_null(recorder);
        OK(cw_recorder_start(recorder, fields, &picture, 1, &moment, false, &error));
        OK(cw_recorder_take(recorder, &moment, CW_SHOT_WHOLE, &shot, &error));
        OK(cw_page_add(page, shot, &error));
        cw_recorder_release(recorder);
        free(recorder);
    }
    cw_page_set_title(page, TEXTS[rand_r(seed) % 3]);
}

/* Also on a second page, with other ranges, views and titles, in the layout of the first. */
static void text_stays_off_the_edges_and_the_fields(void **state) {
    cw_fonts fonts = {0};
    cw_error error;
    unsigned seed = 2;
    for (int trial = 0; trial < 40; trial++) {
        const size_t count = trial % 2 ? 1 : 1 + (size_t)(5 * uniform(&seed));
        const cw_picture picture = {.field = "energy",
                                    .part = CW_PART_INCIDENT,
                                    .center = {-0.5 * (trial % 3)},
                                    .size = trial == 1 ? 2000 : (int)pow(500, uniform(&seed)),
                                    .height = trial % 4 < 2 ? 0 : (int)pow(500, uniform(&seed)),
                                    .logarithmic = trial % 5 == 0,
                                    .no_outlines = true,
                                    .no_time = trial % 9 == 0,
                                    .unit = trial % 7 ? "" : "nm"};
        cw_page page = {.columns = 1 + (int)(uniform(&seed) * (double)count),
                        .figure = trial % 2 == 0,
                        .apart = true,
                        .still = true};
        cw_layout layout;
        for (int later = 0; later < 2; later++) {
            fill_page(*state, picture, count, &seed, &page);
            if (trial % 3 == 0) OK(cw_page_share_bar(&page, &error));
            if (!later) OK(cw_layout_measure(1, &page, false, &fonts, &layout, &error));
            check_page(&page, &layout);
            cw_page_clear(&page);
        }
    }
    cw_fonts_close(&fonts);
}

static void times_get_just_enough_digits(void **state) {
    (void)state;
    const double even[] = {2.5, 2.51, 2.52}, thirds[] = {1.0 / 3, 2.0 / 3, 1}, tiny[] = {0, 2.5e-7};
    assert_string_equal(cw_numeral_full(even[0], cw_notation_for(3, even)).text, "2.50");
    assert_string_equal(cw_numeral_full(thirds[1], cw_notation_for(3, thirds)).text, "0.667");
    assert_string_equal(cw_numeral_full(tiny[1], cw_notation_for(2, tiny)).text,
                        "250×10" CW_SUPERSCRIPT "−9" CW_PLAIN);
}

int main(void) {
    const struct CMUnitTest tests[] = {cmocka_unit_test(a_host_renders_the_exact_plane_wave),
                                       cmocka_unit_test(a_host_renders_a_solution),
                                       cmocka_unit_test(bad_pictures_are_refused),
                                       cmocka_unit_test(tick_labels_are_true_and_apart),
                                       cmocka_unit_test(text_stays_off_the_edges_and_the_fields),
                                       cmocka_unit_test(times_get_just_enough_digits)};
    return cmocka_run_group_tests(tests, set_up, tear_down);
}
