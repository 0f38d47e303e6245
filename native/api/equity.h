/* A hand's share of the pot at a showdown, against ranges. */
#pragma once
#include "evaluator.h"

enum { LETHE_EQUITY_CARDS = 7, LETHE_EQUITY_OPPONENTS = 9 };

/* The hole cards and the whole board together are at most LETHE_EQUITY_CARDS. */
typedef struct {
    int hole_cards, shown, to_come;    /* the last two count board cards */
    uint8_t known[LETHE_EQUITY_CARDS]; /* the hole cards, and then the board so far */
    int unseen_count;
    uint8_t unseen[LETHE_DECK]; /* enough for the board and every opponent */
    /* The opposing range, of the deck's cards. Hands that hold a known card are passed over. */
    int hand_count;
    const uint8_t *hands;  /* [hand][card] */
    const double *weights; /* by hand: a running sum, which ends above 0 */
} lethe_showdown;

/* The mean share against one opponent, over each hand of its range and each board.
 * It is not a number if the known cards block the whole range. */
double lethe_exact_equity(const lethe_showdown *showdown, bool avx2);

/* The mean share over random showdowns. Every opponent has the range, or any hand if that is empty.
 * It is not a number if the opponents can hardly ever be dealt hands without a card in common. */
double lethe_sampled_equity(const lethe_showdown *showdown, int opponents, int64_t samples,
                            uint64_t seed, bool avx2);
