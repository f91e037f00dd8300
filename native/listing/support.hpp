// A small independent support: inputs from which the definitions give every other variable.
#pragma once

#include <queue>
#include <random>

#include "common/echelon.hpp"
#include "structure/definitions.hpp"

namespace fptkc::listing {

using structure::Definition;

// An assignment to the inputs is one word.
constexpr size_t most_inputs = 62;

struct Support {
    struct Step {
        int32_t variable;
        uint32_t definition;
    };

    std::vector<Definition> definitions;
    std::vector<int32_t> inputs;
    std::vector<Step> steps;         // each reads only inputs and earlier steps
    std::vector<uint32_t> parities;  // with the steps, these imply all other parities
};

using Variables = std::vector<int32_t>;

constexpr size_t most_eliminated = 1024, too_few_to_matter = 14;

template <class Visit>
void each_variable(const Definition& definition, Visit&& visit) {
    if (definition.output) visit(std::abs(definition.output));
    for (const int32_t x : definition.literals) visit(std::abs(x));
}

// By variable: the definitions that it is in.
inline Rows<uint32_t> uses_of(int32_t variables, const std::vector<Definition>& definitions) {
    return Rows<uint32_t>::grouped(variables + size_t{1}, [&](auto emit) {
        for (uint32_t d = 0; d < definitions.size(); ++d) {
            each_variable(definitions[d], [&](int32_t v) { emit(v, d); });
        }
    });
}

// The variables that follow from some inputs.
class Closure {
public:
    Closure(int32_t variables, const std::vector<Definition>& definitions, Guard& guard)
        : definitions_(definitions),
          guard_(guard),
          uses_(uses_of(variables, definitions)),
          known_(variables + size_t{1}) {
        all_unknown_.resize(definitions.size());
        for (uint32_t d = 0; d < definitions.size(); ++d) {
            each_variable(definitions_[d],
                          [&](int32_t v) { ++all_unknown_[d].count, all_unknown_[d].sum ^= v; });
        }
    }

    void start(const Variables& inputs) {
        std::ranges::fill(known_, 0);
        completions.assign(known_.size(), 0);
        unknown_ = all_unknown_;
        steps.clear();
        left_ = known_.size() - 1;
        spend(known_.size() + 2 * unknown_.size());
        for (uint32_t d = 0; d < unknown_.size(); ++d) notice(d);
        for (const int32_t v : inputs) learn(v);
        follow();
    }

    void add(int32_t input) { learn(input), follow(); }
    bool knows(int32_t v) const { return known_[v]; }
    bool is_complete() const { return !left_; }
    void spend(uint64_t amount) { work += amount, guard_.tick(amount); }

    std::vector<Support::Step> steps;
    std::vector<uint32_t> completions;  // by variable: the definitions that wait for it alone
    uint64_t work = 0;

private:
    struct Unknown {
        int32_t count, sum;  // the sum is an XOR, which names the last one
    };

    void learn(int32_t v) {
        known_[v] = true;
        --left_;
        spend(30 + 5 * uses_[v].size());
        for (const uint32_t d : uses_[v]) {
            --unknown_[d].count, unknown_[d].sum ^= v;
            notice(d);
        }
    }

    // Gates go before parities, and short parities before long ones, which keeps degrees low.
    void notice(uint32_t d) {
        const auto [count, sum] = unknown_[d];
        if (count > 2) return;
        const int32_t output = std::abs(definitions_[d].output);
        if (count == 1 && (!output || output == sum)) {
            ready_.emplace(output ? 0 : definitions_[d].literals.size(), d);
        } else if (count == 2 && output) {
            if (!known_[output]) ++completions[sum ^ output];
        } else if (count == 2) {
            each_variable(definitions_[d], [&](int32_t v) { ++completions[v]; });
        }
    }

    void follow() {
        while (!ready_.empty()) {
            const uint32_t d = ready_.top().second;
            ready_.pop();
            if (!unknown_[d].count) continue;
            steps.push_back({unknown_[d].sum, d});
            learn(unknown_[d].sum);
        }
    }

    using Ready = std::pair<size_t, uint32_t>;

