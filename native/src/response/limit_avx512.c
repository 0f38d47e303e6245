#include "simd.h"

#if HAS_AVX2_PATH
#include <immintrin.h>

#define KERNEL_NAME limit_avx512
#define LANES 16
#define TARGET __attribute__((target("avx512f")))
#define LARGER _mm512_max_ps
#include "response/limit_kernel.h"
#endif
