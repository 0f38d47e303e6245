/* External sampling: the traverser tries every action, and the opponent's are sampled. */
#include "cfr/iteration.h"
#include "rng.h"

/* Actions that could be pruned are tried in one of so many iterations, and then count as many
 * times over. Without that weight they would recover too slowly, and CFR would not converge. */
enum { PRUNING_PERIOD = 16 };

typedef struct {
    const lethe_node *nodes;
    iteration *now;
    int traverser, last_round;
    float prune_below;
    float weight, pruned_weight; /* The second is for a prunable action and all below it. */
} pass;

static float traverse(const pass *pass, const lethe_node *node);

/* Nearly every round's first read misses the cache. Asking for all that the round will need
 * makes those misses overlap. A position's columns in one round of one history are consecutive. */
ALWAYS_INLINE void prefetch_round(const pass *pass, const lethe_node *first) {
    const lethe_node *second = &pass->nodes[first->first_child];
    const lethe_node *both[] = {first, second->kind == LETHE_DECISION ? second : first};
    for (int i = 0; i < 2; i++) {
        const float *regrets = pass->now->regrets[both[i]->round][both[i]->actor] + both[i]->column;
        __builtin_prefetch(regrets);
        __builtin_prefetch(regrets + CACHE_LINE_FLOATS - 4);
        if (both[i]->actor != pass->traverser) {
            const float *sums =
                pass->now->average[both[i]->round][both[i]->actor] + both[i]->column;
            __builtin_prefetch(sums);
            __builtin_prefetch(sums + CACHE_LINE_FLOATS - 4);
        }
    }
}

ALWAYS_INLINE float payoff(const pass *pass, const lethe_node *node) {
    if (node->kind == LETHE_FOLDED)
        return node->spent[node->actor] * (node->actor == pass->traverser ? -1 : 1);
    float matched = node->spent[0] < node->spent[1] ? node->spent[0] : node->spent[1];
    return matched * (pass->traverser ? -pass->now->winner : pass->now->winner);
}

static float try_prunable(pass heavier, const lethe_node *node) {
    heavier.weight = heavier.pruned_weight;
    return traverse(&heavier, node);
}

ALWAYS_INLINE float try_all(const pass *pass, const lethe_node *node, int actions) {
    float *regrets = pass->now->regrets[node->round][node->actor] + node->column;
    const lethe_node *children = &pass->nodes[node->first_child];
    float strategy[LETHE_MAX_BRANCHES], values[LETHE_MAX_BRANCHES], weights[LETHE_MAX_BRANCHES];
    match_regrets(regrets, actions, strategy);
    for (int action = 0; action < actions; action++)
        if (children[action].kind == LETHE_DECISION && children[action].round != node->round)
            prefetch_round(pass, &children[action]);
    /* Raises first, which gives the call's prefetches time to arrive. */
    float value = 0, dither = pass->now->dither;
    for (int action = actions - 1; action >= 0; action--) {
        weights[action] = pass->weight;
        if (children[action].kind != LETHE_DECISION) {
            values[action] = payoff(pass, &children[action]);
        } else if (node->round < pass->last_round && regrets[action] < pass->prune_below &&
                   strategy[action] == 0) {
            weights[action] = pass->pruned_weight;
            values[action] = weights[action] > 0 ? try_prunable(*pass, &children[action]) : 0;
        } else {
            values[action] = traverse(pass, &children[action]);
        }
        value += strategy[action] * values[action];
    }
    for (int action = 0; action < actions; action++)
        accumulate(&regrets[action], weights[action] * (values[action] - value), dither);
    return value;
}

/* The opponent gets here as often as its own strategy says, so this is where to average it. */
ALWAYS_INLINE const lethe_node *sample_one(const pass *pass, const lethe_node *node, int actions) {
    iteration *now = pass->now;
    float strategy[LETHE_MAX_BRANCHES], draw = rng_unit(&now->rng);
    float *average = now->average[node->round][node->actor] + node->column;
    match_regrets(now->regrets[node->round][node->actor] + node->column, actions, strategy);
    int picked = 0;
    for (int action = 0; action < actions; action++) {
        accumulate(&average[action], pass->weight * strategy[action], now->dither);
        picked += action < actions - 1 && (draw -= strategy[action]) >= 0;
    }
    const lethe_node *child = &pass->nodes[node->first_child + picked];
    if (child->kind == LETHE_DECISION && child->round != node->round)
        prefetch_round(pass, child);
    return child;
}

/* The traverser's sampled value. Constant counts of actions let the compiler unroll the loops. */
static float traverse(const pass *pass, const lethe_node *node) {
    while (node->actor != pass->traverser) {
        node = node->actions == 3   ? sample_one(pass, node, 3)
               : node->actions == 2 ? sample_one(pass, node, 2)
                                    : sample_one(pass, node, node->actions);
        if (node->kind != LETHE_DECISION)
            return payoff(pass, node);
    }
    return node->actions == 3   ? try_all(pass, node, 3)
           : node->actions == 2 ? try_all(pass, node, 2)
                                : try_all(pass, node, node->actions);
}

void lethe_external_sampling(const lethe_cfr *cfr, uint64_t first, uint64_t count,
                             float prune_below) {
    iteration batch[BATCH];
    for (uint64_t done = 0; done < count; done += BATCH) {
        int dealt = deal_iterations(cfr, first + done, count - done, batch);
        for (iteration *now = batch; now < batch + dealt; now++) {
            bool prunes = rng_below(&now->rng, PRUNING_PERIOD) > 0;
            pass pass = {.nodes = cfr->nodes,
                         .now = now,
                         .last_round = cfr->bucketing->rounds - 1,
                         .prune_below = prune_below * now->weight,
                         .weight = now->weight,
                         .pruned_weight = prunes ? 0 : PRUNING_PERIOD * now->weight};
            for (; pass.traverser < 2; pass.traverser++)
                traverse(&pass, cfr->nodes);
        }
    }
}
