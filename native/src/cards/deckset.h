/* A game's deck as a set of cards. */
#pragma once
#include "evaluator.h"

/* The highest ranks of the highest suits. */
static inline uint64_t deck_set(int suits, int ranks) {
    uint64_t one_suit = ((1u << ranks) - 1) << (LETHE_RANKS - ranks), deck = 0;
    for (int suit = LETHE_SUITS - suits; suit < LETHE_SUITS; suit++)
        deck |= one_suit << 16 * suit;
    return deck;
}
