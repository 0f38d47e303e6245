#include "subgame/kernel.h"

#define TARGET
#define PLAY_ROUND play_round_portable
#define LARGER(a, b) ((lanes)((lane_bits)WHERE((a) > (b), a) | (lane_bits)WHERE(~((a) > (b)), b)))
#define SMALLER(a, b) ((lanes)((lane_bits)WHERE((a) < (b), a) | (lane_bits)WHERE(~((a) < (b)), b)))

ALWAYS_INLINE lanes load_halves(const half *stored) {
    float numbers[LANES];
    for (int lane = 0; lane < LANES; lane++)
        numbers[lane] = from_half(stored[lane]);
    return *(lanes *)numbers;
}

ALWAYS_INLINE void store_halves(half *stored, const lanes *numbers) {
    for (int lane = 0; lane < LANES; lane++)
        stored[lane] = to_half((*numbers)[lane]);
}

ALWAYS_INLINE void transpose(const lanes *from, int from_step, lanes *to, int to_step) {
    for (int i = 0; i < LANES; i++)
        for (int j = 0; j < LANES; j++)
            to[i * to_step][j] = from[j * from_step][i];
}

#include "subgame/round.h"

size_t kernel_room_bytes(const plan *plan, int row_length) {
    return sizeof(tile) * (2 * plan->most_rows + LANES) +
           sweep_bytes(row_length) * plan->most_sweeps;
}
