/* A walk of the public tree, a round at a time (Johanson et al. 2011). All of a round's betting
 * shares each board, and both responders are served at once. */
#include "response.h"
#include "ranges.h"
#include "ranges/settle.h"
#include "response/stages.h"
#include <stdlib.h>
#include <string.h>

static float *row_in(const walk *w, float *rows, int index, int responder) {
    return rows + (2 * (size_t)index + responder) * w->deck->hands;
}

static int board_size(const walk *w, int round) {
    return round < 0 ? 0 : w->policy->bucketing->round[round].board_size;
}

/* Finds the live hands and their buckets for the round's board. */
static void see_board(walk *w, int round) {
    stage *now = &w->stages[round];
    int size = board_size(w, round);
    hand_list *live = &now->live;
    list_hands(w->deck, card_set(w->board, size), live);
    rank_hands(w->deck, w->board, size, live, w->avx2);
    for (int i = 0; round && i < live->count; i++)
        live->buckets[i] = now[-1].buckets[live->hands[i]];
    lethe_bucket_round(w->policy->bucketing, round, w->board, live->hands, live->count,
                       live->buckets);
    memset(now->is_live, 0, w->deck->hands * sizeof(float));
    for (int i = 0; i < live->count; i++)
        now->buckets[live->hands[i]] = live->buckets[i], now->is_live[live->hands[i]] = 1;
}

static void enter(walk *w, stage *now, int entry, int responder, const float *reach) {
    float *row = row_in(w, now->rows, entry, responder);
    now->visits[entry].reached[responder] = reach;
    for (int hand = 0; reach && hand < w->deck->hands; hand++)
        row[hand] = reach[hand] * now->is_live[hand];
}

static void descend(walk *w, int round, int index, int responder) {
    stage *now = &w->stages[round];
    const visit *at = &now->visits[index];
    const float *reach = row_in(w, now->rows, index, responder);
    for (int action = 0; at->first_child && action < at->node->actions; action++) {
        float *after = row_in(w, now->rows, at->first_child + action, responder);
        bool reached = at->reached[responder];
        if (reached && at->node->actor == responder)
            memcpy(after, reach, w->deck->hands * sizeof(float));
        else if (reached)
            reached = lethe_range_after(w->policy, at->node - w->policy->nodes, action,
                                        now->buckets, w->deck->hands, reach, after);
        now->visits[at->first_child + action].reached[responder] = reached;
        descend(w, round, at->first_child + action, responder);
    }
}

static void settle(const walk *w, int round, const lethe_node *node, int responder, float *row) {
    const hand_list *live = &w->stages[round].live;
    const int32_t *spent = node->spent;
    if (node->kind == LETHE_FOLDED)
        settle_range(live, false, node->actor == responder ? -spent[responder] : spent[!responder],
                     row);
    else if (round == w->last)
        settle_range(live, true, spent[0] < spent[1] ? spent[0] : spent[1], row);
}

static void ascend(walk *w, int round, int index, int responder) {
    stage *now = &w->stages[round];
    const visit *at = &now->visits[index];
    float *row = row_in(w, now->rows, index, responder);
    int hands = w->deck->hands, seen = 0;
    if (!at->first_child) {
        settle(w, round, at->node, responder, row);
        return;
    }
    memset(row, 0, hands * sizeof(float));
    for (int child = at->first_child; child < at->first_child + at->node->actions; child++) {
        if (!now->visits[child].reached[responder])
            continue;
        ascend(w, round, child, responder);
        const float *after = row_in(w, now->rows, child, responder);
        if (at->node->actor == responder && seen++)
            for (int hand = 0; hand < hands; hand++)
                row[hand] = row[hand] > after[hand] ? row[hand] : after[hand];
        else
            for (int hand = 0; hand < hands; hand++)
                row[hand] += after[hand];
    }
}

static void deal(walk *w, int round);

/* Turns the reach in the round's entries into winnings. */
static void play_round(walk *w, int round) {
    stage *now = &w->stages[round];
    for (int i = 0; i < 2 * now->entries; i++)
        descend(w, round, i / 2, i % 2);
    if (round < w->last)
        deal(w, round + 1);
    for (int i = 0; i < 2 * now->entries; i++)
        if (now->visits[i / 2].reached[i % 2])
            ascend(w, round, i / 2, i % 2);
}

static float *exit_row(const walk *w, const stage *from, int exit, int responder) {
    int index = from->exit[exit];
    return from->visits[index].reached[responder] ? row_in(w, from->rows, index, responder) : NULL;
}

