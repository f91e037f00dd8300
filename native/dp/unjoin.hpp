// The ways back through a join by transforms, which has never looked at single pairs of rows.
#pragma once

#include "dp/apply.hpp"

namespace fptkc::dp {

// The rows of `convolve`, rewritten so that each pair of rows belongs to one key that it
// determines.
Block folded(const Block& joined, const Operand& right, const Context& context);

// The pairs that belong to each of some folded keys, as moves.
void each_pair(const Block& left, const Operand& right, const Block& targets, Meter& meter,
               const MoveSink& sink);

// The sum of two states from which on all have the same future.
inline uint64_t saturation(const Rule& rule) {
    if (rule.kind == Kind::clause) return 1;
    if (rule.kind != Kind::sum || rule.ranges.empty()) return UINT64_MAX;
    // The top is below the last range's end only if no sum can pass that end.
    const int64_t end = rule.ranges.back().high;
    return rule.top < end ? rule.top : end + 1;
}

// Writes a sum of two states into the two sides' fields, the same for all sums with one meaning.
inline void write_sum(const Operand::SharedState& state, uint64_t sum, uint64_t* key) {
    const auto& [rule, ours, theirs] = state;
    sum = std::min(sum, saturation(*rule));
    if (rule->modulus && sum >= uint64_t(rule->modulus)) sum %= rule->modulus;
    const uint64_t first = std::min(sum, ours.low_mask());
    ours.set(key, first);
    theirs.set(key, sum - first);
}

// The bits of a joined key that hold no shared state.
Words stateless_bits(const Operand& right);

}  // namespace fptkc::dp
