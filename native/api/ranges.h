/* Ranges. A range is a weight for each hand of a list, such as the chance of having bet so. */
#pragma once
#include "tree.h"

/* Takes a range through a decision's action, counted from 0: each weight is scaled by the chance
 * that the strategy takes it with that hand's bucket. Returns whether any weight is left.
 * `after` may be `before`. */
bool lethe_range_after(const lethe_strategy *policy, int32_t node, int action,
                       const uint32_t *buckets, int count, const float *before, float *after);

/* Replaces each of `count` ranges over all of the deck's hands by what each hand wins from it, at
 * a stake of one chip: at a fold, the weight that it can meet, and at a showdown, the weight that
 * it beats less the weight that beats it. Hands that the board blocks count for 0, and get 0. */
void lethe_range_values(const lethe_deck *deck, const uint8_t *board, int size, bool showdown,
                        size_t count, float *ranges, bool avx2);
