#include "strength.h"
#include "cards/boards.h"
#include <string.h>

/* A lane for each group of opposing hands. */
typedef int16_t weight __attribute__((vector_size(2 * LETHE_OPPONENT_GROUPS)));
#include "ranges/sweeps.h"

typedef struct {
    hand_list live;
    weight groups[LETHE_MAX_HANDS], points[LETHE_MAX_HANDS]; /* Points are short by `groups`. */
    card_sums everyone;
} showdown;

static void show_down(const lethe_deck *deck, const uint8_t *board, int size,
                      const uint8_t *group_of, showdown *result, bool avx2) {
    list_hands(deck, card_set(board, size), &result->live);
    rank_hands(deck, board, size, &result->live, avx2);
    for (int i = 0; i < result->live.count; i++)
        result->groups[i] = -((weight){0, 1, 2, 3, 4, 5, 6, 7} == group_of[result->live.hands[i]]);
    result->everyone = (card_sums){0};
    sweep_points(among(&result->live), result->groups, result->points, &result->everyone, false);
}

void lethe_strength(const lethe_deck *deck, const uint8_t *boards, int size, size_t count,
                    uint16_t *points, bool avx2) {
    static const uint8_t one_group[LETHE_MAX_HANDS] = {0};
    memset(points, 0, count * deck->hands * sizeof *points);
    for (size_t b = 0; b < count; b++, points += deck->hands) {
        showdown result;
        show_down(deck, boards + b * size, size, one_group, &result, avx2);
        for (int i = 0; i < result.live.count; i++)
            points[result.live.hands[i]] = result.points[i][0] + 1;
    }
}

void lethe_group_strength(const lethe_deck *deck, const uint8_t *boards, int size, size_t count,
                          const uint8_t *group_of, int scale, int16_t *shares, bool avx2) {
    size_t row = (size_t)deck->hands * LETHE_OPPONENT_GROUPS;
    memset(shares, 0, count * row * sizeof *shares);
    for (size_t b = 0; b < count; b++, shares += row) {
        showdown result;
        show_down(deck, boards + b * size, size, group_of, &result, avx2);
        for (int i = 0; i < result.live.count; i++) {
            weight met = WITHOUT(result.everyone, result.live.listed[i], 0) + result.groups[i];
            /* A group that the cards block entirely counts as one tie. */
            weight points = result.points[i] + result.groups[i] - (met == 0);
            weight most = 2 * (met - (met == 0));
            for (int group = 0; group < LETHE_OPPONENT_GROUPS; group++)
                shares[result.live.hands[i] * LETHE_OPPONENT_GROUPS + group] =
                    (int16_t)((float)(points[group] * scale) / most[group] + 0.5f);
        }
    }
}

static void add_points(const uint16_t *points, table_row row, int hands, uint64_t *sums) {
    for (int hand = 0; hand < hands; hand++) {
        uint64_t value = points[row.start + row.hand[hand]];
        sums[2 * hand] += value;
        sums[2 * hand + 1] += value * value;
    }
}

static void add_sums(const uint64_t *later, table_row row, int hands, uint64_t *sums) {
    for (int hand = 0; hand < hands; hand++)
        for (int power = 0; power < 2; power++)
            sums[2 * hand + power] += later[2 * (row.start + row.hand[hand]) + power];
}

void lethe_sum_next_card(const lethe_deck *deck, const uint8_t *boards, int size, size_t count,
                         const uint16_t *points, const uint64_t *later, uint64_t *sums) {
    memset(sums, 0, count * deck->hands * 2 * sizeof *sums);
    for (size_t b = 0; b < count; b++, sums += 2 * deck->hands) {
        uint8_t board[LETHE_MAX_DEAL];
        memcpy(board, boards + b * size, size);
        for (draws next = draws_after(deck, board, size, 1); next_draw(&next, board + size);) {
            table_row row = find_row(deck, board, size + 1);
            if (points)
                add_points(points, row, deck->hands, sums);
            else
                add_sums(later, row, deck->hands, sums);
        }
    }
}

void lethe_strength_histograms(const lethe_deck *deck, const uint8_t *boards, int size,
                               size_t count, int full_size, const uint16_t *points,
                               const uint8_t *bin_of, int bins, uint32_t *histograms) {
    for (size_t b = 0; b < count; b++, histograms += deck->hands * bins) {
        uint8_t board[LETHE_MAX_DEAL];
        memcpy(board, boards + b * size, size);
        draws rest = draws_after(deck, board, size, full_size - size);
        while (next_draw(&rest, board + size)) {
            table_row row = find_row(deck, board, full_size);
            uint64_t dealt = card_set(board, full_size);
            for (int hand = 0, hands = deck->hands; hand < hands; hand++) {
                int bin = bin_of[points[row.start + row.hand[hand]]];
                histograms[hand * bins + bin] += !(deck->hand_set[hand] & dealt);
            }
        }
    }
}
