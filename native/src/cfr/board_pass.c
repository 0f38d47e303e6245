#include "cfr/leaves.h"
#include <stdlib.h>

ALWAYS_INLINE lanes *entry_of(const board_pass *pass, int block) {
    return pass->entries + (size_t)block * pass->longest;
}

/* Each lane goes on in a lane of its own in the next round, where classes may have merged. */
ALWAYS_INLINE void pass_reach_on(const board_pass *pass, const lethe_block_leaf *leaf,
                                 const lanes *reach, lanes *merged) {
    const hand_classes *other = pass->other;
    int count = pass->held[pass->block->round + 1][!pass->traverser].count;
    memset(merged, 0, count * sizeof *merged);
    for (int i = 0, before = other->count; i < before; i++)
        merged[other->next[i]] += reach[i];
    for (int lane = 0; lane < LANES; lane++) {
        float *entry = (float *)entry_of(pass, leaf->next[lane] / LANES) + leaf->next[lane] % LANES;
        for (int i = 0; i < count; i++)
            entry[LANES * i] = merged[i][lane];
    }
}

ALWAYS_INLINE void take_values_back(const board_pass *pass, const lethe_block_leaf *leaf,
                                    lanes *values, lanes *merged) {
    const hand_classes *own = pass->own;
    int count = pass->held[pass->block->round + 1][pass->traverser].count;
    for (int lane = 0; lane < LANES; lane++) {
        float *entry = (float *)entry_of(pass, leaf->next[lane] / LANES) + leaf->next[lane] % LANES;
        for (int i = 0; i < count; i++)
            merged[i][lane] = entry[LANES * i];
    }
    for (int i = 0, before = own->count; i < before; i++)
        values[i] = merged[own->next[i]];
}

ALWAYS_INLINE bool is_empty(const board_pass *pass, const lanes *reach) {
    for (int i = pass->other->count - 1; i >= 0; i--)
        if (any_lane((const lane_bits *)&reach[i]))
            return false;
    return true;
}

/* Where a decision's sums lie in the first row. */
ALWAYS_INLINE float *sums_of(const board_pass *pass, float *const *sums,
                             const lethe_block_decision *d) {
    return sums[pass->block->round] + pass->block->start[d->actor] + LANES * d->slot;
}

/* The next block is nearly always of the same shape, and will want the same part of its sums. */
ALWAYS_INLINE void prefetch_sums(const float *sums, ptrdiff_t ahead, int actions) {
    for (int line = 0; line < LANES * actions; line += CACHE_LINE_FLOATS)
        __builtin_prefetch((const void *)((uintptr_t)sums + sizeof *sums * (ahead + line)), 0, 2);
}

/* [group][action] */
ALWAYS_INLINE void match_groups(const board_pass *pass, const lethe_block_decision *d, int actions,
                                const hand_classes *held, lanes *strategy) {
    const float *regrets = sums_of(pass, pass->current, d);
    ptrdiff_t ahead = pass->ahead[d->actor];
    for (int group = 0, groups = held->groups; group < groups; group++) {
        prefetch_sums(regrets + held->row[group], ahead, actions);
        match_lanes((const lanes *)(regrets + held->row[group]), actions,
                    strategy + group * actions);
    }
}

ALWAYS_INLINE void add_to_groups(const board_pass *pass, float *sums, int actions,
                                 const hand_classes *held, const lanes *totals) {
    float dither = pass->dither;
    for (int group = 0, groups = held->groups; group < groups; group++) {
        lanes *row = (lanes *)(sums + held->row[group]);
        for (int action = 0; action < actions; action++)
            accumulate_lanes(&row[action], &totals[group * actions + action], dither);
    }
}

/* The two kinds of decision take 3 * actions ranges of scratch, and leave the rest to children. */
ALWAYS_INLINE void try_actions(board_pass *pass, const lethe_block_decision *d, int actions,
                               const lanes *reach, lanes *values, lanes *scratch) {
    const hand_classes *own = pass->own;
    int count = own->count, cells = actions * own->groups;
    lanes *found = scratch, *rest = found + actions * count; /* [action][class] */
    for (int action = 0; action < actions; action++)
        pass->walk(pass, d->first_child + action, reach, values ? found + action * count : NULL,
                   rest);
    if (!values)
        return;

    lanes *strategy = rest, *totals = memset(strategy + cells, 0, cells * sizeof *totals);
    match_groups(pass, d, actions, own, strategy);
    for (int i = 0; i < count; i++) {
        int at = own->group[i] * actions;
        float hands = own->hands[i];
        lanes value = {0};
        for (int action = 0; action < actions; action++)
            value += strategy[at + action] * found[action * count + i];
        for (int action = 0; action < actions; action++)
            totals[at + action] += hands * (found[action * count + i] - value);
        values[i] = value;
    }
    add_to_groups(pass, sums_of(pass, pass->cfr->regrets, d), actions, own, totals);
}

