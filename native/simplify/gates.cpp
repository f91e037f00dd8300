#include "simplify/gates.hpp"

#include <bit>

namespace fptkc::simplify {

namespace {
constexpr int most_steps = 200;
}

GateFinder::GateFinder(Cnf& cnf)
    : cnf_(cnf), binaries_(cnf.variables()), bits_(cnf.variables() + size_t{1}) {}

bool reads_only(Cnf& cnf, ClauseId c, Variable v, Role role) {
    return role == Role::hidden || std::ranges::all_of(cnf.literals(c), [&](Literal x) {
               return x.variable() == v || cnf.facts(x.variable()).role >= role;
           });
}

const std::vector<ClauseId>& GateFinder::find(Variable v, Role inputs) {
    gate_.clear();
    const Literal output = Literal::of(v);
    if (!find_conjunction(output, inputs) && !find_conjunction(~output, inputs))
        find_any(v, inputs);
    std::ranges::sort(gate_);
    return gate_;
}

// The output implies each input, and all of them imply it. There may be any number.
bool GateFinder::find_conjunction(Literal output, Role inputs) {
    auto note_binaries = [&](bool present) {
        for (const ClauseId c : cnf_.occurrences(~output)) {
            const Literals pair = cnf_.literals(c);
            if (pair.size() == 2) binaries_[pair[pair[0] == ~output]] = present ? c + 1 : 0;
        }
    };
    cnf_.effort.spend(30 + 15 * cnf_.count(output.variable()));
    note_binaries(true);
    for (const ClauseId c : cnf_.occurrences(output)) {
        auto is_input = [&](Literal x) { return x == output || binaries_[~x]; };
        if (!std::ranges::all_of(cnf_.literals(c), is_input)) continue;
        if (!reads_only(cnf_, c, output.variable(), inputs)) continue;
        for (const Literal x : cnf_.literals(c))
            gate_.push_back(x == output ? c : binaries_[~x] - 1);
        break;
    }
    note_binaries(false);
    return !gate_.empty();
}

// Any other function of a few inputs, such as a parity or a choice, by a short search.
void GateFinder::find_any(Variable v, Role inputs) {
    ids_.clear();
    for (const Literal side : {Literal::of(v), ~Literal::of(v)}) {
        for (const ClauseId c : cnf_.occurrences(side)) {
            if (cnf_.clause(c).size <= 16 && reads_only(cnf_, c, v, inputs)) ids_.push_back(c);
        }
    }
    std::ranges::sort(ids_, {}, [&](ClauseId c) { return std::pair(cnf_.clause(c).size, c); });
    cnf_.effort.spend(60 * ids_.size());
    smalls_.clear();
    int neighbours = 0;
    for (const ClauseId c : ids_) {
        if (smalls_.size() == 64 || neighbours + cnf_.clause(c).size > 64) break;
        Small& small = smalls_.emplace_back();
        for (const Literal x : cnf_.literals(c)) {
            if (x.variable() == v) continue;
            uint64_t& bit = bits_[x.variable()];
            if (!bit) bit = uint64_t{1} << neighbours++;
            (x.positive() ? small.positive : small.negative) |= bit;
        }
    }
    steps_ = 0;
    const uint64_t used = refute(0, 0).clauses;
    cnf_.effort.spend(steps_ * (10 + 3 * smalls_.size()));
    for (size_t i = 0; i < smalls_.size(); ++i) {
        for (const Literal x : cnf_.literals(ids_[i])) bits_[x.variable()] = 0;
        if (used >> i & 1) gate_.push_back(ids_[i]);
    }
}

// Branches on a shortest open clause. Gives no clauses if there is a model, or the steps run out.
GateFinder::Core GateFinder::refute(uint64_t trues, uint64_t falses) {
    if (++steps_ > most_steps) return {};
    uint64_t shortest = 0;
    bool positive = false;
    for (size_t i = 0; i < smalls_.size(); ++i) {
        const Small& small = smalls_[i];
        if ((small.positive & trues) || (small.negative & falses)) continue;
        const uint64_t all = small.positive | small.negative, open = all & ~(trues | falses);
        if (!open) return {uint64_t{1} << i, all};
        if (shortest && std::popcount(open) >= std::popcount(shortest)) continue;
        shortest = open;
        positive = open & -open & small.positive;
    }
    if (!shortest) return {};
    const uint64_t bit = shortest & -shortest;
    Core both{};
    for (const bool value : {positive, !positive}) {
        const Core core = value ? refute(trues | bit, falses) : refute(trues, falses | bit);
        if (!(core.neighbours & bit)) return core;
        both = {both.clauses | core.clauses, (both.neighbours | core.neighbours) & ~bit};
    }
    return both;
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
