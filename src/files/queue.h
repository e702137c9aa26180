/* A bounded queue of jobs that other threads work on while the caller goes on, and that end in order. */
#ifndef CW_FILES_QUEUE_H
#define CW_FILES_QUEUE_H

#include "base/error.h"

/* The caller keeps each job's data in one of `slots` places, which are used in turn. */
typedef struct {
    int workers; /* with 0, a job is done when it is submitted */
    size_t slots;
    cw_status (*work)(void *context, size_t slot, int worker, cw_error *error); /* on any thread */
    cw_status (*retire)(void *context, size_t slot,
                        cw_error *error); /* on the caller's, once work succeeded */
    void *context;
} cw_queue_plan;

typedef struct cw_queue cw_queue;

cw_status cw_queue_new(cw_queue_plan plan, cw_queue **queue, cw_error *error);

/* Retires the jobs that are done, and waits until a slot is free. A job's failure is reported once, here or
 * by cw_queue_drain. */
cw_status cw_queue_reserve(cw_queue *queue, size_t *slot, cw_error *error);

/* Starts the job in the slot last reserved. */
void cw_queue_submit(cw_queue *queue);

/* Waits for all jobs and retires them, up to the first that failed. */
cw_status cw_queue_drain(cw_queue *queue, cw_error *error);

/* Waits for the jobs in progress and drops the others. */
void cw_queue_free(cw_queue *queue);

#endif
