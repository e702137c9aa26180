/* A sequence of pictures. The caller's thread captures the field and sets the time label; workers do the
 * rest. */
#include "pictures/frames.h"

#include "base/host.h"
#include "files/queue.h"
#include "pictures/sheet.h"
#include "radial/fields/modes.h"

#include <math.h>
#include <string.h>

static const double WORKERS_BYTES = 1e9; /* for all the workers' pixels together */

typedef struct {
    cw_capture *capture;
    double time;
    cw_mask strip;
    char path[CW_MAX_PATH];
    cw_bytes png;
} job;

/* Made by its own worker, for its first job. */
typedef struct {
    cw_pool pool;
    cw_image image;
    cw_raster raster;
} easel;

struct cw_frames {
    cw_pool pool;
    cw_panel panel;
    cw_fonts fonts;
    cw_sheet sheet;
    cw_notation notation;
    double stamp_left;
    cw_slice *slice;
    cw_queue *queue;
    size_t job_count, easel_count, written;
    job *jobs;
    easel *easels;
    bool is_movie, finished;
    cw_movie movie;
};

static cw_status encode(const cw_panel *panel, const cw_image *image, job *frame, cw_error *error) {
    cw_range_note range = cw_panel_range_note(panel);
    cw_numeral time = cw_numeral_plain(frame->time);
    const cw_note notes[] = {
        {"Title", panel->title[0] ? panel->title : NULL}, {"time", time.text},   {"field", panel->field},
        {"part", cw_part_name(panel->request.part)},      {"range", range.text}, {NULL, NULL}};
    return cw_image_encode(image, notes, &frame->png, error);
}

static cw_status draw_frame(void *context, size_t slot, int worker, cw_error *error) {
    const cw_frames *frames = context;
    const cw_panel *panel = &frames->panel;
    const cw_box field = frames->sheet.fields[0];
    job *frame = &frames->jobs[slot];
    easel *own = &frames->easels[worker];
    if (!own->raster.values) {
        CW_TRY(cw_image_copy(&frames->sheet.image, &own->pool, &own->image, error));
        CW_ALLOCATE(&own->pool, own->raster.values, (size_t)field.width * (size_t)field.height, error);
    }
    CW_TRY(cw_panel_rasterize(panel, frame->capture, &own->raster, error));
    CW_TRY(cw_paint(&own->image, &panel->scale, field, own->raster, panel->bare ? NULL : &frames->sheet.ink,
                    error));
    if (!panel->bare) cw_paint_paper(&own->image, &panel->scale, &frame->strip);
    CW_TRY(encode(panel, &own->image, frame, error));
    return frames->is_movie ? CW_OK : cw_file_save(frame->path, frame->png.data, frame->png.size, error);
}

static cw_status retire_frame(void *context, size_t slot, cw_error *error) {
    cw_frames *frames = context;
    if (frames->is_movie) return cw_movie_add(&frames->movie, &frames->jobs[slot].png, error);
    frames->written++;
    return CW_OK;
}

static cw_status lay_out(cw_frames *frames, const cw_frames_plan *plan, cw_error *error) {
    frames->notation = cw_notation_for(plan->time_count, plan->times);
    cw_stamp widest = cw_panel_stamp(&frames->panel, plan->times[plan->time_count - 1], frames->notation);
    const cw_sheet_plan page = {.panel_count = 1,
                                .panels = &frames->panel,
                                .columns = 1,
                                .title = frames->panel.title,
                                .stamp = widest.text};
    CW_TRY(cw_sheet_new(&page, &frames->fonts, &frames->pool, &frames->sheet, error));
    if (frames->panel.bare) return CW_OK;
    const cw_box strip = frames->sheet.strip;
    frames->stamp_left = round(strip.x + (strip.width - cw_text_width(frames->sheet.type, widest.text)) / 2);
    return CW_OK;
}

static cw_status start_queue(cw_frames *frames, int threads, size_t time_count, cw_error *error) {
    double easel_bytes = 7.0 * frames->sheet.image.width * frames->sheet.image.height;
    int workers = (int)fmin(fmin(threads, (double)time_count), ceil(WORKERS_BYTES / easel_bytes));
    if (threads == 1 || time_count == 1) workers = 0;
    size_t easel_count = workers ? (size_t)workers : 1, job_count = workers ? 2 * easel_count + 2 : 1;
    CW_ALLOCATE(&frames->pool, frames->easels, easel_count, error);
    CW_ALLOCATE(&frames->pool, frames->jobs, job_count, error);
    frames->easel_count = easel_count;
    frames->job_count = job_count;
    for (size_t i = 0; i < job_count; i++)
        CW_TRY(cw_mask_new(frames->sheet.strip, &frames->pool, &frames->jobs[i].strip, error));
    return cw_queue_new((cw_queue_plan){workers, job_count, draw_frame, retire_frame, frames}, &frames->queue,
                        error);
}

