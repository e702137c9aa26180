/* Page faults are a large part of a short run. So all threads share one heap, which keeps what is freed, and
 * whose first stretch comes in huge pages. Pages that are never touched cost nothing. */
#define _DEFAULT_SOURCE
#include "cli/heap.h"

#include <stdint.h>
#include <stdlib.h>

#ifdef __GLIBC__
#include <malloc.h>
#include <sys/mman.h>
#include <sys/resource.h>
#include <unistd.h>

enum {
    HUGE_PAGE = 2 << 20,
    LARGEST_BLOCK = 32 << 20, /* the most that glibc will take from the heap */
    STRETCH = 96 << 20,
    USUAL_GROWTH = 128 << 10
};

static int is_capped(int resource) {
    struct rlimit limit;
    return getrlimit(resource, &limit) != 0 || limit.rlim_cur != RLIM_INFINITY;
}

static void grow_in_huge_pages(void) {
    char *start = sbrk(0);
    (void)mallopt(M_TOP_PAD, STRETCH);
    void *volatile block = malloc(HUGE_PAGE);
    (void)mallopt(M_TOP_PAD, USUAL_GROWTH);
    const char *end = sbrk(0);
    start += (HUGE_PAGE - (uintptr_t)start % HUGE_PAGE) % HUGE_PAGE;
    if (end > start) (void)madvise(start, (size_t)(end - start), MADV_HUGEPAGE);
    free(block);
}

void cw_heap_prepare(void) {
    (void)mallopt(M_ARENA_MAX, 1);
    if (is_capped(RLIMIT_AS) || is_capped(RLIMIT_DATA)) return; /* untouched pages count against those */
    (void)mallopt(M_MMAP_THRESHOLD, LARGEST_BLOCK);
    (void)mallopt(M_TRIM_THRESHOLD, 2 * STRETCH);
    grow_in_huge_pages();
}
#else
void cw_heap_prepare(void) {}
#endif
