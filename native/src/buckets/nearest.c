/* Two points are at least as far apart as the gap between their coordinates' sums allows. So the
 * search starts among the centroids with the point's own sum and works outward, until that bound
 * passes the best distance. Poker features lie near one line, which ends it early. */
#include "nearest.h"
#include "lanes.h"
#include "rng.h"
#include <math.h>
#include <string.h>

enum { BLOCK = LETHE_CENTROID_BLOCK, HALVES = BLOCK / LANES };

typedef struct {
    float point[LETHE_MAX_DIMENSIONS], sum;
    float distance;
    int nearest;
} search;

ALWAYS_INLINE void try_block(const lethe_centroids *all, int block, bool squared, search *s) {
    const lanes *centroid = (const lanes *)all->coordinates + block * all->dimensions * HALVES;
    lanes distance[HALVES] = {0};
    for (int d = 0; d < all->dimensions; d++)
        for (int half = 0; half < HALVES; half++) {
            lanes gap = *centroid++ - s->point[d];
            if (squared)
                distance[half] += gap * gap;
            else
                distance[half] += MAGNITUDE(gap);
        }
    lane_bits so_far = (lane_bits)BROADCAST(s->distance);
    lane_bits promising =
        ~(BELOW(so_far, (lane_bits)distance[0]) & BELOW(so_far, (lane_bits)distance[1]));
    if (!any_lane(&promising))
        return;
    /* Distances are never negative, so their bits order as they do. */
    const int32_t __attribute__((may_alias)) *bits = (const void *)distance;
    int64_t best = INT64_MAX;
    for (int i = 0; i < BLOCK; i++) {
        int64_t candidate = (int64_t)bits[i] * BLOCK + i;
        best = candidate < best ? candidate : best;
    }
    int lane = best % BLOCK, number = block * BLOCK + lane;
    float least = distance[lane / LANES][lane % LANES];
    if (least < s->distance || number < s->nearest)
        s->distance = least, s->nearest = number;
}

ALWAYS_INLINE bool within_reach(const lethe_centroids *all, float gap, bool squared,
                                const search *s) {
    return squared ? gap * gap <= s->distance * all->dimensions : gap <= s->distance;
}

ALWAYS_INLINE void search_outward(const lethe_centroids *all, bool squared, search *s) {
    int start = 0;
    for (int left = all->blocks; left > 1; left -= left / 2)
        start += all->sums[(start + left / 2) * BLOCK] <= s->sum ? left / 2 : 0;
    s->distance = INFINITY, s->nearest = INT32_MAX;
    try_block(all, start, squared, s);
    for (int up = start + 1, down = start - 1, tried = 1; tried; up++, down--) {
        tried = 0;
        if (up < all->blocks && within_reach(all, all->sums[up * BLOCK] - s->sum, squared, s))
            try_block(all, up, squared, s), tried = 1;
        if (down >= 0 && within_reach(all, s->sum - all->sums[(down + 1) * BLOCK - 1], squared, s))
            try_block(all, down, squared, s), tried = 1;
    }
}

enum { RECENT = 2048 };

/* The hands of a board come together, and most have the very point of an earlier one. Returns the
 * number of such a point, or else `i`. */
ALWAYS_INLINE size_t same_as(const int16_t *points, int dimensions, size_t i, size_t *recent) {
    const int16_t *point = points + i * dimensions;
    uint32_t sum = 0, moment = 0;
    for (int d = 0; d < dimensions; d++)
        sum += point[d], moment += point[d] * (d * d + 1);
    size_t *slot = &recent[rng_mix((uint64_t)sum << 32 | moment) % RECENT];
    if (memcmp(points + *slot * dimensions, point, dimensions * sizeof *point))
        *slot = i;
    return *slot;
}

ALWAYS_INLINE void find_nearest(const lethe_centroids *all, const int16_t *points, size_t count,
                                uint16_t *nearest, float *distances) {
    size_t recent[RECENT] = {0};
    for (size_t i = 0; i < count; i++) {
        size_t earlier = same_as(points, all->dimensions, i, recent);
        if (earlier < i) {
            nearest[i] = nearest[earlier], distances[i] = distances[earlier];
            continue;
        }
        search s;
        int sum = 0;
        for (int d = 0; d < all->dimensions; d++)
            s.point[d] = points[i * all->dimensions + d], sum += points[i * all->dimensions + d];
        s.sum = sum;
        if (all->squared)
            search_outward(all, true, &s);
        else
            search_outward(all, false, &s);
        nearest[i] = s.nearest, distances[i] = s.distance;
    }
}

TARGET_AVX2 static void find_nearest_avx2(const lethe_centroids *all, const int16_t *points,
                                          size_t count, uint16_t *nearest, float *distances) {
    find_nearest(all, points, count, nearest, distances);
}

void lethe_nearest(const lethe_centroids *centroids, const int16_t *points, size_t count,
                   uint16_t *nearest, float *distances, bool avx2) {
    if (avx2)
        find_nearest_avx2(centroids, points, count, nearest, distances);
    else
        find_nearest(centroids, points, count, nearest, distances);
}
