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

/* The least card that a renaming makes of this one. The two have the same list. */
static int least_alike(const symmetry *same, int card) {
    int least = card;
    for (int i = 0; i < same->count; i++) {
        int renamed = (card & ~3) | (same->renamings[i] >> 2 * (card & 3) & 3);
        least = renamed < least ? renamed : least;
    }
    return least;
}

/* How many hands this one stands for, which is 0 unless it is the first of them. */
static int hands_alike(const lethe_deck *deck, const symmetry *same, int hand) {
    int unmoved = 0;
    for (int i = 0; i < same->count; i++) {
        int renamed = deck->renamed[deck->renaming_number[same->renamings[i]]][hand];
        if (renamed < hand)
            return 0;
        unmoved += renamed == hand;
    }
    return same->count / unmoved;
}

void add_board(river_batch *batch, const lethe_bucketing *bucketing, const uint8_t *cards,
               const symmetry *same, const uint32_t *buckets, float weight, bool avx2) {
    const lethe_deck *deck = bucketing->deck;
    river_board *board = &batch->board[batch->boards++];
    river_lists *lists = &board->all;
    uint64_t keys[LETHE_MAX_HANDS];
    int live = sort_hands(batch, bucketing, cards, buckets, keys, avx2), members = 0;

    term card_terms[CARD_SLOTS][LETHE_DECK];
    growing_list all = {.terms = lists->terms}, with_card[CARD_SLOTS];
    for (int card = 0; card < CARD_SLOTS; card++)
        with_card[card] = (growing_list){.terms = card_terms[card]};
    for (int i = 0; i < live; i++) {
        int hand = keys[i] & FIELD_MASK, alike = hands_alike(deck, same, hand);
        member *one = &board->members[members];
        *one = (member){weight * alike, .hand = hand};
        append(&all, keys[i]);
        for (int which = 0; which < 2; which++)
            one->rows[which] = append(&with_card[deck->hand_cards[hand][which]], keys[i]) - 1;
        lists->cell_ends[all.count - 1] = members += alike > 0;
    }

    int first_row[CARD_SLOTS], terms = all.count, rows = all.rows;
    lists->lists = 1, lists->list_terms[0] = all.count;
    for (int card = 0; card < CARD_SLOTS; card++) {
        const growing_list *list = &with_card[card];
        int least = least_alike(same, card);
        first_row[card] = least < card ? first_row[least] : rows;
        if (least < card || !list->count)
            continue;
        lists->list_terms[lists->lists++] = list->count;
        memcpy(lists->terms + terms, list->terms, list->count * sizeof(term));
        terms += list->count, rows += list->rows;
    }
    for (member *one = board->members; one < board->members + members; one++)
        for (int which = 0; which < 2; which++)
            one->rows[which] += first_row[deck->hand_cards[one->hand][which]];
}

/* Cells that are absent from one row become one. No branch here depends on the terms. */
static int keep_cells(const river_lists *all, const bool *kinds, river_lists *kept) {
    int count = 0, absent_row = 0;
    for (int cell = 0; cell < all->list_terms[0]; cell++) {
        term one = all->terms[cell];
        count += kinds[one.kind] | (one.row != absent_row);
        kept->terms[count - 1] = one, kept->cell_ends[count - 1] = all->cell_ends[cell];
        absent_row = kinds[one.kind] ? 0 : one.row;
    }
    return count;
}

/* An absent term is kept only if its row would have none, and is written over if one follows. */
static int keep_terms(const term *terms, int count, const bool *kinds, term *kept) {
    size_t next = 0, filled_row = 0;
    for (int i = 0; i < count; i++) {
        kept[next] = terms[i];
        size_t row = terms[i].row, present = kinds[terms[i].kind];
        bool ends_row = (i + 1 == count) | (terms[i + 1].row != row);
        next += present | (ends_row & (row != filled_row));
        filled_row = present ? row : filled_row;
    }
    return next;
}

void keep_present(river_batch *batch, const bool *kinds) {
    for (river_board *board = batch->board; board < batch->board + batch->boards; board++) {
        const river_lists *all = &board->all;
        river_lists *kept = &board->present;
        int from = all->list_terms[0], to = kept->list_terms[0] = keep_cells(all, kinds, kept);
        for (int list = 1; list < all->lists; from += all->list_terms[list++])
            to += kept->list_terms[list] =
                keep_terms(all->terms + from, all->list_terms[list], kinds, kept->terms + to);
        kept->lists = all->lists;
    }
}
