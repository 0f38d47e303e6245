#include "evaluator.h"
#include "cards/cardset.h"
#include "evaluator/groups.h"
#include "simd.h"

static inline uint32_t value_of(lethe_category category, uint32_t major, uint32_t minor) {
    return (uint32_t)category << LETHE_CATEGORY_SHIFT | major << LETHE_RANKS | minor;
}

static inline uint32_t highest(uint32_t ranks, int count) {
    uint32_t rest = ranks;
    for (; count && rest; count--)
        rest ^= 0x80000000u >> __builtin_clz(rest);
    return ranks ^ rest;
}

/* One bit for each run of five ranks, the wheel lowest. */
static inline uint32_t straights(uint32_t ranks) {
    uint32_t with_low_ace = ranks << 1 | ranks >> (LETHE_RANKS - 1);
    uint32_t twos = with_low_ace & with_low_ace >> 1;
    return twos & twos >> 2 & with_low_ace >> 4;
}

/* The best flush or straight flush, or 0. */
static inline uint32_t flush_value(uint64_t cards) {
    /* Adding 11 to a suit's count carries into its fifth bit from five cards up. */
    uint64_t long_suits = (suit_counts(cards) + 0x000b000b000b000bu) & 0x0010001000100010u;
    uint32_t best = 0;
    for (; long_suits; long_suits &= long_suits - 1) {
        uint32_t ranks = suit_ranks(cards, __builtin_ctzll(long_suits) / 16);
        uint32_t runs = straights(ranks);
        uint32_t value = runs ? value_of(LETHE_STRAIGHT_FLUSH, 0, highest(runs, 1))
                              : value_of(LETHE_FLUSH, 0, highest(ranks, 5));
        best = value > best ? value : best;
    }
    return best;
}

/* The best hand when suits are ignored. */
static inline uint32_t rank_value(uint64_t cards) {
    uint32_t c = suit_ranks(cards, 0), d = suit_ranks(cards, 1);
    uint32_t h = suit_ranks(cards, 2), s = suit_ranks(cards, 3);
    /* The ranks that are held at least once, twice, three times and four times. */
    uint32_t once = c | d | h | s;
    uint32_t twice = (c & d) | (h & s) | ((c | d) & (h | s));
    uint32_t thrice = (c & d & (h | s)) | (h & s & (c | d));
    uint32_t quads = highest(c & d & h & s, 1), trips = highest(thrice, 1);

    if (quads)
        return value_of(LETHE_QUADS, quads, highest(once ^ quads, 1));
    if (trips && twice != trips)
        return value_of(LETHE_FULL_HOUSE, trips, highest(twice ^ trips, 1));
    if (straights(once))
        return value_of(LETHE_STRAIGHT, 0, highest(straights(once), 1));
    if (trips)
        return value_of(LETHE_TRIPS, trips, highest(once ^ trips, 2));
    if (twice & (twice - 1))
        return value_of(LETHE_TWO_PAIR, highest(twice, 2), highest(once ^ highest(twice, 2), 1));
    if (twice)
        return value_of(LETHE_PAIR, twice, highest(once ^ twice, 3));
    return value_of(LETHE_HIGH_CARD, 0, highest(once, 5));
}

uint32_t lethe_evaluate_set(uint64_t cards) {
    uint32_t flush = flush_value(cards), other = rank_value(cards);
    return flush > other ? flush : other;
}

/* Each kernel takes up where a wider one left off. */
static size_t evaluate_in_groups(const uint8_t *cards, size_t count, int size, uint32_t *values,
                                 bool avx2) {
    size_t done = 0;
#if HAS_AVX2_PATH
    if (avx2 && __builtin_cpu_supports("avx512bw"))
        done = evaluate_avx512(cards, count, size, values);
    if (avx2)
        done += evaluate_avx2(cards + done * size, count - done, size, values + done);
#endif
    (void)avx2;
    return done + evaluate_portable(cards + done * size, count - done, size, values + done);
}

size_t lethe_evaluate(const uint8_t *cards, size_t count, int size, uint32_t *values, bool avx2) {
    size_t hand = evaluate_in_groups(cards, count, size, values, avx2);
    for (; hand < count; hand++) {
        uint64_t set = 0;
        for (int i = 0; i < size; i++) {
            int card = cards[hand * size + i];
            if (card >= LETHE_DECK || set & card_bit(card))
                return hand;
            set |= card_bit(card);
        }
        values[hand] = lethe_evaluate_set(set);
    }
    return count;
}
