/* Suits matter only to flushes, and a board allows a flush in one suit at most. So opposing hands
 * are counted by their two ranks, and only those that make a flush are looked at one by one. */
#include "final_strength.h"
#include "cards/boards.h"
#include "lanes.h"
#include "rng.h"
#include <string.h>

enum { FLUSH = 5, COUNT_BITS = 3, ROW = LETHE_RANK_ROW, HALVES = ROW / LANES };

/* The place of a multiset of ranks in colexicographic order. `counts` has COUNT_BITS for each. */
ALWAYS_INLINE int number_ranks(uint64_t counts) {
    int number = 0;
    for (int place = 1; counts; place++) {
        int rank = __builtin_ctzll(counts) / COUNT_BITS;
        static const int16_t multisets[FLUSH][LETHE_RANKS] = {
            {0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12},
            {0, 1, 3, 6, 10, 15, 21, 28, 36, 45, 55, 66, 78},
            {0, 1, 4, 10, 20, 35, 56, 84, 120, 165, 220, 286, 364},
            {0, 1, 5, 15, 35, 70, 126, 210, 330, 495, 715, 1001, 1365},
            {0, 1, 6, 21, 56, 126, 252, 462, 792, 1287, 2002, 3003, 4368}};
        number += multisets[place - 1][rank]; /* those of so many cards that lie below the rank */
        counts -= (uint64_t)1 << COUNT_BITS * rank;
    }
    return number;
}

/* Adds a card of this rank, in the suit whose turn it is, so that no suit gets five. A rank that
 * has run out of suits is left out: no hand holds it. */
static uint64_t with_rank(uint64_t cards, int rank, int turn) {
    for (int tried = 0; tried < LETHE_SUITS; tried++) {
        uint64_t card = card_bit(LETHE_SUITS * rank + (turn + tried) % LETHE_SUITS);
        if (!(cards & card))
            return cards | card;
    }
    return cards;
}

/* Deals the rest of a board, from rank `lowest` up, in every way. */
static void value_boards(uint64_t board, uint64_t counts, int lowest, int left,
                         lethe_rank_values *values) {
    if (left) {
        for (int rank = lowest; rank < LETHE_RANKS; rank++)
            value_boards(with_rank(board, rank, left), counts + ((uint64_t)1 << COUNT_BITS * rank),
                         rank, left - 1, values);
        return;
    }
    uint32_t (*of_pair)[ROW] = values->without_flush[number_ranks(counts)];
    for (int a = 0; a < LETHE_RANKS; a++)
        for (int b = 0; b <= a; b++) /* The board has at most two of a suit. */
            of_pair[a][b] = of_pair[b][a] =
                lethe_evaluate_set(with_rank(with_rank(board, a, 0), b, 0));
}

void lethe_value_ranks(int full_size, lethe_rank_values *values) {
    value_boards(0, 0, 0, full_size, values);
    for (int ranks = 0; ranks < LETHE_RANK_SETS; ranks++)
        values->of_suit[ranks] = lethe_evaluate_set(ranks);
}

ALWAYS_INLINE int points_against(uint32_t own, uint32_t other) {
    return (own > other) + (own >= other);
}

typedef struct {
    lane_bits of_rank[HALVES];
} rank_counts;

ALWAYS_INLINE rank_counts count_ranks(uint64_t cards) {
    rank_counts counts = {0};
    for (int half = 0; half < HALVES; half++)
        for (int suit = 0; suit < LETHE_SUITS; suit++) {
            lane_bits bit = (lane_bits){1, 2, 4, 8, 16, 32, 64, 128} << LANES * half;
            counts.of_rank[half] -= (bit & (int32_t)suit_ranks(cards, suit)) != 0;
        }
    return counts;
}

/* The points that a value takes from every two of these cards, if none of them made a flush. */
ALWAYS_INLINE int points_by_ranks(const uint32_t (*values)[ROW], uint32_t own, uint64_t cards) {
    rank_counts counts = count_ranks(cards);
    lane_bits taken[HALVES] = {0}, total = {0};
    int with_itself = 0, ordered = 0;
    for (int rank = 0; rank < LETHE_RANKS; rank++) {
        int32_t count = counts.of_rank[rank / LANES][rank % LANES];
        for (int half = 0; half < HALVES; half++) {
            lane_bits other = ((const lane_bits *)values[rank])[half];
            taken[half] += (count & (other < (int32_t)own)) + (count & (other < (int32_t)own + 1));
        }
        with_itself += count * points_against(own, values[rank][rank]);
    }
    for (int half = 0; half < HALVES; half++)
        total += taken[half] * counts.of_rank[half];
    for (int lane = 0; lane < LANES; lane++)
        ordered += total[lane];
    return (ordered - with_itself) / 2;
}

/* The points that a value takes from the hands that make a flush. `board` and `suited` are the
 * suit's ranks on the board and unseen, and `others` counts the unseen cards of other suits. */
ALWAYS_INLINE int points_from_flushes(const uint32_t *of_suit, uint32_t own, unsigned board,
                                      unsigned suited, int others) {
    int on_board = __builtin_popcount(board), points = 0;
    if (on_board >= FLUSH)
        points += others * (others - 1) / 2 * points_against(own, of_suit[board]);
    for (; suited; suited &= suited - 1) {
        unsigned with_one = board | (suited & -suited);
        if (on_board + 1 >= FLUSH)
            points += others * points_against(own, of_suit[with_one]);
        for (unsigned rest = suited & (suited - 1); rest; rest &= rest - 1)
            points += points_against(own, of_suit[with_one | (rest & -rest)]);
    }
    return points;
}

/* A complete board, as far as it matters. */
typedef struct {
    uint64_t cards, counts;
    uint64_t suit; /* every card of the suit in which a hand can make a flush, if there is one */
} final_board;

