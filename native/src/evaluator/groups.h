/* The evaluator's kernel, as compiled for each kind of processor. */
#pragma once
#include <stddef.h>
#include <stdint.h>

/* Each values whole groups of 16, 32 or 64 hands, and returns how many hands it did. It leaves to
 * its caller the last few, and everything from the first group with an impossible hand in it. */
size_t evaluate_portable(const uint8_t *cards, size_t count, int size, uint32_t *values);
size_t evaluate_avx2(const uint8_t *cards, size_t count, int size, uint32_t *values);
size_t evaluate_avx512(const uint8_t *cards, size_t count, int size, uint32_t *values);
