#pragma once
#include "indexer.h"

/* One deal's index. `renaming` gets, in two bits for each suit, that suit's name in the canonical
 * deal. */
uint64_t index_deal(const lethe_indexer *indexer, const uint8_t *deal, unsigned *renaming);

/* The same, and faster, for an indexer of one group. */
uint64_t index_set(const lethe_indexer *indexer, uint64_t cards, unsigned *renaming);
