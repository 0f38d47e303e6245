#include "response/rivers.h"
#include <stdlib.h>
#include <string.h>

typedef struct {
    uint32_t buckets[LETHE_BUCKET_ROUNDS];
    uint32_t hand;
} past;

static int compare_pasts(const void *a, const void *b) {
    return memcmp(a, b, sizeof(past));
}

void find_kinds(river_batch *batch, const hand_list *live, const uint32_t *const *buckets,
                int rounds) {
    past pasts[LETHE_MAX_HANDS];
    for (int i = 0; i < live->count; i++) {
        pasts[i] = (past){.hand = live->hands[i]};
        for (int round = 0; round < rounds; round++)
            pasts[i].buckets[round] = buckets[round][live->hands[i]];
    }
    qsort(pasts, live->count, sizeof *pasts, compare_pasts);
    batch->live.count = live->count, batch->kinds = 0;
    for (int i = 0; i < live->count; i++) {
        if (!i || memcmp(pasts[i].buckets, pasts[i - 1].buckets, sizeof pasts->buckets))
            batch->example[batch->kinds++] = pasts[i].hand;
        batch->live.hands[i] = pasts[i].hand;
        batch->kind[pasts[i].hand] = batch->kinds - 1;
    }
}

void empty_batch(river_batch *batch) {
    batch->boards = batch->slots = 0;
    memset(batch->slot_table, 0, sizeof batch->slot_table);
}

static int slot_of(river_batch *batch, uint32_t bucket) {
    uint32_t place = bucket * 0x9e3779b1u >> (32 - SLOT_TABLE_BITS);
    while (batch->slot_table[place] && batch->bucket[batch->slot_table[place] - 1] != bucket)
        place = (place + 1) % (1 << SLOT_TABLE_BITS);
    if (!batch->slot_table[place]) {
        batch->bucket[batch->slots++] = bucket;
        batch->slot_table[place] = batch->slots;
    }
    return batch->slot_table[place] - 1;
}

/* A hand's value, kind, slot and number, from the highest bits down. */
enum { FIELD_BITS = 11, SLOT_SHIFT = FIELD_BITS, KIND_SHIFT = SLOT_SHIFT + 16 };
enum { VALUE_SHIFT = KIND_SHIFT + FIELD_BITS, FIELD_MASK = (1 << FIELD_BITS) - 1 };

/* Lists the board's live hands cell by cell, and returns how many there are. */
static int sort_hands(river_batch *batch, const lethe_bucketing *bucketing, const uint8_t *board,
                      const uint32_t *before, uint64_t *keys, bool avx2) {
    int round = bucketing->rounds - 1, size = bucketing->round[round].board_size;
    hand_list live;
    drop_blocked(bucketing->deck, card_set(board, size), &batch->live, &live);
    rank_hands(bucketing->deck, board, size, &live, avx2);
    for (int i = 0; i < live.count; i++)
        live.buckets[i] = before[live.hands[i]];
    lethe_bucket_round(bucketing, round, board, live.hands, live.count, live.buckets);

    /* Ranking kept the kinds in order, so an insertion sort has little to do. */
    for (int i = 0, level = 0; i < live.count; i++) {
        level += i == live.level_ends[level];
        uint64_t key = (uint64_t)level << VALUE_SHIFT |
                       (uint64_t)batch->kind[live.hands[i]] << KIND_SHIFT |
                       (uint64_t)slot_of(batch, live.buckets[i]) << SLOT_SHIFT | live.hands[i];
        int place = i;
        for (; place && keys[place - 1] >> SLOT_SHIFT > key >> SLOT_SHIFT; place--)
            keys[place] = keys[place - 1];
        keys[place] = key;
    }
    return live.count;
}

typedef struct {
    term *terms;
    int count, rows;
    uint64_t last_key;
} growing_list;

/* Returns the hand's row. */
static inline int append(growing_list *list, uint64_t key) {
    uint64_t change = list->count ? key ^ list->last_key : UINT64_MAX;
    bool new_cell = change >> SLOT_SHIFT;
    list->rows += change >> VALUE_SHIFT != 0;
    list->count += new_cell;
    list->last_key = key;
    term *last = &list->terms[list->count - 1];
    *last = (term){new_cell ? 1 : last->hands + 1, key >> KIND_SHIFT & FIELD_MASK,
                   (uint16_t)(key >> SLOT_SHIFT), list->rows};
    return list->rows;
}

void add_board(river_batch *batch, const lethe_bucketing *bucketing, const uint8_t *cards,
               const uint32_t *buckets, float weight, bool avx2) {
    const lethe_deck *deck = bucketing->deck;
    river_board *board = &batch->board[batch->boards++];
    uint64_t keys[LETHE_MAX_HANDS];
    int live = sort_hands(batch, bucketing, cards, buckets, keys, avx2);

    term card_terms[CARD_SLOTS][LETHE_DECK];
    growing_list all = {.terms = board->terms}, with_card[CARD_SLOTS];
    for (int card = 0; card < CARD_SLOTS; card++)
        with_card[card] = (growing_list){.terms = card_terms[card]};
    for (int i = 0; i < live; i++) {
        member *one = &board->members[i];
        one->hand = keys[i] & FIELD_MASK;
        append(&all, keys[i]);
        for (int which = 0; which < 2; which++)
            one->rows[which] = append(&with_card[deck->hand_cards[one->hand][which]], keys[i]) - 1;
    }

    int first_row[CARD_SLOTS], terms = all.count, rows = all.rows;
    board->weight = weight, board->lists = 1, board->list_terms[0] = all.count;
    for (int card = 0; card < CARD_SLOTS; card++) {
        const growing_list *list = &with_card[card];
        if (list->count)
            board->list_terms[board->lists++] = list->count;
        memcpy(board->terms + terms, list->terms, list->count * sizeof(term));
        first_row[card] = rows;
        terms += list->count, rows += list->rows;
    }
    for (member *one = board->members; one < board->members + live; one++)
        for (int which = 0; which < 2; which++)
            one->rows[which] += first_row[deck->hand_cards[one->hand][which]];
}
