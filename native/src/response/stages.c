#include "response/stages.h"
#include "rules/nodes.h"
#include <stdlib.h>

static int count_visits(const lethe_node *nodes, const lethe_node *node, int round) {
    int count = 1;
    for (int action = 0; decides_in(node, round) && action < node->actions; action++)
        count += count_visits(nodes, &nodes[node->first_child + action], round);
    return count;
}

static bool lay_out_visits(walk *w, int round, const int32_t *entries, int count) {
    stage *now = &w->stages[round];
    const lethe_node *nodes = w->policy->nodes;
    size_t room = 1;
    for (int entry = 0; entry < count; entry++)
        room += count_visits(nodes, &nodes[entries[entry]], round);
    now->visits = calloc(room, sizeof(visit));
    now->exit = calloc(room, sizeof(int));
    now->rows = calloc(room, 2 * w->deck->hands * sizeof(float));
    now->sums = calloc(room, 2 * w->deck->hands * sizeof(float));
    if (!now->visits || !now->exit || !now->rows || !now->sums)
        return false;
    for (now->entries = count; now->size < count; now->size++)
        now->visits[now->size].node = &nodes[entries[now->size]];
    for (visit *at = now->visits; at < now->visits + now->size; at++)
        if (decides_in(at->node, round)) {
            at->first_child = now->size;
            for (int action = 0; action < at->node->actions; action++)
                now->visits[now->size++].node = &nodes[at->node->first_child + action];
        }
    return true;
}

/* Lists as exits the visits that go on into limit rounds, or else those that go on otherwise. */
static void list_exits(walk *w, int round, bool limit_rounds) {
    stage *now = &w->stages[round];
    for (int index = 0; index < now->size; index++) {
        const visit *at = &now->visits[index];
        if (at->first_child || at->node->kind == LETHE_FOLDED)
            continue;
        limit_round found;
        bool is_limit =
            round + 1 == w->last && read_limit_round(w->policy->nodes, at->node, &found);
        found.exit = now->exits;
        if (is_limit && limit_rounds)
            w->limit_rounds[now->limit_rounds++] = found;
        if (is_limit == limit_rounds)
            now->exit[now->exits++] = index;
    }
}

static bool lay_out_limit_rounds(walk *w, int round) {
    w->limit_rounds = calloc(w->stages[round].size + 1, sizeof(limit_round));
    w->batch = malloc(sizeof(river_batch));
    w->room = new_limit_room(w->lanes);
    if (!w->limit_rounds || !w->batch || !w->room)
        return false;
    list_exits(w, round, true);
    sort_limit_rounds(w->limit_rounds, w->stages[round].limit_rounds);
    return true;
}

bool lay_out(walk *w, int round, const int32_t *entries, int count) {
    stage *now = &w->stages[round];
    if (!lay_out_visits(w, round, entries, count))
        return false;
    if (round == w->last)
        return true;
    list_exits(w, round, false);
    int32_t *next = calloc(now->exits + 1, sizeof *next);
    for (int exit = 0; next && exit < now->exits; exit++)
        next[exit] = now->visits[now->exit[exit]].node - w->policy->nodes;
    bool done = next && lay_out(w, round + 1, next, now->exits);
    free(next);
    return done && (round + 1 < w->last || lay_out_limit_rounds(w, round));
}

void free_stages(walk *w) {
    for (stage *one = w->stages; one <= w->stages + w->last; one++)
        free(one->visits), free(one->exit), free(one->rows), free(one->sums);
    free(w->limit_rounds), free(w->batch), free(w->room);
}
