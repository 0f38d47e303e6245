/* The vectors of kernel.h, which are GROUP bytes long. */
#pragma once
#include "evaluator/groups.h"
#include "simd.h"

#define LANEWISE TARGET ALWAYS_INLINE

/* Processors interleave within blocks of 16 bytes, so each block has 16 hands to itself. */
enum { BLOCK = 16 };

typedef uint8_t bytes __attribute__((vector_size(GROUP), aligned(1), may_alias));
typedef uint16_t words __attribute__((vector_size(GROUP)));
/* What comparing gives: -1 where the comparison holds, and 0 elsewhere. */
typedef int8_t signed_bytes __attribute__((vector_size(GROUP)));
typedef int16_t signed_words __attribute__((vector_size(GROUP)));
