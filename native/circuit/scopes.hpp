// The variables below each gate, in far less than a bit for each gate and variable.
//
// A set is a binary trie over the variables in the order in which a walk from the root meets them,
// with 64 to a leaf. Equal subtries are stored once. In that order most sets are a few runs, so a
// union makes few nodes, and equal sets have equal numbers.
#pragma once

#include <optional>

#include "circuit/builder.hpp"

namespace fptkc::circuit {

// A gate that lacks a property, and a variable that shows it.
using Violation = std::optional<std::pair<Gate, int32_t>>;

class Scopes {
public:
    Scopes(GatesView gates, int32_t variables, Guard& guard);

    // The first gates that the root reaches and that lack the property.
    Violation not_decomposable, not_smooth;

    // The same function, smooth and mentioning every variable. Needs decomposability.
    Gates smoothed();

private:
    using Set = uint32_t;  // 0 is the empty set.

    void number_variables();
    Set intern(uint64_t key);
    Set halves(Set low, Set high) { return intern(uint64_t(high) << 32 | low); }
    Set half(Set set, int which) const { return Set(keys_[set] >> 32 * which); }
    Set singleton(int64_t position);
    Set unite(Set a, Set b, int level, bool& overlap);
    Set subtract(Set a, Set b, int level);
    int32_t first_variable(Set set) const;

    GatesView gates_;
    int32_t variables_;
    Guard& guard_;
    MemoryClaim memory_;
    std::vector<uint8_t> reached_;
    std::vector<int32_t> positions_, order_;  // Of a variable; and the variable at a position.
    int height_ = 0;
    std::vector<uint64_t> keys_ = {0};  // At level 0 a set's bits, and above it its two halves.
    std::vector<Set> slots_, sets_;
};

}  // namespace fptkc::circuit
