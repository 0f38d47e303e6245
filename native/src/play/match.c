/* Several deals advance together, a round at a time. That way a round's buckets are found once for
 * all seatings and only if one of them gets that far, and the tables' cache misses overlap. */
#include "match.h"
#include "buckets/bucket_batch.h"
#include "play/builtin.h"
#include "rules/notation.h"

#include <string.h>

enum { DEALS_AT_ONCE = 16, FRACTION_BITS = 58 };
enum { COLUMNS_AHEAD = 16 }; /* about what a player reads in one round of limit */
enum { HEADS_UP = 2 };       /* Strategies play no other games. */

void lethe_shuffle(const uint8_t *deck, int deck_size, const uint64_t *words, size_t count,
                   int size, uint8_t *deals) {
    for (size_t deal = 0; deal < count; deal++) {
        uint8_t cards[LETHE_DECK];
        memcpy(cards, deck, deck_size);
        uint64_t fraction = 0;
        for (int drawn = 0, left = deck_size; drawn < size; drawn++, left--) {
            if (drawn % LETHE_CARDS_PER_WORD == 0)
                fraction = *words++;
            fraction = (fraction & (((uint64_t)1 << FRACTION_BITS) - 1)) * left;
            *deals++ = cards[fraction >> FRACTION_BITS];
            cards[fraction >> FRACTION_BITS] = cards[left - 1];
        }
    }
}

/* One deal in one seating. */
typedef struct {
    lethe_state state;
    lethe_strategy_hand strategies[HEADS_UP]; /* by position; a built-in's has no policy */
    char *text;                               /* where its next action is written, if anywhere */
} table;

typedef struct {
    size_t hand;
    int first_seat; /* the one in position 0 */
    const uint8_t *cards, *board;
    bool live; /* at some table */
    table_row row;
    uint16_t hands[HEADS_UP];
    uint32_t buckets[HEADS_UP][HEADS_UP][LETHE_MAX_ROUNDS]; /* [entrant][position][round] */
    table tables[LETHE_MAX_SEATINGS];
} deal;

static inline int seat_at(const lethe_game *game, const deal *d, int position) {
    int seat = d->first_seat + position;
    return seat < game->players ? seat : seat - game->players;
}

static void start_deal(const lethe_match *match, const lethe_state *blinds, size_t hand, char *text,
                       deal *d) {
    const lethe_game *game = match->game;
    d->hand = hand;
    d->first_seat = (int)(hand % game->players);
    d->cards = match->deals + hand * lethe_deal_size(game);
    d->board = d->cards + game->players * game->hole_cards;
    d->live = true;
    for (int s = 0; s < match->seating_count; s++) {
        d->tables[s].state = *blinds;
        d->tables[s].text = text ? text + s * LETHE_MAX_BETTING : NULL;
        for (int position = 0; position < HEADS_UP; position++) {
            int seat = seat_at(game, d, position), entrant = match->seatings[s].entrants[seat];
            const lethe_policy *policy = match->entrants[entrant].policy;
            d->tables[s].strategies[position] =
                (lethe_strategy_hand){.policy = policy,
                                      .game = game,
                                      .seed = match->seatings[s].seeds[seat],
                                      .hand = hand,
                                      .hole = d->cards + position * game->hole_cards,
                                      .board = d->board,
                                      .buckets = policy ? d->buckets[entrant][position] : NULL};
        }
    }
}

/* Strategies for one game number hands and boards alike, so any one's `bucketing` will do. */
static void find_entries(const lethe_match *match, const lethe_bucketing *bucketing, int round,
                         deal *d) {
    const lethe_deck *deck = bucketing->deck;
    d->row = find_row(deck, d->board, bucketing->round[round].board_size);
    for (int position = 0; position < HEADS_UP; position++) {
        d->hands[position] = hand_number(deck, d->cards + position * deck->hole_cards);
        for (const lethe_entrant *one = match->entrants; one < match->entrants + HEADS_UP; one++)
            if (one->policy)
                prefetch_entries(&one->policy->bucketing->round[round], d->row, d->hands[position]);
    }
}

static void find_buckets(const lethe_bucketing *bucketing, int round, const deal *d,
                         uint32_t buckets[HEADS_UP][LETHE_MAX_ROUNDS]) {
    uint32_t both[HEADS_UP];
    for (int position = 0; position < HEADS_UP; position++)
        both[position] = round ? buckets[position][round - 1] : 0;
    enter_round(bucketing->deck, &bucketing->round[round], d->board, d->row, d->hands, HEADS_UP,
                both);
    for (int position = 0; position < HEADS_UP; position++)
        buckets[position][round] = both[position];
}

