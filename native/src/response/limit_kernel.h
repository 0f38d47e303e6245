/* The best response in limit rounds, with one in each lane. A file that includes it defines LANES,
 * the function attribute TARGET, LARGER for the lane-wise maximum, and the name KERNEL_NAME.
 *
 * It has a showdown sweep of its own, which adds up cells and not hands, and serves all nine moves
 * at once. Its speed is set by the traffic between the first two levels of cache. */
#include "response/limit_round.h"
#include "simd.h"
#include <string.h>

#define KERNEL ALWAYS_INLINE TARGET
#define UNROLLED _Pragma("GCC unroll 16")
#define EACH_MOVE(move) UNROLLED for (int move = 0; move < MOVES; move++)

typedef float lanes __attribute__((vector_size(4 * LANES)));
typedef int32_t lane_ints __attribute__((vector_size(4 * LANES)));

/* A number for each move, in each lane. */
typedef struct {
    lanes of[MOVES];
} by_move;

/* The lanes' rounds, as one responder sees them. */
typedef struct {
    bool opens;                      /* whether the responder acts first */
    lanes stake[MAX_BETS + 1];       /* never 0 */
    lanes per_stake[MAX_BETS + 1];   /* its inverse */
    lanes raise_prize[MAX_BETS + 1]; /* how much more a raise that wins the pot gets than a fold */
} stakes;

typedef struct {
    lanes reach[LETHE_MAX_HANDS];    /* by kind */
    lanes winnings[LETHE_MAX_HANDS]; /* by hand number */
    by_move rows[MAX_TERMS];
    /* By slot: for each of the responder's moves, the chance that the bucket lets it come about
     * and then shows down, times the stake of that showdown. */
    by_move shown[MAX_SLOTS];
} limit_room;

KERNEL stakes stakes_of(const limit_round *const *rounds, int responder) {
    stakes on = {.opens = rounds[0]->first == responder};
    for (int lane = 0; lane < LANES; lane++)
        for (int faced = 0; faced <= MAX_BETS; faced++) {
            const limit_round *one = rounds[lane];
            on.stake[faced][lane] = faced <= one->bets ? one->stake[faced] : 1;
            on.per_stake[faced][lane] = 1 / on.stake[faced][lane];
            if (faced < one->bets) /* A raise that is not allowed stays worth what a fold is. */
                on.raise_prize[faced][lane] =
                    one->stake[faced] + (faced ? one->stake[faced - 1] : 0);
        }
    return on;
}

/* `chances` are the strategy's, by its own moves. */
KERNEL void shown_stakes(const stakes *on, const by_move *chances, by_move *shown) {
    lanes bettors[MAX_BETS + 1] = {chances->of[CHECK], chances->of[BET]};
    for (int faced = 0; faced < MAX_BETS; faced++) {
        lanes raised = bettors[faced];
        if (faced == 0 && on->opens)
            raised += bettors[1];
        shown->of[RAISE(faced)] = raised * chances->of[CALL(faced + 1)] * on->stake[faced + 1];
        if (faced + 2 <= MAX_BETS)
            bettors[faced + 2] = raised * chances->of[RAISE(faced + 1)];
    }
    for (int faced = 0; faced <= MAX_BETS; faced++)
        shown->of[CALL(faced)] = bettors[faced] * on->stake[faced];
}

/* What each move wins apart from its showdown, if the responder folds to the next raise. Facing
 * a bet, it counts from what folding would lose, so that a fold is worth 0.
 *
 * The hands that make a bet are those that show down when it is called, and those that meet a raise
 * and neither call nor raise have folded. So this is linear in `shown`, and holds for sums too. */
KERNEL void sure_winnings(const stakes *on, const by_move *shown, by_move *sure) {
    lanes bettors[MAX_BETS + 2] = {0};
    for (int faced = 0; faced <= MAX_BETS; faced++)
        bettors[faced] = shown->of[CALL(faced)] * on->per_stake[faced];
    for (int faced = 0; faced < MAX_BETS; faced++) {
        lanes callers = shown->of[RAISE(faced)] * on->per_stake[faced + 1];
        lanes raisers = bettors[faced + 2];
        sure->of[RAISE(faced)] = on->raise_prize[faced] * bettors[faced] -
                                 on->stake[faced] * (callers + raisers) -
                                 on->stake[faced + 1] * raisers;
        sure->of[CALL(faced + 1)] = on->stake[faced] * bettors[faced + 1];
    }
    /* The hands that would open the betting take the pot, unless the responder opens it first. */
    lanes opened = on->stake[0] * bettors[1];
    sure->of[CHECK] = -opened;
    sure->of[BET] += on->opens ? opened : -opened;
}

