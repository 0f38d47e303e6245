/* IEEE half-precision numbers, converted to the same bits as the processor's own instructions give.
 * Sums are stored so because the time to bring them from memory is what limits an iteration. */
#pragma once
#include <stdint.h>

typedef uint16_t half;

#define LARGEST_HALF 65504.0f

typedef union {
    float value;
    int32_t bits;
} float_bits;

enum { DROPPED_BITS = 13, BIAS_GAP = (127 - 15) << 23, LEAST_NORMAL = BIAS_GAP + (1 << 23) };
enum { HALF_SIGN = 0x8000 };

static inline float from_half(half stored) {
    float_bits normal = {.bits = ((stored & ~HALF_SIGN) << DROPPED_BITS) + BIAS_GAP};
    float_bits small = {(stored & ~HALF_SIGN) * 0x1p-24f};
    int32_t is_small = -(normal.bits < LEAST_NORMAL), sign = (uint32_t)(stored & HALF_SIGN) << 16;
    return (float_bits){.bits = (small.bits & is_small) | (normal.bits & ~is_small) | sign}.value;
}

/* To the nearest, or the even one. The number must not be beyond LARGEST_HALF. */
static inline half to_half(float number) {
    int32_t bits = (float_bits){number}.bits, size = bits & INT32_MAX;
    int32_t halfway = (1 << (DROPPED_BITS - 1)) - 1 + (size >> DROPPED_BITS & 1);
    int32_t normal = (size - BIAS_GAP + halfway) >> DROPPED_BITS;
    /* The last place of 0.5 is worth as much as the smallest half. */
    int32_t small =
        (float_bits){(float_bits){.bits = size}.value + 0.5f}.bits - (float_bits){0.5f}.bits;
    int32_t is_small = -(size < LEAST_NORMAL);
    return (small & is_small) | (normal & ~is_small) | (bits >> 16 & HALF_SIGN);
}
