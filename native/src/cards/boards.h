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
    size_t row = index_set(deck->boards[size], card_set(board, size), &renaming);
    return (table_row){row * deck->hands, deck->renamed[deck->renaming_number[renaming]]};
}

static inline int hand_number(const lethe_deck *deck, const uint8_t *hole) {
    return deck->hand_of[hole[0]][hole[deck->hole_cards - 1]];
}

/* A hand as a sweep takes it: its place in a row, and its cards. */
typedef struct {
    uint16_t place;
    uint8_t cards[2];
} listed_hand;

/* Some of a deck's hands, and what is known of each. */
typedef struct {
    int count;
    uint16_t hands[LETHE_MAX_HANDS];
    uint32_t buckets[LETHE_MAX_HANDS];
    /* `rank_hands` fills in the rest. */
    uint32_t strengths[LETHE_MAX_HANDS];
    listed_hand listed[LETHE_MAX_HANDS];
    int levels; /* of strength */
    uint16_t level_ends[LETHE_MAX_HANDS];
} hand_list;

/* Lists the hands that have none of the dealt cards. */
static inline void list_hands(const lethe_deck *deck, uint64_t dealt, hand_list *live) {
    int count = 0;
    for (int hand = 0; hand < deck->hands; hand++) {
        live->hands[count] = hand;
        count += !(deck->hand_set[hand] & dealt);
    }
    live->count = count;
}

/* Likewise from a list, which may be the same one. The hands keep their buckets. */
static inline void drop_blocked(const lethe_deck *deck, uint64_t dealt, const hand_list *before,
                                hand_list *live) {
    int count = 0;
    for (int i = 0, end = before->count; i < end; i++) {
        live->hands[count] = before->hands[i], live->buckets[count] = before->buckets[i];
        count += !(deck->hand_set[before->hands[i]] & dealt);
    }
    live->count = count;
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

/* The chance of one draw of a round's cards, when both players' hands are known. */
static inline double draw_chance(const lethe_deck *deck, int known, int drawn) {
    double chance = 1;
    for (int card = 0; card < drawn; card++)
        chance *= (card + 1.0) / (deck->size - 2 * deck->hole_cards - known - card);
    return chance;
}

/* Finds the strengths of these live hands: their values at a showdown. */
void value_hands(const lethe_deck *deck, const uint8_t *board, int size, hand_list *live,
                 bool avx2);

/* Also sorts them from weakest to strongest, keeping the order of ties. Buckets do not move. */
void rank_hands(const lethe_deck *deck, const uint8_t *board, int size, hand_list *live, bool avx2);
