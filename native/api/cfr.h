/* Counterfactual regret minimisation, in five variants that share one kind of state.
 *
 * An iteration's cards and samples depend only on the seed and its number, so a run can be cut
 * anywhere and resumed. Threads may run different iterations on the same sums without locks: an
 * update that is lost now and then is noise, of which sampling has far more.
 */
#pragma once
#include "tree.h"

/* Each round's sums are [bucket][width]. Their columns are the tree's, in external sampling alone.
 */
typedef struct {
    const lethe_node *nodes;
    const lethe_bucketing *bucketing;
    size_t width[LETHE_BUCKET_ROUNDS];
    float *regrets[LETHE_BUCKET_ROUNDS];
    float *average[LETHE_BUCKET_ROUNDS];
    uint64_t seed;
    bool linear; /* Iteration t counts t times (Brown and Sandholm 2019). */
} lethe_cfr;

/* External sampling (Lanctot et al. 2009). An iteration is one deal, and a pass for each position.
 * Most passes skip actions whose regret is below `prune_below` chips times the iteration's weight.
 */
void lethe_external_sampling(const lethe_cfr *cfr, uint64_t first, uint64_t count,
                             float prune_below);

/* The other variants work on blocks: up to LETHE_CFR_LANES betting histories that begin the same
 * round and go on alike in it, one in each lane. A block's nodes are numbered from its root. */
enum { LETHE_CFR_LANES = 8 };

typedef struct {
    int32_t node, first_child, actor, actions;
    int32_t slot;    /* The first action's place among the actor's, in units of all lanes. */
    int32_t endings; /* So many of the first actions end the hand. */
} lethe_block_decision;

typedef struct {
    int32_t node;
    int32_t kind; /* a lethe_node_kind; a decision here is the start of the next round */
    /* What position 0 wins, if it has the best hand. */
    float payoff[LETHE_CFR_LANES];
    /* Where the next round goes on, as block * LETHE_CFR_LANES + lane. Unused lanes lead to the
     * block after the last. */
    int32_t next[LETHE_CFR_LANES];
} lethe_block_leaf;

typedef struct {
    int32_t round;
    int32_t first_decision, decisions; /* parents before children */
    int32_t first_leaf, leaves;
    int32_t start[2]; /* of each position's part of a row of sums */
} lethe_block;

typedef struct {
    int blocks, most_nodes;
    const lethe_block *block; /* by rising round */
    const lethe_block_decision *decision;
    const lethe_block_leaf *leaf;
} lethe_blocks;

/* The functions below return false when memory runs out. */

/* Chance sampling (Zinkevich et al. 2008): one deal, and all the betting for both positions. */
bool lethe_chance_sampling(const lethe_cfr *cfr, const lethe_blocks *blocks, uint64_t first,
                           uint64_t count, bool avx2);

/* Public chance sampling (Johanson et al. 2012): one board, and every pair of hands on it. */
bool lethe_public_sampling(const lethe_cfr *cfr, const lethe_blocks *blocks, uint64_t first,
                           uint64_t count, bool avx2);

/* One board, with half of the other cards for each position, and every hand that its half holds.
 * Each pair of hands is as likely to meet as any other, and none can share a card. */
bool lethe_split_sampling(const lethe_cfr *cfr, const lethe_blocks *blocks, uint64_t first,
                          uint64_t count, bool avx2);

/* One position's pass over every hand on these weighted complete boards, with the strategy that
 * the regrets in `current` give. Over all boards, that is a pass of unsampled CFR. */
bool lethe_full_width(const lethe_cfr *cfr, const lethe_blocks *blocks, float *const *current,
                      int position, const uint8_t *boards, const uint8_t *weights, size_t count,
                      bool avx2);
