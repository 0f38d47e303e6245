#include "simd.h"

#if HAS_AVX2_PATH
#include <immintrin.h>

#define EVALUATE evaluate_avx2
#define GROUP 32
#define TARGET TARGET_AVX2
#include "evaluator/vectors.h"

#define LOW(bits, a, b) (bytes) _mm256_unpacklo_epi##bits((__m256i)(a), (__m256i)(b))
#define HIGH(bits, a, b) (bytes) _mm256_unpackhi_epi##bits((__m256i)(a), (__m256i)(b))

LANEWISE bytes load_blocks(const uint8_t *from, size_t stride) {
    return (bytes)_mm256_loadu2_m128i((const void *)(from + stride), (const void *)from);
}

LANEWISE void store_blocks(uint8_t *to, size_t stride, bytes blocks) {
    _mm256_storeu2_m128i((void *)(to + stride), (void *)to, (__m256i)blocks);
}

LANEWISE void rank_bits(bytes card, bytes *low, bytes *high) {
    const int64_t powers = 0x8040201008040201;
    __m256i rank = (__m256i)(card >> 2);
    *low = (bytes)_mm256_shuffle_epi8(_mm256_set_epi64x(0, powers, 0, powers), rank);
    *high = (bytes)_mm256_shuffle_epi8(_mm256_set_epi64x(powers, 0, powers, 0), rank);
}

#include "evaluator/kernel.h"
#endif
