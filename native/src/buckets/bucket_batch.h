/* Bucketing several deals at once, so that their tables' cache misses overlap. */
#pragma once
#include "bucketing.h"
#include "cards/boards.h"
#include "simd.h"

ALWAYS_INLINE void prefetch_entries(const lethe_round_buckets *round, table_row row, int hand) {
    for (const lethe_split *split = round->split; split < round->split + round->splits; split++)
        if (!split->indexer) {
            size_t place = row.start + row.hand[hand];
            __builtin_prefetch(split->table ? (const void *)(split->table + place)
                                            : (const void *)(split->wide_table + place));
        }
}

/* `lethe_bucket_round`, for a board whose row is known. */
void enter_round(const lethe_deck *deck, const lethe_round_buckets *round, const uint8_t *board,
                 table_row row, const uint16_t *hands, int count, uint32_t *buckets);

enum { BATCH = 8 };

typedef struct {
    uint8_t board[LETHE_MAX_DEAL];
    uint16_t hands[2];
    uint32_t buckets[LETHE_BUCKET_ROUNDS][2];
} batch_deal;

/* Fills in `buckets` for the first `rounds` rounds and `players` hands of up to BATCH deals. */
void bucket_batch(const lethe_bucketing *bucketing, int rounds, int players, batch_deal *deals,
                  int count);
