/* On the compiler's own vectors, which become SSE2 or NEON. */
#define EVALUATE evaluate_portable
#define GROUP 16
#define TARGET
#include "evaluator/vectors.h"

/* Where byte n of the result comes from, among a's bytes and then b's. */
#define SOURCE(n, width, start)                                                                    \
    (start + (n) / (2 * width) * width + (n) % width + (n) / width % 2 * BLOCK)
#define FOUR_SOURCES(n, ...)                                                                       \
    SOURCE(n, __VA_ARGS__), SOURCE(n + 1, __VA_ARGS__), SOURCE(n + 2, __VA_ARGS__),                \
        SOURCE(n + 3, __VA_ARGS__)
#define INTERLEAVE(a, b, ...)                                                                      \
    SHUFFLE(bytes, a, b, FOUR_SOURCES(0, __VA_ARGS__), FOUR_SOURCES(4, __VA_ARGS__),               \
            FOUR_SOURCES(8, __VA_ARGS__), FOUR_SOURCES(12, __VA_ARGS__))
#define LOW(bits, a, b) INTERLEAVE(a, b, (bits / 8), 0)
#define HIGH(bits, a, b) INTERLEAVE(a, b, (bits / 8), BLOCK / 2)

LANEWISE bytes load_pair(const uint8_t *cards, int size, int i) {
    const uint8_t *first = cards + 2 * i * size;
    return LOW(8, *(const bytes *)first, *(const bytes *)(first + size));
}

LANEWISE void store_quarter(uint32_t *values, int i, bytes quarter) {
    *(bytes *)(values + 4 * i) = quarter;
}

/* SSE2 cannot shift each byte by its own amount. So each of the rank's three low bits keeps the
 * half of the places that agree with it. */
LANEWISE void rank_bits(bytes card, bytes *low, bytes *high) {
    bytes fours = (bytes)((words)card << 3), twos = fours + fours, ones = twos + twos;
    bytes bit = (bytes)((signed_bytes)fours < 0) ^ 0x0f;
    bit &= (bytes)((signed_bytes)twos < 0) ^ 0x33;
    bit &= (bytes)((signed_bytes)ones < 0) ^ 0x55;
    *high = bit & (bytes)((signed_bytes)card > 31);
    *low = bit ^ *high;
}

#if __BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__
#include "evaluator/kernel.h"
#else
size_t EVALUATE(const uint8_t *cards, size_t count, int size, uint32_t *values) {
    (void)cards, (void)count, (void)size, (void)values;
    return 0;
}
#endif
