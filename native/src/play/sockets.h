/* What the hand loop and its socket seats share. */
#pragma once
#include "rules/notation.h"
#include "table.h"

double seconds_now(void);

static inline int seat_at(const lethe_table *t, int position) {
    int seat = t->first_seat + position;
    return seat < t->game->players ? seat : seat - t->game->players;
}

/* `:hand:betting:cards`, which messages and log lines share. */
static inline char *put_hand(char *out, const lethe_table *t, unsigned shown) {
    *out++ = ':';
    out = put_number(out, t->hand);
    *out++ = ':';
    out = put_text(out, t->betting, t->betting_size);
    *out++ = ':';
    return put_deal(out, t->game, t->deal, shown, t->state.round);
}

/* Writes all of a text, or else records the error. */
bool write_file(lethe_table *t, int file, const char *text, const char *end);

/* Queues the present state for every socket. False if one is too far behind with its reading. */
bool show_state(lethe_table *t);

/* The reply of the actor, a socket that has just been shown the state, if it is an ordinary one. */
bool hear_action(lethe_table *t, lethe_action *action);
