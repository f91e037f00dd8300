#include "circuit/builder.hpp"

#include <bit>
#include <limits>

namespace fptkc {
namespace {

void push(Gates& gates, MemoryClaim& memory, uint8_t kind, int32_t label,
          std::span<const Gate> inputs) {
    memory.make_room(gates.kinds, 1);
    memory.make_room(gates.labels, 1);
    memory.make_room(gates.offsets, 1);
    memory.make_room(gates.children, inputs.size());
    gates.kinds.push_back(kind);
    gates.labels.push_back(label);
    for (Gate input : inputs) gates.children.push_back(input);
    gates.offsets.push_back(gates.children.size());
}

// Gates that are stored once each.
class UniqueGates {
public:
    UniqueGates(size_t most, Guard& guard) : memory_(guard) {
        const size_t slots = std::bit_ceil(most + most / 2 + 1);
        memory_.add(slots * sizeof(Gate));
        slots_.assign(slots, -1);
    }

    Gate add(uint8_t kind, int32_t label, std::span<const Gate> inputs) {
        constexpr uint64_t odd = 0x9e3779b97f4a7c15;
        uint64_t hash = (uint64_t(uint32_t(label)) * 4 + kind) * odd;
        for (Gate input : inputs) hash = (std::rotl(hash, 29) + input) * odd;
        const GatesView known = gates.view();
        for (size_t slot = hash >> 31;; ++slot) {
            Gate& gate = slots_[slot & (slots_.size() - 1)];
            if (gate < 0) {
                push(gates, memory_, kind, label, inputs);
                return gate = known.size();
            }
            if (known.kinds[gate] == kind && known.labels[gate] == label &&
                std::ranges::equal(known.inputs(gate), inputs)) {
                return gate;
            }
        }
    }

    Gates gates;

private:
    MemoryClaim memory_;
    std::vector<Gate> slots_;
};

}  // namespace

GateBuilder::GateBuilder(Guard& guard) : guard_(guard), memory_(guard) {
    append(or_gate, 0, {});
    append(and_gate, 0, {});
}

Gate GateBuilder::literal(int32_t literal) {
    const size_t index = literal_index(literal);
    if (index >= leaves_.size()) {
        memory_.make_room(leaves_, index + 1 - leaves_.size());
        leaves_.resize(index + 1, falsity);
    }
    if (leaves_[index] == falsity) leaves_[index] = append(literal_gate, literal, {});
    return leaves_[index];
}

Gate GateBuilder::fold(GateKind kind, std::span<const Gate> inputs) {
    const Gate neutral = kind == and_gate ? truth : falsity;
    kept_.clear();
    for (Gate input : inputs) {
        if (input == neutral) continue;
        if (input <= truth) return input;
        kept_.push_back(input);
    }
    if (kept_.size() < 2) return kept_.empty() ? neutral : kept_[0];
    return append(kind, 0, kept_);
}

Gate GateBuilder::append(GateKind kind, int32_t label, std::span<const Gate> inputs) {
    if (size() == std::numeric_limits<Gate>::max()) {
        throw LimitExceeded("too many gates: the limit is 2,147,483,647");
    }
    assert((kind == literal_gate) == (label != 0));
    assert(
        std::ranges::all_of(inputs, [&](Gate input) { return input > truth && input < size(); }));
    push(gates_, memory_, kind, label, inputs);
    return size() - 1;
}

Gates GateBuilder::finish(Gate root) const {
    assert(root >= 0 && root < size());
    enum Fate : uint8_t { dead, merged, kept };
    const GatesView old = gates_.view();
    const MemoryClaim memory(guard_, (root + int64_t(1)) * (sizeof(Fate) + sizeof(Gate)));
    std::vector<Fate> fates(root + 1, dead);
    fates[root] = kept;
    size_t survivors = 0;
    for (Gate gate = root; gate >= 0; --gate) {
        guard_.tick(4);
        if (fates[gate] == dead) continue;
        survivors += fates[gate] == kept;
        for (Gate input : old.inputs(gate)) {
            const bool chain = old.kinds[gate] == or_gate && old.kinds[input] == or_gate;
            fates[input] = chain && fates[input] == dead ? merged : kept;
        }
    }

    UniqueGates unique(survivors, guard_);
    std::vector<Gate> renamed(root + 1), inputs, pending;
    for (Gate gate = 0; gate <= root; ++gate) {
        guard_.tick(20);
        if (fates[gate] != kept) continue;
        inputs.clear();
        for (pending.assign(1, gate); !pending.empty();) {
            const Gate next = pending.back();
            pending.pop_back();
            for (Gate input : old.inputs(next)) {
                if (fates[input] == merged)
                    pending.push_back(input);
                else
                    inputs.push_back(renamed[input]);
            }
        }
        if (old.kinds[gate] == or_gate) {
            std::ranges::sort(inputs);
            inputs.erase(std::unique(inputs.begin(), inputs.end()), inputs.end());
        }
        renamed[gate] =
            inputs.size() == 1 ? inputs[0] : unique.add(old.kinds[gate], old.labels[gate], inputs);
    }
    return std::move(unique.gates);
}

}  // namespace fptkc
