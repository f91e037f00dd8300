// A problem renumbered for the search, so that what is close in the decomposition shares words.
#pragma once

#include "numbers/limbs.hpp"
#include "sat/loading.hpp"
#include "sat/solver.hpp"
#include "search/guide.hpp"
#include "search/tuning.hpp"

namespace fptkc::search {

using sat::Sum, sat::Term, sat::Trail;

// Variables count from 0.
struct Instance {
    // The problem must have no opaque constraint and no tally.
    Instance(const Problem& problem, const Guide& guide, const Tuning& tuning, Guard& guard)
        : tuning(tuning),
          variables(problem.variables()),
          truth(Literal::of(variables)),
          bytes(int64_t{64} * problem.incidences() + int64_t{256} * variables) {
        guard.claim(bytes);
        std::vector<Variable> number(variables + size_t{1});
        for (const int32_t vertex : guide.preorder) {
            if (vertex >= problem.variables()) continue;
            number[vertex + 1] = static_cast<Variable>(names.size());
            names.push_back(vertex + 1);
        }
        assert(names.size() == variables);
        auto inner = [&](int32_t literal) {
            return Literal::of(number[std::abs(literal)], literal > 0);
        };

        std::vector<std::pair<Variable, int32_t>> by_deepest;
        for (int32_t c = 0; c < problem.constraints(); ++c) {
            Variable deepest = 0;
            for (const int32_t x : problem.literals(c))
                deepest = std::max(deepest, inner(x).variable());
            by_deepest.emplace_back(deepest, c);
        }
        std::ranges::sort(by_deepest);

        for (const auto& [deepest, c] : by_deepest) {
            const Rule& rule = problem.rule(c);
            const auto literals = problem.literals(c);
            guard.tick(20 * literals.size() + 20);
            if (rule.kind == Kind::clause && literals.size() > 2) {
                for (const int32_t literal : literals) clauses.items.push_back(inner(literal));
                clauses.end_row();
            } else if (rule.kind == Kind::clause) {
                auto at = [&](size_t i) {
                    return i < literals.size() ? inner(literals[i]) : ~truth;
                };
                pairs.emplace_back(at(0), at(1));
            } else {
                sums.push_back(sat::sum_of(problem, c, truth, inner));
            }
        }
    }

    // The problem's name for a literal.
    int32_t outer(Literal literal) const {
        return !literal.positive() ? -names[literal.variable()] : names[literal.variable()];
    }

    // Gives the clauses to a solver that was made with the sums.
    void load(sat::Solver& solver, Guard& guard) const {
        for (const auto& [first, second] : pairs) solver.add_pair(first, second);
        for (size_t c = 0; c < clauses.size(); ++c, guard.tick(100)) solver.add_clause(clauses[c]);
        solver.fix_clauses();
    }

    const Tuning tuning;
    Variable variables;
    Literal truth;  // of one more variable, which is always true
    // For this and for all that one counter builds from it: watches, neighbours, scores.
    int64_t bytes;
    std::vector<int32_t> names;
    std::vector<std::pair<Literal, Literal>> pairs;  // the shorter clauses, filled up with falsity
    Rows<Literal> clauses;                           // those of three literals and more
    std::vector<Sum> sums;
};

}  // namespace fptkc::search
