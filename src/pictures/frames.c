/* Frames, and the pictures of the C interface. */
#include "pictures/frames.h"

#include "base/host.h"
#include "pictures/range.h"
#include "pictures/tuning.h"
#include "simulation/solution.h"

static cw_status take_page(cw_recorder *recorder, const cw_moment *moment, cw_shot_kind kind, cw_page *page,
                           cw_error *error) {
    cw_shot *shot;
    CW_TRY(cw_recorder_take(recorder, moment, kind, &shot, error));
    page->columns = 1;
    cw_page_set_title(page, moment->title);
    return cw_page_add(page, shot, error);
}

/* The last moment has the widest stamp, so where nothing moves it stands for all. */
cw_status cw_frames_lay_out(cw_recorder *recorder, bool moving, cw_layout *layout, cw_error *error) {
    const cw_exposure_plan *plan = &recorder->exposures[0][CW_COLORS].plan;
    const size_t last = plan->moment_count - 1, count = !moving                    ? 1
                                                        : last < CW_MEASURED_PAGES ? last + 1
                                                                                   : CW_MEASURED_PAGES;
    CW_SCRATCH(pool);
    cw_page *pages;
    CW_ALLOCATE(&pool, pages, count, error);
    cw_status status = CW_OK;
    for (size_t i = 0; i < count && status == CW_OK; i++)
        status = take_page(recorder, &plan->moments[count > 1 ? i * last / (count - 1) : last],
                           CW_SHOT_LABELS, &pages[i], error);
    cw_fonts fonts = {0};
    if (status == CW_OK) status = cw_layout_measure(count, pages, moving, &fonts, layout, error);
    cw_fonts_close(&fonts);
    for (size_t i = 0; i < count; i++) cw_page_clear(&pages[i]);
    return status;
}

cw_status cw_frames_add(cw_sequence *sequence, cw_recorder *recorder, const cw_moment *moment, bool moving,
                        cw_layout *layout, const char *path, cw_error *error) {
    __attribute__((cleanup(cw_page_clear)))
    cw_page page = {.still = !moving && !cw_panel_has_live_ink(&recorder->panel)};
    CW_TRY(take_page(recorder, moment, CW_SHOT_QUICK, &page, error));
    if (!cw_layout_suits(layout, &page))
        return CW_FAIL(error, CW_INVALID, "the frames of a sequence have one size");
    cw_layout_set_clocks(layout, &page);
    return cw_sequence_add(sequence, &page, layout, path, error);
}

/* ---- The C interface ---- */

static cw_status choose(cw_fields *fields, size_t count, const cw_moment *moments, cw_picture *picture,
                        cw_error *error) {
    cw_advice advice;
    CW_TRY(cw_choose_range(fields, count, moments, picture, &advice, error));
    if (advice.text[0]) cw_warn(fields->observer, "%s", advice.text);
    return CW_OK;
}

static cw_status check_times(const cw_fields *fields, size_t count, const double *times, cw_error *error) {
    if (count == 0 || !times) return CW_FAIL(error, CW_INVALID, "a range needs at least one time");
    const double duration = fields->info.duration, rounding = 1e-13 * duration;
    for (size_t i = 0; i < count; i++)
        if (!(times[i] >= (i > 0 ? times[i - 1] : fields->time) - rounding &&
              times[i] <= duration + rounding))
            return CW_FAIL(error, CW_INVALID,
                           "the times of a range must ascend from the current time to the duration");
    return CW_OK;
}

cw_status cw_simulation_choose_range(cw_simulation *simulation, size_t count, const double *times,
                                     cw_picture *picture, cw_error *error) {
    CW_PUBLIC_CALL(error);
    if (!simulation || !picture)
        return CW_FAIL(error, CW_INVALID, "a range needs a simulation and a picture");
    CW_TRY(check_times(simulation, count, times, error));
    CW_SCRATCH(pool);
    cw_moment *moments;
    CW_ALLOCATE(&pool, moments, count, error);
    for (size_t i = 0; i < count; i++) moments[i] = cw_picture_moment(picture, simulation, times[i]);
    cw_picture chosen = *picture;
    chosen.range[0] = chosen.range[1] = chosen.streamline_peak = chosen.arrow_peak = 0;
    CW_TRY(choose(simulation, count, moments, &chosen, error));
    *picture = chosen;
    return CW_OK;
}

static cw_status write_frame(cw_recorder *recorder, const cw_moment *moment, const char *path,
                             cw_error *error) {
    cw_layout layout;
    cw_sequence *sequence;
    CW_TRY(cw_frames_lay_out(recorder, false, &layout, error));
    CW_TRY(cw_sequence_new(&(cw_sequence_plan){.page_count = 1, .pixels = 1}, &sequence, error));
    cw_status status = cw_frames_add(sequence, recorder, moment, false, &layout, path, error);
    if (status == CW_OK) status = cw_sequence_finish(sequence, error);
    const char *warning = cw_sequence_so_far(sequence)->warning;
    if (warning[0]) cw_warn(recorder->fields->observer, "%s", warning);
    cw_sequence_free(sequence);
    return status;
}

static cw_status render(cw_fields *fields, const cw_picture *picture, const char *path, cw_error *error) {
    CW_TRY(cw_file_check(path, error));
    const cw_moment moment =
        cw_picture_moment(picture, fields, fields->omega > 0 ? picture->phase / fields->omega : fields->time);
    cw_picture ranged = *picture;
    CW_TRY(choose(fields, 1, &moment, &ranged, error));
    CW_SCRATCH(pool);
    cw_recorder *recorder;
    CW_ALLOCATE(&pool, recorder, 1, error);
    cw_status status = cw_recorder_start(recorder, fields, &ranged, 1, &moment, false, error);
    if (status == CW_OK) status = write_frame(recorder, &moment, path, error);
    cw_recorder_release(recorder);
    return status;
}

cw_status cw_simulation_render(cw_simulation *simulation, const cw_picture *picture, const char *path,
                               cw_error *error) {
    CW_PUBLIC_CALL(error);
    if (!simulation || !picture)
        return CW_FAIL(error, CW_INVALID, "rendering needs a simulation and a picture");
    return render(simulation, picture, path, error);
}

cw_status cw_solution_render(cw_solution *solution, const cw_picture *picture, const char *path,
                             cw_error *error) {
    CW_PUBLIC_CALL(error);
    if (!solution || !picture) return CW_FAIL(error, CW_INVALID, "rendering needs a solution and a picture");
    cw_fields *fields;
    CW_TRY(cw_solution_fields(solution, &fields, error));
    const cw_status status = render(fields, picture, path, error);
    cw_fields_free(fields);
    return status;
}
