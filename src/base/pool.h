/* Pools: allocations that are released together, so that a failing function can simply return. */
#ifndef CW_BASE_POOL_H
#define CW_BASE_POOL_H

#include "base/error.h"

/* Starts as {0}. One thread at a time. */
typedef struct {
    struct cw_block *last;
} cw_pool;

/* Declares a pool that is released when its scope ends. */
#define CW_SCRATCH(name) __attribute__((cleanup(cw_pool_release))) cw_pool name = {0}

/* Points `pointer` at `count` zeroed items, or returns CW_NO_MEMORY from the calling function. */
#define CW_ALLOCATE(pool, pointer, count, error)                                                             \
    do {                                                                                                     \
        (pointer) = cw_pool_take(pool, (size_t)(count), sizeof *(pointer), error);                           \
        if (!(pointer)) return CW_NO_MEMORY;                                                                 \
    } while (0)

/* Zeroed and aligned to 64 bytes; NULL, with `error` filled, when memory runs out. */
void *cw_pool_take(cw_pool *pool, size_t count, size_t size, cw_error *error);

/* Moves all of `from`'s allocations to `to`. */
void cw_pool_merge(cw_pool *to, cw_pool *from);

/* Leaves the pool empty and usable. */
void cw_pool_release(cw_pool *pool);

#endif
