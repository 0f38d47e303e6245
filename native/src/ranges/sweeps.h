/* Each hand's standing against a weighted range, in linear time. A file that includes this first
 * defines `weight`: a number, or a vector with a range in each lane. It may also define WIDTH, to
 * sweep so many weights of each hand at once. Rows are [hand's place][WIDTH].
 *
 * Card removal: the hands that a hand can meet are all of them, less those with its first card,
 * less those with its second, plus itself, which was taken away twice.
 */
#pragma once
#include "cards/boards.h"
#include "simd.h"

#ifndef WIDTH
#define WIDTH 1
#endif
#define EACH_COLUMN(k) for (int k = 0; k < WIDTH; k++)

/* The weight of the hands added so far, in all and by the cards that they hold. */
typedef struct {
    weight with_card[CARD_SLOTS][WIDTH], all[WIDTH];
} card_sums;

#define WITHOUT(sums, hand, k)                                                                     \
    ((sums).all[k] - (sums).with_card[(hand).cards[0]][k] - (sums).with_card[(hand).cards[1]][k])

ALWAYS_INLINE void add_hands(card_sums *sums, const listed_hand *hands, int first, int end,
                             const weight *range) {
    weight all[WIDTH];
    EACH_COLUMN(k)
        all[k] = sums->all[k];
    for (const listed_hand *hand = hands + first; hand < hands + end; hand++) {
        const weight *own = range + (size_t)hand->place * WIDTH;
        weight *a = sums->with_card[hand->cards[0]], *b = sums->with_card[hand->cards[1]];
        EACH_COLUMN(k) {
            weight added = own[k];
            all[k] += added, a[k] += added, b[k] += added;
        }
    }
    EACH_COLUMN(k)
        sums->all[k] = all[k];
}

/* Sets each hand's values to the sums without its cards, or adds those to them. */
ALWAYS_INLINE void read_hands(const card_sums *sums, const listed_hand *hands, int first, int end,
                              weight *values, bool adds) {
    weight all[WIDTH];
    EACH_COLUMN(k)
        all[k] = sums->all[k];
    for (const listed_hand *hand = hands + first; hand < hands + end; hand++) {
        weight *own = values + (size_t)hand->place * WIDTH;
        const weight *a = sums->with_card[hand->cards[0]], *b = sums->with_card[hand->cards[1]];
        EACH_COLUMN(k)
            own[k] = adds ? own[k] + (all[k] - a[k] - b[k]) : all[k] - a[k] - b[k];
    }
}

/* The hands that get values, and those of the range, from the weakest up. Hands of a level tie. */
typedef struct {
    const listed_hand *own, *other;
    const uint16_t *own_ends, *other_ends; /* by level */
    int levels;
} matchup;

ALWAYS_INLINE matchup among(const hand_list *ranked) {
    return (matchup){ranked->listed, ranked->listed, ranked->level_ends, ranked->level_ends,
                     ranked->levels};
}

/* Twice the weight that each hand beats, plus the weight that it ties, less its own. What the sums
 * hold at the start counts as beaten. */
ALWAYS_INLINE void sweep_points(matchup hands, const weight *range, weight *values, card_sums *sums,
                                bool adds) {
    for (int level = 0, own = 0, other = 0; level < hands.levels; level++) {
        int own_end = hands.own_ends[level], other_end = hands.other_ends[level];
        read_hands(sums, hands.own, own, own_end, values, adds);
        add_hands(sums, hands.other, other, other_end, range);
        read_hands(sums, hands.own, own, own_end, values, true);
        own = own_end, other = other_end;
    }
}

/* `stake` times the weight that each hand can meet. `values` may be `range` itself. */
ALWAYS_INLINE void sweep_fold(const hand_list *ranked, const weight *stake, const weight *range,
                              weight *values) {
    card_sums sums = {0};
    add_hands(&sums, ranked->listed, 0, ranked->count, range);
    for (int i = 0; i < ranked->count; i++)
        EACH_COLUMN(k)
            values[i * WIDTH + k] =
                stake[k] * (WITHOUT(sums, ranked->listed[i], k) + range[i * WIDTH + k]);
}

/* `stake` times the weight that each hand beats, less the weight that beats it. */
ALWAYS_INLINE void sweep_showdown(const hand_list *ranked, const weight *stake, const weight *range,
                                  weight *values) {
    card_sums sums = {0};
    sweep_points(among(ranked), range, values, &sums, false);
    for (int i = 0; i < ranked->count; i++)
        EACH_COLUMN(k)
            values[i * WIDTH + k] =
                stake[k] * (values[i * WIDTH + k] - WITHOUT(sums, ranked->listed[i], k));
}
