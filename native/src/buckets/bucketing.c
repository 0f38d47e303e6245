#include "bucketing.h"
#include "buckets/bucket_batch.h"
#include "cards/boards.h"
#include "simd.h"
#include <string.h>

static inline uint32_t table_entry(const lethe_split *split, table_row row, int hand) {
    size_t place = row.start + row.hand[hand];
    return split->table ? split->table[place] : split->wide_table[place];
}

static inline uint32_t thresholds_reached(const lethe_split *split, size_t bucket, uint32_t value) {
    const uint32_t *thresholds = split->thresholds + bucket * (split->count - 1);
    uint32_t reached = 0;
    for (uint32_t left = split->count; left > 1; left -= left / 2)
        reached += left / 2 & -(uint32_t)(thresholds[reached + left / 2 - 1] <= value);
    return reached;
}

static uint32_t lossless_index(const lethe_deck *deck, const lethe_split *split, int hand,
                               const uint8_t *board, int size) {
    uint8_t deal[LETHE_MAX_DEAL + 1];
    unsigned renaming;
    memcpy(deal, deck->hand_cards[hand], 2);
    memcpy(deal + deck->hole_cards, board, size);
    return (uint32_t)index_deal(split->indexer, deal, &renaming);
}

static void apply_split(const lethe_deck *deck, const lethe_split *split, const uint8_t *board,
                        int size, table_row row, const uint16_t *hands, int count,
                        uint32_t *buckets) {
    unsigned renaming;
    uint32_t digit = 0;
    if (split->kind == LETHE_BY_BOARD)
        digit = split->table[index_deal(split->indexer, board, &renaming)];
    for (int i = 0; i < count; i++) {
        if (split->kind == LETHE_BY_THRESHOLD)
            digit = thresholds_reached(split, buckets[i], table_entry(split, row, hands[i]));
        else if (split->kind == LETHE_BY_TABLE)
            digit = table_entry(split, row, hands[i]);
        else if (split->kind == LETHE_BY_INDEX)
            digit = lossless_index(deck, split, hands[i], board, size);
        /* Tables are files that others can write to, so their digits are not trusted. */
        buckets[i] = buckets[i] * split->count + (digit < split->count ? digit : 0);
    }
}

static void recall(const lethe_round_buckets *round, int count, uint32_t *buckets) {
    for (int i = 0; i < count; i++)
        buckets[i] = round->recall ? round->recall[buckets[i]] : 0;
}

void enter_round(const lethe_deck *deck, const lethe_round_buckets *round, const uint8_t *board,
                 table_row row, const uint16_t *hands, int count, uint32_t *buckets) {
    recall(round, count, buckets);
    for (const lethe_split *split = round->split; split < round->split + round->splits; split++)
        apply_split(deck, split, board, round->board_size, row, hands, count, buckets);
}

void lethe_bucket_round(const lethe_bucketing *bucketing, int round, const uint8_t *board,
                        const uint16_t *hands, int count, uint32_t *buckets) {
    const lethe_round_buckets *now = &bucketing->round[round];
    table_row row = find_row(bucketing->deck, board, now->board_size);
    enter_round(bucketing->deck, now, board, row, hands, count, buckets);
}

void bucket_batch(const lethe_bucketing *bucketing, int rounds, int players, batch_deal *deals,
                  int count) {
    table_row rows[BATCH][LETHE_BUCKET_ROUNDS];
    for (int i = 0; i < count; i++)
        for (int round = 0; round < rounds; round++)
            rows[i][round] =
                find_row(bucketing->deck, deals[i].board, bucketing->round[round].board_size);
    /* Only prefetches that come close together have their pages looked up at the same time. */
    for (int round = 0; round < rounds; round++)
        for (int player = 0; player < players; player++)
            for (int i = 0; i < count; i++)
                prefetch_entries(&bucketing->round[round], rows[i][round], deals[i].hands[player]);
    for (int round = 0; round < rounds; round++)
        for (int i = 0; i < count; i++) {
            uint32_t *buckets = deals[i].buckets[round];
            if (round)
                memcpy(buckets, deals[i].buckets[round - 1], sizeof deals[i].buckets[0]);
            enter_round(bucketing->deck, &bucketing->round[round], deals[i].board, rows[i][round],
                        deals[i].hands, players, buckets);
        }
}

