/* Chance sampling, with one betting history in each lane.
 *
 * Reach flows down through the blocks, round by round, and values flow back up. Blocks that
 * neither position plays into are skipped, as are the sums that a reach of zero would not change.
 */
#include "cfr/iteration.h"
#include <stdlib.h>

/* Sums are fetched this many blocks ahead, into the second level of the cache. */
enum { AHEAD = 2, LOCALITY = 2 };

_Static_assert((int)LANES == (int)LETHE_CFR_LANES, "a block fills the lanes");

typedef struct {
    lanes reach[2];
    lanes value;    /* for position 0 */
    lanes strategy; /* the chance of the action that leads here */
} node_state;

typedef struct {
    const lethe_blocks *all;
    const iteration *now;
    node_state *entry; /* by block */
    node_state *node;  /* of the block at hand */
} pass;

/* One block's sums, by position. `average` is NULL for a position that never gets there. */
typedef struct {
    lanes *regrets[2], *average[2];
} block_sums;

ALWAYS_INLINE bool reaches(const node_state *entry, int position) {
    return any_lane((const lane_bits *)&entry->reach[position]);
}

ALWAYS_INLINE block_sums sums_of(const pass *s, int number) {
    const lethe_block *block = &s->all->block[number];
    block_sums sums;
    for (int position = 0; position < 2; position++) {
        int start = block->start[position];
        sums.regrets[position] = (lanes *)(s->now->regrets[block->round][position] + start);
        sums.average[position] = (lanes *)(s->now->average[block->round][position] + start);
        if (!reaches(&s->entry[number], position))
            sums.average[position] = NULL;
    }
    return sums;
}

/* Asks for one decision's share of a coming block's sums. Asking for all at once would stall. */
ALWAYS_INLINE void prefetch(const lanes *sums, const lethe_block_decision *d) {
    __builtin_prefetch(sums + d->slot, 0, LOCALITY);
    __builtin_prefetch(sums + d->slot + CACHE_LINE_FLOATS / LANES, 0, LOCALITY);
}

ALWAYS_INLINE void act(const lethe_block_decision *d, int actions, const block_sums *sums,
                       node_state *node) {
    lanes strategy[LETHE_MAX_BRANCHES];
    match_lanes(sums->regrets[d->actor] + d->slot, actions, strategy);
    int actor = d->actor;
    lanes own = node[d->node].reach[actor], other = node[d->node].reach[!actor];
    node_state *child = node + d->first_child;
    for (int action = 0; action < actions; action++) {
        child[action].strategy = strategy[action];
        if (action >= d->endings)
            child[action].reach[actor] = own * strategy[action],
            child[action].reach[!actor] = other;
    }
}

ALWAYS_INLINE void learn(const lethe_block_decision *d, int actions, const block_sums *sums,
                         node_state *node, float dither) {
    int actor = d->actor, slot = d->slot;
    node_state *at = node + d->node, *child = node + d->first_child;
    lanes value = child[0].strategy * child[0].value;
    for (int action = 1; action < actions; action++)
        value += child[action].strategy * child[action].value;
    at->value = value;
    if (sums->average[!actor]) {
        static const float sign[] = {1, -1};
        lanes *regrets = sums->regrets[actor] + slot, weight = at->reach[!actor] * sign[actor];
        for (int action = 0; action < actions; action++) {
            lanes regret = weight * (child[action].value - value);
            accumulate_lanes(&regrets[action], &regret, dither);
        }
    }
    if (sums->average[actor]) {
        lanes *average = sums->average[actor] + slot, own = at->reach[actor];
        for (int action = 0; action < actions; action++) {
            lanes reach = own * child[action].strategy;
            accumulate_lanes(&average[action], &reach, dither);
        }
    }
}

/* Constant counts of actions let the compiler unroll the loops. */
ALWAYS_INLINE void spread_reach(const pass *s, int number, const block_sums *sums,
                                const block_sums *coming) {
    const lethe_block *block = &s->all->block[number];
    node_state *node = s->node;
    node[0] = s->entry[number];
    const lethe_block_decision *d = s->all->decision + block->first_decision;
    for (const lethe_block_decision *end = d + block->decisions; d < end; d++) {
        prefetch(coming->regrets[d->actor], d);
        if (d->actions == 3)
            act(d, 3, sums, node);
        else if (d->actions == 2)
            act(d, 2, sums, node);
        else
            act(d, d->actions, sums, node);
    }
}