/* Reads the probabilities of each of the batch's buckets, once. */
KERNEL void look_up_buckets(const lethe_strategy *policy, const river_batch *batch,
                            const limit_round *const *rounds, int responder, const stakes *on,
                            limit_room *room) {
    enum { AHEAD = 8 };
    int round = policy->bucketing->rounds - 1;
    const uint16_t *table = policy->probabilities[round];
    int32_t column[MOVES][LANES];
    by_move unit, chances;
    for (int lane = 0; lane < LANES; lane++)
        for (int move = 0; move < MOVES; move++) {
            int32_t place = rounds[lane]->column[!responder][move];
            column[move][lane] = place < 0 ? 0 : place;
            unit.of[move][lane] = place < 0 ? 0 : 1.0f / LETHE_CERTAIN;
        }
    for (int slot = 0; slot < batch->slots; slot++) {
        const uint16_t *row = table + batch->bucket[slot] * policy->columns[round];
        int later = slot + AHEAD < batch->slots ? slot + AHEAD : slot;
        for (int lane = 0; lane < LANES; lane++)
            __builtin_prefetch(table + batch->bucket[later] * policy->columns[round] +
                               column[CHECK][lane]);
        lane_ints found[MOVES];
        for (int move = 0; move < MOVES; move++)
            for (int lane = 0; lane < LANES; lane++)
                found[move][lane] = row[column[move][lane]];
        EACH_MOVE(move)
            chances.of[move] = __builtin_convertvector(found[move], lanes) * unit.of[move];
        shown_stakes(on, &chances, &room->shown[slot]);
    }
}

/* Fills a list's rows with what each move wins from its hands, for a hand of the row's value.
 * Returns the end of those rows. */
KERNEL by_move *sweep_list(const stakes *on, const term *terms, int count, const limit_room *room,
                           by_move *rows) {
    /* The weaker less the stronger is the sum up to a row, plus that through it, less the whole.
     * Every term stores the sum so far, as a branch at each row's end would be guessed wrong. */
    by_move sum = {0}, rest, *row = rows;
    for (const term *one = terms, *end = terms + count; one < end; one++) {
        lanes weight = (float)one->hands * room->reach[one->kind];
        const by_move *shown = &room->shown[one->slot];
        row = rows + one->row;
        EACH_MOVE(move)
            row[-1].of[move] = sum.of[move] += weight * shown->of[move];
    }
    sure_winnings(on, &sum, &rest);
    EACH_MOVE(move)
        rest.of[move] -= sum.of[move];
    for (by_move *at = row - 1; at > rows; at--)
        EACH_MOVE(move)
            at->of[move] += at[-1].of[move] + rest.of[move];
    EACH_MOVE(move)
        rows->of[move] += rest.of[move];
    return row;
}

/* Adds the winnings of the best moves, for a hand with these cards' rows. */
KERNEL void add_best(bool opens, const by_move *cell, const by_move *first, const by_move *second,
                     float weight, lanes *winnings) {
    by_move worth;
    EACH_MOVE(move)
        worth.of[move] = cell->of[move] - first->of[move] - second->of[move];
    lanes from[MAX_BETS + 1], fold = {0};
    UNROLLED for (int faced = MAX_BETS; faced > 0; faced--) {
        from[faced] = LARGER(worth.of[CALL(faced)], fold);
        if (faced + 2 <= MAX_BETS)
            worth.of[RAISE(faced)] += from[faced + 2];
        if (faced < MAX_BETS)
            from[faced] = LARGER(from[faced], worth.of[RAISE(faced)]);
    }
    lanes check = worth.of[CHECK], bet = worth.of[BET] + from[2];
    if (opens)
        *winnings += weight * LARGER(check + from[1], bet);
    else
        *winnings += weight * (LARGER(check, bet) + from[1]);
}

KERNEL void respond_on_board(const stakes *on, bool opens, const river_board *board,
                             limit_room *room) {
    const river_lists *lists = &board->present;
    const term *terms = lists->terms;
    by_move *row = room->rows;
    for (int list = 0; list < lists->lists; terms += lists->list_terms[list++])
        row = sweep_list(on, terms, lists->list_terms[list], room, row);

    /* Card removal, as in ranges/sweeps.h. A hand ties with itself, so only sure winnings come
     * back. */
    const member *one = board->members;
    for (const term *cell = lists->terms; cell < lists->terms + lists->list_terms[0]; cell++) {
        const by_move *all = &room->rows[cell->row - 1];
        by_move shared;
        sure_winnings(on, &room->shown[cell->slot], &shared);
        EACH_MOVE(move)
            shared.of[move] = all->of[move] + room->reach[cell->kind] * shared.of[move];
        for (const member *end = board->members + lists->cell_ends[cell - lists->terms]; one < end;
             one++)
            add_best(opens, &shared, &room->rows[one->rows[0]], &room->rows[one->rows[1]],
                     one->weight, &room->winnings[one->hand]);
    }
}

static TARGET void respond(const lethe_strategy *policy, const river_batch *batch,
                           const limit_round *const *rounds, int count, int responder,
                           void *memory) {
    limit_room *room = memory;
    int hands = policy->bucketing->deck->hands;
    stakes on = stakes_of(rounds, responder);
    look_up_buckets(policy, batch, rounds, responder, &on, room);
    for (int lane = 0; lane < LANES; lane++)
        for (int kind = 0; kind < batch->kinds; kind++)
            room->reach[kind][lane] = rounds[lane]->reach[responder][batch->example[kind]];
    memset(room->winnings, 0, hands * sizeof(lanes));

    for (const river_board *board = batch->board; board < batch->board + batch->boards; board++)
        if (on.opens) /* As a constant, it leaves the innermost loop. */
            respond_on_board(&on, true, board, room);
        else
            respond_on_board(&on, false, board, room);

    for (int lane = 0; lane < count; lane++) {
        float *winnings = rounds[lane]->winnings[responder];
        for (int hand = 0; hand < hands; hand++)
            winnings[hand] += room->winnings[hand][lane];
    }
}

const limit_kernel KERNEL_NAME = {LANES, sizeof(limit_room), respond};
