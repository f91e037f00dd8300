// The variables below each gate, in far less than a bit for each gate and variable.
//
// A set is a binary trie over the variables in the order in which a walk from the root meets them,
// with 64 to a leaf. Equal subtries are stored once. In that order most sets are a few runs, so a
// union makes few nodes, and equal sets have equal numbers.
#pragma once

#include <bit>
#include <optional>
#include <unordered_map>
#include <utility>

#include "circuit/builder.hpp"
#include "common/interned.hpp"

namespace fptkc::circuit {

// Splitting wider ANDs keeps products balanced, and spares a recount the factors that stay.
constexpr size_t widest_and = 16;

// Groups neighbours, round after round. In pairs, that is the shape of `Vtree.joined`.
inline Gate conjoin_narrowly(GateBuilder& builder, std::vector<Gate>& inputs,
                             size_t widest = widest_and) {
    while (inputs.size() > widest) {
        size_t groups = 0;
        for (std::span<const Gate> rest = inputs; !rest.empty();) {
            const size_t taken = std::min(rest.size(), widest);
            inputs[groups++] = builder.conjoin(rest.first(taken));
            rest = rest.subspan(taken);
        }
        inputs.resize(groups);
    }
    return builder.conjoin(inputs);
}

// A gate that lacks a property, and a variable that shows it.
using Violation = std::optional<std::pair<Gate, int32_t>>;

class Scopes {
public:
    Scopes(GatesView gates, int32_t variables, Guard& guard)
        : gates_(gates),
          variables_(variables),
          guard_(guard),
          memory_(guard, 5 * int64_t(gates.size()) + 8 * int64_t(variables)),
          reached_(gates.size()),
          positions_(variables + size_t(1), -1),
          keys_(guard),
          sets_(gates.size()) {
        intern(0);
        number_variables();
        while (size_t(64) << height_ < order_.size()) ++height_;
        for (Gate gate = 0; gate < gates.size(); ++gate) {
            if (!reached_[gate]) continue;
            Set& set = sets_[gate];
            if (gates.labels[gate]) set = singleton(positions_[std::abs(gates.labels[gate])]);
            for (Gate input : gates.inputs(gate)) {
                bool overlap = false;
                const Set before = std::exchange(set, unite(set, sets_[input], height_, overlap));
                if (overlap && gates.kinds[gate] == and_gate && !not_decomposable) {
                    const Set apart = subtract(before, sets_[input], height_);
                    not_decomposable = {gate, first_variable(subtract(before, apart, height_))};
                }
            }
            if (gates.kinds[gate] != or_gate) continue;
            for (Gate input : gates.inputs(gate)) {
                if (not_smooth || sets_[input] == set) continue;
                not_smooth = {gate, first_variable(subtract(set, sets_[input], height_))};
            }
        }
    }

    // The first gates that the root reaches and that lack the property.
    Violation not_decomposable, not_smooth;

