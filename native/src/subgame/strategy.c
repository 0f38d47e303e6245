/* Reading strategies out of the sums, and writing suggestions into them. */
#include "subgame/layout.h"
#include <math.h>

static size_t first_cell(const place *sums, int place) {
    return sums->start + place / TILE * sums->stride + place % TILE;
}

static void read_hand(const board *on, const place *sums, int actions, int place, float *chances) {
    const float *fixed =
        sums->fixed ? sums->fixed + place / TILE * actions * TILE + place % TILE : NULL;
    const half *average = on->average + first_cell(sums, place);
    float total = 0;
    for (int action = 0; action < actions; action++)
        total += chances[action] =
            fixed && fixed[0] >= 0 ? fixed[action * TILE] : from_half(average[action * TILE]);
    for (int action = 0; action < actions; action++)
        chances[action] = total > 0 ? chances[action] / total : 1.0f / actions;
}

void lethe_subgame_strategy(const lethe_subgame *s, int32_t node, const uint8_t *boards,
                            size_t count, float *chances) {
    const lethe_node *at = &s->inputs.nodes[node];
    const side *own = &s->sides[at->actor];
    int size = s->inputs.board_sizes[at->round], hands = s->inputs.deck->hands;
    for (; count--; boards += size, chances += at->actions * hands) {
        uint16_t renamed[LETHE_MAX_HANDS];
        const board *on = find_board(s, at->round, boards, renamed);
        uint64_t dealt = card_set(on->cards, size);
        for (int hand = 0; hand < hands; hand++) {
            int place = own->place_of[renamed[hand]];
            bool plays = place != LEFT_OUT && !(own->sets[place] & dealt);
            float found[LETHE_MAX_BRANCHES];
            if (plays)
                read_hand(on, &s->places[node], at->actions, place, found);
            for (int action = 0; action < at->actions; action++)
                chances[action * hands + hand] = plays ? found[action] : NAN;
        }
    }
}

void lethe_subgame_entering(const lethe_subgame *s, float *chances) {
    const side *chooser = &s->sides[s->inputs.chooser];
    memset(chances, 0, s->inputs.deck->hands * sizeof *chances);
    for (int place = 0; place < chooser->count; place++)
        chances[chooser->hands[place]] = fminf(s->gadget.average[place], 1);
}

/* Hands that the board's symmetry makes alike must play alike, so all follow the first of them. */
static int first_alike(const lethe_deck *deck, const symmetry *group, int hand) {
    int first = hand;
    for (int i = 0; group->count > 1 && i < group->count; i++) {
        int renamed = deck->renamed[deck->renaming_number[group->renamings[i]]][hand];
        first = renamed < first ? renamed : first;
    }
    return first;
}

void lethe_subgame_suggest(lethe_subgame *s, int32_t node, const float *chances) {
    const lethe_node *at = &s->inputs.nodes[node];
    const lethe_deck *deck = s->inputs.deck;
    const side *own = &s->sides[at->actor];
    for (size_t i = 0; i < s->board_count[at->round]; i++, chances += at->actions * deck->hands) {
        const board *on = &s->boards[at->round][i];
        for (int place = 0; place < own->count; place++) {
            const float *given = chances + first_alike(deck, &on->symmetry, own->hands[place]);
            half *regrets = on->regrets + first_cell(&s->places[node], place);
            for (int action = 0; action < at->actions; action++, given += deck->hands)
                regrets[action * TILE] = *given > 0 ? to_half(*given) : 0;
        }
    }
}
