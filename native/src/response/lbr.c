#include "lbr.h"
#include "cards/boards.h"
#include "play/builtin.h"
#include "play/translation.h"
#include "rng.h"
#include <stdlib.h>
#include <string.h>

/* With more ways than this to complete the board, so many are drawn. */
enum { RUNOUTS = 48 };

typedef struct {
    const lethe_lbr *lbr;
    const lethe_known_player *target;
    const lethe_game *game;
    const lethe_deck *deck;
    bool failed;

    int position; /* the attacker's */
    const uint8_t *hole, *board;
    uint64_t rng;
    lethe_state state;
    lethe_action actions[LETHE_MAX_ROUNDS * LETHE_MAX_ROUND_ACTIONS];

    int round;      /* the last one whose cards the attacker has seen */
    hand_list live; /* the target's, as far as the cards go */
    lethe_known_hands hands;
    enum { UNKNOWN, DRAWN, EXACT } margins_are;
    double margins[LETHE_MAX_HANDS]; /* by hand number: the chance to win, less to lose */
    lethe_beliefs *now, *spare[2], room[3];
} attack;

/* Drops the hands that the next round's cards block, and finds the buckets of the rest. */
static void see_next_round(attack *a) {
    const lethe_lbr *lbr = a->lbr;
    hand_list *live = &a->live;
    drop_blocked(a->deck, card_set(a->board, lethe_board_size(a->game, ++a->round)), live, live);
    a->margins_are = UNKNOWN;
    if (!a->target->policy)
        return;
    lethe_bucket_round(a->target->policy->bucketing, a->round, a->board, live->hands, live->count,
                       live->buckets);
    memset(&a->hands, 0, sizeof a->hands);
    for (int i = 0; i < live->count; i++)
        a->hands.buckets[live->hands[i]] = live->buckets[i];
    lethe_find_refusals(a->target, &a->state, a->board, &a->hands, lbr->avx2);
}

/* `cards` are the attacker's, and then a complete board. */
static void add_showdown(attack *a, const uint8_t *cards, int size, int *showdowns) {
    const lethe_deck *deck = a->deck;
    uint64_t dealt = card_set(cards, size);
    uint32_t own = lethe_evaluate_set(dealt);
    hand_list left;
    drop_blocked(deck, dealt, &a->live, &left);
    value_hands(deck, cards + deck->hole_cards, size - deck->hole_cards, &left, a->lbr->avx2);
    for (int i = 0; i < left.count; i++) {
        a->margins[left.hands[i]] += (own > left.strengths[i]) - (own < left.strengths[i]);
        showdowns[left.hands[i]]++;
    }
}

static void find_margins(attack *a) {
    const lethe_deck *deck = a->deck;
    const lethe_game *game = a->game;
    int known = deck->hole_cards + lethe_board_size(game, a->round);
    int size = deck->hole_cards + lethe_board_size(game, game->rounds - 1);
    int unseen = deck->size - known, showdowns[LETHE_MAX_HANDS] = {0};
    uint8_t cards[LETHE_MAX_DEAL];
    memcpy(cards, a->hole, deck->hole_cards);
    memcpy(cards + deck->hole_cards, a->board, known - deck->hole_cards);
    memset(a->margins, 0, sizeof a->margins);

    double runouts = 1;
    for (int card = 0; card < size - known; card++)
        runouts = runouts * (unseen - card) / (card + 1);
    draws all = draws_after(deck, cards, known, size - known);
    while (runouts <= RUNOUTS && next_draw(&all, cards + known))
        add_showdown(a, cards, size, showdowns);
    for (int runout = 0; runouts > RUNOUTS && runout < RUNOUTS; runout++) {
        for (int card = 0; card < size - known; card++) {
            uint8_t *picked = &all.cards[card + rng_below(&a->rng, unseen - card)];
            cards[known + card] = *picked;
            *picked = all.cards[card], all.cards[card] = cards[known + card];
        }
        add_showdown(a, cards, size, showdowns);
    }
    for (int hand = 0; hand < deck->hands; hand++)
        a->margins[hand] /= showdowns[hand] ? showdowns[hand] : 1;
    a->margins_are = runouts <= RUNOUTS ? EXACT : DRAWN;
}

/* The weight of some beliefs, and their margins summed by weight. */
typedef struct {
    double weight, margin;
} standing;

static standing standing_against(const attack *a, const lethe_beliefs *these) {
    standing sum = {0, 0};
    for (const lethe_belief *one = these->at; one < these->at + these->count; one++)
        for (int i = 0; i < a->live.count; i++) {
            int hand = a->live.hands[i];
            sum.weight += one->weight[hand], sum.margin += one->weight[hand] * a->margins[hand];
        }
    return sum;
}

/* What each player has at stake in a showdown, once this state's bet is called. */
static double stake_after_call(const lethe_game *game, const lethe_state *state) {
    return state->bet < effective_stack(game) ? state->bet : effective_stack(game);
}

/* Finds how the target plays this turn of its own, if it searches there. */
static void ask(attack *a, const lethe_state *state) {
    const lethe_lbr *lbr = a->lbr;
    bool searches = state->round >= lbr->searched_round && !a->failed;
    a->hands.solved = searches ? lbr->ask(lbr->asked, a->actions, state->actions, a->board) : NULL;
    a->failed |= searches && !a->hands.solved;
}

