// Keeps constraints in the transform domain from their first read to their last (Theorem 9).
//
// Zeta and Moebius: a constraint is 1 minus its negation. A new selector variable, of weight -1
// when true, guards the negation. For a clause that leaves no state at all.
// Fourier: "the sum is r modulo m" is the mean over t of w^(t (sum - r)), for w a root of unity of
// order m. The column holds t, and reading a literal only turns the row's phase.
// Either way a join matches equal keys instead of pairing states, and most rows cancel to zero.
#pragma once

#include <memory>

#include "common/problem.hpp"

namespace fptkc::dp {

struct Transformed {
    std::shared_ptr<const Problem> problem;
    int32_t selectors = 0;        // the problem's last variables
    int32_t period = 1;           // phases are counted in this many parts of a turn
    std::vector<int32_t> moduli;  // the tables' result is the count times their product
};

// Transforms those of the constraints that gain by it.
inline Transformed transform(const Problem& problem, std::span<const int32_t> constraints) {
    constexpr int64_t largest_modulus = 64, longest_period = 1 << 15;
    Transformed result;
    std::vector<std::pair<int32_t, Rule>> changes;
    for (const int32_t constraint : constraints) {
        Rule rule = problem.rule(constraint);
        if (rule.guard) continue;
        const bool at_least = rule.kind == Kind::sum && rule.ranges.size() == 1 &&
                              rule.ranges[0].low > 0 &&
                              rule.ranges[0].high == problem.total_weight(constraint);
        if (rule.kind == Kind::clause || at_least) {
            rule.kind = Kind::sum;
            rule.top = at_least ? rule.ranges[0].low - 1 : 0;
            rule.ranges = {{0, rule.top}};
            rule.guard = problem.variables() + ++result.selectors;
            result.period = std::lcm(result.period, 2);
        } else if (rule.kind == Kind::modulo && rule.modulus <= largest_modulus &&
                   std::lcm(std::lcm(result.period, 2), rule.modulus) <= longest_period) {
            rule.kind = Kind::spectral;
            result.moduli.push_back(static_cast<int32_t>(rule.modulus));
            result.period = std::lcm(result.period, result.moduli.back());
        } else {
            continue;
        }
        changes.emplace_back(constraint, std::move(rule));
    }
    auto rewritten = std::make_shared<Problem>(problem);
    rewritten->rewrite(std::move(changes), result.selectors);
    result.problem = std::move(rewritten);
    return result;
}

}  // namespace fptkc::dp
