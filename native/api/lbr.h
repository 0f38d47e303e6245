/* Local best response (Lisý and Bowling 2017): an attacker that tracks its target's range, and
 * takes the action that would be best if the hand were checked down after it. */
#pragma once
#include "decision.h"

typedef struct {
    const lethe_game *game;
    const lethe_deck *deck;
    /* The target, as in a `lethe_known_player`. */
    const lethe_strategy *policy;
    double fold_chance, raise_chance;

    int first_round; /* Until this round, the attacker only checks and calls. */
    int bets;
    const double *pots; /* its raises, as fractions of the pot; infinity is all-in */
    uint64_t seed;
    bool avx2;
} lethe_lbr;

/* Plays each deal twice, with the attacker in position 0 and then in 1, as hands 2n and 2n + 1 from
 * `first_deal` on. `won` gets the chips that it won in each hand. `expected` gets their mean over
 * all that it could not see, which has the same expectation and less variance.
 * Returns false when memory runs out. */
bool lethe_lbr_play(const lethe_lbr *lbr, uint64_t first_deal, const uint8_t *deals, size_t count,
                    double *won, double *expected);
