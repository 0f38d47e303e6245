/* One round of a pass on one board, as compiled for one kind of processor. */
#pragma once
#include "subgame/layout.h"

typedef enum {
    LEARN, /* Both play by their regrets. The traverser adds to those, and the other to its average.
            */
    WARM,  /* Likewise, but the traverser only scales its regrets to what is at stake. */
    PLAY,  /* Both play the average strategy. */
    RESPOND /* The other does, and the traverser takes the best action. */
} purpose;

typedef struct {
    const lethe_subgame *subgame;
    const walk *walk;
    purpose purpose;
    int traverser;
    lethe_discount discount; /* In warming, `positive` is the number of pots. */
} pass;

/* Rows are [entry or exit][hand]. */
typedef struct {
    const board *board;
    int round;
    const float *reach; /* the other's, at the entries */
    float *exit_reach;
    const float *exit_values;
    float *values, weight; /* The entries' values are added here, times the weight. */
    void *room;
} visit;

/* With `exit_reach`, only fills that in. Otherwise does all the rest. */
void play_round_portable(const pass *p, const visit *v);
void play_round_avx2(const pass *p, const visit *v);
void play_round_avx512(const pass *p, const visit *v);

size_t kernel_room_bytes(const plan *plan, int row_length);
