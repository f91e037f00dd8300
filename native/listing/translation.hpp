// A formula as gates over its support.
#pragma once

#include "listing/network.hpp"
#include "listing/support.hpp"

namespace fptkc::listing {

// A sum whose value is wanted in each model, as pairs of a weight and a literal.
using Tally = std::vector<std::pair<int64_t, int32_t>>;

// The constraints that neither the steps nor the parities imply.
inline std::vector<int32_t> left_to_check(const Problem& problem, const Support& support) {
    std::vector<uint8_t> covered(problem.constraints());
    auto cover = [&](const Definition& by) {
        for (const int32_t c : by.covers) covered[c] = true;
    };
    for (const auto [v, d] : support.steps) cover(support.definitions[d]);
    for (const Definition& each : support.definitions) {
        if (each.shape == Definition::parity) cover(each);
    }
    std::vector<int32_t> left;
    for (int32_t c = 0; c < problem.constraints(); ++c) {
        if (!covered[c]) left.push_back(c);
    }
    return left;
}

// By variable: how often the checks, the tallies and the gates below them read it.
inline std::vector<uint64_t> readings(const Problem& problem, const Support& support,
                                      std::span<const Tally> tallies) {
    std::vector<uint64_t> times(problem.variables() + size_t{1});
    auto read = [&](std::span<const int32_t> literals) {
        for (const int32_t x : literals) ++times[std::abs(x)];
    };
    for (const int32_t c : left_to_check(problem, support)) {
        read(problem.literals(c));
        ++times[std::abs(problem.rule(c).guard)];
    }
    for (const uint32_t d : support.parities) read(support.definitions[d].literals);
    for (const Tally& tally : tallies) {
        for (const auto& [weight, x] : tally) ++times[std::abs(x)];
    }
    for (auto step = support.steps.rbegin(); step != support.steps.rend(); ++step) {
        if (times[step->variable]) read(support.definitions[step->definition].literals);
    }
    return times;
}

// The inputs that most depends on change least: they get the lanes, and then the highest bits.
inline std::vector<int32_t> ordered_inputs(const Support& support,
                                           const std::vector<uint64_t>& times) {
    std::vector<uint64_t> reads(times.size()), load(times.size());
    for (size_t i = 0; i < support.inputs.size(); ++i) reads[support.inputs[i]] = uint64_t{1} << i;
    for (const auto [v, d] : support.steps) {
        for (const int32_t x : support.definitions[d].literals) reads[v] |= reads[std::abs(x)];
    }
    for (size_t v = 1; v < times.size(); ++v) {
        each_bit(reads[v], [&](size_t i) { load[support.inputs[i]] += times[v]; });
    }
    std::vector<int32_t> inputs = support.inputs;
    std::ranges::stable_sort(inputs, std::greater{}, [&](int32_t v) { return load[v]; });
    std::reverse(inputs.begin() + std::min(lane_inputs, inputs.size()), inputs.end());
    return inputs;
}

struct Translation {
    Translation(const Problem& problem, const Support& support, std::span<const Tally> tallies,
                std::span<const int32_t> reported, Guard& guard)
        : inputs(ordered_inputs(support, readings(problem, support, tallies))),
          network(inputs.size(), guard),
          problem_(problem),
          of_variable_(problem.variables() + size_t{1}) {
        for (size_t i = 0; i < inputs.size(); ++i) set(inputs[i], Network::input(i));
        for (size_t i = inputs.size(); i < lane_inputs; ++i)
            checks.push_back(Network::input(i) ^ 1);
        for (const auto [v, d] : support.steps) define(v, support.definitions[d]);
        for (const uint32_t d : support.parities) {
            checks.push_back(mismatch(support.definitions[d]) ^ 1);
        }
        for (const int32_t c : left_to_check(problem, support)) checks.push_back(holds(c));
        for (const int32_t v : reported) columns.push_back(of(v));
        for (const Tally& tally : tallies) {
            std::vector<Term> terms;
            for (const auto& [weight, x] : tally) terms.push_back({weight, of(x)});
            const Signals sum = network.sum(terms);
            key.insert(key.end(), sum.begin(), sum.end());
            digits.push_back(sum.size());
        }
    }

    std::vector<int32_t> inputs;  // the variable of each of the network's inputs
    Network network;
    Signals checks;               // an assignment to the inputs is a model's if all hold
    Signals key;                  // the binary digits of all tallies, in a row
    Signals columns;              // the values of the `reported` variables
    std::vector<int32_t> digits;  // how many each tally has

private:
    Signal of(int32_t literal) const { return of_variable_[std::abs(literal)] ^ (literal < 0); }
    void set(int32_t literal, Signal x) { of_variable_[std::abs(literal)] = x ^ (literal < 0); }

    // A variable counts as false until it is set, so this also gives a parity's missing one.
    Signal mismatch(const Definition& parity) {
        return network.odd(of(parity.literals)) ^ parity.value;
    }

    void define(int32_t v, const Definition& by) {
        switch (by.shape) {
            case Definition::conjunction:
                return set(by.output, network.all(of(by.literals)));
            case Definition::table:
                return set(by.output, network.table(of(by.literals), by.value));
            case Definition::reified:
                return set(by.output, body(by.covers[0]));
            case Definition::parity:
                return set(v, mismatch(by));
        }
    }

    Signal holds(int32_t c) {
        const Rule& rule = problem_.rule(c);
        if (!rule.guard) return body(c);
        const Signals sides{of(-rule.guard), body(c)};
        return rule.reified ? network.odd(sides) : network.any(sides);
    }

    Signals of(std::span<const int32_t> literals) const {
        Signals signals;
        for (const int32_t x : literals) signals.push_back(of(x));
        return signals;
    }

    Signal body(int32_t c) {
        const Rule& rule = problem_.rule(c);
        const Signals signals = of(problem_.literals(c));
        if (rule.kind == Kind::clause) return network.any(signals);
        if (rule.kind != Kind::sum && rule.kind != Kind::modulo) {
            throw std::invalid_argument("only clauses and sums can be listed");
        }
        std::vector<Term> terms;
        for (const Signal x : signals) terms.push_back({rule.weight(terms.size()), x});
        return network.within(terms, rule.modulus, rule.ranges);
    }

    const Problem& problem_;
    Signals of_variable_;
};

}  // namespace fptkc::listing
