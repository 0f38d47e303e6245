/* What an attacker can infer about its target from the betting.
 *
 * The target's translations are random and private, so the attacker is unsure of its node as well
 * as of its hand. Beliefs follow the very functions by which the target plays.
 */
#pragma once
#include "lbr.h"

enum { MAX_BELIEFS = 64 };

typedef struct {
    int32_t node;
    float weight[LETHE_MAX_HANDS]; /* a range, by hand number */
} belief;

typedef struct {
    int count;
    bool complete; /* false once a node has found no room */
    belief at[MAX_BELIEFS];
} beliefs;

/* How the target plays each hand on the present board. */
typedef struct {
    uint32_t buckets[LETHE_MAX_HANDS]; /* by hand number */
    bool never_folds[LETHE_MAX_HANDS]; /* likewise */
} target_hands;

/* The beliefs after the attacker's action, and after the target's. Both are taken in `state`. */
void after_attack(const lethe_lbr *lbr, const beliefs *before, const lethe_state *state,
                  lethe_action action, beliefs *after);
void after_answer(const lethe_lbr *lbr, const target_hands *hands, const beliefs *before,
                  const lethe_state *state, lethe_action action, beliefs *after);
