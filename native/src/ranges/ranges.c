#include "ranges.h"
#include "ranges/settle.h"

typedef double weight;
#include "ranges/sweeps.h"

/* A smaller weight counts as none: its products would be subnormal, and a hundred times slower. */
static const float NEGLIGIBLE = 1e-20f;

bool lethe_range_after(const lethe_strategy *policy, int32_t node, int action,
                       const uint32_t *buckets, int count, const float *before, float *after) {
    const lethe_node *at = &policy->nodes[node];
    const uint16_t *chances = policy->probabilities[at->round] + at->column + action;
    uint16_t found[LETHE_MAX_HANDS]; /* Looking up apart lets the second loop be vectorised. */
    int any = 0;
    for (int i = 0; i < count; i++)
        found[i] = chances[buckets[i] * policy->columns[at->round]];
    for (int i = 0; i < count; i++) {
        float left = before[i] * (found[i] * (1.0f / LETHE_CERTAIN));
        after[i] = left > NEGLIGIBLE ? left : 0;
        any |= left > NEGLIGIBLE;
    }
    return any;
}

void settle_range(const hand_list *live, bool showdown, double stake, float *range) {
    weight weights[LETHE_MAX_HANDS], values[LETHE_MAX_HANDS];
    for (int i = 0; i < live->count; i++)
        weights[i] = range[live->hands[i]];
    if (showdown)
        sweep_showdown(live, &stake, weights, values);
    else
        sweep_fold(live, &stake, weights, values);
    for (int i = 0; i < live->count; i++)
        range[live->hands[i]] = values[i];
}

void lethe_range_values(const lethe_deck *deck, const uint8_t *board, int size, bool showdown,
                        size_t count, float *ranges, bool avx2) {
    hand_list live;
    uint64_t dealt = card_set(board, size);
    list_hands(deck, dealt, &live);
    rank_hands(deck, board, size, &live, avx2);
    for (; count--; ranges += deck->hands) {
        settle_range(&live, showdown, 1, ranges);
        for (int hand = 0; hand < deck->hands; hand++)
            ranges[hand] = deck->hand_set[hand] & dealt ? 0 : ranges[hand];
    }
}
