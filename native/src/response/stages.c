#include "response/stages.h"
#include <stdlib.h>

static bool decides_in(const lethe_node *node, int round) {
    return node->kind == LETHE_DECISION && node->round == round;
}

static int count_spots(const lethe_node *nodes, const lethe_node *node, int round) {
    int count = 1;
    for (int action = 0; decides_in(node, round) && action < node->actions; action++)
        count += count_spots(nodes, &nodes[node->first_child + action], round);
    return count;
}

static bool lay_out_spots(walk *w, int round, const int32_t *entries, int count) {
    stage *now = &w->stages[round];
    const lethe_node *nodes = w->policy->nodes;
    size_t room = 1;
    for (int entry = 0; entry < count; entry++)
        room += count_spots(nodes, &nodes[entries[entry]], round);
    now->spots = calloc(room, sizeof(spot));
    now->exit = calloc(room, sizeof(int));
    now->rows = calloc(room, 2 * w->deck->hands * sizeof(float));
    now->sums = calloc(room, 2 * w->deck->hands * sizeof(float));
    if (!now->spots || !now->exit || !now->rows || !now->sums)
        return false;
    for (now->entries = count; now->size < count; now->size++)
        now->spots[now->size].node = &nodes[entries[now->size]];
    for (spot *at = now->spots; at < now->spots + now->size; at++)
        if (decides_in(at->node, round)) {
            at->first_child = now->size;
            for (int action = 0; action < at->node->actions; action++)
                now->spots[now->size++].node = &nodes[at->node->first_child + action];
        }
    return true;
}

/* Lists as exits the spots that go on into ladders, or else those that go on otherwise. */
static void list_exits(walk *w, int round, bool ladders) {
    stage *now = &w->stages[round];
    for (int index = 0; index < now->size; index++) {
        const spot *at = &now->spots[index];
        if (at->first_child || at->node->kind == LETHE_FOLDED)
            continue;
        ladder found;
        bool is_ladder = round + 1 == w->last && read_ladder(w->policy->nodes, at->node, &found);
        found.exit = now->exits;
        if (is_ladder && ladders)
            w->ladders[now->ladders++] = found;
        if (is_ladder == ladders)
            now->exit[now->exits++] = index;
    }
}

static bool lay_out_ladders(walk *w, int round) {
    w->ladders = calloc(w->stages[round].size + 1, sizeof(ladder));
    w->batch = malloc(sizeof(river_batch));
    w->room = new_ladder_room(w->lanes);
    if (!w->ladders || !w->batch || !w->room)
        return false;
    list_exits(w, round, true);
    sort_ladders(w->ladders, w->stages[round].ladders);
    return true;
}

bool lay_out(walk *w, int round, const int32_t *entries, int count) {
    stage *now = &w->stages[round];
    if (!lay_out_spots(w, round, entries, count))
        return false;
    if (round == w->last)
        return true;
    list_exits(w, round, false);
    int32_t *next = calloc(now->exits + 1, sizeof *next);
    for (int exit = 0; next && exit < now->exits; exit++)
        next[exit] = now->spots[now->exit[exit]].node - w->policy->nodes;
    bool done = next && lay_out(w, round + 1, next, now->exits);
    free(next);
    return done && (round + 1 < w->last || lay_out_ladders(w, round));
}

void free_stages(walk *w) {
    for (stage *one = w->stages; one <= w->stages + w->last; one++)
        free(one->spots), free(one->exit), free(one->rows), free(one->sums);
    free(w->ladders), free(w->batch), free(w->room);
}
