// Sets as bits in 64-bit words.
#pragma once

#include <bit>
#include <cassert>
#include <cstddef>
#include <cstdint>

namespace fptkc {

// The members of a set among the numbers 64 * word ... 64 * word + 63.
struct SetWord {
    uint64_t mask;
    uint32_t word;
};

// For each i, the numbers below 64 that have bit i: the columns of a truth table.
constexpr uint64_t rows_with_bit[] = {0xaaaaaaaaaaaaaaaa, 0xcccccccccccccccc, 0xf0f0f0f0f0f0f0f0,
                                      0xff00ff00ff00ff00, 0xffff0000ffff0000, 0xffffffff00000000};

template <class Visit>
[[gnu::always_inline]] inline void each_bit(uint64_t mask, Visit&& visit) {
    for (; mask; mask &= mask - 1) visit(static_cast<size_t>(std::countr_zero(mask)));
}

template <class Visit>
void each_bit(uint32_t word, uint64_t mask, Visit&& visit) {
    for (; mask; mask &= mask - 1) visit(64 * word + std::countr_zero(mask));
}

// Bit i tells `test(i)`, for i below `count`. The tests run from the last to the first.
//
// The usual branch-free filter stores to an address that depends on what it just loaded. Where
// loads may not overtake such stores, as on many virtual machines, that runs one row at a time.
template <class Test>
[[gnu::always_inline]] inline uint64_t select(size_t count, Test&& test) {
    assert(count <= 64);
    uint64_t mask = 0;
    for (size_t i = count; i-- > 0;) mask = 2 * mask + test(i);
    return mask;
}

}  // namespace fptkc
