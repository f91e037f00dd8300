// One inequality: the pairs of a left and a right sum in which the left is not the larger.
#pragma once

#include <array>
#include <bit>
#include <numeric>

#include "halves/windows.hpp"
#include "numbers/limbs.hpp"

namespace fptkc::halves {

class Threshold {
public:
    using Key = __int128;

    // The `coefficients` form four lists of those `sizes`, as for a `Matcher`. Their total is below
    // 2^124, and so is a bound.
    Threshold(std::span<const Key> coefficients, std::array<size_t, 4> sizes, size_t capacity,
              Guard& guard)
        : capacity_(capacity) {
        MemoryClaim claim(guard);
        size_t list = 0;
        for (auto* sums : {&left_.outer, &left_.inner, &right_.outer, &right_.inner}) {
            claim.make_room(*sums, size_t{1} << sizes[list]);
            sums->push_back(0);
            for (const Key coefficient : coefficients.first(sizes[list])) {
                const size_t size = sums->size();
                for (size_t i = 0; i < size; ++i) {
                    sums->push_back((*sums)[i] + (list < 2 ? coefficient : -coefficient));
                }
                std::inplace_merge(sums->begin(), sums->begin() + size, sums->end());
                guard.poll();
            }
            coefficients = coefficients.subspan(sizes[list++]);
        }
    }

    // The assignments with a sum of at most `bound`, in which the right half leaves from `low` up
    // to `high` of that to the left.
    Wide count(Key bound, Key low, Key high, Guard& guard, const std::atomic<bool>& stop) const {
        const size_t buckets = 2 * std::bit_ceil(capacity_);
        MemoryClaim claim(guard, buckets * (sizeof(Key) + sizeof(uint32_t)));
        std::vector<Key> sorted(capacity_);
        std::vector<uint32_t> starts(buckets + 1);
        Windows left(left_, low), right(right_, low, bound);
        Wide pairs = 0;
        uint64_t below = std::accumulate(left.from.begin(), left.from.end(), uint64_t{0});
        auto visit = [&](Key from, Key to, uint64_t left_count, uint64_t right_count) {
            const bool is_settled = to - from == 1 || !left_count || !right_count;
            pairs += Wide{below + is_settled * left_count} * right_count;
            below += left_count;
            if (is_settled) return;
            int shift = 0;
            while ((to - from - 1) >> shift >= static_cast<Key>(buckets)) ++shift;
            auto bucket = [&](Key key) { return static_cast<size_t>((key - from) >> shift); };
            std::ranges::fill(starts, 0);
            left.each([&](Key key, size_t, size_t) { ++starts[bucket(key)]; });
            // A bucket seldom has more than two keys, and then it is quickest to try them all.
            const bool is_crowded = std::ranges::max(starts) > 16;
            std::partial_sum(starts.begin(), starts.end(), starts.begin());
            left.each([&](Key key, size_t, size_t) { sorted[--starts[bucket(key)]] = key; });
            if (is_crowded) std::sort(sorted.begin(), sorted.begin() + left_count);
            right.each([&](Key key, size_t, size_t) {
                const size_t start = starts[bucket(key)];
                const Key *first = sorted.data() + start,
                          *end = sorted.data() + starts[bucket(key) + 1];
                pairs += start + (is_crowded
                                      ? std::upper_bound(first, end, key) - first
                                      : std::count_if(first, end, [&](Key x) { return x <= key; }));
            });
        };
        sweep(left, right, low, high, capacity_, guard, stop, visit);
        return pairs;
    }

private:
    Half<Key> left_, right_;  // The right's sums are negated.
    size_t capacity_;
};

}  // namespace fptkc::halves
