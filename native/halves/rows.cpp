#include "halves/rows.hpp"

#include <algorithm>

namespace fptkc::halves {

Row::Row(size_t limbs, Words start, WordSpan coefficients, Words cuts)
    : limbs_(limbs), start_(std::move(start)), cuts_(std::move(cuts)) {
    const size_t variables = coefficients.size() / limbs;
    assert(variables <= 128 && start_.size() == limbs);
    for (size_t i = 0; i < coefficients.size(); ++i) {
        if (coefficients[i]) scope_ |= Assignment{1} << i / limbs;
    }
    for (size_t shift = 0; shift < variables; shift += 4) {
        if (!(scope_ >> shift & 15)) continue;
        shifts_.push_back(shift);
        for (unsigned values = 0; values < 16; ++values) {
            sums_.resize(sums_.size() + limbs);
            for (size_t v = shift; v < std::min(shift + 4, variables); ++v) {
                if (!(values >> (v - shift) & 1)) continue;
                add_into(std::span(sums_).last(limbs), coefficients.subspan(v * limbs, limbs));
            }
        }
    }
}

bool Row::holds(Assignment values, Words& sum) const {
    auto term = [&](size_t group) {
        return &sums_[(16 * group + (static_cast<size_t>(values >> shifts_[group]) & 15)) * limbs_];
    };
    if (limbs_ == 1) {
        uint64_t total = start_[0];
        for (size_t group = 0; group < shifts_.size(); ++group) total += *term(group);
        return (std::ranges::upper_bound(cuts_, total) - cuts_.begin()) & 1;
    }
    sum = start_;
    for (size_t group = 0; group < shifts_.size(); ++group) add_into(sum, {term(group), limbs_});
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

}  // namespace fptkc::halves
