#include "simd.h"

#if HAS_AVX2_PATH
#include <immintrin.h>

#define KERNEL_NAME limit_avx2
#define LANES 8
#define TARGET TARGET_AVX2
#define LARGER _mm256_max_ps
#include "response/limit_kernel.h"
#endif
