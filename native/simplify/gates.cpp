#include "simplify/gates.hpp"

namespace fptkc::simplify {

bool reads_only(Cnf& cnf, ClauseId c, Variable v, Role role) {
    return role == Role::hidden || std::ranges::all_of(cnf.literals(c), [&](Literal x) {
               return x.variable() == v || cnf.facts(x.variable()).role >= role;
           });
}

const std::vector<ClauseId>& Gates::find(Variable v, Role inputs) {
    const Literal output = Literal::of(v);
    with_.clear(), against_.clear();
    for (const ClauseId c : cnf_.occurrences(output)) with_.push_back({c, cnf_.literals(c)});
    for (const ClauseId c : cnf_.occurrences(~output)) against_.push_back({c, cnf_.literals(c)});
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

// This is Padoa's question. With all other variables shared, it needs only one copy of the formula.
Answer is_defined(Cnf& cnf, Solver& solver, Variable v, int64_t conflicts) {
    const Literal selector = solver.selector();
    std::vector<Literal> rest;
    for (const Literal literal : {Literal::of(v), ~Literal::of(v)}) {
        for (const ClauseId c : cnf.occurrences(literal)) {
            if (!reads_only(cnf, c, v, Role::counted)) continue;
            rest.assign(cnf.literals(c).begin(), cnf.literals(c).end());
            std::ranges::replace(rest, literal, ~selector);
            solver.add(rest);
        }
    }
    const Answer flips = solver.solve({selector}, conflicts);
    if (flips == Answer::yes) {
        cnf.effort.spend(2 * size_t{cnf.variables()});
        for (Variable other = 1; other <= cnf.variables(); ++other) {
            if (cnf.count(other)) note_if_flippable(cnf, solver, other);
        }
    }
    solver.add({~selector});
    return flips == Answer::unknown ? flips : flips == Answer::yes ? Answer::no : Answer::yes;
}

void note_if_flippable(Cnf& cnf, const Solver& solver, Variable v) {
    if (cnf.facts(v).flippable || cnf.facts(v).frozen) return;
    const Literal own = Literal::of(v, solver.value(Literal::of(v)) > 0);
    cnf.facts(v).flippable = std::ranges::all_of(cnf.occurrences(own), [&](ClauseId c) {
        cnf.effort.spend(20);
        return std::ranges::any_of(cnf.literals(c),
                                   [&](Literal x) { return x != own && solver.value(x) > 0; });
    });
}

}  // namespace fptkc::simplify
