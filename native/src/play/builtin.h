/* Play that ignores the cards: fixed chances to fold and to raise, and otherwise a call. */
#pragma once
#include "decision.h"
#include "players.h"

typedef struct {
    double folds, raises;
} legal_chances;

/* The chance of an illegal action goes to the call. */
static inline legal_chances chances_in(const lethe_state *state, double folds, double raises) {
    return (legal_chances){state->can_fold ? folds : 0, state->can_raise ? raises : 0};
}

static inline lethe_action builtin_action(const lethe_game *game, const lethe_state *state,
                                          double folds, double raises, double draw) {
    legal_chances legal = chances_in(state, folds, raises);
    if (draw >= legal.raises)
        return (lethe_action){draw < legal.raises + legal.folds ? LETHE_FOLD : LETHE_CALL, 0};
    return (lethe_action){LETHE_RAISE, game->no_limit ? lethe_pot_raise(game, state) : 0};
}
