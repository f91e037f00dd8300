// Several inequalities: the pairs of points in which the left is nowhere larger than the right.
// After Bentley, "Multidimensional divide-and-conquer".
#pragma once

#include <atomic>
#include <span>

#include "common/guard.hpp"

namespace fptkc::halves {

// The assignments to at most 48 variables under which no sum is above its bound. `columns` has, for
// each variable, its coefficient in each of the at most 64 sums. No partial sum may pass 2^61.
uint64_t count_within(std::span<const int64_t> columns, std::span<const int64_t> bounds,
                      size_t unit, Guard& guard, const std::atomic<bool>& stop);

}  // namespace fptkc::halves
