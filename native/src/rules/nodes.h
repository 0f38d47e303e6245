#pragma once
#include "tree.h"

static inline bool decides_in(const lethe_node *node, int round) {
    return node->kind == LETHE_DECISION && node->round == round;
}
