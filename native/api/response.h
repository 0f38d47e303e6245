/* The exact best response to a strategy, from one board on. */
#pragma once
#include "tree.h"

/* `entries` are `count` nodes, each a fold, a showdown or a decision of `round`, whose board is
 * given. No earlier round may have board cards. `rows` is [entry][responder's position][hand].
 *
 * A row comes in as the chance that the strategy, holding each hand, plays to the entry. It must
 * not depend on the names of the suits. It goes out as the responder's winnings with each hand:
 * the sum, over the strategy's hands, of that chance times the mean chips won. Hands that the
 * board blocks get 0.
 *
 * Returns false when memory runs out. Setting `*stop` ends the work early, and spoils `rows`. */
bool lethe_respond(const lethe_strategy *policy, int round, const uint8_t *board,
                   const int32_t *entries, int count, float *rows, const bool *stop, int lanes);
