// Darwiche's counting graph: every gate's exact value, kept for the questions that follow.
#pragma once

#include <bit>

#include "circuit/evaluate.hpp"
#include "common/rows.hpp"

namespace fptkc::circuit {

// The gates must be smooth, mention every variable, have one leaf a literal, and outlive this.
// It never changes once made, so threads may share it.
class CountingGraph {
public:
    CountingGraph(GatesView gates, int32_t variables, Guard& guard) : gates_(gates) {
        MemoryClaim memory(guard,
                           8 * (int64_t(variables) + gates.size()) + 4 * gates.children.size());
        values_ = evaluate<Integer>(gates, {}, false, memory, guard);
        leaves_.assign(2 * size_t(variables), -1);
        parents_ = Rows<Gate>::grouped(gates.size(), [&](auto emit) {
            for (Gate gate = 0; gate < gates.size(); ++gate, guard.tick(5)) {
                for (Gate input : gates.inputs(gate)) emit(input, gate);
            }
        });
        for (Gate gate = 0; gate < gates.size(); ++gate) {
            if (gates.labels[gate]) leaves_[literal_index(gates.labels[gate])] = gate;
        }
    }

    // The root's value if these literals weighed nothing. Only their ancestors are visited.
    Integer count_without(std::span<const int32_t> literals, Guard& guard) const {
        MemoryClaim memory(guard, gates_.size() * sizeof(Gate));
        std::vector<uint64_t> stale(gates_.size() / 64 + 1);
        std::vector<Gate> slots(
            gates_.size());  // Into `changed`; 0 for a gate that kept its value.
        std::vector<Integer> changed(2);
        constexpr Gate zero_slot = 1;
        auto change = [&](Gate gate, Gate slot) {
            slots[gate] = slot;
            for (Gate parent : parents_[gate]) stale[parent / 64] |= uint64_t(1) << parent % 64;
        };
        auto value_of = [&](Gate gate) -> const Integer& {
            return slots[gate] ? changed[slots[gate]] : values_[gate];
        };
        for (int32_t literal : literals) {
            if (const Gate leaf = leaves_.at(literal_index(literal)); leaf >= 0) {
                change(leaf, zero_slot);
            }
        }
        for (size_t word = 0; word < stale.size(); ++word) {
            for (; stale[word]; stale[word] &= stale[word] - 1) {
                const Gate gate = Gate(64 * word + std::countr_zero(stale[word]));
                Integer value = apply<Integer>(gates_, gate, value_of, guard);
                if (value.is_zero()) {
                    change(gate, zero_slot);
                    continue;
                }
                if (value.heap_bytes()) memory.add(value.heap_bytes());
                memory.make_room(changed, 1);
                changed.push_back(std::move(value));
                change(gate, Gate(changed.size() - 1));
            }
        }
        return value_of(gates_.root());
    }

private:
    GatesView gates_;
    std::vector<Integer> values_;
    std::vector<Gate> leaves_;  // By literal index; -1 for a literal that does not occur.
    Rows<Gate> parents_;
};

}  // namespace fptkc::circuit
