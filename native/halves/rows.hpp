// Constraints as exact sums of any length, tested on an assignment.
#pragma once

#include <vector>

#include "numbers/limbs.hpp"

namespace fptkc::halves {

// Bit i is the value of variable i.
using Assignment = Wide;

// Holds if `start` and the coefficients of the true variables add up to a number that an odd
// number of the ascending `cuts` do not exceed. Numbers have `limbs` words, and wrap around.
class Row {
public:
    Row(size_t limbs, Words start, WordSpan coefficients, Words cuts);

    Assignment scope() const { return scope_; }
    // `sum` is scratch space.
    bool holds(Assignment values, Words& sum) const;

private:
    size_t limbs_;
    Words start_, cuts_;
    std::vector<int> shifts_;  // of the groups of four variables that occur
    Words sums_;               // sixteen for each group
    Assignment scope_ = 0;
};

}  // namespace fptkc::halves
