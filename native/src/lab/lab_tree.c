#include "lab_tree.h"

#include "lab/lab_strategy.h"
#include "rng.h"

typedef struct {
    const lethe_lab_tree *tree;
    const lethe_lab_learner *learners;
    int64_t iteration;
    uint64_t rng;
} sampler;

static double walk(sampler *s, int32_t node, double reach0, double reach1);

static int32_t draw_child(sampler *s, int32_t node) {
    const lethe_lab_tree *tree = s->tree;
    double left = (double)(rng_next(&s->rng) >> 11) * 0x1p-53 * tree->chance[node];
    int32_t child = node + 1;
    while (tree->end[child] < tree->end[node] && (left -= tree->chance[child]) >= 0)
        child = tree->end[child];
    return child;
}

static double decide(sampler *s, int32_t node, double reach0, double reach1) {
    const lethe_lab_tree *tree = s->tree;
    int player = tree->mover[node], actions = 0;
    const lethe_lab_learner *learner = &s->learners[player];
    int32_t offset = learner->offset[tree->set[node]];
    double *strategy = learner->strategy + offset, *regret = learner->regret + offset;
    for (int32_t child = node + 1; child < tree->end[node]; child = tree->end[child])
        actions++;
    /* A set met again in this iteration keeps its strategy, though its regrets have moved. */
    if (learner->matched[offset] != s->iteration) {
        learner->matched[offset] = s->iteration;
        match_positive(regret, actions, strategy);
    }

    double own = player ? reach1 : reach0, weight = player ? -reach0 : reach1, value = 0;
    int32_t child = node + 1;
    for (int a = 0; a < actions; a++, child = tree->end[child]) {
        double reach = own * strategy[a];
        double below = player ? walk(s, child, reach0, reach) : walk(s, child, reach, reach1);
        value += strategy[a] * below;
        regret[a] += weight * below;
        learner->average[offset + a] += reach;
    }
    for (int a = 0; a < actions; a++)
        regret[a] -= weight * value;
    return value;
}

/* Player 0's expected payoff from `node`, given chance's draws. */
static double walk(sampler *s, int32_t node, double reach0, double reach1) {
    const lethe_lab_tree *tree = s->tree;
    if (reach0 == 0 && reach1 == 0)
        return 0;
    while (tree->mover[node] == LETHE_LAB_CHANCE)
        node = draw_child(s, node);
    if (tree->mover[node] != LETHE_LAB_LEAF)
        return decide(s, node, reach0, reach1);
    double payoff = tree->payoff[node];
    s->learners[0].gradient[tree->sequence[0][node]] += reach1 * payoff;
    s->learners[1].gradient[tree->sequence[1][node]] -= reach0 * payoff;
    return payoff;
}

double lethe_lab_sample(const lethe_lab_tree *tree, const lethe_lab_learner *learners,
                        uint64_t seed, int64_t from, int64_t to) {
    double total = 0;
    for (int64_t iteration = from; iteration < to; iteration++) {
        sampler s = {tree, learners, iteration, rng_stream(seed, (uint64_t)iteration)};
        total += walk(&s, 0, 1, 1);
    }
    return total;
}

static void back_up_subtree(const lethe_lab_tree *tree, int32_t root, size_t width, double *costs) {
    for (int32_t node = tree->end[root]; node-- > root;) {
        if (tree->mover[node] == LETHE_LAB_LEAF)
            continue;
        for (size_t column = 0; column < width; column++) {
            double sum = 0, most = costs[(size_t)(node + 1 - root) * width + column];
            for (int32_t child = node + 1; child < tree->end[node]; child = tree->end[child]) {
                double cost = costs[(size_t)(child - root) * width + column];
                sum += cost;
                most = cost > most ? cost : most;
            }
            costs[(size_t)(node - root) * width + column] +=
                tree->mover[node] == LETHE_LAB_CHANCE ? sum : most;
        }
    }
}

void lethe_lab_back_up(const lethe_lab_tree *tree, const int32_t *roots, size_t count, size_t width,
                       double *costs) {
    for (size_t r = 0; r < count; r++) {
        back_up_subtree(tree, roots[r], width, costs);
        costs += (size_t)(tree->end[roots[r]] - roots[r]) * width;
    }
}
