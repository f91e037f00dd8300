// Padoa's method under projection: a set of variables defines v if two copies of the formula that
// agree on the set cannot differ on v.
#include "simplify/gates.hpp"
#include "simplify/solver.hpp"
#include "simplify/techniques.hpp"

namespace fptkc::simplify {

namespace {

// Two copies of a formula, which share the variables of at least a given role.
class TwoCopies {
public:
    TwoCopies(Cnf& cnf, Role shared)
        : solver(2 * cnf.variables(), both(cnf, shared), cnf.effort), cnf_(cnf) {
        std::vector<Literal> copy;
        for (ClauseId c = 0; c < cnf.end(); ++c) {
            if (!cnf.clause(c).live) continue;
            copy.clear();
            for (const Literal x : cnf.literals(c))
                copy.push_back(cnf.facts(x.variable()).role >= shared ? x : copy_of(x));
            solver.add(cnf.literals(c));
            if (!std::ranges::equal(copy, cnf.literals(c))) solver.add(copy);
        }
    }

    Literal copy_of(Literal literal) const { return {literal.index + 2 * cnf_.variables()}; }

    // A selector that makes the copies agree on v.
    Literal link(Variable v) {
        const Literal selector = solver.selector(), x = Literal::of(v);
        solver.add({~selector, x, ~copy_of(x)});
        solver.add({~selector, ~x, copy_of(x)});
        return selector;
    }

    Solver solver;

private:
    static std::vector<Variable> both(Cnf& cnf, Role shared) {
        std::vector<Variable> open;
        for (const Variable v : active_variables(cnf)) {
            open.push_back(v);
            if (cnf.facts(v).role < shared) open.push_back(v + cnf.variables());
        }
        return open;
    }

    Cnf& cnf_;
};

std::vector<Variable> active_with(Cnf& cnf, Role role) {
    auto found = active_variables(cnf);
    std::erase_if(found, [&](Variable v) { return cnf.facts(v).role != role; });
    return found;
}

// Follows gates from the shown variables onwards, which settles a circuit without a solver.
void follow_gates(Cnf& cnf) {
    Gates gates(cnf);
    std::vector<Variable> pending = active_with(cnf, Role::hidden);
    std::vector<uint8_t> queued(cnf.variables() + size_t{1}, true);
    for (size_t next = 0; next < pending.size() && !cnf.effort.exhausted(); ++next) {
        const Variable v = pending[next];
        queued[v] = false;
        if (gates.find(v, Role::defined).empty()) continue;
        cnf.facts(v).role = Role::defined;
        for (const Literal side : {Literal::of(v), ~Literal::of(v)}) {
            for (const ClauseId c : cnf.occurrences(side)) {
                cnf.effort.spend(10 + 3 * cnf.clause(c).size);
                for (const Literal x : cnf.literals(c)) {
                    if (queued[x.variable()] || cnf.facts(x.variable()).role != Role::hidden)
                        continue;
                    queued[x.variable()] = true;
                    pending.push_back(x.variable());
                }
            }
        }
    }
}

}  // namespace

bool find_defined(Cnf& cnf, int64_t conflicts) {
    follow_gates(cnf);
    auto open = active_with(cnf, Role::hidden);
    if (open.empty() || !conflicts || cnf.effort.exhausted()) return open.empty();
    TwoCopies copies(cnf, Role::defined);
    std::vector<uint8_t> settled(cnf.variables() + size_t{1});
    // Each proof helps the next, so the easy ones come first.
    for (int64_t limit = std::min<int64_t>(10, conflicts); !open.empty(); limit *= 10) {
        for (const Variable v : open) {
            if (cnf.effort.exhausted()) return false;
            if (settled[v]) continue;
            const Literal x = Literal::of(v);
            const Answer differs =
                copies.solver.solve({x, ~copies.copy_of(x)}, std::min(limit, conflicts));
            if (differs == Answer::no) {
                copies.solver.add({copies.link(v)});
                cnf.facts(v).role = Role::defined;
                settled[v] = true;
            } else if (differs == Answer::yes) {
                cnf.effort.spend(5 * open.size());
                for (const Variable other : open) {
                    const Literal y = Literal::of(other);
                    settled[other] |=
                        copies.solver.value(y) != copies.solver.value(copies.copy_of(y));
                }
            }
        }
        std::erase_if(open, [&](Variable v) { return settled[v]; });
        if (limit >= conflicts) break;
    }
    return open.empty();
}

bool shrink_support(Cnf& cnf, int64_t conflicts) {
    auto untested = active_with(cnf, Role::counted);
    if (untested.empty()) return true;
    // The last is tested first. Variables with few clauses are the best to lose: they resolve away.
    std::ranges::stable_sort(untested, std::greater{}, [&](Variable v) { return cnf.count(v); });
    TwoCopies copies(cnf, Role::kept);
    std::vector<Literal> assumptions;
    for (const Variable v : untested) assumptions.push_back(copies.link(v));
    bool complete = true;
    for (; !untested.empty(); untested.pop_back()) {
        if (cnf.effort.exhausted()) return false;
        const Variable v = untested.back();
        if (cnf.facts(v).flippable) continue;
        // The links of the variables that stay follow those of the untested ones.
        const size_t place = untested.size() - 1;
        const Literal link = assumptions[place], x = Literal::of(v);
        assumptions.erase(assumptions.begin() + place);
        assumptions.insert(assumptions.end(), {x, ~copies.copy_of(x)});
        const Answer differs = copies.solver.solve(assumptions, conflicts);
        assumptions.resize(assumptions.size() - 2);
        if (differs == Answer::no) {
            cnf.facts(v).role = Role::defined;
            ++cnf.changes;
        } else {
            assumptions.push_back(link);
        }
        if (differs == Answer::yes) {
            for (const Variable other : untested) copies.solver.note_if_flippable(cnf, other);
        }
        complete &= differs != Answer::unknown;
    }
    return complete;
}

}  // namespace fptkc::simplify
