/* Writing the ACPC's notation. Each function appends at `out`, and returns the new end. */
#pragma once
#include "rules.h"
#include <stdio.h>
#include <string.h>

static inline char *put_text(char *out, const char *text, size_t size) {
    return (char *)memcpy(out, text, size) + size;
}

static inline char *put_number(char *out, uint64_t number) {
    if (number >= 10)
        out = put_number(out, number / 10);
    *out++ = (char)('0' + number % 10);
    return out;
}

static inline char *put_action(char *out, const lethe_game *game, lethe_action_kind kind,
                               int32_t size) {
    *out++ = "fcr"[kind];
    return kind == LETHE_RAISE && game->no_limit ? put_number(out, size) : out;
}

static inline char *put_cards(char *out, const uint8_t *cards, int count) {
    for (int i = 0; i < count; i++) {
        *out++ = "23456789TJQKA"[cards[i] / 4];
        *out++ = "cdhs"[cards[i] % 4];
    }
    return out;
}

/* The hole cards of the positions that have a bit in `shown`, and the board up to `round`. */
static inline char *put_deal(char *out, const lethe_game *game, const uint8_t *deal, unsigned shown,
                             int round) {
    for (int position = 0; position < game->players; position++, deal += game->hole_cards) {
        if (position)
            *out++ = '|';
        if (shown >> position & 1)
            out = put_cards(out, deal, game->hole_cards);
    }
    for (int dealt = 0; dealt <= round; deal += game->board_cards[dealt++]) {
        if (dealt)
            *out++ = '/';
        out = put_cards(out, deal, game->board_cards[dealt]);
    }
    return out;
}

/* Up to six decimals, without trailing zeros. */
static inline char *put_chips(char *out, double chips) {
    if (chips && chips == (double)(int64_t)chips) /* The usual case, and far quicker. */
        return chips < 0 ? put_number(put_text(out, "-", 1), -chips) : put_number(out, chips);
    out += sprintf(out, "%.6f", chips);
    while (out[-1] == '0')
        out--;
    return out[-1] == '.' ? out - 1 : out;
}
