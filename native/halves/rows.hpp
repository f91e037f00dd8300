// Constraints as exact sums of any length, tested on an assignment.
#pragma once

#include <ranges>

#include "common/bits.hpp"
#include "numbers/limbs.hpp"

namespace fptkc::halves {

// Bit i is the value of variable i.
using Assignment = Wide;

// Holds if `start` and the coefficients of the true variables add up to a number that an odd
// number of the ascending `cuts` do not exceed. Numbers are as long as `start`, and wrap around.
class Row {
public:
    Row(Words start, Words coefficients, Words cuts)
        : limbs_(start.size()),
          start_(std::move(start)),
          coefficients_(std::move(coefficients)),
          cuts_(std::move(cuts)) {
        assert(coefficients_.size() <= 128 * limbs_);
        for (size_t i = 0; i < coefficients_.size(); ++i) {
            if (coefficients_[i]) scope_ |= Assignment{1} << i / limbs_;
        }
    }

    Assignment scope() const { return scope_; }

    // `sum` is scratch space.
    bool holds(Assignment values, Words& sum) const {
        sum = start_;
        for (const uint32_t word : {0, 1}) {
            each_bit(word, (values & scope_) >> 64 * word,
                     [&](size_t v) { add_into(sum, {&coefficients_[v * limbs_], limbs_}); });
        }
        auto is_reached = [&](size_t cut) {
            return !is_less(sum, WordSpan(cuts_).subspan(cut * limbs_, limbs_));
        };
        const auto cuts = std::views::iota(size_t{0}, cuts_.size() / limbs_);
        return (std::ranges::partition_point(cuts, is_reached) - cuts.begin()) % 2;
    }

private:
    size_t limbs_;
    Words start_, coefficients_, cuts_;
    Assignment scope_ = 0;
};

}  // namespace fptkc::halves
