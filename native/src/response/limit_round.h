/* The best response in the last round, for many betting histories at once.
 *
 * A `limit_round` is one history's last round, where the betting is limit and starts level. Facing
 * no bet, a player checks or bets; facing the j-th, it folds, calls or raises. Leaving out the
 * folds, whose chances and values follow from the rest, a player has nine moves: 2j calls the j-th
 * bet, and 2j + 1 raises it.
 */
#pragma once
#include "response/rivers.h"

enum { CHECK, BET, MAX_BETS = 4, MOVES = 2 * MAX_BETS + 1, MAX_LANES = 16 };
#define CALL(faced) (2 * (faced))
#define RAISE(faced) (2 * (faced) + 1)

typedef struct {
    int exit;                  /* the caller's name for it */
    int first, bets;           /* who acts first, and how many bets are allowed */
    float stake[MAX_BETS + 1]; /* each player's chips, when so many bets have been called */
    int32_t column[2][MOVES];  /* by position; -1 for a move that the rules do not allow */
    const float *reach[2];     /* [responder][hand], or NULL where the strategy never comes */
    float *winnings[2];        /* [responder][hand] */
} limit_round;

/* Fills in all but the rows, if the betting from this node is of that form. */
bool read_limit_round(const lethe_node *nodes, const lethe_node *opening, limit_round *found);

/* Puts them in the order of their probabilities, so that neighbours share cache lines. */
void sort_limit_rounds(limit_round *rounds, int count);

/* Working memory for so many lanes, or NULL. Release it with `free`. */
void *new_limit_room(int lanes);

/* Adds the responders' winnings on each of the batch's boards, by its weight. The rounds must have
 * the same first player. */
void respond_in_limit_rounds(const lethe_strategy *policy, river_batch *batch,
                             const limit_round *rounds, int count, void *room, int lanes);

/* That work for one responder and one history in each lane, as compiled for one kind of processor.
 * The lanes from `count` on only fill the register. All give the same results, to the bit. */
typedef struct {
    int lanes;
    size_t room_bytes;
    void (*respond)(const lethe_strategy *policy, const river_batch *batch,
                    const limit_round *const *rounds, int count, int responder, void *room);
} limit_kernel;

extern const limit_kernel limit_portable, limit_avx2, limit_avx512;
