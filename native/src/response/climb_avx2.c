#include "simd.h"

#if HAS_AVX2_PATH
#include <immintrin.h>

#define CLIMBER climber_avx2
#define LANES 8
#define TARGET TARGET_AVX2
#define LARGER _mm256_max_ps
#include "response/climb.h"
#endif
