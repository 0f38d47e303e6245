#include "script.h"
#include "sockets.h"
#include <math.h>

static void start_clock(const lethe_table *t, lethe_script *script, int seat) {
    script->asked = seconds_now();
    script->deadline = script->asked + lethe_table_allowance(t, seat) - script->taken;
}

double lethe_script_answer(lethe_table *t, lethe_script *script, int seat, int kind, int64_t size) {
    script->deadline = INFINITY;
    script->taken += seconds_now() - script->asked;
    uint64_t next = t->next;
    bool was_over = t->state.finished;
    if (kind != LETHE_GO_ON) {
        float seconds = (float)script->taken;
        script->answers[script->count++] = (lethe_answer){seconds, kind, size};
        script->taken = 0;
        if (seconds > lethe_table_allowance(t, seat))
            return LETHE_SEATING_OVER;
        t->waited = seconds;
        if (!lethe_is_legal(t->game, &t->state, kind, size)) {
            start_clock(t, script, seat);
            return LETHE_ILLEGAL;
        }
        lethe_table_act(t, (lethe_action){kind, (int32_t)size}, seconds);
    }
    bool in_turn = false, unreported = false;
    while (!in_turn) {
        unreported = t->hand_by_hand && t->state.finished && (!was_over || t->next > next);
        if (unreported || (t->state.finished && t->next == t->end))
            break;
        in_turn = lethe_table_play(t);
    }
    start_clock(t, script, seat);
    return in_turn      ? lethe_table_budget(t, seat)
           : unreported ? LETHE_HAND_OVER
                        : LETHE_SEATING_OVER;
}
