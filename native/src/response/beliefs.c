#include "response/beliefs.h"
#include "play/builtin.h"
#include "play/translation.h"
#include "ranges.h"
#include <string.h>

static double fixed_chance(const lethe_lbr *lbr, const lethe_state *state, lethe_action_kind kind) {
    legal_chances legal = chances_in(state, lbr->fold_chance, lbr->raise_chance);
    return kind == LETHE_FOLD    ? legal.folds
           : kind == LETHE_RAISE ? legal.raises
                                 : 1 - legal.folds - legal.raises;
}

/* The weights of a node, which start at 0. NULL if there is no room for it. */
static float *weights_at(const lethe_lbr *lbr, beliefs *all, int32_t node) {
    for (belief *one = all->at; one < all->at + all->count; one++)
        if (one->node == node)
            return one->weight;
    if (all->count == MAX_BELIEFS) {
        all->complete = false;
        return NULL;
    }
    belief *added = &all->at[all->count++];
    added->node = node;
    return memset(added->weight, 0, lbr->deck->hands * sizeof *added->weight);
}

static void carry(const lethe_lbr *lbr, const float *range, float chance, int32_t node,
                  beliefs *after) {
    float *weights = chance > 0 ? weights_at(lbr, after, node) : NULL;
    for (int hand = 0; weights && hand < lbr->deck->hands; hand++)
        weights[hand] += chance * range[hand];
}

void after_attack(const lethe_lbr *lbr, const beliefs *before, const lethe_state *state,
                  lethe_action action, beliefs *after) {
    after->count = 0, after->complete = before->complete;
    for (const belief *one = before->at; one < before->at + before->count; one++) {
        translation taken = {one->node, one->node, 1};
        if (lbr->policy)
            taken = translate(lbr->policy->nodes, one->node, lbr->game, state, action);
        carry(lbr, one->weight, taken.smaller_chance, taken.smaller, after);
        carry(lbr, one->weight, 1 - taken.smaller_chance, taken.larger, after);
    }
}

/* Carries the hands that take a branch. `refusing` picks those that never fold, or the others. */
static void carry_branch(const lethe_lbr *lbr, const target_hands *hands, const belief *from,
                         int branch, const bool *refusing, int32_t node, beliefs *after) {
    float range[LETHE_MAX_HANDS];
    lethe_range_after(lbr->policy, from->node, branch, hands->buckets, lbr->deck->hands,
                      from->weight, range);
    for (int hand = 0; refusing && hand < lbr->deck->hands; hand++)
        range[hand] *= *refusing == hands->never_folds[hand];
    carry(lbr, range, 1, node, after);
}

static void carry_answer(const lethe_lbr *lbr, const target_hands *hands, const belief *from,
                         const lethe_state *state, lethe_action action, beliefs *after) {
    const lethe_node *nodes = lbr->policy->nodes, *at = &nodes[from->node];
    if (!in_step(at, state)) {
        move only = realise(nodes, from->node, 0, lbr->game, state);
        carry(lbr, from->weight, same_action(only.action, action), only.node, after);
        return;
    }
    for (int branch = 0; branch < at->actions; branch++) {
        move chosen = realise(nodes, from->node, branch, lbr->game, state);
        const bool refusing = action.kind != LETHE_FOLD, folds = chosen.action.kind == LETHE_FOLD;
        if (folds && refusing)
            chosen = realise(nodes, from->node, branch + 1, lbr->game, state);
        if (same_action(chosen.action, action))
            carry_branch(lbr, hands, from, branch, folds ? &refusing : NULL, chosen.node, after);
    }
}

void after_answer(const lethe_lbr *lbr, const target_hands *hands, const beliefs *before,
                  const lethe_state *state, lethe_action action, beliefs *after) {
    after->count = 0, after->complete = before->complete;
    for (const belief *one = before->at; one < before->at + before->count; one++)
        if (lbr->policy)
            carry_answer(lbr, hands, one, state, action, after);
        else
            carry(lbr, one->weight, fixed_chance(lbr, state, action.kind), one->node, after);
}
