/* Sets of cards as 64-bit words: 16 bits for each suit, one bit for each rank. */
#pragma once
#include "evaluator.h"

static inline uint64_t card_bit(int card) {
    return (uint64_t)1 << (16 * (card & 3) + (card >> 2));
}

static inline uint64_t card_set(const uint8_t *cards, int count) {
    uint64_t set = 0;
    for (int i = 0; i < count; i++)
        set |= card_bit(cards[i]);
    return set;
}

static inline uint32_t suit_ranks(uint64_t set, int suit) {
    return (uint32_t)(set >> (16 * suit)) & 0xffff;
}

/* The number of cards in each suit, in that suit's 16 bits. */
static inline uint64_t suit_counts(uint64_t set) {
    set -= (set >> 1) & 0x5555555555555555u;
    set = (set & 0x3333333333333333u) + ((set >> 2) & 0x3333333333333333u);
    set = (set + (set >> 4)) & 0x0f0f0f0f0f0f0f0fu;
    return (set + (set >> 8)) & 0x001f001f001f001fu;
}

/* A deck has the highest ranks of the highest suits. */
static inline uint64_t deck_set(int suits, int ranks) {
    uint64_t one_suit = ((1u << ranks) - 1) << (LETHE_RANKS - ranks), deck = 0;
    for (int suit = LETHE_SUITS - suits; suit < LETHE_SUITS; suit++)
        deck |= one_suit << 16 * suit;
    return deck;
}
