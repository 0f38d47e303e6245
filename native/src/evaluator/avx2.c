#include "simd.h"

#if HAS_AVX2_PATH
#include <immintrin.h>

#define EVALUATE evaluate_avx2
#define GROUP 32
#define TARGET TARGET_AVX2
#include "evaluator/vectors.h"

#define LOW(bits, a, b) (bytes) _mm256_unpacklo_epi##bits((__m256i)(a), (__m256i)(b))
#define HIGH(bits, a, b) (bytes) _mm256_unpackhi_epi##bits((__m256i)(a), (__m256i)(b))

LANEWISE bytes load_pair(const uint8_t *cards, int size, int i) {
    const uint8_t *first = cards + 2 * i * size, *second = first + BLOCK * size;
    __m256i pairs = _mm256_loadu2_m128i((const void *)second, (const void *)first);
    words card = {0, 1, 2, 3, 4, 5, 6, 7, 0, 1, 2, 3, 4, 5, 6, 7};
    return (bytes)_mm256_shuffle_epi8(pairs, (__m256i)(card | (card + (uint16_t)size) << 8));
}

LANEWISE void store_quarter(uint32_t *values, int i, bytes quarter) {
    _mm256_storeu2_m128i((void *)(values + BLOCK + 4 * i), (void *)(values + 4 * i),
                         (__m256i)quarter);
}

LANEWISE void rank_bits(bytes card, bytes *low, bytes *high) {
    const int64_t powers = 0x8040201008040201;
    __m256i rank = (__m256i)(card >> 2);
    *low = (bytes)_mm256_shuffle_epi8(_mm256_set_epi64x(0, powers, 0, powers), rank);
    *high = (bytes)_mm256_shuffle_epi8(_mm256_set_epi64x(powers, 0, powers, 0), rank);
}

#include "evaluator/kernel.h"
#endif
