#include "cards/cardset.h"
#include "play/betting_text.h"
#include "play/translation.h"
#include "players.h"

lethe_action lethe_strategy_act(lethe_strategy_hand *hand, const lethe_state *state) {
    const lethe_strategy *policy = hand->policy;
    const lethe_game *game = hand->game;
    int branch = 0;
    if (in_step(&policy->nodes[hand->node], state))
        branch = lethe_strategy_pick(policy, hand->node, hand->buckets[state->round],
                                     lethe_draw(hand->seed, hand->hand, state->actions));
    move chosen = realise(policy->nodes, hand->node, branch, game, state);
    if (chosen.action.kind == LETHE_FOLD &&
        refuses_fold(policy->bucketing->deck, game, state, card_set(hand->hole, game->hole_cards),
                     hand->board))
        chosen = realise(policy->nodes, hand->node, branch + 1, game, state);
    hand->node = chosen.node;
    return chosen.action;
}

void lethe_strategy_observe(lethe_strategy_hand *hand, const lethe_state *before,
                            lethe_action action) {
    translation taken = translate(hand->policy->nodes, hand->node, hand->game, before, action);
    /* An opponent with the same seed chose its action by this turn's ordinary draw. */
    bool smaller = taken.smaller_chance >= 1 ||
                   lethe_draw(~hand->seed, hand->hand, before->actions) < taken.smaller_chance;
    hand->node = smaller ? taken.smaller : taken.larger;
}

static bool would_take(lethe_strategy_hand *hand, const lethe_state *state, lethe_action action) {
    int32_t node = hand->node;
    if (same_action(lethe_strategy_act(hand, state), action))
        return true;
    hand->node = node;
    return false;
}

bool lethe_strategy_follow(lethe_strategy_hand *hand, int position, const char *betting,
                           lethe_state *state) {
    hand->node = 0;
    lethe_start(hand->game, state);
    for (lethe_action action; take_action(&betting, hand->game, state, &action);) {
        if (state->actor != position || !would_take(hand, state, action))
            lethe_strategy_observe(hand, state, action);
        lethe_apply(hand->game, state, action.kind, action.size);
    }
    return !*betting;
}
