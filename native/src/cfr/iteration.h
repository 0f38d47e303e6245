/* What the variants of CFR share: an iteration's cards and weight, and the arithmetic on sums. */
#pragma once
#include "buckets/bucket_batch.h"
#include "cfr.h"
#include "lanes.h"
#include <string.h>

enum { CACHE_LINE_FLOATS = 16, EXPONENT_BITS = 0x7f800000 };

typedef struct {
    uint64_t rng;
    float weight;
    float dither; /* between minus and plus half of a float's last place, relative to 1 */
    float winner; /* 1, 0 or -1 for position 0 */
    float *regrets[LETHE_BUCKET_ROUNDS][2],
        *average[LETHE_BUCKET_ROUNDS][2]; /* [round][position] */
} iteration;

/* Sets the random state, the weight and the dither, and draws `count` cards. */
void begin_iteration(const lethe_cfr *cfr, uint64_t number, iteration *now, uint8_t *cards,
                     int count);

/* Begins up to BATCH iterations, with a whole deal for each. Returns how many. */
int deal_iterations(const lethe_cfr *cfr, uint64_t first, uint64_t wanted, iteration *batch);

/* A float ignores what is less than a 2^-24 part of it, as every increment is after enough
 * iterations. The dither makes rounding go up in proportion to what would be lost. */
ALWAYS_INLINE void accumulate(float *sum, float increment, float dither) {
    union {
        float value;
        int32_t bits;
    } magnitude = {*sum};
    magnitude.bits &= EXPONENT_BITS;
    *sum += increment + dither * magnitude.value;
}

ALWAYS_INLINE void accumulate_lanes(lanes *sum, const lanes *increment, float dither) {
    *sum += *increment + dither * WHERE(EXPONENT_BITS, *sum);
}

/* Regret matching: each action in proportion to its positive regret, or all alike. */
ALWAYS_INLINE void match_regrets(const float *regrets, int actions, float *strategy) {
    float total = 0;
    for (int action = 0; action < actions; action++) {
        /* Masking by the sign, because a branch on it would be guessed wrong half the time. */
        int32_t bits;
        memcpy(&bits, &regrets[action], sizeof bits);
        bits &= ~(bits >> 31);
        memcpy(&strategy[action], &bits, sizeof bits);
        total += strategy[action];
    }
    if (total > 0)
        for (int action = 0; action < actions; action++)
            strategy[action] *= 1 / total;
    else
        for (int action = 0; action < actions; action++)
            strategy[action] = 1.0f / actions;
}

ALWAYS_INLINE void match_lanes(const lanes *regrets, int actions, lanes *strategy) {
    lanes share[LETHE_MAX_BRANCHES], total = share[0] = POSITIVE_PART(regrets[0]);
    for (int action = 1; action < actions; action++)
        total += share[action] = POSITIVE_PART(regrets[action]);
    lane_bits none = BELOW((lane_bits)total, 1), fallback = none & (lane_bits)BROADCAST(1);
    lanes scale = 1 / (lanes)((lane_bits)total | (none & (lane_bits)BROADCAST((float)actions)));
    for (int action = 0; action < actions; action++)
        strategy[action] = (lanes)((lane_bits)share[action] | fallback) * scale;
}
