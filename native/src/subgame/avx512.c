#define LANES 16
#include "subgame/kernel.h"

#if HAS_AVX2_PATH
#include <immintrin.h>

#define TARGET __attribute__((target("avx512f")))
#define PLAY_ROUND play_round_avx512
#define LARGER _mm512_max_ps
#define SMALLER _mm512_min_ps

ALWAYS_INLINE TARGET lanes load_halves(const half *stored) {
    return _mm512_cvtph_ps(_mm256_loadu_si256((const __m256i *)stored));
}

ALWAYS_INLINE TARGET void store_halves(half *stored, const lanes *numbers) {
    _mm256_storeu_si256((__m256i *)stored, _mm512_cvtps_ph(*numbers, _MM_FROUND_TO_NEAREST_INT));
}

/* Sixteen vectors become their columns. Weaving one half with the other turns the bits of each
 * number's place by one, so four turns swap its row and its column. */
ALWAYS_INLINE TARGET void transpose(const lanes *from, int from_step, lanes *to, int to_step) {
    lanes rows[LANES], woven[LANES];
    for (int i = 0; i < LANES; i++)
        rows[i] = from[i * from_step];
#pragma GCC unroll 4
    for (int turn = 0; turn < 4; turn++) {
        for (int i = 0; i < LANES / 2; i++) {
            lanes a = rows[i], b = rows[i + LANES / 2];
            woven[2 * i] =
                SHUFFLE(lane_bits, a, b, 0, 16, 1, 17, 2, 18, 3, 19, 4, 20, 5, 21, 6, 22, 7, 23);
            woven[2 * i + 1] = SHUFFLE(lane_bits, a, b, 8, 24, 9, 25, 10, 26, 11, 27, 12, 28, 13,
                                       29, 14, 30, 15, 31);
        }
        for (int i = 0; i < LANES; i++)
            rows[i] = woven[i];
    }
    for (int i = 0; i < LANES; i++)
        to[i * to_step] = rows[i];
}

#include "subgame/round.h"
#endif