ALWAYS_INLINE uint64_t flush_suit(uint64_t board, int hole_cards) {
    const uint64_t each_suit = 0x0001000100010001u, carry = 16;
    uint64_t enough = suit_counts(board) + (carry - FLUSH + hole_cards) * each_suit;
    return (enough / carry & each_suit) * ((1 << LETHE_RANKS) - 1);
}

/* With a flush, seven cards hold no full house and no quads: so a flush is its hand's value. */
ALWAYS_INLINE int points_of_two(const lethe_rank_values *all, uint64_t deck, const uint8_t *hole,
                                const final_board *board) {
    const uint32_t (*values)[ROW] = all->without_flush[number_ranks(board->counts)];
    uint64_t held = card_set(hole, 2) | board->cards, unseen = deck & ~held;
    uint32_t own = values[hole[0] / LETHE_SUITS][hole[1] / LETHE_SUITS];
    if (!board->suit)
        return points_by_ranks(values, own, unseen);

    int shift = __builtin_ctzll(board->suit), points = 0;
    uint64_t suited = unseen & board->suit, on_board = board->cards & board->suit;
    uint32_t flush = all->of_suit[(held & board->suit) >> shift];
    own = flush > own ? flush : own;
    if (__builtin_popcountll(on_board) + 2 == FLUSH)
        points = points_by_ranks(values, own, unseen) - points_by_ranks(values, own, suited);
    else if (__builtin_popcountll(on_board) + 1 == FLUSH)
        points = points_by_ranks(values, own, unseen ^ suited);
    if (own >> LETHE_CATEGORY_SHIFT >= LETHE_FLUSH)
        points += points_from_flushes(all->of_suit, own, on_board >> shift, suited >> shift,
                                      __builtin_popcountll(unseen ^ suited));
    return points;
}

static int points_of_one(uint64_t deck, uint64_t hole, uint64_t board) {
    uint32_t own = lethe_evaluate_set(hole | board);
    int points = 0;
    for (uint64_t rest = deck & ~(hole | board); rest; rest &= rest - 1)
        points += points_against(own, lethe_evaluate_set(board | (rest & -rest)));
    return points;
}

ALWAYS_INLINE final_board with_cards(final_board board, const uint8_t *cards, int count) {
    for (int i = 0; i < count; i++) {
        board.cards |= card_bit(cards[i]);
        board.counts += (uint64_t)1 << COUNT_BITS * (cards[i] / LETHE_SUITS);
    }
    return board;
}

/* Equal for boards that differ only in suits that can make nobody's flush, and never 0. */
ALWAYS_INLINE uint64_t key_of(const final_board *board) {
    int shift = board->suit ? __builtin_ctzll(board->suit) : 0;
    uint64_t suited = (board->cards & board->suit) >> shift;
    return ((board->counts << LETHE_RANKS | suited) << 6 | shift) + 1;
}

ALWAYS_INLINE void tally_hand(const lethe_final_strength *setting, const uint8_t *hole,
                              const uint8_t *board, int size, uint64_t *sums, uint32_t *histogram) {
    enum { SLOT_BITS = 10 }; /* A hold'em flop's 1,081 boards have some 300 keys. */
    const lethe_deck *deck = setting->deck;
    uint64_t keys[1 << SLOT_BITS] = {0}, all = card_set(deck->cards, deck->size);
    uint64_t own = card_set(hole, deck->hole_cards);
    uint16_t found[1 << SLOT_BITS];
    uint8_t known[LETHE_MAX_DEAL], drawn[LETHE_MAX_DEAL];
    memcpy(known, hole, deck->hole_cards), memcpy(known + deck->hole_cards, board, size);
    final_board so_far = with_cards((final_board){0}, board, size);
    draws rest = draws_after(deck, known, deck->hole_cards + size, setting->full_size - size);
    while (next_draw(&rest, drawn)) {
        final_board final = with_cards(so_far, drawn, rest.size);
        final.suit = flush_suit(final.cards, deck->hole_cards);
        uint64_t key = key_of(&final), slot = rng_mix(key) >> (64 - SLOT_BITS);
        if (keys[slot] != key) {
            keys[slot] = key;
            found[slot] = deck->hole_cards == 2 ? points_of_two(setting->values, all, hole, &final)
                                                : points_of_one(all, own, final.cards);
        }
        uint64_t points = found[slot];
        sums[0] += points, sums[1] += points * points, histogram[setting->bin_of[points]]++;
    }
}

ALWAYS_INLINE void tally_hands(const lethe_final_strength *setting, const uint8_t *holes,
                               const uint8_t *boards, int size, size_t count, uint64_t *sums,
                               uint32_t *histograms) {
    for (size_t i = 0; i < count; i++)
        tally_hand(setting, holes + i * setting->deck->hole_cards, boards + i * size, size,
                   sums + 2 * i, histograms + i * setting->bins);
}

TARGET_AVX2 static void tally_hands_avx2(const lethe_final_strength *setting, const uint8_t *holes,
                                         const uint8_t *boards, int size, size_t count,
                                         uint64_t *sums, uint32_t *histograms) {
    tally_hands(setting, holes, boards, size, count, sums, histograms);
}

void lethe_final_points(const lethe_final_strength *setting, const uint8_t *holes,
                        const uint8_t *boards, int size, size_t count, uint64_t *sums,
                        uint32_t *histograms, bool avx2) {
    memset(sums, 0, count * 2 * sizeof *sums);
    memset(histograms, 0, count * setting->bins * sizeof *histograms);
    if (avx2)
        tally_hands_avx2(setting, holes, boards, size, count, sums, histograms);
    else
        tally_hands(setting, holes, boards, size, count, sums, histograms);
}
