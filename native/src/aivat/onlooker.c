#include "aivat/onlooker.h"
#include "ranges/settle.h"
#include <string.h>

static const float RESCALING = 0x1p16f;

static void sum_beliefs(const onlooker *o, const lethe_beliefs *beliefs, float *range) {
    int hands = o->deck->hands;
    if (beliefs->count)
        memcpy(range, beliefs->at->weight, hands * sizeof *range);
    else
        memset(range, 0, hands * sizeof *range);
    for (const lethe_belief *one = beliefs->at + 1; one < beliefs->at + beliefs->count; one++)
        for (int hand = 0; hand < hands; hand++)
            range[hand] += one->weight[hand];
}

/* Brings the range of a known player in line with its beliefs, and keeps both from dwindling. */
static void renew_range(onlooker *o, int position) {
    lethe_beliefs *beliefs = o->beliefs[position];
    float *range = o->ranges[position];
    sum_beliefs(o, beliefs, range);
    int heavy = 0;
    for (int hand = 0; hand < o->deck->hands; hand++)
        heavy |= range[hand] > 1 / RESCALING;
    if (heavy)
        return;
    for (lethe_belief *one = beliefs->at; one < beliefs->at + beliefs->count; one++)
        for (int hand = 0; hand < o->deck->hands; hand++)
            one->weight[hand] *= RESCALING;
    sum_beliefs(o, beliefs, range);
}

static void meet(onlooker *o, int position) {
    memcpy(o->met[position], o->ranges[!position], sizeof o->met[position]);
    settle_range(&o->live, false, 1, o->met[position]);
}

pair_source *source_of(onlooker *o) {
    for (int position = 0; position < 2; position++)
        if (!o->is_filled[position]) {
            fill_urn(&o->source.urns[position], &o->live, o->ranges[position], o->met[position]);
            o->is_filled[position] = true;
        }
    return &o->source;
}

/* A hand that holds the card, and the other too if it can. */
static int hand_with(const lethe_deck *deck, int card, int other) {
    if (deck->hole_cards == 1)
        return deck->hand_of[card][card];
    return deck->hand_of[card][other != card ? other : deck->cards[card == deck->cards[0]]];
}

static void turn_up(onlooker *o, int size) {
    const lethe_deck *deck = o->deck;
    int before = o->size;
    list_hands(deck, card_set(o->board, o->size = size), &o->live);
    rank_hands(deck, o->board, size, &o->live, o->aivat->avx2);
    for (int i = 0; i < o->live.count; i++)
        o->strengths[o->live.hands[i]] = o->live.strengths[i];
    o->source.strengths = size == o->source.full_size ? o->strengths : NULL;
    for (int position = 0; position < 2; position++) {
        if (!o->aivat->is_known[position])
            continue;
        lethe_beliefs *beliefs = o->beliefs[position];
        for (lethe_belief *one = beliefs->at; one < beliefs->at + beliefs->count; one++)
            for (int card = before; card < size; card++)
                for (int other = 0; other < deck->size; other++)
                    one->weight[hand_with(deck, o->board[card], deck->cards[other])] = 0;
        renew_range(o, position);
    }
    meet(o, 0), meet(o, 1);
    o->is_filled[0] = o->is_filled[1] = false;
}

void start_watching(onlooker *o, const lethe_aivat *aivat, const uint8_t *board, const int *held,
                    uint64_t seed) {
    o->aivat = aivat, o->game = aivat->players->game, o->deck = aivat->players->deck;
    o->now = (line){0}, o->board = board, o->size = 0, o->spare = &o->room[2];
    lethe_start(o->game, &o->now.state);
    o->source.deck = o->deck, o->source.avx2 = aivat->avx2, o->source.rng = seed;
    o->source.full_size = lethe_board_size(o->game, o->game->rounds - 1);
    for (int position = 0; position < 2; position++) {
        lethe_start_beliefs(o->deck, o->beliefs[position] = &o->room[position]);
        memset(o->ranges[position], 0, sizeof o->ranges[position]);
        if (!aivat->is_known[position])
            o->ranges[position][held[position]] = 1;
    }
    turn_up(o, 0);
}

void see_cards(onlooker *o, const uint32_t *const buckets[2]) {
    const lethe_state *state = &o->now.state;
    if (lethe_board_size(o->game, state->round) > o->size)
        turn_up(o, lethe_board_size(o->game, state->round));
    for (int position = 0; position < 2; position++) {
        const lethe_known_player *player = &o->aivat->players[position];
        if (player->policy)
            memcpy(o->hands[position].buckets, buckets[position] + state->round * o->deck->hands,
                   o->deck->hands * sizeof **buckets);
        if (player->policy && o->aivat->is_known[position])
            lethe_find_refusals(player, state, o->board, &o->hands[position], o->aivat->avx2);
    }
}

void range_if(onlooker *o, lethe_action action, float *range) {
    int actor = o->now.state.actor;
    lethe_after_own(&o->aivat->players[actor], &o->hands[actor], o->beliefs[actor], &o->now.state,
                    action, o->spare);
    sum_beliefs(o, o->spare, range);
}

void see_action(onlooker *o, lethe_action action) {
    const lethe_state *state = &o->now.state;
    for (int position = 0; position < 2; position++) {
        const lethe_known_player *player = &o->aivat->players[position];
        lethe_beliefs *before = o->beliefs[position];
        if (!o->aivat->is_known[position])
            continue;
        if (position == state->actor)
            lethe_after_own(player, &o->hands[position], before, state, action, o->spare);
        else
            lethe_after_other(player, before, state, action, o->spare);
        o->beliefs[position] = o->spare, o->spare = before;
    }
    if (o->aivat->is_known[state->actor]) {
        renew_range(o, state->actor);
        meet(o, !state->actor);
        o->is_filled[state->actor] = false;
    }
    o->now = line_after(o->aivat, &o->now, action);
}

double joint_weight(const onlooker *o, int position, const float *range) {
    enum { SUMS = 6 }; /* Several, so that additions need not wait for each other. */
    double sums[SUMS] = {0}, total = 0;
    int hand = 0;
    for (; hand + SUMS <= o->deck->hands; hand += SUMS)
        for (int i = 0; i < SUMS; i++)
            sums[i] += (double)range[hand + i] * o->met[position][hand + i];
    for (; hand < o->deck->hands; hand++)
        total += (double)range[hand] * o->met[position][hand];
    for (int i = 0; i < SUMS; i++)
        total += sums[i];
    return total;
}
