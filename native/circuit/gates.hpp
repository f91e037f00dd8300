// A circuit in negation normal form as flat arrays: children first, the root last.
#pragma once

#include <span>

#include "common/guard.hpp"

namespace fptkc {

using Gate = int32_t;

// True is an AND without children, and false an OR without children.
enum GateKind : uint8_t { literal_gate, and_gate, or_gate };

// Numbers the literals 1, -1, 2, -2, ... from 0.
inline size_t literal_index(int32_t literal) {
    return literal > 0 ? 2 * size_t(literal) - 2 : 2 * size_t(-literal) - 1;
}

// Gates in arrays that someone else owns.
struct GatesView {
    std::span<const uint8_t> kinds;
    std::span<const int32_t> labels;
    std::span<const int64_t> offsets;
    std::span<const Gate> children;

    Gate size() const { return Gate(kinds.size()); }
    Gate root() const { return size() - 1; }
    std::span<const Gate> inputs(Gate gate) const {
        return children.subspan(offsets[gate], offsets[gate + 1] - offsets[gate]);
    }

    // By gate: whether the root depends on it.
    std::vector<uint8_t> reached() const {
        std::vector<uint8_t> reached(size());
        reached.back() = true;
        for (Gate gate = root(); gate >= 0; --gate) {
            for (Gate input : inputs(gate)) reached[input] |= reached[gate];
        }
        return reached;
    }
};

struct Gates {
    std::vector<uint8_t> kinds;
    std::vector<int32_t> labels;  // A leaf's literal; 0 for the other gates.
    std::vector<int64_t> offsets = {0};
    std::vector<Gate> children;

    GatesView view() const { return {kinds, labels, offsets, children}; }
};

}  // namespace fptkc
