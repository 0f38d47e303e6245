#include "simd.h"

#if HAS_AVX2_PATH
#include <immintrin.h>

#define CLIMBER climber_avx512
#define LANES 16
#define TARGET __attribute__((target("avx512f")))
#define LARGER _mm512_max_ps
#include "response/climb.h"
#endif
