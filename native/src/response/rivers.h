/* The boards of the last round, laid out once for the hundreds of betting histories on each.
 *
 * Hands that have had the same buckets so far are of one `kind`: the strategy plays them alike.
 * Hands of one kind, bucket and showdown value form a `cell`. A `list` is all the hands, or those
 * with one card, from the weakest up. It has a `row` for each showdown value that occurs in it.
 */
#pragma once
#include "cards/symmetry.h"
#include "tree.h"

enum {
    RIVER_BATCH = 48, /* boards at a time: all that can follow a turn in hold'em */
    MAX_TERMS = 3 * LETHE_MAX_HANDS,
    MAX_SLOTS = RIVER_BATCH * LETHE_MAX_HANDS,
    SLOT_TABLE_BITS = 17
};

/* The hands of one cell that are in a list. */
typedef struct {
    uint16_t hands, kind, slot; /* `slot` numbers its bucket among those of the batch */
    uint16_t row;               /* within the list, from 1 */
} term;

/* A hand that stands for all those that the board's symmetry makes of it. */
typedef struct {
    float weight;
    uint16_t hand;
    uint16_t rows[2]; /* in the lists of its two cards, numbered through all the lists */
} member;

typedef struct {
    int lists;
    uint16_t list_terms[1 + CARD_SLOTS]; /* The first list has every hand: its terms are cells. */
    uint16_t cell_ends[LETHE_MAX_HANDS]; /* among the members */
    term terms[MAX_TERMS + 1];           /* list by list */
} river_lists;

typedef struct {
    river_lists all, present;
    member members[LETHE_MAX_HANDS]; /* cell by cell */
} river_board;

typedef struct {
    int kinds, boards, slots;
    hand_list live;                    /* those that the round before left, kind by kind */
    uint16_t kind[LETHE_MAX_HANDS];    /* by hand number */
    uint16_t example[LETHE_MAX_HANDS]; /* a hand of each kind */
    uint32_t bucket[MAX_SLOTS];
    uint16_t slot_table[1 << SLOT_TABLE_BITS]; /* a hash table of slot + 1, or 0 */
    river_board board[RIVER_BATCH];
} river_batch;

/* Sorts the live hands of the round before the last into kinds, by buckets[round][hand number]. */
void find_kinds(river_batch *batch, const hand_list *live, const uint32_t *const *buckets,
                int rounds);

void empty_batch(river_batch *batch);

/* Adds a complete board to a batch that is not full. `buckets` are the round before's. Winnings on
 * it are right only once they are summed over the renamings that leave it the `same`. */
void add_board(river_batch *batch, const lethe_bucketing *bucketing, const uint8_t *board,
               const symmetry *same, const uint32_t *buckets, float weight, bool avx2);

/* Makes each board's `present` lists, which have the same rows and sums as its whole ones for a
 * strategy that brings only these kinds. In most histories it brings few. */
void keep_present(river_batch *batch, const bool *kinds);
