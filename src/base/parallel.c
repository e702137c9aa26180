/* Independent tasks over OpenMP threads. */
#include "base/parallel.h"

#include <omp.h>
#include <stdatomic.h>

#if defined(__x86_64__)
#include <xmmintrin.h>

static unsigned flush_subnormals(void) {
    enum { FLUSH_TO_ZERO = 0x8000, DENORMALS_ARE_ZERO = 0x40, MASK_EXCEPTIONS = 0x1f80 };
    unsigned mode = _mm_getcsr();
    _mm_setcsr(FLUSH_TO_ZERO | DENORMALS_ARE_ZERO | MASK_EXCEPTIONS);
    return mode;
}

static void restore_mode(unsigned mode) {
    _mm_setcsr(mode);
}
#else
static unsigned flush_subnormals(void) {
    return 0;
}

static void restore_mode(unsigned mode) {
    (void)mode;
}
#endif

typedef struct {
    cw_task task;
    void *context;
    size_t count;
    atomic_size_t next;
    atomic_flag reporting;
    size_t failed;
    cw_error *error;
} queue;

static void work(queue *tasks, int thread) {
    unsigned mode = flush_subnormals();
    for (size_t index = tasks->next++; index < tasks->count; index = tasks->next++) {
        cw_error failure;
        if (tasks->task(tasks->context, index, thread, &failure) == CW_OK) continue;
        tasks->next = tasks->count;
        while (atomic_flag_test_and_set(&tasks->reporting)) continue;
        if (index < tasks->failed) {
            tasks->failed = index;
            *tasks->error = failure;
        }
        atomic_flag_clear(&tasks->reporting);
    }
    restore_mode(mode);
}

int cw_thread_count(int requested) {
    return requested > 0 ? requested : omp_get_max_threads();
}

cw_status cw_parallel(int threads, size_t count, cw_task task, void *context, cw_error *error) {
    queue tasks = {task, context, count, 0, ATOMIC_FLAG_INIT, count, error};
    if (threads > 1 && count > 1) {
#pragma omp parallel num_threads(threads)
        work(&tasks, omp_get_thread_num());
    } else {
        work(&tasks, 0);
    }
    return tasks.failed < count ? error->status : CW_OK;
}