    // The same function, smooth and mentioning every variable. Needs decomposability.
    Gates smoothed() {
        assert(!not_decomposable);
        GateBuilder builder(guard_);
        MemoryClaim memory(guard_,
                           sizeof(Gate) * (int64_t(gates_.size()) + 2 * int64_t(variables_)));
        std::vector<Gate> either(variables_ + size_t(1), builder.falsity);
        auto either_way = [&](int32_t variable) {
            guard_.tick(20);
            if (either[variable] == builder.falsity) {
                const Gate positive = builder.literal(variable);
                either[variable] = builder.disjoin(positive, builder.literal(-variable));
            }
            return either[variable];
        };
        // Sets share their subtries, so their tautologies share gates. `node` numbers the place in
        // the trie as in a heap.
        std::unordered_map<uint64_t, Gate> tautologies;
        auto tautology = [&](auto& self, Set set, int level, uint64_t node) -> Gate {
            if (!set) return builder.truth;
            auto [entry, is_new] = tautologies.try_emplace(node << 32 | set);
            Gate& gate = entry->second;
            if (!is_new) return gate;
            memory.add(48);
            if (level) {
                const Gate low = self(self, half(set, 0), level - 1, 2 * node);
                return gate =
                           builder.conjoin(low, self(self, half(set, 1), level - 1, 2 * node + 1));
            }
            std::vector<Gate> parts;
            const size_t first = 64 * (node - (uint64_t(1) << height_));
            for (uint64_t bits = keys_[set][0]; bits; bits &= bits - 1) {
                parts.push_back(either_way(order_[first + std::countr_zero(bits)]));
            }
            return gate = conjoin_narrowly(builder, parts);
        };

        std::vector<Gate> copies(gates_.size()), inputs;
        for (Gate gate = 0; gate < gates_.size(); ++gate) {
            if (!reached_[gate]) continue;
            guard_.tick(20);
            inputs.clear();
            for (Gate input : gates_.inputs(gate)) {
                inputs.push_back(copies[input]);
                if (gates_.kinds[gate] == and_gate || copies[input] == builder.falsity) continue;
                const Set missing = subtract(sets_[gate], sets_[input], height_);
                const Gate padding = tautology(tautology, missing, height_, 1);
                inputs.back() = builder.conjoin(copies[input], padding);
            }
            copies[gate] = gates_.labels[gate]             ? builder.literal(gates_.labels[gate])
                           : gates_.kinds[gate] == or_gate ? builder.disjoin(inputs)
                                                           : conjoin_narrowly(builder, inputs);
        }
        inputs.clear();
        for (int32_t variable = 1; variable <= variables_; ++variable) {
            if (positions_[variable] < 0) inputs.push_back(either_way(variable));
        }
        return builder.finish(builder.conjoin(copies.back(), conjoin_narrowly(builder, inputs)));
    }

private:
    using Set = uint32_t;  // 0 is the empty set.

    void number_variables() {
        for (std::vector<Gate> pending = {gates_.root()}; !pending.empty();) {
            guard_.tick(5);
            const Gate gate = pending.back();
            pending.pop_back();
            if (std::exchange(reached_[gate], true)) continue;
            const auto inputs = gates_.inputs(gate);
            pending.insert(pending.end(), inputs.rbegin(), inputs.rend());
            if (const int32_t variable = std::abs(gates_.labels[gate]);
                variable && positions_[variable] < 0) {
                positions_[variable] = int32_t(order_.size());
                order_.push_back(variable);
            }
        }
    }

    Set intern(uint64_t key) {
        guard_.tick(20);
        return keys_.add({&key, 1});
    }

    Set halves(Set low, Set high) { return intern(uint64_t(high) << 32 | low); }
    Set half(Set set, int which) const { return Set(keys_[set][0] >> 32 * which); }

    Set singleton(int64_t position) {
        Set set = intern(uint64_t(1) << position % 64);
        for (int level = 0; level < height_; ++level) {
            set = position >> (6 + level) & 1 ? halves(0, set) : halves(set, 0);
        }
        return set;
    }

    Set unite(Set a, Set b, int level, bool& overlap) {
        if (!a || !b) return a | b;
        if (a == b || !level) {
            overlap |= (keys_[a][0] & keys_[b][0]) != 0;
            return a == b ? a : intern(keys_[a][0] | keys_[b][0]);
        }
        const Set low = unite(half(a, 0), half(b, 0), level - 1, overlap);
        return halves(low, unite(half(a, 1), half(b, 1), level - 1, overlap));
    }

    Set subtract(Set a, Set b, int level) {
        if (!a || a == b) return 0;
        if (!b) return a;
        if (!level) return intern(keys_[a][0] & ~keys_[b][0]);
        const Set low = subtract(half(a, 0), half(b, 0), level - 1);
        return halves(low, subtract(half(a, 1), half(b, 1), level - 1));
    }

    int32_t first_variable(Set set) const {
        assert(set != 0);
        size_t word = 0;
        for (int level = height_; level > 0; --level) {
            const int which = !half(set, 0);
            word = 2 * word + which;
            set = half(set, which);
        }
        return order_[64 * word + std::countr_zero(keys_[set][0])];
    }

    GatesView gates_;
    int32_t variables_;
    Guard& guard_;
    MemoryClaim memory_;
    std::vector<uint8_t> reached_;
    std::vector<int32_t> positions_, order_;  // Of a variable; and the variable at a position.
    int height_ = 0;
    Interned<uint64_t> keys_;  // At level 0 a set's bits, and above it its two halves.
    std::vector<Set> sets_;
};

}  // namespace fptkc::circuit
