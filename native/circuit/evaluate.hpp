// The value of a smooth d-DNNF in a semiring: an OR adds and an AND multiplies (Darwiche,
// Theorem 1), and its derivatives (Theorem 2).
#pragma once

#include <utility>

#include "numbers/semirings.hpp"

namespace fptkc::circuit {

// The value of an inner gate, where `value_of` gives those of its children.
template <class Number, class Lookup>
Number apply(GatesView gates, Gate gate, Lookup&& value_of, Guard& guard) {
    const auto inputs = gates.inputs(gate);
    Number value = gates.kinds[gate] == and_gate ? Number::one() : Number();
    if (gates.kinds[gate] == and_gate) {
        for (Gate input : inputs) value.multiply(value_of(input), guard);
    } else {
        for (Gate input : inputs) value.add(value_of(input));
    }
    guard.tick(4 + inputs.size() * (4 + value.heap_bytes() / 8));
    return value;
}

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
    auto value_of = [&](Gate gate) -> const Number& { return values[gate]; };
    for (Gate gate = 0; gate < gates.size(); ++gate) {
        if (const int32_t literal = gates.labels[gate]) {
            const auto found = weights.find(literal);
            values.push_back(found == weights.end() ? Number::one() : found->second);
        } else {
            values.push_back(apply<Number>(gates, gate, value_of, guard));
        }
        if (const int64_t bytes = values.back().heap_bytes()) memory.add(bytes);
        visit(gate, values);
        if (!root_only) continue;
        for (Gate input : gates.inputs(gate)) {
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
    memory.add(gates.size() * (sizeof(Number) + 1));
    std::vector<Number> derivatives(gates.size()), suffixes;
    std::vector<Gate> factors, units;
    std::vector<uint8_t> is_factor(gates.size());
    for (Gate gate = 0; gate < gates.size(); ++gate) is_factor[gate] = !values[gate].is_one();
    std::vector<Number> spare;  // Spent derivatives, whose memory the next ones take over.
    Number term;
    int64_t growth = 0;
    auto contribute = [&](Gate gate, const Number& amount) {
        Number& sum = derivatives[gate];
        const bool is_first = sum.is_zero();
        if (is_first && amount.heap_bytes() && !spare.empty()) {
            sum = std::move(spare.back());
            spare.pop_back();
        }
        growth -= sum.heap_bytes();
        if (is_first)
            sum = amount;
        else
            sum.add(amount);
        growth += sum.heap_bytes();
    };
    derivatives.back() = Number::one();
    for (Gate gate = gates.root(); gate >= 0; --gate) {
        if (gates.labels[gate] || derivatives[gate].is_zero()) continue;
        const auto inputs = gates.inputs(gate);
        growth -= derivatives[gate].heap_bytes();
        Number prefix = std::exchange(derivatives[gate], Number());
        guard.tick(inputs.size() * (9 + prefix.heap_bytes() / 8));
        // A child of an AND gets the product of its siblings: those before it times those after.
        // No division is needed, so a sibling may be zero. Children worth 1 all get the same.
        // Sorting the children without a branch is what keeps this pass near the cost of a count.
        if (factors.size() < inputs.size()) factors.resize(inputs.size());
        if (units.size() < inputs.size()) units.resize(inputs.size());
        size_t factor_count = 0, unit_count = 0;
        for (Gate input : inputs) {
            const uint8_t multiplies = is_factor[input] & (gates.kinds[gate] == and_gate);
            factors[factor_count] = units[unit_count] = input;
            factor_count += multiplies;
            unit_count += !multiplies;
        }
        if (suffixes.size() < factor_count) suffixes.resize(factor_count);
        for (size_t i = factor_count; i-- > 1;) {
            suffixes[i] = values[factors[i]];
            if (i + 1 < factor_count) suffixes[i].multiply(suffixes[i + 1], guard);
        }
        for (size_t i = 0; i < factor_count; ++i) {
            const bool last = i + 1 == factor_count;
            if (!last) {
                term = prefix;
                term.multiply(suffixes[i + 1], guard);
            }
            contribute(factors[i], last ? prefix : term);
            if (!last || unit_count) prefix.multiply(values[factors[i]], guard);
        }
        for (size_t i = 0; i < unit_count; ++i) contribute(units[i], prefix);
        growth += prefix.heap_bytes();
        if (prefix.heap_bytes()) spare.push_back(std::move(prefix));
        if (growth > 1 << 16) memory.add(std::exchange(growth, 0));
    }
    return derivatives;
}

}  // namespace fptkc::circuit
