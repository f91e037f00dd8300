// The dense kernel: adding one run of big counts to another.
//
// The counts lie in planes: all their lowest digits, then all their next ones. Digits have 63 bits,
// so a carry is a sum's top bit, and neighbouring counts never depend on each other.
#pragma once

#include <cstddef>
#include <cstdint>

namespace fptkc::dp {

constexpr int digit_bits = 63;
constexpr uint64_t digit_mask = (uint64_t{1} << digit_bits) - 1;

struct Planes {
    size_t spacing, target, source;  // the words from one plane to the next, and how many each has
};

// target[i] += source[i] for i below `count`. The sums must fit. `carries` has room for `count`.
// Plain loops, which the compiler vectorises for the unit that `on_vector_unit` chooses.
[[gnu::always_inline]] inline void add_lanes(uint64_t* __restrict target,
                                             const uint64_t* __restrict source, size_t count,
                                             Planes planes, uint64_t* __restrict carries) {
    if (planes.target == 1) {
        for (size_t i = 0; i < count; ++i) target[i] += source[i];
        return;
    }
    auto add_plane = [&](auto addend) __attribute__((always_inline)) {
        for (size_t i = 0; i < count; ++i) {
            const uint64_t sum = target[i] + addend(i);
            target[i] = sum & digit_mask;
            carries[i] = sum >> digit_bits;
        }
        target += planes.spacing;
    };
    add_plane([&](size_t i) { return source[i]; });
    for (size_t plane = 1; plane < planes.target; ++plane) {
        if (plane < planes.source) {
            source += planes.spacing;
            add_plane([&](size_t i) { return source[i] + carries[i]; });
        } else {
            add_plane([&](size_t i) { return carries[i]; });
        }
    }
}

}  // namespace fptkc::dp
