// Passes that turn circuits into circuits.
#pragma once

#include <limits>

#include "circuit/evaluate.hpp"

namespace fptkc::circuit {

// What a variable can become besides a literal. The negation of `image_true` is false.
constexpr int32_t image_forgotten = 0, image_true = std::numeric_limits<int32_t>::max();

// Copies the gates with variable v replaced by images[v - 1], and returns their root.
inline Gate substitute(GatesView gates, std::span<const int32_t> images, GateBuilder& builder,
                       Guard& guard) {
    const MemoryClaim memory(guard, gates.size() * sizeof(Gate));
    std::vector<Gate> copies(gates.size()), inputs;
    for (Gate gate = 0; gate < gates.size(); ++gate) {
        guard.tick(20);
        if (const int32_t literal = gates.labels[gate]) {
            const int32_t image = images[std::abs(literal) - 1] * (literal > 0 ? 1 : -1);
            copies[gate] = image == image_forgotten || image == image_true ? builder.truth
                           : image == -image_true                          ? builder.falsity
                                                                           : builder.literal(image);
            continue;
        }
        inputs.clear();
        for (Gate input : gates.inputs(gate)) inputs.push_back(copies[input]);
        copies[gate] =
            gates.kinds[gate] == and_gate ? builder.conjoin(inputs) : builder.disjoin(inputs);
    }
    return copies.back();
}

// Keeps the models of least cost, by cutting each OR's dearer children (Darwiche, Theorem 6).
// The gates must be smooth. A literal of infinite cost becomes false.
inline Gates minimize(GatesView gates, const WeightsIn<Cost>& costs, Guard& guard) {
    MemoryClaim memory(guard, gates.size() * sizeof(Gate));
    const std::vector<Cost> least = evaluate(gates, costs, false, memory, guard);
    GateBuilder builder(guard);
    std::vector<Gate> copies(gates.size(), builder.falsity), inputs;
    for (Gate gate = 0; gate < gates.size(); ++gate) {
        guard.tick(20);
        if (least[gate].value == Cost::infinite) continue;
        const bool is_and = gates.kinds[gate] == and_gate;
        inputs.clear();
        for (Gate input : gates.inputs(gate)) {
            if (is_and || least[input].value == least[gate].value) inputs.push_back(copies[input]);
        }
        copies[gate] = gates.labels[gate] ? builder.literal(gates.labels[gate])
                       : is_and           ? builder.conjoin(inputs)
                                          : builder.disjoin(inputs);
    }
    return builder.finish(copies.back());
}

}  // namespace fptkc::circuit
