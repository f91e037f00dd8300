// Whether the other variables define v by a gate among the present clauses.
#pragma once

#include "simplify/cnf.hpp"
#include "structure/gates.hpp"

namespace fptkc::simplify {

// Whether all of a clause's variables but v have at least that role.
inline bool reads_only(Cnf& cnf, ClauseId c, Variable v, Role role) {
    return role == Role::hidden || std::ranges::all_of(cnf.literals(c), [&](Literal x) {
               return x.variable() == v || cnf.facts(x.variable()).role >= role;
           });
}

class Gates {
public:
    explicit Gates(Cnf& cnf) : cnf_(cnf), finder_(cnf.variables()) {}

    // The sorted clauses of a gate for v whose inputs have at least that role; empty if none is
    // found.
    const std::vector<ClauseId>& find(Variable v, Role inputs) {
        const Literal output = Literal::of(v);
        with_.clear(), against_.clear();
        for (const ClauseId c : cnf_.occurrences(output)) with_.push_back({c, cnf_.literals(c)});
        for (const ClauseId c : cnf_.occurrences(~output))
            against_.push_back({c, cnf_.literals(c)});
        auto is_allowed = [&](structure::Clause c) { return reads_only(cnf_, c.id, v, inputs); };
        auto is_conjunction = [&](Literal x, const auto& with, const auto& against) {
            cnf_.effort.spend(30 + 15 * cnf_.count(v));
            return finder_.find_conjunction(x, with, against, is_allowed);
        };
        if (!is_conjunction(output, with_, against_) && !is_conjunction(~output, against_, with_)) {
            with_.insert(with_.end(), against_.begin(), against_.end());
            std::erase_if(with_, [&](auto c) { return c.literals.size() > 16 || !is_allowed(c); });
            cnf_.effort.spend(finder_.find_any(v, with_));
        }
        std::ranges::sort(finder_.gate);
        return finder_.gate;
    }

private:
    Cnf& cnf_;
    structure::GateFinder finder_;
    structure::Clauses with_, against_;
};

}  // namespace fptkc::simplify
