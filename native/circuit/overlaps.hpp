// Proves determinism on a vtree from the leaves up, by listing the gates that share a model.
//
// Two gates have the same shape if they split the same variables in the same way. Among those, an
// OR overlaps what its children overlap, and two ANDs overlap if both their halves do. Where gates
// stand for the states of constraints few of them overlap, so the lists are short.
#pragma once

#include <unordered_map>
#include <utility>

#include "circuit/gates.hpp"

namespace fptkc::circuit {

// 0 for a gate that no suspect reaches, or that is not smooth with binary ANDs all the way down.
inline std::vector<uint32_t> shapes_of(GatesView gates, std::span<const Gate> suspects,
                                       Guard& guard) {
    std::vector<uint32_t> shapes(gates.size());
    for (Gate gate : suspects) shapes[gate] = 1;
    for (Gate gate = gates.root(); gate >= 0; --gate) {
        for (Gate input : gates.inputs(gate)) shapes[input] |= shapes[gate];
    }
    std::unordered_map<uint64_t, uint32_t> known;
    auto shape = [&](uint64_t low, uint32_t high) {
        return known.try_emplace(low << 32 | high, uint32_t(known.size() + 1)).first->second;
    };
    for (Gate gate = 0; gate < gates.size(); ++gate) {
        guard.tick(20);
        if (!std::exchange(shapes[gate], 0)) continue;
        const auto inputs = gates.inputs(gate);
        if (gates.labels[gate]) shapes[gate] = shape(0, std::abs(gates.labels[gate]));
        if (inputs.empty()) continue;
        const auto [low, high] =
            std::ranges::minmax(inputs, [&](Gate a, Gate b) { return shapes[a] < shapes[b]; });
        if (gates.kinds[gate] == or_gate) {
            if (shapes[low] == shapes[high]) shapes[gate] = shapes[low];
        } else if (inputs.size() == 2 && shapes[low] && shapes[low] != shapes[high]) {
            shapes[gate] = shape(shapes[low], shapes[high]);
        }
    }
    return shapes;
}

// Removes from the sorted `suspects` the ORs shown deterministic within about `effort` steps.
inline void clear_by_overlaps(GatesView gates, std::vector<Gate>& suspects, int64_t effort,
                              Guard& guard) {
    const int64_t fixed_bytes = 200 * int64_t(gates.size()) + 8 * gates.children.size();
    if (suspects.empty() || fixed_bytes > guard.bytes_left() / 2) return;
    const MemoryClaim memory(guard, fixed_bytes);
    int64_t entries_left = std::min<int64_t>(guard.bytes_left() / 16, 1 << 27);
    const std::vector<uint32_t> shapes = shapes_of(gates, suspects, guard);

    // All of these know only the gates that have been met so far.
    std::vector<std::vector<Gate>> overlapping(gates.size()), ands(gates.size()), ors(gates.size());
    std::unordered_map<int32_t, std::vector<Gate>> leaves;
    std::vector<Gate> listed_for(gates.size(), -1), half_of(gates.size(), -1), found;
    std::vector<uint8_t> proved(gates.size());
    auto spend = [&](size_t steps) {
        effort -= steps;
        guard.tick(2 * steps);
    };
    for (Gate gate = 0; gate < gates.size() && effort > 0 && entries_left > 0; ++gate) {
        if (!shapes[gate]) continue;
        found.clear();
        auto list = [&](Gate other) {
            if (std::exchange(listed_for[other], gate) != gate) found.push_back(other);
        };
        const auto inputs = gates.inputs(gate);
        if (gates.kinds[gate] == or_gate) {
            proved[gate] = true;
            for (Gate input : inputs) {
                if (listed_for[input] == gate) proved[gate] = false;
                spend(overlapping[input].size());
                for (Gate other : overlapping[input]) list(other);
            }
            for (Gate input : inputs) ors[input].push_back(gate);
        } else {
            if (gates.labels[gate]) {
                for (Gate other : leaves[gates.labels[gate]]) list(other);
                leaves[gates.labels[gate]].push_back(gate);
            } else {
                // The ANDs are sought above the half that has fewer of them.
                size_t readers[2] = {0, 0};
                for (int side : {0, 1}) {
                    for (Gate half : overlapping[inputs[side]]) {
                        readers[side] += ands[half].size();
                        half_of[half] = gate;
                    }
                    spend(overlapping[inputs[side]].size());
                }
                const int side = readers[1] < readers[0];
                spend(readers[side]);
                for (Gate half : overlapping[inputs[side]]) {
                    for (Gate other : ands[half]) {
                        const Gate partner = gates.inputs(other)[0] ^ gates.inputs(other)[1] ^ half;
                        if (half_of[partner] == gate && shapes[other] == shapes[gate]) list(other);
                    }
                }
                for (Gate input : inputs) ands[input].push_back(gate);
            }
            for (size_t i = 0; i < found.size(); ++i) {
                spend(ors[found[i]].size());
                for (Gate parent : ors[found[i]]) list(parent);
            }
        }
        for (Gate other : found) overlapping[other].push_back(gate);
        found.push_back(gate);
        overlapping[gate] = found;
        spend(4 * found.size());
        entries_left -= 2 * found.size();
    }
    std::erase_if(suspects, [&](Gate gate) { return proved[gate]; });
}

}  // namespace fptkc::circuit
