// The clauses that the techniques rewrite, with what may be done to each variable, and how to undo
// it.
#pragma once

#include "common/guard.hpp"
#include "common/union_find.hpp"
#include "sat/literal.hpp"

namespace fptkc::simplify {

// The count is that of the assignments to the `counted` and `kept` variables that have a model.
enum class Role : uint8_t {
    hidden,
    defined,  // hidden, and a function of those that count
    counted,
    kept,  // counted, and its value matters
};

using ClauseId = uint32_t;

// Work is counted, in rough nanoseconds, and not timed, so that results repeat.
class Effort {
public:
    // A technique may now do that much work. The guard must outlive it.
    void allow(Guard& guard, int64_t work) {
        guard_ = &guard;
        limit_ = spent_ + work;
    }

    void spend(size_t work) {
        spent_ += int64_t(work);
        guard_->tick(work);
    }

    void claim(size_t bytes) { guard_->claim(int64_t(bytes)); }
    Guard& guard() { return *guard_; }
    bool exhausted() const { return spent_ >= limit_; }
    int64_t spent() const { return spent_; }

private:
    Guard* guard_ = nullptr;
    int64_t spent_ = 0, limit_ = 0;
};

class Cnf {
public:
    struct Clause {
        size_t start;
        uint32_t size, open;  // `open` literals are not yet known to be false
        ClauseId rank;        // its place in the output, which follows the input
        bool live = true, vivified = false;
    };

    struct Facts {
        Role role = Role::counted;
        bool frozen = false;     // a constraint that is not a clause mentions it
        bool rigid = false;      // and cannot take another variable in its place
        bool removed = false;    // it is pinned false, and `undo` gives its value
        bool flippable = false;  // two models differ in it alone, so nothing defines it
        uint64_t gained = 0;     // `changes` when it last gained a clause
    };

    // `roles` is by variable, from 0. The clauses are runs that end in 0. The rigid ones among the
    // `frozen` variables are given negated.
    Cnf(std::span<const int32_t> clauses, std::span<const uint8_t> roles,
        std::span<const int32_t> frozen, Guard& guard);

    Variable variables() const { return Variable(facts_.size() - 1); }
    ClauseId end() const { return ClauseId(clauses_.size()); }
    Clause& clause(ClauseId c) { return clauses_[c]; }
    Facts& facts(Variable v) { return facts_[v]; }
    // Valid until a clause is added.
    Literals literals(ClauseId c) const {
        return {pool_.data() + clauses_[c].start, clauses_[c].size};
    }
    // The live clauses with that literal. Removing clauses leaves the list as it is.
    const std::vector<ClauseId>& occurrences(Literal literal);
    size_t count(Literal literal) const { return counts_[literal]; }
    size_t count(Variable v) const { return count(Literal::of(v)) + count(~Literal::of(v)); }
    Literal representative(Literal literal) { return {equal_.root(literal.index)}; }
    bool is_active(Variable v) const;

    // These take effect in full at the next `settle`.
    void add(Literals literals, ClauseId rank);
    void remove(ClauseId c);
    void replace(ClauseId c, Literals literals);
    void assign(Literal literal);
    void merge(Literal a, Literal b);
    // Propagates units and substitutes merged variables, in linear time.
    void settle();

    // Notes for `undo`: where this clause fails, make its literal `witness` true.
    void remember(Literal witness, Literals literals);

    // Pins the hidden variables that occur nowhere. If no others are left but defined ones, those
    // count from now on, and the answer is false.
    bool is_projected();

    // The clauses, then the units and the equivalences of kept variables.
    std::vector<int32_t> output();

    Effort effort;
    bool contradictory = false;
    uint64_t changes = 0, subsumed_at = 0;
    size_t eliminations = 0;    // the steps in `undo` that are more than a substitution
    std::vector<int32_t> undo;  // clauses that end in 0, each with its witness first

private:
    void propagate();

    std::vector<Facts> facts_;
    UnionFind equal_;  // of literals
    std::vector<Literal> pool_, units_, scratch_;
    std::vector<Clause> clauses_;
    std::vector<ClauseId> stale_;
    ByLiteral<std::vector<ClauseId>> occurrences_;
    ByLiteral<uint32_t> counts_;
    ByLiteral<int8_t> values_, marks_;
};

// Calls `visit(literals)` for each run of signed numbers that ends in 0.
template <class Visit>
void each_clause(std::span<const int32_t> runs, Visit&& visit) {
    std::vector<Literal> literals;
    for (const int32_t number : runs) {
        if (number) {
            literals.push_back(Literal::from_signed(number));
        } else {
            visit(literals);
            literals.clear();
        }
    }
}

}  // namespace fptkc::simplify
