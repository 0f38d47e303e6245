/* The renamings of the suits that change nothing dealt so far. */
#pragma once
#include "cards/boards.h"
#include <string.h>

enum { SAME_NAMES = 3 << 6 | 2 << 4 | 1 << 2 };

typedef struct {
    int count;
    uint8_t renamings[LETHE_RENAMINGS]; /* two bits for each suit's new name */
} symmetry;

static inline uint64_t rename_set(uint64_t cards, unsigned renaming) {
    uint64_t renamed = 0;
    for (int suit = 0; suit < LETHE_SUITS; suit++)
        renamed |= (uint64_t)suit_ranks(cards, suit) << 16 * (renaming >> 2 * suit & 3);
    return renamed;
}

static inline symmetry symmetry_of_deck(const lethe_deck *deck) {
    symmetry found = {0};
    uint64_t cards = card_set(deck->cards, deck->size), one_of_each = 0x0001000100010001u;
    for (unsigned renaming = 0; renaming <= UINT8_MAX; renaming++)
        if (rename_set(one_of_each, renaming) == one_of_each &&
            rename_set(cards, renaming) == cards)
            found.renamings[found.count++] = renaming;
    return found;
}

/* What is left of a symmetry when these cards are dealt. */
static inline symmetry symmetry_after(const symmetry *before, uint64_t cards) {
    symmetry left = {0};
    for (int i = 0; i < before->count; i++)
        if (rename_set(cards, before->renamings[i]) == cards)
            left.renamings[left.count++] = before->renamings[i];
    return left;
}

/* Whether this draw is the one that stands for all those that it can be renamed to. */
static inline bool stands_for_others(const symmetry *group, uint64_t cards) {
    for (int i = 0; i < group->count; i++)
        if (rename_set(cards, group->renamings[i]) < cards)
            return false;
    return true;
}

/* Gives each hand the sum of the values of the hands that it is renamed to. */
static inline void sum_over_renamings(const lethe_deck *deck, const symmetry *group,
                                      const float *values, float *sums) {
    memcpy(sums, values, deck->hands * sizeof *sums);
    for (int i = 0; i < group->count; i++) {
        if (group->renamings[i] == SAME_NAMES)
            continue;
        const uint16_t *renamed = deck->renamed[deck->renaming_number[group->renamings[i]]];
        for (int hand = 0; hand < deck->hands; hand++)
            sums[hand] += values[renamed[hand]];
    }
}
