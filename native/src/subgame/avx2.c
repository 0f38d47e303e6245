#include "subgame/kernel.h"

#if HAS_AVX2_PATH
#include <immintrin.h>

#define TARGET __attribute__((target("avx2,f16c")))
#define PLAY_ROUND play_round_avx2
#define LARGER _mm256_max_ps
#define SMALLER _mm256_min_ps

ALWAYS_INLINE TARGET lanes load_halves(const half *stored) {
    return _mm256_cvtph_ps(_mm_loadu_si128((const __m128i *)stored));
}

ALWAYS_INLINE TARGET void store_halves(half *stored, const lanes *numbers) {
    _mm_storeu_si128((__m128i *)stored, _mm256_cvtps_ph(*numbers, _MM_FROUND_TO_NEAREST_INT));
}

/* Eight vectors become their columns. Loading in halves saves a third of the shuffles. */
ALWAYS_INLINE TARGET void transpose(const lanes *from, int from_step, lanes *to, int to_step) {
    for (int first = 0; first < LANES; first += 4) {
        __m256 rows[4];
        for (int i = 0; i < 4; i++)
            rows[i] = _mm256_loadu2_m128((const float *)&from[(i + 4) * from_step] + first,
                                         (const float *)&from[i * from_step] + first);
        __m256 low01 = _mm256_unpacklo_ps(rows[0], rows[1]),
               high01 = _mm256_unpackhi_ps(rows[0], rows[1]);
        __m256 low23 = _mm256_unpacklo_ps(rows[2], rows[3]),
               high23 = _mm256_unpackhi_ps(rows[2], rows[3]);
        to[first * to_step] = _mm256_shuffle_ps(low01, low23, _MM_SHUFFLE(1, 0, 1, 0));
        to[(first + 1) * to_step] = _mm256_shuffle_ps(low01, low23, _MM_SHUFFLE(3, 2, 3, 2));
        to[(first + 2) * to_step] = _mm256_shuffle_ps(high01, high23, _MM_SHUFFLE(1, 0, 1, 0));
        to[(first + 3) * to_step] = _mm256_shuffle_ps(high01, high23, _MM_SHUFFLE(3, 2, 3, 2));
    }
}

#include "subgame/round.h"
#endif
