#include "buckets/final_board.h"
#include "rng.h"
#include <stdlib.h>
#include <string.h>

enum { SLOT_BITS = 10, SLOTS = 1 << SLOT_BITS }; /* A flop's 1,081 boards have some 300 keys. */

/* Adds a card of this rank, in the suit whose turn it is, so that no suit gets five. A rank that
 * has run out of suits is left out: no hand holds it. */
static uint64_t with_rank(uint64_t cards, int rank, int turn) {
    for (int tried = 0; tried < LETHE_SUITS; tried++) {
        uint64_t card = card_bit(LETHE_SUITS * rank + (turn + tried) % LETHE_SUITS);
        if (!(cards & card))
            return cards | card;
    }
    return cards;
}

/* Deals the rest of a board, from rank `lowest` up, in every way. */
static void value_boards(uint64_t board, uint64_t counts, int lowest, int left,
                         lethe_rank_values *values) {
    if (left) {
        for (int rank = lowest; rank < LETHE_RANKS; rank++)
            value_boards(with_rank(board, rank, left), counts + ((uint64_t)1 << COUNT_BITS * rank),
                         rank, left - 1, values);
        return;
    }
    uint32_t (*of_pair)[ROW] = values->without_flush[number_ranks(counts)];
    for (int a = 0; a < LETHE_RANKS; a++)
        for (int b = 0; b <= a; b++) /* The board has at most two of a suit. */
            of_pair[a][b] = of_pair[b][a] =
                lethe_evaluate_set(with_rank(with_rank(board, a, 0), b, 0));
}

void lethe_value_ranks(int full_size, lethe_rank_values *values) {
    value_boards(0, 0, 0, full_size, values);
    for (int ranks = 0; ranks < LETHE_RANK_SETS; ranks++)
        values->of_suit[ranks] = lethe_evaluate_set(ranks);
}

ALWAYS_INLINE void tally(const lethe_final_strength *setting, uint64_t points, uint64_t *sums,
                         uint32_t *histogram) {
    sums[0] += points, sums[1] += points * points, histogram[setting->bin_of[points]]++;
}

ALWAYS_INLINE void tally_hand(const lethe_final_strength *setting, const uint8_t *hole,
                              const uint8_t *board, int size, uint64_t *sums, uint32_t *histogram) {
    const lethe_deck *deck = setting->deck;
    uint64_t keys[SLOTS] = {0}, all = card_set(deck->cards, deck->size);
    uint16_t found[SLOTS];
    uint8_t known[LETHE_MAX_DEAL], drawn[LETHE_MAX_DEAL];
    memcpy(known, hole, deck->hole_cards), memcpy(known + deck->hole_cards, board, size);
    final_board so_far = with_cards((final_board){0}, board, size);
    draws rest = draws_after(deck, known, deck->hole_cards + size, setting->full_size - size);
    while (next_draw(&rest, drawn)) {
        final_board final = completed(deck, so_far, drawn, rest.size);
        uint64_t key = key_of(&final), slot = rng_mix(key) >> (64 - SLOT_BITS);
        if (keys[slot] != key)
            keys[slot] = key, found[slot] = points_of(setting, all, hole, &final);
        tally(setting, found[slot], sums, histogram);
    }
}

ALWAYS_INLINE void tally_hands(const lethe_final_strength *setting, const uint8_t *holes,
                               const uint8_t *boards, int size, size_t count, uint64_t *sums,
                               uint32_t *histograms) {
    for (size_t i = 0; i < count; i++)
        tally_hand(setting, holes + i * setting->deck->hole_cards, boards + i * size, size,
                   sums + 2 * i, histograms + i * setting->bins);
}

TARGET_AVX2 static void tally_hands_avx2(const lethe_final_strength *setting, const uint8_t *holes,
                                         const uint8_t *boards, int size, size_t count,
                                         uint64_t *sums, uint32_t *histograms) {
    tally_hands(setting, holes, boards, size, count, sums, histograms);
}

void lethe_final_points(const lethe_final_strength *setting, const uint8_t *holes,
                        const uint8_t *boards, int size, size_t count, uint64_t *sums,
                        uint32_t *histograms, bool avx2) {
    memset(sums, 0, count * 2 * sizeof *sums);
    memset(histograms, 0, count * setting->bins * sizeof *histograms);
    if (avx2)
        tally_hands_avx2(setting, holes, boards, size, count, sums, histograms);
    else
        tally_hands(setting, holes, boards, size, count, sums, histograms);
}

/* On a complete board, a card is known by its rank and by whether it has the flush's suit. */
enum { CARD_KINDS = 2 * LETHE_RANKS, NOT_FOUND = UINT16_MAX };

typedef struct {
    uint64_t keys[SLOTS];
    uint16_t points[SLOTS][CARD_KINDS][CARD_KINDS];
} kinds_seen;

ALWAYS_INLINE void tally_final_board(const lethe_final_strength *setting, const final_board *final,
                                     kinds_seen *seen, uint64_t *sums, uint32_t *histograms) {
    const lethe_deck *deck = setting->deck;
    uint64_t key = key_of(final), slot = rng_mix(key) >> (64 - SLOT_BITS);
    uint64_t all = card_set(deck->cards, deck->size);
    if (seen->keys[slot] != key)
        seen->keys[slot] = key, memset(seen->points[slot], 0xff, sizeof seen->points[slot]);
    uint8_t kind[CARD_SLOTS] = {0};
    for (int card = 0; card < LETHE_DECK; card++)
        kind[card] = card / LETHE_SUITS * 2 + !!(card_bit(card) & final->suit);
    for (int hand = 0, hands = deck->hands, bins = setting->bins; hand < hands; hand++) {
        if (deck->hand_set[hand] & final->cards)
            continue;
        const uint8_t *hole = deck->hand_cards[hand];
        uint16_t *found = &seen->points[slot][kind[hole[0]]][kind[hole[1]]];
        if (*found == NOT_FOUND)
            *found = points_of(setting, all, hole, final);
        tally(setting, *found, sums + 2 * hand, histograms + hand * bins);
    }
}

ALWAYS_INLINE void tally_board(const lethe_final_strength *setting, const uint8_t *board, int size,
                               kinds_seen *seen, uint64_t *sums, uint32_t *histograms) {
    uint8_t drawn[LETHE_MAX_DEAL];
    final_board so_far = with_cards((final_board){0}, board, size);
    draws rest = draws_after(setting->deck, board, size, setting->full_size - size);
    while (next_draw(&rest, drawn)) {
        final_board final = completed(setting->deck, so_far, drawn, rest.size);
        tally_final_board(setting, &final, seen, sums, histograms);
    }
}

TARGET_AVX2 static void tally_board_avx2(const lethe_final_strength *setting, const uint8_t *board,
                                         int size, kinds_seen *seen, uint64_t *sums,
                                         uint32_t *histograms) {
    tally_board(setting, board, size, seen, sums, histograms);
}

bool lethe_final_points_on_board(const lethe_final_strength *setting, const uint8_t *board,
                                 int size, uint64_t *sums, uint32_t *histograms, bool avx2) {
    kinds_seen *seen = malloc(sizeof *seen);
    if (!seen)
        return false;
    memset(seen->keys, 0, sizeof seen->keys);
    memset(sums, 0, setting->deck->hands * 2 * sizeof *sums);
    memset(histograms, 0, setting->deck->hands * setting->bins * sizeof *histograms);
    if (avx2)
        tally_board_avx2(setting, board, size, seen, sums, histograms);
    else
        tally_board(setting, board, size, seen, sums, histograms);
    free(seen);
    return true;
}
