/* Blocks of memory that are counted together, and freed together. */
#pragma once
#include <stdbool.h>
#include <stddef.h>

typedef struct {
    void *last; /* Each block starts with a pointer to the one before. */
    size_t bytes;
    bool failed;
} pool;

/* Zeros that start on a cache line, or NULL, which also sets `failed`. */
void *take(pool *from, size_t count, size_t size);
void free_pool(pool *all);