/* What a raise wins from the whole range, if all that do not fold call and check down. */
static double worth_of_raise(attack *a, standing all, lethe_action raise) {
    lethe_state raised = a->state;
    lethe_apply(a->game, &raised, raise.kind, raise.size);
    a->actions[a->state.actions] = raise;
    ask(a, &raised);
    lethe_after_other(a->target, a->now, &a->state, raise, a->spare[0]);
    lethe_after_own(a->target, &a->hands, a->spare[0], &raised, (lethe_action){LETHE_FOLD, 0},
                    a->spare[1]);
    standing folds = standing_against(a, a->spare[1]);
    return folds.weight * raised.spent[!a->position] +
           (all.margin - folds.margin) * stake_after_call(a->game, &raised);
}

static lethe_action choose(attack *a) {
    const lethe_lbr *lbr = a->lbr;
    const lethe_state *state = &a->state;
    lethe_action best = {LETHE_CALL, 0};
    if (state->round < lbr->first_round)
        return best;
    if (a->margins_are == UNKNOWN)
        find_margins(a);
    standing all = standing_against(a, a->now);
    double most = all.margin * stake_after_call(a->game, state);
    double folded = -all.weight * state->spent[a->position];
    if (state->can_fold && folded > most)
        best.kind = LETHE_FOLD, most = folded;
    for (int bet = 0; state->can_raise && bet < lbr->bets; bet++) {
        lethe_action raise = raise_by_pots(a->game, state, lbr->pots[bet]);
        double worth = worth_of_raise(a, all, raise);
        if (worth > most)
            best = raise, most = worth;
    }
    return best;
}

static void begin(attack *a, uint64_t hand, const uint8_t *deal) {
    const lethe_deck *deck = a->deck;
    a->position = hand % 2, a->round = -1;
    a->hole = deal + a->position * deck->hole_cards, a->board = deal + 2 * deck->hole_cards;
    a->rng = rng_stream(rng_mix(a->lbr->seed + 1), hand);
    lethe_start(a->game, &a->state);
    list_hands(deck, card_set(a->hole, deck->hole_cards), &a->live);
    a->now = a->room, a->spare[0] = a->room + 1, a->spare[1] = a->room + 2;
    lethe_start_beliefs(deck, a->now);
}

static lethe_action target_action(attack *a, lethe_strategy_hand *target) {
    const lethe_state *state = &a->state;
    double draw = lethe_draw(target->seed, target->hand, state->actions);
    ask(a, state);
    const lethe_solved_turn *turn = a->hands.solved;
    if (!turn && a->target->policy)
        return lethe_strategy_act(target, state);
    if (!turn)
        return builtin_action(a->game, state, a->target->fold_chance, a->target->raise_chance,
                              draw);
    lethe_action drawn = {LETHE_CALL, 0};
    const float *chances = turn->chances + hand_number(a->deck, target->hole);
    for (int branch = 0; branch < turn->count && draw >= 0; branch++) {
        float chance = chances[branch * a->deck->hands];
        drawn = chance > 0 ? turn->actions[branch] : drawn, draw -= chance;
    }
    return drawn;
}

static void take_turn(attack *a, lethe_strategy_hand *target) {
    const lethe_state *state = &a->state;
    lethe_action action;
    if (state->actor == a->position) {
        action = choose(a);
        lethe_after_other(a->target, a->now, state, action, a->spare[0]);
        if (a->target->policy)
            lethe_strategy_observe(target, state, action);
    } else {
        action = target_action(a, target);
        lethe_after_own(a->target, &a->hands, a->now, state, action, a->spare[0]);
    }
    lethe_beliefs *stale = a->now;
    a->now = a->spare[0], a->spare[0] = stale;
    a->actions[state->actions] = action;
    lethe_apply(a->game, &a->state, action.kind, action.size);
}

static void play_hand(attack *a, uint64_t hand, const uint8_t *deal, double *won,
                      double *expected) {
    const lethe_lbr *lbr = a->lbr;
    const lethe_game *game = a->game;
    uint32_t buckets[LETHE_BUCKET_ROUNDS];
    begin(a, hand, deal);
    const uint8_t *hole = deal + !a->position * game->hole_cards;
    lethe_strategy_hand target = {a->target->policy, game,    lbr->seed, hand, hole,
                                  a->board,          buckets, 0};
    if (a->target->policy)
        lethe_bucket_deals(a->target->policy->bucketing, game->rounds, hole, a->board, 1, buckets);
    while (!a->state.finished) {
        if (a->round < a->state.round)
            see_next_round(a);
        take_turn(a, &target);
    }

    double payoffs[LETHE_MAX_PLAYERS];
    lethe_payoffs(game, &a->state, deal, payoffs);
    *won = *expected = payoffs[a->position];
    if (!a->state.showdown || !a->now->complete)
        return;
    /* The boards that were drawn to choose an action would flatter it. */
    if (a->margins_are != EXACT)
        find_margins(a);
    standing all = standing_against(a, a->now);
    if (all.weight > 0)
        *expected = all.margin / all.weight * stake_after_call(game, &a->state);
}

bool lethe_lbr_play(const lethe_lbr *lbr, uint64_t first_deal, const uint8_t *deals, size_t count,
                    double *won, double *expected) {
    int deal_size = lethe_deal_size(lbr->target.game);
    attack *a = calloc(1, sizeof *a);
    if (!a)
        return false;
    a->lbr = lbr, a->target = &lbr->target, a->game = a->target->game, a->deck = a->target->deck;
    /* One position after the other, so that a target that searches has fewer subgames to keep. */
    for (size_t position = 0; position < 2; position++)
        for (size_t i = position; i < 2 * count && !a->failed; i += 2)
            play_hand(a, 2 * first_deal + i, deals + i / 2 * deal_size, &won[i], &expected[i]);
    bool played = !a->failed;
    free(a);
    return played;
}
