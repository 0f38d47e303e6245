#include "tree.h"

int lethe_strategy_pick(const lethe_strategy *policy, int32_t node, uint32_t bucket, double draw) {
    const lethe_node *at = &policy->nodes[node];
    const uint16_t *probabilities =
        policy->probabilities[at->round] + bucket * policy->columns[at->round] + at->column;
    int action = 0;
    for (int left = (int)(draw * LETHE_CERTAIN); action < at->actions - 1; action++)
        if ((left -= probabilities[action]) < 0)
            break;
    return action;
}

/* Rounding the running total, and not each share, keeps the sum exact. */
static void normalise_decision(const float *weights, const int32_t *place, int actions, int call,
                               uint16_t *probabilities) {
    double total = 0, running = 0;
    for (int action = 0; action < actions; action++)
        total += weights[place[action]];
    double scale = total > 0 ? LETHE_CERTAIN / total : 0;
    for (int action = 0, given = 0; action < actions; action++) {
        running += weights[place[action]];
        int due = total > 0 ? (int)(running * scale + 0.5) : action >= call ? LETHE_CERTAIN : 0;
        probabilities[action] = due - given;
        given = due;
    }
}

void lethe_normalise(const lethe_node *nodes, size_t node_count, int round, const float *weights,
                     size_t width, const int32_t *place, size_t rows, uint16_t *probabilities,
                     size_t columns) {
    for (size_t row = 0; row < rows; row++, weights += width, probabilities += columns)
        for (const lethe_node *node = nodes; node < nodes + node_count; node++)
            if (node->kind == LETHE_DECISION && node->round == round)
                normalise_decision(weights, place + node->column, node->actions,
                                   nodes[node->first_child].kind == LETHE_FOLDED,
                                   probabilities + node->column);
}

static void threshold_decision(uint16_t *probabilities, int actions, int least) {
    float weights[LETHE_MAX_BRANCHES];
    int32_t place[LETHE_MAX_BRANCHES];
    int most = 0;
    for (int action = 0; action < actions; action++)
        most = probabilities[action] > most ? probabilities[action] : most;
    if (most == LETHE_CERTAIN)
        return;
    for (int action = 0; action < actions; action++) {
        int own = probabilities[action];
        weights[action] = own >= least || own == most ? own : 0, place[action] = action;
    }
    normalise_decision(weights, place, actions, 0, probabilities);
}

void lethe_threshold(const lethe_node *nodes, size_t node_count, int round, int least, size_t rows,
                     uint16_t *probabilities, size_t columns) {
    for (size_t row = 0; row < rows; row++, probabilities += columns)
        for (const lethe_node *node = nodes; node < nodes + node_count; node++)
            if (node->kind == LETHE_DECISION && node->round == round)
                threshold_decision(probabilities + node->column, node->actions, least);
}
