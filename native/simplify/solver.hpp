// The shared solver on a Cnf: for probing, and for thousands of easy questions about one formula.
#pragma once

#include <utility>

#include "sat/heap.hpp"
#include "sat/solver.hpp"
#include "simplify/cnf.hpp"

namespace fptkc::simplify {

enum class Answer { yes, no, unknown };

constexpr uint64_t recent = 33, usual = 10000;  // the conflicts over which glue is averaged
constexpr uint64_t first_interval = 2000, interval_growth = 300;  // conflicts between reductions
constexpr double activity_decay = 0.95;

// The number of variables, once there is known to be room for them.
inline Variable claimed(Variable variables, Effort& effort) {
    effort.claim(size_t{150} * variables);
    effort.spend(size_t{30} * variables);
    return variables;
}

inline std::vector<Variable> active_variables(const Cnf& cnf) {
    std::vector<Variable> active;
    for (Variable v = 1; v <= cnf.variables(); ++v) {
        if (cnf.is_active(v)) active.push_back(v);
    }
    return active;
}

// Decisions and their consequences. Variable 0, which no formula has, is the constant.
class Propagator : public sat::Solver {
public:
    Propagator(Variable variables, Effort& effort, std::span<const sat::Sum> sums = {})
        : sat::Solver(claimed(variables, effort), Literal::of(0), sums, effort.guard()),
          effort_(effort) {
        contradictory = !propagate();
    }

    // Adds the clauses of a settled formula. Gives the place of each long clause.
    std::vector<uint32_t> load(Cnf& cnf) {
        std::vector<uint32_t> places(cnf.end());
        for (ClauseId c = 0; c < cnf.end(); ++c) {
            if (cnf.clause(c).live) places[c] = attach(cnf.literals(c));
        }
        return places;
    }

    // Backtracks to level 0 first.
    void add(Literals literals) {
        backtrack(0);
        open_.clear();
        for (const Literal literal : literals) {
            if (value(literal) > 0) return;
            if (!value(literal)) open_.push_back(literal);
        }
        if (open_.size() > 1) return void(attach(open_));
        if (!open_.empty()) assign(open_[0], {});
        contradictory = contradictory || open_.empty() || !propagate_and_spend();
    }

    // Hands over what holds at level 0, for the variables that the formula has.
    void export_units(Cnf& cnf) {
        backtrack(0);
        cnf.contradictory |= contradictory;
        for (const Literal literal : trail().literals) {
            const Variable v = literal.variable();
            if (v && v <= cnf.variables() && !cnf.facts(v).removed) cnf.assign(literal);
        }
        cnf.settle();
    }

    // Opens a level and propagates. False on a conflict.
    bool assume(Literal literal) { return decide(literal), propagate_and_spend(); }
    int value(Literal literal) const { return trail().values[literal]; }

    bool contradictory = false;

protected:
    bool propagate_and_spend() {
        const bool consistent = propagate();
        effort_.spend(std::exchange(work, 0));
        return consistent;
    }

    uint32_t attach(Literals literals) {
        assert(std::ranges::none_of(literals, [&](Literal x) { return !x.variable(); }));
        unclaimed_ += literals.size() == 2 ? 16 : 64 + 8 * literals.size();
        if (unclaimed_ > 1 << 16) effort_.claim(std::exchange(unclaimed_, 0));
        effort_.spend(70 + 2 * literals.size());
        if (literals.size() > 2) return add_clause(literals);
        add_pair(literals[0], literals[1]);
        return no_clause;
    }

    Effort& effort_;
    std::vector<Literal> open_;
    size_t unclaimed_ = 0;  // bytes
};

class Solver : private Propagator {
public:
    // Without clauses. It decides the `open` variables, which must include all that clauses name.
    Solver(Variable variables, std::vector<Variable> open, Effort& effort,
           std::span<const sat::Sum> sums = {})
        : Propagator(variables, effort, sums),
          heap_(variables + size_t{1}, activity_decay),
          open_variables_(std::move(open)),
          order_(open_variables_),
          phases_(variables + size_t{1}),
          reduce_at_(first_interval) {}

    // With the clauses of a settled formula.
    explicit Solver(Cnf& cnf) : Solver(cnf.variables(), active_variables(cnf), cnf.effort) {
        load(cnf);
    }

    void add(Literals literals) { undo(0), Propagator::add(literals); }
    void add(std::initializer_list<Literal> list) { add(Literals(list)); }

    // A new variable to switch clauses on. It may occur in them only negated.
    Literal selector() {
        phases_.push_back(false);
        heap_.grow(phases_.size());
        return Literal::of(add_variable());
    }

