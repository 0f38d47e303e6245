#include "packing.h"

enum { TILE = 32 }; /* Decisions that are unpacked together, so that their steps stay cached. */

static inline bool unpack_decision(const lethe_packed_decision *at, const uint8_t *steps,
                                   size_t stride, int unit, uint16_t *row) {
    int left = LETHE_CERTAIN;
    steps += at->stored * stride, row += at->column;
    for (int stored = 0; stored < at->actions - 1; stored++) {
        int chance = steps[stored * stride] * unit;
        row[stored + (stored >= at->call)] = chance, left -= chance;
    }
    row[at->call] = left;
    return left >= 0;
}

bool lethe_unpack(const lethe_packed_decision *decisions, size_t count, const uint8_t *steps,
                  int unit, size_t buckets, size_t columns, uint16_t *probabilities) {
    bool sound = true;
    for (size_t first = 0; first < count; first += TILE)
        for (size_t bucket = 0; bucket < buckets; bucket++)
            for (size_t i = first; i < first + TILE && i < count; i++)
                sound &= unpack_decision(&decisions[i], steps + bucket, buckets, unit,
                                         probabilities + bucket * columns);
    return sound;
}
