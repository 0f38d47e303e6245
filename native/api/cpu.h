/* Kernels with two paths take an `avx2` flag. Pass true only where this function returns it. */
#pragma once
#include <stdbool.h>

bool lethe_cpu_has_avx2(void);

/* Kernels with three paths take `lanes`: how many floats they work on at once. This is the most
 * that the processor takes. Fewer work too, and give the same results. */
enum { LETHE_PORTABLE_LANES = 4, LETHE_AVX2_LANES = 8, LETHE_AVX512_LANES = 16 };
int lethe_cpu_lanes(void);
