#include "simd.h"

#if HAS_AVX2_PATH
#include <immintrin.h>

#define EVALUATE evaluate_avx512
#define GROUP 64
#define TARGET __attribute__((target("avx512f,avx512bw")))
#include "evaluator/vectors.h"

#define LOW(bits, a, b) (bytes) _mm512_unpacklo_epi##bits((__m512i)(a), (__m512i)(b))
#define HIGH(bits, a, b) (bytes) _mm512_unpackhi_epi##bits((__m512i)(a), (__m512i)(b))

/* The blocks take two hands each in turn, so that loads and stores are of whole vectors. */
LANEWISE bytes load_pair(const uint8_t *cards, int size, int i) {
    words place = {0,  1,  2,  3,  4,  5,  6,  7,  8,  9,  10, 11, 12, 13, 14, 15,
                   16, 17, 18, 19, 20, 21, 22, 23, 24, 25, 26, 27, 28, 29, 30, 31};
    words block = place >> 3, card = place & 7;
    __m512i pairs = _mm512_permutexvar_epi16((__m512i)(block * (uint16_t)size + card),
                                             _mm512_loadu_si512(cards + 8 * i * size));
    return (bytes)_mm512_shuffle_epi8(pairs, (__m512i)(card | (card + (uint16_t)size) << 8));
}

LANEWISE void store_quarter(uint32_t *values, int i, bytes quarter) {
    __m512i in_order = _mm512_setr_epi64(0, 2, 4, 6, 1, 3, 5, 7);
    _mm512_storeu_si512(values + BLOCK * i, _mm512_permutexvar_epi64(in_order, (__m512i)quarter));
}

LANEWISE void rank_bits(bytes card, bytes *low, bytes *high) {
    const int64_t powers = 0x8040201008040201;
    __m512i rank = (__m512i)(card >> 2);
    *low = (bytes)_mm512_shuffle_epi8(_mm512_set4_epi64(0, powers, 0, powers), rank);
    *high = (bytes)_mm512_shuffle_epi8(_mm512_set4_epi64(powers, 0, powers, 0), rank);
}

#include "evaluator/kernel.h"
#endif
