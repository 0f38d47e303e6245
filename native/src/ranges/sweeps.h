/* Each hand's standing against a weighted range, in linear time. A file that includes this first
 * defines `weight`: a number, or a vector with a range in each lane. Rows are in the list's order.
 *
 * Card removal: the hands that a hand can meet are all of them, less those with its first card,
 * less those with its second, plus itself, which was taken away twice.
 */
#pragma once
#include "cards/boards.h"
#include "simd.h"

/* The weight of the hands added so far, in all and by the cards that they hold. */
typedef struct {
    weight all, with_card[CARD_SLOTS];
} card_sums;

#define WITHOUT(sums, cards) ((sums).all - (sums).with_card[cards[0]] - (sums).with_card[cards[1]])

ALWAYS_INLINE void add_hands(card_sums *sums, const hand_list *list, int first, int end,
                             const weight *range) {
    weight all = sums->all;
    for (int i = first; i < end; i++) {
        weight own = range[i];
        int a = list->cards[i][0], b = list->cards[i][1];
        all += own, sums->with_card[a] += own, sums->with_card[b] += own;
    }
    sums->all = all;
}

/* `stake` times the weight that each hand can meet. `values` may be `range` itself. */
ALWAYS_INLINE void sweep_fold(const hand_list *list, const weight *stake, const weight *range,
                              weight *values) {
    card_sums sums = {0};
    add_hands(&sums, list, 0, list->count, range);
    for (int i = 0; i < list->count; i++)
        values[i] = *stake * (WITHOUT(sums, list->cards[i]) + range[i]);
}

/* Twice the weight that each ranked hand beats, plus the weight that it ties, less its own. */
ALWAYS_INLINE void sweep_points(const hand_list *ranked, const weight *range, weight *values,
                                card_sums *sums) {
    for (int first = 0, end; first < ranked->count; first = end) {
        end = ranked->ties_end[first];
        for (int i = first; i < end; i++)
            values[i] = WITHOUT(*sums, ranked->cards[i]);
        add_hands(sums, ranked, first, end, range);
        for (int i = first; i < end; i++)
            values[i] += WITHOUT(*sums, ranked->cards[i]);
    }
}

/* `stake` times the weight that each ranked hand beats, less the weight that beats it. */
ALWAYS_INLINE void sweep_showdown(const hand_list *ranked, const weight *stake, const weight *range,
                                  weight *values) {
    card_sums sums = {0};
    sweep_points(ranked, range, values, &sums);
    for (int i = 0; i < ranked->count; i++)
        values[i] = *stake * (values[i] - WITHOUT(sums, ranked->cards[i]));
}
