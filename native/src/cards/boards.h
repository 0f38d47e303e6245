/* Finding a board in a table, and going through the cards that can follow it. */
#pragma once
#include "cards/canonical.h"
#include "cards/cardset.h"
#include "deck.h"

enum { CARD_SLOTS = 2 * LETHE_DECK }; /* with the second cards of one-card hands */

/* On this board, hand h's entry in a table is at start + hand[h]. */
typedef struct {
    size_t start;
    const uint16_t *hand;
} table_row;

static inline table_row find_row(const lethe_deck *deck, const uint8_t *board, int size) {
    unsigned renaming;
    size_t row = index_deal(deck->boards[size], board, &renaming);
    return (table_row){row * deck->hands, deck->renamed[deck->renaming_number[renaming]]};
}

static inline int hand_number(const lethe_deck *deck, const uint8_t *hole) {
    return deck->hand_of[hole[0]][hole[deck->hole_cards - 1]];
}

/* Lists the hands that share no card with the board, and returns how many there are. */
static inline int live_hands(const lethe_deck *deck, const uint8_t *board, int size,
                             uint16_t *hands) {
    uint64_t dealt = card_set(board, size);
    int count = 0;
    for (int hand = 0; hand < deck->hands; hand++) {
        hands[count] = hand;
        count += !(deck->hand_set[hand] & dealt);
    }
    return count;
}

/* Every set of `size` cards that is not on the board:
 *     for (draws d = draws_after(deck, board, known, size); next_draw(&d, board + known);) */
typedef struct {
    uint8_t cards[LETHE_DECK];
    int size;
    uint64_t picked, end; /* bit i of `picked` stands for cards[i] */
} draws;

static inline draws draws_after(const lethe_deck *deck, const uint8_t *board, int known, int size) {
    draws all = {.size = size, .picked = ((uint64_t)1 << size) - 1};
    uint64_t dealt = card_set(board, known);
    int count = 0;
    for (int i = 0; i < deck->size; i++)
        if (!(card_bit(deck->cards[i]) & dealt))
            all.cards[count++] = deck->cards[i];
    all.end = (uint64_t)1 << count;
    return all;
}

static inline bool next_draw(draws *all, uint8_t *drawn) {
    uint64_t picked = all->picked;
    if (picked >= all->end)
        return false;
    for (uint64_t rest = picked; rest; rest &= rest - 1)
        *drawn++ = all->cards[__builtin_ctzll(rest)];
    /* The next larger word with as many bits set. */
    uint64_t carried = picked + (picked & -picked);
    all->picked = picked ? carried | (picked ^ carried) >> (__builtin_ctzll(picked) + 2) : all->end;
    return true;
}

/* The showdown value of each of these live hands. */
void value_hands(const lethe_deck *deck, const uint8_t *board, int size, const uint16_t *hands,
                 int count, uint32_t *values, bool avx2);

/* Sorts the hands from weakest to strongest on the board, and gives their values in that order. */
void rank_hands(const lethe_deck *deck, const uint8_t *board, int size, uint16_t *hands, int count,
                uint32_t *values, bool avx2);