ALWAYS_INLINE void spread_reach(board_pass *pass, const lethe_block_decision *d, int actions,
                                const lanes *reach, lanes *values, lanes *scratch) {
    const hand_classes *other = pass->other;
    int count = other->count, own = pass->own->count, cells = actions * other->groups;
    int length = count > own ? count : own;
    lanes *ranges = scratch, *rest = ranges + actions * length; /* [action][class] */
    lanes *strategy = rest;
    match_groups(pass, d, actions, other, strategy);
    for (int i = 0; i < count; i++) {
        lanes before = reach[i];
        for (int action = 0, at = other->group[i] * actions; action < actions; action++)
            ranges[action * length + i] = before * strategy[at + action];
    }
    if (values && pass->averages) {
        float *average = sums_of(pass, pass->cfr->average, d);
        lanes *totals = memset(rest, 0, cells * sizeof *totals);
        for (int i = 0; i < count; i++)
            for (int action = 0, at = other->group[i] * actions; action < actions; action++)
                totals[at + action] += ranges[action * length + i];
        for (int group = 0; group < other->groups; group++)
            prefetch_sums(average + other->row[group], pass->ahead[d->actor], actions);
        add_to_groups(pass, average, actions, other, totals);
    }
    for (int action = 0; action < actions; action++) {
        lanes *range = ranges + action * length; /* A child's values replace its reach. */
        pass->walk(pass, d->first_child + action, range, values ? range : NULL, rest);
    }
    for (int i = 0; values && i < own; i++) {
        lanes value = ranges[i];
        for (int action = 1; action < actions; action++)
            value += ranges[action * length + i];
        values[i] = value;
    }
}

ALWAYS_INLINE void decide(board_pass *pass, const lethe_block_decision *d, int actions,
                          const lanes *reach, lanes *values, lanes *scratch) {
    if (d->actor == pass->traverser)
        try_actions(pass, d, actions, reach, values, scratch);
    else
        spread_reach(pass, d, actions, reach, values, scratch);
}

/* `values` may be `reach` itself. Constant counts of actions let the compiler unroll the loops. */
ALWAYS_INLINE void walk(board_pass *pass, int node, const lanes *reach, lanes *values,
                        lanes *scratch) {
    const lethe_block_decision *d = pass->roles[node].decision;
    const lethe_block_leaf *leaf = pass->roles[node].leaf;
    if (is_empty(pass, reach)) {
        if (values)
            memset(values, 0, pass->own->count * sizeof *values);
    } else if (d && d->actions == 3) {
        decide(pass, d, 3, reach, values, scratch);
    } else if (d && d->actions == 2) {
        decide(pass, d, 2, reach, values, scratch);
    } else if (d && d->actions == 4) {
        decide(pass, d, 4, reach, values, scratch);
    } else if (d) {
        decide(pass, d, d->actions, reach, values, scratch);
    } else if (leaf->kind != LETHE_DECISION) {
        if (values)
            leaf_values(pass, leaf, reach, values, scratch);
    } else if (values) {
        take_values_back(pass, leaf, values, scratch);
    } else {
        pass_reach_on(pass, leaf, reach, scratch);
    }
}

static void walk_portable(board_pass *pass, int node, const lanes *reach, lanes *values,
                          lanes *scratch) {
    walk(pass, node, reach, values, scratch);
}

TARGET_AVX2 static void walk_avx2(board_pass *pass, int node, const lanes *reach, lanes *values,
                                  lanes *scratch) {
    walk(pass, node, reach, values, scratch);
}

static void walk_block(board_pass *pass, int number, bool for_values) {
    const lethe_blocks *all = pass->all;
    const lethe_block *block = pass->block = &all->block[number];
    const lethe_block *next = for_values ? block - (number > 0) : block + 1; /* to be walked */
    pass->own = &pass->held[block->round][pass->traverser];
    pass->other = &pass->held[block->round][!pass->traverser];
    for (int position = 0; position < 2; position++)
        pass->ahead[position] =
            next->round == block->round ? next->start[position] - block->start[position] : 0;
    for (int i = block->first_decision; i < block->first_decision + block->decisions; i++)
        pass->roles[all->decision[i].node] = (role){.decision = &all->decision[i]};
    for (int i = block->first_leaf; i < block->first_leaf + block->leaves; i++)
        pass->roles[all->leaf[i].node] = (role){.leaf = &all->leaf[i]};
    lanes *entry = entry_of(pass, number);
    pass->walk(pass, 0, entry, for_values ? entry : NULL, entry_of(pass, all->blocks + 1));
}

void run_pass(board_pass *pass, int traverser, float weight) {
    const lethe_blocks *all = pass->all;
    const hand_classes *first = pass->held[0];
    pass->traverser = traverser;
    pass->longest = first[0].count > first[1].count ? first[0].count : first[1].count;
    for (int block = 0; block < all->blocks; block++)
        memset(entry_of(pass, block), 0,
               pass->held[all->block[block].round][!traverser].count * sizeof(lanes));
    memset(entry_of(pass, all->blocks), 0, pass->longest * sizeof(lanes));
    for (int i = 0; i < first[!traverser].count; i++)
        pass->entries[i][0] = weight * first[!traverser].hands[i];
    for (int block = 0; all->block[block].round < all->block[all->blocks - 1].round; block++)
        walk_block(pass, block, false);
    for (int block = all->blocks - 1; block >= 0; block--)
        walk_block(pass, block, true);
}

/* Scratch follows the entries. A line of play takes a range for each action along it, and its end
 * at most two for each action of one decision, which is fewer than three for each node. */
board_pass *new_pass(const lethe_cfr *cfr, const lethe_blocks *blocks, bool avx2) {
    size_t ranges = blocks->blocks + 1 + 3 * (size_t)blocks->most_nodes;
    board_pass *pass = calloc(1, sizeof *pass);
    if (!pass)
        return NULL;
    pass->cfr = cfr, pass->all = blocks, pass->walk = avx2 ? walk_avx2 : walk_portable;
    pass->roles = malloc(blocks->most_nodes * sizeof(role));
    pass->entries =
        aligned_alloc(sizeof(lanes), ranges * cfr->bucketing->deck->hands * sizeof(lanes));
    if (pass->roles && pass->entries)
        return pass;
    free_pass(pass);
    return NULL;
}

void free_pass(board_pass *pass) {
    free(pass->roles);
    free(pass->entries);
    free(pass);
}
