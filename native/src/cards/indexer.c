/* Each suit has a shape, which is how many of its cards lie in each group, and a pattern, which
 * numbers the ways to pick ranks for that shape. Suits are sorted by both. Their shapes together
 * are a layout, which owns a range of indices. Inside it, suits of one shape are a multiset. */
#include "cards/canonical.h"
#include "cards/cardset.h"
#include "simd.h"
#include <stdlib.h>
#include <string.h>

enum { COUNT_BITS = 3, SHAPE_BITS = 16, MAX_LAYOUTS = 1024 };
enum { ORDERS = 24 }; /* of four suits */

typedef struct {
    uint64_t shapes; /* SHAPE_BITS for each suit, the largest shape highest */
    uint64_t first_index;
    uint32_t patterns[LETHE_SUITS];
    /* By suit: how many later suits have its shape, and what one step of `rising` adds to
     * ORDERS times the index. */
    uint8_t alike[LETHE_SUITS];
    uint64_t step[LETHE_SUITS];
} layout;

struct lethe_indexer {
    int ranks, suits, groups, cards;
    uint8_t group_size[LETHE_MAX_GROUPS];
    uint16_t choose[LETHE_RANKS + 1][LETHE_MAX_DEAL + 1];
    uint16_t pattern_of[1 << LETHE_RANKS]; /* by a suit's ranks, where there is one group */
    uint8_t shape_of[1 << LETHE_RANKS];    /* likewise */
    uint64_t size;
    int layouts;
    layout layout[MAX_LAYOUTS]; /* by rising shapes */
};

static uint64_t choose(uint64_t n, int k) {
    uint64_t ways = 1;
    for (int i = 0; i < k; i++)
        ways = i ? ways * (n - i) / (i + 1) : n;
    return ways;
}

static int count_in(unsigned shape, int group) {
    return shape >> (COUNT_BITS * group) & ((1 << COUNT_BITS) - 1);
}

static unsigned shape_of(const layout *layout, int suit) {
    return layout->shapes >> (SHAPE_BITS * (LETHE_SUITS - 1 - suit)) & ((1 << SHAPE_BITS) - 1);
}

/* How many suits, from this one on, have its shape. */
static int run_length(const lethe_indexer *indexer, const layout *layout, int suit) {
    int end = suit + 1;
    while (end < indexer->suits && shape_of(layout, end) == shape_of(layout, suit))
        end++;
    return end - suit;
}

static uint64_t multisets(uint64_t kinds, int size) {
    return choose(kinds + size - 1, size);
}

/* The patterns of a shape, or 0 if it takes more cards from a group than `left` has. */
static uint32_t count_patterns(const lethe_indexer *indexer, unsigned shape, unsigned left) {
    uint32_t patterns = 1;
    for (int group = 0, ranks = indexer->ranks; group < indexer->groups; group++) {
        int count = count_in(shape, group);
        if (count > count_in(left, group) || count > ranks)
            return 0;
        patterns *= indexer->choose[ranks][count];
        ranks -= count;
    }
    return patterns;
}

static void add_layouts(lethe_indexer *indexer, layout start, int suit, unsigned left) {
    if (suit == indexer->suits || suit == LETHE_SUITS) {
        uint64_t size = 1;
        for (int s = 0, run; s < indexer->suits; s += run) {
            run = run_length(indexer, &start, s);
            for (int alike = 0, orders = 1; alike < run; alike++, orders *= alike + 1) {
                start.alike[s + run - 1 - alike] = alike;
                start.step[s + run - 1 - alike] = size * (ORDERS / orders);
            }
            size *= multisets(start.patterns[s], run);
        }
        start.first_index = indexer->size;
        indexer->layout[indexer->layouts++] = start;
        indexer->size += size;
        return;
    }
    unsigned smallest = suit == indexer->suits - 1 ? left : 0;
    unsigned largest = suit ? shape_of(&start, suit - 1) : left;
    for (unsigned shape = smallest; shape <= largest && shape <= left; shape++) {
        layout next = start;
        next.shapes |= (uint64_t)shape << (SHAPE_BITS * (LETHE_SUITS - 1 - suit));
        next.patterns[suit] = count_patterns(indexer, shape, left);
        if (next.patterns[suit])
            add_layouts(indexer, next, suit + 1, left - shape);
    }
}

/* Patterns count ranks from the top, so a set's lowest rank is its last. */
static void describe_sets(lethe_indexer *indexer) {
    for (unsigned ranks = 1; ranks < 1 << LETHE_RANKS; ranks++) {
        unsigned higher = ranks & (ranks - 1), count = indexer->shape_of[higher] + 1;
        int place = LETHE_RANKS - 1 - __builtin_ctz(ranks);
        indexer->shape_of[ranks] = count;
        if (count <= LETHE_MAX_DEAL)
            indexer->pattern_of[ranks] =
                indexer->pattern_of[higher] + indexer->choose[place][count];
    }
}

