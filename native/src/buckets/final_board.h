/* One hand's points on a complete board.
 *
 * Suits matter only to flushes, and a board allows a flush in one suit at most. So opposing hands
 * are counted by their two ranks, and only those that make a flush are looked at one by one. */
#pragma once
#include "cards/boards.h"
#include "final_strength.h"
#include "lanes.h"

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
            counts.of_rank[half] -= BELOW(0, bit & (int32_t)suit_ranks(cards, suit));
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
            taken[half] += count & BELOW(other, (int32_t)own);
            taken[half] += count & BELOW(other, (int32_t)own + 1);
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

static inline int points_of_one(uint64_t deck, uint64_t hole, uint64_t board) {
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

ALWAYS_INLINE final_board completed(const lethe_deck *deck, final_board board, const uint8_t *cards,
                                    int count) {
    board = with_cards(board, cards, count);
    board.suit = flush_suit(board.cards, deck->hole_cards);
    return board;
}

/* `all` is the set of the deck's cards. */
ALWAYS_INLINE int points_of(const lethe_final_strength *setting, uint64_t all, const uint8_t *hole,
                            const final_board *board) {
    return setting->deck->hole_cards == 2 ? points_of_two(setting->values, all, hole, board)
                                          : points_of_one(all, card_bit(*hole), board->cards);
}
