/* Compiling one function for AVX2 while the rest of the library stays portable. */
#pragma once

#if defined(__x86_64__)
#define HAS_AVX2_PATH 1
#define TARGET_AVX2 __attribute__((target("avx2,bmi,bmi2,popcnt")))
#else
#define HAS_AVX2_PATH 0
#define TARGET_AVX2
#endif

/* A vector of the given type, from the numbered items of a and then b. */
#ifdef __clang__
#define SHUFFLE(type, a, b, ...) __builtin_shufflevector(a, b, __VA_ARGS__)
#else
#define SHUFFLE(type, a, b, ...) __builtin_shuffle(a, b, (type){__VA_ARGS__})
#endif

/* A body marked so is compiled anew, for its caller's target, wherever it is called. */
#define ALWAYS_INLINE static inline __attribute__((always_inline))
