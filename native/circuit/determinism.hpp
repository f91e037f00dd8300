// What can be said about determinism without a SAT solver.
#pragma once

#include "circuit/models.hpp"
#include "circuit/overlaps.hpp"

namespace fptkc::circuit {

// Proves that the children of an OR have no common model, by a literal in one and its opposite in
// the other. That settles a decision, on a vtree or not.
class Decisions {
public:
    Decisions(GatesView gates, int32_t variables, int64_t effort, Guard& guard)
        : gates_(gates),
          effort_(effort),
          guard_(guard),
          memory_(guard, 16 * int64_t(variables)),
          stamps_(2 * size_t(variables)) {}

    bool children_exclude_each_other(Gate gate) {
        const auto inputs = gates_.inputs(gate);
        for (size_t i = 0; i < inputs.size(); ++i) {
            for (size_t j = 0; j < i; ++j) {
                const Gate a = inputs[i], b = inputs[j];
                // A decision is always looked at, however much the other gates have cost.
                if (effort_ < 0) return inputs.size() == 2 && clash(a, b, 2);
                if (!clash(a, b, 2) && !clash(a, b, 1000)) return false;
            }
        }
        return true;
    }

private:
    // Whether opposite literals lie within the `most` ANDs at the top of each gate.
    bool clash(Gate a, Gate b, size_t most) {
        ++stamp_;
        for (int sign : {1, -1}) {
            queue_.assign(1, sign > 0 ? a : b);
            size_t opened = 0;
            for (size_t i = 0; i < queue_.size(); ++i) {
                const Gate gate = queue_[i];
                const auto inputs = gates_.inputs(gate);
                if (const int32_t literal = gates_.labels[gate]) {
                    uint64_t& stamp = stamps_[literal_index(sign * literal)];
                    if (sign > 0)
                        stamp = stamp_;
                    else if (stamp == stamp_)
                        return true;
                } else if (gates_.kinds[gate] == and_gate && opened++ < most) {
                    queue_.insert(queue_.end(), inputs.begin(), inputs.end());
                }
                --effort_, guard_.tick(4);
            }
        }
        return false;
    }

    GatesView gates_;
    int64_t effort_;
    Guard& guard_;
    MemoryClaim memory_;
    std::vector<uint64_t> stamps_;
    uint64_t stamp_ = 0;
    std::vector<Gate> queue_;
};

// The ORs below the root whose children could not be shown disjoint in about `effort` steps.
// Given enough steps, a smooth deterministic circuit with binary ANDs on a vtree has none.
inline std::vector<Gate> doubtful_gates(GatesView gates, int32_t variables, int64_t effort,
                                        Guard& guard) {
    const std::vector<uint8_t> reached = gates.reached();
    std::vector<Gate> doubtful;
    for (Gate gate = 0; gate < gates.size(); ++gate) {
        if (reached[gate] && gates.kinds[gate] == or_gate) doubtful.push_back(gate);
    }
    auto clear_by_pairs = [&](int64_t steps) {
        if (doubtful.empty()) return;
        Decisions prover(gates, variables, steps, guard);
        std::erase_if(doubtful, [&](Gate g) { return prover.children_exclude_each_other(g); });
    };
    // Pairs are cheap where ORs are narrow, and lists where few gates overlap.
    clear_by_pairs(std::min<int64_t>(effort, 10 * gates.children.size()));
    clear_by_overlaps(gates, doubtful, effort, guard);
    clear_by_pairs(effort);
    return doubtful;
}

// One of the `suspects` and an assignment that makes two of its children true, if 256 random ways
// down the circuit come upon one.
inline std::optional<std::pair<Gate, Model>> find_overlap(GatesView gates, int32_t variables,
                                                          std::span<const Gate> suspects,
                                                          Guard& guard) {
    // Each bit of a word belongs to one assignment.
    const MemoryClaim memory(guard, 16 * int64_t(gates.size()) + 8 * int64_t(variables));
    std::vector<uint64_t> words(gates.size()), assignments(variables);
    std::mt19937_64 random;
    for (int round = 0; round < 4; ++round) {
        std::ranges::generate(assignments, std::ref(random));
        std::ranges::fill(words, 0);
        words.back() = ~uint64_t(0);
        for (Gate gate = gates.root(); gate >= 0; --gate) {
            guard.tick(10);
            const auto inputs = gates.inputs(gate);
            if (const int32_t literal = gates.labels[gate]) {
                uint64_t& word = assignments[std::abs(literal) - 1];
                word = literal > 0 ? word | words[gate] : word & ~words[gate];
            } else if (gates.kinds[gate] == and_gate) {
                for (Gate input : inputs) words[input] |= words[gate];
            } else if (!inputs.empty()) {
                for (uint64_t ways = words[gate]; ways; ways &= ways - 1) {
                    words[inputs[random() % inputs.size()]] |= ways & -ways;
                }
            }
        }
        for (Gate gate = 0; gate < gates.size(); ++gate) {
            guard.tick(10);
            const int32_t literal = gates.labels[gate];
            const bool is_and = gates.kinds[gate] == and_gate;
            uint64_t word = is_and || literal < 0 ? ~uint64_t(0) : 0, twice = 0;
            if (literal) word ^= assignments[std::abs(literal) - 1];
            for (Gate input : gates.inputs(gate)) {
                twice |= word & words[input];
                word = is_and ? word & words[input] : word | words[input];
            }
            words[gate] = word;
            if (is_and || !twice || !std::ranges::binary_search(suspects, gate)) continue;
            Model model;
            for (uint64_t bits : assignments) model.push_back(bits >> std::countr_zero(twice) & 1);
            return std::pair(gate, model);
        }
    }
    return std::nullopt;
}

}  // namespace fptkc::circuit