lethe_indexer *lethe_indexer_new(int ranks, int suits, int groups, const uint8_t *group_sizes) {
    lethe_indexer *indexer = calloc(1, sizeof *indexer);
    if (!indexer)
        return NULL;
    indexer->ranks = ranks, indexer->suits = suits, indexer->groups = groups;
    unsigned whole_deal = 0;
    for (int group = 0; group < groups; group++) {
        indexer->cards += indexer->group_size[group] = group_sizes[group];
        whole_deal |= group_sizes[group] << (COUNT_BITS * group);
    }
    for (int n = 0; n <= LETHE_RANKS; n++)
        for (int k = 0; k <= n && k <= LETHE_MAX_DEAL; k++)
            indexer->choose[n][k] = choose(n, k);
    add_layouts(indexer, (layout){0}, 0, whole_deal);
    if (groups == 1)
        describe_sets(indexer);
    return indexer;
}

void lethe_indexer_free(lethe_indexer *indexer) {
    free(indexer);
}

uint64_t lethe_indexer_size(const lethe_indexer *indexer) {
    return indexer->size;
}

bool lethe_deals_possible(const uint8_t *deals, size_t count, int size, int ranks, int suits) {
    for (size_t deal = 0; deal < count; deal++) {
        uint64_t seen = 0;
        for (int i = 0; i < size; i++) {
            int from_top = LETHE_DECK - 1 - *deals++;
            if (from_top < 0 || from_top >> 2 >= ranks || (from_top & 3) >= suits ||
                seen >> from_top & 1)
                return false;
            seen |= (uint64_t)1 << from_top;
        }
    }
    return true;
}

static int count_ranks(unsigned ranks) {
    int count = 0;
    for (; ranks; ranks &= ranks - 1)
        count++;
    return count;
}

/* shape << 32 | pattern, for a suit that holds these ranks in each group. */
static uint64_t describe_suit(const lethe_indexer *indexer, const uint16_t *held) {
    uint64_t shape = 0, pattern = 0, radix = 1;
    unsigned used = 0;
    for (int group = 0, unused = indexer->ranks; group < indexer->groups; group++) {
        int count = 0;
        for (unsigned ranks = held[group]; ranks; ranks &= ranks - 1) {
            int rank = __builtin_ctz(ranks);
            int place = rank - count_ranks(used & ((1u << rank) - 1));
            pattern += radix * indexer->choose[place][++count];
        }
        shape |= count << (COUNT_BITS * group);
        radix *= indexer->choose[unused][count];
        used |= held[group];
        unused -= count;
    }
    return shape << 32 | pattern;
}

static void order_pair(uint64_t *keys, int a, int b) {
    uint64_t x = keys[a], y = keys[b];
    keys[a] = x > y ? x : y;
    keys[b] = x > y ? y : x;
}

static const layout *layout_with(const lethe_indexer *indexer, uint64_t shapes) {
    const layout *found = indexer->layout;
    for (int left = indexer->layouts; left > 1; left -= left / 2)
        found += left / 2 & -(found[left / 2].shapes <= shapes);
    return found;
}

/* `multisets(kinds, alike + 1)` times (alike + 1)!, with no branch and no division. */
static inline uint64_t rising(uint64_t kinds, int alike) {
    uint64_t two = kinds * (kinds + 1), three = two * (kinds + 2);
    return (uint64_t[]){kinds, two, three, three * (kinds + 3)}[alike];
}

/* `keys` describes the suits, from the top. */
ALWAYS_INLINE uint64_t index_suits(const lethe_indexer *indexer, uint64_t *keys,
                                   unsigned *renaming) {
    /* A key ends in its suit's own name, so that suits outside the deck sort last. */
    for (int suit = 0; suit < LETHE_SUITS; suit++)
        keys[suit] = keys[suit] << 2 | (3 - suit);
    order_pair(keys, 0, 1), order_pair(keys, 2, 3), order_pair(keys, 0, 2);
    order_pair(keys, 1, 3), order_pair(keys, 1, 2);
    uint64_t shapes = 0, index = 0;
    unsigned names = 0;
    for (int suit = 0; suit < LETHE_SUITS; suit++) {
        names |= (3 - suit) << (2 * (keys[suit] & 3));
        keys[suit] >>= 2;
        shapes = shapes << SHAPE_BITS | keys[suit] >> 32;
    }
    *renaming = names;

    const layout *layout = layout_with(indexer, shapes);
    for (int suit = 0; suit < LETHE_SUITS; suit++)
        index += layout->step[suit] * rising((uint32_t)keys[suit], layout->alike[suit]);
    return layout->first_index + index / ORDERS;
}

