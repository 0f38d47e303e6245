/* The tree of boards. Of those that differ only in suits that nothing tells apart, one is kept. */
#include "subgame/layout.h"

/* Visits each board that follows one, and stores it if there is memory for that yet. */
static void deal_children(lethe_subgame *s, board *parent, int round) {
    if (round >= s->inputs.rounds || round >= LETHE_BUCKET_ROUNDS)
        return;
    int known = s->inputs.board_sizes[round - 1], size = s->inputs.board_sizes[round] - known;
    board next = {0};
    memcpy(next.cards, parent->cards, known);
    parent->children = s->boards[round] ? s->boards[round] + s->board_count[round] : NULL;
    draws all = draws_after(s->inputs.deck, next.cards, known, size);
    while (next_draw(&all, next.cards + known)) {
        next.drawn = card_set(next.cards + known, size);
        if (!stands_for_others(&parent->symmetry, next.drawn))
            continue;
        next.symmetry = symmetry_after(&parent->symmetry, next.drawn);
        board child = next;
        deal_children(s, &child, round + 1);
        if (parent->children)
            parent->children[parent->child_count] = child;
        parent->child_count++, s->board_count[round]++;
    }
}

void count_boards(lethe_subgame *s) {
    board root = {.symmetry = s->symmetry};
    memcpy(root.cards, s->inputs.board, sizeof root.cards);
    memset(s->board_count, 0, sizeof s->board_count);
    s->board_count[0] = 1;
    deal_children(s, &root, 1);
    if (s->boards[0])
        s->boards[0][0] = root;
}

/* A board has no more levels than the two positions have different hands. */
static size_t most_levels(const lethe_subgame *s) {
    return s->sides[0].count + s->sides[1].count - s->shared_hands;
}

size_t board_bytes(const lethe_subgame *s) {
    size_t bytes = 0, each = sizeof(board) + 2 * most_levels(s) * sizeof(uint16_t) +
                             (s->sides[0].count + s->sides[1].count) * sizeof(listed_hand);
    for (int round = 0; round < s->inputs.rounds; round++)
        bytes += s->board_count[round] * (each + 2 * s->cells[round] * sizeof(half));
    return bytes;
}

/* Ends a level, or lengthens the last one if that orders the two positions' hands no differently.
 */
static void end_level(board *on, const int *counts) {
    int last = on->levels - 1;
    bool merges = false;
    for (int position = 0; last >= 0 && position < 2; position++)
        merges |= counts[position] == (last ? on->level_ends[position][last - 1] : 0);
    on->levels += !merges;
    for (int position = 0; position < 2; position++)
        on->level_ends[position][on->levels - 1] = counts[position];
}

static void rank_sides(const lethe_subgame *s, const hand_list *either, int round, board *on) {
    const lethe_deck *deck = s->inputs.deck;
    int size = s->inputs.board_sizes[round], counts[2] = {0, 0};
    hand_list live;
    drop_blocked(deck, card_set(on->cards, size), either, &live);
    rank_hands(deck, on->cards, size, &live, s->inputs.lanes >= LETHE_AVX2_LANES);
    for (int level = 0, i = 0; level < live.levels; level++) {
        for (; i < live.level_ends[level]; i++)
            for (int position = 0; position < 2; position++) {
                listed_hand hand = live.listed[i];
                if ((hand.place = s->sides[position].place_of[live.hands[i]]) != LEFT_OUT)
                    on->ranked[position][counts[position]++] = hand;
            }
        end_level(on, counts);
    }
}

static void fill_round(lethe_subgame *s, const hand_list *either, int round) {
    size_t count = s->board_count[round], cells = s->cells[round], levels = most_levels(s);
    size_t hands = s->sides[0].count + s->sides[1].count;
    half *sums = take(&s->memory, count, 2 * cells * sizeof *sums);
    listed_hand *ranked = take(&s->memory, count, hands * sizeof *ranked);
    uint16_t *ends = take(&s->memory, count, 2 * levels * sizeof *ends);
    for (size_t i = 0; i < count && !s->memory.failed; i++) {
        board *on = &s->boards[round][i];
        on->regrets = sums + 2 * i * cells, on->average = on->regrets + cells;
        on->ranked[0] = ranked + i * hands, on->ranked[1] = on->ranked[0] + s->sides[0].count;
        on->level_ends[0] = ends + 2 * i * levels, on->level_ends[1] = on->level_ends[0] + levels;
        rank_sides(s, either, round, on);
    }
}

bool lethe_subgame_allocate(lethe_subgame *s) {
    hand_list either = {0};
    for (int hand = 0; hand < s->inputs.deck->hands; hand++)
        if (s->sides[0].place_of[hand] != LEFT_OUT || s->sides[1].place_of[hand] != LEFT_OUT)
            either.hands[either.count++] = hand;
    for (int round = 0; round < s->inputs.rounds; round++)
        s->boards[round] = take(&s->memory, s->board_count[round], sizeof(board));
    if (!s->memory.failed)
        count_boards(s);
    for (int round = 0; round < s->inputs.rounds; round++)
        fill_round(s, &either, round);
    return !s->memory.failed;
}

const board *find_board(const lethe_subgame *s, int round, const uint8_t *cards,
                        uint16_t *renamed) {
    const lethe_deck *deck = s->inputs.deck;
    const int *sizes = s->inputs.board_sizes;
    uint64_t drawn[LETHE_BUCKET_ROUNDS];
    for (int later = 1; later <= round; later++)
        drawn[later] = card_set(cards + sizes[later - 1], sizes[later] - sizes[later - 1]);
    for (int hand = 0; hand < deck->hands; hand++)
        renamed[hand] = hand;
    const board *on = s->boards[0];
    for (int next = 1; next <= round; next++) {
        unsigned best = SAME_NAMES;
        for (int i = 0; i < on->symmetry.count; i++)
            if (rename_set(drawn[next], on->symmetry.renamings[i]) < rename_set(drawn[next], best))
                best = on->symmetry.renamings[i];
        for (int later = next; later <= round; later++)
            drawn[later] = rename_set(drawn[later], best);
        for (int hand = 0; best != SAME_NAMES && hand < deck->hands; hand++)
            renamed[hand] = deck->renamed[deck->renaming_number[best]][renamed[hand]];
        for (on = on->children; on->drawn != drawn[next];)
            on++;
    }
    return on;
}

size_t lethe_subgame_boards(const lethe_subgame *s, int round, uint8_t *boards) {
    int size = s->inputs.board_sizes[round];
    for (size_t i = 0; boards && i < s->board_count[round]; i++)
        memcpy(boards + i * size, s->boards[round][i].cards, size);
    return s->board_count[round];
}
