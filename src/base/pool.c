/* Pools: allocations that are released together. */
#include "base/pool.h"

#include <stdint.h>
#include <stdlib.h>

enum { ALIGNMENT = 64 };

struct cw_block {
    struct cw_block *previous;
};

void *cw_pool_take(cw_pool *pool, size_t count, size_t size, cw_error *error) {
    const size_t overhead = sizeof(struct cw_block) + ALIGNMENT;
    bool fits = size == 0 || count <= (PTRDIFF_MAX - overhead) / size;
    struct cw_block *block = fits ? calloc(1, count * size + overhead) : NULL;
    if (!block) {
        cw_error_set(error, CW_NO_MEMORY, "out of memory (asked for %.3g MB)",
                     1e-6 * (double)count * (double)size);
        return NULL;
    }
    block->previous = pool->last;
    pool->last = block;
    char *data = (char *)(block + 1);
    return data + (ALIGNMENT - (uintptr_t)data % ALIGNMENT) % ALIGNMENT;
}

void cw_pool_merge(cw_pool *to, cw_pool *from) {
    while (from->last) {
        struct cw_block *block = from->last;
        from->last = block->previous;
        block->previous = to->last;
        to->last = block;
    }
}

void cw_pool_release(cw_pool *pool) {
    while (pool->last) {
        struct cw_block *block = pool->last;
        pool->last = block->previous;
        free(block);
    }
}
