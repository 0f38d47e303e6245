#include "history.h"
#include "hidden.h"
#include "notation.h"

typedef struct {
    const lethe_game *game;
    lethe_state state;
    int32_t earlier_rounds; /* PHH counts a bet within its round, and the ACPC over the hand */
    uint8_t deal[LETHE_LOGGED_CARDS];
    int hole_counts[LETHE_MAX_PLAYERS], board_count;
    unsigned shown, mucked; /* a bit for each position */
    char *betting;          /* where the next action is written */
} hand;

static span take_word(span *text) {
    *text = trimmed(*text);
    span word = {text->start, text->start};
    while (word.end < text->end && !is_space(*word.end))
        word.end++;
    text->start = word.end;
    return word;
}

static bool is_word(span word, const char *wanted) {
    return length(word) == strlen(wanted) && starts_with(word, wanted);
}

/* The position that a word such as p3 names, or -1. */
static int position_of(const hand *h, span word) {
    int64_t number = take(&word, 'p') ? take_digits(&word) : 0;
    return !length(word) && number >= 1 && number <= h->game->players ? (int)number - 1 : -1;
}

/* Whole chips, or -1. */
static int64_t amount_of(span word) {
    int64_t chips = take_digits(&word);
    if (take(&word, '.'))
        while (take(&word, '0'))
            continue;
    return length(word) ? -1 : chips;
}

static uint8_t *holes_of(hand *h, int position) {
    return h->deal + position * h->game->hole_cards;
}

/* Appends to some cards, of which there may be `most`. */
static lethe_history_fault read_cards(span word, uint8_t *cards, int *count, int most) {
    do {
        int card = take_hole_card(&word);
        if (card < 0)
            return LETHE_HISTORY_MALFORMED;
        if (*count >= most)
            return LETHE_HISTORY_MISDEALT;
        cards[(*count)++] = (uint8_t)card;
    } while (length(word));
    return LETHE_HISTORY_SOUND;
}

static bool is_dealt(const hand *h) {
    for (int position = 0; position < h->game->players; position++)
        if (h->hole_counts[position] < h->game->hole_cards)
            return false;
    return h->board_count == lethe_board_size(h->game, h->state.round);
}

static lethe_history_fault deal(hand *h, span verb, span *rest) {
    const lethe_game *game = h->game;
    if (is_word(verb, "db"))
        return read_cards(take_word(rest), holes_of(h, game->players), &h->board_count,
                          lethe_board_size(game, h->state.round));
    int position = position_of(h, take_word(rest));
    if (!is_word(verb, "dh") || position < 0)
        return LETHE_HISTORY_MALFORMED;
    return read_cards(take_word(rest), holes_of(h, position), &h->hole_counts[position],
                      game->hole_cards);
}

/* No cards muck the hand, and a dash shows those that were dealt. */
static lethe_history_fault show(hand *h, int position, span word) {
    uint8_t cards[LETHE_MAX_HOLE_CARDS], *holes = holes_of(h, position);
    int count = 0, size = h->game->hole_cards;
    if (!h->state.finished && !(h->state.folded >> position & 1))
        return LETHE_HISTORY_OUT_OF_TURN;
    if (length(word) && !is_word(word, "-")) {
        lethe_history_fault fault = read_cards(word, cards, &count, size);
        if (fault)
            return fault;
    }
    for (int i = 0; i < count; i++) {
        if (cards[i] == LETHE_HIDDEN_CARD || memchr(holes, cards[i], (size_t)size))
            continue;
        uint8_t *place = memchr(holes, LETHE_HIDDEN_CARD, (size_t)size);
        if (!place)
            return LETHE_HISTORY_MISDEALT;
        *place = cards[i];
    }
    *(length(word) ? &h->shown : &h->mucked) |= 1u << position;
    return LETHE_HISTORY_SOUND;
}

