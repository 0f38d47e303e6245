#define _DEFAULT_SOURCE
#include "subgame/pool.h"
#include <stdint.h>
#include <stdlib.h>
#include <sys/mman.h>

enum { CACHE_LINE = 64, HUGE_PAGE = 2 << 20 };

static char *aligned(char *start, size_t alignment) {
    return start + -(uintptr_t)start % alignment;
}

void *take(pool *from, size_t count, size_t size) {
    size_t bytes = count * size + 2 * CACHE_LINE;
    char *block = calloc(bytes, 1);
    if (!block) {
        from->failed = true;
        return NULL;
    }
#ifdef MADV_HUGEPAGE
    if (bytes > 2 * HUGE_PAGE)
        madvise(aligned(block, HUGE_PAGE), (bytes / HUGE_PAGE - 1) * HUGE_PAGE, MADV_HUGEPAGE);
#endif
    *(void **)block = from->last;
    from->last = block, from->bytes += bytes;
    return aligned(block + sizeof(void *), CACHE_LINE);
}

void free_pool(pool *all) {
    for (void *block = all->last, *before; block; block = before) {
        before = *(void **)block;
        free(block);
    }
}
