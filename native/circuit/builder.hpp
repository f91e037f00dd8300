// Collects gates cheaply, and tidies them once at the end.
#pragma once

#include "circuit/gates.hpp"

namespace fptkc {

// Constants fold as gates are made, so no gate has one as a child. For one thread only.
class GateBuilder {
public:
    static constexpr Gate falsity = 0, truth = 1;

    explicit GateBuilder(Guard& guard);

    Gate literal(int32_t literal);

    Gate conjoin(Gate a, Gate b) {
        if (a == falsity || b == truth) return a;
        if (b == falsity || a == truth) return b;
        const Gate pair[] = {a, b};
        return append(and_gate, 0, pair);
    }

    Gate disjoin(Gate a, Gate b) {
        if (a == truth || b == falsity) return a;
        if (b == truth || a == falsity) return b;
        const Gate pair[] = {a, b};
        return append(or_gate, 0, pair);
    }

    Gate conjoin(std::span<const Gate> inputs) { return fold(and_gate, inputs); }
    Gate disjoin(std::span<const Gate> inputs) { return fold(or_gate, inputs); }

    Gate size() const { return Gate(gates_.kinds.size()); }

    // The gates up to `root` as they are, with the dead ones.
    GatesView up_to(Gate root) const {
        GatesView gates = gates_.view();
        return gates.kinds = gates.kinds.first(root + 1), gates;
    }

    // The gates that `root` reaches, without duplicates. An OR whose only reader is an OR merges
    // into it. ANDs keep their children and their order, so the circuit keeps its vtree.
    Gates finish(Gate root) const;

private:
    Gate fold(GateKind kind, std::span<const Gate> inputs);
    Gate append(GateKind kind, int32_t label, std::span<const Gate> inputs);

    Guard& guard_;
    MemoryClaim memory_;
    Gates gates_;
    std::vector<Gate> leaves_;  // By literal index; `falsity` until the literal is asked for.
    std::vector<Gate> kept_;
};

}  // namespace fptkc
