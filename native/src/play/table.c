#include "abreast.h"
#include "builtin.h"
#include "sockets.h"
#include <math.h>

enum { LOG_LINE = LETHE_TABLE_LINE + LETHE_MAX_PLAYERS * LETHE_TABLE_NAME };
enum { HANDS_BETWEEN_CLOCKS = 64 };
static const double SECONDS_PER_CALL = 0.1;

double lethe_table_allowance(const lethe_table *t, int seat) {
    const lethe_seat *own = &t->seats[seat];
    return fmin(t->response_limit,
                fmin(t->hand_limit - own->hand_seconds, t->match_limit - own->seconds));
}

double lethe_table_budget(const lethe_table *t, int seat) {
    double share = t->limit_per_hand * (double)(t->hand + 1) - t->seats[seat].seconds;
    return fmax(fmin(lethe_table_allowance(t, seat), share), 0);
}

static void start_hand(lethe_table *t) {
    const lethe_game *game = t->game;
    t->hand = t->next++;
    t->first_seat = t->fixed_seats ? 0 : (int)(t->hand % game->players);
    t->deal = t->deals;
    t->deals += lethe_deal_size(game);
    t->betting[t->betting_size = 0] = '\0';
    lethe_start(game, &t->state);
    for (int position = 0; position < game->players; position++) {
        lethe_seat *seat = &t->seats[seat_at(t, position)];
        seat->hand_seconds = 0;
        if (seat->kind == LETHE_STRATEGY)
            seat->strategy = strategy_hand(game, seat, t->hand, t->deal, position);
    }
}

static void log_hand(lethe_table *t, const double *payoffs) {
    char *end = put_hand(put_text(t->log.text + t->log.size, "STATE", 5), t, ~0u);
    for (int position = 0; position < t->game->players; position++) {
        *end++ = position ? '|' : ':';
        end = put_chips(end, payoffs[position]);
    }
    for (int position = 0; position < t->game->players; position++) {
        const char *name = t->seats[seat_at(t, position)].name;
        *end++ = position ? '|' : ':';
        end = put_text(end, name, strlen(name));
    }
    t->log.size = (int)(put_text(end, "\n", 1) - t->log.text);
    if (t->log_file >= 0) {
        write_file(t, t->log_file, t->log.text, t->log.text + t->log.size);
        t->log.size = 0;
    }
}

static void settle(lethe_table *t) {
    double payoffs[LETHE_MAX_PLAYERS];
    lethe_payoffs(t->game, &t->state, t->deal, payoffs);
    for (int position = 0; position < t->game->players; position++)
        t->seats[seat_at(t, position)].chips += t->payoffs[seat_at(t, position)] =
            payoffs[position];
    t->payoffs += t->game->players;
    if (t->kept.wanted) {
        char *end = put_text(t->kept.text + t->kept.size, t->betting, t->betting_size);
        t->kept.size = (int)(put_text(end, "\n", 1) - t->kept.text);
    }
    if (t->log.wanted && !t->unseen)
        log_hand(t, payoffs);
    if (!t->unseen)
        show_state(t);
}

void lethe_table_act(lethe_table *t, lethe_action action, double seconds) {
    lethe_seat *actor = &t->seats[seat_at(t, t->state.actor)];
    lethe_seat *other = &t->seats[actor == t->seats]; /* Strategies play heads-up only. */
    actor->seconds += seconds;
    actor->hand_seconds += seconds;
    if (other->kind == LETHE_STRATEGY)
        lethe_strategy_observe(&other->strategy, &t->state, action);

    int round = t->state.round;
    lethe_apply(t->game, &t->state, action.kind, action.size);
    char *end = put_action(t->betting + t->betting_size, t->game, action.kind, action.size);
    for (int begun = round; begun < t->state.round; begun++)
        *end++ = '/';
    *end = '\0';
    t->betting_size = (int)(end - t->betting);

    if (t->state.finished)
        settle(t);
    else if (round < t->state.round)
        for (int position = 0; position < 2; position++)
            if (t->seats[seat_at(t, position)].kind == LETHE_STRATEGY)
                prefetch_round(&t->seats[seat_at(t, position)].strategy, position, t->state.round);
}

static bool follow_script(lethe_table *t, lethe_seat *seat, lethe_action *action) {
    const lethe_answer *answer = seat->answers;
    if (answer == seat->answers_end || !(answer->seconds >= 0) ||
        answer->seconds > lethe_table_allowance(t, (int)(seat - t->seats)) ||
        !lethe_is_legal(t->game, &t->state, answer->kind, answer->size))
        return false;
    *action = (lethe_action){answer->kind, (int32_t)answer->size};
    t->waited = seat->answers++->seconds;
    return true;
}

static lethe_action play_equity(const lethe_table *t, uint64_t seed) {
    const lethe_game *game = t->game;
    int hole = game->hole_cards;
    uint8_t cards[LETHE_MAX_HOLE_CARDS + LETHE_MAX_BOARD_CARDS];
    memcpy(cards, t->deal + t->state.actor * hole, hole);
    memcpy(cards + hole, t->deal + game->players * hole, lethe_board_size(game, t->state.round));
    double equity =
        lethe_rollout_equity(game, &t->state, cards, LETHE_ROLLOUTS, seed, t->hand, t->avx2);
    lethe_action_kind kind = lethe_equity_choice(game, &t->state, equity);
    return (lethe_action){kind, kind == LETHE_RAISE ? lethe_pot_raise(game, &t->state) : 0};
}

static bool choose(lethe_table *t, lethe_action *action) {
    lethe_seat *seat = &t->seats[seat_at(t, t->state.actor)];
    const lethe_state *state = &t->state;
    switch (seat->kind) {
    case LETHE_STRATEGY:
        *action = lethe_strategy_act(&seat->strategy, state);
        return true;
    case LETHE_FIXED:
        *action = builtin_action(t->game, state, seat->fold_chance, seat->raise_chance,
                                 lethe_draw(seat->seed, t->hand, state->actions));
        return true;
    case LETHE_EQUITY:
        *action = play_equity(t, seat->seed);
        return true;
    case LETHE_SCRIPTED:
        return follow_script(t, seat, action);
    case LETHE_SOCKET:
        return hear_action(t, action);
    default:
        return false;
    }
}

bool lethe_table_play(lethe_table *t) {
    bool sockets = false;
    for (int seat = 0; seat < t->game->players; seat++)
        sockets |= t->seats[seat].kind == LETHE_SOCKET;
    double deadline = 0; /* Most calls end too soon for the clock to be worth reading. */
    while (!t->state.finished || t->next < t->end) {
        for (int run = 0; run < HANDS_BETWEEN_CLOCKS && t->state.finished && play_abreast(t);)
            run++;
        if (t->state.finished)
            start_hand(t);
        for (lethe_action action; !t->state.finished; lethe_table_act(t, action, t->waited)) {
            t->waited = t->received_size = 0;
            t->clogged = sockets && !t->unseen && !t->clogged && !show_state(t);
            if (t->unseen || t->clogged || !choose(t, &action))
                return true;
        }
        bool full = t->log.size > LETHE_TABLE_TEXT - LOG_LINE ||
                    t->kept.size > LETHE_TABLE_TEXT - LETHE_TABLE_LINE;
        if (t->hand_by_hand || full || t->error)
            break;
        if (sockets || t->hand % HANDS_BETWEEN_CLOCKS == 0) {
            deadline = deadline ? deadline : seconds_now() + SECONDS_PER_CALL;
            if (seconds_now() > deadline)
                break;
        }
    }
    return false;
}
