/* The two hands come from a lattice with a random shift. Each point of it is uniform, and as ranges
 * are in order of strength, the points together cover them far more evenly than independent draws.
 */
#include "aivat/pairs.h"
#include "rng.h"
#include <string.h>

static const uint32_t GOLDEN = 0x9e3779b9; /* 2^32 over the golden ratio */
enum { FRACTION_BITS = 58 }; /* A fraction times the cards left picks one, and leaves another. */
static const uint64_t FRACTION = ((uint64_t)1 << FRACTION_BITS) - 1;
enum { SHOWDOWNS_AT_ONCE = 128, EVALUATED_AT_ONCE = 16, SPARE_ROWS = 2 * EVALUATED_AT_ONCE };

void fill_urn(urn *own, const hand_list *live, const float *range, const float *met) {
    int count = 0;
    double total = 0, running = 0;
    for (int i = 0; i < live->count; i++) {
        int hand = live->hands[i];
        float weight = range[hand] * (met[hand] > 0);
        own->hands[count] = hand, own->weights[count] = weight;
        count += weight > 0, total += weight;
    }
    own->count = count, own->total = total;
    if (!count)
        return;
    memset(own->guide, 0, sizeof own->guide);
    for (int i = 0; i < count - 1; i++) {
        own->last[i] = (uint32_t)((running += own->weights[i]) * (UINT32_MAX / total));
        if (own->last[i] >> (32 - GUIDE_BITS) < (1 << GUIDE_BITS) - 1)
            own->guide[(own->last[i] >> (32 - GUIDE_BITS)) + 1] = i + 1;
    }
    own->last[count - 1] = UINT32_MAX;
    for (int slot = 1, start = 0; count > 1 && slot < 1 << GUIDE_BITS; slot++)
        own->guide[slot] = start = own->guide[slot] > start ? own->guide[slot] : start;
}

static inline uint16_t pick(const urn *own, uint32_t draw) {
    int i = own->guide[draw >> (32 - GUIDE_BITS)];
    i += own->last[i] < draw; /* One step is common, and takes no branch. */
    while (own->last[i] < draw)
        i++;
    return own->hands[i];
}

static inline bool can_be_dealt(const lethe_deck *deck, const pair *both, uint64_t board) {
    uint64_t first = deck->hand_set[both->hands[0]], second = deck->hand_set[both->hands[1]];
    return !((first & second) | ((first | second) & board));
}

int draw_pairs(pair_source *source, uint64_t board, int wanted, pair *pairs) {
    const urn *urns = source->urns;
    if (!urns[0].count || !urns[1].count)
        return 0;
    uint64_t shift = rng_next(&source->rng);
    uint32_t first = shift, second = shift >> 32, step = UINT32_MAX / wanted;
    float weight = urns[0].total * urns[1].total / wanted;
    int count = 0;
    for (int i = 0; i < wanted; i++, first += step, second += GOLDEN) {
        pairs[count] = (pair){{pick(&urns[0], first), pick(&urns[1], second)}, weight, 0};
        count += can_be_dealt(source->deck, &pairs[count], board);
    }
    return count;
}

static int list_pairs(const pair_source *source, uint64_t board, pair *pairs) {
    const urn *first = &source->urns[0], *second = &source->urns[1];
    int count = 0;
    for (int i = 0; i < first->count; i++)
        for (int j = 0; j < second->count; j++) {
            float weight = first->weights[i] * second->weights[j];
            pairs[count] = (pair){{first->hands[i], second->hands[j]}, weight, 0};
            count += can_be_dealt(source->deck, &pairs[count], board);
        }
    return count;
}

void draw_cards(pair_source *source, uint64_t dealt, int count, uint8_t *cards) {
    const lethe_deck *deck = source->deck;
    uint64_t rng = source->rng;
    for (int drawn = 0; drawn < count;) {
        uint8_t card = cards[drawn] = deck->cards[rng_below(&rng, deck->size)];
        drawn += !(dealt & card_bit(card));
        dealt |= card_bit(card);
    }
    source->rng = rng;
}

static inline float compare(uint32_t first, uint32_t second) {
    return (first > second) - (first < second);
}

/* The cards that may complete a board. */
typedef struct {
    draws unseen;
    int count;
    uint8_t board[8];
    int size;
    float scale; /* 1 over the chance that those drawn for a pair are all free */
} stub;

/* Completes each pair's board at random, and drops those for which a card came twice: that is
 * quicker than drawing again. Returns how many it has put in `kept`, which may be `pairs`. */
