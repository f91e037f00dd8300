// Equations: the halves are joined on a hash of their sums, and each match is then tested exactly.
#pragma once

#include <array>

#include "common/accumulator.hpp"
#include "halves/rows.hpp"
#include "halves/windows.hpp"

namespace fptkc::halves {

// What a true variable, or some of them, add. Keys add modulo the modulus, and parities by XOR.
struct Entry {
    int64_t key;
    uint64_t parity;
    Assignment values;
};

class Matcher {
public:
    // The variables form four lists of those `sizes`: outer and inner of the left half, and of the
    // right. In a model, the left's key and parity equal those of the right with `target` added.
    Matcher(std::span<const Entry> variables, std::array<size_t, 4> sizes, Entry target,
            int64_t modulus, std::vector<Row> rows, size_t capacity, Guard& guard);

    // Visits the models whose left key is from `low` up to `high`.
    void visit(int64_t low, int64_t high, Accumulator& found, Guard& guard,
               const std::atomic<bool>& stop) const;

private:
    struct Side {
        Half<int64_t> keys;
        Half<uint64_t> parities;
        Half<Assignment> values;
    };
    class Join;

    std::vector<Entry> listed(std::span<const Entry> variables, Entry start, Guard& guard) const;

    int64_t modulus_;
    std::vector<Row> rows_;
    size_t capacity_;
    bool has_parities_;
    std::array<Side, 2> sides_;
};

}  // namespace fptkc::halves
