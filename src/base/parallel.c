/* Independent tasks over OpenMP threads. */
#include "base/parallel.h"

#include "base/host.h"

#include <omp.h>
#include <stdatomic.h>

#if defined(__x86_64__)
#include <xmmintrin.h>
#endif

static void flush_subnormals(void) {
#if defined(__x86_64__)
    enum { FLUSH_TO_ZERO = 0x8000, DENORMALS_ARE_ZERO = 0x40 };
    _mm_setcsr(_mm_getcsr() | FLUSH_TO_ZERO | DENORMALS_ARE_ZERO);
#endif
}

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
    CW_OWN_FLOAT_MODE();
    flush_subnormals();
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
}

/* Each thread that calls BLAS holds one of OpenBLAS's work buffers. Debian's build has 128, and past them it
 * prints or exits. Half are left for the threads that draw pictures, and for the host. */
enum { MAX_WORKERS = 64 };

int cw_thread_count(int requested) {
    const int count = requested > 0 ? requested : omp_get_max_threads();
    return count < MAX_WORKERS ? count : MAX_WORKERS;
}

cw_status cw_parallel(int threads, size_t count, cw_task task, void *context, cw_error *error) {
    queue tasks = {task, context, count, 0, ATOMIC_FLAG_INIT, count, error};
    if (threads > 1 && count > 1) {
        /* New threads inherit this one's mode, and OpenMP lends them to the host's own regions later. */
        CW_OWN_FLOAT_MODE();
        cw_float_mode_of_host();
#pragma omp parallel num_threads(threads)
        work(&tasks, omp_get_thread_num());
    } else {
        work(&tasks, 0);
    }
    return tasks.failed < count ? error->status : CW_OK;
}
