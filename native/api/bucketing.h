/* Putting hands in buckets.
 *
 * A hand enters a round with a memory: `recall` of its bucket in the round before. Each of the
 * round's splits then appends one digit, bucket = bucket * count + digit, and may choose that digit
 * by the bucket so far.
 */
#pragma once
#include "deck.h"

enum { LETHE_MAX_SPLITS = 5, LETHE_BUCKET_ROUNDS = 4 };

typedef enum {
    LETHE_BY_THRESHOLD, /* how many of the bucket's thresholds the hand's table entry reaches */
    LETHE_BY_TABLE,     /* the hand's table entry */
    LETHE_BY_BOARD,     /* table[the board's index under `indexer`] */
    LETHE_BY_INDEX      /* the index of hole and board under `indexer` */
} lethe_split_kind;

typedef struct {
    lethe_split_kind kind;
    uint32_t count;
    const uint16_t *table;
    const uint32_t *wide_table; /* used where `table` is NULL */
    const uint32_t *thresholds; /* [bucket so far][count - 1], rising */
    const lethe_indexer *indexer;
} lethe_split;

typedef struct {
    int board_size;         /* the cards on the board in this round, earlier ones included */
    const uint32_t *recall; /* NULL in the first round */
    int splits;
    lethe_split split[LETHE_MAX_SPLITS];
} lethe_round_buckets;

typedef struct {
    const lethe_deck *deck;
    int rounds;
    lethe_round_buckets round[LETHE_BUCKET_ROUNDS];
} lethe_bucketing;

/* Moves `count` hands into a round: `buckets` has each one's bucket of the round before, which is
 * ignored in round 0, and gets the new one. No hand may share a card with the board. */
void lethe_bucket_round(const lethe_bucketing *bucketing, int round, const uint8_t *board,
                        const uint16_t *hands, int count, uint32_t *buckets);

/* [deal][round] for the first `rounds` rounds. Boards have the last of those rounds' size. */
void lethe_bucket_deals(const lethe_bucketing *bucketing, int rounds, const uint8_t *holes,
                        const uint8_t *boards, size_t count, uint32_t *buckets);

/* [deal][position][LETHE_BUCKET_ROUNDS] for heads-up deals: two hands, then the complete board.
 * Rounds past the last get 0. Returns false at a deal that the deck cannot make. */
bool lethe_bucket_positions(const lethe_bucketing *bucketing, const uint8_t *deals, size_t count,
                            uint32_t *buckets);

/* [board][round][hand], for the first `rounds`. Hands that a round's board blocks are left as they
 * were. */
void lethe_bucket_boards(const lethe_bucketing *bucketing, int rounds, const uint8_t *boards,
                         size_t count, uint32_t *buckets);

/* Adds up how often hands fall in [last round's bucket][entry in `feature`'s table >> shift], over
 * every way to follow the given weighted boards of the round before. */
void lethe_tally_feature(const lethe_bucketing *bucketing, const uint8_t *boards,
                         const uint8_t *weights, size_t count, const lethe_split *feature,
                         int shift, size_t bins, uint64_t *tally);
