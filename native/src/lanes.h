/* Floats worked on at once. Eight are one register under AVX2, and two elsewhere. A file may first
 * define LANES as 4, which compilers keep in registers on any processor, or as 16 for AVX-512. */
#pragma once
#include "simd.h"
#include <stdint.h>

/* These vectors cross no library boundary, so how an ABI would pass them does not matter. */
#pragma GCC diagnostic ignored "-Wpsabi"

#ifndef LANES
#define LANES 8
#endif

typedef float lanes __attribute__((vector_size(4 * LANES), aligned(4), may_alias));
/* What comparing lanes gives: -1 where the comparison holds, and 0 elsewhere. */
typedef int32_t lane_bits __attribute__((vector_size(4 * LANES), aligned(4), may_alias));

#define BROADCAST(x) ((x) - (lanes){0})
#define WHERE(condition, x) ((lanes)((condition) & (lane_bits)(x)))
#define POSITIVE_PART(x) WHERE(~((lane_bits)(x) >> 31), x)
#define MAGNITUDE(x) ((lanes)((lane_bits)(x) & INT32_MAX))
/* a < b, for integers that are not negative. Floats that are not negative order as their bits do.
 * Where eight lanes take two registers, GCC would compare them one lane at a time. */
#define BELOW(a, b) (((a) - (b)) >> 31)

/* For up to eight lanes. */
ALWAYS_INLINE int any_lane(const lane_bits *bits) {
    typedef uint64_t half __attribute__((vector_size(2 * LANES), aligned(4), may_alias));
    half merged = ((const half *)bits)[0] | ((const half *)bits)[1];
    return (merged[0] | merged[LANES / 4 - 1]) != 0;
}
