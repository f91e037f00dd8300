// A problem as the clauses and sums of a solver. Its variables keep their numbers, and 0 is true.
#pragma once

#include "sat/loading.hpp"
#include "sat/solver.hpp"

namespace fptkc::sampling {

struct Instance {
    static constexpr Literal truth{0};

    Instance(const Problem& problem, Guard& guard)
        : variables(problem.variables()), bytes(200 * (problem.incidences() + variables)) {
        guard.claim(bytes);
        for (int32_t c = 0; c < problem.constraints(); ++c, guard.tick(100)) {
            if (problem.rule(c).kind != Kind::clause) {
                sums.push_back(sat::sum_of(problem, c, truth, Literal::from_signed));
                continue;
            }
            for (const int32_t x : problem.literals(c))
                clauses.items.push_back(Literal::from_signed(x));
            clauses.end_row();
        }
    }

    std::unique_ptr<sat::Solver> solver(Guard& guard) const {
        guard.claim(bytes);
        auto made = std::make_unique<sat::Solver>(variables, truth, sums, guard);
        for (size_t c = 0; c < clauses.size(); ++c, guard.tick(100)) {
            const Literals clause = clauses[c];
            auto at = [&](size_t i) { return i < clause.size() ? clause[i] : ~truth; };
            clause.size() > 2 ? void(made->add_clause(clause)) : made->add_pair(at(0), at(1));
        }
        made->fix_clauses();
        return made;
    }

    const Variable variables;
    const int64_t bytes;  // for this, and for each solver
    Rows<Literal> clauses;
    std::vector<sat::Sum> sums;
};

}  // namespace fptkc::sampling
