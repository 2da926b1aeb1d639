// The few vector operations that need a particular instruction set. All else is plain vector arithmetic,
// which takes on the instruction set of the kernel that it is inlined into.
#pragma once

#include <cmath>
#include <cstdint>

#if defined(__x86_64__) && defined(__GLIBC__)
#include <immintrin.h>
#define STAMPEDE_WIDE_VECTORS 1
#define STAMPEDE_AVX2 gnu::target("avx2,fma")
#define STAMPEDE_AVX512 gnu::target("avx2,fma,avx512f,avx512dq,avx512vl")
#endif

namespace stampede::detail {

template <int N>
struct Vectors {
#ifdef __clang__ // which takes a reference to a vector for fully aligned, whatever its type says
    static constexpr int alignment = 8 * N;
#else
    static constexpr int alignment = 8;
#endif
    // NOLINTBEGIN(modernize-use-using): GCC drops a dependent vector_size from an alias
    typedef double Values __attribute__((vector_size(8 * N), aligned(alignment)));
    typedef int64_t Bits __attribute__((vector_size(8 * N), aligned(alignment)));
    // NOLINTEND(modernize-use-using)
};

// Vectors are passed by reference throughout: by value, the calling convention follows the instruction set.
template <int N>
struct Portable {
    using Values = typename Vectors<N>::Values;
    using Bits = typename Vectors<N>::Bits;

    static void fill(Values& out, double value) {
        out = Values{};
        for (int l = 0; l < N; ++l) out[l] = value;
    }
    static void gather(Values& out, const double* base, const int32_t* at) {
        out = Values{};
        for (int l = 0; l < N; ++l) out[l] = base[at[l]];
    }
    static void less(Bits& out, const Values& a, const Values& b) { out = (Bits)(a < b); }
    static void equal(Bits& out, const Values& a, const Values& b) { out = (Bits)(a == b); }
    static void select(Values& out, const Bits& mask, const Values& a, const Values& b) {
        out = (Values)((mask & (Bits)a) | (~mask & (Bits)b));
    }
    static bool any(const Bits& mask) {
        int64_t all = 0;
        for (int l = 0; l < N; ++l) all |= mask[l];
        // One lane is the width at which a kernel's pattern is traced, and a trace must skip nothing.
        return all != 0 || N == 1;
    }
    static void sqrt(Values& out, const Values& a) {
        out = Values{};
        for (int l = 0; l < N; ++l) out[l] = std::sqrt(a[l]);
    }
    static void exp(Values& out, const Values& a) {
        out = Values{};
        for (int l = 0; l < N; ++l) out[l] = std::exp(a[l]);
    }
    static void log(Values& out, const Values& a) {
        out = Values{};
        for (int l = 0; l < N; ++l) out[l] = std::log(a[l]);
    }
};

template <int N>
struct Native : Portable<N> {};

#ifdef STAMPEDE_WIDE_VECTORS

// glibc's vector maths library, by the names of the x86-64 vector function ABI.
[[gnu::const]] __m128d exp2_lanes(__m128d) noexcept __asm__("_ZGVbN2v_exp");
[[gnu::const]] __m128d log2_lanes(__m128d) noexcept __asm__("_ZGVbN2v_log");
[[gnu::const, STAMPEDE_AVX2]] __m256d exp4_lanes(__m256d) noexcept __asm__("_ZGVdN4v_exp");
[[gnu::const, STAMPEDE_AVX2]] __m256d log4_lanes(__m256d) noexcept __asm__("_ZGVdN4v_log");
[[gnu::const, STAMPEDE_AVX512]] __m512d exp8_lanes(__m512d) noexcept __asm__("_ZGVeN8v_exp");
[[gnu::const, STAMPEDE_AVX512]] __m512d log8_lanes(__m512d) noexcept __asm__("_ZGVeN8v_log");

template <>
struct Native<2> : Portable<2> {
    static void fill(Values& out, double value) { out = _mm_set1_pd(value); }
    static void gather(Values& out, const double* base, const int32_t* at) {
        out = Values{base[at[0]], base[at[1]]};
    }
    static bool any(const Bits& mask) { return _mm_movemask_pd((__m128d)mask) != 0; }
    static void sqrt(Values& out, const Values& a) { out = _mm_sqrt_pd(a); }
    static void exp(Values& out, const Values& a) { out = exp2_lanes(a); }
    static void log(Values& out, const Values& a) { out = log2_lanes(a); }
};

template <>
struct Native<4> : Portable<4> {
    [[STAMPEDE_AVX2]] static void fill(Values& out, double value) { out = _mm256_set1_pd(value); }
    [[STAMPEDE_AVX2]] static void gather(Values& out, const double* base, const int32_t* at) {
        out = Values{base[at[0]], base[at[1]], base[at[2]], base[at[3]]};
    }
    [[STAMPEDE_AVX2]] static void less(Bits& out, const Values& a, const Values& b) { out = (Bits)(a < b); }
    [[STAMPEDE_AVX2]] static void equal(Bits& out, const Values& a, const Values& b) { out = (Bits)(a == b); }
    [[STAMPEDE_AVX2]] static void select(Values& out, const Bits& mask, const Values& a, const Values& b) {
        out = _mm256_blendv_pd(b, a, (__m256d)mask);
    }
    [[STAMPEDE_AVX2]] static bool any(const Bits& mask) { return _mm256_movemask_pd((__m256d)mask) != 0; }
    [[STAMPEDE_AVX2]] static void sqrt(Values& out, const Values& a) { out = _mm256_sqrt_pd(a); }
    [[STAMPEDE_AVX2]] static void exp(Values& out, const Values& a) { out = exp4_lanes(a); }
    [[STAMPEDE_AVX2]] static void log(Values& out, const Values& a) { out = log4_lanes(a); }
};

template <>
struct Native<8> {
    using Values = Portable<8>::Values;
    using Bits = __mmask8;

    [[STAMPEDE_AVX512]] static void fill(Values& out, double value) { out = _mm512_set1_pd(value); }
    [[STAMPEDE_AVX512]] static void gather(Values& out, const double* base, const int32_t* at) {
        out = Values{base[at[0]], base[at[1]], base[at[2]], base[at[3]],
                     base[at[4]], base[at[5]], base[at[6]], base[at[7]]};
    }
    [[STAMPEDE_AVX512]] static void less(Bits& out, const Values& a, const Values& b) {
        out = _mm512_cmp_pd_mask(a, b, _CMP_LT_OQ);
    }
    [[STAMPEDE_AVX512]] static void equal(Bits& out, const Values& a, const Values& b) {
        out = _mm512_cmp_pd_mask(a, b, _CMP_EQ_OQ);
    }
    [[STAMPEDE_AVX512]] static void select(Values& out, const Bits& mask, const Values& a, const Values& b) {
        out = _mm512_mask_blend_pd(mask, b, a);
    }
    static bool any(const Bits& mask) { return mask != 0; }
    [[STAMPEDE_AVX512]] static void sqrt(Values& out, const Values& a) {
        out = _mm512_maskz_sqrt_pd(0xff, a);
    }
    [[STAMPEDE_AVX512]] static void exp(Values& out, const Values& a) { out = exp8_lanes(a); }
    [[STAMPEDE_AVX512]] static void log(Values& out, const Values& a) { out = log8_lanes(a); }
};

#endif

} // namespace stampede::detail
