// The value of a smooth d-DNNF in a semiring: an OR adds and an AND multiplies (Darwiche,
// Theorem 1). A default-constructed number is the semiring's zero.
#pragma once

#include <bit>
#include <limits>
#include <unordered_map>

#include "circuit/gates.hpp"
#include "numbers/integer.hpp"
#include "numbers/real.hpp"

namespace fptkc::circuit {

// By literal. The others weigh one.
template <class Number>
using Weights = std::unordered_map<int32_t, Number>;

// The least cost of a model (Theorem 5).
struct Cost {
    static constexpr int64_t infinite = std::numeric_limits<int64_t>::max() / 2;
    int64_t value = infinite;

    static Cost one() { return {0}; }
    int64_t heap_bytes() const { return 0; }
    void add(Cost other) { value = std::min(value, other.value); }
    void multiply(Cost other, Guard&) { value = std::min(value + other.value, infinite); }
};

// The greatest weight of a model, where no weight is negative.
struct Heaviest {
    Integer value;

    static Heaviest one() { return {1}; }
    int64_t heap_bytes() const { return value.heap_bytes(); }
    void add(const Heaviest& other) {
        if (value.compare_magnitude(other.value) < 0) value = other.value;
    }
    void multiply(const Heaviest& other, Guard& guard) { value.multiply(other.value, guard); }
};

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
std::vector<Number> evaluate(GatesView gates, const Weights<Number>& weights, bool root_only,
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

template <class Number>
Number evaluate_root(GatesView gates, const Weights<Number>& weights, Guard& guard) {
    MemoryClaim memory(guard);
    return std::move(evaluate(gates, weights, true, memory, guard).back());
}

}  // namespace fptkc::circuit
