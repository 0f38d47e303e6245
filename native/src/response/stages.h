/* The memory of a best response's walk: a stage for each round, with rows for all its betting. */
#pragma once
#include "cards/symmetry.h"
#include "response/limit_round.h"

/* A node, as one round meets it. An early all-in is a visit of every round from then on. */
typedef struct {
    const lethe_node *node;
    int first_child; /* 0 where the round's betting is over */
    bool reached[2]; /* by responder: whether the strategy ever comes here; if not, it has no row */
} visit;

typedef struct {
    int entries, size;
    visit *visits; /* the entries, and then every child after its parent */
    float *rows;   /* [visit][responder][hand]: reach on the way down, and winnings on the way up */

    int exits,
        limit_rounds; /* The first exits are the next round's entries. The rest are limit rounds. */
    int *exit;        /* visits */
    float *sums;      /* [exit][responder][hand]: winnings over the next round's boards */

    /* The present board. */
    symmetry symmetry;
    hand_list live;                    /* ranked */
    uint32_t buckets[LETHE_MAX_HANDS]; /* by hand number */
    float is_live[LETHE_MAX_HANDS];    /* by hand number */
} stage;

typedef struct {
    const lethe_strategy *policy;
    const lethe_deck *deck;
    const bool *stop;
    bool avx2;
    int lanes, last;
    uint8_t board[LETHE_MAX_DEAL];
    stage stages[LETHE_BUCKET_ROUNDS];
    limit_round *limit_rounds;
    river_batch *batch;
    void *room;
} walk;

/* Lays out the stages from `round` on, in a walk whose fields from `board` on are 0. Returns false
 * when memory runs out. Either way, `free_stages` releases what it took. */
bool lay_out(walk *w, int round, const int32_t *entries, int count);
void free_stages(walk *w);
