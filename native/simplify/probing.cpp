// Failed literals: try both values of a variable, and keep what propagation shows either way.
#include "simplify/solver.hpp"
#include "simplify/techniques.hpp"

namespace fptkc::simplify {

bool probe(Cnf& cnf) {
    Propagator solver(cnf.variables(), cnf.effort);
    solver.load(cnf);
    // The last probe that implied each literal. Such a literal cannot fail where that one did not.
    ByLiteral<Literal> implied_by(cnf.variables());
    std::vector<std::pair<Literal, Literal>> equal;
    std::vector<Literal> units;
    Variable v = 1;
    for (; v <= cnf.variables() && !solver.contradictory && !cnf.effort.exhausted(); ++v) {
        const Literal first = Literal::of(v);
        if (!cnf.is_active(v) || solver.value(first)) continue;
        if (implied_by[first].index && implied_by[~first].index) continue;
        units.clear();
        for (const Literal side : {first, ~first}) {
            if (!solver.assume(side)) {
                units.assign(1, ~side);
                break;
            }
            for (const Literal literal : solver.trail().since(1).subspan(1)) {
                if (implied_by[literal] == ~side) units.push_back(literal);
                if (implied_by[~literal] == ~side) equal.emplace_back(side, literal);
                implied_by[literal] = side;
            }
            cnf.effort.spend(6 * solver.trail().since(1).size());
            solver.backtrack(0);
        }
        for (const Literal unit : units) solver.add({&unit, 1});
    }
    solver.export_units(cnf);
    for (const auto& [a, b] : equal) cnf.merge(a, b);
    cnf.settle();
    return v > cnf.variables();
}

}  // namespace fptkc::simplify
