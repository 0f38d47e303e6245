/* Local best response (Lisý and Bowling 2017): an attacker that tracks its target's range, and
 * takes the action that would be best if the hand were checked down after it. */
#pragma once
#include "beliefs.h"

/* How a target that searches plays after so many actions, on this board. The answer must last until
 * the next question. NULL ends the attack. */
typedef const lethe_solved_turn *(*lethe_ask)(void *asked, const lethe_action *actions, int count,
                                              const uint8_t *board);

typedef struct {
    lethe_known_player target;
    int searched_round; /* From this round on, the target's play is asked for. */
    lethe_ask ask;
    void *asked;

    int first_round; /* Until this round, the attacker only checks and calls. */
    int bets;
    const double *pots; /* its raises, as fractions of the pot; infinity is all-in */
    uint64_t seed;
    bool avx2;
} lethe_lbr;

/* Plays each deal twice, with the attacker in position 0 and in 1, as hands 2n and 2n + 1 from
 * `first_deal` on. `won` gets the chips that it won in each hand. `expected` gets their mean over
 * all that it could not see, which has the same expectation and less variance.
 * Returns false when memory runs out, or a question has no answer. */
bool lethe_lbr_play(const lethe_lbr *lbr, uint64_t first_deal, const uint8_t *deals, size_t count,
                    double *won, double *expected);
