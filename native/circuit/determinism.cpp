#include "circuit/determinism.hpp"

#include "circuit/overlaps.hpp"

namespace fptkc::circuit {
namespace {

// Proves that two gates have no common model. Every rule is sound on any NNF: an OR excludes a
// gate if all its children do, and an AND does if one of them does.
class DisjointnessProver {
public:
    DisjointnessProver(GatesView gates, int32_t variables, int64_t effort, Guard& guard)
        : gates_(gates),
          effort_(effort),
          guard_(guard),
          memory_(guard, 5 * int64_t(gates.size()) + 16 * int64_t(variables)),
          least_(gates.size(), std::numeric_limits<int32_t>::max()),
          is_false_(gates.size()),
          stamps_(2 * size_t(variables)) {
        for (Gate gate = 0; gate < gates.size(); ++gate) {
            guard.tick(10);
            size_t false_inputs = 0;
            if (gates.labels[gate]) least_[gate] = std::abs(gates.labels[gate]);
            for (Gate input : gates.inputs(gate)) {
                least_[gate] = std::min(least_[gate], least_[input]);
                false_inputs += is_false_[input];
            }
            const size_t needed = gates.kinds[gate] == or_gate ? gates.inputs(gate).size() : 1;
            is_false_[gate] = false_inputs >= needed;
        }
    }

    bool children_exclude_each_other(Gate gate) {
        const auto inputs = gates_.inputs(gate);
        for (size_t i = 0; i < inputs.size(); ++i) {
            for (size_t j = 0; j < i; ++j) {
                const Gate a = inputs[i], b = inputs[j];
                // A decision is always looked at, however much the other gates have cost.
                if (effort_ < 0) return inputs.size() == 2 && clash(a, b, 2);
                if (!clash(a, b, 2) && !exclude(a, b) && !clash(a, b, 1000)) return false;
            }
        }
        return true;
    }

private:
    using Pair = std::pair<Gate, Gate>;

    // A pair under study. The pairs that would settle it are in `goals_`, from `first_goal` on.
    struct Frame {
        uint64_t key;
        size_t first_goal;
        bool needs_all;
    };

    void spend(int64_t steps) {
        effort_ -= steps;
        guard_.tick(4 * steps);
    }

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
                spend(1);
            }
        }
        return false;
    }

    // Answers at once, or opens a frame and answers nothing.
    std::optional<bool> open(Gate a, Gate b) {
        spend(2);
        if (is_false_[a] || is_false_[b]) return true;
        if (a == b) return false;
        if (gates_.labels[a] && gates_.labels[b]) return gates_.labels[a] == -gates_.labels[b];
        if (std::pair(gates_.kinds[a], a) < std::pair(gates_.kinds[b], b)) std::swap(a, b);
        const uint64_t key = uint64_t(a) << 32 | uint32_t(b);
        const bool is_or = gates_.kinds[a] == or_gate;
        if (const auto found = known_.find(key); found != known_.end()) return found->second;
        const Frame frame = {key, goals_.size(), is_or};
        if (is_or || gates_.labels[b]) {
            for (Gate input : gates_.inputs(a)) goals_.emplace_back(input, b);
        } else {
            if (clash(a, b, 1)) return true;
            // On a vtree, the parts to compare are those with the same variables.
            for (Gate x : gates_.inputs(a)) {
                spend(gates_.inputs(b).size());
                if (effort_ < 0) break;
                for (Gate y : gates_.inputs(b)) {
                    if (least_[x] == least_[y]) goals_.emplace_back(x, y);
                }
            }
        }
        frames_.push_back(frame);
        return std::nullopt;
    }

    bool exclude(Gate a, Gate b) {
        frames_.clear();
        goals_.clear();
        std::optional<bool> answer = open(a, b);
        while (!frames_.empty()) {
            if (effort_ < 0) return false;
            const Frame frame = frames_.back();
            const bool is_settled = answer && *answer != frame.needs_all;
            if (!is_settled && goals_.size() > frame.first_goal) {
                const Pair goal = goals_.back();
                goals_.pop_back();
                answer = open(goal.first, goal.second);
                continue;
            }
            answer = is_settled ? *answer : frame.needs_all;
            goals_.resize(frame.first_goal);
            frames_.pop_back();
            remember(frame.key, *answer);
        }
        return *answer;
    }

    // Gates are studied from the leaves up, so old pairs are seldom asked for again.
    void remember(uint64_t key, bool answer) {
        constexpr int64_t entry_bytes = 48;
        spend(20);
        const int64_t room = std::min<int64_t>(guard_.bytes_left() / 2, 1 << 27);
        if (int64_t(known_.size()) * entry_bytes > room) known_.clear();
        known_.emplace(key, answer);
    }

    GatesView gates_;
    int64_t effort_;
    Guard& guard_;
    MemoryClaim memory_;
    std::vector<int32_t> least_;  // The least variable below each gate.
    std::vector<uint8_t> is_false_;
    std::vector<uint64_t> stamps_;
    uint64_t stamp_ = 0;
    std::vector<Gate> queue_;
    std::vector<Frame> frames_;
    std::vector<Pair> goals_;
    std::unordered_map<uint64_t, bool> known_;
};

}  // namespace

std::vector<Gate> doubtful_gates(GatesView gates, int32_t variables, int64_t effort, Guard& guard) {
    const std::vector<uint8_t> reached = gates.reached();
    std::vector<Gate> doubtful;
    for (Gate gate = 0; gate < gates.size(); ++gate) {
        if (reached[gate] && gates.kinds[gate] == or_gate) doubtful.push_back(gate);
    }
    auto clear_by_pairs = [&](int64_t steps) {
        if (doubtful.empty()) return;
        DisjointnessProver prover(gates, variables, steps, guard);
        std::erase_if(doubtful, [&](Gate g) { return prover.children_exclude_each_other(g); });
    };
    // Pairs are cheap where ORs are narrow, and lists where few gates overlap.
    clear_by_pairs(std::min<int64_t>(effort, 10 * gates.children.size()));
    clear_by_overlaps(gates, doubtful, effort, guard);
    clear_by_pairs(effort);
    return doubtful;
}

std::optional<std::pair<Gate, Model>> find_overlap(GatesView gates, int32_t variables,
                                                   std::span<const Gate> suspects, Guard& guard) {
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
