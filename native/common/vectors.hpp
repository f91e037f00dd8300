// The instructions on vectors that the compiler does not find by itself.
#pragma once

#include "common/vector_unit.hpp"

#ifdef __x86_64__
#include <immintrin.h>
#elif defined(__aarch64__)
#include <arm_neon.h>
#endif

namespace fptkc {

// Replaces each 64-bit lane by its number of ones.
inline void count_ones(Unit<16>::Vector& x) {
#ifdef __aarch64__
    x = (Unit<16>::Vector)vpaddlq_u32(vpaddlq_u16(vpaddlq_u8(vcntq_u8((uint8x16_t)x))));
#else
    x -= x >> 1 & 0x5555555555555555;
    x = (x & 0x3333333333333333) + (x >> 2 & 0x3333333333333333);
    x = (x + (x >> 4)) & 0x0f0f0f0f0f0f0f0f;
    x += x >> 8;
    x += x >> 16;
    x = (x + (x >> 32)) & 127;
#endif
}

template <class Vector>
bool any(const Vector& x) {
    uint64_t all = 0;
    for (size_t lane = 0; lane < sizeof(x) / 8; ++lane) all |= x[lane];
    return all;
}

#ifdef __x86_64__
[[gnu::target("avx2")]] inline void count_ones(Unit<32>::Vector& x) {
    const __m256i ones =
        _mm256_broadcastsi128_si256(_mm_setr_epi8(0, 1, 1, 2, 1, 2, 2, 3, 1, 2, 2, 3, 2, 3, 3, 4));
    const __m256i low = _mm256_shuffle_epi8(ones, (__m256i)(x & 0x0f0f0f0f0f0f0f0f));
    const __m256i high = _mm256_shuffle_epi8(ones, (__m256i)(x >> 4 & 0x0f0f0f0f0f0f0f0f));
    x = (Unit<32>::Vector)_mm256_sad_epu8(low + high, __m256i{});
}

[[gnu::target("avx2")]] inline bool any(const Unit<32>::Vector& x) {
    return !_mm256_testz_si256((__m256i)x, (__m256i)x);
}

[[gnu::target("avx512f,avx512vpopcntdq")]] inline void count_ones(Unit<64>::Vector& x) {
    x = (Unit<64>::Vector)_mm512_popcnt_epi64((__m512i)x);
}

[[gnu::target("avx512f")]] inline bool any(const Unit<64>::Vector& x) {
    return _mm512_test_epi64_mask((__m512i)x, (__m512i)x);
}
#endif

}  // namespace fptkc
