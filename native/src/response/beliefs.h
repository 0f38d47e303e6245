/* What an attacker can infer about its target from the betting.
 *
 * The target's translations are random and private, so the attacker is unsure of its node as well
 * as of its hand. Beliefs follow the very functions by which the target plays.
 */
#pragma once
#include "cards/boards.h"
#include "lbr.h"

enum { MAX_BELIEFS = 64 };

typedef struct {
    int32_t node;
    double weight[LETHE_MAX_HANDS]; /* by hand number; only live hands are read */
} belief;

typedef struct {
    int count;
    bool complete; /* false once a node has found no room */
    belief at[MAX_BELIEFS];
} beliefs;

/* The hands that the target can hold, as far as the cards go. */
typedef struct {
    int count;
    uint16_t hands[LETHE_MAX_HANDS];
    uint32_t buckets[LETHE_MAX_HANDS]; /* in the order of `hands` */
    bool never_folds[LETHE_MAX_HANDS]; /* likewise */
} holdings;

/* The beliefs after the attacker's action, and after the target's. Both are taken in `state`. */
void after_attack(const lethe_lbr *lbr, const holdings *live, const beliefs *before,
                  const lethe_state *state, lethe_action action, beliefs *after);
void after_answer(const lethe_lbr *lbr, const holdings *live, const beliefs *before,
                  const lethe_state *state, lethe_action action, beliefs *after);

/* Each live hand's weight, over all nodes. */
void total_weights(const holdings *live, const beliefs *now, double *weights);
