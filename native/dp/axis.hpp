// Exact transforms along one axis of a dense array of residues.
#pragma once

#include <algorithm>
#include <bit>
#include <functional>

#include "dp/primes.hpp"

namespace fptkc::dp {

class AxisTransform {
public:
    // Whether a Fourier transform of just this length can be done.
    static bool exists(size_t length) {
        return length <= longest_odd ? Primes::common_order % length == 0
                                     : std::has_single_bit(length);
    }

    // The cheapest one of at least this length.
    // Halving is so much faster than the definition that it is worth a third more cells.
    static size_t padded(size_t length) {
        const size_t power = std::bit_ceil(length);
        if (length > longest_odd) return power;
        while (!exists(length)) ++length;
        return 4 * length <= 3 * power ? length : power;
    }

    // Rough multiplications for each cell.
    static double cost(size_t length, bool zeta) {
        if (zeta) return 0.3;
        return std::has_single_bit(length) ? 0.7 * std::countr_zero(length) : length - 1.0;
    }

    // With `zeta` the length is 2. Going back leaves a Fourier axis multiplied by its length.
    AxisTransform(const Prime& prime, size_t length, bool zeta)
        : prime_(prime), length_(length), zeta_(zeta), roots_{prime.one} {
        if (zeta) return;
        const uint64_t root = prime.root_of_unity(length);
        while (roots_.size() <= length) roots_.push_back(prime.multiply(roots_.back(), root));
    }

    // Neighbours along the axis are `stride` apart. Gives how many cells were not skipped as zero.
    size_t apply(std::span<uint64_t> cells, size_t stride, bool back) const {
        size_t done = 0;
        for (size_t start = 0; start < cells.size(); start += length_ * stride) {
            uint64_t* line = &cells[start];
            if (std::all_of(line, line + length_ * stride, std::logical_not{})) continue;
            done += length_ * stride;
            if (zeta_) {
                for (uint64_t* low = line; low != line + stride; ++low) {
                    low[stride] =
                        back ? prime_.subtract(low[stride], *low) : prime_.add(low[stride], *low);
                }
            } else if (std::has_single_bit(length_)) {
                by_halving(line, stride, back);
            } else {
                by_definition(line, stride, back);
            }
        }
        return done;
    }

private:
    static constexpr size_t longest_odd = 15;

    void by_definition(uint64_t* cells, size_t stride, bool back) const {
        const Prime prime = prime_;
        uint64_t old[longest_odd];
        for (uint64_t* line = cells; line != cells + stride; ++line) {
            for (size_t i = 0; i < length_; ++i) old[i] = line[i * stride];
            for (size_t frequency = 0; frequency < length_; ++frequency) {
                const size_t step = back && frequency ? length_ - frequency : frequency;
                uint64_t sum = old[0];
                for (size_t i = 1, angle = step; i < length_; ++i, angle += step) {
                    if (angle >= length_) angle -= length_;
                    sum = prime.add(sum, angle ? prime.multiply(old[i], roots_[angle]) : old[i]);
                }
                line[frequency * stride] = sum;
            }
        }
    }

    // The frequencies come out in bit-reversed order, which is how the way back expects them.
    void by_halving(uint64_t* cells, size_t stride, bool back) const {
        const Prime prime = prime_;
        for (size_t round = 1; round < length_; round *= 2) {
            const size_t half = back ? round : length_ / (2 * round), gap = half * stride;
            for (size_t start = 0; start < length_; start += 2 * half) {
                for (size_t i = 0; i < half; ++i) {
                    const size_t angle = i * (length_ / (2 * half));
                    const uint64_t root = roots_[back ? length_ - angle : angle];
                    uint64_t* low = cells + (start + i) * stride;
                    for (const uint64_t* end = low + stride; low != end; ++low) {
                        const uint64_t a = *low,
                                       b = back && i ? prime.multiply(low[gap], root) : low[gap];
                        *low = prime.add(a, b);
                        low[gap] = !back && i ? prime.multiply(prime.subtract(a, b), root)
                                              : prime.subtract(a, b);
                    }
                }
            }
        }
    }

    Prime prime_;
    size_t length_;
    bool zeta_;
    std::vector<uint64_t> roots_;
};

}  // namespace fptkc::dp
