#include "cpu.h"
#include "simd.h"

bool lethe_cpu_has_avx2(void) {
#if HAS_AVX2_PATH
    return __builtin_cpu_supports("avx2") && __builtin_cpu_supports("bmi2");
#else
    return false;
#endif
}

int lethe_cpu_lanes(void) {
#if HAS_AVX2_PATH
    if (lethe_cpu_has_avx2())
        return __builtin_cpu_supports("avx512f") ? LETHE_AVX512_LANES : LETHE_AVX2_LANES;
#endif
    return LETHE_PORTABLE_LANES;
}
