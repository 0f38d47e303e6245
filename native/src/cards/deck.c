#include "cards/boards.h"
#include <string.h>

static void add_hand(lethe_deck *deck, int first, int last) {
    int hand = deck->hands++;
    deck->hand_cards[hand][0] = first;
    deck->hand_cards[hand][1] = first == last ? first + LETHE_DECK : last;
    deck->hand_set[hand] = card_bit(first) | card_bit(last);
    deck->hand_of[first][last] = deck->hand_of[last][first] = hand;
}

static int rename_card(int card, unsigned renaming) {
    card %= LETHE_DECK;
    return (card & ~3) | (renaming >> (2 * (card & 3)) & 3);
}

static bool is_permutation(unsigned renaming) {
    unsigned seen = 0;
    for (int suit = 0; suit < LETHE_SUITS; suit++)
        seen |= 1u << rename_card(suit, renaming);
    return seen == (1u << LETHE_SUITS) - 1;
}

void lethe_deck_init(lethe_deck *deck, int ranks, int suits, int hole_cards) {
    memset(deck, 0, sizeof *deck);
    deck->hole_cards = hole_cards;
    for (int card = 0; card < LETHE_DECK; card++)
        if (deck_set(suits, ranks) & card_bit(card))
            deck->cards[deck->size++] = card;

    for (int i = 0; i < deck->size; i++) {
        if (hole_cards == 1)
            add_hand(deck, deck->cards[i], deck->cards[i]);
        for (int j = 0; hole_cards == 2 && j < i; j++)
            add_hand(deck, deck->cards[i], deck->cards[j]);
    }

    for (unsigned renaming = 0, number = 0; renaming < sizeof deck->renaming_number; renaming++) {
        if (!is_permutation(renaming))
            continue;
        for (int hand = 0; hand < deck->hands; hand++) {
            const uint8_t *cards = deck->hand_cards[hand];
            deck->renamed[number][hand] =
                deck->hand_of[rename_card(cards[0], renaming)][rename_card(cards[1], renaming)];
        }
        deck->renaming_number[renaming] = number++;
    }
}

void lethe_deck_places(const lethe_deck *deck, const uint8_t *holes, const uint8_t *boards,
                       int board_size, size_t count, uint64_t *places) {
    for (size_t i = 0; i < count; i++) {
        table_row row = find_row(deck, boards + i * board_size, board_size);
        places[i] = row.start + row.hand[hand_number(deck, holes + i * deck->hole_cards)];
    }
}

enum { HAND_BITS = 16, DIGIT_BITS = 8, DIGITS = 4, RADIX = 1 << DIGIT_BITS };

/* A radix sort of value << HAND_BITS | hand, by value. */
static void sort_keys(uint64_t *keys, int count) {
    uint64_t spare[LETHE_MAX_HANDS], *from = keys, *to = spare;
    uint16_t next[DIGITS][RADIX] = {0};
    for (int i = 0; i < count; i++)
        for (int digit = 0; digit < DIGITS; digit++)
            next[digit][(uint8_t)(keys[i] >> (HAND_BITS + DIGIT_BITS * digit))]++;
    for (int digit = 0; digit < DIGITS; digit++) {
        for (int bin = 0, start = 0; bin < RADIX; bin++) {
            start += next[digit][bin];
            next[digit][bin] = start - next[digit][bin];
        }
        for (int i = 0; i < count; i++)
            to[next[digit][(uint8_t)(from[i] >> (HAND_BITS + DIGIT_BITS * digit))]++] = from[i];
        uint64_t *sorted = to;
        to = from, from = sorted;
    }
}

void value_hands(const lethe_deck *deck, const uint8_t *board, int size, hand_list *live,
                 bool avx2) {
    uint8_t cards[(LETHE_MAX_HANDS + 2) * LETHE_MAX_DEAL], padded[8] = {0};
    int stride = deck->hole_cards + size, count = live->count;
    if (count < 1)
        return;
    memcpy(padded, board, size);
    for (int i = 0; i < count; i++) { /* Copies of a fixed size; the next overwrites the excess. */
        memcpy(cards + i * stride, deck->hand_cards[live->hands[i]], 2);
        memcpy(cards + i * stride + deck->hole_cards, padded, sizeof padded);
    }
    lethe_evaluate(cards, count, stride, live->strengths, avx2);
}

void rank_hands(const lethe_deck *deck, const uint8_t *board, int size, hand_list *live,
                bool avx2) {
    uint64_t keys[LETHE_MAX_HANDS];
    value_hands(deck, board, size, live, avx2);
    for (int i = 0; i < live->count; i++)
        keys[i] = (uint64_t)live->strengths[i] << HAND_BITS | live->hands[i];
    sort_keys(keys, live->count);
    int levels = 0;
    for (int i = 0; i < live->count; i++) {
        levels += !i || keys[i] >> HAND_BITS != keys[i - 1] >> HAND_BITS;
        live->level_ends[levels - 1] = i + 1;
        live->strengths[i] = keys[i] >> HAND_BITS, live->hands[i] = (uint16_t)keys[i];
        live->listed[i].place = i;
        memcpy(live->listed[i].cards, deck->hand_cards[(uint16_t)keys[i]], 2);
    }
    live->levels = levels;
}
