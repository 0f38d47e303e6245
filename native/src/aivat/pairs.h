/* Drawing both players' hands from their ranges, and the cards to come. */
#pragma once
#include "cards/boards.h"

enum { GUIDE_BITS = 10 };

/* The hands of a range that have any weight. */
typedef struct {
    int count;
    double total;
    uint16_t hands[LETHE_MAX_HANDS];
    float weights[LETHE_MAX_HANDS];
    uint32_t last[LETHE_MAX_HANDS];  /* the largest of the 32-bit draws that pick each */
    uint16_t guide[1 << GUIDE_BITS]; /* where the search starts, by a draw's first bits */
} urn;

/* `range` and `met`, the opposing weight that each hand can meet, are by hand number. */
void fill_urn(urn *own, const hand_list *live, const float *range, const float *met);

typedef struct {
    uint16_t hands[2];
    float weight;
    float won; /* by position 0 at the showdown: 1, 0 or -1 */
} pair;

static inline pair weighed(pair both, float factor) {
    both.weight *= factor;
    return both;
}

typedef struct {
    const lethe_deck *deck;
    int full_size; /* of the board */
    bool avx2;
    uint64_t rng;
    urn urns[2];
    const uint32_t *strengths; /* by hand number, once the board is complete, and until then NULL */
} pair_source;

/* Each lists up to `wanted` pairs that share no card with each other or the board, and returns how
 * many. A sum over them by weight is an unbiased estimate of that over all such pairs. */
int draw_pairs(pair_source *source, uint64_t board, int wanted, pair *pairs);
/* This one also completes the board for each, and fills in `won`. */
int draw_showdowns(pair_source *source, const uint8_t *board, int size, int wanted, pair *pairs);

/* Draws cards that are not in the set. */
void draw_cards(pair_source *source, uint64_t dealt, int count, uint8_t *cards);

static inline uint64_t cards_of(const lethe_deck *deck, const pair *both) {
    return deck->hand_set[both->hands[0]] | deck->hand_set[both->hands[1]];
}

/* The weight of some pairs, and `won` summed by weight. */
typedef struct {
    double weight, won;
} tally;

static inline tally tally_of(const pair *pairs, int count) {
    enum { SUMS = 4 }; /* Several, so that additions need not wait for each other. */
    float weight[SUMS] = {0}, won[SUMS] = {0};
    int i = 0;
    for (; i + SUMS <= count; i += SUMS)
        for (int k = 0; k < SUMS; k++)
            weight[k] += pairs[i + k].weight, won[k] += pairs[i + k].weight * pairs[i + k].won;
    for (; i < count; i++)
        weight[0] += pairs[i].weight, won[0] += pairs[i].weight * pairs[i].won;
    return (tally){weight[0] + weight[1] + weight[2] + weight[3],
                   won[0] + won[1] + won[2] + won[3]};
}

static inline double margin_of(tally some) {
    return some.weight > 0 ? some.won / some.weight : 0;
}
