/* Between the real hand and the abstract one that a strategy plays in its betting tree.
 *
 * Each real action moves the abstract hand by one action. A raise that is taken for a call can end
 * the abstract round, or hand, early; it then waits, and the player calls to let the real one catch
 * up. So the abstract hand is never behind.
 */
#pragma once
#include "decision.h"

static inline int32_t effective_stack(const lethe_game *game) {
    return game->stacks[0] < game->stacks[1] ? game->stacks[0] : game->stacks[1];
}

static inline bool same_action(lethe_action a, lethe_action b) {
    return a.kind == b.kind && a.size == b.size;
}

/* Whether the node decides this turn. If not, the abstract hand is waiting. */
static inline bool in_step(const lethe_node *at, const lethe_state *state) {
    return at->kind == LETHE_DECISION && at->round == state->round && at->actor == state->actor;
}

/* Which of a decision's actions is the call. Any before it is the fold. */
static inline int call_branch(const lethe_node *nodes, const lethe_node *at) {
    return nodes[at->first_child].kind == LETHE_FOLDED;
}

/* A real action is taken to lead to `smaller` with some chance, and otherwise to `larger`. */
typedef struct {
    int32_t smaller, larger;
    double smaller_chance;
} translation;

translation translate(const lethe_node *nodes, int32_t node, const lethe_game *game,
                      const lethe_state *before, lethe_action action);

/* A legal real action, and the node that it leads to. */
typedef struct {
    lethe_action action;
    int32_t node;
} move;

/* What a player does to take a branch of the node. A waiting hand ignores `branch`. */
move realise(const lethe_node *nodes, int32_t node, int branch, const lethe_game *game,
             const lethe_state *state);

/* The legal raise that is nearest to a call plus so many pots, and no more than can be called. */
lethe_action raise_by_pots(const lethe_game *game, const lethe_state *state, double pots);

static inline bool may_refuse_folds(const lethe_game *game, const lethe_state *state) {
    return game->no_limit && state->round + 1 == game->rounds;
}

/* Whether a player calls where its strategy folds: in no-limit, with a hand that cannot lose.
 * Buckets lump the nuts with weaker hands, and a bet far from the tree's may cost a whole stack. */
bool refuses_fold(const lethe_deck *deck, const lethe_game *game, const lethe_state *state,
                  uint64_t hole, const uint8_t *board);
