/* The best response in the last round, for many betting histories at once.
 *
 * A round of limit betting that starts level is a ladder. On rung 0 a player checks or bets; on
 * rung j it faces the j-th bet, and folds, calls or raises. Leaving out the folds, whose chances
 * and values follow from the rest, a player has nine moves: 2j calls on rung j, and 2j + 1 raises.
 */
#pragma once
#include "response/rivers.h"

enum { CHECK, BET, MAX_BETS = 4, MOVES = 2 * MAX_BETS + 1, MAX_LANES = 16 };
#define CALL(rung) (2 * (rung))
#define RAISE(rung) (2 * (rung) + 1)

typedef struct {
    int exit;                  /* the caller's name for it */
    int first, bets;           /* who acts first, and how many bets are allowed */
    float stake[MAX_BETS + 1]; /* each player's chips, when so many bets have been called */
    int32_t column[2][MOVES];  /* by position; -1 for a move that the rules do not allow */
    const float *reach[2];     /* [responder][hand], or NULL where the strategy never comes */
    float *winnings[2];        /* [responder][hand] */
} ladder;

/* Fills in all but the rows, if the betting from this node is a ladder. */
bool read_ladder(const lethe_node *nodes, const lethe_node *opening, ladder *found);

/* Puts ladders in the order of their probabilities, so that neighbours share cache lines. */
void sort_ladders(ladder *ladders, int count);

/* Working memory for so many lanes, or NULL. Release it with `free`. */
void *new_ladder_room(int lanes);

/* Adds the responders' winnings on each of the batch's boards, by its weight. The ladders must have
 * the same first player. */
void climb_ladders(const lethe_policy *policy, const river_batch *batch, const ladder *ladders,
                   int count, void *room, int lanes);

/* That work for one responder and one ladder in each lane, as compiled for one kind of processor.
 * The lanes from `count` on only fill the register. All give the same results, to the bit. */
typedef struct {
    int lanes;
    size_t room_bytes;
    void (*climb)(const lethe_policy *policy, const river_batch *batch,
                  const ladder *const *ladders, int count, int responder, void *room);
} climber;

extern const climber climber_portable, climber_avx2, climber_avx512;
