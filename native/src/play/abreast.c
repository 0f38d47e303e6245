/* A strategy's rows are far apart in memory, so one hand at a time mostly waits for them. Here
 * several advance together, a round at a time, and their cache misses overlap. */
#include "abreast.h"
#include "builtin.h"
#include <stddef.h>

enum { HANDS_ABREAST = 16, HEADS_UP = 2 };

typedef struct {
    uint64_t number;
    lethe_state state;
    lethe_strategy_hand strategies[HEADS_UP]; /* by position; a fixed player's has no policy */
} lane;

static int seat_of(const lane *hand, int position) {
    return (hand->number + position) % HEADS_UP;
}

static void play_round(const lethe_table *t, lane *hand, int round) {
    lethe_state *state = &hand->state;
    while (!state->finished && state->round == round) {
        const lethe_seat *seat = &t->seats[seat_of(hand, state->actor)];
        lethe_strategy_hand *own = &hand->strategies[state->actor];
        lethe_strategy_hand *other = &hand->strategies[!state->actor];
        lethe_action action =
            own->policy ? lethe_strategy_act(own, state)
                        : builtin_action(t->game, state, seat->fold_chance, seat->raise_chance,
                                         lethe_draw(seat->seed, hand->number, state->actions));
        if (other->policy)
            lethe_strategy_observe(other, state, action);
        lethe_apply(t->game, state, action.kind, action.size);
    }
    for (int position = 0; position < HEADS_UP && !state->finished; position++)
        if (hand->strategies[position].policy)
            prefetch_round(&hand->strategies[position], position, state->round);
}

static bool suits(const lethe_table *t) {
    lethe_seat_kind one = t->seats[0].kind, other = t->seats[1].kind;
    bool players = (one == LETHE_STRATEGY && (other == one || other == LETHE_FIXED)) ||
                   (one == LETHE_FIXED && other == LETHE_STRATEGY);
    bool watched = t->hand_by_hand || t->unseen || t->log.wanted || t->kept.wanted;
    /* The last hand is left to the usual loop, which keeps its state. */
    return players && !watched && !t->fixed_seats && t->end - t->next > HANDS_ABREAST;
}

bool play_abreast(lethe_table *t) {
    if (!suits(t))
        return false;
    const lethe_game *game = t->game;
    int deal_size = lethe_deal_size(game);
    lethe_state blinds;
    lethe_start(game, &blinds);
    lane hands[HANDS_ABREAST];
    for (int n = 0; n < HANDS_ABREAST; n++) {
        hands[n].number = t->next + n;
        hands[n].state = blinds;
        for (int position = 0; position < HEADS_UP; position++) {
            const lethe_seat *seat = &t->seats[seat_of(&hands[n], position)];
            hands[n].strategies[position].policy = NULL;
            if (seat->kind == LETHE_STRATEGY)
                hands[n].strategies[position] =
                    strategy_hand(game, seat, hands[n].number, t->deals + n * deal_size, position);
        }
    }
    for (int round = 0; round < game->rounds; round++)
        for (int n = 0; n < HANDS_ABREAST; n++)
            play_round(t, &hands[n], round);
    for (int n = 0; n < HANDS_ABREAST; n++, t->deals += deal_size, t->payoffs += HEADS_UP) {
        double payoffs[HEADS_UP];
        lethe_payoffs(game, &hands[n].state, t->deals, payoffs);
        for (int position = 0; position < HEADS_UP; position++) {
            int seat = seat_of(&hands[n], position);
            t->seats[seat].chips += t->payoffs[seat] = payoffs[position];
        }
    }
    t->next += HANDS_ABREAST;
    return true;
}
