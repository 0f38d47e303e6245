/* The evaluator without tables or branches. Cards are counted with a hand in each byte of a vector,
 * and then valued with a hand in each 16-bit word.
 *
 * After vectors.h, a file that includes this defines:
 *   EVALUATE            the name of its function
 *   LOW, HIGH(bits,a,b) the items of so many bits from half of each block of a and b, interleaved
 *   load_pair           hands 2i and 2i + 1 of each block, with their cards interleaved
 *   store_quarter       the values of hands 4i to 4i + 3 of each block
 *   rank_bits           for each card, 1 << rank: its low byte, and then its high one
 * Which hands of a group go to which block is for the load and the store to agree on.
 */
#include "evaluator.h"

enum { MAX_CARDS = 7, FLUSH_CARDS = 5, CACHE_LINE = 64, READ_AHEAD = 2048 };

/* Puts card i of each hand in column[i]. */
LANEWISE void load_columns(const uint8_t *cards, int size, bytes column[MAX_CARDS + 1]) {
    bytes two[8], four[8], eight[8]; /* so many hands side by side */
    for (int i = 0; i < 8; i++)
        two[i] = load_pair(cards, size, i);
    for (int i = 0; i < 4; i++) {
        four[i] = LOW(16, two[2 * i], two[2 * i + 1]);
        four[4 + i] = HIGH(16, two[2 * i], two[2 * i + 1]);
    }
    for (int i = 0; i < 4; i++) {
        eight[i / 2 * 4 + i % 2] = LOW(32, four[2 * i], four[2 * i + 1]);
        eight[i / 2 * 4 + i % 2 + 2] = HIGH(32, four[2 * i], four[2 * i + 1]);
    }
    for (int i = 0; i < 8; i += 2) {
        column[i] = LOW(64, eight[i], eight[i + 1]);
        column[i + 1] = HIGH(64, eight[i], eight[i + 1]);
    }
}

LANEWISE bool all_possible(const bytes *column, int size) {
    bytes bad = {0}; /* in its top bit */
    for (int i = 0; i < size; i++) {
        bad |= column[i] | (column[i] + (0x80 - LETHE_DECK));
        for (int j = 0; j < i; j++)
            bad |= (bytes)(column[i] == column[j]);
    }
    typedef uint64_t longs __attribute__((vector_size(GROUP)));
    uint64_t any = 0;
    for (int i = 0; i < GROUP / 8; i++)
        any |= ((longs)bad)[i];
    return !(any & 0x8080808080808080u);
}

/* A full adder, for every bit at once. Returns the carry. */
LANEWISE bytes add_bits(bytes *sum, bytes a, bytes b) {
    bytes odd = *sum ^ a, carry = (*sum & a) | (odd & b);
    *sum = odd ^ b;
    return carry;
}

/* Sets of ranks: those that are held at least so often, and those of the likeliest suit. */
enum { ONCE, TWICE, THRICE, QUADS, SUITED, SETS };

/* For one byte of the ranks. `rank` has zeros beyond the hand's cards. */
LANEWISE void count_ranks(const bytes *rank, const bytes *is_suited, bytes *held) {
    bytes ones = rank[0], twos = add_bits(&ones, rank[1], rank[2]);
    bytes second = add_bits(&ones, rank[3], rank[4]), third = add_bits(&ones, rank[5], rank[6]);
    held[QUADS] = add_bits(&twos, second, third);
    held[TWICE] = held[QUADS] | twos;
    held[THRICE] = held[QUADS] | (twos & ones);
    held[ONCE] = held[TWICE] | ones;
    held[SUITED] = (bytes){0};
    for (int i = 0; i < MAX_CARDS; i++)
        held[SUITED] |= rank[i] & is_suited[i];
}

/* A flush has at least three of the first five cards, so each bit of its suit is their majority. */
LANEWISE bytes likeliest_suit(const bytes *column) {
    bytes ones = column[0], first = add_bits(&ones, column[1], column[2]);
    bytes second = add_bits(&ones, column[3], column[4]);
    return add_bits(&ones, first, second) & 3;
}

