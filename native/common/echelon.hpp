// Gaussian elimination over GF(2): equations in row echelon form. A row's pivot is its largest
// variable. Rows hold only their nonzero words, which suits sparse and dense systems alike.
#pragma once

#include <span>

#include "common/bits.hpp"
#include "common/guard.hpp"
#include "common/rows.hpp"

namespace fptkc {

class Echelon {
public:
    Echelon(int32_t variables, Guard& guard)
        : guard_(guard), memory_(guard, 4 * int64_t{variables}), row_of_(variables + size_t{1}) {}

    // Rewrites a sum of rising variables until its largest is no pivot; returns the constant split
    // off.
    bool reduce(std::span<const int32_t> variables) {
        assert(std::ranges::adjacent_find(variables, std::greater_equal{}) == variables.end());
        sum_.clear();
        for (const uint32_t v : variables) {
            if (sum_.empty() || sum_.back().word != v / 64) sum_.push_back({0, v / 64});
            sum_.back().mask |= uint64_t{1} << v % 64;
        }
        bool constant = false;
        for (uint32_t row; !sum_.empty() && (row = row_of_[largest(sum_.back())]);) {
            constant ^= values_[row - 1];
            add_to_sum(rows_[row - 1]);
        }
        return constant;
    }

    // Whether the sum last reduced was a constant.
    bool is_settled() const { return sum_.empty(); }

    // Adds the equation that the sum last reduced has this value.
    void push(bool value) {
        assert(!is_settled() && !row_of_[largest(sum_.back())]);
        memory_.make_room(rows_.items, sum_.size());
        for (const SetWord& word : sum_) rows_.items.push_back(word);
        rows_.end_row();
        values_.push_back(value);
        row_of_[largest(sum_.back())] = static_cast<uint32_t>(rank());
    }

    size_t rank() const { return values_.size(); }
    std::span<const SetWord> sum(size_t row) const { return rows_[row]; }
    bool value(size_t row) const { return values_[row]; }

private:
    static uint32_t largest(SetWord last) {
        return 64 * last.word + 63 - std::countl_zero(last.mask);
    }

    // The row ends in the sum's last word.
    void add_to_sum(std::span<const SetWord> row) {
        if (row.size() == 1) {
            if (!(sum_.back().mask ^= row[0].mask)) sum_.pop_back();
            return guard_.tick(2);
        }
        guard_.tick(sum_.size() + row.size());
        scratch_.resize(sum_.size() + row.size());
        auto own = sum_.begin(), end = scratch_.begin();
        for (SetWord next : row) {
            while (own->word < next.word) *end++ = *own++;
            if (own->word == next.word) next.mask ^= own++->mask;
            if (next.mask) *end++ = next;
        }
        assert(own == sum_.end());
        scratch_.erase(end, scratch_.end());
        sum_.swap(scratch_);
    }

    Guard& guard_;
    MemoryClaim memory_;
    std::vector<uint32_t> row_of_;  // by variable: 1 + the row whose pivot it is, or 0
    Rows<SetWord> rows_;
    std::vector<uint8_t> values_;
    std::vector<SetWord> sum_, scratch_;
};

}  // namespace fptkc