    // Is there a model with these literals? The effort limits the search too. Assumptions that the
    // last question also began with cost nothing.
    Answer solve(Literals assumptions, int64_t most_conflicts) {
        undo(std::ranges::mismatch(assumed_, assumptions).in1 - assumed_.begin());
        assumed_.assign(assumptions.begin(), assumptions.end());
        work += 50 + assumptions.size();
        const uint64_t give_up_at = conflicts + most_conflicts;
        uint64_t restarted_at = conflicts;
        while (!contradictory) {
            if (!propagate_and_spend()) {
                resolve_conflict();
                continue;
            }
            if (conflicts > give_up_at || effort_.exhausted()) return Answer::unknown;
            // As in Glucose: restart when the clauses learned lately are worse than usual.
            if (conflicts > restarted_at + 2 && recent_glue_ > 1.1 * usual_glue_) {
                restarted_at = conflicts;
                undo(assumptions.size());
            }
            if (conflicts >= reduce_at_) {
                reduce_at_ = conflicts + first_interval + interval_growth * ++reductions_;
                undo(0);
                mark_satisfied();
                reduce();
            }
            if (trail().level() < assumptions.size()) {
                const Literal next = assumptions[trail().level()];
                if (value(next) < 0) return Answer::no;
                value(next) ? open_level() : decide(next);
            } else if (const Variable v = next_open()) {
                work += 10;
                decide(Literal::of(v, phases_[v]));
            } else {
                assert(std::ranges::all_of(assumptions, [&](Literal x) { return value(x) > 0; }));
                return Answer::yes;
            }
        }
        return Answer::no;
    }

    Answer solve(std::initializer_list<Literal> list, int64_t most_conflicts) {
        return solve(Literals(list), most_conflicts);
    }

    // Makes these the first decisions, until conflicts suggest better ones. Forgets the model.
    void prefer(Literals literals) {
        undo(0);
        order_.clear();
        for (const Literal literal : literals) {
            phases_[literal.variable()] = literal.positive();
            order_.push_back(literal.variable());
        }
        order_.insert(order_.end(), open_variables_.begin(), open_variables_.end());
        swept_ = 0;
        effort_.spend(order_.size());
    }

    // Marks v as flippable if the model would stay one with v flipped.
    void note_if_flippable(Cnf& cnf, Variable v) const {
        if (cnf.facts(v).flippable || cnf.facts(v).frozen) return;
        const Literal own = Literal::of(v, value(Literal::of(v)) > 0);
        cnf.facts(v).flippable = std::ranges::all_of(cnf.occurrences(own), [&](ClauseId c) {
            cnf.effort.spend(20);
            return std::ranges::any_of(cnf.literals(c),
                                       [&](Literal x) { return x != own && value(x) > 0; });
        });
    }

    bool is_fixed(Variable v) const { return value(Literal::of(v)) && !trail().origins[v].level; }

    using Propagator::conflicts, Propagator::export_units;
    using Propagator::trail, Propagator::value;  // in the model, after a yes

private:
    void undo(size_t level) {
        if (level >= trail().level()) return;
        work += 8 * trail().since(level + 1).size();
        for (const Literal literal : trail().since(level + 1)) {
            phases_[literal.variable()] = literal.positive();
            if (heap_.activity(literal.variable()) != 0) heap_.insert(literal.variable());
        }
        swept_ = 0;
        backtrack(level);
    }

    void resolve_conflict() {
        contradictory = trail().level() == 0;
        if (contradictory) return;
        const uint32_t level = analyse();
        heap_.bump(involved());
        undo(level);
        learn(true);
        work += 200 + 15 * involved().size();
        if (!glue()) return;
        recent_glue_ += (glue() + 1 - recent_glue_) / recent;
        usual_glue_ += (glue() + 1 - usual_glue_) / std::min(conflicts, usual);
    }

    // Or 0, if all have values.
    Variable next_open() {
        while (!heap_.empty()) {
            work += 60;
            if (const Variable v = heap_.pop(); !value(Literal::of(v))) return v;
        }
        for (; swept_ < order_.size(); ++swept_, work += 2) {
            if (!value(Literal::of(order_[swept_]))) return order_[swept_];
        }
        return 0;
    }

    // Most questions meet few conflicts. Variables that met none stay out of the heap and are
    // decided in `order_`, so a model of an easy formula costs one sweep.
    sat::ActivityHeap heap_;
    std::vector<Variable> open_variables_, order_;
    size_t swept_ = 0;
    std::vector<uint8_t> phases_;
    std::vector<Literal> assumed_;
    uint64_t reduce_at_, reductions_ = 0;
    double recent_glue_ = 0, usual_glue_ = 0;
};

}  // namespace fptkc::simplify
