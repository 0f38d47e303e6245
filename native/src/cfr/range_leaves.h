/* What a range wins at a fold or a showdown, in time that is linear in its length. */
#pragma once
#include "cards/boards.h"
#include "cfr/ranges.h"

/* The reach of the hands added so far, in all and by the cards that they hold. */
typedef struct {
    lanes all, holding[CARD_SLOTS];
} mass;

ALWAYS_INLINE void add_hands(const board_pass *pass, mass *seen, int first, int end,
                             const lanes *reach) {
    lanes all = seen->all;
    for (int hand = first; hand < end; hand++) {
        lanes own = reach[hand];
        int a = pass->cards[hand][0], b = pass->cards[hand][1];
        all += own, seen->holding[a] += own, seen->holding[b] += own;
    }
    seen->all = all;
}

/* The hands that share no card with this one. If it was added itself, that comes out short by it.
 */
#define COMPATIBLE(seen, cards) ((seen).all - (seen).holding[cards[0]] - (seen).holding[cards[1]])

ALWAYS_INLINE void fold_overlapping(const board_pass *pass, const lanes *payoff, const lanes *reach,
                                    lanes *values) {
    mass everyone = {0};
    int hands = pass->own->count;
    add_hands(pass, &everyone, 0, hands, reach);
    for (int hand = 0; hand < hands; hand++)
        values[hand] = *payoff * (COMPATIBLE(everyone, pass->cards[hand]) + reach[hand]);
}

/* Weaker minus stronger hands is the weaker ones, plus the ones that are no stronger, minus all. */
ALWAYS_INLINE void show_overlapping(const board_pass *pass, const lanes *stake, const lanes *reach,
                                    lanes *values) {
    mass seen = {0};
    int hands = pass->own->count;
    for (int first = 0, end; first < hands; first = end) {
        end = pass->own->matches[first];
        for (int hand = first; hand < end; hand++)
            values[hand] = COMPATIBLE(seen, pass->cards[hand]);
        add_hands(pass, &seen, first, end, reach);
        for (int hand = first; hand < end; hand++)
            values[hand] += COMPATIBLE(seen, pass->cards[hand]);
    }
    for (int hand = 0; hand < hands; hand++)
        values[hand] = *stake * (values[hand] - COMPATIBLE(seen, pass->cards[hand]));
}

/* sums[i] is the reach of the first i holdings. Adding in pairs halves the wait for each sum. */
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
    const holdings *own = pass->own;
    int count = own->count, others = pass->other->count;
    bool folded = leaf->kind == LETHE_FOLDED;
    lanes payoff = *(const lanes *)leaf->payoff * (folded && pass->traverser ? -1.0f : 1.0f);
    if (pass->overlap) {
        if (folded)
            fold_overlapping(pass, &payoff, reach, values);
        else
            show_overlapping(pass, &payoff, memcpy(scratch, reach, count * sizeof *reach), values);
        return;
    }
    running_sums(reach, others, scratch);
    lanes all = scratch[others];
    if (folded)
        for (int i = 0; i < count; i++)
            values[i] = payoff * all;
    else
        for (int i = 0; i < count; i++)
            values[i] = payoff * (scratch[own->beats[i]] + scratch[own->matches[i]] - all);
}
