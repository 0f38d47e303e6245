#pragma once
#include <stddef.h>
#include <stdint.h>

/* Values hands sixteen at a time, and returns how many it did. It leaves to its caller the last
 * few, and everything from the first group with an impossible hand in it. */
size_t evaluate_avx2(const uint8_t *cards, size_t count, int size, uint32_t *values);
