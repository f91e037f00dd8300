// One inequality: the pairs of a left and a right sum in which the left is not the larger.
#pragma once

#include <array>
#include <bit>
#include <numeric>

#include "halves/inequalities.hpp"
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
                if (list >= 2) (list == 2 ? terms_.outer : terms_.inner).push_back(-coefficient);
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
    // to `high` of that to the left. They are also added to the `partners` of each outer and
    // inner sum of the right, unless those are empty.
    using Partners = Half<Wide>;

    Wide count(Key bound, Key low, Key high, Partners& partners, Guard& guard,
               const std::atomic<bool>& stop) const {
        const size_t buckets = 2 * std::bit_ceil(capacity_), padding = 2;
        MemoryClaim claim(guard, buckets * (sizeof(Key) + sizeof(uint32_t)));
        std::vector<Key> sorted(capacity_ + padding);
        std::vector<uint32_t> starts(buckets + 1);
        Windows left(left_, low), right(right_, low, bound);
        Wide pairs = 0;
        uint64_t below = std::accumulate(left.from.begin(), left.from.end(), uint64_t{0});
        auto visit = [&](Key from, Key to, uint64_t left_count, uint64_t right_count) {
            const uint64_t lower = std::exchange(below, below + left_count);
            // `within(key)` says how many of the range's left sums are no larger.
            auto pair_up = [&](auto&& within) {
                uint64_t more = 0;
                if (partners.outer.empty()) {
                    right.each([&](Key key, size_t, size_t) { more += within(key); });
                } else {
                    right.each([&](Key key, size_t i, size_t j) {
                        const uint64_t own = within(key);
                        more += own, partners.outer[i] += lower + own,
                            partners.inner[j] += lower + own;
                    });
                }
                pairs += Wide{lower} * right_count + more;
            };
            if (to - from == 1 || !left_count || !right_count) {
                pairs += Wide{below} * right_count;
                if (partners.outer.empty()) return;
                return right.each([&](Key, size_t i, size_t j) {
                    partners.outer[i] += below, partners.inner[j] += below;
                });
            }
            int shift = 0;
            while ((to - from - 1) >> shift >= static_cast<Key>(buckets)) ++shift;
            auto bucket = [&](Key key) { return static_cast<size_t>((key - from) >> shift); };
            std::ranges::fill(starts, 0);
            left.each([&](Key key, size_t, size_t) { ++starts[bucket(key)]; });
            const uint32_t crowd = std::ranges::max(starts);
            std::partial_sum(starts.begin(), starts.end(), starts.begin());
            left.each([&](Key key, size_t, size_t) { sorted[--starts[bucket(key)]] = key; });
            std::fill_n(sorted.begin() + left_count, padding, to);
            if (crowd > 16) {
                std::sort(sorted.begin(), sorted.begin() + left_count);
                pair_up([&](Key key) -> uint64_t {
                    const Key *all = sorted.data(), *first = all + starts[bucket(key)];
                    return std::upper_bound(first, all + starts[bucket(key) + 1], key) - all;
                });
            } else {
                // Few buckets have more than two keys, and the keys of later buckets are too large.
                pair_up([&](Key key) {
                    const size_t first = starts[bucket(key)], end = starts[bucket(key) + 1];
                    uint64_t within = first + (sorted[first] <= key) + (sorted[first + 1] <= key);
                    for (size_t i = first + padding; i < end; ++i) within += sorted[i] <= key;
                    return within;
                });
            }
        };
        sweep(left, right, low, high, capacity_, guard, stop, visit);
        return pairs;
    }

    // Zeros for `count`, and what they then come to for each variable of the right.
    Partners no_partners() const {
        return {std::vector<Wide>(right_.outer.size()), std::vector<Wide>(right_.inner.size())};
    }

    // Equal sums have the same partners, so a subset may read those of the first.
    std::vector<Wide> tallies(const Partners& partners) const {
        std::vector<Wide> found;
        auto add = [&](const auto& terms, const auto& sorted, const std::vector<Wide>& by_place) {
            std::vector<Wide> by_subset(sorted.size());
            Key sum = 0;
            for (size_t step = 1, subset = 0;; ++step) {
                by_subset[subset] =
                    by_place[std::ranges::lower_bound(sorted, sum) - sorted.begin()];
                if (step == sorted.size()) break;
                const int bit = std::countr_zero(step);
                sum += (subset ^= size_t{1} << bit) >> bit & 1 ? terms[bit] : -terms[bit];
            }
            std::ranges::copy(tallies_by_bit(std::span(by_subset)), std::back_inserter(found));
        };
        add(terms_.outer, right_.outer, partners.outer);
        add(terms_.inner, right_.inner, partners.inner);
        return found;
    }

private:
    Half<Key> left_, right_;  // The right's sums are negated.
    Half<Key> terms_;         // those that the right's sums are made of
    size_t capacity_;
};

}  // namespace fptkc::halves
