/* A pass of CFR on one complete board, for many hands at once.
 *
 * It works block by block, as chance sampling does. A range has the lanes of each of a position's
 * classes, from the weakest to the strongest. The traverser learns from its regrets, and the
 * opponent, whose reach is at hand, adds to its average. */
#pragma once
#include "cfr/iteration.h"
#include <stddef.h>

/* One position in one round. A class is some hands that play and fare alike from here on, and a
 * group is the classes of one bucket, whose sums are looked up once for all of them. */
typedef struct {
    int count, groups;
    size_t row[LETHE_MAX_HANDS];       /* by group: where its sums start */
    uint16_t group[LETHE_MAX_HANDS];   /* The rest are by class. */
    uint16_t next[LETHE_MAX_HANDS];    /* what it is part of in the next round */
    uint16_t beats[LETHE_MAX_HANDS];   /* how many of the opponent's classes are weaker */
    uint16_t matches[LETHE_MAX_HANDS]; /* and how many are no stronger */
    uint32_t strengths[LETHE_MAX_HANDS];
    float hands[LETHE_MAX_HANDS];
} hand_classes;

typedef struct {
    const lethe_block_decision *decision; /* NULL at a leaf */
    const lethe_block_leaf *leaf;
} role;

typedef struct board_pass board_pass;
/* Finds the traverser's counterfactual values at a node of the block, from the opponent's reach.
 * Without `values`, it only hands that reach on to the next round. */
typedef void walker(board_pass *pass, int node, const lanes *reach, lanes *values, lanes *scratch);

struct board_pass {
    /* The caller sets these. */
    float *const *current; /* the regrets that give the strategy */
    float dither;
    bool averages;
    /* Whether the two positions hold the same single hands, those of `every_hand`. Otherwise
     * no hand of one has a card of the other's. */
    bool overlap;
    hand_list every_hand;
    hand_classes held[LETHE_BUCKET_ROUNDS][2];

    const lethe_cfr *cfr;
    const lethe_blocks *all;
    walker *walk;
    int traverser, longest;
    const lethe_block *block;
    const hand_classes *own, *other; /* in the block's round */
    ptrdiff_t ahead[2]; /* from each position's sums in this block to the next block's */
    role *roles;        /* by node of the block */
    lanes *entries;     /* A range for each block: its reach on the way down, then its values. */
};

/* NULL if memory runs out. */
board_pass *new_pass(const lethe_cfr *cfr, const lethe_blocks *blocks, bool avx2);
void free_pass(board_pass *pass);

/* The weight scales every update. */
void run_pass(board_pass *pass, int traverser, float weight);
