// The shared solver on a Cnf: for probing, and for thousands of easy questions about one formula.
#pragma once

#include "sat/heap.hpp"
#include "sat/solver.hpp"
#include "simplify/cnf.hpp"

namespace fptkc::simplify {

enum class Answer { yes, no, unknown };

// Decisions and their consequences. Variable 0, which no formula has, is the constant.
class Propagator : public sat::Solver {
public:
    Propagator(Variable variables, Effort& effort);

    // Adds the clauses of a settled formula. Gives the place of each long clause.
    std::vector<uint32_t> load(Cnf& cnf);
    // Backtracks to level 0 first.
    void add(Literals literals);
    // Hands over what holds at level 0, for the variables that the formula has.
    void export_units(Cnf& cnf);

    // Opens a level and propagates. False on a conflict.
    bool assume(Literal literal) { return decide(literal), propagate_and_spend(); }
    int value(Literal literal) const { return trail().values[literal]; }

    bool contradictory = false;

protected:
    bool propagate_and_spend();
    uint32_t attach(Literals literals);

    Effort& effort_;
    std::vector<Literal> open_;
    size_t unclaimed_ = 0;  // bytes
};

class Solver : private Propagator {
public:
    // Without clauses. It decides the `open` variables, which must include all that clauses name.
    Solver(Variable variables, std::vector<Variable> open, Effort& effort);
    // With the clauses of a settled formula.
    explicit Solver(Cnf& cnf);

    void add(Literals literals) { undo(0), Propagator::add(literals); }
    void add(std::initializer_list<Literal> list) { add(Literals(list)); }
    // A new variable to switch clauses on. It may occur in them only negated.
    Literal selector();

    // Is there a model with these literals? The effort limits the search too. Assumptions that the
    // last question also began with cost nothing.
    Answer solve(Literals assumptions, int64_t most_conflicts);
    Answer solve(std::initializer_list<Literal> list, int64_t most_conflicts) {
        return solve(Literals(list), most_conflicts);
    }

    // Makes these the first decisions, until conflicts suggest better ones. Forgets the model.
    void prefer(Literals literals);
    // Marks v as flippable if the model would stay one with v flipped.
    void note_if_flippable(Cnf& cnf, Variable v) const;
    bool is_fixed(Variable v) const { return value(Literal::of(v)) && !trail().origins[v].level; }

    using Propagator::conflicts, Propagator::export_units;
    using Propagator::value;  // in the model, after a yes

private:
    void undo(size_t level);
    void resolve_conflict();
    Variable next_open();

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

std::vector<Variable> active_variables(const Cnf& cnf);

}  // namespace fptkc::simplify