uint64_t index_set(const lethe_indexer *indexer, uint64_t cards, unsigned *renaming) {
    uint64_t keys[LETHE_SUITS];
    for (int suit = 0; suit < LETHE_SUITS; suit++) {
        uint32_t ranks = suit_ranks(cards, 3 - suit);
        keys[suit] = (uint64_t)indexer->shape_of[ranks] << 32 | indexer->pattern_of[ranks];
    }
    return index_suits(indexer, keys, renaming);
}

uint64_t index_deal(const lethe_indexer *indexer, const uint8_t *deal, unsigned *renaming) {
    /* Counted from the top, a short deck's suits and ranks start at 0. */
    uint16_t held[LETHE_SUITS][LETHE_MAX_GROUPS] = {0};
    for (int group = 0; group < indexer->groups; group++)
        for (int i = 0; i < indexer->group_size[group]; i++) {
            int from_top = LETHE_DECK - 1 - *deal++;
            held[from_top & 3][group] |= 1 << (from_top >> 2);
        }
    uint64_t keys[LETHE_SUITS];
    for (int suit = 0; suit < LETHE_SUITS; suit++)
        keys[suit] = describe_suit(indexer, held[suit]);
    return index_suits(indexer, keys, renaming);
}

void lethe_index(const lethe_indexer *indexer, const uint8_t *deals, size_t count,
                 uint64_t *indices) {
    unsigned renaming;
    for (size_t i = 0; i < count; i++)
        indices[i] = index_deal(indexer, deals + i * indexer->cards, &renaming);
}

/* Takes the largest member out of the multiset with this number. */
static uint32_t take_largest(uint64_t *multiset, int size, uint32_t kinds) {
    uint32_t largest = 0;
    for (uint32_t left = kinds; left > 1; left -= left / 2)
        if (multisets(largest + left / 2, size) <= *multiset)
            largest += left / 2;
    *multiset -= multisets(largest, size);
    return largest;
}

/* Writes one suit's cards, each at its group's cursor. */
static void deal_suit(const lethe_indexer *indexer, int suit, unsigned shape, uint32_t pattern,
                      uint8_t **cursor) {
    uint8_t unused[LETHE_RANKS];
    int left = indexer->ranks;
    for (int rank = 0; rank < left; rank++)
        unused[rank] = rank;
    for (int group = 0; group < indexer->groups; group++) {
        int count = count_in(shape, group);
        uint32_t ways = indexer->choose[left][count], subset = pattern % ways;
        pattern /= ways;
        for (int place = left - 1; count; place--) {
            if (indexer->choose[place][count] > subset)
                continue;
            subset -= indexer->choose[place][count--];
            *cursor[group]++ = LETHE_DECK - 1 - (4 * unused[place] + suit);
            memmove(unused + place, unused + place + 1, --left - place);
        }
    }
}

/* Writes the canonical deal, and returns how many deals it stands for. */
static int unindex_deal(const lethe_indexer *indexer, uint64_t index, uint8_t *deal) {
    const layout *layout = indexer->layout + indexer->layouts - 1;
    while (layout->first_index > index)
        layout--;
    index -= layout->first_index;
    uint8_t *cursor[LETHE_MAX_GROUPS];
    for (int group = 0; group < indexer->groups; deal += indexer->group_size[group++])
        cursor[group] = deal;

    int weight = 1;
    for (int suit = 0, run; suit < indexer->suits; suit += run) {
        run = run_length(indexer, layout, suit);
        uint64_t ways = multisets(layout->patterns[suit], run), multiset = index % ways;
        index /= ways;
        uint32_t previous = UINT32_MAX;
        for (int i = 0, alike = 0; i < run; i++) {
            uint32_t pattern = take_largest(&multiset, run - i, layout->patterns[suit]);
            deal_suit(indexer, suit + i, shape_of(layout, suit), pattern, cursor);
            alike = pattern == previous ? alike + 1 : 1;
            weight = weight * (suit + i + 1) / alike; /* a multinomial, one factor at a time */
            previous = pattern;
        }
    }
    return weight;
}

void lethe_unindex(const lethe_indexer *indexer, const uint64_t *indices, size_t count,
                   uint8_t *deals, uint8_t *weights) {
    for (size_t i = 0; i < count; i++)
        weights[i] = unindex_deal(indexer, indices[i], deals + i * indexer->cards);
}
