// Bounded variable elimination. Resolving a variable away quantifies it, which keeps the count if
// it is hidden or defined (Lagniez, Lonca and Marquis, "Improving Model Counting by Leveraging
// Definability"). A gate that nothing reads has no resolvents, so whole cones of them go in turn.
#include <array>
#include <optional>
#include <queue>

#include "common/bits.hpp"
#include "common/rows.hpp"
#include "simplify/gates.hpp"
#include "simplify/solver.hpp"
#include "simplify/techniques.hpp"

namespace fptkc::simplify {

namespace {

constexpr size_t most_pairs = 1 << 14, long_clause = 24;

class Eliminator {
public:
    Eliminator(Cnf& cnf, Bounds bounds)
        : cnf_(cnf),
          bounds_(bounds),
          gates_(cnf),
          marks_(cnf.variables()),
          queued_(cnf.variables() + size_t{1}),
          asked_(queued_.size()),
          places_(queued_.size()) {
        cnf.effort.claim(size_t{48} * cnf.variables());
    }

    bool run() {
        for (Variable v = 1; v <= cnf_.variables(); ++v) enqueue(v);
        while (!queue_.empty() && !cnf_.contradictory && !cnf_.effort.exhausted()) {
            const auto [cost, v] = queue_.top();
            queue_.pop();
            queued_[v] = false;
            if (pairs(v) > cost) {
                enqueue(v);
            } else if (is_candidate(v) && should_eliminate(v)) {
                resolve_away(v);
            }
        }
        if (solver_) solver_->export_units(cnf_);
        return queue_.empty() && complete_;
    }

private:
    size_t pairs(Variable v) const {
        return cnf_.count(Literal::of(v)) * cnf_.count(~Literal::of(v));
    }

    bool is_candidate(Variable v) {
        const Cnf::Facts& facts = cnf_.facts(v);
        if (facts.role == Role::kept || facts.frozen || !cnf_.count(v)) return false;
        return pairs(v) <= std::max(most_pairs, cnf_.count(v)) &&
               !(facts.role == Role::counted && facts.flippable);
    }

    void enqueue(Variable v) {
        if (queued_[v] || !is_candidate(v)) return;
        queued_[v] = true;
        queue_.emplace(pairs(v), v);
        cnf_.effort.spend(100);
    }

    bool has_long_clause(Variable v) {
        auto is_long = [&](ClauseId c) { return cnf_.clause(c).size > 4 * long_clause; };
        cnf_.effort.spend(4 * cnf_.count(v));
        return std::ranges::any_of(cnf_.occurrences(Literal::of(v)), is_long) ||
               std::ranges::any_of(cnf_.occurrences(~Literal::of(v)), is_long);
    }

    // The dearer tests come later. Leaves the resolvents ready.
    bool should_eliminate(Variable v) {
        const bool counts = cnf_.facts(v).role == Role::counted;
        // One resolvent is quicker to find than a gate, unless a long clause must be read for it.
        if (bounds_.growth < 0 && !has_long_clause(v) && !resolve(v, {})) return false;
        const auto& gate = gates_.find(v, counts ? Role::counted : Role::hidden);
        const bool needs_proof = counts && gate.empty();
        if (needs_proof && (!bounds_.conflicts || asked_[v])) return false;
        if (!resolve(v, gate) || !stays_narrow(v)) return false;
        return !needs_proof || is_defined(v);
    }

    // Padoa's question, whether the variables that count define v. With all others shared, it needs
    // only one copy of the formula, which may still have variables that were since resolved away.
    bool is_defined(Variable v) {
        Solver& solver = solver_ ? *solver_ : solver_.emplace(cnf_);
        const Literal selector = solver.selector();
        std::vector<Literal> rest;
        for (const Literal literal : {Literal::of(v), ~Literal::of(v)}) {
            for (const ClauseId c : cnf_.occurrences(literal)) {
                if (!reads_only(cnf_, c, v, Role::counted)) continue;
                rest.assign(cnf_.literals(c).begin(), cnf_.literals(c).end());
                std::ranges::replace(rest, literal, ~selector);
                solver.add(rest);
            }
        }
        const Answer flips = solver.solve({selector}, bounds_.conflicts);
        if (flips == Answer::yes) {
            cnf_.effort.spend(2 * size_t{cnf_.variables()});
            for (Variable other = 1; other <= cnf_.variables(); ++other) {
                if (cnf_.count(other)) solver.note_if_flippable(cnf_, other);
            }
        }
        solver.add({~selector});
        asked_[v] = true;
        complete_ &= flips != Answer::unknown;
        return flips == Answer::no;
    }

    // Collects the resolvents, unless they are too many or too long. Given a gate, those between
    // two clauses outside it follow from the others.
    bool resolve(Variable v, const std::vector<ClauseId>& gate) {
        // The rarer side is marked, since in a gate it has the long clause.
        const Literal pivot =
            Literal::of(v, cnf_.count(Literal::of(v)) <= cnf_.count(~Literal::of(v)));
        const size_t most = bounds_.growth < 0 ? 0 : cnf_.count(v) + bounds_.growth;
        auto in_gate = [&](ClauseId c) {
            return gate.empty() || std::ranges::binary_search(gate, c);
        };
        resolvents_.items.clear();
        resolvents_.offsets.resize(1);
        bool bounded = true;
        for (const ClauseId first : cnf_.occurrences(pivot)) {
            const bool first_in_gate = in_gate(first);
            cnf_.effort.spend(20 + 3 * cnf_.clause(first).size);
            for (const Literal x : cnf_.literals(first)) marks_[x] = x != pivot;
            for (const ClauseId second : cnf_.occurrences(~pivot)) {
                cnf_.effort.spend(8);
                if (first_in_gate || in_gate(second))
                    bounded = append(first, second, v) && resolvents_.size() <= most;
                if (!bounded) break;
            }
            for (const Literal x : cnf_.literals(first)) marks_[x] = false;
            if (!bounded) break;
        }
        return bounded;
    }

