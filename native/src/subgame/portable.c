#define LANES 4
#include "subgame/kernel.h"

#define TARGET
#define PLAY_ROUND play_round_portable

#if defined(__x86_64__)
#include <xmmintrin.h>
#define LARGER _mm_max_ps
#define SMALLER _mm_min_ps
#else
#define PICK(where, a, b) ((lanes)((lane_bits)WHERE(where, a) | (lane_bits)WHERE(~(where), b)))
#define LARGER(a, b) PICK((a) > (b), a, b)
#define SMALLER(a, b) PICK((a) < (b), a, b)
#endif

#if defined(__aarch64__)
#include <arm_neon.h>

ALWAYS_INLINE lanes load_halves(const half *stored) {
    return vcvt_f32_f16(vreinterpret_f16_u16(vld1_u16(stored)));
}

ALWAYS_INLINE void store_halves(half *stored, const lanes *numbers) {
    vst1_u16(stored, vreinterpret_u16_f16(vcvt_f16_f32(*numbers)));
}
#else
typedef half four_halves __attribute__((vector_size(8), aligned(2), may_alias));
typedef uint32_t unsigned_bits __attribute__((vector_size(16)));

/* `from_half`, lane by lane. A subnormal half is first read as if it had a leading 1. */
ALWAYS_INLINE lanes load_halves(const half *stored) {
    unsigned_bits wide = __builtin_convertvector(*(const four_halves *)stored, unsigned_bits);
    lane_bits size = (lane_bits)((wide & ~HALF_SIGN) << DROPPED_BITS), is_small = size < 1 << 23;
    lanes read = (lanes)(size + BIAS_GAP + (is_small & 1 << 23)) - (lanes)(is_small & LEAST_NORMAL);
    return (lanes)((unsigned_bits)read | (wide & HALF_SIGN) << 16);
}

/* `to_half`. Adding `rounder` leaves the count of a half's last places in the lowest bits. */
ALWAYS_INLINE void store_halves(half *stored, const lanes *numbers) {
    lanes size = MAGNITUDE(*numbers);
    lane_bits power = (lane_bits)LARGER(size, BROADCAST(0x1p-14f)) & 0xff << 23;
    lane_bits rounder = power + (DROPPED_BITS << 23);
    lane_bits bits = (lane_bits)(size + (lanes)rounder) - rounder;
    bits += (power - LEAST_NORMAL) >> DROPPED_BITS;
    bits |= (lane_bits)*numbers >> 16 & HALF_SIGN;
    *(four_halves *)stored = __builtin_convertvector(bits, four_halves);
}
#endif

ALWAYS_INLINE void transpose(const lanes *from, int from_step, lanes *to, int to_step) {
    lanes a = from[0], b = from[from_step], c = from[2 * from_step], d = from[3 * from_step];
    lanes low_ab = SHUFFLE(lane_bits, a, b, 0, 4, 1, 5),
          high_ab = SHUFFLE(lane_bits, a, b, 2, 6, 3, 7);
    lanes low_cd = SHUFFLE(lane_bits, c, d, 0, 4, 1, 5),
          high_cd = SHUFFLE(lane_bits, c, d, 2, 6, 3, 7);
    to[0] = SHUFFLE(lane_bits, low_ab, low_cd, 0, 1, 4, 5);
    to[to_step] = SHUFFLE(lane_bits, low_ab, low_cd, 2, 3, 6, 7);
    to[2 * to_step] = SHUFFLE(lane_bits, high_ab, high_cd, 0, 1, 4, 5);
    to[3 * to_step] = SHUFFLE(lane_bits, high_ab, high_cd, 2, 3, 6, 7);
}

#include "subgame/round.h"

size_t kernel_room_bytes(const plan *plan, int row_length) {
    return sizeof(tile) * (2 * plan->most_rows + MOST_LANES) +
           sweep_bytes(row_length) * plan->most_sweeps;
}
