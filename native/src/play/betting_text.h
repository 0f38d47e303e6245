/* Reading betting as the ACPC's logs have it, such as `r300c/cf`. */
#pragma once
#include "decision.h"

/* Takes the next action off the text. False at its end, and at anything but a legal action. */
static inline bool take_action(const char **text, const lethe_game *game, const lethe_state *state,
                               lethe_action *action) {
    while (**text == '/')
        ++*text;
    const char *at = *text;
    if (*at != 'f' && *at != 'c' && *at != 'r')
        return false;
    lethe_action_kind kind = *at == 'f' ? LETHE_FOLD : *at == 'c' ? LETHE_CALL : LETHE_RAISE;
    int64_t size = 0;
    for (at++; *at >= '0' && *at <= '9' && size <= INT32_MAX; at++)
        size = 10 * size + (*at - '0');
    if (state->finished || size > INT32_MAX || !lethe_is_legal(game, state, kind, size))
        return false;
    *action = (lethe_action){kind, kind == LETHE_RAISE && game->no_limit ? (int32_t)size : 0};
    *text = at;
    return true;
}
