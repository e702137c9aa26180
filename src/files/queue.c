/* A bounded queue of jobs. OpenMP's threads cannot outlive a call, so these are POSIX threads. */
#include "files/queue.h"

#include "base/host.h"
#include "base/pool.h"

#include <pthread.h>
#include <signal.h>

typedef struct {
    bool done;
    cw_status status;
    cw_error error;
} outcome;

struct cw_queue {
    cw_pool pool;
    cw_queue_plan plan;
    pthread_t *threads;
    int thread_count;
    outcome *outcomes;
    size_t retired;

    pthread_mutex_t lock; /* guards the rest, and each outcome's `done` */
    pthread_cond_t has_work, has_result;
    size_t submitted, started;
    int named_workers;
    bool closing;
};

/* Called with the lock held. */
static void do_next_job(cw_queue *queue, int worker) {
    CW_OWN_FLOAT_MODE();
    size_t slot = queue->started++ % queue->plan.slots;
    outcome *result = &queue->outcomes[slot];
    (void)pthread_mutex_unlock(&queue->lock);
    result->status = queue->plan.work(queue->plan.context, slot, worker, &result->error);
    (void)pthread_mutex_lock(&queue->lock);
    result->done = true;
    (void)pthread_cond_signal(&queue->has_result);
}

static void *serve(void *argument) {
    cw_queue *queue = argument;
    (void)pthread_mutex_lock(&queue->lock);
    int worker = queue->named_workers++;
    while (!queue->closing) {
        if (queue->started < queue->submitted)
            do_next_job(queue, worker);
        else
            (void)pthread_cond_wait(&queue->has_work, &queue->lock);
    }
    (void)pthread_mutex_unlock(&queue->lock);
    return NULL;
}

/* The workers take none of the host's signals. If the system grants fewer threads, those do the work. */
static void start_workers(cw_queue *queue) {
    sigset_t all, before;
    (void)sigfillset(&all);
    (void)pthread_sigmask(SIG_SETMASK, &all, &before);
    while (queue->thread_count < queue->plan.workers &&
           pthread_create(&queue->threads[queue->thread_count], NULL, serve, queue) == 0)
        queue->thread_count++;
    (void)pthread_sigmask(SIG_SETMASK, &before, NULL);
}

cw_status cw_queue_new(cw_queue_plan plan, cw_queue **queue, cw_error *error) {
    CW_SCRATCH(pool);
    cw_queue *made;
    CW_ALLOCATE(&pool, made, 1, error);
    *made = (cw_queue){.plan = plan,
                       .lock = PTHREAD_MUTEX_INITIALIZER,
                       .has_work = PTHREAD_COND_INITIALIZER,
                       .has_result = PTHREAD_COND_INITIALIZER};
    CW_ALLOCATE(&pool, made->threads, plan.workers, error);
    CW_ALLOCATE(&pool, made->outcomes, plan.slots, error);
    cw_pool_merge(&made->pool, &pool);
    start_workers(made);
    *queue = made;
    return CW_OK;
}

/* Retires jobs in order, waiting for them only while more than `pending` are left. */
static cw_status retire_jobs(cw_queue *queue, size_t pending, cw_error *error) {
    while (queue->retired < queue->submitted) {
        size_t slot = queue->retired % queue->plan.slots;
        outcome *result = &queue->outcomes[slot];
        (void)pthread_mutex_lock(&queue->lock);
        while (!result->done && queue->submitted - queue->retired > pending)
            (void)pthread_cond_wait(&queue->has_result, &queue->lock);
        bool done = result->done;
        result->done = false;
        (void)pthread_mutex_unlock(&queue->lock);
        if (!done) break;
        queue->retired++;
        if (result->status != CW_OK) {
            *error = result->error;
            return result->status;
        }
        CW_TRY(queue->plan.retire(queue->plan.context, slot, error));
    }
    return CW_OK;
}

cw_status cw_queue_reserve(cw_queue *queue, size_t *slot, cw_error *error) {
    *slot = queue->submitted % queue->plan.slots;
    return retire_jobs(queue, queue->plan.slots - 1, error);
}

void cw_queue_submit(cw_queue *queue) {
    (void)pthread_mutex_lock(&queue->lock);
    queue->submitted++;
    if (queue->thread_count == 0) do_next_job(queue, 0);
    (void)pthread_mutex_unlock(&queue->lock);
    (void)pthread_cond_signal(&queue->has_work);
}

cw_status cw_queue_drain(cw_queue *queue, cw_error *error) {
    return retire_jobs(queue, 0, error);
}

void cw_queue_free(cw_queue *queue) {
    if (!queue) return;
    (void)pthread_mutex_lock(&queue->lock);
    queue->closing = true;
    (void)pthread_cond_broadcast(&queue->has_work);
    (void)pthread_mutex_unlock(&queue->lock);
    for (int i = 0; i < queue->thread_count; i++) (void)pthread_join(queue->threads[i], NULL);
    (void)pthread_mutex_destroy(&queue->lock);
    (void)pthread_cond_destroy(&queue->has_work);
    (void)pthread_cond_destroy(&queue->has_result);
    cw_pool pool = queue->pool;
    cw_pool_release(&pool);
}
