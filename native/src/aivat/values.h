/* AIVAT's value function. Nothing here bears on the estimate's mean, only on its variance. */
#pragma once
#include "aivat.h"
#include "aivat/pairs.h"

/* The real betting, and where each position's strategy is taken to be in its tree. */
typedef struct {
    lethe_state state;
    int32_t nodes[2];
} line;

/* A strategy that did not choose the action takes it for the likelier of its translations. */
line line_after(const lethe_aivat *aivat, const line *before, lethe_action action);

/* What each player has at stake in a showdown, once the bet is called. */
double stake_of(const lethe_game *game, const lethe_state *state);

/* The value of a margin, with the rest of the hand to be played from the state's round on. */
double worth_of_margin(const lethe_game *game, const lethe_state *state, const lethe_curve curve,
                       double margin);

enum { DEEPEST_PLAY = 6 }; /* actions of a round, after which the bet is taken to be called */

/* The pairs' mean value when both players go on from the line to the end of the round. `buckets`
 * is [position][hand]. There must be room after the pairs for DEEPEST_PLAY times as many more. */
double play_round_out(const lethe_aivat *aivat, const uint32_t *const buckets[2], int round,
                      const line *from, pair *pairs, int count);
