#pragma once

#include <cstddef>

/// Compiles a function of plain loops for each vector width; the loader picks the processor's.
#if !defined(__x86_64__) || !defined(__GLIBC__) || defined(__clang__)
#define STAMPEDE_EVERY_WIDTH
#elif __GNUC__ >= 12
#define STAMPEDE_EVERY_WIDTH [[gnu::target_clones("arch=x86-64-v4", "arch=x86-64-v3", "default")]]
#else // it cannot pick by the levels of x86-64
#define STAMPEDE_EVERY_WIDTH [[gnu::target_clones("avx512f", "avx2", "default")]]
#endif