static cw_status set_up(cw_frames *frames, const cw_simulation *simulation, const cw_frames_plan *plan,
                        cw_error *error) {
    CW_TRY(cw_panel_new(plan->picture, simulation, &frames->pool, &frames->panel, error));
    CW_TRY(lay_out(frames, plan, error));
    CW_TRY(cw_slice_new(simulation, &frames->panel.request, &frames->slice, error));
    frames->is_movie = plan->movie != NULL;
    if (plan->movie) CW_TRY(cw_movie_open(&frames->movie, plan->movie, error));
    return start_queue(frames, cw_simulation_info(simulation).threads, plan->time_count, error);
}

cw_status cw_frames_new(const cw_simulation *simulation, const cw_frames_plan *plan, cw_frames **frames,
                        cw_error *error) {
    cw_pool pool = {0};
    cw_frames *made;
    *frames = NULL;
    if (plan->time_count == 0) return CW_FAIL(error, CW_INVALID, "a sequence needs at least one time");
    CW_ALLOCATE(&pool, made, 1, error);
    made->pool = pool;
    cw_status status = set_up(made, simulation, plan, error);
    if (status == CW_OK)
        *frames = made;
    else
        cw_frames_free(made);
    return status;
}

static void release_capture(job *frame) {
    if (frame->capture) cw_capture_free(frame->capture);
    frame->capture = NULL;
}

cw_status cw_frames_add(cw_frames *frames, cw_simulation *simulation, const char *path, cw_error *error) {
    if (frames->finished) return CW_FAIL(error, CW_INVALID, "the sequence is finished");
    if (!frames->is_movie && (!path || strlen(path) >= CW_MAX_PATH)) return cw_file_check(path, error);
    size_t slot;
    CW_TRY(cw_queue_reserve(frames->queue, &slot, error));
    job *frame = &frames->jobs[slot];
    release_capture(frame);
    CW_TRY(cw_slice_capture(frames->slice, simulation, &frame->capture, error));
    frame->time = cw_simulation_time(simulation);
    if (!frames->is_movie) memcpy(frame->path, path, strlen(path) + 1);
    if (!frames->panel.bare) {
        const cw_box strip = frames->sheet.strip;
        cw_mask_clear(&frame->strip);
        cw_text_draw(&frame->strip, frames->sheet.type,
                     cw_panel_stamp(&frames->panel, frame->time, frames->notation).text,
                     (cw_anchor){frames->stamp_left, strip.y + 0.48 * strip.height, 0, false});
    }
    cw_queue_submit(frames->queue);
    return CW_OK;
}

cw_status cw_frames_finish(cw_frames *frames, cw_error *error) {
    if (frames->finished) return CW_OK;
    frames->finished = true;
    cw_status status = cw_queue_drain(frames->queue, error);
    if (!frames->is_movie || !frames->movie.process) return status;
    cw_error later;
    cw_status closed = cw_movie_close(&frames->movie, status == CW_OK ? error : &later);
    if (closed == CW_OK) frames->written = frames->movie.frames;
    return status == CW_OK ? closed : status;
}

size_t cw_frames_written(const cw_frames *frames) {
    return frames->written;
}

const char *cw_frames_warning(const cw_frames *frames) {
    return frames->fonts.warning;
}

void cw_frames_free(cw_frames *frames) {
    if (!frames) return;
    cw_queue_free(frames->queue);
    cw_movie_discard(&frames->movie);
    for (size_t i = 0; i < frames->job_count; i++) {
        release_capture(&frames->jobs[i]);
        cw_bytes_free(&frames->jobs[i].png);
    }
    for (size_t i = 0; i < frames->easel_count; i++) cw_pool_release(&frames->easels[i].pool);
    if (frames->slice) cw_slice_free(frames->slice);
    cw_fonts_close(&frames->fonts);
    cw_pool pool = frames->pool;
    cw_pool_release(&pool);
}

cw_status cw_simulation_render(cw_simulation *simulation, const cw_picture *picture, const char *path,
                               cw_error *error) {
    CW_PUBLIC_CALL(error);
    if (!simulation || !picture)
        return CW_FAIL(error, CW_INVALID, "rendering needs a simulation and a picture");
    CW_TRY(cw_file_check(path, error));
    cw_picture ranged = *picture;
    const double time = cw_simulation_time(simulation);
    if (!cw_picture_has_range(picture))
        CW_TRY(cw_simulation_choose_range(simulation, 1, &time, &ranged, error));
    cw_frames *frames;
    CW_TRY(cw_frames_new(simulation, &(cw_frames_plan){&ranged, 1, &time, NULL}, &frames, error));
    cw_status status = cw_frames_add(frames, simulation, path, error);
    if (status == CW_OK) status = cw_frames_finish(frames, error);
    if (frames->fonts.warning[0])
        cw_warn(cw_simulation_expansion(simulation)->setting->observer, "%s", frames->fonts.warning);
    cw_frames_free(frames);
    return status;
}
