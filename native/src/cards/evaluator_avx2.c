/* The evaluator without tables or branches: one hand in each 16-bit lane. */
#include "cards/evaluator_avx2.h"
#include "evaluator.h"
#include "simd.h"

#if HAS_AVX2_PATH
#include <immintrin.h>

enum { LANES = 16, MAX_CARDS = 7, LOAD_BYTES = 16 };

/* Comparing two of these gives -1 in the lanes where the comparison holds, and 0 elsewhere. */
typedef int16_t lanes __attribute__((vector_size(32)));

#define LANEWISE TARGET_AVX2 ALWAYS_INLINE

LANEWISE lanes pick(lanes where, lanes yes, lanes no) {
    return (where & yes) | (~where & no);
}

LANEWISE lanes larger(lanes a, lanes b) {
    return (lanes)_mm256_max_epi16((__m256i)a, (__m256i)b);
}

LANEWISE lanes without_lowest(lanes ranks) {
    return ranks & (ranks - 1);
}

LANEWISE lanes highest(lanes ranks) {
    for (int shift = 1; shift <= 8; shift *= 2)
        ranks |= ranks >> shift;
    return ranks ^ ranks >> 1;
}

LANEWISE lanes straights(lanes ranks) {
    lanes with_low_ace = ranks << 1 | ranks >> (LETHE_RANKS - 1);
    lanes twos = with_low_ace & with_low_ace >> 1;
    return twos & twos >> 2 & with_low_ace >> 4;
}

/* 1 << exponent, for exponents below 16 that fill both bytes of their lanes. */
LANEWISE lanes power_of_two(lanes exponent) {
    const __m256i powers = _mm256_setr_epi64x(0x8040201008040201, 0, 0x8040201008040201, 0);
    __m256i by_byte = _mm256_sub_epi8((__m256i)exponent, _mm256_set1_epi16(8 << 8));
    return (lanes)_mm256_shuffle_epi8(powers, by_byte);
}

/* Transposes sixteen hands, so that column[i] has card i of each hand in both bytes of its lane. */
LANEWISE void load_columns(const uint8_t *cards, int size, lanes column[MAX_CARDS + 1]) {
    const lanes first_hand = {0, 0x101, 0x202, 0x303, 0x404, 0x505, 0x606, 0x707,
                              0, 0x101, 0x202, 0x303, 0x404, 0x505, 0x606, 0x707};
    const __m256i interleave = (__m256i)(first_hand + (int16_t)(size << 8));
    __m256i two[4];
    for (int i = 0; i < 4; i++) {
        const uint8_t *low = cards + 2 * i * size, *high = low + LANES / 2 * size;
        __m256i loaded = _mm256_loadu2_m128i((const void *)high, (const void *)low);
        two[i] = _mm256_shuffle_epi8(loaded, interleave);
    }
    __m256i four[4] = {_mm256_unpacklo_epi16(two[0], two[1]), _mm256_unpacklo_epi16(two[2], two[3]),
                       _mm256_unpackhi_epi16(two[0], two[1]),
                       _mm256_unpackhi_epi16(two[2], two[3])};
    __m256i eight[4] = {
        _mm256_unpacklo_epi32(four[0], four[1]), _mm256_unpackhi_epi32(four[0], four[1]),
        _mm256_unpacklo_epi32(four[2], four[3]), _mm256_unpackhi_epi32(four[2], four[3])};
    for (int i = 0; i < 4; i++) {
        column[2 * i] = (lanes)_mm256_unpacklo_epi8(eight[i], eight[i]);
        column[2 * i + 1] = (lanes)_mm256_unpackhi_epi8(eight[i], eight[i]);
    }
}

LANEWISE bool all_possible(const lanes *column, int size) {
    lanes bad = {0};
    for (int i = 0; i < size; i++) {
        bad |= (column[i] & 0xff) >= LETHE_DECK;
        for (int j = 0; j < i; j++)
            bad |= column[i] == column[j];
    }
    return _mm256_testz_si256((__m256i)bad, (__m256i)bad);
}

typedef struct {
    lanes once, twice, thrice, quads; /* the ranks that are held at least so often */
    lanes flush, flush_cards;         /* the ranks in a suit of five cards or more, and how many */
} holdings;

