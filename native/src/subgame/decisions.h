/* CFR's arithmetic at one decision, for one tile of hands. Part of round.h. */
#pragma once

#define KERNEL ALWAYS_INLINE TARGET
#define EACH_VECTOR(v) for (int v = 0; v < TILE_VECTORS; v++)

typedef lanes tile[TILE_VECTORS];

/* Every action gets this share, so that without any regret all are equally likely. */
#define LEAST_SHARE 0x1p-60f
/* Every hand adds this to its average, so that it has a strategy even where it never comes. */
#define LEAST_REACH 0x1p-10f

/* One decision's sums, for one tile. `fixed` is a constant NULL where the compiler can know it. */
typedef struct {
    half *regrets, *average;
    const float *fixed;
    int actions;
} decision;

KERNEL decision decision_at(const board *on, const place *sums, int number, int actions,
                            bool is_free) {
    size_t start = sums->start + number * sums->stride;
    const float *fixed = is_free || !sums->fixed ? NULL : sums->fixed + number * actions * TILE;
    return (decision){on->regrets + start, on->average + start, fixed, actions};
}

/* Regret matching: an action's chance is its share of the total. */
KERNEL lanes share_of(decision d, const half *sums, int action, int v) {
    lanes share = LARGER(load_halves(sums + action * TILE + v * LANES), BROADCAST(LEAST_SHARE));
    if (!d.fixed)
        return share;
    lanes fixed = *(const lanes *)(d.fixed + action * TILE + v * LANES);
    return WHERE((lane_bits)fixed >> 31, share) + POSITIVE_PART(fixed);
}

/* `added` is per unit of reach, and `least` is added for every hand. */
typedef struct {
    float kept, added, least;
} averaging;

/* The loops over vectors are innermost, so that each step has others to overlap with. */
KERNEL void split_reach(decision d, const half *sums, const averaging *by, const lanes *reach,
                        tile *children) {
    tile shares[LETHE_MAX_BRANCHES], total, each;
    EACH_VECTOR(v)
        total[v] = shares[0][v] = share_of(d, sums, 0, v);
    for (int action = 1; action < d.actions; action++)
        EACH_VECTOR(v)
            total[v] += shares[action][v] = share_of(d, sums, action, v);
    EACH_VECTOR(v)
        total[v] = 1 / total[v], each[v] = reach[v] * total[v];
    for (int action = 0; action < d.actions; action++)
        EACH_VECTOR(v)
            children[action][v] = each[v] * shares[action][v];
    if (!by)
        return;
    EACH_VECTOR(v)
        each[v] = each[v] * by->added + total[v] * by->least;
    for (int action = 0; action < d.actions; action++)
        EACH_VECTOR(v) {
            half *average = d.average + action * TILE + v * LANES;
            lanes sum = load_halves(average) * by->kept + each[v] * shares[action][v];
            store_halves(average, &sum);
        }
}

KERNEL void find_mean(decision d, const half *sums, const lanes *const *children, lanes *mean) {
    tile total;
    EACH_VECTOR(v)
        total[v] = share_of(d, sums, 0, v), mean[v] = total[v] * children[0][v];
    for (int action = 1; action < d.actions; action++)
        EACH_VECTOR(v) {
            lanes share = share_of(d, sums, action, v);
            total[v] += share, mean[v] += share * children[action][v];
        }
    EACH_VECTOR(v)
        mean[v] /= total[v];
}

KERNEL void learn(decision d, lethe_discount by, const lanes *const *children, lanes *values) {
    tile mean;
    find_mean(d, d.regrets, children, mean);
    EACH_VECTOR(v)
        values[v] = mean[v];
    for (int action = 0; action < d.actions; action++)
        EACH_VECTOR(v) {
            half *regrets = d.regrets + action * TILE + v * LANES;
            /* Negative regrets shrink faster, so the larger product is the one that applies. */
            lanes sum = load_halves(regrets);
            sum = LARGER(sum * by.positive, sum * by.negative) + children[action][v];
            sum = SMALLER(sum - mean[v], BROADCAST(LARGEST_HALF));
            store_halves(regrets, &sum);
        }
}

KERNEL void evaluate(decision d, bool responds, const lanes *const *children, lanes *values) {
    if (!responds || d.fixed)
        find_mean(d, d.average, children, values);
    if (!responds)
        return;
    EACH_VECTOR(v) {
        lanes best = children[0][v];
        for (int action = 1; action < d.actions; action++)
            best = LARGER(best, children[action][v]);
        if (d.fixed) {
            lane_bits is_free = *(const lane_bits *)(d.fixed + v * LANES) >> 31;
            best = WHERE(is_free, best) + WHERE(~is_free, values[v]);
        }
        values[v] = best;
    }
}

KERNEL void scale_regrets(decision d, float factor) {
    for (half *regrets = d.regrets; regrets < d.regrets + d.actions * TILE; regrets += LANES) {
        lanes scaled = load_halves(regrets) * factor;
        store_halves(regrets, &scaled);
    }
}
