// Vivification: make a clause's literals false one by one, and propagate the other clauses.
// A conflict shows that the clause is redundant; a literal that turns false by itself is spare.
#include "simplify/solver.hpp"
#include "simplify/techniques.hpp"

namespace fptkc::simplify {

namespace {

using sat::Reason;

class Vivifier {
public:
    explicit Vivifier(Cnf& cnf)
        : cnf_(cnf),
          solver_(cnf.variables(), cnf.effort),
          trail_(solver_.trail()),
          places_(solver_.load(cnf)) {}

    bool run() {
        const auto candidates = sorted_candidates();
        auto next = candidates.begin();
        for (; next != candidates.end() && !solver_.contradictory && !cnf_.effort.exhausted();
             ++next) {
            vivify(next->clause, next->literals);
        }
        solver_.export_units(cnf_);
        return next == candidates.end();
    }

private:
    struct Candidate {
        ClauseId clause;
        std::vector<Literal> literals;
    };

    // Frequent literals come first, and clauses that begin alike follow each other, so that they
    // share decisions. Binary clauses gain least and come last.
    std::vector<Candidate> sorted_candidates() {
        std::vector<Candidate> candidates;
        for (ClauseId c = 0; c < cnf_.end() && !cnf_.effort.exhausted(); ++c) {
            if (!cnf_.clause(c).live || cnf_.clause(c).vivified) continue;
            std::vector<Literal> literals(cnf_.literals(c).begin(), cnf_.literals(c).end());
            std::ranges::sort(literals, std::greater{},
                              [&](Literal x) { return std::pair(cnf_.count(x), x); });
            cnf_.effort.claim(64 + 4 * literals.size());
            cnf_.effort.spend(200 + 20 * literals.size());
            candidates.push_back({c, std::move(literals)});
        }
        std::ranges::stable_sort(candidates, [&](const Candidate& a, const Candidate& b) {
            const bool a_is_binary = a.literals.size() == 2, b_is_binary = b.literals.size() == 2;
            return a_is_binary != b_is_binary ? b_is_binary : a.literals < b.literals;
        });
        return candidates;
    }

    // Keeps the decisions that this clause would make too, as far as they did not use it.
    void reuse_decisions(uint32_t place, Literals literals) {
        uint32_t level = 0;
        for (const Literal x : literals.first(literals.size() - 1)) {
            if (level < trail_.level() && trail_.since(level + 1)[0] == ~x) {
                ++level;
            } else if (!trail_.is_false(x) || trail_.origin(x).level > level) {
                break;
            }
        }
        for (const Literal x : literals) {
            const auto& [since, position, reason] = trail_.origin(x);
            const Reason own = literals.size() > 2
                                   ? Reason{Reason::clause, place}
                                   : Reason{Reason::pair, literals[literals[0] == x].index};
            if (trail_.is_true(x) && since && reason == own) level = std::min(level, since - 1);
        }
        solver_.backtrack(level);
    }

    bool fails(Literal literal) {
        if (solver_.assume(literal)) return false;
        solver_.backtrack(trail_.level() - 1);
        return true;
    }

    // Says whether the other clauses imply this one, and leaves its literals that are `needed_`.
    bool is_redundant(Literals literals) {
        needed_.clear();
        for (const Literal x : literals) {
            if (trail_.is_false(x)) {
                const auto& [since, position, reason] = trail_.origin(x);
                if (since && reason.kind == Reason::decision) needed_.push_back(x);
                continue;
            }
            if (x == literals.back() && trail_.is_open(x)) {
                if (fails(x)) break;
                solver_.backtrack(trail_.level() - 1);
            }
            if (trail_.is_true(x) || fails(~x)) return true;
            needed_.push_back(x);
        }
        return false;
    }

    void vivify(ClauseId c, Literals literals) {
        const bool is_pair = literals.size() == 2;
        cnf_.clause(c).vivified = true;
        cnf_.effort.spend(50 + 10 * literals.size());
        reuse_decisions(places_[c], literals);
        if (is_pair) solver_.remove_pair(literals[0], literals[1]);
        solver_.ignored = places_[c];
        const bool redundant = is_redundant(literals);
        solver_.ignored = Propagator::no_clause;
        if (!redundant && needed_.size() == literals.size()) {
            if (is_pair) solver_.add_pair(literals[0], literals[1]);
            return;
        }
        if (!is_pair) solver_.remove_clause(places_[c]);
        cnf_.remove(c);
        if (redundant) return;
        solver_.add(needed_);
        cnf_.replace(c, needed_);
    }

    Cnf& cnf_;
    Propagator solver_;
    const sat::Trail& trail_;
    std::vector<uint32_t> places_;  // by clause
    std::vector<Literal> needed_;
};

}  // namespace

bool vivify(Cnf& cnf) { return Vivifier(cnf).run(); }

}  // namespace fptkc::simplify
