// One inequality: the pairs of a left and a right sum in which the left is not the larger.
#pragma once

#include <array>

#include "halves/windows.hpp"
#include "numbers/limbs.hpp"

namespace fptkc::halves {

class Threshold {
public:
    using Key = __int128;

    // The `coefficients` form four lists of those `sizes`, as for a `Matcher`. Their total is below
    // 2^124, and so is a bound.
    Threshold(std::span<const Key> coefficients, std::array<size_t, 4> sizes, size_t capacity,
              Guard& guard);

    // The assignments with a sum of at most `bound`, in which the right half leaves from `low` up
    // to `high` of that to the left. They are also added to the `partners` of each outer and
    // inner sum of the right, unless those are empty.
    using Partners = Half<Wide>;
    Wide count(Key bound, Key low, Key high, Partners& partners, Guard& guard,
               const std::atomic<bool>& stop) const;

    // Zeros for `count`, and what they then come to for each variable of the right.
    Partners no_partners() const;
    std::vector<Wide> tallies(const Partners& partners) const;

private:
    Half<Key> left_, right_;  // The right's sums are negated.
    Half<Key> terms_;         // those that the right's sums are made of
    size_t capacity_;
};

}  // namespace fptkc::halves