void lethe_bucket_deals(const lethe_bucketing *bucketing, int rounds, const uint8_t *holes,
                        const uint8_t *boards, size_t count, uint32_t *buckets) {
    const lethe_deck *deck = bucketing->deck;
    int size = bucketing->round[rounds - 1].board_size;
    for (size_t done = 0; done < count; done += BATCH) {
        batch_deal deals[BATCH];
        int batch = count - done < BATCH ? (int)(count - done) : BATCH;
        for (int i = 0; i < batch; i++, boards += size, holes += deck->hole_cards) {
            memcpy(deals[i].board, boards, size);
            deals[i].hands[0] = hand_number(deck, holes);
        }
        bucket_batch(bucketing, rounds, 1, deals, batch);
        for (int i = 0; i < batch; i++)
            for (int round = 0; round < rounds; round++)
                *buckets++ = deals[i].buckets[round][0];
    }
}

static bool is_possible(const uint8_t *deal, int size, uint64_t deck) {
    for (int i = 0; i < size; i++) {
        if (deal[i] >= LETHE_DECK || !(deck & card_bit(deal[i])))
            return false;
        deck ^= card_bit(deal[i]);
    }
    return true;
}

bool lethe_bucket_positions(const lethe_bucketing *bucketing, const uint8_t *deals, size_t count,
                            uint32_t *buckets) {
    const lethe_deck *deck = bucketing->deck;
    int rounds = bucketing->rounds, size = bucketing->round[rounds - 1].board_size;
    int holes = 2 * deck->hole_cards;
    uint64_t cards = card_set(deck->cards, deck->size);
    for (size_t done = 0; done < count; done += BATCH) {
        batch_deal some[BATCH];
        int batch = count - done < BATCH ? (int)(count - done) : BATCH;
        for (int i = 0; i < batch; i++, deals += holes + size) {
            if (!is_possible(deals, holes + size, cards))
                return false;
            memcpy(some[i].board, deals + holes, size);
            for (int position = 0; position < 2; position++)
                some[i].hands[position] = hand_number(deck, deals + position * deck->hole_cards);
        }
        bucket_batch(bucketing, rounds, 2, some, batch);
        for (int i = 0; i < batch; i++)
            for (int position = 0; position < 2; position++)
                for (int round = 0; round < LETHE_BUCKET_ROUNDS; round++)
                    *buckets++ = round < rounds ? some[i].buckets[round][position] : 0;
    }
    return true;
}

void lethe_bucket_boards(const lethe_bucketing *bucketing, int rounds, const uint8_t *boards,
                         size_t count, uint32_t *buckets) {
    int size = bucketing->round[rounds - 1].board_size;
    for (size_t b = 0; b < count; b++, boards += size) {
        hand_list live;
        list_hands(bucketing->deck, 0, &live);
        for (int round = 0; round < rounds; round++, buckets += bucketing->deck->hands) {
            uint64_t shown = card_set(boards, bucketing->round[round].board_size);
            drop_blocked(bucketing->deck, shown, &live, &live);
            lethe_bucket_round(bucketing, round, boards, live.hands, live.count, live.buckets);
            for (int i = 0; i < live.count; i++)
                buckets[live.hands[i]] = live.buckets[i];
        }
    }
}

void lethe_tally_feature(const lethe_bucketing *bucketing, const uint8_t *boards,
                         const uint8_t *weights, size_t count, const lethe_split *feature,
                         int shift, size_t bins, uint64_t *tally) {
    const lethe_deck *deck = bucketing->deck;
    const lethe_round_buckets *last = &bucketing->round[bucketing->rounds - 1];
    int known = bucketing->rounds > 1 ? last[-1].board_size : 0, size = last->board_size;
    for (size_t b = 0; b < count; b++) {
        hand_list before, after;
        uint8_t board[LETHE_MAX_DEAL];
        memcpy(board, boards + b * known, known);
        list_hands(deck, card_set(board, known), &before);
        for (int round = 0; round < bucketing->rounds - 1; round++)
            lethe_bucket_round(bucketing, round, board, before.hands, before.count, before.buckets);
        recall(last, before.count, before.buckets);

        draws next = draws_after(deck, board, known, size - known);
        while (next_draw(&next, board + known)) {
            table_row row = find_row(deck, board, size);
            drop_blocked(deck, card_set(board, size), &before, &after);
            for (int s = 0; s < last->splits; s++)
                apply_split(deck, &last->split[s], board, size, row, after.hands, after.count,
                            after.buckets);
            for (int i = 0; i < after.count; i++) {
                size_t bin = table_entry(feature, row, after.hands[i]) >> shift;
                tally[after.buckets[i] * bins + (bin < bins ? bin : bins - 1)] += weights[b];
            }
        }
    }
}
