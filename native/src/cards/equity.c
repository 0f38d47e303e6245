#include "equity.h"
#include "rng.h"
#include <math.h>
#include <string.h>

enum { BATCH_HANDS = 960, GUIDE_STEPS = 1024, MOST_TRIES = 1 << 20 };

/* Showdowns wait here, so that the evaluator gets many hands at once. */
typedef struct {
    const lethe_showdown *showdown;
    int players, size, count; /* `size` cards in a hand, and `count` showdowns so far */
    bool avx2;
    double shares, total;
    double weights[BATCH_HANDS];
    /* [showdown][player][card], with room for whole words to be copied to the last hand */
    uint8_t cards[BATCH_HANDS * LETHE_EQUITY_CARDS + 2 * sizeof(uint64_t)];
} batch;

static void open_batch(batch *b, const lethe_showdown *s, int opponents, bool avx2) {
    b->showdown = s, b->players = opponents + 1, b->avx2 = avx2;
    b->size = s->hole_cards + s->shown + s->to_come;
    b->count = 0, b->shares = b->total = 0;
}

static void settle(batch *b) {
    uint32_t values[BATCH_HANDS];
    lethe_evaluate(b->cards, (size_t)b->count * b->players, b->size, values, b->avx2);
    for (int i = 0; i < b->count; i++) {
        const uint32_t *own = values + i * b->players;
        int winners = 1, beaten = 0;
        for (int other = 1; other < b->players; other++) {
            winners += own[other] == *own;
            beaten |= own[other] > *own;
        }
        b->shares += b->weights[i] * !beaten / winners;
        b->total += b->weights[i];
    }
    b->count = 0;
}

/* A few cards, which are copied as one word. */
typedef struct {
    uint8_t cards[sizeof(uint64_t)];
} few;

/* `holes` goes by player, our own first. */
static void add_showdown(batch *b, const few *holes, const few *board, double weight) {
    uint8_t *hand = b->cards + b->count * b->players * b->size;
    for (int player = 0; player < b->players; player++, hand += b->size) {
        memcpy(hand, &holes[player], sizeof(few));
        memcpy(hand + b->showdown->hole_cards, board, sizeof(few));
    }
    b->weights[b->count++] = weight;
    if ((b->count + 1) * b->players > BATCH_HANDS)
        settle(b);
}

/* Fills in our hole cards and the board so far. Returns them all, with bit n for card n. */
static uint64_t copy_known(const lethe_showdown *s, few *hole, few *board) {
    memcpy(hole, s->known, s->hole_cards);
    memcpy(board, s->known + s->hole_cards, s->shown);
    uint64_t taken = 0;
    for (int i = 0; i < s->hole_cards + s->shown; i++)
        taken |= 1ull << s->known[i];
    return taken;
}

/* Copies a hand of the range, and adds it to `taken`. False if one of its cards was there. */
static bool take_hand(const lethe_showdown *s, int hand, few *hole, uint64_t *taken) {
    uint64_t own = 0, before = *taken;
    for (int i = 0; i < s->hole_cards && i < (int)sizeof(few); i++) {
        hole->cards[i] = s->hands[hand * s->hole_cards + i];
        own |= 1ull << hole->cards[i];
    }
    *taken |= own;
    return !(own & before);
}

/* Every way to finish a board of `size` cards, from the unseen cards that start at `first`. */
static void add_boards(batch *b, const few *holes, few *board, int size, int first, uint64_t taken,
                       double weight) {
    const lethe_showdown *s = b->showdown;
    if (size == s->shown + s->to_come) {
        add_showdown(b, holes, board, weight);
        return;
    }
    for (int i = first; i < s->unseen_count; i++) {
        board->cards[size] = s->unseen[i];
        if (!(taken >> s->unseen[i] & 1))
            add_boards(b, holes, board, size + 1, i + 1, taken, weight);
    }
}

double lethe_exact_equity(const lethe_showdown *s, bool avx2) {
    batch b;
    open_batch(&b, s, 1, avx2);
    few holes[2] = {0}, board = {0};
    uint64_t known = copy_known(s, holes, &board);
    for (int hand = 0; hand < s->hand_count; hand++) {
        uint64_t taken = known;
        double weight = s->weights[hand] - (hand ? s->weights[hand - 1] : 0);
        if (take_hand(s, hand, &holes[1], &taken))
            add_boards(&b, holes, &board, s->shown, 0, taken, weight);
    }
    settle(&b);
    return b.shares / b.total;
}

static void draw_unseen(const lethe_showdown *s, uint8_t *cards, int count, uint64_t *taken,
                        uint64_t *rng) {
    while (count) {
        uint8_t card = s->unseen[rng_below(rng, s->unseen_count)];
        if (!(*taken >> card & 1)) {
            *taken |= 1ull << card;
            cards[--count] = card;
        }
    }
}

/* From `hand` on, the one whose weight covers this fraction of the range's. */
static int hand_at(const lethe_showdown *s, double fraction, int hand) {
    while (hand < s->hand_count - 1 && s->weights[hand] <= fraction * s->weights[s->hand_count - 1])
        hand++;
    return hand;
}

/* A guide has the hand at each of many even fractions, so that a search starts near its end. */
static void make_guide(const lethe_showdown *s, int *guide) {
    for (int step = 0, hand = 0; step < GUIDE_STEPS; step++)
        guide[step] = hand = hand_at(s, (double)step / GUIDE_STEPS, hand);
}

static int draw_from_range(const lethe_showdown *s, const int *guide, uint64_t *rng) {
    double fraction = rng_unit(rng);
    return hand_at(s, fraction, guide[(int)(fraction * GUIDE_STEPS)]);
}

/* One clash spoils the whole draw: to redraw only the later hand would favour the earlier. */
static bool draw_opponents(const lethe_showdown *s, const int *guide, int opponents, few *holes,
                           uint64_t *taken, uint64_t *rng) {
    for (int opponent = 1; opponent <= opponents; opponent++) {
        if (!s->hand_count)
            draw_unseen(s, holes[opponent].cards, s->hole_cards, taken, rng);
        else if (!take_hand(s, draw_from_range(s, guide, rng), &holes[opponent], taken))
            return false;
    }
    return true;
}

double lethe_sampled_equity(const lethe_showdown *s, int opponents, int64_t samples, uint64_t seed,
                            bool avx2) {
    batch b;
    open_batch(&b, s, opponents, avx2);
    few holes[LETHE_EQUITY_OPPONENTS + 1] = {0}, board = {0};
    uint64_t known = copy_known(s, holes, &board), rng = rng_stream(seed, 0);
    int guide[GUIDE_STEPS];
    make_guide(s, guide);
    for (int tries = 0; samples;) {
        uint64_t taken = known;
        if (draw_opponents(s, guide, opponents, holes, &taken, &rng)) {
            draw_unseen(s, board.cards + s->shown, s->to_come, &taken, &rng);
            add_showdown(&b, holes, &board, 1);
            samples--, tries = 0;
        } else if (++tries == MOST_TRIES) {
            return NAN;
        }
    }
    settle(&b);
    return b.shares / b.total;
}
