/* Regret matching (Hart and Mas-Colell 2000) at one information set. */
#pragma once

static inline void match_positive(const double *weights, int actions, double *strategy) {
    double total = 0;
    for (int a = 0; a < actions; a++) {
        /* The positive part, without a branch that the signs would defeat. */
        strategy[a] = 0.5 * (weights[a] + __builtin_fabs(weights[a]));
        total += strategy[a];
    }
    double missing = total == 0;
    total += missing * actions;
    for (int a = 0; a < actions; a++)
        strategy[a] = (strategy[a] + missing) / total;
}
