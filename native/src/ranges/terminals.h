/* Each hand's standing against a weighted range, in linear time.
 *
 * The hands that a hand can meet are all of them, less those with its first card, less those with
 * its second, plus itself, which was taken away twice. Rows are indexed by hand number, and only
 * the listed hands are read or written.
 */
#pragma once
#include "cards/boards.h"

typedef struct {
    double all, with_card[CARD_SLOTS];
} tally;

static inline void tally_add(tally *sums, const uint8_t *cards, double weight) {
    sums->all += weight;
    sums->with_card[cards[0]] += weight;
    sums->with_card[cards[1]] += weight;
}

static inline double tally_without(const tally *sums, const uint8_t *cards) {
    return sums->all - sums->with_card[cards[0]] - sums->with_card[cards[1]];
}

/* Replaces each hand's weight by `chips` times the weight of the hands that it can meet. */
static inline void settle_fold(const lethe_deck *deck, const uint16_t *hands, int count,
                               double chips, float *row) {
    tally sums = {0};
    for (int i = 0; i < count; i++)
        tally_add(&sums, deck->hand_cards[hands[i]], row[hands[i]]);
    for (int i = 0; i < count; i++)
        row[hands[i]] = chips * (tally_without(&sums, deck->hand_cards[hands[i]]) + row[hands[i]]);
}

/* Likewise with the weight that it beats, less the weight that beats it. The hands and their values
 * are in the order of `rank_hands`. */
static inline void settle_showdown(const lethe_deck *deck, const uint16_t *hands,
                                   const uint32_t *values, int count, double chips, float *row) {
    tally margin = {0};
    for (int i = 0; i < count; i++)
        tally_add(&margin, deck->hand_cards[hands[i]], -row[hands[i]]);
    for (int start = 0, end = 0; start < count; start = end) {
        float weights[LETHE_MAX_HANDS];
        for (; end < count && values[end] == values[start]; end++)
            tally_add(&margin, deck->hand_cards[hands[end]], weights[end] = row[hands[end]]);
        for (int i = start; i < end; i++)
            row[hands[i]] = chips * tally_without(&margin, deck->hand_cards[hands[i]]);
        for (int i = start; i < end; i++)
            tally_add(&margin, deck->hand_cards[hands[i]], weights[i]);
    }
}
