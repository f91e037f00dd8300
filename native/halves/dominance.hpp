// Several inequalities: the pairs of points in which the left is nowhere larger than the right.
// After Bentley, "Multidimensional divide-and-conquer".
#pragma once

#include <array>
#include <cstring>
#include <numeric>

#include "common/bits.hpp"
#include "common/guard.hpp"
#include "common/vector_unit.hpp"
#include "numbers/limbs.hpp"

namespace fptkc::halves {

using Points = std::span<uint32_t>;

// The sums of all subsets of some columns, added to `start` or taken from it.
class Cloud {
public:
    Cloud(std::span<const int64_t> columns, std::span<const int64_t> start, int sign, Guard& guard)
        : size_(size_t{1} << columns.size() / start.size()),
          claim_(guard, size_ * (8 * start.size() + 4)),
          sums_(size_ * start.size()),
          points_(size_) {
        std::iota(points_.begin(), points_.end(), 0);
        for (size_t axis = 0; axis < start.size(); ++axis) {
            int64_t* sums = &sums_[axis * size_];
            sums[0] = start[axis];
            for (size_t at = axis, size = 1; size < size_; at += start.size(), size *= 2) {
                for (size_t i = 0; i < size; ++i) sums[size + i] = sums[i] + sign * columns[at];
            }
        }
    }

    Points points() { return points_; }
    const int64_t* on(size_t axis) const { return &sums_[axis * size_]; }

    std::pair<int64_t, int64_t> extent(Points points, size_t axis) const {
        int64_t least = INT64_MAX, most = INT64_MIN;
        const int64_t* sums = on(axis);
        for (uint32_t p : points) least = std::min(least, sums[p]), most = std::max(most, sums[p]);
        return {least, most};
    }

    // Those up to the pivot, and those above it.
    std::pair<Points, Points> split(Points points, size_t axis, int64_t pivot) const {
        const int64_t* sums = on(axis);
        size_t low = 0;
        for (uint32_t& point : points) {
            const bool is_low = sums[point] <= pivot;
            std::swap(point, points[low]);
            low += is_low;
        }
        return {points.first(low), points.subspan(low)};
    }

private:
    size_t size_;
    MemoryClaim claim_;
    std::vector<int64_t> sums_;
    std::vector<uint32_t> points_;
};

struct Pairs {
    // Only the `axes` are still in doubt.
    uint64_t count(Points lefts, Points rights, uint64_t axes) {
        if (lefts.empty() || rights.empty() || stop) return 0;
        if (lefts.size() + rights.size() > 1024) guard.poll();
        size_t chosen = 0;
        int64_t pivot = 0;
        for (size_t axis = std::bit_width(axes); axis-- > 0;) {
            if (!(axes >> axis & 1)) continue;
            const auto [left_least, left_most] = left.extent(lefts, axis);
            const auto [right_least, right_most] = right.extent(rights, axis);
            if (left_least > right_most) return 0;
            if (left_most <= right_least) {
                axes ^= uint64_t{1} << axis;
                continue;
            }
            if (left_most > right_most) lefts = left.split(lefts, axis, right_most).first;
            if (right_least < left_least) rights = right.split(rights, axis, left_least - 1).second;
            // The middle of the overlap, so that the doubt on this axis halves.
            const int64_t low = std::max(left_least - 1, right_least);
            chosen = axis;
            pivot = low + (std::min(left_most - 1, right_most) - low) / 2;
        }
        if (!axes) {
            for (const uint32_t p : partners.empty() ? Points() : rights)
                partners[p] += lefts.size();
            return lefts.size() * rights.size();
        }
        if (lefts.size() * rights.size() <= 96 * (lefts.size() + rights.size())) {
            return on_vector_unit(unit, [&](auto u) { return compare(u, lefts, rights, axes); });
        }
        const auto [left_low, left_high] = left.split(lefts, chosen, pivot);
        const auto [right_low, right_high] = right.split(rights, chosen, pivot);
        return count(left_low, right_high, axes ^ uint64_t{1} << chosen) +
               count(left_low, right_low, axes) + count(left_high, right_high, axes);
    }

    // Every pair. A difference is negative where the left is larger, and signs combine by OR.
    template <class Unit>
    uint64_t compare(Unit, Points lefts, Points rights, uint64_t axes) {
        using Vector = typename Unit::Vector;
        constexpr size_t vectors = 4, block = vectors * Unit::words;
        const size_t width = std::popcount(axes);
        coordinates.resize(lefts.size() * width);
        size_t k = 0;
        each_bit(axes, [&](size_t axis) {
            const int64_t* sums = left.on(axis);
            for (size_t i = 0; i < lefts.size(); ++i) coordinates[i * width + k] = sums[lefts[i]];
            ++k;
        });
        uint64_t pairs = 0;
        for (size_t first = 0; first < rights.size(); first += block) {
            alignas(64) int64_t columns[64][block];
            k = 0;
            each_bit(axes, [&](size_t axis) {
                const int64_t* sums = right.on(axis);
                for (size_t i = 0; i < block; ++i) {
                    columns[k][i] = first + i < rights.size() ? sums[rights[first + i]] : below_all;
                }
                ++k;
            });
            Vector failures[vectors]{};
            for (size_t at = 0; at < coordinates.size(); at += width) {
                Vector signs[vectors]{};
                for (k = 0; k < width; ++k) {
                    for (size_t v = 0; v < vectors; ++v) {
                        Vector column;
                        std::memcpy(&column, &columns[k][v * Unit::words], sizeof column);
                        signs[v] |= column - coordinates[at + k];
                    }
                }
                for (size_t v = 0; v < vectors; ++v) failures[v] += signs[v] >> 63;
            }
            uint64_t failed[block];
            std::memcpy(failed, failures, sizeof failed);
            for (const uint64_t count : failed) pairs += lefts.size() - count;
            for (size_t i = 0; !partners.empty() && i < std::min(block, rights.size() - first); ++i)
                partners[rights[first + i]] += lefts.size() - failed[i];
        }
        return pairs;
    }

    static constexpr int64_t below_all = -(int64_t{1} << 62);
    const Cloud &left, &right;
    size_t unit;
    Guard& guard;
    const std::atomic<bool>& stop;
    Words partners;  // of each point of the right, if they are wanted
    Words coordinates{};
};

// The assignments to at most 48 variables under which no sum is above its bound. `columns` has, for
// each variable, its coefficient in each of the at most 64 sums. No partial sum may pass 2^61.
// With `tallies`, there follows for each variable of the second half how many of them have it.
inline Words count_within(std::span<const int64_t> columns, std::span<const int64_t> bounds,
                          bool tallies, size_t unit, Guard& guard, const std::atomic<bool>& stop) {
    const size_t axes = bounds.size(), middle = columns.size() / axes / 2 * axes;
    assert(axes && axes <= 64 && columns.size() <= 48 * axes);
    Cloud left(columns.first(middle), std::vector<int64_t>(axes), 1, guard);
    Cloud right(columns.subspan(middle), bounds, -1, guard);
    const MemoryClaim claim(guard, 8 * tallies * right.points().size());
    Pairs pairs{left, right, unit, guard, stop, Words(tallies * right.points().size())};
    Words found{pairs.count(left.points(), right.points(), ~uint64_t{0} >> (64 - axes))};
    found.resize(1 + std::bit_width(pairs.partners.size() / 2));
    for (size_t point = 0; point < pairs.partners.size(); ++point)
        each_bit(point, [&](size_t bit) { found[1 + bit] += pairs.partners[point]; });
    return found;
}

}  // namespace fptkc::halves