ALWAYS_INLINE void hand_on_reach(const pass *s, const lethe_block *block) {
    node_state *entry = s->entry;
    const lethe_block_leaf *leaf = s->all->leaf + block->first_leaf;
    for (const lethe_block_leaf *end = leaf + block->leaves; leaf < end; leaf++) {
        if (leaf->kind != LETHE_DECISION)
            continue;
        const node_state *from = &s->node[leaf->node];
        for (int lane = 0; lane < LANES; lane++) {
            unsigned next = leaf->next[lane];
            for (int position = 0; position < 2; position++)
                entry[next / LANES].reach[position][next % LANES] = from->reach[position][lane];
        }
    }
}

ALWAYS_INLINE void value_leaves(const pass *s, const lethe_block *block) {
    const float sign[] = {[LETHE_FOLDED] = 1, [LETHE_SHOWDOWN] = s->now->winner};
    node_state *node = s->node, *entry = s->entry;
    const lethe_block_leaf *leaf = s->all->leaf + block->first_leaf;
    for (const lethe_block_leaf *end = leaf + block->leaves; leaf < end; leaf++) {
        node_state *at = &node[leaf->node];
        if (leaf->kind != LETHE_DECISION) {
            at->value = *(const lanes *)leaf->payoff * sign[leaf->kind];
            continue;
        }
        for (int lane = 0; lane < LANES; lane++) {
            unsigned next = leaf->next[lane];
            at->value[lane] = entry[next / LANES].value[next % LANES];
        }
    }
}

ALWAYS_INLINE void gather_values(const pass *s, int number, const block_sums *sums,
                                 const block_sums *coming) {
    const lethe_block *block = &s->all->block[number];
    node_state *node = s->node;
    float dither = s->now->dither;
    const lethe_block_decision *first = s->all->decision + block->first_decision;
    for (const lethe_block_decision *d = first + block->decisions; d > first;) {
        d--;
        if (coming->average[d->actor])
            prefetch(coming->average[d->actor], d);
        if (d->actions == 3)
            learn(d, 3, sums, node, dither);
        else if (d->actions == 2)
            learn(d, 2, sums, node, dither);
        else
            learn(d, d->actions, sums, node, dither);
    }
    s->entry[number].value = node[0].value;
}

/* Both reaches start at the iteration's weight, which so comes to scale every update. */
ALWAYS_INLINE void iterate(const pass *s, int *live) {
    const lethe_blocks *all = s->all;
    int last_round = all->block[all->blocks - 1].round, count = 0;
    memset(s->entry, 0, (all->blocks + 1) * sizeof *s->entry);
    s->entry[0].reach[0][0] = s->entry[0].reach[1][0] = s->now->weight;
    for (int b = 0; b < all->blocks; b++) {
        if (!reaches(&s->entry[b], 0) && !reaches(&s->entry[b], 1))
            continue;
        live[count++] = b;
        if (all->block[b].round < last_round) {
            block_sums sums = sums_of(s, b), coming = sums_of(s, b + 1);
            spread_reach(s, b, &sums, &coming);
            hand_on_reach(s, &all->block[b]);
        }
    }
    while (count--) {
        int b = live[count];
        block_sums sums = sums_of(s, b),
                   coming = sums_of(s, live[count > AHEAD ? count - AHEAD : 0]);
        spread_reach(s, b, &sums, &coming);
        value_leaves(s, &all->block[b]);
        gather_values(s, b, &sums, &coming);
    }
}

TARGET_AVX2 static void iterate_avx2(const pass *s, int *live) {
    iterate(s, live);
}

bool lethe_chance_sampling(const lethe_cfr *cfr, const lethe_blocks *blocks, uint64_t first,
                           uint64_t count, bool avx2) {
    size_t entries = blocks->blocks + 1;
    node_state *states =
        aligned_alloc(sizeof(node_state), (entries + blocks->most_nodes) * sizeof(node_state));
    int *live = malloc(entries * sizeof *live);
    bool allocated = states && live;
    iteration batch[BATCH];
    for (uint64_t done = 0; allocated && done < count; done += BATCH)
        for (int i = 0, dealt = deal_iterations(cfr, first + done, count - done, batch); i < dealt;
             i++) {
            pass s = {blocks, &batch[i], states, states + entries};
            if (avx2)
                iterate_avx2(&s, live);
            else
                iterate(&s, live);
        }
    free(states);
    free(live);
    return allocated;
}
