/* The variants of CFR that deal a board and many hands: split, public and full width. */
#include "cfr/board_pass.h"

/* Split sampling adds to the average in one of so many iterations. The strategy changes little
 * between them, and the time saved is worth more. */
enum { AVERAGING_PERIOD = 4 };

static int full_board(const lethe_cfr *cfr) {
    return cfr->bucketing->round[cfr->bucketing->rounds - 1].board_size;
}

static int group_of(hand_classes *held, size_t row) {
    int group = held->groups - 1; /* Hands of like strength often share a bucket. */
    while (group >= 0 && held->row[group] != row)
        group--;
    if (group < 0)
        held->row[group = held->groups++] = row;
    return group;
}

/* The class of this strength, group and future, which is added if there is none. */
static int class_of(hand_classes *held, uint32_t strength, int group, int next, bool merges) {
    for (int i = held->count - 1; merges && i >= 0 && held->strengths[i] == strength; i--)
        if (held->group[i] == group && held->next[i] == next)
            return i;
    int i = held->count++;
    held->strengths[i] = strength, held->group[i] = group, held->next[i] = next, held->hands[i] = 0;
    return i;
}

static void gather_classes(board_pass *pass, int position, const uint8_t *board,
                           const hand_list *hands) {
    const lethe_bucketing *bucketing = pass->cfr->bucketing;
    uint32_t buckets[LETHE_BUCKET_ROUNDS][LETHE_MAX_HANDS];
    uint16_t classes[LETHE_MAX_HANDS] = {0};
    for (int round = 0; round < bucketing->rounds; round++) {
        if (round)
            memcpy(buckets[round], buckets[round - 1], hands->count * sizeof(uint32_t));
        lethe_bucket_round(bucketing, round, board, hands->hands, hands->count, buckets[round]);
    }
    for (int round = bucketing->rounds - 1; round >= 0; round--) {
        hand_classes *held = &pass->held[round][position];
        held->count = held->groups = 0;
        for (int i = 0; i < hands->count; i++) {
            int group = group_of(held, buckets[round][i] * pass->cfr->width[round]);
            classes[i] = class_of(held, hands->strengths[i], group, classes[i], !pass->overlap);
            held->hands[classes[i]]++;
        }
    }
}

static void compare_classes(hand_classes *own, const hand_classes *other) {
    for (int i = 0, weaker = 0, no_stronger = 0; i < own->count; i++) {
        while (weaker < other->count && other->strengths[weaker] < own->strengths[i])
            weaker++;
        while (no_stronger < other->count && other->strengths[no_stronger] <= own->strengths[i])
            no_stronger++;
        own->beats[i] = weaker, own->matches[i] = no_stronger;
    }
}

static void hold(board_pass *pass, const uint8_t *board, const hand_list *first,
                 const hand_list *second) {
    gather_classes(pass, 0, board, first);
    gather_classes(pass, 1, board, second);
    for (int round = 0; round < pass->cfr->bucketing->rounds; round++)
        for (int position = 0; position < 2; position++)
            compare_classes(&pass->held[round][position], &pass->held[round][!position]);
}

static void hold_every_hand(board_pass *pass, const uint8_t *board, bool avx2) {
    const lethe_deck *deck = pass->cfr->bucketing->deck;
    list_hands(deck, card_set(board, full_board(pass->cfr)), &pass->every_hand);
    rank_hands(deck, board, full_board(pass->cfr), &pass->every_hand, avx2);
    pass->overlap = true;
    hold(pass, board, &pass->every_hand, &pass->every_hand);
}

/* Hands that no opposing hand comes between or ties with fare alike: give them one strength. */
static void level_runs(hand_list *own, const hand_list *other) {
    for (int i = 1, next = 0; i < own->count; i++) {
        while (next < other->count && other->strengths[next] < own->strengths[i - 1])
            next++;
        if (next == other->count || other->strengths[next] > own->strengths[i])
            own->strengths[i] = own->strengths[i - 1];
    }
}

/* `cards` is a shuffled deck: the board, and then a half of the rest for each position. */
static void hold_halves(board_pass *pass, const uint8_t *cards, bool avx2) {
    const lethe_deck *deck = pass->cfr->bucketing->deck;
    int size = full_board(pass->cfr), half = (deck->size - size) / 2;
    hand_list halves[2];
    for (int position = 0; position < 2; position++) {
        list_hands(deck, ~card_set(cards + size + position * half, half), &halves[position]);
        rank_hands(deck, cards, size, &halves[position], avx2);
    }
    level_runs(&halves[0], &halves[1]);
    level_runs(&halves[1], &halves[0]);
    hold(pass, cards, &halves[0], &halves[1]);
}

static bool sample_boards(const lethe_cfr *cfr, const lethe_blocks *blocks, uint64_t first,
                          uint64_t count, bool split, bool avx2) {
    board_pass *pass = new_pass(cfr, blocks, avx2);
    if (!pass)
        return false;
    pass->current = cfr->regrets;
    for (uint64_t number = first; number < first + count; number++) {
        iteration now;
        uint8_t cards[LETHE_DECK];
        int dealt = split ? cfr->bucketing->deck->size : full_board(cfr);
        begin_iteration(cfr, number, &now, cards, dealt);
        (split ? hold_halves : hold_every_hand)(pass, cards, avx2);
        pass->dither = now.dither, pass->averages = !split || number % AVERAGING_PERIOD == 0;
        for (int position = 0; position < 2; position++)
            run_pass(pass, position, now.weight);
    }
    free_pass(pass);
    return true;
}

bool lethe_split_sampling(const lethe_cfr *cfr, const lethe_blocks *blocks, uint64_t first,
                          uint64_t count, bool avx2) {
    return sample_boards(cfr, blocks, first, count, true, avx2);
}

bool lethe_public_sampling(const lethe_cfr *cfr, const lethe_blocks *blocks, uint64_t first,
                           uint64_t count, bool avx2) {
    return sample_boards(cfr, blocks, first, count, false, avx2);
}

bool lethe_full_width(const lethe_cfr *cfr, const lethe_blocks *blocks, float *const *current,
                      int position, const uint8_t *boards, const uint8_t *weights, size_t count,
                      bool avx2) {
    board_pass *pass = new_pass(cfr, blocks, avx2);
    if (!pass)
        return false;
    pass->current = current, pass->averages = true;
    for (size_t b = 0; b < count; b++) {
        hold_every_hand(pass, boards + b * full_board(cfr), avx2);
        run_pass(pass, position, weights[b]);
    }
    free_pass(pass);
    return true;
}
