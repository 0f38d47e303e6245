/* Unpacking a strategy's probabilities. docs/formats.md has the layout. */
#pragma once
#include "tree.h"

typedef struct {
    int32_t column, actions;
    int32_t call;   /* which of the actions is not stored, and takes what the others leave */
    int32_t stored; /* the row of its first stored action */
} lethe_packed_decision;

/* From [stored action][bucket] in steps of `unit`, to [bucket][column]. Returns false if a
 * decision's probabilities add up to more than 1. */
bool lethe_unpack(const lethe_packed_decision *decisions, size_t count, const uint8_t *steps,
                  int unit, size_t buckets, size_t columns, uint16_t *probabilities);
