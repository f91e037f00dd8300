// Constraints as exact sums of any length, tested on an assignment.
#pragma once

#include <algorithm>

#include "numbers/limbs.hpp"

namespace fptkc::halves {

// Bit i is the value of variable i.
using Assignment = Wide;

// Holds if `start` and the coefficients of the true variables add up to a number that an odd
// number of the ascending `cuts` do not exceed. Numbers are as long as `start`, and wrap around.
class Row {
public:
    Row(Words start, WordSpan coefficients, Words cuts)
        : limbs_(start.size()), start_(std::move(start)), cuts_(std::move(cuts)) {
        const size_t variables = coefficients.size() / limbs_;
        assert(variables <= 128);
        for (size_t i = 0; i < coefficients.size(); ++i) {
            if (coefficients[i]) scope_ |= Assignment{1} << i / limbs_;
        }
        for (size_t shift = 0; shift < variables; shift += 4) {
            if (!(scope_ >> shift & 15)) continue;
            shifts_.push_back(shift);
            for (unsigned values = 0; values < 16; ++values) {
                sums_.resize(sums_.size() + limbs_);
                for (size_t v = shift; v < std::min(shift + 4, variables); ++v) {
                    if (!(values >> (v - shift) & 1)) continue;
                    add_into(std::span(sums_).last(limbs_),
                             coefficients.subspan(v * limbs_, limbs_));
                }
            }
        }
    }

    Assignment scope() const { return scope_; }

    // `sum` is scratch space.
    bool holds(Assignment values, Words& sum) const {
        auto term = [&](size_t group) {
            return &sums_[(16 * group + (static_cast<size_t>(values >> shifts_[group]) & 15)) *
                          limbs_];
        };
        if (limbs_ == 1) {
            uint64_t total = start_[0];
            for (size_t group = 0; group < shifts_.size(); ++group) total += *term(group);
            return (std::ranges::upper_bound(cuts_, total) - cuts_.begin()) & 1;
        }
        sum = start_;
        for (size_t group = 0; group < shifts_.size(); ++group)
            add_into(sum, {term(group), limbs_});
        size_t low = 0;
        for (size_t high = cuts_.size() / limbs_; low < high;) {
            const size_t middle = (low + high) / 2;
            const auto cut = WordSpan(cuts_).subspan(middle * limbs_, limbs_);
            if (std::lexicographical_compare(sum.rbegin(), sum.rend(), cut.rbegin(), cut.rend())) {
                high = middle;
            } else {
                low = middle + 1;
            }
        }
        return low & 1;
    }

private:
    size_t limbs_;
    Words start_, cuts_;
    std::vector<int> shifts_;  // of the groups of four variables that occur
    Words sums_;               // sixteen for each group
    Assignment scope_ = 0;
};

}  // namespace fptkc::halves
