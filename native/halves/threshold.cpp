#include "halves/threshold.hpp"

#include <bit>
#include <numeric>

namespace fptkc::halves {

Threshold::Threshold(std::span<const Key> coefficients, std::array<size_t, 4> sizes,
                     size_t capacity, Guard& guard)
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

Wide Threshold::count(Key bound, Key low, Key high, Guard& guard,
                      const std::atomic<bool>& stop) const {
    const size_t buckets = 2 * std::bit_ceil(capacity_), padding = 2;
    MemoryClaim claim(guard, buckets * (sizeof(Key) + sizeof(uint32_t)));
    std::vector<Key> sorted(capacity_ + padding);
    std::vector<uint32_t> starts(buckets + 1);
    Windows left(left_, low), right(right_, low, bound);
    Wide pairs = 0;
    uint64_t below = std::accumulate(left.from.begin(), left.from.end(), uint64_t{0});
    auto visit = [&](Key from, Key to, uint64_t left_count, uint64_t right_count) {
        pairs += Wide{below + (to - from == 1 ? left_count : 0)} * right_count;
        below += left_count;
        if (to - from == 1 || !left_count || !right_count) return;
        int shift = 0;
        while ((to - from - 1) >> shift >= static_cast<Key>(buckets)) ++shift;
        auto bucket = [&](Key key) { return static_cast<size_t>((key - from) >> shift); };
        std::ranges::fill(starts, 0);
        left.each([&](Key key) { ++starts[bucket(key)]; });
        const uint32_t crowd = std::ranges::max(starts);
        std::partial_sum(starts.begin(), starts.end(), starts.begin());
        left.each([&](Key key) { sorted[--starts[bucket(key)]] = key; });
        std::fill_n(sorted.begin() + left_count, padding, to);
        uint64_t within = 0;
        if (crowd > 16) {
            std::sort(sorted.begin(), sorted.begin() + left_count);
            right.each([&](Key key) {
                const Key *all = sorted.data(), *first = all + starts[bucket(key)];
                within += std::upper_bound(first, all + starts[bucket(key) + 1], key) - all;
            });
        } else {
            // Few buckets have more than two keys, and the keys of later buckets are too large.
            right.each([&](Key key) {
                const size_t first = starts[bucket(key)], end = starts[bucket(key) + 1];
                within += first + (sorted[first] <= key) + (sorted[first + 1] <= key);
                for (size_t i = first + padding; i < end; ++i) within += sorted[i] <= key;
            });
        }
        pairs += within;
    };
    sweep(left, right, low, high, capacity_, guard, stop, visit);
    return pairs;
}

}  // namespace fptkc::halves
