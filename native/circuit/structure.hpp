// Places each gate at the lowest vtree node above all its variables. An AND follows the vtree if
// its children's places are disjoint subtrees; then it can be bracketed into the vtree's splits.
#pragma once

#include <optional>
#include <unordered_map>
#include <utility>

#include "circuit/builder.hpp"

namespace fptkc::circuit {

// The arrays of an fptkc.circuit.vtree.Vtree.
struct VtreeView {
    std::span<const int32_t> labels, left, right;
};

class Placement {
public:
    // The vtree's leaves must be the variables from 1 to the circuit's last.
    Placement(GatesView gates, VtreeView vtree, Guard& guard)
        : gates_(gates),
          vtree_(vtree),
          guard_(guard),
          memory_(guard, 20 * int64_t(vtree.labels.size()) + 5 * int64_t(gates.size())),
          reached_(gates.reached()),
          places_(gates.size(), -1) {
        const Node size = Node(vtree.labels.size());
        std::vector<int32_t> sizes(size, 1);
        std::vector<Node> leaves(size / 2 + 2);
        parents_.assign(size, -1);
        for (Node node = 0; node < size; ++node) {
            leaves.at(vtree.labels[node]) = node;
            if (vtree.labels[node]) continue;
            parents_[vtree.left[node]] = parents_[vtree.right[node]] = node;
            sizes[node] += sizes[vtree.left[node]] + sizes[vtree.right[node]];
        }
        first_.resize(size);
        last_.resize(size);
        for (Node node = size - 1; node >= 0; --node) {
            last_[node] = first_[node] + sizes[node] - 1;
            if (vtree.labels[node]) continue;
            first_[vtree.left[node]] = first_[node];
            first_[vtree.right[node]] = first_[node] + sizes[vtree.left[node]];
        }

        std::vector<Gate> inputs;
        for (Gate gate = 0; gate < gates.size() && !stray; ++gate) {
            guard.tick(20);
            if (!reached_[gate]) continue;
            if (gates.labels[gate]) places_[gate] = leaves.at(std::abs(gates.labels[gate]));
            for (Gate input : gates.inputs(gate)) {
                places_[gate] = common_ancestor(places_[gate], places_[input]);
            }
            if (gates.kinds[gate] != and_gate) continue;
            sort_placed(gate, inputs);
            for (size_t i = 1; i < inputs.size(); ++i) {
                if (last_[places_[inputs[i - 1]]] >= first_[places_[inputs[i]]]) stray = gate;
            }
        }
    }

    // The first AND that the root reaches and that does not follow the vtree.
    std::optional<Gate> stray;

    // The same function on the same vtree: smooth, with every variable and binary ANDs only.
    Gates smoothed() {
        assert(!stray);
        GateBuilder builder(guard_);
        MemoryClaim memory(guard_, sizeof(Gate) * (gates_.size() + parents_.size()));
        std::vector<Gate> tautologies;
        for (size_t node = 0; node < parents_.size(); ++node) {
            guard_.tick(20);
            if (const int32_t variable = vtree_.labels[node]) {
                const Gate positive = builder.literal(variable);
                tautologies.push_back(builder.disjoin(positive, builder.literal(-variable)));
            } else {
                tautologies.push_back(builder.conjoin(tautologies[vtree_.left[node]],
                                                      tautologies[vtree_.right[node]]));
            }
        }

        // A gate that mentions all the variables below its node.
        struct Placed {
            Gate gate;
            Node node;
        };
        // The highest that each gate has been lifted: the next lift can often start from there.
        std::unordered_map<Gate, Placed> lifted;
        auto lift = [&](Placed from, Node target) {
            if (from.node == target || from.gate == builder.falsity) return from.gate;
            if (from.node < 0) return tautologies[target];
            const auto [entry, is_new] = lifted.try_emplace(from.gate, from);
            if (is_new) memory.add(48);
            if (entry->second.node <= target) from = entry->second;
            while (from.node != target) {
                guard_.tick(20);
                const Node parent = parents_[from.node];
                assert(parent > from.node && parent <= target);
                const Node left = vtree_.left[parent], right = vtree_.right[parent];
                from = {from.node == left ? builder.conjoin(from.gate, tautologies[right])
                                          : builder.conjoin(tautologies[left], from.gate),
                        parent};
            }
            if (entry->second.node < target) entry->second = from;
            return from.gate;
        };
        std::vector<Placed> open;
        auto top_ancestor = [&] { return common_ancestor(open.end()[-2].node, open.back().node); };
        auto join_top = [&] {
            const Node node = top_ancestor();
            const Gate left = lift(open.end()[-2], vtree_.left[node]);
            const Gate right = lift(open.back(), vtree_.right[node]);
            open.pop_back();
            open.back() = {builder.conjoin(left, right), node};
        };

        std::vector<Gate> copies(gates_.size()), inputs;
        auto copy_of = [&](Gate gate) { return Placed{copies[gate], places_[gate]}; };
        for (Gate gate = 0; gate < gates_.size(); ++gate) {
            guard_.tick(20);
            if (!reached_[gate]) continue;
            if (gates_.labels[gate]) {
                copies[gate] = builder.literal(gates_.labels[gate]);
            } else if (gates_.kinds[gate] == or_gate) {
                inputs.clear();
                for (Gate input : gates_.inputs(gate)) {
                    inputs.push_back(lift(copy_of(input), places_[gate]));
                }
                copies[gate] = builder.disjoin(inputs);
            } else {
                sort_placed(gate, inputs);
                open.clear();
                for (Gate input : inputs) {
                    while (open.size() > 1 &&
                           top_ancestor() < common_ancestor(open.back().node, places_[input])) {
                        join_top();
                    }
                    open.push_back(copy_of(input));
                }
                while (open.size() > 1) join_top();
                copies[gate] = open.empty() ? builder.truth : open[0].gate;
                for (Gate input : gates_.inputs(gate)) {
                    if (copies[input] == builder.falsity) copies[gate] = builder.falsity;
                }
            }
        }
        return builder.finish(lift(copy_of(gates_.root()), Node(parents_.size()) - 1));
    }

private:
    using Node = int32_t;  // -1 is the place of a gate without variables.

    // Both climb in turn, so this takes the shorter of their ways: one step in a smooth circuit.
    Node common_ancestor(Node a, Node b) const {
        if (a < 0 || b < 0) return std::max(a, b);
        const int32_t first = std::min(first_[a], first_[b]), last = std::max(last_[a], last_[b]);
        for (; first_[a] > first || last_[a] < last; guard_.tick(2))
            a = std::exchange(b, parents_[a]);
        return a;
    }

    // The children that have variables, from left to right.
    void sort_placed(Gate gate, std::vector<Gate>& inputs) const {
        inputs.clear();
        for (Gate input : gates_.inputs(gate)) {
            if (places_[input] >= 0) inputs.push_back(input);
        }
        std::ranges::sort(inputs, {}, [&](Gate input) { return first_[places_[input]]; });
    }

    GatesView gates_;
    VtreeView vtree_;
    Guard& guard_;
    MemoryClaim memory_;
    std::vector<Node> parents_;
    std::vector<int32_t> first_, last_;  // The ends of a subtree, as ranks in postorder.
    std::vector<uint8_t> reached_;
    std::vector<Node> places_;
};

}  // namespace fptkc::circuit
