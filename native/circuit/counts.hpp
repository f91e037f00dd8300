// Darwiche's counting graph: every gate's exact value, kept for the questions that follow.
#pragma once

#include "circuit/evaluate.hpp"
#include "common/rows.hpp"

namespace fptkc::circuit {

// The gates must be smooth, mention every variable, have one leaf a literal, and outlive this.
// It never changes once made, so threads may share it.
class CountingGraph {
public:
    CountingGraph(GatesView gates, int32_t variables, const Weights<Integer>& weights,
                  Guard& guard);

    const Integer& total() const { return values_.back(); }

    // The root's value if these literals weighed nothing. Only their ancestors are visited.
    Integer count_without(std::span<const int32_t> literals, Guard& guard) const;

    // The root's partial derivative by each literal's weight, by literal index (Theorem 2).
    std::vector<Integer> derivatives(Guard& guard) const;

    // For each variable, the part of the root's value in which it is true.
    std::vector<Integer> marginals(Guard& guard) const;

private:
    size_t variables() const { return leaves_.size() / 2; }
    // By gate. Only the leaves that are not `skipped` are left with their derivative.
    std::vector<Integer> differentiate(std::span<const uint8_t> skipped, MemoryClaim& memory,
                                       Guard& guard) const;

    GatesView gates_;
    std::vector<Integer> values_;
    std::vector<Gate> leaves_;  // By literal index; -1 for a literal that does not occur.
    Rows<Gate> parents_;
};

}  // namespace fptkc::circuit
