/* A sequence of pages, on a queue of workers. */
#include "pictures/sequence.h"

#include "files/queue.h"
#include "pictures/easel.h"
#include "pictures/tuning.h"

#include <math.h>
#include <string.h>

enum { BYTES_A_PIXEL = 12 }; /* of an easel: the values, Cairo's ink and the image */

typedef struct {
    cw_page page;
    cw_layout layout;
    char path[CW_MAX_PATH];
    cw_bytes file;
    cw_sequence_report report;
} job;

struct cw_sequence {
    cw_pool pool;
    cw_queue *queue;
    size_t job_count, easel_count;
    job *jobs;
    cw_easel *easels;
    bool is_movie, finished;
    cw_movie movie;
    cw_sequence_report report;
};

static cw_status draw_page(void *context, size_t slot, int worker, cw_error *error) {
    const cw_sequence *sequence = context;
    job *own = &sequence->jobs[slot];
    cw_easel *easel = &sequence->easels[worker];
    const cw_format format = sequence->is_movie ? CW_FORMAT_PNG : cw_format_of(own->path);
    CW_TRY(cw_easel_draw(easel, &own->page, &own->layout, format, &own->file, &own->report.found, error));
    memcpy(own->report.warning, easel->fonts.warning, sizeof own->report.warning);
    return sequence->is_movie ? CW_OK : cw_file_save(own->path, own->file.data, own->file.size, error);
}

static cw_status retire_page(void *context, size_t slot, cw_error *error) {
    cw_sequence *sequence = context;
    job *own = &sequence->jobs[slot];
    cw_page_clear(&own->page);
    sequence->report.found |= own->report.found;
    if (own->report.warning[0])
        memcpy(sequence->report.warning, own->report.warning, sizeof own->report.warning);
    if (sequence->is_movie) return cw_movie_add(&sequence->movie, &own->file, error);
    sequence->report.written++;
    return CW_OK;
}

static cw_status set_up(cw_sequence *sequence, const cw_sequence_plan *plan, cw_error *error) {
    int workers = (int)fmin(fmin(plan->threads, (double)plan->page_count),
                            ceil(CW_WORKERS_BYTES / BYTES_A_PIXEL / plan->pixels));
    if (plan->threads <= 1 || plan->page_count <= 1) workers = 0;
    const size_t easel_count = workers ? (size_t)workers : 1, job_count = workers ? 2 * easel_count + 2 : 1;
    CW_ALLOCATE(&sequence->pool, sequence->easels, easel_count, error);
    CW_ALLOCATE(&sequence->pool, sequence->jobs, job_count, error);
    sequence->easel_count = easel_count;
    sequence->job_count = job_count;
    sequence->is_movie = plan->movie != NULL;
    if (plan->movie) CW_TRY(cw_movie_open(&sequence->movie, plan->movie, error));
    return cw_queue_new((cw_queue_plan){workers, job_count, draw_page, retire_page, sequence},
                        &sequence->queue, error);
}

cw_status cw_sequence_new(const cw_sequence_plan *plan, cw_sequence **sequence, cw_error *error) {
    cw_pool pool = {0};
    cw_sequence *made;
    *sequence = NULL;
    CW_ALLOCATE(&pool, made, 1, error);
    made->pool = pool;
    const cw_status status = set_up(made, plan, error);
    if (status == CW_OK)
        *sequence = made;
    else
        cw_sequence_free(made);
    return status;
}

cw_status cw_sequence_add(cw_sequence *sequence, cw_page *page, const cw_layout *layout, const char *path,
                          cw_error *error) {
    if (sequence->finished) return CW_FAIL(error, CW_INVALID, "the sequence is finished");
    if (!sequence->is_movie && (!path || strlen(path) >= CW_MAX_PATH)) return cw_file_check(path, error);
    size_t slot;
    CW_TRY(cw_queue_reserve(sequence->queue, &slot, error));
    job *own = &sequence->jobs[slot];
    cw_page_clear(&own->page);
    own->page = *page;
    own->layout = *layout;
    page->count = 0;
    if (!sequence->is_movie) memcpy(own->path, path, strlen(path) + 1);
    cw_queue_submit(sequence->queue);
    return CW_OK;
}

cw_status cw_sequence_finish(cw_sequence *sequence, cw_error *error) {
    if (sequence->finished) return CW_OK;
    sequence->finished = true;
    const cw_status status = cw_queue_drain(sequence->queue, error);
    if (!sequence->is_movie || !sequence->movie.process) return status;
    cw_error later;
    const cw_status closed = cw_movie_close(&sequence->movie, status == CW_OK ? error : &later);
    if (closed == CW_OK) sequence->report.written = sequence->movie.frames;
    return status == CW_OK ? closed : status;
}

const cw_sequence_report *cw_sequence_so_far(const cw_sequence *sequence) {
    return &sequence->report;
}

void cw_sequence_free(cw_sequence *sequence) {
    if (!sequence) return;
    cw_queue_free(sequence->queue);
    cw_movie_discard(&sequence->movie);
    for (size_t i = 0; i < sequence->job_count; i++) {
        cw_page_clear(&sequence->jobs[i].page);
        cw_bytes_free(&sequence->jobs[i].file);
    }
    for (size_t i = 0; i < sequence->easel_count; i++) cw_easel_release(&sequence->easels[i]);
    cw_pool pool = sequence->pool;
    cw_pool_release(&pool);
}
