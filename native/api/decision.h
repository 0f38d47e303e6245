/* A strategy in play. Python's strategy player and the native match loop both decide here. */
#pragma once
#include "rules.h"
#include "tree.h"

typedef struct {
    lethe_action_kind kind;
    int32_t size; /* a no-limit raiser's total for the hand, and otherwise 0 */
} lethe_action;

/* One player in one hand. Its choices depend on nothing but these fields and the betting. */
typedef struct {
    const lethe_strategy *policy;
    const lethe_game *game;
    uint64_t seed, hand;
    const uint8_t *hole, *board; /* the board is read only in the last round */
    const uint32_t *buckets;     /* by round; only the present round's is read */
    int32_t node;                /* where the betting has got to in the tree; 0 at first */
} lethe_strategy_hand;

/* The player's action, always a legal one, on its turn. It moves `node` past that action. */
lethe_action lethe_strategy_act(lethe_strategy_hand *hand, const lethe_state *state);

/* Moves `node` past a legal action that `lethe_strategy_act` did not choose. */
void lethe_strategy_observe(lethe_strategy_hand *hand, const lethe_state *before,
                            lethe_action action);

/* Puts `node` where the player at a position has got to after this betting, as in `rc/r`, and
 * `state` likewise. An action of its own that it would not take now is translated. Returns false
 * if the betting is not legal. */
bool lethe_strategy_follow(lethe_strategy_hand *hand, int position, const char *betting,
                           lethe_state *state);
