#include "cfr/iteration.h"
#include "cards/boards.h"
#include "rng.h"
#include <float.h>

void begin_iteration(const lethe_cfr *cfr, uint64_t number, iteration *now, uint8_t *cards,
                     int count) {
    now->rng = rng_stream(cfr->seed, number);
    now->weight = cfr->linear ? (float)(number + 1) : 1;
    now->dither = (rng_unit(&now->rng) - 0.5f) * FLT_EPSILON;
    uint8_t left[LETHE_DECK];
    memcpy(left, cfr->bucketing->deck->cards, sizeof left);
    for (int i = 0, size = cfr->bucketing->deck->size; i < count; i++) {
        uint32_t pick = rng_below(&now->rng, size--);
        cards[i] = left[pick];
        left[pick] = left[size];
    }
}

static void deal(const lethe_cfr *cfr, uint64_t number, iteration *now, batch_deal *dealt) {
    const lethe_deck *deck = cfr->bucketing->deck;
    int size = cfr->bucketing->round[cfr->bucketing->rounds - 1].board_size;
    uint8_t cards[LETHE_MAX_DEAL + 4] = {0};
    begin_iteration(cfr, number, now, cards, size + 2 * deck->hole_cards);
    memcpy(dealt->board, cards, sizeof dealt->board);
    uint32_t values[2];
    for (int position = 0; position < 2; position++) {
        int hand = hand_number(deck, cards + size + position * deck->hole_cards);
        dealt->hands[position] = hand;
        values[position] = lethe_evaluate_set(card_set(cards, size) | deck->hand_set[hand]);
    }
    now->winner = (values[0] > values[1]) - (values[0] < values[1]);
}

int deal_iterations(const lethe_cfr *cfr, uint64_t first, uint64_t wanted, iteration *batch) {
    int count = wanted < BATCH ? (int)wanted : BATCH, rounds = cfr->bucketing->rounds;
    batch_deal deals[BATCH];
    for (int i = 0; i < count; i++)
        deal(cfr, first + i, &batch[i], &deals[i]);
    bucket_batch(cfr->bucketing, rounds, 2, deals, count);
    for (int i = 0; i < count; i++)
        for (int round = 0; round < rounds; round++)
            for (int position = 0; position < 2; position++) {
                size_t row = deals[i].buckets[round][position] * cfr->width[round];
                batch[i].regrets[round][position] = cfr->regrets[round] + row;
                batch[i].average[round][position] = cfr->average[round] + row;
            }
    return count;
}