static lethe_history_fault bet(hand *h, int position, span verb, span *rest) {
    lethe_state *state = &h->state;
    lethe_action_kind kind = is_word(verb, "f")    ? LETHE_FOLD
                             : is_word(verb, "cc") ? LETHE_CALL
                                                   : LETHE_RAISE;
    int64_t size = kind != LETHE_RAISE ? 0 : is_word(verb, "cbr") ? amount_of(take_word(rest)) : -1;
    if (size < 0)
        return LETHE_HISTORY_MALFORMED;
    if (state->finished || position != state->actor || !is_dealt(h))
        return LETHE_HISTORY_OUT_OF_TURN;
    size += h->earlier_rounds;
    bool odd_size = kind == LETHE_RAISE && !h->game->no_limit && size != state->min_raise;
    if (odd_size || !lethe_is_legal(h->game, state, kind, size))
        return LETHE_HISTORY_ILLEGAL;

    int round = state->round;
    lethe_apply(h->game, state, kind, (int32_t)size);
    h->betting = put_action(h->betting, h->game, kind, (int32_t)size);
    for (; round < state->round; round++) {
        *h->betting++ = '/';
        h->earlier_rounds = state->bet;
    }
    return LETHE_HISTORY_SOUND;
}

static lethe_history_fault act(hand *h, span text) {
    span rest;
    split(text, '#', &rest, 1); /* without the commentary */
    span actor = take_word(&rest), verb = take_word(&rest);
    if (!length(actor))
        return LETHE_HISTORY_SOUND;
    int position = position_of(h, actor);
    lethe_history_fault fault = is_word(actor, "d")   ? deal(h, verb, &rest)
                                : position < 0        ? LETHE_HISTORY_MALFORMED
                                : is_word(verb, "sm") ? show(h, position, take_word(&rest))
                                                      : bet(h, position, verb, &rest);
    return !fault && length(trimmed(rest)) ? LETHE_HISTORY_MALFORMED : fault;
}

static void write_cards(const hand *h, char *out) {
    const lethe_game *game = h->game;
    const uint8_t *card = h->deal;
    for (int position = 0; position < game->players; position++) {
        out = put_text(out, "|", position > 0);
        for (int i = 0; i < game->hole_cards; i++, card++)
            out = *card == LETHE_HIDDEN_CARD ? put_text(out, "??", 2) : put_cards(out, card, 1);
    }
    for (int round = 0; round <= h->state.round; card += game->board_cards[round++])
        out = put_cards(put_text(out, "/", round > 0), card, game->board_cards[round]);
    *out = 0;
}

static void settle(hand *h, lethe_history *history) {
    const lethe_game *game = h->game;
    unsigned live = ((1u << game->players) - 1) & ~(unsigned)h->state.folded;
    pay_known_hands(game, &h->state, h->deal, h->mucked, history->due);
    if (h->state.showdown && h->mucked & live) {
        double by_cards[LETHE_MAX_PLAYERS];
        pay_known_hands(game, &h->state, h->deal, 0, by_cards);
        for (int position = 0; position < game->players; position++)
            if (h->mucked >> position & 1 && by_cards[position] != history->due[position])
                memset(holes_of(h, position), LETHE_HIDDEN_CARD, (size_t)game->hole_cards);
    }
    unsigned hidden = hidden_positions(game, h->deal) & live, contending = live & ~h->mucked;
    history->hidden = h->state.showdown && hidden;
    history->undecided = history->hidden && __builtin_popcount(contending) != 1 &&
                         hidden & contending && !(h->shown & contending & ~hidden);
    memcpy(history->spent, h->state.spent, sizeof history->spent);
    write_cards(h, history->cards);
}

void lethe_read_history(const lethe_game *game, const char *actions, size_t size,
                        lethe_history *history) {
    hand h = {.game = game, .betting = history->betting};
    memset(h.deal, LETHE_HIDDEN_CARD, sizeof h.deal);
    lethe_start(game, &h.state);
    history->fault = LETHE_HISTORY_SOUND;
    history->action = 0;
    for (size_t offset = 0; offset < size; history->action++) {
        span line;
        split((span){actions + offset, actions + size}, '\n', &line, 1);
        offset += length(line) + 1;
        history->fault = (uint8_t)act(&h, line);
        if (!history->fault && has_hidden(holes_of(&h, game->players), h.board_count))
            history->fault = LETHE_HISTORY_MALFORMED;
        if (history->fault)
            break;
    }
    *h.betting = 0;
    if (!history->fault && !(h.state.finished && is_dealt(&h)))
        history->fault = LETHE_HISTORY_UNFINISHED;
    if (!history->fault)
        settle(&h, history);
}
