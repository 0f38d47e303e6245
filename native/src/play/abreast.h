#pragma once
#include "simd.h"
#include "table.h"

/* Plays the table's next few hands, if nothing is wanted of them but their payoffs, and a strategy
 * meets a strategy or a fixed player. Otherwise returns false. */
bool play_abreast(lethe_table *t);

/* A seat's strategy at the start of a hand. */
static inline lethe_strategy_hand strategy_hand(const lethe_game *game, const lethe_seat *seat,
                                                uint64_t hand, const uint8_t *deal, int position) {
    return (lethe_strategy_hand){.policy = seat->strategy.policy,
                                 .game = game,
                                 .seed = seat->seed,
                                 .hand = hand,
                                 .hole = deal + position * game->hole_cards,
                                 .board = deal + game->players * game->hole_cards,
                                 .buckets = seat->buckets +
                                            (hand * game->players + position) * LETHE_MAX_ROUNDS};
}

/* The second to act in a round most often meets a check, so its decision is the call's child. */
ALWAYS_INLINE void prefetch_round(const lethe_strategy_hand *hand, int position, int round) {
    enum { COLUMNS_AHEAD = 16 }; /* about what a player reads in one round of limit */
    const lethe_strategy *policy = hand->policy;
    const lethe_node *at = &policy->nodes[hand->node];
    if (at->actor != position)
        at = &policy->nodes[at->first_child];
    if (at->kind != LETHE_DECISION || at->round != round)
        return;
    size_t columns = policy->columns[round], last = (size_t)at->column + COLUMNS_AHEAD;
    const uint16_t *row = policy->probabilities[round] + hand->buckets[round] * columns;
    __builtin_prefetch(row + at->column);
    __builtin_prefetch(row + (last < columns ? last : columns));
}