    // The first clause's literals are marked. False if the resolvent is too long.
    bool append(ClauseId first, ClauseId second, Variable v) {
        const Literals a = cnf_.literals(first), b = cnf_.literals(second);
        cnf_.effort.spend(10 + 2 * b.size());
        if (std::ranges::any_of(b, [&](Literal x) { return marks_[~x]; })) return true;
        for (const Literal x : a) {
            if (x.variable() != v) resolvents_.items.push_back(x);
        }
        for (const Literal x : b) {
            if (x.variable() != v && !marks_[x]) resolvents_.items.push_back(x);
        }
        const size_t size = resolvents_.items.size() - resolvents_.offsets.back();
        cnf_.effort.spend(10 + 3 * size);
        resolvents_.end_row();
        return size <= std::max({long_clause, a.size(), b.size()});
    }

    // The resolvents join variables that shared no clause before. If one variable is in all the new
    // pairs, the primal graph becomes a minor of the old one, and its treewidth cannot grow.
    bool stays_narrow(Variable v) {
        if (bounds_.fill >= 64 * 64) return true;
        neighbours_.clear();
        for (const Literal x : resolvents_.items) {
            if (places_[x.variable()]) continue;
            neighbours_.push_back(x.variable());
            places_[x.variable()] = uint32_t(neighbours_.size());
        }
        const bool narrow = neighbours_.size() <= 64 && fill(v) <= bounds_.fill;
        for (const Variable neighbour : neighbours_) places_[neighbour] = 0;
        return narrow;
    }

    // The number of new pairs, without those of the variable that is in most.
    int fill(Variable v) {
        std::array<uint64_t, 64> fresh{};
        auto members = [&](Literals literals) {
            uint64_t bits = 0;
            for (const Literal x : literals) {
                if (places_[x.variable()]) bits |= uint64_t{1} << (places_[x.variable()] - 1);
            }
            cnf_.effort.spend(10 + 2 * literals.size());
            return bits;
        };
        auto discount = [&](Variable around) {
            for (const Literal side : {Literal::of(around), ~Literal::of(around)}) {
                for (const ClauseId c : cnf_.occurrences(side)) {
                    const uint64_t bits = members(cnf_.literals(c));
                    each_bit(bits, [&](int i) { fresh[i] &= ~bits; });
                }
            }
        };
        for (size_t r = 0; r < resolvents_.size(); ++r) {
            const uint64_t bits = members(resolvents_[r]);
            each_bit(bits, [&](int i) { fresh[i] |= bits; });
        }
        discount(v);
        // A pair is seen from either end, so the busiest neighbour need not be looked at.
        const auto busiest =
            std::ranges::max_element(neighbours_, {}, [&](Variable x) { return cnf_.count(x); });
        for (size_t i = 0; i < neighbours_.size(); ++i) {
            if (fresh[i] && neighbours_[i] != *busiest) discount(neighbours_[i]);
        }
        int ends = 0, most = 0;
        for (const uint64_t bits : fresh) {
            ends += std::popcount(bits);
            most = std::max(most, std::popcount(bits));
        }
        return ends / 2 - most;
    }

    void resolve_away(Variable v) {
        const Literal pivot = Literal::of(v);
        assert(cnf_.facts(v).role != Role::kept && !cnf_.facts(v).frozen);
        ClauseId rank = 0;
        neighbours_.clear();
        for (const Literal side : {pivot, ~pivot}) {
            for (const ClauseId c : cnf_.occurrences(side)) {
                // The variable is pinned false, so only the clauses that need it true are kept.
                if (side == pivot) cnf_.remember(pivot, cnf_.literals(c));
                for (const Literal x : cnf_.literals(c)) neighbours_.push_back(x.variable());
                rank = std::max(rank, cnf_.clause(c).rank);
                cnf_.remove(c);
            }
        }
        cnf_.facts(v).removed = true;
        ++cnf_.eliminations;
        for (size_t r = 0; r < resolvents_.size(); ++r) cnf_.add(resolvents_[r], rank);
        cnf_.settle();
        for (const Variable neighbour : neighbours_) enqueue(neighbour);
    }

    using Entry = std::pair<size_t, Variable>;

    Cnf& cnf_;
    const Bounds bounds_;
    Gates gates_;
    std::optional<Solver> solver_;
    std::priority_queue<Entry, std::vector<Entry>, std::greater<>> queue_;
    ByLiteral<uint8_t> marks_;
    std::vector<uint8_t> queued_, asked_;
    std::vector<uint32_t> places_;  // 1 + the index among `neighbours_`
    std::vector<Variable> neighbours_;
    Rows<Literal> resolvents_;
    bool complete_ = true;
};

}  // namespace

bool eliminate(Cnf& cnf, Bounds bounds) { return Eliminator(cnf, bounds).run(); }

}  // namespace fptkc::simplify