/* The second to act in a round most often meets a check, so its decision is the call's child. */
ALWAYS_INLINE void prefetch_probabilities(const lethe_strategy_hand *hand, int position,
                                          int round) {
    const lethe_policy *policy = hand->policy;
    const lethe_node *at = &policy->nodes[hand->node];
    if (at->actor != position)
        at = &policy->nodes[at->first_child];
    if (at->kind != LETHE_DECISION || at->round != round)
        return;
    size_t columns = policy->columns[round], last = (size_t)at->column + COLUMNS_AHEAD;
    const uint16_t *row = policy->probabilities[round] + hand->buckets[round] * columns;
    __builtin_prefetch(row + at->column);
    __builtin_prefetch(row + (last < columns ? last : columns));
}

static void prepare_strategies(const lethe_match *match, int round, deal *d) {
    for (int entrant = 0; entrant < HEADS_UP; entrant++)
        if (match->entrants[entrant].policy)
            find_buckets(match->entrants[entrant].policy->bucketing, round, d, d->buckets[entrant]);
    for (const table *t = d->tables; t < d->tables + match->seating_count; t++)
        for (int position = 0; position < HEADS_UP; position++)
            if (!t->state.finished && t->strategies[position].policy)
                prefetch_probabilities(&t->strategies[position], position, round);
}

static lethe_action choose(const lethe_match *match, const lethe_seating *seating, const deal *d,
                           table *t) {
    const lethe_state *state = &t->state;
    int seat = seat_at(match->game, d, state->actor);
    const lethe_entrant *actor = &match->entrants[seating->entrants[seat]];
    if (actor->policy)
        return lethe_strategy_act(&t->strategies[state->actor], state);
    double draw = lethe_draw(seating->seeds[seat], d->hand, state->actions);
    return builtin_action(match->game, state, actor->fold_chance, actor->raise_chance, draw);
}

static void take(const lethe_game *game, lethe_action action, table *t) {
    lethe_strategy_hand *opponent = &t->strategies[!t->state.actor];
    if (opponent->policy)
        lethe_strategy_observe(opponent, &t->state, action);
    lethe_apply(game, &t->state, action.kind, action.size);
    if (t->text) {
        t->text = put_action(t->text, game, action.kind, action.size);
        *t->text = '\0';
    }
}

static void play_round(const lethe_match *match, int round, deal *d) {
    d->live = false;
    for (int s = 0; s < match->seating_count; s++) {
        table *t = &d->tables[s];
        while (!t->state.finished && t->state.round == round)
            take(match->game, choose(match, &match->seatings[s], d, t), t);
        d->live |= !t->state.finished;
    }
}

static void settle(const lethe_match *match, const deal *d) {
    const lethe_game *game = match->game;
    double *payoffs = match->payoffs + d->hand * match->seating_count * game->players;
    for (int s = 0; s < match->seating_count; s++, payoffs += game->players) {
        double by_position[LETHE_MAX_PLAYERS];
        lethe_payoffs(game, &d->tables[s].state, d->cards, by_position);
        for (int position = 0; position < game->players; position++)
            payoffs[seat_at(game, d, position)] = by_position[position];
    }
}

static void play_together(const lethe_match *match, deal *deals, const deal *end) {
    const lethe_entrant *entrants = match->entrants;
    const lethe_policy *some = entrants[0].policy ? entrants[0].policy : entrants[1].policy;
    for (int round = 0; round < match->game->rounds; round++) {
        for (deal *d = deals; some && d < end; d++)
            if (d->live)
                find_entries(match, some->bucketing, round, d);
        for (deal *d = deals; some && d < end; d++)
            if (d->live)
                prepare_strategies(match, round, d);
        for (deal *d = deals; d < end; d++)
            if (d->live)
                play_round(match, round, d);
    }
    for (const deal *d = deals; d < end; d++)
        settle(match, d);
}

void lethe_play_deals(const lethe_match *match, size_t first, size_t count, char *betting) {
    lethe_state blinds;
    lethe_start(match->game, &blinds);
    for (size_t done = 0; done < count;) {
        deal deals[DEALS_AT_ONCE], *end = deals;
        for (; end < deals + DEALS_AT_ONCE && done < count; done++) {
            size_t place = done * match->seating_count * LETHE_MAX_BETTING;
            start_deal(match, &blinds, first + done, betting ? betting + place : NULL, end++);
        }
        play_together(match, deals, end);
    }
}
