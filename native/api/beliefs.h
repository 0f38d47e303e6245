/* What the betting tells of a player whose way of playing is known.
 *
 * A strategy's translations are random and private, so an onlooker is unsure of its node as well
 * as of its hand. Beliefs follow the very functions by which the player plays.
 */
#pragma once
#include "decision.h"

typedef struct {
    const lethe_game *game;
    const lethe_deck *deck;
    /* Without a strategy, the player calls unless it draws a legal fold or pot raise. */
    const lethe_strategy *policy;
    double fold_chance, raise_chance;
} lethe_known_player;

enum { LETHE_MAX_BELIEFS = 64, LETHE_MAX_CHOICES = 128 };

typedef struct {
    int32_t node;
    float weight[LETHE_MAX_HANDS]; /* a range, by hand number */
} lethe_belief;

typedef struct {
    int count;
    bool complete; /* false once a node has found no room */
    lethe_belief at[LETHE_MAX_BELIEFS];
} lethe_beliefs;

/* A turn that a player has solved for all its hands. */
typedef struct {
    int count;
    lethe_action actions[LETHE_MAX_BRANCHES];
    const float *chances; /* [action][hand] */
} lethe_solved_turn;

/* How a strategy plays each hand on the present board. The arrays are by hand number. */
typedef struct {
    uint32_t buckets[LETHE_MAX_HANDS];
    bool never_folds[LETHE_MAX_HANDS];
    const lethe_solved_turn *solved; /* NULL, or how it plays the present turn instead */
} lethe_known_hands;

/* Before any action, every hand has a weight of 1 at the root. */
void lethe_start_beliefs(const lethe_deck *deck, lethe_beliefs *beliefs);

/* Fills in `never_folds` for the state's round. */
void lethe_find_refusals(const lethe_known_player *player, const lethe_state *state,
                         const uint8_t *board, lethe_known_hands *hands, bool avx2);

/* The beliefs after a legal action of its opponent's, and after one of its own. Each is taken in
 * `state`. An action that the player never takes leaves no weight. */
void lethe_after_other(const lethe_known_player *player, const lethe_beliefs *before,
                       const lethe_state *state, lethe_action action, lethe_beliefs *after);
void lethe_after_own(const lethe_known_player *player, const lethe_known_hands *hands,
                     const lethe_beliefs *before, const lethe_state *state, lethe_action action,
                     lethe_beliefs *after);

/* For an action of its own that a strategy never takes. It is translated as an opponent's is, and
 * each hand is weighed by its chance of the branch that it is taken for. */
void lethe_after_stray(const lethe_known_player *player, const lethe_known_hands *hands,
                       const lethe_beliefs *before, const lethe_state *state, lethe_action action,
                       lethe_beliefs *after);

/* Lists the different real actions that the player may take on its turn. Returns how many, or -1
 * if they are over LETHE_MAX_CHOICES. */
int lethe_choices(const lethe_known_player *player, const lethe_known_hands *hands,
                  const lethe_beliefs *beliefs, const lethe_state *state, lethe_action *actions);
