// Darwiche's counting graph: every gate's exact value, kept for the questions that follow.
#pragma once

#include "circuit/evaluate.hpp"
#include "common/rows.hpp"

namespace fptkc::circuit {

// The gates must be smooth, mention every variable, have one leaf a literal, and outlive this.
// It never changes once made, so threads may share it.
class CountingGraph {
public:
    CountingGraph(GatesView gates, int32_t variables, Guard& guard);

    // The root's value if these literals weighed nothing. Only their ancestors are visited.
    Integer count_without(std::span<const int32_t> literals, Guard& guard) const;

private:
    GatesView gates_;
    std::vector<Integer> values_;
    std::vector<Gate> leaves_;  // By literal index; -1 for a literal that does not occur.
    Rows<Gate> parents_;
};

}  // namespace fptkc::circuit
