// Unit propagation and clause learning, for the search and the simplifier. Whoever uses it makes
// the decisions, and says when to restart and to forget.
//
// Every learned clause follows from those given. One may be asserted at a higher level than it
// could have been, because a counter's levels must stay; that loses implications, nothing more.
#pragma once

#include "sat/parities.hpp"

namespace fptkc::sat {

class Solver {
public:
    static constexpr uint32_t no_clause = ~uint32_t{0};

    // On the variables 0 to `last`, one of which is the constant `truth`. The sums must outlive it.
    // If it `eliminates`, it also propagates the XORs among them together.
    Solver(Variable last, Literal truth, std::span<const Sum> sums, Guard& guard,
           bool eliminates = true);
    // One more variable, for a solver without sums.
    Variable add_variable();

    // A short clause is filled up with `~truth`. The caller claims the memory of these.
    void add_pair(Literal first, Literal second);
    // For three literals and more, of which the first two are not yet propagated as false.
    uint32_t add_clause(Literals literals, uint32_t glue = 0);
    // No reduction will move the clauses so far.
    void fix_clauses() { first_movable_ = store_.size(); }
    void remove_pair(Literal first, Literal second);
    void remove_clause(uint32_t clause);

    const Trail& trail() const { return trail_; }
    const Sums& sums() const { return sums_; }
    bool eliminates() const { return !parities_.empty(); }

    void open_level() { trail_.starts.push_back(static_cast<uint32_t>(trail_.literals.size())); }
    void decide(Literal literal) { open_level(), assign(literal, {}); }
    void assign(Literal literal, Reason reason) {
        assert(trail_.is_open(literal));
        trail_.values[literal] = 1;
        trail_.values[~literal] = -1;
        trail_.origins[literal.variable()] = {
            trail_.level(), static_cast<uint32_t>(trail_.literals.size()), reason};
        trail_.literals.push_back(literal);
        if (has_sums_) sums_.count(literal, 1), parities_.toggle(literal);
    }

    // Returns false on a conflict. One at level 0 is final.
    bool propagate();

    // Undoes the levels above this one.
    void backtrack(uint32_t level);

    // After a conflict above level 0: finds the clause of the first unique implication point, and
    // returns the level at which it asserts.
    uint32_t analyse();
    // The variables that took part in that conflict.
    std::span<const Variable> involved() const { return involved_; }
    // The levels in that clause, without the conflict's own.
    uint32_t glue() const { return glue_; }
    // After backtracking: keeps that clause, and assigns its first literal if `asserting`.
    void learn(bool asserting);

    // Drops most of the learned clauses that have not been used lately, and closes the gaps.
    void reduce();
    // On level 0: makes the next reduction drop the satisfied clauses too.
    void mark_satisfied();

    uint64_t work = 0;  // rough nanoseconds, to which its user may add
    uint64_t conflicts = 0;
    uint32_t ignored = no_clause;  // neither propagates nor fails

private:
    struct Watch {
        Literal blocker;
        uint32_t clause;
    };
    // A clause in `store_` is these fields, then its literals. The first two are watched.
    enum Field : uint32_t { size_field, glue_field, used_field, resume_field, fields };
    enum Mark : uint8_t { unmarked, in_clause, redundant, needed };

    static constexpr uint32_t dropped = ~uint32_t{0};  // in place of the glue, which is 0 if given

    uint32_t& field(size_t clause, Field name) { return store_[clause + name].index; }
    size_t after(size_t clause) { return clause + fields + field(clause, size_field); }
    std::span<Literal> literals_at(size_t clause) {
        return {store_.data() + clause + fields, field(clause, size_field)};
    }

    void watch(uint32_t clause);
    bool propagate_each();
    bool propagate_clauses(Literal falsified);
    bool propagate_sum(uint32_t sum);
    Literals antecedents(Literal literal);
    bool is_redundant(Literal literal, int depth);

    Guard& guard_;
    const Literal truth_;
    const bool has_sums_;
    Trail trail_;
    Sums sums_;
    Parities parities_;
    ByLiteral<std::vector<Literal>> partners_;  // the other halves of its pairs
    ByLiteral<std::vector<Watch>> watches_;
    std::vector<Literal> store_;
    size_t first_movable_ = 0, learned_words_ = 0, claimed_words_ = 0, propagated_ = 0;
    size_t eliminated_ = 0;  // the literals that `parities_` has propagated
    bool contradictory_ = false;

    std::vector<Literal> conflict_, learned_, scratch_, pending_;
    std::vector<Variable> involved_, marked_;
    std::vector<Mark> marks_;
    std::vector<uint64_t> level_seen_;  // by level: the last conflict whose clause had it
    uint32_t glue_ = 0;
};

}  // namespace fptkc::sat
