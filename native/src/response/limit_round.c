#include "response/limit_round.h"
#include "simd.h"
#include <stdlib.h>
#include <string.h>

static bool is_level_showdown(const lethe_node *node, float stake) {
    return node->kind == LETHE_SHOWDOWN && node->spent[0] == stake && node->spent[1] == stake;
}

/* Reads the answers to one player's opening bet. Returns how many bets it allows, or 0. */
static int read_answers(const lethe_node *nodes, const lethe_node *at, int actor,
                        limit_round *found) {
    for (int faced = 1; faced <= MAX_BETS; faced++, actor = !actor) {
        if (at->actions < 2 || at->actions > 3 || at->actor != actor)
            return 0;
        const lethe_node *fold = &nodes[at->first_child];
        if (!found->stake[faced])
            found->stake[faced] = at->spent[!actor];
        if (fold->kind != LETHE_FOLDED || fold->spent[actor] != found->stake[faced - 1] ||
            !is_level_showdown(fold + 1, found->stake[faced]))
            return 0;
        found->column[actor][CALL(faced)] = at->column + 1;
        if (at->actions == 2)
            return faced;
        if (faced < MAX_BETS)
            found->column[actor][RAISE(faced)] = at->column + 2;
        at = fold + 2;
    }
    return 0;
}

bool read_limit_round(const lethe_node *nodes, const lethe_node *opening, limit_round *found) {
    const lethe_node *checked = &nodes[opening->first_child];
    int first = opening->actor;
    *found = (limit_round){.first = first, .stake = {opening->spent[0]}};
    memset(found->column, -1, sizeof found->column);
    if (opening->actions != 2 || checked->actions != 2 || checked->actor == first ||
        opening->spent[0] <= 0 || !is_level_showdown(&nodes[checked->first_child], found->stake[0]))
        return false;
    for (int move = CHECK; move <= BET; move++) {
        found->column[first][move] = opening->column + move;
        found->column[!first][move] = checked->column + move;
    }
    found->bets = read_answers(nodes, checked + 1, !first, found);
    return found->bets &&
           found->bets == read_answers(nodes, &nodes[checked->first_child + 1], first, found);
}

static int compare_columns(const void *a, const void *b) {
    return ((const limit_round *)a)->column[0][CHECK] - ((const limit_round *)b)->column[0][CHECK];
}

void sort_limit_rounds(limit_round *rounds, int count) {
    qsort(rounds, count, sizeof *rounds, compare_columns);
}

static const limit_kernel *kernel_of(int lanes) {
#if HAS_AVX2_PATH
    if (lanes > limit_portable.lanes)
        return lanes == limit_avx512.lanes ? &limit_avx512 : &limit_avx2;
#endif
    (void)lanes;
    return &limit_portable;
}

void *new_limit_room(int lanes) {
    enum { CACHE_LINE = 64 };
    return aligned_alloc(CACHE_LINE, (kernel_of(lanes)->room_bytes / CACHE_LINE + 1) * CACHE_LINE);
}

/* So many neighbours, which share most of their history, share lists of the hands that come. */
enum { SPAN = 32 };

static void find_present(river_batch *batch, const limit_round *const *rounds, int count,
                         int responder) {
    bool kinds[LETHE_MAX_HANDS] = {0};
    for (int i = 0; i < count; i++)
        for (int kind = 0; kind < batch->kinds; kind++)
            kinds[kind] |= rounds[i]->reach[responder][batch->example[kind]] > 0;
    keep_present(batch, kinds);
}

void respond_in_limit_rounds(const lethe_strategy *policy, river_batch *batch,
                             const limit_round *rounds, int count, void *room, int lanes) {
    const limit_kernel *with = kernel_of(lanes);
    for (int responder = 0; responder < 2; responder++)
        for (int next = 0; next < count;) {
            const limit_round *chosen[SPAN + MAX_LANES];
            int used = 0;
            for (; next < count && used < SPAN; next++)
                if (rounds[next].reach[responder])
                    chosen[used++] = &rounds[next];
            if (!used)
                break;
            for (int lane = used; lane < used + with->lanes; lane++)
                chosen[lane] = chosen[0];
            find_present(batch, chosen, used, responder);
            for (int first = 0; first < used; first += with->lanes)
                with->respond(policy, batch, chosen + first,
                              used - first < with->lanes ? used - first : with->lanes, responder,
                              room);
        }
}