LANEWISE holdings count_cards(const lanes *column, int size) {
    holdings held = {0};
    lanes rank[MAX_CARDS], suit[MAX_CARDS];
    lanes tally = held.once + 0x3333; /* four bits a suit; the top one is set from five cards up */
    for (int i = 0; i < size; i++) {
        rank[i] = power_of_two(column[i] >> 2 & 0x0f0f);
        suit[i] = power_of_two((column[i] & 0x0303) << 2);
        tally = (lanes)_mm256_add_epi16((__m256i)tally, (__m256i)suit[i]);
        held.quads |= held.thrice & rank[i];
        held.thrice |= held.twice & rank[i];
        held.twice |= held.once & rank[i];
        held.once |= rank[i];
    }
    lanes long_suit = tally >> 3 & 0x1111;
    for (int i = 0; i < size; i++) {
        lanes in_flush = suit[i] == long_suit;
        held.flush |= in_flush & rank[i];
        held.flush_cards -= in_flush;
    }
    return held;
}

LANEWISE void store_values(uint32_t *values, lanes category, lanes major, lanes minor) {
    __m256i low = _mm256_slli_epi16((__m256i)major, LETHE_RANKS) | (__m256i)minor;
    __m256i high = (__m256i)(category << (LETHE_CATEGORY_SHIFT - 16) | major >> (16 - LETHE_RANKS));
    __m256i a = _mm256_unpacklo_epi16(low, high), b = _mm256_unpackhi_epi16(low, high);
    _mm256_storeu_si256((void *)values, _mm256_permute2x128_si256(a, b, 0x20));
    _mm256_storeu_si256((void *)(values + LANES / 2), _mm256_permute2x128_si256(a, b, 0x31));
}

/* Seven cards that make a straight or a flush cannot also make a full house or quads. */
LANEWISE void value_holdings(holdings held, int size, uint32_t *values) {
    lanes flush = held.flush > 0, ranks = pick(flush, held.flush, held.once);
    lanes runs = straights(ranks), straight = runs > 0;
    lanes quads = held.quads > 0, trips = held.thrice > 0;
    lanes upper_pairs = without_lowest(held.twice), upper_trips = without_lowest(held.thrice);
    lanes two_pair = upper_pairs > 0, full_house = trips & two_pair & ~quads;

    lanes major = pick(without_lowest(upper_pairs) > 0, upper_pairs, held.twice);
    major = pick(trips, pick(upper_trips > 0, upper_trips, held.thrice), major);
    major = pick(quads, held.quads, major) & ~(flush | straight);

    /* The minor is either the best one of the remaining ranks, or all but the spare ones. */
    lanes minor = pick(straight, runs, pick(full_house, held.twice, ranks) ^ major);
    lanes best_one = highest(minor);
    for (int16_t kept = 5; kept < size; kept++)
        minor &= minor + (~flush | (held.flush_cards > kept));
    minor = pick(straight | quads | (two_pair & ~flush), best_one, minor);

    lanes category = larger((held.twice > 0) & LETHE_PAIR, two_pair & LETHE_TWO_PAIR);
    category = larger(category, larger(trips & LETHE_TRIPS, straight & LETHE_STRAIGHT));
    category = larger(category, larger(flush & LETHE_FLUSH, full_house & LETHE_FULL_HOUSE));
    category = larger(category, quads & LETHE_QUADS);
    category = larger(category, straight & flush & LETHE_STRAIGHT_FLUSH);
    store_values(values, category, major, minor);
}

LANEWISE size_t evaluate_groups(const uint8_t *cards, size_t count, int size, uint32_t *values) {
    size_t done = 0;
    for (; (done + LANES) * size + LOAD_BYTES <= count * size; done += LANES) {
        lanes column[MAX_CARDS + 1];
        load_columns(cards + done * size, size, column);
        if (!all_possible(column, size))
            break;
        value_holdings(count_cards(column, size), size, values + done);
    }
    return done;
}

TARGET_AVX2 size_t evaluate_avx2(const uint8_t *cards, size_t count, int size, uint32_t *values) {
    /* A constant size lets the compiler unroll the usual case. */
    return size == MAX_CARDS ? evaluate_groups(cards, count, MAX_CARDS, values)
                             : evaluate_groups(cards, count, size, values);
}

#else

size_t evaluate_avx2(const uint8_t *cards, size_t count, int size, uint32_t *values) {
    (void)cards, (void)count, (void)size, (void)values;
    return 0;
}

#endif
