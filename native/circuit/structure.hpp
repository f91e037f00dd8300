// Places each gate at the lowest vtree node above all its variables. An AND follows the vtree if
// its children's places are disjoint subtrees; then it can be bracketed into the vtree's splits.
#pragma once

#include <optional>

#include "circuit/builder.hpp"

namespace fptkc::circuit {

// The arrays of an fptkc.circuit.vtree.Vtree.
struct VtreeView {
    std::span<const int32_t> labels, left, right;
};

class Placement {
public:
    // The vtree's leaves must be the variables from 1 to the circuit's last.
    Placement(GatesView gates, VtreeView vtree, Guard& guard);

    // The first AND that the root reaches and that does not follow the vtree.
    std::optional<Gate> stray;

    // The same function on the same vtree: smooth, with every variable and binary ANDs only.
    Gates smoothed();

private:
    using Node = int32_t;  // -1 is the place of a gate without variables.

    Node common_ancestor(Node a, Node b) const;
    void sort_placed(Gate gate, std::vector<Gate>& inputs) const;

    GatesView gates_;
    VtreeView vtree_;
    Guard& guard_;
    MemoryClaim memory_;
    std::vector<Node> parents_;
    std::vector<int32_t> first_, last_;  // The ends of a subtree, as in-order ranks.
    std::vector<Node> maxima_;           // A segment tree over the nodes in that order.
    std::vector<uint8_t> reached_;
    std::vector<Node> places_;
};

}  // namespace fptkc::circuit
