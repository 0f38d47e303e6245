#include "response/ladder.h"
#include "simd.h"
#include <stdlib.h>
#include <string.h>

static bool is_level_showdown(const lethe_node *node, float stake) {
    return node->kind == LETHE_SHOWDOWN && node->spent[0] == stake && node->spent[1] == stake;
}

/* Reads the answers to one player's opening bet. Returns how many bets it allows, or 0. */
static int read_rungs(const lethe_node *nodes, const lethe_node *at, int actor, ladder *found) {
    for (int rung = 1; rung <= MAX_BETS; rung++, actor = !actor) {
        if (at->actions < 2 || at->actions > 3 || at->actor != actor)
            return 0;
        const lethe_node *fold = &nodes[at->first_child];
        if (!found->stake[rung])
            found->stake[rung] = at->spent[!actor];
        if (fold->kind != LETHE_FOLDED || fold->spent[actor] != found->stake[rung - 1] ||
            !is_level_showdown(fold + 1, found->stake[rung]))
            return 0;
        found->column[actor][CALL(rung)] = at->column + 1;
        if (at->actions == 2)
            return rung;
        if (rung < MAX_BETS)
            found->column[actor][RAISE(rung)] = at->column + 2;
        at = fold + 2;
    }
    return 0;
}

bool read_ladder(const lethe_node *nodes, const lethe_node *opening, ladder *found) {
    const lethe_node *checked = &nodes[opening->first_child];
    int first = opening->actor;
    *found = (ladder){.first = first, .stake = {opening->spent[0]}};
    memset(found->column, -1, sizeof found->column);
    if (opening->actions != 2 || checked->actions != 2 || checked->actor == first ||
        opening->spent[0] <= 0 || !is_level_showdown(&nodes[checked->first_child], found->stake[0]))
        return false;
    for (int move = CHECK; move <= BET; move++) {
        found->column[first][move] = opening->column + move;
        found->column[!first][move] = checked->column + move;
    }
    found->bets = read_rungs(nodes, checked + 1, !first, found);
    return found->bets &&
           found->bets == read_rungs(nodes, &nodes[checked->first_child + 1], first, found);
}

static int compare_columns(const void *a, const void *b) {
    return ((const ladder *)a)->column[0][CHECK] - ((const ladder *)b)->column[0][CHECK];
}

void sort_ladders(ladder *ladders, int count) {
    qsort(ladders, count, sizeof *ladders, compare_columns);
}

static const climber *climber_of(int lanes) {
#if HAS_AVX2_PATH
    if (lanes > climber_portable.lanes)
        return lanes == climber_avx512.lanes ? &climber_avx512 : &climber_avx2;
#endif
    return &climber_portable;
}

void *new_ladder_room(int lanes) {
    enum { CACHE_LINE = 64 };
    return aligned_alloc(CACHE_LINE, (climber_of(lanes)->room_bytes / CACHE_LINE + 1) * CACHE_LINE);
}

void climb_ladders(const lethe_policy *policy, const river_batch *batch, const ladder *ladders,
                   int count, void *room, int lanes) {
    const climber *with = climber_of(lanes);
    for (int responder = 0; responder < 2; responder++)
        for (int next = 0; next < count;) {
            const ladder *chosen[MAX_LANES];
            int used = 0;
            for (; next < count && used < with->lanes; next++)
                if (ladders[next].reach[responder])
                    chosen[used++] = &ladders[next];
            if (!used)
                break;
            for (int lane = used; lane < with->lanes; lane++)
                chosen[lane] = chosen[0];
            with->climb(policy, batch, chosen, used, responder, room);
        }
}
