/* A heads-up betting tree, and a strategy on it. */
#pragma once
#include "bucketing.h"

enum { LETHE_MAX_BRANCHES = 16, LETHE_MAX_DEPTH = 256, LETHE_CERTAIN = 65535 };

typedef enum { LETHE_DECISION, LETHE_FOLDED, LETHE_SHOWDOWN } lethe_node_kind;

/* Node 0 is the root. A node's children are consecutive, and come after it: the fold if that is
 * legal, then the call, then the raises from the smallest up. */
typedef struct {
    int32_t first_child;
    int32_t column;   /* of the first action, in a row of this round's table */
    int32_t spent[2]; /* each position's chips in the pot; a raise is to its child's `spent` */
    uint8_t kind;     /* a lethe_node_kind */
    uint8_t round;
    uint8_t actor; /* the position to act, or the one that folded */
    uint8_t actions;
} lethe_node;

/* Each round's table is [bucket][column]. A node's probabilities add up to LETHE_CERTAIN. */
typedef struct {
    const lethe_node *nodes;
    const lethe_bucketing *bucketing;
    size_t columns[LETHE_BUCKET_ROUNDS];
    const uint16_t *probabilities[LETHE_BUCKET_ROUNDS];
} lethe_strategy;

/* The action, counted from 0, that a number drawn evenly from [0, 1) picks at a decision. */
int lethe_strategy_pick(const lethe_strategy *policy, int32_t node, uint32_t bucket, double draw);

/* Scales the weights of each decision's actions to add up to LETHE_CERTAIN, in `rows` rows of a
 * round's table. Column c's weight is at place[c] in a row of `width` weights. A decision with no
 * weight checks or calls. */
void lethe_normalise(const lethe_node *nodes, size_t node_count, int round, const float *weights,
                     size_t width, const int32_t *place, size_t rows, uint16_t *probabilities,
                     size_t columns);

/* In `rows` rows of a round's table, drops each action whose probability is below `least` and below
 * another's, and scales the rest up. */
void lethe_threshold(const lethe_node *nodes, size_t node_count, int round, int least, size_t rows,
                     uint16_t *probabilities, size_t columns);
