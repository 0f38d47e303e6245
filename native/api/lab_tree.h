/* A two-player zero-sum game tree in preorder, and passes over it.
 *
 * Node n's subtree is the nodes n to end[n] - 1. So its first child is n + 1, and the sibling after
 * child c is end[c].
 */
#pragma once
#include <stddef.h>
#include <stdint.h>

/* Who moves at a node, when it is not player 0 or 1. */
enum { LETHE_LAB_CHANCE = 2, LETHE_LAB_LEAF = 3 };

typedef struct {
    const int8_t *mover;
    const int32_t *end;
    const int32_t *set;         /* The mover's information set, at a player's node. */
    const int32_t *sequence[2]; /* Each player's last action on the way here. */
    const double *chance;       /* The product of chance's probabilities on the way here. */
    const double *payoff;       /* To player 0, at a leaf. */
} lethe_lab_tree;

/* One player's side of CFR. The arrays are those of lab_sequences.h. */
typedef struct {
    const int32_t *offset;
    double *strategy, *regret, *average;
    int64_t *matched; /* At each offset, the last iteration that worked out its strategy. */
    double *gradient; /* Summed over the iterations. */
} lethe_lab_learner;

/* Runs the chance-sampled CFR iterations numbered `from` to `to` - 1, which update both players at
 * once. Returns the sum of player 0's payoffs. */
double lethe_lab_sample(const lethe_lab_tree *tree, const lethe_lab_learner *learners,
                        uint64_t seed, int64_t from, int64_t to);

/* `costs` has a row of `width` numbers for each node of the subtree of each root in turn. Adds to
 * every row the sum of its children's at a chance node, and their maximum at a player's. */
void lethe_lab_back_up(const lethe_lab_tree *tree, const int32_t *roots, size_t count, size_t width,
                       double *costs);
