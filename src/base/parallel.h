/* Independent tasks over threads. */
#ifndef CW_BASE_PARALLEL_H
#define CW_BASE_PARALLEL_H

#include "base/error.h"

/* `thread` is below the thread count, for indexing scratch space. A task calls none of the user's callbacks.
 */
typedef cw_status (*cw_task)(void *context, size_t index, int thread, cw_error *error);

/* The threads to use for a request, where 0 asks for OpenMP's default. */
int cw_thread_count(int requested);

/* Starts tasks 0 .. count - 1 in order and reports the failure of the lowest index. While a task runs,
 * subnormal numbers count as zero, because Gaussian tails would otherwise slow every product. */
cw_status cw_parallel(int threads, size_t count, cw_task task, void *context, cw_error *error);

#endif
