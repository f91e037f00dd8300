// Blocked clauses. If all of a clause's resolvents on a hidden literal are tautologies, then making
// that literal true repairs the clause and breaks no other. A pure literal blocks all its clauses.
#include "simplify/techniques.hpp"

namespace fptkc::simplify {

bool drop_blocked(Cnf& cnf) {
    ByLiteral<uint8_t> marks(cnf.variables()), queued(cnf.variables());
    std::vector<Literal> pending;
    auto enqueue = [&](Literal literal) {
        const Cnf::Facts& facts = cnf.facts(literal.variable());
        if (facts.role != Role::hidden || facts.frozen || queued[literal]) return;
        queued[literal] = true;
        pending.push_back(literal);
    };
    auto is_blocked = [&](ClauseId c, Literal on) {
        for (const Literal x : cnf.literals(c)) marks[x] = x != on;
        const bool blocked = std::ranges::all_of(cnf.occurrences(~on), [&](ClauseId other) {
            cnf.effort.spend(15 + 2 * cnf.clause(other).size);
            return std::ranges::any_of(cnf.literals(other), [&](Literal x) { return marks[~x]; });
        });
        for (const Literal x : cnf.literals(c)) marks[x] = false;
        cnf.effort.spend(15 + 3 * cnf.clause(c).size);
        return blocked;
    };
    for (Literal x = Literal::of(1); x.variable() <= cnf.variables(); ++x.index) enqueue(x);
    while (!pending.empty()) {
        const Literal literal = pending.back();
        pending.pop_back();
        queued[literal] = false;
        for (const ClauseId c : cnf.occurrences(literal)) {
            if (cnf.effort.exhausted()) return false;
            if (!is_blocked(c, literal)) continue;
            assert(cnf.facts(literal.variable()).role == Role::hidden);
            cnf.remember(literal, cnf.literals(c));
            cnf.remove(c);
            ++cnf.eliminations;
            for (const Literal x : cnf.literals(c)) enqueue(~x);
        }
    }
    return true;
}

}  // namespace fptkc::simplify
