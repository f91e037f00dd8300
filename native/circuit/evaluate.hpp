// The value of a smooth d-DNNF in a semiring: an OR adds and an AND multiplies (Darwiche,
// Theorem 1), and its derivatives (Theorem 2).
#pragma once

#include <utility>

#include "numbers/semirings.hpp"

namespace fptkc::circuit {

struct IgnoreValues {
    void operator()(Gate, const auto&) const {}
};

// The values of all gates, claimed from `memory`. With `root_only`, a large value is dropped once
// its last parent has read it, so that the memory follows the circuit's width and not its size.
// `visit(gate, values)` sees each gate's value beside its children's.
template <class Number, class Visit = IgnoreValues>
std::vector<Number> evaluate(GatesView gates, const WeightsIn<Number>& weights, bool root_only,
                             MemoryClaim& memory, Guard& guard, Visit visit = {}) {
    memory.add(gates.size() * (sizeof(Number) + root_only * sizeof(Gate)));
    std::vector<Gate> last_parent(root_only ? gates.size() : 0);
    for (Gate gate = 0; root_only && gate < gates.size(); ++gate) {
        for (Gate input : gates.inputs(gate)) last_parent[input] = gate;
    }
    std::vector<Number> values;
    values.reserve(gates.size());
    for (Gate gate = 0; gate < gates.size(); ++gate) {
        const auto inputs = gates.inputs(gate);
        Number& value =
            values.emplace_back(gates.kinds[gate] == or_gate ? Number() : Number::one());
        if (gates.kinds[gate] == and_gate) {
            for (Gate input : inputs) value.multiply(values[input], guard);
        } else if (gates.kinds[gate] == or_gate) {
            for (Gate input : inputs) value.add(values[input]);
        } else if (const auto found = weights.find(gates.labels[gate]); found != weights.end()) {
            value = found->second;
        }
        guard.tick(4 + inputs.size() * (4 + value.heap_bytes() / 8));
        if (const int64_t bytes = value.heap_bytes()) memory.add(bytes);
        visit(gate, values);
        if (!root_only) continue;
        for (Gate input : inputs) {
            if (last_parent[input] != gate || !values[input].heap_bytes()) continue;
            memory.add(-values[input].heap_bytes());
            values[input] = Number();
        }
    }
    return values;
}

// The root's derivative by the value of each leaf, given the values of all gates.
template <class Number>
std::vector<Number> differentiate(GatesView gates, const std::vector<Number>& values,
                                  MemoryClaim& memory, Guard& guard) {
    memory.add(gates.size() * sizeof(Number));
    std::vector<Number> derivatives(gates.size()), suffixes;
    Number term;
    int64_t growth = 0;
    derivatives.back() = Number::one();
    for (Gate gate = gates.root(); gate >= 0; --gate) {
        if (gates.labels[gate] || derivatives[gate].is_zero()) continue;
        const auto inputs = gates.inputs(gate);
        growth -= derivatives[gate].heap_bytes();
        Number prefix = std::exchange(derivatives[gate], Number());
        guard.tick(inputs.size() * (9 + prefix.heap_bytes() / 8));
        // A child of an AND gets the product of its siblings: those before it times those after.
        // No division is needed, so a sibling may be zero.
        const size_t factors = gates.kinds[gate] == and_gate ? inputs.size() : 0;
        if (suffixes.size() < factors) suffixes.resize(factors);
        for (size_t i = factors; i-- > 1;) {
            suffixes[i] = values[inputs[i]];
            if (i + 1 < factors) suffixes[i].multiply(suffixes[i + 1], guard);
        }
        for (size_t i = 0; i < inputs.size(); ++i) {
            const bool has_later = i + 1 < factors;
            if (has_later) (term = prefix).multiply(suffixes[i + 1], guard);
            Number& sum = derivatives[inputs[i]];
            growth -= sum.heap_bytes();
            sum.add(has_later ? term : prefix);
            growth += sum.heap_bytes();
            if (has_later) prefix.multiply(values[inputs[i]], guard);
        }
        if (growth > 1 << 16) memory.add(std::exchange(growth, 0));
    }
    return derivatives;
}

}  // namespace fptkc::circuit