static int run_out(pair_source *source, const stub *rest, const pair *pairs, int count,
                   pair *kept) {
    const lethe_deck *deck = source->deck;
    int known = deck->hole_cards + rest->size, stride = known + rest->unseen.size, found = 0;
    uint8_t rows[(2 * SHOWDOWNS_AT_ONCE + SPARE_ROWS) * LETHE_MAX_DEAL + sizeof rest->board];
    uint32_t values[2 * SHOWDOWNS_AT_ONCE + SPARE_ROWS];
    for (int i = 0; i < count; i++) {
        pair both = pairs[i];
        uint8_t *row = rows + 2 * found * stride;
        for (int position = 0; position < 2; position++) { /* The next overwrites the excess. */
            memcpy(row + position * stride, deck->hand_cards[both.hands[position]], 2);
            memcpy(row + position * stride + deck->hole_cards, rest->board, sizeof rest->board);
        }
        uint64_t dealt = cards_of(deck, &both), twice = 0, fraction = rng_next(&source->rng);
        for (int place = known; place < stride; place++) {
            fraction = (fraction & FRACTION) * rest->count;
            uint8_t card = row[place] = row[stride + place] =
                rest->unseen.cards[fraction >> FRACTION_BITS];
            twice |= dealt & card_bit(card), dealt |= card_bit(card);
        }
        kept[found] = weighed(both, rest->scale);
        found += !twice;
    }
    if (!found)
        return 0;
    /* The evaluator is slow on the last rows of a list, unless some more follow them. */
    int padded = ((2 * found - 1) / EVALUATED_AT_ONCE + 1) * EVALUATED_AT_ONCE + 3;
    for (int row = 2 * found; row < padded; row++)
        memmove(rows + row * stride, rows, LETHE_MAX_DEAL + 1);
    lethe_evaluate(rows, padded, stride, values, source->avx2);
    for (int i = 0; i < found; i++)
        kept[i].won = compare(values[2 * i], values[2 * i + 1]);
    return found;
}

static int run_out_some(pair_source *source, const uint8_t *board, int size, pair *pairs,
                        int count) {
    const lethe_deck *deck = source->deck;
    stub rest = {draws_after(deck, board, size, source->full_size - size), deck->size - size,
                 .size = size, .scale = 1};
    memcpy(rest.board, board, size);
    for (int card = 0; card < rest.unseen.size; card++)
        rest.scale *= (float)rest.count / (rest.count - 2 * deck->hole_cards - card);
    int kept = 0;
    for (int done = 0; done < count; done += SHOWDOWNS_AT_ONCE) {
        int some = count - done < SHOWDOWNS_AT_ONCE ? count - done : SHOWDOWNS_AT_ONCE;
        kept += run_out(source, &rest, pairs + done, some, pairs + kept);
    }
    return kept;
}

/* Gives each pair its mean over all the ways to complete its board. */
static void run_out_all(const pair_source *source, const uint8_t *board, int size, pair *pairs,
                        int count) {
    const lethe_deck *deck = source->deck;
    uint64_t shown = card_set(board, size);
    draws all = draws_after(deck, board, size, source->full_size - size);
    for (pair *both = pairs; both < pairs + count; both++) {
        uint64_t first = deck->hand_set[both->hands[0]], second = deck->hand_set[both->hands[1]];
        uint8_t cards[LETHE_MAX_DEAL];
        int boards = 0;
        for (draws rest = all; next_draw(&rest, cards);) {
            uint64_t final = shown | card_set(cards, rest.size);
            if (final & (first | second))
                continue;
            both->won +=
                compare(lethe_evaluate_set(first | final), lethe_evaluate_set(second | final));
            boards++;
        }
        both->won /= boards;
    }
}

int draw_showdowns(pair_source *source, const uint8_t *board, int size, int wanted, pair *pairs) {
    const lethe_deck *deck = source->deck;
    double ways = (double)source->urns[0].count * source->urns[1].count;
    for (int card = 0; card < source->full_size - size; card++)
        ways = ways * (deck->size - 2 * deck->hole_cards - size - card) / (card + 1);
    uint64_t shown = card_set(board, size);
    bool all = ways <= wanted;
    int count = all ? list_pairs(source, shown, pairs) : draw_pairs(source, shown, wanted, pairs);
    if (source->strengths)
        for (pair *both = pairs; both < pairs + count; both++)
            both->won =
                compare(source->strengths[both->hands[0]], source->strengths[both->hands[1]]);
    else if (all)
        run_out_all(source, board, size, pairs, count);
    else
        count = run_out_some(source, board, size, pairs, count);
    return count;
}