    const std::vector<Definition>& definitions_;
    Guard& guard_;
    Rows<uint32_t> uses_;
    std::vector<uint8_t> known_;
    std::vector<Unknown> all_unknown_, unknown_;
    std::priority_queue<Ready, std::vector<Ready>, std::greater<>> ready_;
    size_t left_ = 0;
};

// Takes the formula apart from the top: each step drops a variable that can be defined last, and
// is in the fewest definitions. What is left at the end is a support.
inline Variables peeled(int32_t variables, const std::vector<Definition>& definitions,
                        Guard& guard) {
    const Rows<uint32_t> uses = uses_of(variables, definitions);
    std::vector<int64_t> defining(uses.size()), all(uses.size()), worth(uses.size());
    std::vector<uint8_t> dropped(uses.size()), spent(definitions.size());
    // Among equals the one last touched goes first, since it is nearest the top.
    using Entry = std::tuple<int64_t, int64_t, int32_t>;
    std::priority_queue<Entry, std::vector<Entry>, std::greater<>> queue;
    int64_t time = 0;
    auto loss = [&](int32_t v) { return all[v] == 1 ? 0 : worth[v]; };
    // A gate that is lost costs an input. A parity, above all a short one, may only be a check.
    auto count = [&](const Definition& by, int32_t v, int change) {
        const bool defines = !by.output || std::abs(by.output) == v;
        const int length = std::min<size_t>(by.literals.size(), 3);
        all[v] += change, defining[v] += defines ? change : 0;
        worth[v] += change * (!by.output ? length : defines ? 2 : 12);
    };
    for (int32_t v = 1; v <= variables; ++v) {
        for (const uint32_t d : uses[v]) count(definitions[d], v, 1);
        queue.emplace(loss(v), 0, v);
    }
    while (!queue.empty()) {
        const auto [then, touched, v] = queue.top();
        queue.pop();
        guard.tick(50);
        if (then != loss(v) || !defining[v]) continue;
        dropped[v] = true;
        for (const uint32_t d : uses[v]) {
            if (std::exchange(spent[d], true)) continue;
            each_variable(definitions[d], [&](int32_t u) {
                count(definitions[d], u, -1);
                if (defining[u]) queue.emplace(loss(u), --time, u);
            });
        }
    }
    Variables left;
    for (int32_t v = 1; v <= variables; ++v) {
        if (!dropped[v]) left.push_back(v);
    }
    return left;
}

// Picks inputs greedily and drops those that the others define. Then it exchanges a few at a time.
class Chooser {
public:
    Chooser(int32_t variables, const std::vector<Definition>& definitions,
            std::span<const int32_t> allowed, Closure& closure)
        : allowed_(allowed), closure_(closure), roles_(variables + size_t{1}) {
        size_t parities = 0;
        for (const Definition& each : definitions) {
            parities += !each.output;
            roles_[std::abs(each.output)].is_output = true;
            for (const int32_t x : each.literals) {
                if (each.output) ++roles_[std::abs(x)].readers;
                if (!each.output) roles_[x].in_parity = true;
            }
        }
        most_ = 2 * most_inputs + std::min(parities, most_eliminated);
    }

    std::optional<Variables> run(Variables suggested, uint64_t effort) {
        std::erase_if(suggested,
                      [&](int32_t v) { return !std::ranges::binary_search(allowed_, v); });
        const bool usable = suggested.size() <= most_ && complete(suggested, 0);
        Variables best;
        const bool found = complete(best, 0);
        if (!found && !usable) return {};
        if (usable && (!found || suggested.size() < best.size())) best = suggested;
        const uint64_t end = closure_.work + effort;
        prune(best, end);
        for (Variables current = best; closure_.work < end && best.size() > too_few_to_matter;) {
            Variables next = current;
            for (size_t drops = 1 + random_() % 4; drops-- && !next.empty();) {
                std::swap(next[random_() % next.size()], next.back());
                next.pop_back();
            }
            if (!complete(next, 1 + random_() % 16)) continue;
            prune(next, end);
            if (next.size() <= current.size()) current = next;
            if (next.size() < best.size()) best = next;
        }
        return best;
    }

private:
    struct Role {
        bool is_output = false, in_parity = false;
        uint32_t readers = 0;
    };