/* `held` is [low or high byte][set]. Returns how many cards are of the likeliest suit. */
LANEWISE bytes count_cards(const bytes *column, int size, bytes held[2][SETS]) {
    bytes suit = likeliest_suit(column), suited = {0};
    bytes rank[2][MAX_CARDS] = {0}, is_suited[MAX_CARDS] = {0};
    for (int i = 0; i < size; i++) {
        rank_bits(column[i], &rank[0][i], &rank[1][i]);
        suited -= is_suited[i] = (bytes)((column[i] & 3) == suit);
    }
    count_ranks(rank[0], is_suited, held[0]);
    count_ranks(rank[1], is_suited, held[1]);
    return suited;
}

LANEWISE words above(words x, int16_t least) {
    return (words)((signed_words)x > least);
}

LANEWISE words without_lowest(words ranks) {
    return ranks & (ranks - 1);
}

/* One bit for each run of five ranks, the wheel lowest. */
LANEWISE words straights(words ranks) {
    words with_low_ace = ranks << 1 | ranks >> (LETHE_RANKS - 1);
    words twos = with_low_ace & with_low_ace >> 1;
    return twos & twos >> 2 & with_low_ace >> 4;
}

LANEWISE void store_values(uint32_t *values, int half, words category, words major, words minor) {
    bytes low = (bytes)(major << LETHE_RANKS | minor);
    bytes high = (bytes)(category << (LETHE_CATEGORY_SHIFT - 16) | major >> (16 - LETHE_RANKS));
    store_quarter(values, 2 * half, LOW(16, low, high));
    store_quarter(values, 2 * half + 1, HIGH(16, low, high));
}

/* Seven cards that make a straight or a flush cannot also make a full house or quads. Adding a
 * comparison's -1 to a set, and keeping the bits that both have, drops its lowest rank. */
LANEWISE void value_sets(const words *held, words suited, int size, uint32_t *values, int half) {
    words flush = above(suited, FLUSH_CARDS - 1), ranks = held[ONCE] & (held[SUITED] | ~flush);
    words runs = straights(ranks), straight = above(runs, 0), of_five = flush | straight;
    words upper_pairs = without_lowest(held[TWICE]), two_pair = above(upper_pairs, 0);
    words quads = above(held[QUADS], 0), trips = above(held[THRICE], 0);

    words major = held[THRICE] | (held[TWICE] & ~trips);
    major &= major + above(without_lowest(held[THRICE] | (upper_pairs & ~trips)), 0);
    major = (held[QUADS] | (major & ~quads)) & ~of_five;

    words full_house = trips & two_pair & ~quads;
    words minor = runs | (((ranks & (held[TWICE] | ~full_house)) ^ major) & ~straight);
    for (int16_t kept = FLUSH_CARDS; kept < size; kept++)
        minor &= minor + (above(without_lowest(minor), 0) & (above(suited, kept) | ~flush));

    words paired = -(above(held[TWICE], 0) + two_pair);
    paired += trips & (2 + (two_pair & 2));
    words category = (straight & LETHE_STRAIGHT) + (flush & LETHE_FLUSH) + (straight & flush);
    category |= (paired & ~of_five) | (quads & LETHE_QUADS);
    store_values(values, half, category, major, minor);
}

LANEWISE size_t evaluate_groups(const uint8_t *cards, size_t count, int size, uint32_t *values) {
    size_t done = 0;
    for (; (done + GROUP) * size + GROUP <= count * size; done += GROUP) {
        for (int line = 0; line < GROUP * size; line += CACHE_LINE)
            __builtin_prefetch(cards + done * size + line + READ_AHEAD);
        bytes column[MAX_CARDS + 1], held[2][SETS], none = {0};
        load_columns(cards + done * size, size, column);
        if (!all_possible(column, size))
            break;
        bytes suited = count_cards(column, size, held);
        words first[SETS], second[SETS]; /* the two halves of each block's hands */
        for (int set = 0; set < SETS; set++) {
            first[set] = (words)LOW(8, held[0][set], held[1][set]);
            second[set] = (words)HIGH(8, held[0][set], held[1][set]);
        }
        value_sets(first, (words)LOW(8, suited, none), size, values + done, 0);
        value_sets(second, (words)HIGH(8, suited, none), size, values + done, 1);
    }
    return done;
}

TARGET size_t EVALUATE(const uint8_t *cards, size_t count, int size, uint32_t *values) {
    /* A constant size lets the compiler unroll the usual case. */
    return size == MAX_CARDS ? evaluate_groups(cards, count, MAX_CARDS, values)
                             : evaluate_groups(cards, count, size, values);
}
