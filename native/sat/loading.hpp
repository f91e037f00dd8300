// From a problem's constraints to a solver's.
#pragma once

#include "sat/sums.hpp"

namespace fptkc::sat {

inline std::vector<Range> complement(const std::vector<Range>& ranges, int64_t last) {
    std::vector<Range> gaps;
    int64_t low = 0;
    for (const Range& range : ranges) {
        if (low < range.low) gaps.push_back({low, range.low - 1});
        low = range.high + 1;
    }
    if (low <= last) gaps.push_back({low, last});
    return gaps;
}

// A constraint that is no clause, in the literals that `inner` makes of the problem's.
inline Sum sum_of(const Problem& problem, int32_t constraint, Literal truth, auto&& inner) {
    const Rule& rule = problem.rule(constraint);
    if (rule.kind != Kind::sum && rule.kind != Kind::modulo)
        throw std::invalid_argument("a solver takes clauses, sums and modulo constraints");
    const auto literals = problem.literals(constraint);
    const int64_t total = problem.total_weight(constraint);
    const int64_t last = rule.modulus ? rule.modulus - 1 : total;
    Sum sum{{},    rule.guard ? inner(rule.guard) : truth,      rule.reified, rule.modulus,
            total, {complement(rule.ranges, last), rule.ranges}};
    for (size_t i = 0; i < literals.size(); ++i) {
        if (rule.weight(i)) sum.terms.push_back({rule.weight(i), inner(literals[i])});
    }
    std::ranges::stable_sort(sum.terms, std::greater{}, &Term::weight);
    return sum;
}

}  // namespace fptkc::sat