    bool complete(Variables& inputs, uint64_t noise) {
        for (closure_.start(inputs); !closure_.is_complete(); closure_.add(inputs.back())) {
            std::pair<int, uint64_t> best{-1, 0};
            int32_t chosen = 0;
            for (const int32_t v : allowed_) {
                if (closure_.knows(v)) continue;
                const Role& role = roles_[v];
                const std::pair<int, uint64_t> merit{
                    role.is_output ? 0 : 2 - role.in_parity,
                    4 * closure_.completions[v] + role.readers + (noise ? random_() % noise : 0)};
                if (merit > best) best = merit, chosen = v;
            }
            closure_.spend(4 * allowed_.size() + 1);
            if (!chosen || inputs.size() == most_) return false;
            inputs.push_back(chosen);
        }
        return true;
    }

    void prune(Variables& inputs, uint64_t end) {
        for (size_t i = 0; i < inputs.size() && closure_.work < end; ++i) {
            if (!roles_[inputs[i]].is_output && !roles_[inputs[i]].in_parity) continue;
            Variables others = inputs;
            std::erase(others, inputs[i]);
            closure_.start(others);
            if (closure_.is_complete()) inputs = others, --i;
        }
    }

    std::span<const int32_t> allowed_;
    Closure& closure_;
    std::vector<Role> roles_;
    size_t most_;
    std::mt19937_64 random_;
};

// With the inputs numbered first, a row whose pivot is an input defines it by lower inputs.
inline void eliminate(Support& support, Guard& guard) {
    Variables order = support.inputs;
    std::vector<uint8_t> is_step(support.definitions.size());
    for (const auto [v, d] : support.steps) order.push_back(v), is_step[d] = true;
    std::vector<uint32_t> tests;
    for (uint32_t d = 0; d < is_step.size(); ++d) {
        if (!is_step[d] && !support.definitions[d].output) tests.push_back(d);
    }
    if (tests.size() > most_eliminated) {
        support.parities = tests;
        return;
    }
    Variables number(order.size() + 1), row;
    for (size_t i = 0; i < order.size(); ++i) number[order[i]] = i;
    Echelon echelon(order.size(), guard);
    auto reduce = [&](uint32_t d) -> bool {
        row.clear();
        for (const int32_t v : support.definitions[d].literals) row.push_back(number[v]);
        std::ranges::sort(row);
        return echelon.reduce(row) ^ support.definitions[d].value;
    };
    for (const auto [v, d] : support.steps) {
        if (!support.definitions[d].output) echelon.push(reduce(d));
    }
    std::vector<Support::Step> early;
    for (const uint32_t d : tests) {
        const bool value = reduce(d);
        if (echelon.is_settled()) {
            if (value) support.parities.push_back(d);
            continue;
        }
        echelon.push(value);
        Definition derived{Definition::parity, 0, {}, value};
        for (const SetWord word : echelon.sum(echelon.rank() - 1)) {
            each_bit(word.word, word.mask, [&](size_t i) { derived.literals.push_back(order[i]); });
        }
        const int32_t pivot = derived.literals.back();
        if (std::erase(support.inputs, pivot)) {
            early.push_back({pivot, static_cast<uint32_t>(support.definitions.size())});
            support.definitions.push_back(std::move(derived));
        } else {
            support.parities.push_back(d);
        }
    }
    std::ranges::sort(early, {}, [&](Support::Step step) { return number[step.variable]; });
    support.steps.insert(support.steps.begin(), early.begin(), early.end());
}

// At most `most_inputs` of the rising `allowed` variables, if that many are found to do. Once some
// are, about `effort` goes into finding fewer. The result depends on nothing but the arguments.
inline std::optional<Support> find_support(const Problem& problem, std::span<const int32_t> allowed,
                                           uint64_t effort, Guard& guard) {
    auto definitions = structure::find_definitions(problem, most_inputs, guard);
    if (!definitions) return {};
    Closure closure(problem.variables(), *definitions, guard);
    const auto inputs = Chooser(problem.variables(), *definitions, allowed, closure)
                            .run(peeled(problem.variables(), *definitions, guard), effort);
    if (!inputs) return {};
    closure.start(*inputs);
    assert(closure.is_complete());
    Support support{std::move(*definitions), *inputs, std::move(closure.steps), {}};
    eliminate(support, guard);
    if (support.inputs.size() > most_inputs) return {};
    return support;
}

}  // namespace fptkc::listing
