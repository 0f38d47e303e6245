#include "simd.h"

#if HAS_AVX2_PATH
#include <immintrin.h>

#define EVALUATE evaluate_avx512
#define GROUP 64
#define TARGET __attribute__((target("avx512f,avx512bw")))
#include "evaluator/vectors.h"

#define LOW(bits, a, b) (bytes) _mm512_unpacklo_epi##bits((__m512i)(a), (__m512i)(b))
#define HIGH(bits, a, b) (bytes) _mm512_unpackhi_epi##bits((__m512i)(a), (__m512i)(b))

LANEWISE bytes load_blocks(const uint8_t *from, size_t stride) {
    __m512i blocks = _mm512_castsi128_si512(_mm_loadu_si128((const void *)from));
    blocks = _mm512_inserti32x4(blocks, _mm_loadu_si128((const void *)(from + stride)), 1);
    blocks = _mm512_inserti32x4(blocks, _mm_loadu_si128((const void *)(from + 2 * stride)), 2);
    return (bytes)_mm512_inserti32x4(blocks, _mm_loadu_si128((const void *)(from + 3 * stride)), 3);
}

LANEWISE void store_blocks(uint8_t *to, size_t stride, bytes blocks) {
    _mm_storeu_si128((void *)to, _mm512_castsi512_si128((__m512i)blocks));
    _mm_storeu_si128((void *)(to + stride), _mm512_extracti32x4_epi32((__m512i)blocks, 1));
    _mm_storeu_si128((void *)(to + 2 * stride), _mm512_extracti32x4_epi32((__m512i)blocks, 2));
    _mm_storeu_si128((void *)(to + 3 * stride), _mm512_extracti32x4_epi32((__m512i)blocks, 3));
}

LANEWISE void rank_bits(bytes card, bytes *low, bytes *high) {
    const int64_t powers = 0x8040201008040201;
    __m512i rank = (__m512i)(card >> 2);
    *low = (bytes)_mm512_shuffle_epi8(_mm512_set4_epi64(0, powers, 0, powers), rank);
    *high = (bytes)_mm512_shuffle_epi8(_mm512_set4_epi64(powers, 0, powers, 0), rank);
}

#include "evaluator/kernel.h"
#endif