/* Plays the round on the present board, and adds its winnings to the sums of the round before. */
static void play_board(walk *w, int round, float weight) {
    stage *now = &w->stages[round], *before = now - 1;
    see_board(w, round);
    for (int i = 0; i < 2 * now->entries; i++)
        enter(w, now, i / 2, i % 2, exit_row(w, before, i / 2, i % 2));
    play_round(w, round);
    for (int i = 0; i < 2 * now->entries; i++) {
        const float *row = row_in(w, now->rows, i / 2, i % 2);
        float *sums = row_in(w, before->sums, i / 2, i % 2);
        for (int hand = 0; now->visits[i / 2].reached[i % 2] && hand < w->deck->hands; hand++)
            sums[hand] += weight * row[hand];
    }
}

static void open_limit_rounds(walk *w, stage *before) {
    const uint32_t *buckets[LETHE_BUCKET_ROUNDS];
    for (int round = 0; round < w->last; round++)
        buckets[round] = w->stages[round].buckets;
    find_kinds(w->batch, &before->live, buckets, w->last);
    empty_batch(w->batch);
    for (int i = 0; i < 2 * before->limit_rounds; i++) {
        int exit = w->limit_rounds[i / 2].exit;
        w->limit_rounds[i / 2].reach[i % 2] = exit_row(w, before, exit, i % 2);
        w->limit_rounds[i / 2].winnings[i % 2] = row_in(w, before->sums, exit, i % 2);
    }
}

static void finish_batch(walk *w, const stage *before) {
    respond_in_limit_rounds(w->policy, w->batch, w->limit_rounds, before->limit_rounds, w->room,
                            w->lanes);
    empty_batch(w->batch);
}

/* Turns the reach in the exits of the round before into winnings, over this round's boards. */
static void deal(walk *w, int round) {
    stage *now = &w->stages[round], *before = now - 1;
    int known = board_size(w, round - 1), drawn = board_size(w, round) - known;
    for (int i = 0; i < 2 * before->exits; i++)
        if (exit_row(w, before, i / 2, i % 2))
            memset(row_in(w, before->sums, i / 2, i % 2), 0, w->deck->hands * sizeof(float));
    if (before->limit_rounds)
        open_limit_rounds(w, before);

    draws all = draws_after(w->deck, w->board, known, drawn);
    while (next_draw(&all, w->board + known) && !__atomic_load_n(w->stop, __ATOMIC_RELAXED)) {
        uint64_t cards = card_set(w->board + known, drawn);
        if (!stands_for_others(&before->symmetry, cards))
            continue;
        /* Summing over every renaming will count each draw once for each that leaves it alone. */
        now->symmetry = symmetry_after(&before->symmetry, cards);
        float weight = draw_chance(w->deck, known, drawn) / now->symmetry.count;
        if (now->entries)
            play_board(w, round, weight);
        if (before->limit_rounds)
            add_board(w->batch, w->policy->bucketing, w->board, &now->symmetry, before->buckets,
                      weight, w->avx2);
        if (before->limit_rounds && w->batch->boards == RIVER_BATCH)
            finish_batch(w, before);
    }
    if (before->limit_rounds && w->batch->boards)
        finish_batch(w, before);

    for (int i = 0; i < 2 * before->exits; i++) {
        float *row = exit_row(w, before, i / 2, i % 2);
        if (row)
            sum_over_renamings(w->deck, &before->symmetry, row_in(w, before->sums, i / 2, i % 2),
                               row);
    }
}

static void respond(walk *w, int round, const uint8_t *board, float *rows) {
    stage *now = &w->stages[round];
    symmetry of_deck = symmetry_of_deck(w->deck);
    memcpy(w->board, board, board_size(w, round));
    now->symmetry = symmetry_after(&of_deck, card_set(board, board_size(w, round)));
    for (int earlier = 0; earlier <= round; earlier++)
        see_board(w, earlier);
    for (int i = 0; i < 2 * now->entries; i++)
        enter(w, now, i / 2, i % 2, row_in(w, rows, i / 2, i % 2));
    play_round(w, round);
    memcpy(rows, now->rows, 2 * (size_t)now->entries * w->deck->hands * sizeof(float));
}

bool lethe_respond(const lethe_strategy *policy, int round, const uint8_t *board,
                   const int32_t *entries, int count, float *rows, const bool *stop, int lanes) {
    walk *w = calloc(1, sizeof *w);
    if (!w)
        return false;
    w->policy = policy, w->deck = policy->bucketing->deck, w->last = policy->bucketing->rounds - 1;
    w->stop = stop, w->lanes = lanes, w->avx2 = lanes > limit_portable.lanes;
    bool ready = lay_out(w, round, entries, count);
    if (ready)
        respond(w, round, board, rows);
    free_stages(w);
    free(w);
    return ready;
}
