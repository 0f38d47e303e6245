#include "play/translation.h"
#include "cards/cardset.h"
#include <math.h>

static const lethe_action FOLD = {LETHE_FOLD, 0}, CALL = {LETHE_CALL, 0};

/* A raise as a fraction of the pot after calling. A game without blinds has a pot of one chip. */
static double pots_raised(int32_t bet, int32_t total) {
    return ((double)total - bet) / (bet ? 2.0 * bet : 1);
}

static double branch_pots(const lethe_node *nodes, const lethe_node *at, int32_t child) {
    int32_t bet = at->spent[0] > at->spent[1] ? at->spent[0] : at->spent[1];
    return pots_raised(bet, nodes[child].spent[at->actor]);
}

lethe_action raise_by_pots(const lethe_game *game, const lethe_state *state, double pots) {
    if (!game->no_limit)
        return (lethe_action){LETHE_RAISE, 0};
    double total = state->bet + round(pots * (state->bet ? 2.0 * state->bet : 1));
    total = fmax(fmin(total, effective_stack(game)), state->min_raise);
    return (lethe_action){LETHE_RAISE, (int32_t)total};
}

translation translate(const lethe_node *nodes, int32_t node, const lethe_game *game,
                      const lethe_state *before, lethe_action action) {
    const lethe_node *at = &nodes[node];
    if (!in_step(at, before))
        return (translation){node, node, 1};
    int32_t call = at->first_child + call_branch(nodes, at);
    int32_t last = at->first_child + at->actions - 1;
    if (action.kind != LETHE_RAISE || call >= last) {
        int32_t child = action.kind == LETHE_FOLD || call > last ? at->first_child : call;
        return (translation){child, child, 1};
    }
    if (!game->no_limit)
        return (translation){last, last, 1};

    /* The pseudo-harmonic map (Ganzfried and Sandholm 2013), with the call as a raise of 0. */
    int32_t stack = effective_stack(game);
    double x = pots_raised(before->bet, action.size < stack ? action.size : stack), a = 0;
    for (int32_t child = call + 1; child <= last; child++) {
        double b = branch_pots(nodes, at, child);
        if (x < b)
            return (translation){child - 1, child, (b - x) * (1 + a) / ((b - a) * (1 + x))};
        a = b;
    }
    return (translation){last, last, 1};
}

/* The call that leads to a node. If the abstract hand is all-in there, the strategy has priced a
 * showdown for the whole stack, so any real chips go in before more cards come. */
static move call_to(const lethe_node *nodes, int32_t node, const lethe_game *game,
                    const lethe_state *state) {
    bool all_in = game->no_limit && nodes[node].kind == LETHE_SHOWDOWN &&
                  nodes[node].spent[state->actor] >= effective_stack(game);
    if (all_in && state->can_raise && state->round + 1 < game->rounds)
        return (move){raise_by_pots(game, state, INFINITY), node};
    return (move){CALL, node};
}

move realise(const lethe_node *nodes, int32_t node, int branch, const lethe_game *game,
             const lethe_state *state) {
    const lethe_node *at = &nodes[node];
    if (!in_step(at, state))
        return call_to(nodes, node, game, state);
    int call = call_branch(nodes, at);
    int32_t child = at->first_child + branch;
    if (branch < call && state->can_fold)
        return (move){FOLD, child};
    if (branch > call && state->can_raise) {
        if (!game->no_limit)
            return (move){{LETHE_RAISE, 0}, child};
        bool all_in = nodes[child].spent[at->actor] >= effective_stack(game);
        return (move){raise_by_pots(game, state, all_in ? INFINITY : branch_pots(nodes, at, child)),
                      child};
    }
    return call_to(nodes, call < at->actions ? at->first_child + call : child, game, state);
}

bool refuses_fold(const lethe_deck *deck, const lethe_game *game, const lethe_state *state,
                  uint64_t hole, const uint8_t *board) {
    if (!may_refuse_folds(game, state))
        return false;
    uint64_t shown = card_set(board, lethe_board_size(game, state->round));
    uint32_t own = lethe_evaluate_set(hole | shown);
    for (int hand = deck->hands - 1; hand >= 0; hand--) { /* High cards settle it soonest. */
        uint64_t other = deck->hand_set[hand];
        if (!(other & (hole | shown)) && lethe_evaluate_set(other | shown) > own)
            return false;
    }
    return true;
}
