/* The strength of single hands over every way to complete their boards, without lookup tables.
 * strength.h says what points are, and has the same for all hands of a board at once. */
#pragma once
#include "deck.h"

/* The multisets of five ranks, the sets of ranks, and the ranks rounded up to whole vectors. */
enum { LETHE_RANK_BOARDS = 6188, LETHE_RANK_SETS = 8192, LETHE_RANK_ROW = 16 };

/* The values of hands of two cards on complete boards. */
typedef struct {
    uint32_t without_flush[LETHE_RANK_BOARDS][LETHE_RANKS]
                          [LETHE_RANK_ROW]; /* [board][card][card] */
    uint32_t of_suit[LETHE_RANK_SETS];      /* of the cards of one suit, by themselves */
} lethe_rank_values;

void lethe_value_ranks(int full_size, lethe_rank_values *values);

typedef struct {
    const lethe_deck *deck;
    int full_size;                   /* of a complete board */
    const lethe_rank_values *values; /* for that size, if hands have two cards */
    int bins;
    const uint8_t *bin_of; /* by points */
} lethe_final_strength;

/* For each of `count` hands, on its own board of `size` cards: its sums of points and of squared
 * points, as [hand][2], and how many final boards put it in each bin, as [hand][bin]. */
void lethe_final_points(const lethe_final_strength *setting, const uint8_t *holes,
                        const uint8_t *boards, int size, size_t count, uint64_t *sums,
                        uint32_t *histograms, bool avx2);

/* The same for every hand of the deck on one board, far faster than one by one. Those that the
 * board blocks get zeros. Returns false when memory runs out. */
bool lethe_final_points_on_board(const lethe_final_strength *setting, const uint8_t *board,
                                 int size, uint64_t *sums, uint32_t *histograms, bool avx2);
