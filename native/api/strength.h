/* Hand strength, a board at a time. A function that takes `count` boards of `size` cards fills
 * a row of every hand of the deck for each. Hands that the board blocks get zeros.
 *
 * Against each opposing hand, a hand scores 2 points for a win and 1 for a tie.
 */
#pragma once
#include "deck.h"

enum { LETHE_OPPONENT_GROUPS = 8 };

/* Each hand's points on complete boards. */
void lethe_strength(const lethe_deck *deck, const uint8_t *boards, int size, size_t count,
                    uint16_t *points, bool avx2);

/* The share of the points that each hand takes from each group of opposing hands, out of `scale`:
 * [board][hand][group]. `group_of` has each hand's group. */
void lethe_group_strength(const lethe_deck *deck, const uint8_t *boards, int size, size_t count,
                          const uint8_t *group_of, int scale, int16_t *shares, bool avx2);

/* Sums of points and of squared points over the next board card: [board][hand][2]. They come
 * from the table for boards one card longer, which is `points` or, if that is NULL, `later`. */
void lethe_sum_next_card(const lethe_deck *deck, const uint8_t *boards, int size, size_t count,
                         const uint16_t *points, const uint64_t *later, uint64_t *sums);

/* Adds to [board][hand][bin] how many ways of completing the board to `full_size` cards put the
 * hand in each bin. `points` is the table for complete boards, and `bin_of` has 2^16 entries. */
void lethe_strength_histograms(const lethe_deck *deck, const uint8_t *boards, int size,
                               size_t count, int full_size, const uint16_t *points,
                               const uint8_t *bin_of, int bins, uint32_t *histograms);
