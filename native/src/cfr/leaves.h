/* What a range wins at a fold or a showdown, in time that is linear in its length. */
#pragma once
#include "cfr/board_pass.h"

typedef lanes weight;
#include "ranges/sweeps.h"

/* sums[i] is the reach of the first i classes. Adding in pairs halves the wait for each sum. */
ALWAYS_INLINE void running_sums(const lanes *reach, int count, lanes *sums) {
    lanes sum = sums[0] = (lanes){0};
    for (int i = 0; i + 1 < count; i += 2) {
        lanes first = reach[i], pair = first + reach[i + 1];
        sums[i + 1] = sum + first;
        sums[i + 2] = sum += pair;
    }
    if (count % 2)
        sums[count] = sum + reach[count - 1];
}

/* `values` may be `reach` itself. `scratch` is a range and one lane more. */
ALWAYS_INLINE void leaf_values(const board_pass *pass, const lethe_block_leaf *leaf,
                               const lanes *reach, lanes *values, lanes *scratch) {
    const hand_classes *own = pass->own;
    int count = own->count, others = pass->other->count;
    bool folded = leaf->kind == LETHE_FOLDED;
    lanes payoff = *(const lanes *)leaf->payoff * (folded && pass->traverser ? -1.0f : 1.0f);
    if (pass->overlap) {
        if (folded)
            sweep_fold(&pass->every_hand, &payoff, reach, values);
        else
            sweep_showdown(&pass->every_hand, &payoff,
                           memcpy(scratch, reach, count * sizeof *reach), values);
        return;
    }
    /* No cards are shared, so there are none to remove. */
    running_sums(reach, others, scratch);
    lanes all = scratch[others];
    if (folded)
        for (int i = 0; i < count; i++)
            values[i] = payoff * all;
    else
        for (int i = 0; i < count; i++)
            values[i] = payoff * (scratch[own->beats[i]] + scratch[own->matches[i]] - all);
}
